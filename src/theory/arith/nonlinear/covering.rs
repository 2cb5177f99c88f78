//! Cylindrical algebraic coverings, which decide a conjunction of polynomial constraints (Ábrahám,
//! Davenport, England and Kremer, Journal of Logical and Algebraic Methods in Programming, 2021).
//!
//! The variables get values in order. A value that fails is widened to an interval in which every
//! value fails for the same reason. When the intervals cover the line, the polynomials that keep
//! them in place are projected, and the previous variable's value is widened in turn.
//!
//! The projection is Collins's, cut down to what the present point needs. It asks only that signs
//! stay the same, so it is right also where a polynomial vanishes identically or has a repeated
//! factor. For an integer variable, the gap between two integers is one more interval.

use super::algebra::{factors, subresultants};
use super::point::Point;
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, Origins};
use crate::base::{Budget, Counter, Stop};
use crate::num::{Rational, Real};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// A root, and the polynomial that it belongs to. `None` is infinitely far.
type End = Option<(Real, Polynomial)>;

/// An interval of values that cannot be extended to a solution. It is open, unless it is a single
/// point.
struct Interval {
    ends: [End; 2],
    is_point: bool,
    /// The polynomials in this variable that explain it, each with whether it has a root at or
    /// beyond each end.
    own: Vec<(Polynomial, [bool; 2])>,
    /// Those that have only earlier variables.
    earlier: BTreeSet<Polynomial>,
    origins: Origins,
}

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
    point: Point<'a>,
    factors: FxHashMap<Polynomial, Vec<Polynomial>>,
    subresultants: FxHashMap<[Polynomial; 2], Vec<Polynomial>>,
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
    let (factors, subresultants) = Default::default();
    let mut search = Search {
        variables,
        constraints: by_level,
        point: Point::new(budget),
        factors,
        subresultants,
        budget,
    };
    Ok(match search.cover()? {
        Some(cover) => {
            Outcome::Conflict(cover.into_iter().flat_map(|interval| interval.origins).collect())
        }
        None => Outcome::Solution(search.point.coordinates),
    })
}

impl Interval {
    fn contains(&self, value: &Real) -> bool {
        let inward = [Ordering::Less, Ordering::Greater]
            .map(|side| if self.is_point { Ordering::Equal } else { side });
        self.ends
            .iter()
            .zip(inward)
            .all(|(end, inward)| end.as_ref().is_none_or(|(end, _)| end.compare(value) == inward))
    }

    /// Orders by where the intervals start, or by where they stop.
    fn compare(&self, other: &Interval, side: usize) -> Ordering {
        let outward = match (&self.ends[side], &other.ends[side]) {
            (Some((a, _)), Some((b, _))) if a != b => return a.compare(b),
            (a, b) => (a.is_none(), self.is_point).cmp(&(b.is_none(), other.is_point)),
        };
        if side == 0 { outward.reverse() } else { outward }
    }
}

