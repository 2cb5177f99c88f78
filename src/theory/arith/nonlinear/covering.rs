//! Cylindrical algebraic coverings, which decide a conjunction of polynomial constraints (Ábrahám,
//! Davenport, England and Kremer, Journal of Logical and Algebraic Methods in Programming, 2021).
//!
//! The variables get values in order. A value that fails is widened to an interval in which every
//! value fails for the same reason. When the intervals cover the line, the polynomials that keep
//! them in place are projected, and the previous variable's value is widened in turn.
//!
//! For an integer variable, the gap between two integers is one more interval.

use super::delineation::{Delineator, Interval};
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, Origins};
use crate::base::{Budget, Counter, Stop};
use crate::num::{Rational, Real};
use std::collections::BTreeSet;

pub(super) struct VariableInfo {
    pub is_integer: bool,
    /// The value to try first.
    pub guess: Rational,
}

pub(super) enum Outcome {
    Solution(Vec<Real>),
    Conflict(Origins),
}

struct Search<'a> {
    variables: &'a [VariableInfo],
    /// By their last variable.
    constraints: Vec<Vec<&'a Constraint>>,
    cells: Delineator<'a>,
    budget: &'a Budget,
}

/// Recurses on the number of variables. No constraint may be constant.
pub(super) fn solve(
    variables: &[VariableInfo],
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let mut by_level = vec![Vec::new(); variables.len()];
    for c in constraints {
        by_level[c.polynomial.top_variable().unwrap_or(0) as usize].push(c);
    }
    for (level, own) in by_level.iter_mut().enumerate() {
        own.sort_by_key(|c| {
            (
                !c.is_equation(),
                c.polynomial.degree_in(level as Variable),
                c.polynomial.terms().len(),
            )
        });
    }
    let mut search =
        Search { variables, constraints: by_level, cells: Delineator::new(budget), budget };
    Ok(match search.cover()? {
        Some(cover) => {
            Outcome::Conflict(cover.into_iter().flat_map(|interval| interval.origins).collect())
        }
        None => Outcome::Solution(search.cells.point.into_coordinates()?),
    })
}

/// A number with few digits strictly between two others.
pub(super) fn simple_between(low: Option<&Real>, high: Option<&Real>) -> Rational {
    let zero = Real::Rational(Rational::ZERO);
    let is_inside = |value: &Real| {
        low.is_none_or(|low| low.compare(value).is_lt())
            && high.is_none_or(|high| high.compare(value).is_gt())
    };
    if is_inside(&zero) {
        return Rational::ZERO;
    }
    let above_low = low.map(|low| low.floor() + &Rational::ONE);
    let below_high = high.map(|high| {
        high.as_rational().map_or_else(|| high.floor(), |high| high.ceil() - &Rational::ONE)
    });
    let integers =
        above_low.iter().chain(&below_high).filter(|&n| is_inside(&Real::Rational(n.clone())));
    if let Some(nearest) = integers.min_by_key(|n| n.abs()) {
        return nearest.clone();
    }
    let mut ends = [below_high, above_low].map(Option::unwrap_or_default);
    loop {
        let middle = ends[0].midpoint(&ends[1]);
        let real = Real::Rational(middle.clone());
        if is_inside(&real) {
            return middle;
        }
        ends[usize::from(low.is_some_and(|low| low.compare(&real).is_lt()))] = middle;
    }
}

