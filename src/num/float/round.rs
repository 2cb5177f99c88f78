//! The rounding modes, and rounding an exact binary fraction to a format.

use super::{Float, Format};
use dashu::base::BitTest;
use dashu::integer::UBig;

/// In the order of the constructors of the sort `RoundingMode`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Rounding {
    NearestEven,
    NearestAway,
    Up,
    Down,
    TowardZero,
}

impl Rounding {
    pub const ALL: [Self; 5] =
        [Self::NearestEven, Self::NearestAway, Self::Up, Self::Down, Self::TowardZero];

    pub fn is_to_nearest(self) -> bool {
        matches!(self, Self::NearestEven | Self::NearestAway)
    }

    /// Whether every inexact number of this sign is rounded away from zero.
    pub fn is_outward(self, is_negative: bool) -> bool {
        self == if is_negative { Self::Down } else { Self::Up }
    }
}

/// `±significand · 2^exponent`
#[derive(Clone)]
pub(super) struct Exact {
    pub is_negative: bool,
    pub significand: UBig,
    pub exponent: i64,
}

impl Exact {
    /// Of a finite value.
    pub fn of(value: &Float) -> Self {
        let (stored, biased) = (value.format.precision() as usize - 1, value.biased_exponent());
        let mut significand = value.magnitude.clone();
        significand.clear_high_bits(stored);
        if biased > 0 {
            significand.set_bit(stored);
        }
        let exponent = biased.max(1) - value.format.bias() - stored as i64;
        Self { is_negative: value.is_negative, significand, exponent }
    }

    /// The exponent of the highest bit.
    pub fn top(&self) -> i64 {
        self.exponent + self.significand.bit_len() as i64 - 1
    }

    /// Adds a *sticky* bit at the end, which stands for whatever was cut off below it. That rounds like
    /// the true number, if the significand is longer than the precision.
    pub fn with_sticky(self, is_inexact: bool) -> Self {
        let significand = (self.significand << 1) | UBig::from(is_inexact);
        Self { significand, exponent: self.exponent - 1, ..self }
    }

    /// The magnitude, rounded to a whole number of times `2^unit`.
    pub fn in_units(&self, unit: i64, mode: Rounding) -> UBig {
        let Some(zeros) = self.significand.trailing_zeros() else { return UBig::ZERO };
        if unit <= self.exponent {
            return &self.significand << (self.exponent - unit) as usize;
        }
        let dropped = (unit - self.exponent).min(self.significand.bit_len() as i64 + 1) as usize;
        let kept = &self.significand >> dropped;
        let (has_half, has_more) = (self.significand.bit(dropped - 1), zeros < dropped - 1);
        let goes_up = match mode {
            Rounding::NearestEven => has_half && (has_more || kept.bit(0)),
            Rounding::NearestAway => has_half,
            _ => mode.is_outward(self.is_negative) && (has_half || has_more),
        };
        kept + UBig::from(goes_up)
    }

    pub fn round(&self, format: Format, mode: Rounding) -> Float {
        let (is_negative, stored) = (self.is_negative, format.precision() as usize - 1);
        if self.significand.is_zero() {
            return Float::zero(format, is_negative);
        }
        let top = self.top().max(format.min_exponent());
        if top > format.bias() && (mode.is_to_nearest() || mode.is_outward(is_negative)) {
            return Float::infinity(format, is_negative);
        } else if top > format.bias() {
            return Float::largest(format, is_negative);
        }
        // The hidden bit adds one to the exponent, and a carry out of the significand another.
        let base = UBig::from((top - format.min_exponent()) as u64) << stored;
        Float { format, is_negative, magnitude: base + self.in_units(top - stored as i64, mode) }
    }
}