/// A number with few digits strictly between two others.
fn simple_between(low: Option<&Real>, high: Option<&Real>) -> Rational {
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
        let level = self.point.coordinates.len();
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
                    self.point.push(sample.clone());
                    let Some(reason) = self.refute(level)? else { return Ok(None) };
                    self.point.pop();
                    reason
                };
            let new = self.widen(&sample, polynomials, origins)?;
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

    /// Tries to extend the point to a solution. If that fails, returns polynomials whose signs at
    /// the point rule out every extension, and the constraints that this rests on.
    fn refute(&mut self, level: usize) -> Result<Option<(BTreeSet<Polynomial>, Origins)>, Stop> {
        let mut polynomials = BTreeSet::new();
        for at in 0..self.constraints[level].len() {
            let constraint = self.constraints[level][at];
            let own = self.factor(&constraint.polynomial)?;
            let mut is_zero = false;
            // The point has cached the roots of the factors, so their signs are cheaper.
            if own != std::slice::from_ref(&constraint.polynomial) {
                for factor in &own {
                    is_zero = is_zero || self.point.sign(factor)? == 0;
                }
            }
            if !constraint.allows(if is_zero {
                0
            } else {
                self.point.sign(&constraint.polynomial)?
            }) {
                return Ok(Some((own.into_iter().collect(), constraint.origins.clone())));
            }
        }
        let Some(cover) = self.cover()? else { return Ok(None) };
        let mut origins = Origins::new();
        for interval in &cover {
            self.keep_in_place(interval, &mut polynomials)?;
            origins.extend(&interval.origins);
        }
        for pair in cover.windows(2) {
            if let (Some((_, p)), Some((_, q))) = (&pair[0].ends[1], &pair[1].ends[0]) {
                self.keep_order(p, q, &mut polynomials)?;
            }
        }
        Ok(Some((polynomials, origins)))
    }

    /// The largest interval around `sample` in which the polynomials keep their signs.
    fn widen(
        &mut self,
        sample: &Real,
        polynomials: BTreeSet<Polynomial>,
        origins: Origins,
    ) -> Result<Interval, Stop> {
        let level = self.point.next_variable();
        let (own, earlier): (BTreeSet<_>, _) =
            polynomials.into_iter().partition(|p| p.top_variable() == Some(level));
        let mut own = Vec::from_iter(own);
        // Of several with the same root, the first one bounds the interval.
        own.sort_by_key(|p| (p.degree_in(level), p.terms().len()));
        let mut interval =
            Interval { ends: [None, None], is_point: false, own: Vec::new(), earlier, origins };
        for p in own {
            let roots = self.point.roots(&p)?.unwrap_or_default();
            let nearest = [
                roots.iter().rfind(|root| root.compare(sample).is_le()),
                roots.iter().find(|root| root.compare(sample).is_ge()),
            ];
            for ((end, root), inward) in
                interval.ends.iter_mut().zip(nearest).zip([Ordering::Greater, Ordering::Less])
            {
                if let Some(root) = root
                    .filter(|root| end.as_ref().is_none_or(|(end, _)| root.compare(end) == inward))
                {
                    *end = Some((root.clone(), p.clone()));
                }
            }
            interval.is_point |= roots.contains(sample);
            interval.own.push((p, nearest.map(|root| root.is_some())));
        }
        Ok(interval)
    }

    fn factor(&mut self, p: &Polynomial) -> Result<Vec<Polynomial>, Stop> {
        self.budget.spend(p.cost())?;
        if !self.factors.contains_key(p) {
            self.factors.insert(p.clone(), factors(p, self.budget)?);
        }
        Ok(self.factors[p].clone())
    }

    /// Adds the projection polynomials that keep the interval's ends defined, and other roots out
    /// of it.
    fn keep_in_place(
        &mut self,
        interval: &Interval,
        into: &mut BTreeSet<Polynomial>,
    ) -> Result<(), Stop> {
        let variable = self.point.next_variable();
        into.extend(interval.earlier.iter().cloned());
        let ends = interval.ends.each_ref().map(|end| end.as_ref().map(|(_, p)| p));
        for (p, beyond) in &interval.own {
            let reduced = self.keep_degree(p, into)?;
            if !interval.is_point || ends.contains(&Some(p)) {
                self.keep_common_roots(&reduced, &reduced.derivative(variable), into)?;
            }
            for (end, &is_beyond) in ends.iter().zip(beyond) {
                if let Some(end) = end
                    && (is_beyond || interval.is_point)
                {
                    self.keep_order(p, end, into)?;
                }
            }
        }
        if let [Some(low), Some(high)] = ends { self.keep_order(low, high, into) } else { Ok(()) }
    }

    /// Adds the coefficients down to the first that does not vanish, and returns what is left.
    fn keep_degree(
        &mut self,
        p: &Polynomial,
        into: &mut BTreeSet<Polynomial>,
    ) -> Result<Polynomial, Stop> {
        let variable = self.point.next_variable();
        let coefficients = p.coefficients(variable);
        let significant = self.point.significant(&coefficients)?;
        for coefficient in &coefficients[significant.saturating_sub(1)..] {
            into.extend(self.factor(coefficient)?);
        }
        Ok(Polynomial::from_coefficients(&coefficients[..significant], variable))
    }

    /// Adds the projection polynomials that keep the roots of `p` and `q` in the same order.
    fn keep_order(
        &mut self,
        p: &Polynomial,
        q: &Polynomial,
        into: &mut BTreeSet<Polynomial>,
    ) -> Result<(), Stop> {
        if p == q {
            return Ok(());
        }
        let (p, q) = (self.keep_degree(p, into)?, self.keep_degree(q, into)?);
        self.keep_common_roots(&p, &q, into)
    }

    /// Adds the subresultant coefficients that keep the degree of the gcd of `p` and `q` constant.
    fn keep_common_roots(
        &mut self,
        p: &Polynomial,
        q: &Polynomial,
        into: &mut BTreeSet<Polynomial>,
    ) -> Result<(), Stop> {
        let variable = self.point.next_variable();
        if p.degree_in(variable) == 0
            || q.degree_in(variable) == 0
            || p.variables().len().max(q.variables().len()) == 1
        {
            return Ok(());
        }
        let key = [p.min(q).clone(), p.max(q).clone()];
        if !self.subresultants.contains_key(&key) {
            let chain = subresultants(p, q, variable, self.budget)?;
            self.subresultants.insert(
                key.clone(),
                chain.into_iter().rev().map(|(_, c)| c.normalized()).collect(),
            );
        }
        for coefficient in self.subresultants[&key].clone() {
            let mut vanishes = false;
            for factor in self.factor(&coefficient)? {
                vanishes = vanishes || self.point.sign(&factor)? == 0;
                into.insert(factor);
            }
            if !vanishes {
                break;
            }
        }
        Ok(())
    }
}
