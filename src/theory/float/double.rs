//! Floats as `f64`, for the searches that must be fast. This covers the formats that binary64 includes.
//!
//! Results are those of [`Float`], but the hardware computes the common ones. Rust promises that it
//! follows IEEE 754.

use crate::num::{Float, Format, Rounding};
use crate::term::Op;

pub(super) fn covers(format: Format) -> bool {
    Format::DOUBLE.includes(format)
}

pub(super) fn to_float(value: f64, format: Format, mode: Rounding) -> Float {
    Float::from_f64(value).convert(format, mode)
}

/// Any `f64`, rounded to the format.
#[inline]
pub(super) fn round(value: f64, format: Format, mode: Rounding) -> f64 {
    let single = value as f32;
    f64::from(match (format, mode) {
        (Format::DOUBLE, _) => return value,
        (Format::SINGLE, Rounding::Up) if f64::from(single) < value => single.next_up(),
        (Format::SINGLE, Rounding::Down) if f64::from(single) > value => single.next_down(),
        (Format::SINGLE, Rounding::NearestEven | Rounding::Up | Rounding::Down) => single,
        _ => return to_float(value, format, mode).to_f64(),
    })
}

/// The least value of the format that compares as greater. Infinity stays.
#[inline]
pub(super) fn above(value: f64, format: Format) -> f64 {
    round(value.next_up(), format, Rounding::Up)
}

#[inline]
pub(super) fn below(value: f64, format: Format) -> f64 {
    -above(-value, format)
}

/// The position among all `f64` but NaN, where −0 is at −1.
#[inline]
pub(super) fn rank(value: f64) -> i64 {
    let magnitude = value.abs().to_bits() as i64;
    if value.is_sign_negative() { -1 - magnitude } else { magnitude }
}

/// Undoes [`rank`], and stops at the infinities.
pub(super) fn unrank(rank: i64) -> f64 {
    let magnitude = (if rank < 0 { -1 - rank } else { rank }) as u64;
    f64::from_bits(magnitude.min(f64::INFINITY.to_bits())).copysign(rank as f64)
}

/// Whether [`compute`] takes this operator.
pub(super) fn computes(op: Op) -> bool {
    use Op::*;
    matches!(op, FpAdd | FpMul | FpDiv | FpSqrt | FpRoundToIntegral | FpConvert(..))
}

/// `op` with a result in `format`. An operator with one operand ignores `b`.
#[inline]
pub(super) fn compute(op: Op, format: Format, mode: Rounding, a: f64, b: f64) -> f64 {
    let nearest = match op {
        Op::FpAdd => a + b,
        Op::FpMul => a * b,
        Op::FpDiv => a / b,
        Op::FpSqrt => a.sqrt(),
        Op::FpRoundToIntegral => a.round_ties_even(),
        _ => return round(a, format, mode),
    };
    // Rounding twice does no harm here, since binary64 has over twice the digits of binary32.
    if mode == Rounding::NearestEven && matches!(format, Format::DOUBLE | Format::SINGLE) {
        return round(nearest, format, mode);
    }
    let [a, b] = [a, b].map(|operand| to_float(operand, format, mode));
    let result = match op {
        Op::FpAdd => a.add(&b, mode),
        Op::FpMul => a.mul(&b, mode),
        Op::FpDiv => a.div(&b, mode),
        Op::FpSqrt => a.sqrt(mode),
        _ => a.round_to_integral(mode),
    };
    result.to_f64()
}

/// A rough estimate of the work of [`compute`].
pub(super) fn cost(format: Format, mode: Option<Rounding>) -> usize {
    const IN_SOFTWARE: usize = 12;
    let is_native = matches!(format, Format::DOUBLE | Format::SINGLE);
    if is_native && mode == Some(Rounding::NearestEven) { 1 } else { IN_SOFTWARE }
}
