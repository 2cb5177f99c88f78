//! The arithmetic operations. Operands have one format.
//!
//! No intermediate number is much longer than the significands, however far apart the exponents are.

use super::round::Exact;
use super::{Float, Format, Rounding};
use dashu::base::{BitTest, DivRem, SquareRootRem};
use dashu::integer::UBig;

fn product(a: &Float, b: &Float) -> Exact {
    let (a, b) = (Exact::of(a), Exact::of(b));
    Exact {
        is_negative: a.is_negative != b.is_negative,
        significand: a.significand * b.significand,
        exponent: a.exponent + b.exponent,
    }
}

fn rounded_sum(a: Exact, b: Exact, format: Format, mode: Rounding) -> Float {
    let size = |x: &Exact| (!x.significand.is_zero()).then(|| x.top());
    let (large, mut small) = if size(&a) < size(&b) { (b, a) } else { (a, b) };
    // All numbers this far below the larger operand round alike.
    let negligible = large.exponent - i64::from(format.precision()) - 3;
    if small.significand.is_zero() {
        small.exponent = large.exponent;
    } else if small.top() < negligible {
        (small.significand, small.exponent) = (UBig::ONE, negligible);
    }
    let exponent = large.exponent.min(small.exponent);
    let [x, y] = [&large, &small].map(|own| own.in_units(exponent, mode));
    let (is_negative, significand) = match x.cmp(&y) {
        _ if large.is_negative == small.is_negative => (large.is_negative, x + y),
        std::cmp::Ordering::Greater => (large.is_negative, x - y),
        std::cmp::Ordering::Less => (small.is_negative, y - x),
        std::cmp::Ordering::Equal => (mode == Rounding::Down, UBig::ZERO),
    };
    Exact { is_negative, significand, exponent }.round(format, mode)
}

/// The divisor is not zero.
pub(super) fn rounded_quotient(a: &Exact, b: &Exact, format: Format, mode: Rounding) -> Float {
    let wanted = format.precision() as usize + 2 + b.significand.bit_len();
    let shift = wanted.saturating_sub(a.significand.bit_len());
    let (significand, rest) = (&a.significand << shift).div_rem(&b.significand);
    let exponent = a.exponent - b.exponent - shift as i64;
    Exact { is_negative: a.is_negative != b.is_negative, significand, exponent }
        .with_sticky(!rest.is_zero())
        .round(format, mode)
}

/// `2^exponent mod modulus`, by repeated squaring.
fn power_of_two(exponent: u64, modulus: &UBig) -> UBig {
    let square = |power: UBig, at| (power.sqr() << ((exponent >> at) & 1) as usize) % modulus;
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(UBig::ONE, square)
}

impl Float {
    pub fn add(&self, other: &Self, mode: Rounding) -> Self {
        match (self.is_finite(), other.is_finite()) {
            (true, true) => rounded_sum(Exact::of(self), Exact::of(other), self.format, mode),
            (true, false) => other.clone(),
            (false, false) if self != other => Self::nan(self.format),
            (false, _) => self.clone(),
        }
    }

    pub fn mul(&self, other: &Self, mode: Rounding) -> Self {
        if self.is_finite() && other.is_finite() {
            product(self, other).round(self.format, mode)
        } else if [self, other].iter().any(|factor| factor.is_nan() || factor.is_zero()) {
            Self::nan(self.format)
        } else {
            Self::infinity(self.format, self.is_negative != other.is_negative)
        }
    }

    /// `self · factor + addend`
    pub fn mul_add(&self, factor: &Self, addend: &Self, mode: Rounding) -> Self {
        if !self.is_finite() || !factor.is_finite() {
            self.mul(factor, mode).add(addend, mode)
        } else if addend.is_finite() {
            rounded_sum(product(self, factor), Exact::of(addend), self.format, mode)
        } else {
            addend.clone()
        }
    }

    pub fn div(&self, divisor: &Self, mode: Rounding) -> Self {
        let (format, is_negative) = (self.format, self.is_negative != divisor.is_negative);
        let is_infinite = self.is_infinite() || divisor.is_zero();
        let is_zero = self.is_zero() || divisor.is_infinite();
        if self.is_nan() || divisor.is_nan() || (is_infinite && is_zero) {
            Self::nan(format)
        } else if is_infinite {
            Self::infinity(format, is_negative)
        } else if is_zero {
            Self::zero(format, is_negative)
        } else {
            rounded_quotient(&Exact::of(self), &Exact::of(divisor), format, mode)
        }
    }

    pub fn sqrt(&self, mode: Rounding) -> Self {
        if self.is_negative && !self.is_zero() {
            return Self::nan(self.format);
        } else if self.is_zero() || !self.is_finite() {
            return self.clone();
        }
        let square = Exact::of(self);
        let exponent = square.exponent.div_euclid(2) - i64::from(self.format.precision()) - 1;
        let (significand, rest) = square.in_units(2 * exponent, mode).sqrt_rem();
        Exact { is_negative: false, significand, exponent }
            .with_sticky(!rest.is_zero())
            .round(self.format, mode)
    }

    /// `self − n · divisor`, where `n` is the integer nearest to their quotient, and even in a tie.
    pub fn rem(&self, divisor: &Self) -> Self {
        if !self.is_finite() || divisor.is_nan() || divisor.is_zero() {
            return Self::nan(self.format);
        } else if divisor.is_infinite() || self.is_zero() {
            return self.clone();
        }
        let (a, b, mode) = (Exact::of(self), Exact::of(divisor), Rounding::NearestEven);
        if a.top() < b.top() - 1 {
            return self.clone();
        }
        let exponent = a.exponent.min(b.exponent);
        let unit = b.in_units(exponent, mode);
        // The remainder by twice the divisor also tells whether the quotient is odd.
        let double = &unit << 1;
        let rest = a.significand * power_of_two((a.exponent - exponent) as u64, &double) % double;
        let is_odd = rest >= unit;
        let rest = if is_odd { rest - &unit } else { rest };
        let goes_up = (&rest << 1) + UBig::from(is_odd) > unit;
        let significand = if goes_up { unit - rest } else { rest };
        Exact { is_negative: self.is_negative != goes_up, significand, exponent }
            .round(self.format, mode)
    }

    pub fn round_to_integral(&self, mode: Rounding) -> Self {
        let exact = Exact::of(self);
        if !self.is_finite() || exact.exponent >= 0 {
            return self.clone();
        }
        Exact { significand: exact.in_units(0, mode), exponent: 0, ..exact }
            .round(self.format, mode)
    }
}
