//! What the floating-point operators mean.
//!
//! The standard leaves some results open: the lesser or greater of two different zeros, and a value
//! that has no counterpart as a real or in a bit-vector. A model chooses those, as functions of the
//! arguments.

use super::Value;
use crate::base::{Budget, Stop};
use crate::num::{Float, Format, Real, Rounding};
use crate::term::Op;
use std::cmp::Ordering::{Equal, Greater, Less};

/// How often the interval of an irrational number is halved before its ends are rounded again.
const BISECTIONS_PER_LOOK: usize = 32;

fn target(op: Op) -> Option<Format> {
    op.target_format().and_then(|(e, p)| Format::new(e, p))
}

/// `op` on its operands, which do not include the mode. `None` if the result is open, and unknown if it
/// is a real number too long to write out.
pub fn apply(op: Op, mode: Rounding, operands: &[Value]) -> Option<Value> {
    let rounded = |number| Some(Float::from_rational(target(op)?, &number, mode));
    Some(Value::Float(match (op, operands) {
        (_, [Value::Float(a)]) => return unary(op, mode, a),
        (_, [Value::Float(a), Value::Float(b)]) => return binary(op, mode, a, b),
        (Op::FpFma, [Value::Float(a), Value::Float(b), Value::Float(c)]) => a.mul_add(b, c, mode),
        (Op::Fp, [Value::Bits(sign), Value::Bits(exponent), Value::Bits(fraction)]) => {
            let format = Format::new(exponent.width(), fraction.width() + 1)?;
            Float::from_bits(format, &sign.concat(exponent).concat(fraction))
        }
        (Op::FpFromBits(..), [Value::Bits(bits)]) => Float::from_bits(target(op)?, bits),
        (Op::FpFromSbv(..), [Value::Bits(bits)]) => rounded(bits.signed().into())?,
        (Op::FpFromUbv(..), [Value::Bits(bits)]) => rounded(bits.unsigned().into())?,
        (Op::FpFromReal(..), [Value::Number(number)]) => rounded(number.clone())?,
        _ => return None,
    }))
}

fn unary(op: Op, mode: Rounding, a: &Float) -> Option<Value> {
    Some(match op {
        Op::FpAbs => Value::Float(a.abs()),
        Op::FpNeg => Value::Float(a.neg()),
        Op::FpSqrt => Value::Float(a.sqrt(mode)),
        Op::FpRoundToIntegral => Value::Float(a.round_to_integral(mode)),
        Op::FpConvert(..) => Value::Float(a.convert(target(op)?, mode)),
        Op::FpToReal if a.is_finite() => a.to_rational().map_or(Value::Unknown, Value::Number),
        Op::FpToBits if !a.is_nan() => Value::Bits(a.to_bits()),
        Op::FpToUbv(width) => Value::Bits(a.to_word(width, false, mode)?),
        Op::FpToSbv(width) => Value::Bits(a.to_word(width, true, mode)?),
        Op::FpIsNormal => Value::Bool(a.is_normal()),
        Op::FpIsSubnormal => Value::Bool(a.is_subnormal()),
        Op::FpIsZero => Value::Bool(a.is_zero()),
        Op::FpIsInfinite => Value::Bool(a.is_infinite()),
        Op::FpIsNan => Value::Bool(a.is_nan()),
        Op::FpIsNegative => Value::Bool(a.is_negative()),
        Op::FpIsPositive => Value::Bool(!a.is_negative() && !a.is_nan()),
        _ => return None,
    })
}

fn binary(op: Op, mode: Rounding, a: &Float, b: &Float) -> Option<Value> {
    let is = |orders: &[_]| Value::Bool(a.compare(b).is_some_and(|own| orders.contains(&own)));
    Some(match op {
        Op::FpAdd => Value::Float(a.add(b, mode)),
        Op::FpSub => Value::Float(a.add(&b.neg(), mode)),
        Op::FpMul => Value::Float(a.mul(b, mode)),
        Op::FpDiv => Value::Float(a.div(b, mode)),
        Op::FpRem => Value::Float(a.rem(b)),
        Op::FpMin | Op::FpMax => Value::Float(Float::clone(match a.compare(b) {
            None if a.is_nan() => b,
            Some(Equal) if a != b => return None,
            Some(order) if order.is_gt() == (op == Op::FpMin) => b,
            _ => a,
        })),
        Op::FpLe => is(&[Less, Equal]),
        Op::FpLt => is(&[Less]),
        Op::FpGe => is(&[Greater, Equal]),
        Op::FpGt => is(&[Greater]),
        Op::FpEq => is(&[Equal]),
        _ => return None,
    })
}

/// Narrows the interval of the number until both ends round alike. They will, since every boundary
/// between floats is rational.
pub(super) fn round_irrational(
    op: Op,
    mode: Rounding,
    number: &Real,
    budget: &Budget,
) -> Result<Option<Value>, Stop> {
    loop {
        let [low, high] = number.range().map(|end| apply(op, mode, &[Value::Number(end)]));
        if low == high {
            return Ok(low);
        }
        number.refine(BISECTIONS_PER_LOOK, budget)?;
    }
}

/// A rough estimate of the work of `op` on values of this format.
pub fn cost(op: Op, format: Format) -> usize {
    let words = 2 + format.precision() as usize / 64;
    match op {
        Op::FpRem => words * words * format.exponent_width() as usize,
        _ if op.takes_mode() => words * words,
        _ => words / 2,
    }
}
