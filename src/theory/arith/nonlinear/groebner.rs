//! Gröbner bases, by Buchberger's algorithm (Buchberger, PhD thesis, 1965).
//!
//! The basis of the equations is computed only as far as its polynomials stay small, and the other
//! constraints are reduced by it. The results are valid consequences, but need not be all of them.

use super::polynomial::Polynomial;
use super::system::{Constraint, EQUAL};
use crate::base::{Budget, Stop};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A polynomial with more terms is dropped, since reducing by it costs more than it is likely to
/// give.
const MAX_TERMS: usize = 150;
/// The same for the length of its coefficients.
const MAX_BITS: usize = 1024;
/// How far the degree of an S-polynomial may exceed that of the input. Degrees can grow very fast.
const MAX_EXTRA_DEGREE: u32 = 2;
/// The number of S-polynomials is limited to this many for each equation, plus `MIN_PAIRS`, so that
/// the run is short.
const PAIRS_PER_EQUATION: usize = 3;
/// The number of S-polynomials that even the smallest system gets.
const MIN_PAIRS: usize = 40;

/// Constraints that follow from `system`, and are not in it.
pub(super) fn consequences(
    system: &[Constraint],
    budget: &Budget,
) -> Result<Vec<Constraint>, Stop> {
    let max_degree =
        MAX_EXTRA_DEGREE + system.iter().map(|c| c.polynomial.degree()).max().unwrap_or(0);
    let mut waiting: Vec<Constraint> = system.iter().filter(|c| c.is_equation()).cloned().collect();
    waiting.sort_by_key(|c| Reverse((c.polynomial.degree(), c.polynomial.terms().len())));
    let mut allowance = MIN_PAIRS + PAIRS_PER_EQUATION * waiting.len();
    let (mut basis, mut pairs): (Vec<Constraint>, _) = (Vec::new(), BinaryHeap::new());
    loop {
        if waiting.is_empty()
            && allowance > 0
            && let Some(Reverse((_, i, j))) = pairs.pop()
        {
            allowance -= 1;
            waiting.push(s_polynomial(&basis[i], &basis[j]));
        }
        let Some(next) = waiting.pop() else { break };
        let Some(next) = reduce(next, &basis, budget)?.filter(|next| !next.polynomial.is_zero())
        else {
            continue;
        };
        if next.is_absurd() {
            return Ok(vec![next]);
        }
        let lead = &next.polynomial.terms()[0].0;
        for (at, other) in basis.iter().enumerate() {
            let other = &other.polynomial.terms()[0].0;
            let degree = lead.degree + other.without(lead).degree;
            // Leading monomials without a common variable give nothing new.
            if degree < lead.degree + other.degree && degree <= max_degree {
                pairs.push(Reverse((degree, at, basis.len())));
            }
        }
        budget.spend(2 * basis.len())?;
        basis.push(next);
    }
    let mut found = Vec::new();
    for constraint in system.iter().filter(|c| !c.is_equation() && !basis.is_empty()) {
        found.extend(
            reduce(constraint.clone(), &basis, budget)?
                .filter(|c| c.polynomial != constraint.polynomial),
        );
    }
    found.extend(basis.into_iter().filter(|new| {
        !system.iter().any(|old| old.polynomial == new.polynomial && old.is_equation())
    }));
    Ok(found)
}

/// The S-polynomial of two equations, in which their leading terms cancel.
fn s_polynomial(a: &Constraint, b: &Constraint) -> Constraint {
    let ((m, c), (n, d)) = (&a.polynomial.terms()[0], &b.polynomial.terms()[0]);
    let polynomial =
        a.polynomial.shifted(&n.without(m), d).plus(b.polynomial.shifted(&m.without(n), &-c));
    Constraint { polynomial, signs: EQUAL, origins: &a.origins | &b.origins }
}

/// The normal form of a constraint modulo `basis`, or `None` if it grows too large.
fn reduce(
    mut constraint: Constraint,
    basis: &[Constraint],
    budget: &Budget,
) -> Result<Option<Constraint>, Stop> {
    let mut done = 0;
    while let Some((monomial, coefficient)) = constraint.polynomial.terms().get(done) {
        budget.spend(1 + basis.len() / 2)?;
        let Some(rule) = basis.iter().find(|rule| rule.polynomial.terms()[0].0.divides(monomial))
        else {
            done += 1;
            continue;
        };
        // Only by a positive factor, which keeps the signs.
        let (lead, leading) = &rule.polynomial.terms()[0];
        let factor = if leading.is_negative() { coefficient.clone() } else { -coefficient };
        let reduced: Polynomial = constraint
            .polynomial
            .scaled(&leading.abs())
            .plus(rule.polynomial.shifted(&monomial.without(lead), &factor));
        constraint.polynomial = reduced.reduced();
        constraint.origins.extend(&rule.origins);
        budget.spend(4 * constraint.polynomial.cost() + 2 * rule.origins.len())?;
        if constraint.polynomial.terms().len() > MAX_TERMS
            || constraint.polynomial.bits() > MAX_BITS
        {
            return Ok(None);
        }
    }
    Ok(Some(constraint))
}
