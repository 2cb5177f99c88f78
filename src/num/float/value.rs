//! Floating-point values: their encoding, classes and order.
//!
//! Invariant: there is one NaN. It is positive, and of its fraction only the highest bit is set.

use super::Format;
use crate::num::{Bits, Integer};
use dashu::base::{BitTest, UnsignedAbs};
use dashu::integer::{IBig, UBig};
use std::cmp::Ordering;

/// Equality is that of SMT-LIB's `=`: the zeros differ, and NaN equals itself. The derived order means
/// nothing; [`Float::compare`] is the numeric one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Float {
    pub(super) format: Format,
    pub(super) is_negative: bool,
    /// The biased exponent, followed by the fraction. As a number, it grows with the absolute value.
    pub(super) magnitude: UBig,
}

/// The magnitude of infinity.
pub(super) fn infinite_magnitude(format: Format) -> UBig {
    UBig::from((1u64 << format.exponent_width()) - 1) << (format.precision() as usize - 1)
}

/// Making values.
impl Float {
    pub fn zero(format: Format, is_negative: bool) -> Self {
        Self { format, is_negative, magnitude: UBig::ZERO }
    }

    pub fn one(format: Format) -> Self {
        let magnitude = UBig::from(format.bias() as u64) << (format.precision() as usize - 1);
        Self { format, is_negative: false, magnitude }
    }

    pub fn infinity(format: Format, is_negative: bool) -> Self {
        Self { format, is_negative, magnitude: infinite_magnitude(format) }
    }

    /// The finite value of greatest magnitude.
    pub fn largest(format: Format, is_negative: bool) -> Self {
        Self { format, is_negative, magnitude: infinite_magnitude(format) - UBig::ONE }
    }

    pub fn nan(format: Format) -> Self {
        let mut magnitude = infinite_magnitude(format);
        magnitude.set_bit(format.precision() as usize - 2);
        Self { format, is_negative: false, magnitude }
    }

    pub(super) fn new(format: Format, is_negative: bool, magnitude: UBig) -> Self {
        if magnitude > infinite_magnitude(format) {
            return Self::nan(format);
        }
        Self { format, is_negative, magnitude }
    }

    /// The value of an interchange encoding, which has the width of `format`.
    pub fn from_bits(format: Format, bits: &Bits) -> Self {
        let mut magnitude = bits.as_big().clone();
        magnitude.clear_high_bits(format.width() as usize - 1);
        Self::new(format, bits.is_negative(), magnitude)
    }

    pub fn to_bits(&self) -> Bits {
        let (width, mut bits) = (self.format.width(), self.magnitude.clone());
        if self.is_negative {
            bits.set_bit(width as usize - 1);
        }
        Bits::wrapping(width, bits)
    }

    /// Each number below the size of the format gives another value, from the zeros outwards.
    pub fn nth(format: Format, n: u64) -> Self {
        Self::new(format, n % 2 == 1, (n / 2).into())
    }
}

/// Classes and order.
impl Float {
    pub fn format(&self) -> Format {
        self.format
    }

    /// True of −0, and false of NaN.
    pub fn is_negative(&self) -> bool {
        self.is_negative
    }

    pub(super) fn biased_exponent(&self) -> i64 {
        i64::try_from(&self.magnitude >> (self.format.precision() as usize - 1)).unwrap_or(0)
    }

    pub fn is_finite(&self) -> bool {
        self.biased_exponent() <= 2 * self.format.bias()
    }

    pub fn is_nan(&self) -> bool {
        !self.is_finite() && self.magnitude.bit(self.format.precision() as usize - 2)
    }

    pub fn is_infinite(&self) -> bool {
        !self.is_finite() && !self.is_nan()
    }

    pub fn is_zero(&self) -> bool {
        self.magnitude.is_zero()
    }

    pub fn is_normal(&self) -> bool {
        self.is_finite() && self.biased_exponent() > 0
    }

    pub fn is_subnormal(&self) -> bool {
        !self.is_zero() && self.biased_exponent() == 0
    }

    pub fn with_sign(&self, is_negative: bool) -> Self {
        Self { is_negative: is_negative && !self.is_nan(), ..self.clone() }
    }

    pub fn neg(&self) -> Self {
        self.with_sign(!self.is_negative)
    }

    pub fn abs(&self) -> Self {
        self.with_sign(false)
    }

    /// The order of two values of one format, in which the zeros are equal. `None` if one is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.is_nan() || other.is_nan() {
            return None;
        }
        Some(match (self.is_negative, other.is_negative) {
            _ if self.is_zero() && other.is_zero() => Ordering::Equal,
            (false, false) => self.magnitude.cmp(&other.magnitude),
            (true, true) => other.magnitude.cmp(&self.magnitude),
            (own, others) => others.cmp(&own),
        })
    }

    /// The value this many places further up, where −0 is one place below +0. It stops at the
    /// infinities, and NaN stays.
    pub fn stepped(&self, places: &Integer) -> Self {
        if self.is_nan() {
            return self.clone();
        }
        let fold = |rank: IBig, is_negative| if is_negative { -rank - IBig::ONE } else { rank };
        let rank = fold(self.magnitude.clone().into(), self.is_negative) + places.to_big().as_ref();
        let is_negative = rank < IBig::ZERO;
        let magnitude = fold(rank, is_negative).unsigned_abs().min(infinite_magnitude(self.format));
        Self { format: self.format, is_negative, magnitude }
    }
}
