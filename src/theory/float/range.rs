//! Ranges of floats, and what each operation does to them, forwards and backwards (after Michel,
//! "Exact Projection Functions for Floating Point Number Constraints", ISAIM 2002).
//!
//! Invariant: no function here loses a value that is possible. Those that go backwards compute in
//! `f64`, and step outwards to allow for its rounding.

use super::double::{self, above, below, rank};
use crate::num::{Format, Rounding};
use crate::term::Op;

const INFINITY: f64 = f64::INFINITY;

/// The numbers from `low` to `high`, where −0 is below +0, and perhaps NaN. A truth value is 0 or 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub low: f64,
    pub high: f64,
    pub has_nan: bool,
}

impl PartialEq for Range {
    fn eq(&self, other: &Self) -> bool {
        let key = |own: &Self| (own.low.to_bits(), own.high.to_bits(), own.has_nan);
        key(self) == key(other)
    }
}

fn least(a: f64, b: f64) -> f64 {
    if rank(a) <= rank(b) { a } else { b }
}

fn greatest(a: f64, b: f64) -> f64 {
    if rank(a) >= rank(b) { a } else { b }
}

/// Sets.
impl Range {
    pub const EMPTY: Self = Self { low: INFINITY, high: -INFINITY, has_nan: false };
    pub const NUMBERS: Self = Self::new(-INFINITY, INFINITY);
    pub const ALL: Self = Self { has_nan: true, ..Self::NUMBERS };
    pub const NAN: Self = Self { has_nan: true, ..Self::EMPTY };
    pub const NEGATIVE: Self = Self::new(-INFINITY, -0.0);
    pub const POSITIVE: Self = Self::new(0.0, INFINITY);
    pub const TRUE: Self = Self::new(1.0, 1.0);
    pub const FALSE: Self = Self::new(0.0, 0.0);
    pub const TRUTHS: Self = Self::new(0.0, 1.0);

    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high, has_nan: false }
    }

    pub fn point(value: f64) -> Self {
        if value.is_nan() { Self::NAN } else { Self::new(value, value) }
    }

    pub fn truth(may_fail: bool, may_hold: bool) -> Self {
        Self::new(f64::from(!may_fail), f64::from(may_hold))
    }

    /// The numbers that compare as from `low` to `high`, so with both zeros or neither. An end that is
    /// NaN is no limit.
    pub fn between(low: f64, high: f64) -> Self {
        let end = |own: f64, far: f64| match own {
            _ if own.is_nan() => far,
            0.0 => 0f64.copysign(far),
            _ => own,
        };
        Self::new(end(low, -INFINITY), end(high, INFINITY))
    }

    #[inline]
    pub fn has_numbers(self) -> bool {
        rank(self.low) <= rank(self.high)
    }

    pub fn is_empty(self) -> bool {
        !self.has_nan && !self.has_numbers()
    }

    pub fn is_point(self) -> bool {
        if self.has_nan { !self.has_numbers() } else { rank(self.low) == rank(self.high) }
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    pub fn with_nan(self, has_nan: bool) -> Self {
        Self { has_nan, ..self }
    }

    #[inline]
    pub fn meet(self, other: Self) -> Self {
        let both = Self::new(greatest(self.low, other.low), least(self.high, other.high));
        if both.has_numbers() { both } else { Self::EMPTY }.with_nan(self.has_nan && other.has_nan)
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        Self::new(least(self.low, other.low), greatest(self.high, other.high))
            .with_nan(self.has_nan || other.has_nan)
    }

    /// With its ends moved inwards to values of `format`.
    pub fn snapped(self, format: Format) -> Self {
        let low = double::round(self.low, format, Rounding::Up);
        Self { low, high: double::round(self.high, format, Rounding::Down), ..self }.meet(Self::ALL)
    }

    pub fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low, ..self }
    }

    pub fn abs(self) -> Self {
        let [negative, positive] = self.halves();
        negative.neg().join(positive).with_nan(self.has_nan)
    }

    fn halves(self) -> [Self; 2] {
        [self.meet(Self::NEGATIVE), self.meet(Self::POSITIVE)]
    }

    /// The values of `self` whose absolute value is in `magnitudes`.
    pub fn with_magnitude(self, magnitudes: Self) -> Self {
        self.meet(magnitudes).join(self.meet(magnitudes.neg()))
    }
}

