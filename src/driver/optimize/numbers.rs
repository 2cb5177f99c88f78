//! The least value of an Int or a Real (Sebastiani and Tomasi, "Optimization Modulo Theories with Linear
//! Rational Costs", TOCL 2015).
//!
//! From each model, a linear program *descends* to the best point of its [region](super::region). The
//! subsolver is then asked for anything better, and keeps what it has learned. A linear problem has finitely
//! many regions, so this ends. In case there are many, every other query is a *leap* to a much better
//! value: by a stride that doubles, and once a lower bound is known, by bisection.

use super::bounds::Bound;
use super::optimizer::{Attempt, Failure, Optimizer};
use super::region::Region;
use crate::model::Value;
use crate::num::{DeltaRational, Rational, Real};
use crate::term::{Linear, Op, Sort, Term};
use crate::theory::arith::{Minimum, minimize};
use rustc_hash::FxHashSet;

/// A leap that fails costs about as much as the final refutation, so a short run makes none.
const ROUNDS_BEFORE_LEAPS: usize = 4;
/// Where regions cannot be described, improvements may go on for ever. An Int gets enough rounds to find
/// and bisect a range of 256 bits, and a Real enough to narrow one far below a float's precision.
const MAX_BLIND_INTEGER_ROUNDS: usize = 1200;
const MAX_BLIND_REAL_ROUNDS: usize = 200;

