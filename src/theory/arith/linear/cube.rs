//! The unit cube test, which finds an integer point by rounding (Bromberger and Weidenbach, "Fast
//! Cube Tests for LIA Constraint Solving", IJCAR 2016).
//!
//! Rounding moves each parameter by at most ½, and so a form by at most half the sum of its
//! coefficients. If the bounds are still feasible when tightened by that much, the rounded point
//! is within the original ones. This settles most problems that are wide or unbounded.

use super::ArithVar;
use super::bounds::Side;
use super::diophantine::{Diophantine, Expression};
use super::simplex::Simplex;
use crate::base::{Budget, Stop};
use crate::num::{DeltaRational, Integer, Rational};
use crate::sat::Halt;

/// Moves `simplex` to an integer point, if one is found. `equations` holds its fixed variables.
pub(super) fn find_point(
    simplex: &mut Simplex,
    equations: &Diophantine,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut inner = simplex.clone();
    budget.spend(8 * simplex.variables().count())?;
    match tighten(&mut inner, simplex, equations, budget) {
        Err(Halt::Stop(stop)) => Err(stop),
        // Even if the tightened bounds are infeasible, rounding the point at which the simplex
        // stopped may succeed.
        Ok(()) | Err(Halt::Conflict(_)) => {
            let solution = equations.rounded_solution(&inner);
            Ok(simplex.try_point(|x: ArithVar| match solution.get(&x) {
                Some(value) => Rational::from(value).into(),
                None if inner.is_integer(x) => inner.value(x).real.round().into(),
                None => inner.value(x).into_owned(),
            }))
        }
    }
}

fn tighten(
    inner: &mut Simplex,
    outer: &Simplex,
    equations: &Diophantine,
    budget: &Budget,
) -> Result<(), Halt> {
    let mut limits = Vec::new();
    for variable in outer.variables().filter(|&x| !outer.bounds.is_free(x)) {
        let mut form = outer.form(variable);
        form.retain(|&(x, _)| outer.is_integer(x));
        let reduced = equations.reduce(Expression::of(form), budget)?;
        let norm =
            reduced.terms.values().fold(Integer::ZERO, |sum, coefficient| sum + &coefficient.abs());
        // An integer form may overshoot by anything less than one.
        let margin = if outer.is_integer(variable) {
            Rational::new(&(norm - &Integer::ONE), &2i64.into())
        } else {
            Rational::new(&norm, &2i64.into())
        };
        for bound in Side::BOTH.into_iter().filter_map(|side| outer.bounds.get(variable, side)) {
            let inwards = DeltaRational::from(if bound.side == Side::Lower {
                margin.clone()
            } else {
                -&margin
            });
            limits.push((bound, &bound.limit + &inwards));
        }
    }
    for (bound, limit) in limits {
        inner.restrict(bound.variable, bound.side, limit, bound.lit)?;
    }
    inner.check(budget)
}
