//! What the operators on Booleans, numbers and bit-vectors mean, as the standard defines them.

use super::{Value, floats};
use crate::base::{Budget, Stop};
use crate::num::{Bits, Integer, Rational, Rounding, cost};
use crate::term::{Op, TheoryId};
use smallvec::SmallVec;

/// `op` on canonical values. `None` if the standard leaves the result open (division by zero), or
/// if `op` is not about these sorts, or takes a rounding mode.
pub fn apply(op: Op, args: &[Value]) -> Option<Value> {
    match (op, args) {
        _ if op.info().owner == TheoryId::Floats && !op.takes_mode() => {
            floats::apply(op, Rounding::NearestEven, args)
        }
        (_, [a, b]) => apply_to_pair(op, a, b),
        (Op::Distinct, _) => {
            let mut sorted: Vec<&Value> = args.iter().collect();
            sorted.sort_unstable();
            Some(Value::Bool(sorted.windows(2).all(|pair| pair[0] != pair[1])))
        }
        (_, [Value::Bool(_), ..]) => connective(op, args).map(Value::Bool),
        (Op::Add | Op::Mul | Op::Concat, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |left, right| binary(op, &left, right))
        }
        (_, [Value::Number(a)]) => unary_number(op, a),
        (_, [Value::Bits(a)]) => unary_bits(op, a),
        _ => None,
    }
}

/// [`apply`] on two arguments, which need not lie side by side.
#[inline]
pub fn apply_to_pair(op: Op, a: &Value, b: &Value) -> Option<Value> {
    match (op, a) {
        (Op::Eq, _) => Some(Value::Bool(a == b)),
        (Op::Distinct, _) => Some(Value::Bool(a != b)),
        (_, Value::Bool(_)) => connective(op, &[a.clone(), b.clone()]).map(Value::Bool),
        _ => binary(op, a, b),
    }
}

/// Pays for `op` on those of its arguments that are `numbers`.
#[inline]
pub fn pay<'a>(
    op: Op,
    numbers: impl Iterator<Item = &'a Rational> + Clone,
    budget: &Budget,
) -> Result<(), Stop> {
    let words = numbers.clone().map(|number| number.words() - 1).sum();
    match op {
        Op::Mul | Op::Div => budget.spend_on_product(words),
        Op::Add | Op::Sub => cost::pay_for_sum(numbers, budget).and_then(|_| budget.spend(words)),
        _ => budget.spend(words),
    }
}

/// [`apply`], once it is paid for. `None` also if an argument is unknown, irrational or composite.
#[inline]
pub(super) fn operate<'a>(
    op: Op,
    mut args: impl ExactSizeIterator<Item = &'a Value> + Clone,
    budget: &Budget,
) -> Result<Option<Value>, Stop> {
    let mut words = 0;
    for arg in args.clone() {
        words += match arg {
            Value::Bool(_) | Value::Element(..) => 0,
            Value::Number(number) => number.words() - 1,
            Value::Bits(bits) => bits.width() as usize / 64,
            _ => return Ok(None),
        };
    }
    if words > 0 {
        let numbers = args
            .clone()
            .filter_map(|arg| if let Value::Number(number) = arg { Some(number) } else { None });
        pay(op, numbers, budget)?;
        budget.spend(words)?;
    }
    Ok(match args.len() {
        2 => args.next().zip(args.next()).and_then(|(a, b)| apply_to_pair(op, a, b)),
        _ => apply(op, &args.cloned().collect::<SmallVec<[_; 3]>>()),
    })
}

fn connective(op: Op, args: &[Value]) -> Option<bool> {
    let holds = |value: &Value| *value == Value::Bool(true);
    Some(match (op, args) {
        (Op::Not, [a]) => !holds(a),
        (Op::And, _) => args.iter().all(holds),
        (Op::Or, _) => args.iter().any(holds),
        (Op::Xor, [a, b]) => a != b,
        (Op::Implies, [a, b]) => !holds(a) || holds(b),
        _ => return None,
    })
}

fn binary(op: Op, a: &Value, b: &Value) -> Option<Value> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => binary_number(op, a, b),
        (Value::Bits(a), Value::Bits(b)) if op.is_bitvec_predicate() => {
            bits_predicate(op, a, b).map(Value::Bool)
        }
        (Value::Bits(a), Value::Bits(b)) => binary_bits(op, a, b).map(Value::Bits),
        _ => None,
    }
}

fn unary_number(op: Op, a: &Rational) -> Option<Value> {
    Some(match op {
        Op::Neg => Value::Number(-a),
        Op::Abs => Value::Number(a.abs()),
        Op::ToReal => Value::Number(a.clone()),
        Op::ToInt => Value::Number(a.floor()),
        Op::IsInt => Value::Bool(a.is_integer()),
        Op::IntToBv(width) => Value::Bits(Bits::from_integer(width, &a.numerator())),
        _ => return None,
    })
}