impl Optimizer<'_> {
    /// Returns whether the least value is attained. If it is irrational, the bounds stay apart.
    pub(super) fn minimize_number(&mut self, cost: Term) -> Attempt<bool> {
        let is_integer = self.driver.terms.sort(cost) == Sort::INT;
        let max_blind = if is_integer { MAX_BLIND_INTEGER_ROUNDS } else { MAX_BLIND_REAL_ROUNDS };
        let (mut stride, mut rounds, mut blind_rounds) = (Rational::ONE, 0, 0);
        loop {
            let (previous, mut reached) = (self.upper.clone(), self.note_best(cost)?);
            blind_rounds += usize::from(!self.descend(cost)?);
            let Bound::Finite(upper) = self.upper.clone() else {
                self.set_lower(Bound::MinusInfinity);
                return Ok(false);
            };
            reached = reached.min(upper.real.clone());
            let is_attained = upper.delta.is_zero();
            let better = if is_attained {
                let value = self.literal(cost)?;
                let is_no_worse = self.driver.terms.make(Op::Le, &[cost, value]);
                self.assert(is_no_worse);
                self.driver.terms.make(Op::Lt, &[cost, value])
            } else {
                self.at_most(cost, upper.real.clone())
            };
            if self.lower == self.upper {
                return Ok(is_attained);
            }
            if blind_rounds > max_blind {
                return Err(Failure::Incomplete);
            }
            if let Bound::Finite(previous) = previous {
                stride = stride.max(&previous.real - &upper.real);
            }
            rounds += 1;
            if rounds > ROUNDS_BEFORE_LEAPS && rounds % 2 == 1 {
                stride = &stride + &stride;
                if self.leap(cost, better, &reached, &stride, blind_rounds > 0)? {
                    continue;
                }
            }
            if self.lower == self.upper || !self.improve(&[better])? {
                if !is_attained || matches!(self.value(cost)?, Value::Number(_)) {
                    self.set_lower(self.upper.clone());
                }
                return Ok(is_attained);
            }
        }
    }

    fn at_most(&mut self, cost: Term, limit: Rational) -> Term {
        let terms = &mut *self.driver.terms;
        build!(terms, (Le cost {terms.number(limit, terms.sort(cost))}))
    }

    /// Takes the cost of the best model as the upper bound. Returns a rational that is not above that cost.
    fn note_best(&mut self, cost: Term) -> Attempt<Rational> {
        let [below, above] = match self.value(cost)? {
            Value::Number(value) => [value.clone(), value],
            Value::Irrational(root) => Real::Algebraic(root).range(),
            _ => return Err(Failure::Incomplete),
        };
        self.set_upper(above);
        Ok(below)
    }

    /// Returns whether there is a model that is `better`, and well below `reached`. If there is none, the
    /// lower bound rises.
    fn leap(
        &mut self,
        cost: Term,
        better: Term,
        reached: &Rational,
        stride: &Rational,
        is_blind: bool,
    ) -> Attempt<bool> {
        let is_integer = self.driver.terms.sort(cost) == Sort::INT;
        let target = match &self.lower {
            Bound::Finite(lower) if lower.real >= *reached => return Ok(false),
            // Without regions, the optimum has to be guessed, and a short fraction is the likeliest.
            Bound::Finite(lower) if is_blind && !is_integer => {
                let middle = lower.real.midpoint(reached);
                simplest_between(lower.real.midpoint(&middle), middle.midpoint(reached))
            }
            // A new denominator would make all numbers in the search longer.
            Bound::Finite(lower) => {
                let grid = Rational::from(lower.real.denominator().lcm(&reached.denominator()));
                (lower.real.midpoint(reached) * &grid).floor() / &grid
            }
            _ => (reached - stride).floor(),
        };
        let goal = self.at_most(cost, target.clone());
        if self.improve(&[goal, better])? {
            return Ok(true);
        }
        self.set_lower(match is_integer {
            true => Bound::from(target + &Rational::ONE),
            false => Bound::Finite(DeltaRational { real: target, delta: Rational::ONE }),
        });
        Ok(false)
    }

    /// Whether, within one region of the best model, `kept` comes near `least`, and `cost` falls without end
    /// along a ray on which `kept` does not rise. Nothing may have been asserted since that model was found.
    pub(super) fn has_ray(&mut self, cost: Term, kept: Term, least: &Rational) -> Attempt<bool> {
        let limit = self.literal(kept)?;
        let (terms, budget) = (&mut *self.driver.terms, self.driver.budget);
        let condition = terms.make(Op::Le, &[kept, limit]);
        let (condition, _) = self.solver.preprocessed(terms, condition, budget)?;
        let (kept, _) = self.solver.preprocessed(terms, kept, budget)?;
        let (normal, formulas) = self.solver.preprocessed(terms, cost, budget)?;
        let model = self.best.as_mut().ok_or(Failure::Incomplete)?;
        let Some(region) =
            Region::around(terms, model, &[formulas, &[condition]].concat(), normal, budget)?
        else {
            return Ok(false);
        };
        let (kept, leaves) =
            (Linear::of(terms, kept), FxHashSet::from_iter(region.point.iter().map(|own| own.0)));
        if !kept.leaves.iter().all(|(leaf, _)| leaves.contains(leaf)) {
            return Ok(false);
        }
        let lowest = |sum| minimize(terms, sum, region.constraints.clone(), &region.point, budget);
        Ok(matches!(lowest(&kept)?, Some(Minimum::Reached { value, .. }) if value.real == *least)
            && matches!(lowest(&region.cost)?, Some(Minimum::Unbounded)))
    }

    /// Lowers the upper bound to the least cost in the region of the best model, and if that is attained,
    /// has the subsolver find a model there. Returns whether the region was described in full.
    fn descend(&mut self, cost: Term) -> Attempt<bool> {
        let (terms, budget) = (&mut *self.driver.terms, self.driver.budget);
        let Some(model) = self.best.as_mut().filter(|_| self.is_fresh) else { return Ok(false) };
        let (normal, formulas) = self.solver.preprocessed(terms, cost, budget)?;
        let Some(region) = Region::around(terms, model, formulas, normal, budget)? else {
            return Ok(false);
        };
        let Region { cost: sum, constraints, point, mut literals, is_whole } = region;
        match (minimize(terms, &sum, constraints, &point, budget)?, &self.upper) {
            (Some(Minimum::Unbounded), _) => self.set_upper(Bound::MinusInfinity),
            (Some(Minimum::Reached { value, integers }), Bound::Finite(upper))
                if value < *upper =>
            {
                if !value.delta.is_zero() {
                    self.set_upper(Bound::Finite(value));
                    return Ok(is_whole);
                }
                for (leaf, number) in integers {
                    let number = terms.number(number, Sort::INT);
                    literals.extend(
                        [[leaf, number], [number, leaf]].map(|sides| terms.make(Op::Le, &sides)),
                    );
                }
                literals.push(self.at_most(cost, value.real));
                let is_found = self.improve(&literals)?;
                debug_assert!(is_found, "each point of a region gives a model");
                self.note_best(cost)?;
            }
            (Some(Minimum::Reached { .. }), _) => {}
            (None, _) => return Ok(false),
        }
        Ok(is_whole)
    }
}

/// The fraction with the least denominator from `low` to `high`, by continued fractions.
fn simplest_between(mut low: Rational, mut high: Rational) -> Rational {
    let mut quotients = Vec::new();
    while low.ceil() > high {
        let whole = low.floor();
        (low, high) = (Rational::ONE / &(high - &whole), Rational::ONE / &(low - &whole));
        quotients.push(whole);
    }
    quotients.into_iter().rfold(low.ceil(), |rest, whole| Rational::ONE / &rest + &whole)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_fraction_has_the_least_denominator() {
        let fraction = |n: i64, d: i64| Rational::from(n) / &Rational::from(d);
        for (low, high) in (-40..40).flat_map(|low| (low..low + 5).map(move |high| (low, high))) {
            let (low, high) = (fraction(low, 17), fraction(high, 17));
            let found = simplest_between(low.clone(), high.clone());
            let fits = |&d: &i64| (&low * &Rational::from(d)).ceil() <= &high * &Rational::from(d);
            assert!(low <= found && found <= high);
            assert_eq!(Some(found.denominator()), (1..=17).find(fits).map(Into::into));
        }
    }
}
