//! Projection by a single cylindrical cell around a point (Jovanović and de Moura, IJCAR 2012; Brown
//! and Košta, Journal of Symbolic Computation, 2015). It eliminates variables of any degree.
//!
//! The cell is built from the last variable down, so that the given polynomials keep their signs
//! in it. Every point of its shadow on the first variables therefore extends to a solution.
//!
//! The shadow is written without root expressions. The derivatives of the polynomials that bound it
//! are made to keep their signs too. By Thom's lemma, the values at which a polynomial and all its
//! derivatives have given signs form an interval, and so those signs describe the cell exactly.
//! The first variable needs no derivatives, since rationals tell its bounds from the other roots.

use super::covering::simple_between;
use super::delineation::{Delineator, Interval};
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, Origins, only};
use crate::base::{Counter, Stop};
use crate::num::Real;
use std::collections::BTreeSet;

/// Constraints on the first `kept` variables that hold at the point of `cells`. Wherever they hold,
/// the other variables have values at which the `polynomials` have the signs that they have there.
pub(super) fn shadow(
    mut cells: Delineator,
    polynomials: &[Polynomial],
    kept: Variable,
) -> Result<Vec<Constraint>, Stop> {
    let (mut invariant, mut description) = (BTreeSet::new(), Vec::new());
    for p in polynomials {
        invariant.extend(cells.factor(p)?);
    }
    cells.budget.count(Counter::Cells);
    while let Some(sample) = cells.point.pop() {
        let level = cells.point.next_variable();
        let mut interval = cells.widen(&sample, invariant.clone(), Origins::new())?;
        let (mut describing, mut is_described) = (BTreeSet::new(), level >= kept);
        if level == 0 && !is_described {
            (describing, is_described) = (fenced_ends(&mut cells, &interval)?, true);
        }
        // A derivative may have a nearer root, and then its own derivatives are needed.
        while !is_described {
            let bounds = interval.ends.iter().flatten();
            describing = bounds.flat_map(|(_, p)| derivatives(p, level)).collect();
            let before = invariant.len();
            for p in &describing {
                invariant.extend(cells.factor(p)?);
            }
            is_described = invariant.len() == before;
            if !is_described {
                interval = cells.widen(&sample, invariant.clone(), Origins::new())?;
            }
        }
        invariant.clear();
        cells.keep_in_place(&interval, &mut invariant)?;
        cells.point.push(sample);
        for p in describing {
            let signs = only(cells.point.sign(&p)?);
            description.push(Constraint::new(p, signs));
        }
        cells.point.pop();
    }
    Ok(description)
}

/// Polynomials whose signs describe an interval of the first variable. Each end is a simple root, so
/// its polynomial has another sign from there to the next root. A rational in that gap shuts out the
/// rest of the line.
fn fenced_ends(cells: &mut Delineator, interval: &Interval) -> Result<BTreeSet<Polynomial>, Stop> {
    let mut found = BTreeSet::new();
    for (end, outward) in interval.ends.iter().zip([-1, 1]) {
        let Some((end, p)) = end else { continue };
        let roots = cells.point.roots(p)?.unwrap_or_default();
        let at = roots.iter().position(|root| root == end).expect("an end is a root");
        if let Some(next) = at.checked_add_signed(outward).and_then(|at| roots.get(at)) {
            let [low, high] = if outward < 0 { [next, end] } else { [end, next] };
            let fence = Real::Rational(simple_between(Some(low), Some(high)));
            found.insert(Polynomial::from_univariate(&fence.polynomial(), 0));
        }
        found.insert(p.clone());
    }
    Ok(found)
}

/// `p` and its derivatives, as long as they have the variable.
fn derivatives(p: &Polynomial, variable: Variable) -> impl Iterator<Item = Polynomial> {
    std::iter::successors(Some(p.clone()), move |p| Some(p.derivative(variable).reduced()))
        .take(p.degree_in(variable) as usize)
}