fn binary_number(op: Op, a: &Rational, b: &Rational) -> Option<Value> {
    Some(match op {
        Op::Add => Value::Number(a + b),
        Op::Sub => Value::Number(a - b),
        Op::Mul => Value::Number(a * b),
        Op::Div | Op::IntDiv | Op::Mod if b.is_zero() => return None,
        Op::Div => Value::Number(a / b),
        Op::IntDiv => Value::Number(a.numerator().div_euclid(&b.numerator()).into()),
        Op::Mod => Value::Number(a.numerator().rem_euclid(&b.numerator()).into()),
        #[cfg(test)]
        Op::Gcd => Value::Number(a.numerator().gcd(&b.numerator()).into()),
        Op::Le => Value::Bool(a <= b),
        Op::Lt => Value::Bool(a < b),
        Op::Ge => Value::Bool(a >= b),
        Op::Gt => Value::Bool(a > b),
        _ => return None,
    })
}

fn unary_bits(op: Op, a: &Bits) -> Option<Value> {
    let width = a.width();
    let rotate_left = |distance: u32| a.shl(distance).or(&a.lshr(width - distance));
    Some(Value::Bits(match op {
        Op::UbvToInt => return Some(Value::Number(a.unsigned().into())),
        Op::SbvToInt => return Some(Value::Number(a.signed().into())),
        Op::BvNegO => return Some(Value::Bool(overflows_signed(width, -&a.signed()))),
        Op::BvNot => a.not(),
        Op::BvNeg => a.neg(),
        Op::BvRedOr => Bits::from_bits([!a.is_zero()]),
        Op::BvRedAnd => Bits::from_bits([a.is_ones()]),
        Op::Extract(high, low) => a.extract(high, low),
        Op::ZeroExtend(extra) => Bits::zero(extra).concat(a),
        Op::SignExtend(extra) => Bits::from_integer(width + extra, &a.signed()),
        Op::Repeat(count) => Bits::from_bits((0..width * count).map(|i| a.bit(i % width))),
        Op::RotateLeft(distance) => rotate_left(distance % width),
        Op::RotateRight(distance) => rotate_left(width - distance % width),
        _ => return None,
    }))
}

fn binary_bits(op: Op, a: &Bits, b: &Bits) -> Option<Bits> {
    let negate_if = |negate: bool, value: Bits| if negate { value.neg() } else { value };
    let magnitude = |value: &Bits| negate_if(value.is_negative(), value.clone());
    let signed_remainder = || negate_if(a.is_negative(), magnitude(a).urem(&magnitude(b)));
    Some(match op {
        Op::Concat => a.concat(b),
        Op::BvAnd => a.and(b),
        Op::BvOr => a.or(b),
        Op::BvXor => a.xor(b),
        Op::BvNand => a.and(b).not(),
        Op::BvNor => a.or(b).not(),
        Op::BvXnor => a.xor(b).not(),
        Op::BvComp => Bits::from_bits([a == b]),
        Op::BvAdd => a.add(b),
        Op::BvSub => a.sub(b),
        Op::BvMul => a.mul(b),
        Op::BvUdiv => a.udiv(b),
        Op::BvUrem => a.urem(b),
        Op::BvSdiv => {
            negate_if(a.is_negative() != b.is_negative(), magnitude(a).udiv(&magnitude(b)))
        }
        Op::BvSrem => signed_remainder(),
        Op::BvSmod => match signed_remainder() {
            remainder if remainder.is_zero() || a.is_negative() == b.is_negative() => remainder,
            remainder => remainder.add(b),
        },
        Op::BvShl => a.shl(b.distance()),
        Op::BvAshr if a.is_negative() => a.not().lshr(b.distance()).not(),
        Op::BvLshr | Op::BvAshr => a.lshr(b.distance()),
        _ => return None,
    })
}

fn bits_predicate(op: Op, a: &Bits, b: &Bits) -> Option<bool> {
    let width = a.width();
    let overflows_unsigned = |exact: Integer| Bits::from_integer(width, &exact).unsigned() != exact;
    Some(match op {
        Op::BvUlt => a < b,
        Op::BvUle => a <= b,
        Op::BvUgt => a > b,
        Op::BvUge => a >= b,
        Op::BvSlt => a.signed() < b.signed(),
        Op::BvSle => a.signed() <= b.signed(),
        Op::BvSgt => a.signed() > b.signed(),
        Op::BvSge => a.signed() >= b.signed(),
        Op::BvUaddO => overflows_unsigned(a.unsigned() + &b.unsigned()),
        Op::BvUsubO => overflows_unsigned(a.unsigned() - &b.unsigned()),
        Op::BvUmulO => overflows_unsigned(a.unsigned() * &b.unsigned()),
        Op::BvSaddO => overflows_signed(width, a.signed() + &b.signed()),
        Op::BvSsubO => overflows_signed(width, a.signed() - &b.signed()),
        Op::BvSmulO => overflows_signed(width, a.signed() * &b.signed()),
        Op::BvSdivO => *a == Bits::min_signed(width) && b.is_ones(),
        _ => return None,
    })
}

fn overflows_signed(width: u32, exact: Integer) -> bool {
    Bits::from_integer(width, &exact).signed() != exact
}
