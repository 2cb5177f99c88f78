//! Interval constraint propagation (as in Bjørner, PhD thesis, 1998, section 5.2).
//!
//! The range of each monomial is narrowed by the constraints that it occurs in, by its factors, and
//! by its multiples. For example, `x ≥ 2` and `y ≥ 3` give `x·y ≥ 6`, which contradicts `x·y ≤ 5`.
//! This finds conflicts cheaply, but never a model.

use super::polynomial::{Monomial, Variable};
use super::system::{Constraint, Origins};
use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational};
use rustc_hash::FxHashMap;

/// A limit on the passes over all constraints, since bounds can keep improving for ever.
const MAX_PASSES: usize = 8;
/// A bound whose numbers have more machine words is dropped, since products double their length.
const MAX_WORDS: usize = 12;
/// A root is rounded outwards to a fraction with this denominator.
const ROOT_DENOMINATOR: i64 = 1024;
/// The position of `Reason::None`.
const NO_REASON: usize = 0;

#[derive(Clone)]
struct Bound {
    value: Rational,
    is_strict: bool,
    /// A position in `Narrowing::reasons`.
    reason: usize,
}

/// The lower bound and the upper one.
type Range = [Option<Bound>; 2];

enum Reason {
    None,
    Constraint(usize),
    Both(usize, usize),
}

struct Narrowing<'a> {
    ranges: FxHashMap<Monomial, Range>,
    reasons: Vec<Reason>,
    is_integer: &'a dyn Fn(Variable) -> bool,
    has_changed: bool,
    conflict: Option<usize>,
}

pub(super) fn find_conflict(
    constraints: &[Constraint],
    is_integer: &dyn Fn(Variable) -> bool,
    budget: &Budget,
) -> Result<Option<Origins>, Stop> {
    let mut state = Narrowing {
        ranges: FxHashMap::default(),
        reasons: vec![Reason::None],
        is_integer,
        has_changed: true,
        conflict: None,
    };
    let mut order: Vec<usize> = (0..constraints.len()).collect();
    order.sort_by_key(|&at| {
        (constraints[at].polynomial.variables().len(), constraints[at].polynomial.degree())
    });
    for _ in 0..MAX_PASSES {
        if !std::mem::take(&mut state.has_changed) {
            break;
        }
        for &at in &order {
            budget.spend(
                8 * constraints[at].polynomial.cost()
                    * (1 + constraints[at].polynomial.degree() as usize),
            )?;
            state.use_constraint(&constraints[at], at);
            let Some(conflict) = state.conflict else { continue };
            let (mut open, mut origins) = (vec![conflict], Origins::new());
            while let Some(next) = open.pop() {
                match std::mem::replace(&mut state.reasons[next], Reason::None) {
                    Reason::None => {}
                    Reason::Constraint(at) => origins.extend(&constraints[at].origins),
                    Reason::Both(a, b) => open.extend([a, b]),
                }
            }
            return Ok(Some(origins));
        }
    }
    Ok(None)
}

fn exactly(value: Rational) -> Range {
    [(); 2].map(|()| Some(Bound { value: value.clone(), is_strict: false, reason: NO_REASON }))
}

fn scaled(range: &Range, factor: &Rational) -> Range {
    let end = |side: usize| {
        range[side ^ usize::from(factor.is_negative())]
            .clone()
            .map(|b| Bound { value: &b.value * factor, ..b })
    };
    [end(0), end(1)]
}

/// The bound that keeps the range on one side of zero, and whether that side is the negative one.
fn sign(range: &Range) -> Option<(&Bound, bool)> {
    let positive = range[0].as_ref().filter(|low| !low.value.is_negative()).map(|low| (low, false));
    positive.or(range[1].as_ref().filter(|high| !high.value.is_positive()).map(|high| (high, true)))
}

/// A simple rational just above, or else just below, the root of a non-negative `value`.
fn root(value: &Rational, degree: u32, is_above: bool) -> Option<Rational> {
    let estimate = value.to_f64().powf(1.0 / f64::from(degree)) * ROOT_DENOMINATOR as f64;
    let near = (-1..=1i64).map(|step| {
        (estimate.round() as i64).saturating_add(if is_above { step } else { -step }).max(0)
    });
    near.map(|n| Rational::new(&n.into(), &Integer::from(ROOT_DENOMINATOR))).find(|candidate| {
        let power = (0..degree).fold(Rational::ONE, |power, _| power * candidate);
        power == *value || (power > *value) == is_above
    })
}

