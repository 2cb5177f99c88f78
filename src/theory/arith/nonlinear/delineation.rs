//! Widening one coordinate of a point to an interval in which some polynomials keep their signs, and
//! the projection polynomials that keep that interval in place as the earlier coordinates move.
//!
//! The projection is Collins's (1975), cut down to what the present point needs. It asks only that
//! signs stay the same, so it is right also where a polynomial vanishes identically or has a
//! repeated factor.

use super::algebra::{factors, subresultants};
use super::point::Point;
use super::polynomial::Polynomial;
use super::system::Origins;
use crate::base::{Budget, Stop};
use crate::num::Real;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::collections::BTreeSet;

/// A root, and the polynomial that it belongs to. `None` is infinitely far.
type End = Option<(Real, Polynomial)>;

/// An interval in which some polynomials keep their signs. It is open, unless it is a single point.
pub(super) struct Interval {
    pub ends: [End; 2],
    is_point: bool,
    /// The polynomials in this variable that explain it, each with whether it has a root at or
    /// beyond each end.
    own: Vec<(Polynomial, [bool; 2])>,
    /// Those that have only earlier variables.
    pub earlier: BTreeSet<Polynomial>,
    pub origins: Origins,
}

impl Interval {
    pub fn contains(&self, value: &Real) -> bool {
        let inward = [Ordering::Less, Ordering::Greater]
            .map(|side| if self.is_point { Ordering::Equal } else { side });
        self.ends
            .iter()
            .zip(inward)
            .all(|(end, inward)| end.as_ref().is_none_or(|(end, _)| end.compare(value) == inward))
    }

    /// Orders by where the intervals start, or by where they stop.
    pub fn compare(&self, other: &Interval, side: usize) -> Ordering {
        let outward = match (&self.ends[side], &other.ends[side]) {
            (Some((a, _)), Some((b, _))) if a != b => return a.compare(b),
            (a, b) => (a.is_none(), self.is_point).cmp(&(b.is_none(), other.is_point)),
        };
        if side == 0 { outward.reverse() } else { outward }
    }
}

/// A point, and the factors and subresultants that have been computed around it.
pub(super) struct Delineator<'a> {
    pub point: Point<'a>,
    factors: FxHashMap<Polynomial, Vec<Polynomial>>,
    subresultants: FxHashMap<[Polynomial; 2], Vec<Polynomial>>,
    pub budget: &'a Budget,
}

impl<'a> Delineator<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (factors, subresultants) = Default::default();
        Self { point: Point::new(budget), factors, subresultants, budget }
    }

    /// The largest interval around `sample` in which the polynomials keep their signs.
    pub fn widen(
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
            // No further root can narrow a single point.
            let roots = if interval.is_point { None } else { self.point.roots(&p)? };
            let roots = roots.unwrap_or_default();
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

    pub fn factor(&mut self, p: &Polynomial) -> Result<Vec<Polynomial>, Stop> {
        self.budget.spend(p.cost())?;
        if !self.factors.contains_key(p) {
            self.factors.insert(p.clone(), factors(p, self.budget)?);
        }
        Ok(self.factors[p].clone())
    }

    /// Adds the projection polynomials that keep the interval's ends defined, and other roots out
    /// of it.
    pub fn keep_in_place(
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
    pub fn keep_order(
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
