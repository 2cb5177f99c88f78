//! Preparing a system for [`covering`]: solving its linear equations, and ordering its variables.

use super::covering::{self, Outcome, VariableInfo};
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, Expander, Origins, find_absurd};
use crate::base::{Random, Stop};
use crate::kernel::Context;
use crate::num::{Integer, Rational, Real};
use crate::term::Term;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The covering recurses on the variables, and would hardly finish with more.
const MAX_VARIABLES: usize = 400;
/// Solving an equation may make no constraint longer than this, since projection is costly in the
/// length.
const MAX_GROWN_TERMS: usize = 200;
/// A value of the simplex with a longer denominator makes a costly first guess.
const MAX_GUESS_BITS: usize = 11;

/// The result of a covering, in terms of the original variables.
pub(super) enum Decision {
    Values(Vec<(Term, Real)>),
    Conflict(Origins),
    TooLarge,
}

/// Different values of `attempt` try different orders.
pub(super) fn decide(
    cx: &Context,
    expander: &Expander,
    system: &[Constraint],
    attempt: u64,
) -> Result<Decision, Stop> {
    let (mut constraints, mut solved) = (system.to_vec(), Vec::new());
    eliminate(cx, expander, &mut constraints, &mut solved)?;
    if let Some(origins) = find_absurd(&constraints) {
        return Ok(Decision::Conflict(origins));
    }
    constraints.retain(|constraint| constraint.polynomial.degree() > 0);

    // For each variable: its degree, that of the monomials that it is in, and their number.
    let mut weights: BTreeMap<Variable, [u32; 3]> =
        system.iter().flat_map(|c| c.polynomial.variables()).map(|x| (x, [0; 3])).collect();
    for (monomial, _) in constraints.iter().flat_map(|constraint| constraint.polynomial.terms()) {
        for &(variable, power) in &monomial.powers {
            weights
                .entry(variable)
                .and_modify(|w| *w = [w[0].max(power), w[1].max(monomial.degree), w[2] + 1]);
        }
    }
    weights.retain(|x, _| solved.iter().all(|(other, _)| other != x));
    // Brown's heuristic: the variables that are projected first should be the simplest.
    let mut order: Vec<Variable> = weights.keys().copied().collect();
    let mut random = Random::new(attempt);
    order.sort_by_cached_key(|x| match attempt % 4 {
        0 | 2 => Reverse(weights[x]),
        1 => Reverse([weights[x][1].min(2), weights[x][2], weights[x][0]]),
        _ => Reverse([weights[x][1].min(2), random.bits() as u32, 0]),
    });
    for (variable, equation) in solved.into_iter().rev() {
        order.push(variable);
        constraints.push(equation);
    }
    if order.len() > MAX_VARIABLES {
        return Ok(Decision::TooLarge);
    }
    let levels: BTreeMap<Variable, Variable> = order.iter().copied().zip(0..).collect();
    for c in &mut constraints {
        c.polynomial = c.polynomial.renamed(|x| levels[&x]);
    }
    let info = |&variable: &Variable| {
        let guess = cx.assignment.number(cx.terms, expander.leaves[variable as usize]);
        let guess = guess
            .filter(|guess| guess.denominator().bit_len() <= MAX_GUESS_BITS)
            .unwrap_or(Rational::ZERO);
        VariableInfo { is_integer: expander.is_integer(cx.terms, variable), guess }
    };
    let variables: Vec<VariableInfo> = order.iter().map(info).collect();
    Ok(match covering::solve(&variables, &constraints, cx.budget)? {
        Outcome::Solution(values) => Decision::Values(
            order.iter().map(|&x| expander.leaves[x as usize]).zip(values).collect(),
        ),
        Outcome::Conflict(origins) => Decision::Conflict(origins),
    })
}

/// Moves equations `c·x + p = 0` to `solved`, and puts `-p/c` for `x` in the others.
fn eliminate(
    cx: &Context,
    expander: &Expander,
    constraints: &mut Vec<Constraint>,
    solved: &mut Vec<(Variable, Constraint)>,
) -> Result<(), Stop> {
    constraints.sort_by_key(|c| (c.polynomial.degree(), c.polynomial.terms().len()));
    let mut at = 0;
    while let Some(equation) = constraints.get(at) {
        let p = &equation.polynomial;
        let variables = if equation.is_equation() { p.variables() } else { Vec::new() };
        let is_integral = variables.iter().all(|&x| expander.is_integer(cx.terms, x));
        cx.budget.spend(1 + variables.len() * (p.cost() + constraints.len()))?;
        let growth = |x: Variable| {
            let powers =
                constraints.iter().map(|c| (c.polynomial.degree_in(x), c.polynomial.terms().len()));
            let sizes = powers.filter(|&(power, _)| power > 0 && p.terms().len() > 2);
            sizes
                .map(|(power, size)| {
                    (p.terms().len() - 1).saturating_pow(power).saturating_add(size)
                })
                .max()
                .unwrap_or(0)
        };
        let is_solvable = |&x: &Variable| match &p.coefficients(x)[..] {
            [_, c] if c.degree() == 0 => {
                !expander.is_integer(cx.terms, x) || (is_integral && c.content().is_one())
            }
            _ => false,
        };
        let choice = variables.into_iter().filter(is_solvable).map(|x| (growth(x), x)).min();
        let Some((_, variable)) = choice.filter(|&(size, _)| size <= MAX_GROWN_TERMS) else {
            at += 1;
            continue;
        };
        let equation = constraints.remove(at);
        let parts = equation.polynomial.coefficients(variable);
        let (value, scale) = (
            if parts[1].leading_sign() > 0 { parts[0].negated() } else { parts[0].clone() },
            parts[1].content(),
        );
        for other in constraints.iter_mut().filter(|other| other.polynomial.degree_in(variable) > 0)
        {
            let (mut result, mut factor) = (Polynomial::default(), Integer::ONE);
            for coefficient in other.polynomial.coefficients(variable).iter().rev() {
                result = result.times(&value, cx.budget)?.plus(coefficient.scaled(&factor));
                factor *= &scale;
            }
            other.polynomial = result.reduced();
            other.origins.extend(&equation.origins);
        }
        solved.push((variable, equation));
    }
    Ok(())
}