impl Search<'_> {
    /// Intervals that cover the next variable, in order. `None` if the point has become a solution.
    fn cover(&mut self) -> Result<Option<Vec<Interval>>, Stop> {
        let level = self.cells.point.coordinates.len();
        let Some(info) = self.variables.get(level) else { return Ok(None) };
        let mut intervals: Vec<Interval> = Vec::new();
        while let Some(sample) = self.sample(info, &intervals)? {
            let (polynomials, origins) =
                if info.is_integer && !sample.as_rational().is_some_and(Rational::is_integer) {
                    let below = sample.floor();
                    let root_at = |n: &Rational| {
                        Polynomial::from_univariate(
                            &Real::Rational(n.clone()).polynomial(),
                            level as Variable,
                        )
                    };
                    (
                        BTreeSet::from([root_at(&below), root_at(&(below + &Rational::ONE))]),
                        Origins::new(),
                    )
                } else {
                    self.cells.point.push(sample.clone());
                    let Some((mut polynomials, origins)) = self.refute(level)? else {
                        return Ok(None);
                    };
                    polynomials.extend(self.solved_equation(level)?);
                    self.cells.point.pop();
                    (polynomials, origins)
                };
            let new = self.cells.widen(&sample, polynomials, origins)?;
            self.budget.count(Counter::Cells);
            intervals.retain(|old| new.compare(old, 0).is_gt() || new.compare(old, 1).is_lt());
            intervals.insert(intervals.partition_point(|old| old.compare(&new, 0).is_lt()), new);
        }
        // An interval is not needed if its neighbours overlap.
        let mut cover: Vec<Interval> = Vec::new();
        for next in intervals {
            while let [.., before, _] = &cover[..]
                && let (Some((high, _)), Some((low, _))) = (&before.ends[1], &next.ends[0])
                && high.compare(low).is_gt()
            {
                cover.pop();
            }
            cover.push(next);
        }
        Ok(Some(cover))
    }

    /// A value outside the intervals: the guess, or a simple one in a gap, or else a single point.
    fn sample(&self, info: &VariableInfo, intervals: &[Interval]) -> Result<Option<Real>, Stop> {
        let ends = intervals.iter().flat_map(|interval| interval.ends.iter().flatten());
        self.budget.spend(20 + ends.map(|(end, _)| 8 + 4 * end.cost()).sum::<usize>())?;
        let guess = Real::Rational(info.guess.clone());
        if !intervals.iter().any(|interval| interval.contains(&guess)) {
            return Ok(Some(guess));
        }
        let mut candidates = Vec::new();
        for at in 0..=intervals.len() {
            let neighbours = [
                at.checked_sub(1).map(|at| (&intervals[at], 1)),
                intervals.get(at).map(|next| (next, 0)),
            ];
            if neighbours.iter().flatten().any(|(interval, side)| interval.ends[*side].is_none()) {
                continue;
            }
            let [low, high] = neighbours
                .map(|n| n.and_then(|(interval, side)| Some(&interval.ends[side].as_ref()?.0)));
            if low.zip(high).is_none_or(|(low, high)| low.compare(high).is_lt()) {
                candidates.push(Real::Rational(simple_between(low, high)));
            }
            let ends = low.into_iter().chain(high);
            candidates.extend(
                ends.filter(|end| {
                    !intervals[at.saturating_sub(2)..intervals.len().min(at + 2)]
                        .iter()
                        .any(|i| i.contains(end))
                })
                .cloned(),
            );
        }
        candidates
            .retain(|candidate| !intervals.iter().any(|interval| interval.contains(candidate)));
        let complexity = |value: &Real| {
            (
                value.polynomial().degree(),
                value.polynomial().leading().bit_len(),
                value.polynomial().bits(),
            )
        };
        Ok(candidates.into_iter().min_by_key(complexity))
    }

    /// A factor of an equation that the last coordinate solves. The equation rules out the values around
    /// that anyway, and a single point has a far smaller projection than an interval: it needs no
    /// discriminant of the other polynomials.
    fn solved_equation(&mut self, level: usize) -> Result<Option<Polynomial>, Stop> {
        let first = self.constraints[level].first().filter(|own| level > 0 && own.is_equation());
        let Some(equation) = first else { return Ok(None) };
        for factor in self.cells.factor(&equation.polynomial)? {
            if factor.degree_in(level as Variable) > 0 && self.cells.point.sign(&factor)? == 0 {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }

    /// Tries to extend the point to a solution. If that fails, returns polynomials whose signs at
    /// the point rule out every extension, and the constraints that this rests on.
    fn refute(&mut self, level: usize) -> Result<Option<(BTreeSet<Polynomial>, Origins)>, Stop> {
        let mut polynomials = BTreeSet::new();
        for at in 0..self.constraints[level].len() {
            let constraint = self.constraints[level][at];
            let own = self.cells.factor(&constraint.polynomial)?;
            let mut is_zero = false;
            // The point has cached the roots of the factors, so their signs are cheaper.
            if own != std::slice::from_ref(&constraint.polynomial) {
                for factor in &own {
                    is_zero = is_zero || self.cells.point.sign(factor)? == 0;
                }
            }
            if !constraint.allows(if is_zero {
                0
            } else {
                self.cells.point.sign(&constraint.polynomial)?
            }) {
                return Ok(Some((own.into_iter().collect(), constraint.origins.clone())));
            }
        }
        let Some(cover) = self.cover()? else { return Ok(None) };
        let mut origins = Origins::new();
        for interval in &cover {
            self.cells.keep_in_place(interval, &mut polynomials)?;
            origins.extend(&interval.origins);
        }
        for pair in cover.windows(2) {
            if let (Some((_, p)), Some((_, q))) = (&pair[0].ends[1], &pair[1].ends[0]) {
                self.cells.keep_order(p, q, &mut polynomials)?;
            }
        }
        Ok(Some((polynomials, origins)))
    }
}