impl Narrowing<'_> {
    fn both(&mut self, a: usize, b: usize) -> usize {
        if a == NO_REASON || b == NO_REASON {
            return a.max(b);
        }
        self.reasons.push(Reason::Both(a, b));
        self.reasons.len() - 1
    }

    fn plus(&mut self, a: &Range, b: &Range) -> Range {
        [0, 1].map(|side| {
            let (a, b) = a[side].as_ref().zip(b[side].as_ref())?;
            Some(Bound {
                value: &a.value + &b.value,
                is_strict: a.is_strict || b.is_strict,
                reason: self.both(a.reason, b.reason),
            })
        })
    }

    /// The product of two bounds, which also rests on `others`.
    fn corner(
        &mut self,
        a: &Option<Bound>,
        b: &Option<Bound>,
        others: &[&Option<Bound>],
    ) -> Option<Bound> {
        let (a, b) = a.as_ref().zip(b.as_ref())?;
        let is_reached = |x: &Bound| !x.is_strict && x.value.is_zero();
        let is_strict = (a.is_strict || b.is_strict) && !is_reached(a) && !is_reached(b);
        let reasons = others.iter().flat_map(|other| other.as_ref()).chain([a, b]);
        let reason = reasons.fold(NO_REASON, |all, bound| self.both(all, bound.reason));
        Some(Bound { value: &a.value * &b.value, is_strict, reason })
    }

    fn times(&mut self, a: &Range, b: &Range) -> Range {
        let is_zero = |range: &Range| {
            range.iter().all(|end| end.as_ref().is_some_and(|end| end.value.is_zero()))
        };
        let flip = |range: &Range| scaled(range, &Rational::MINUS_ONE);
        match (sign(a).map(|sign| sign.1), sign(b).map(|sign| sign.1)) {
            _ if is_zero(a) => [(); 2].map(|()| self.corner(&a[0], &a[1], &[])),
            _ if is_zero(b) => self.times(b, a),
            (Some(true), _) => flip(&self.times(&flip(a), b)),
            (None, Some(_)) => self.times(b, a),
            (Some(false), Some(true)) => flip(&self.times(a, &flip(b))),
            (Some(false), Some(false)) => {
                [self.corner(&a[0], &b[0], &[]), self.corner(&a[1], &b[1], &[&a[0], &b[0]])]
            }
            (Some(false), None) => [0, 1].map(|side| self.corner(&a[1], &b[side], &[&a[0]])),
            (None, None) => [0, 1].map(|side| {
                let all = [&a[0], &a[1], &b[0], &b[1]];
                let corners =
                    [self.corner(&a[1], &b[side], &all)?, self.corner(&a[0], &b[1 - side], &all)?];
                corners.into_iter().max_by_key(|corner| (corner.value.abs(), !corner.is_strict))
            }),
        }
    }

    fn power(&mut self, base: &Range, exponent: u32) -> Range {
        let mut range = (1..exponent).fold(base.clone(), |power, _| self.times(&power, base));
        if exponent.is_multiple_of(2) && range[0].as_ref().is_none_or(|low| low.value.is_negative())
        {
            range[0] = Some(Bound { value: Rational::ZERO, is_strict: false, reason: NO_REASON });
        }
        range
    }

    /// `None` unless the range excludes zero.
    fn inverse(&mut self, range: &Range) -> Option<Range> {
        let (near, is_negative) =
            sign(range).filter(|(near, _)| near.is_strict || !near.value.is_zero())?;
        let far = match &range[usize::from(!is_negative)] {
            Some(far) if far.value.is_zero() => return None,
            Some(far) => Bound {
                value: Rational::ONE / &far.value,
                is_strict: far.is_strict,
                reason: self.both(far.reason, near.reason),
            },
            None => Bound { value: Rational::ZERO, is_strict: true, reason: near.reason },
        };
        let near = (!near.value.is_zero())
            .then(|| Bound { value: Rational::ONE / &near.value, ..near.clone() });
        Some(if is_negative { [near, Some(far)] } else { [Some(far), near] })
    }

    fn get(&self, monomial: &Monomial) -> Range {
        if monomial.degree == 0 {
            exactly(Rational::ONE)
        } else {
            self.ranges.get(monomial).cloned().unwrap_or_default()
        }
    }

    fn narrow(&mut self, monomial: &Monomial, new: Range) {
        let (mut range, is_integer) =
            (self.get(monomial), monomial.powers.iter().all(|&(x, _)| (self.is_integer)(x)));
        for (side, mut bound) in
            new.into_iter().enumerate().filter_map(|(side, bound)| Some((side, bound?)))
        {
            let inward = Rational::from(1 - 2 * side as i64);
            if is_integer {
                let value = &bound.value * &inward;
                let rounded =
                    if bound.is_strict { value.floor() + &Rational::ONE } else { value.ceil() };
                (bound.value, bound.is_strict) = (rounded * &inward, false);
            }
            let key = |bound: &Bound| (&bound.value * &inward, bound.is_strict);
            if bound.value.words() <= MAX_WORDS
                && range[side].as_ref().is_none_or(|old| key(old) < key(&bound))
            {
                (range[side], self.has_changed) = (Some(bound), true);
            }
        }
        if let [Some(low), Some(high)] = &range
            && (low.value > high.value
                || (low.value == high.value && (low.is_strict || high.is_strict)))
        {
            self.conflict = self.conflict.or(Some(self.both(low.reason, high.reason)));
        } else {
            self.ranges.insert(monomial.clone(), range);
        }
    }

    fn of_factors(&mut self, monomial: &Monomial, except: Option<Variable>) -> Range {
        let mut range = exactly(Rational::ONE);
        for &(variable, exponent) in monomial.powers.iter().filter(|&&(x, _)| Some(x) != except) {
            let power = self.power(&self.get(&Monomial::new([(variable, 1)])), exponent);
            range = self.times(&range, &power);
        }
        range
    }

    fn narrow_factors(&mut self, monomial: &Monomial) {
        for &(variable, exponent) in &monomial.powers {
            let others = self.of_factors(monomial, Some(variable));
            let Some(inverse) = self.inverse(&others) else { continue };
            let (alone, mut range) =
                (Monomial::new([(variable, 1)]), self.times(&self.get(monomial), &inverse));
            // Dividing by the other factors rests on their being non-zero, even if the dividend is
            // zero.
            let is_nonzero = sign(&others).map_or(NO_REASON, |(near, _)| near.reason);
            for bound in range.iter_mut().flatten() {
                bound.reason = self.both(bound.reason, is_nonzero);
            }
            if exponent > 1 {
                range = [0, 1].map(|side| {
                    let bound = range[side]
                        .clone()
                        .filter(|bound| exponent % 2 == 1 || !bound.value.is_negative())?;
                    let magnitude = root(
                        &bound.value.abs(),
                        exponent,
                        (side == 1) != bound.value.is_negative(),
                    )?;
                    Some(Bound {
                        value: if bound.value.is_negative() { -&magnitude } else { magnitude },
                        ..bound
                    })
                });
            }
            if exponent.is_multiple_of(2) {
                // So far it bounds the magnitude, whose lower bound helps only with a known sign.
                if let Some((near, is_negative)) =
                    sign(&self.get(&alone)).filter(|_| range[0].is_some())
                {
                    let least = range[0].clone().map(|least| Bound {
                        reason: self.both(least.reason, near.reason),
                        ..least
                    });
                    self.narrow(
                        &alone,
                        scaled(&[least, None], &(1 - 2 * i64::from(is_negative)).into()),
                    );
                }
                range[0] = scaled(&range, &Rational::MINUS_ONE)[0].take();
            }
            self.narrow(&alone, range);
        }
    }

    fn use_constraint(&mut self, constraint: &Constraint, position: usize) {
        self.reasons.push(Reason::Constraint(position));
        let (reason, terms) = (self.reasons.len() - 1, constraint.polynomial.terms());
        let mut parts = Vec::new();
        for (monomial, coefficient) in terms {
            if monomial.degree > 1 {
                let range = self.of_factors(monomial, None);
                self.narrow(monomial, range);
            }
            parts.push(scaled(&self.get(monomial), &(-coefficient).into()));
        }
        // For each term, the range that the constraint leaves for the sum of that term and the
        // later ones.
        let whole = [0, 2].map(|sign| {
            (!constraint.signs[sign]).then(|| Bound {
                value: Rational::ZERO,
                is_strict: !constraint.signs[1],
                reason,
            })
        });
        let mut before = vec![whole];
        for part in &parts {
            let next = self.plus(&before[before.len() - 1], part);
            before.push(next);
        }
        let mut after = exactly(Rational::ZERO);
        for (at, (monomial, coefficient)) in terms.iter().enumerate().rev() {
            let range = self.plus(&before[at], &after);
            self.narrow(monomial, scaled(&range, &Rational::new(&Integer::ONE, coefficient)));
            if monomial.degree > 1 {
                self.narrow_factors(monomial);
            }
            after = self.plus(&after, &parts[at]);
        }
        if let [Some(low), Some(high)] = &after
            && !constraint.signs[1]
            && low.value.is_zero()
            && high.value.is_zero()
        {
            let ends = self.both(low.reason, high.reason);
            self.conflict = self.conflict.or(Some(self.both(ends, reason)));
        }
    }
}
