//! The floating-point values and rounding modes of the public interface.

use crate::num::{self, Bits, Format, Rounding};
use num_bigint::BigUint;
use std::fmt;

/// A floating-point number of any format. Equality is that of SMT-LIB's `=`: the two zeros differ, and
/// there is one NaN, which equals itself.
///
/// ```
/// # use tollens::Float;
/// let tenth = Float::from(0.1f32);
/// assert_eq!((tenth.exponent_width(), tenth.precision()), (8, 24));
/// assert_eq!(tenth.to_bits(), 0.1f32.to_bits().into());
/// assert_eq!((tenth.to_f64() as f32, tenth.to_string()), (0.1, "0.1".into()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Float(pub(super) num::Float);

impl Float {
    /// The number of bits of the exponent.
    pub fn exponent_width(&self) -> u32 {
        self.0.format().exponent_width()
    }

    /// The number of bits of the significand, with the hidden one.
    pub fn precision(&self) -> u32 {
        self.0.format().precision()
    }

    /// The encoding of IEEE 754. NaN is positive and quiet.
    pub fn to_bits(&self) -> BigUint {
        BigUint::from_bytes_le(&self.0.to_bits().unsigned().to_big().to_le_bytes())
    }

    /// The nearest `f64`, which is exact unless the format is wider.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }
}

impl From<f32> for Float {
    fn from(value: f32) -> Self {
        Self(num::Float::from_bits(Format::SINGLE, &Bits::from_u64(32, value.to_bits().into())))
    }
}

impl From<f64> for Float {
    fn from(value: f64) -> Self {
        Self(num::Float::from_f64(value))
    }
}

/// A short decimal that rounds to the value. Beyond the range of binary128, the nearest `f64`.
impl fmt::Display for Float {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&self.0.to_decimal().unwrap_or_else(|| self.to_f64().to_string()))
    }
}

/// How an inexact result is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RoundingMode {
    /// `RNE`: to the nearest, and in a tie to the even one.
    NearestEven,
    /// `RNA`: to the nearest, and in a tie away from zero.
    NearestAway,
    /// `RTP`
    TowardPositive,
    /// `RTN`
    TowardNegative,
    /// `RTZ`
    TowardZero,
}

impl RoundingMode {
    pub(super) fn inner(self) -> Rounding {
        Rounding::ALL[self as usize]
    }

    pub(super) fn of(mode: Rounding) -> Self {
        use RoundingMode::*;
        [NearestEven, NearestAway, TowardPositive, TowardNegative, TowardZero][mode as usize]
    }
}