/// An operation that rounds, in a mode that may not be known.
#[derive(Clone, Copy)]
pub(super) struct Rounded {
    pub op: Op,
    pub format: Format,
    pub mode: Option<Rounding>,
}

impl Rounded {
    /// The results at two corners, of which the first gives the least and the second the greatest. One
    /// that is NaN is left out.
    #[inline]
    fn span(self, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> Range {
        let at =
            |mode, a, b| double::compute(self.op, self.format, self.mode.unwrap_or(mode), a, b);
        let (low, high) = (at(Rounding::Down, a, b), at(Rounding::Up, c, d));
        // If one corner is NaN, then an operand is a zero or an infinity alone, and no mode matters.
        Range::point(low).join(Range::point(high))
    }

    /// An operator with one operand ignores `b`.
    pub fn forward(self, a: Range, b: Range) -> Range {
        let mut result = Range::EMPTY.with_nan(a.has_nan || b.has_nan);
        if !a.has_numbers() || !b.has_numbers() {
            return result;
        }
        match self.op {
            Op::FpAdd => {
                result.has_nan |= (a.low + b.high).is_nan() || (a.high + b.low).is_nan();
                result.join(self.span([a.low, b.low], [a.high, b.high]))
            }
            Op::FpMul | Op::FpDiv => {
                let halves = a.halves().into_iter().flat_map(|a| b.halves().map(|b| (a, b)));
                let halves = halves.filter(|(a, b)| a.has_numbers() && b.has_numbers());
                halves.fold(result, |all, (a, b)| all.join(self.of_one_sign(a, b)))
            }
            Op::FpSqrt => {
                let domain = a.meet(Range::new(-0.0, INFINITY));
                result.has_nan |= a.low < 0.0;
                let roots = || self.span([domain.low; 2], [domain.high; 2]);
                if domain.has_numbers() { result.join(roots()) } else { result }
            }
            _ => result.join(self.span([a.low; 2], [a.high; 2])),
        }
    }

    /// A product or a quotient of operands that each keep one sign, so that it is monotone in both.
    fn of_one_sign(self, a: Range, b: Range) -> Range {
        let (is_quotient, [x, y]) =
            (self.op == Op::FpDiv, [a, b].map(|own| own.low.is_sign_negative()));
        let ends =
            |own: Range, falls| if falls { [own.high, own.low] } else { [own.low, own.high] };
        let ([a, c], [b, d]) = (ends(a, y), ends(b, x != is_quotient));
        let is_nan = |a: f64, b: f64| if is_quotient { a / b } else { a * b }.is_nan();
        let result = self.span([a, b], [c, d]);
        result.with_nan(result.has_nan || is_nan(a, d) || is_nan(c, b))
    }

    /// A product of a term with itself.
    pub fn square(self, a: Range) -> Range {
        let a = a.abs();
        let squares = || self.span([a.low; 2], [a.high; 2]);
        if a.has_numbers() { squares().with_nan(a.has_nan) } else { a }
    }

    /// The exact results that can round into `result`.
    fn unrounded(self, result: Range) -> Range {
        Range::new(below(result.low, self.format), above(result.high, self.format))
    }

    /// What the operand at `position` can be, if the result is a number in `result` and the other
    /// operand is in `other`. Its ends need not be values of the format.
    pub fn backward(self, result: Range, position: usize, other: Range) -> Range {
        let exact = self.unrounded(result);
        let is_plain = |own: Range| own.low.is_finite() && own.high.is_finite() && !own.has_zero();
        match (self.op, position) {
            (Op::FpAdd, _) => outward([exact.low - other.high], [exact.high - other.low]),
            (Op::FpMul, _) if is_plain(other) => corners(exact, other, |z, y| z / y),
            (Op::FpDiv, 0) if is_plain(other) => corners(exact, other, |z, y| z * y),
            (Op::FpDiv, 1) if is_plain(exact) => corners(other, exact, |x, z| x / z),
            (Op::FpSqrt, _) => {
                let low = exact.low.max(0.0);
                outward([low * low], [exact.high * exact.high]).meet(Range::new(-0.0, INFINITY))
            }
            (Op::FpConvert(..), _) if result.low == -INFINITY || result.high == INFINITY => {
                Range::between(exact.low, exact.high)
            }
            (Op::FpConvert(..), _) => Range::between(exact.low.next_up(), exact.high.next_down()),
            (Op::FpRoundToIntegral, _) => outward([exact.low - 1.0], [exact.high + 1.0]),
            _ => Range::NUMBERS,
        }
    }

    /// The magnitudes whose squares can round into `result`.
    pub fn square_roots(self, result: Range) -> Range {
        let exact = self.unrounded(result);
        outward([exact.low.max(0.0).sqrt()], [exact.high.sqrt()]).meet(Range::POSITIVE)
    }
}

/// From below the least of `lows` to above the greatest of `highs`.
fn outward<const N: usize>(lows: [f64; N], highs: [f64; N]) -> Range {
    let low = lows
        .into_iter()
        .fold(INFINITY, |low, own| if own < low || own.is_nan() { own } else { low });
    let high = highs
        .into_iter()
        .fold(-INFINITY, |high, own| if own > high || own.is_nan() { own } else { high });
    Range::between(low.next_down(), high.next_up())
}

fn corners(a: Range, b: Range, operation: fn(f64, f64) -> f64) -> Range {
    let corners = [(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)];
    let results = corners.map(|(a, b)| operation(a, b));
    outward(results, results)
}

/// The values of `format` that pass a test of the class, as a range of magnitudes or of signs.
fn class(op: Op, format: Format) -> Range {
    let least_normal = f64::from_bits(((format.min_exponent() + 1023) as u64) << 52);
    match op {
        Op::FpIsNan => Range::NAN,
        Op::FpIsZero => Range::point(0.0),
        Op::FpIsInfinite => Range::point(INFINITY),
        Op::FpIsNormal => Range::new(least_normal, below(INFINITY, format)),
        Op::FpIsSubnormal => Range::new(above(0.0, format), below(least_normal, format)),
        _ => Range::NEGATIVE,
    }
}

/// The values of `a` for which a test of the class has the result `holds`.
pub(super) fn classify(op: Op, holds: bool, a: Range, format: Format) -> Range {
    let members = class(op, format);
    match (op, holds) {
        (Op::FpIsNan | Op::FpIsNegative, true) => a.meet(members),
        (Op::FpIsNan, false) => a.with_nan(false),
        (Op::FpIsNegative, false) => a.meet(Range::POSITIVE.with_nan(true)),
        (_, true) => a.with_magnitude(members),
        (_, false) => {
            let (mut others, nan) = (Range::EMPTY, a.meet(Range::NAN));
            if members.low > 0.0 {
                others = a.with_magnitude(Range::new(0.0, below(members.low, format).abs()));
            }
            if members.high < INFINITY {
                others = others
                    .join(a.with_magnitude(Range::new(above(members.high, format), INFINITY)));
            }
            others.join(nan)
        }
    }
}

/// The values of `a` and `b` for which `=`, `fp.eq`, `fp.leq` or `fp.lt` has the result `holds`.
pub(super) fn compare(op: Op, holds: bool, [a, b]: [Range; 2], format: Format) -> [Range; 2] {
    let ordered = |[a, b]: [Range; 2], is_strict: bool| {
        let is_possible = a.has_numbers()
            && b.has_numbers()
            && if is_strict { a.low < b.high } else { a.low <= b.high };
        match (is_possible, is_strict) {
            (false, _) => [Range::EMPTY; 2],
            (_, true) => [
                a.meet(Range::between(-INFINITY, below(b.high, format))),
                b.meet(Range::between(above(a.low, format), INFINITY)),
            ],
            (_, false) => {
                [a.meet(Range::between(-INFINITY, b.high)), b.meet(Range::between(a.low, INFINITY))]
            }
        }
    };
    let turned = |is_strict| {
        let [b, a] = ordered([b, a], is_strict);
        [a, b]
    };
    let [x, y] = match (op, holds) {
        (Op::Eq, true) => return [a.meet(b); 2],
        (Op::Eq, false) if a.is_point() && a == b => return [Range::EMPTY; 2],
        (Op::Eq, false) => return [a, b],
        (Op::FpEq, true) => return ordered(turned(false), false),
        (_, true) => return ordered([a, b], op == Op::FpLt),
        (Op::FpEq, false) => {
            let ([u, v], [x, y]) = (ordered([a, b], true), turned(true));
            [u.join(x), v.join(y)]
        }
        (_, false) => turned(op == Op::FpLe),
    };
    // A comparison with NaN fails, whatever the other side is.
    let side = |own: Range, other: Range, numbers: Range| match other.has_nan {
        true => own,
        false => numbers.with_nan(own.has_nan),
    };
    [side(a, b, x), side(b, a, y)]
}
