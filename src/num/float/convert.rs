//! Conversions between formats, and to and from other kinds of number.

use super::arithmetic::rounded_quotient;
use super::round::Exact;
use super::{Float, Format, Rounding};
use crate::num::{Bits, Integer, Rational};
use dashu::base::UnsignedAbs;
use dashu::integer::IBig;

/// A value whose exponent is further from zero than this is not written out as a fraction. Every value
/// of binary256 is within it.
const MAX_SPELLED_EXPONENT: i64 = 1 << 19;
/// The same for decimal digits, which take longer to find. Every value of binary128 is within it.
const MAX_DECIMAL_EXPONENT: i64 = 1 << 15;
/// Decimals are written without an exponent from the first of these powers of ten up to the second.
const PLAIN_DECIMALS: std::ops::Range<i64> = -4..16;

fn exact(value: &Integer) -> Exact {
    let significand = value.to_big().into_owned().unsigned_abs();
    Exact { is_negative: value.is_negative(), significand, exponent: 0 }
}

fn power_of_ten(exponent: i64) -> Rational {
    let power = Rational::from(Integer::from(IBig::from(10).pow(exponent.unsigned_abs() as usize)));
    if exponent < 0 { Rational::ONE / &power } else { power }
}

impl Float {
    pub fn convert(&self, format: Format, mode: Rounding) -> Self {
        if self.is_finite() {
            Exact::of(self).round(format, mode)
        } else if self.is_nan() {
            Self::nan(format)
        } else {
            Self::infinity(format, self.is_negative)
        }
    }

    /// Zero gives +0.
    pub fn from_rational(format: Format, value: &Rational, mode: Rounding) -> Self {
        rounded_quotient(&exact(&value.numerator()), &exact(&value.denominator()), format, mode)
    }

    /// `None` unless the value is finite, and its exponent is moderate.
    pub fn to_rational(&self) -> Option<Rational> {
        if self.is_zero() {
            return Some(Rational::ZERO);
        }
        let Exact { is_negative, significand, exponent } = Exact::of(self);
        if !self.is_finite() || exponent.abs() > MAX_SPELLED_EXPONENT {
            return None;
        }
        let digits = Integer::from(IBig::from(significand));
        let digits = if is_negative { -&digits } else { digits };
        let scale = Integer::power_of_two(exponent.unsigned_abs() as u32);
        Some(if exponent < 0 { Rational::new(&digits, &scale) } else { (digits * &scale).into() })
    }

    /// The value rounded to an integer, if that is one of this width.
    pub fn to_word(&self, width: u32, is_signed: bool, mode: Rounding) -> Option<Bits> {
        let exact = Exact::of(self);
        if !self.is_finite() || exact.top() >= width.into() {
            return None;
        }
        let magnitude = Integer::from(IBig::from(exact.in_units(0, mode)));
        let integer = if self.is_negative { -&magnitude } else { magnitude };
        let word = Bits::from_integer(width, &integer);
        (integer == if is_signed { word.signed() } else { word.unsigned() }).then_some(word)
    }

    pub fn from_f64(value: f64) -> Self {
        Self::from_bits(Format::DOUBLE, &Bits::from_u64(64, value.to_bits()))
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        let double = self.convert(Format::DOUBLE, Rounding::NearestEven);
        let magnitude = f64::from_bits(u64::try_from(&double.magnitude).unwrap_or(0));
        if double.is_negative { -magnitude } else { magnitude }
    }

    /// The nearest decimal of the fewest digits that rounds to this value, such as `0.1` or `-1.5e300`.
    /// `None` unless the value is finite, and its exponent is moderate.
    pub fn to_decimal(&self) -> Option<String> {
        let (sign, top) = (if self.is_negative { "-" } else { "" }, Exact::of(self).top());
        if self.is_zero() {
            return Some(format!("{sign}0.0"));
        }
        let value = self.abs().to_rational().filter(|_| top.abs() < MAX_DECIMAL_EXPONENT)?;
        // The place of the last digit starts above that of the first.
        let mut place = (top as f64 * std::f64::consts::LOG10_2) as i64 + 2;
        let digits = loop {
            place -= 1;
            let unit = power_of_ten(place);
            let digits = (&value / &unit).round();
            let near = Self::from_rational(self.format, &(&digits * &unit), Rounding::NearestEven);
            if near == self.abs() {
                break digits.to_string();
            }
        };
        let exponent = place + digits.len() as i64 - 1;
        let (point, suffix) = match PLAIN_DECIMALS.contains(&exponent) {
            true => (exponent + 1, String::new()),
            false => (1, format!("e{exponent}")),
        };
        let (zeros, point) = ("0".repeat((1 - point).max(0) as usize), point.max(1) as usize);
        let padded = format!("{:0<1$}", zeros + digits.trim_end_matches('0'), point + 1);
        Some(format!("{sign}{}.{}{suffix}", &padded[..point], &padded[point..]))
    }
}
