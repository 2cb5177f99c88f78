//! Rewrite rules for floating point.
//!
//! Few laws of the reals survive rounding, NaN and the two zeros, so these rules mostly move signs,
//! and undo conversions to a wider format. None touches a result that the standard leaves open.

use super::rules::order_operands;
use crate::model::{Value, floats};
use crate::num::{Float, Format, Rounding};
use crate::term::{Op, Term, Terms};

rules! {
    Op::Fp => lower [fields_as_bits],
    Op::FpSub => lower [float_difference_as_sum],
    Op::FpGe | Op::FpGt => lower [float_comparison_as_less],
    Op::FpIsPositive => lower [positive_as_not_negative],
    Op::FpNeg | Op::FpAbs => simplify [sign_of_sign],
    Op::FpAdd => simplify [fold_rounded, nan_operand, add_zero, order_rounded_operands],
    Op::FpMul => simplify [fold_rounded, nan_operand, multiply_by_one, negate_factors, order_rounded_operands],
    Op::FpDiv => simplify [fold_rounded, nan_operand, divide_by_power_of_two, negate_factors],
    Op::FpFma => simplify [fold_rounded, nan_operand, order_rounded_operands],
    Op::FpRoundToIntegral => simplify [fold_rounded, round_twice],
    Op::FpConvert(..) => simplify [fold_rounded, convert_exact_value],
    Op::FpSqrt | Op::FpFromReal(..) | Op::FpFromSbv(..) | Op::FpFromUbv(..) | Op::FpToUbv(_) | Op::FpToSbv(_) => simplify [fold_rounded],
    Op::FpFromBits(..) => simplify [encoding_round_trip],
    Op::FpLe | Op::FpLt => simplify [compare_with_itself, compare_with_extreme, compare_negations, compare_widened],
    Op::FpEq => simplify [compare_with_itself, equal_to_float_literal, compare_negations, compare_widened, order_operands],
    Op::FpIsNan | Op::FpIsInfinite | Op::FpIsZero | Op::FpIsNormal | Op::FpIsSubnormal | Op::FpIsNegative => simplify [class_of_operand],
}

fn fields_as_bits(terms: &mut Terms, term: Term) -> Option<Term> {
    let (format, [sign, exponent, fraction]) = (terms.format(term)?, terms.unpack(term));
    let (e, p) = (format.exponent_width(), format.precision());
    Some(build!(terms, (FpFromBits[e, p] (Concat sign exponent fraction))))
}

fn float_difference_as_sum(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mode, a, b] = terms.unpack(term);
    Some(build!(terms, (FpAdd mode a (FpNeg b))))
}

fn float_comparison_as_less(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(terms.make(if terms.op(term) == Op::FpGe { Op::FpLe } else { Op::FpLt }, &[b, a]))
}

fn positive_as_not_negative(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    Some(build!(terms, (And (Not (FpIsNan a)) (Not (FpIsNegative a)))))
}

/// An operation on literals, in a mode that is given or makes no difference.
fn fold_rounded(terms: &mut Terms, term: Term) -> Option<Term> {
    let operands = terms.operands(term).iter().map(|&operand| Value::of_literal(terms, operand));
    let operands: Vec<Value> = operands.collect::<Option<_>>()?;
    let result = |mode| floats::apply(terms.op(term), mode, &operands);
    let value = match terms.as_mode(terms.args(term)[0]) {
        Some(mode) => result(mode),
        // The other modes give results between these two.
        None => result(Rounding::Up).filter(|up| result(Rounding::Down).as_ref() == Some(up)),
    };
    value?.to_literal(terms, terms.sort(term))
}

/// `--x = x`, and `|-x| = ||x|| = |x|`
fn sign_of_sign(terms: &mut Terms, term: Term) -> Option<Term> {
    let [inner] = terms.unpack(term);
    match (terms.op(term), terms.op(inner)) {
        (Op::FpNeg, Op::FpNeg) => Some(terms.args(inner)[0]),
        (Op::FpAbs, Op::FpNeg | Op::FpAbs) => Some(build!(terms, (FpAbs {terms.args(inner)[0]}))),
        _ => None,
    }
}

fn nan_operand(terms: &mut Terms, term: Term) -> Option<Term> {
    let is_nan = |&operand: &Term| terms.as_float(operand).is_some_and(|value| value.is_nan());
    terms.operands(term).iter().copied().find(is_nan)
}

/// The value of the literal among the first two operands, and the other operand.
fn literal_and_other(terms: &Terms, term: Term) -> Option<(Float, Term)> {
    let (a, b) = (terms.operands(term)[0], terms.operands(term)[1]);
    [(a, b), (b, a)].into_iter().find_map(|(own, other)| Some((terms.as_float(own)?, other)))
}

/// The neutral zero is −0, but +0 when rounding down.
fn add_zero(terms: &mut Terms, term: Term) -> Option<Term> {
    let ((zero, other), [mode]) = (literal_and_other(terms, term)?, terms.unpack(term));
    (zero.is_zero() && zero.is_negative() != (terms.as_mode(mode)? == Rounding::Down))
        .then_some(other)
}

fn multiply_by_one(terms: &mut Terms, term: Term) -> Option<Term> {
    let (factor, other) = literal_and_other(terms, term)?;
    (factor.abs() == Float::one(factor.format()))
        .then(|| if factor.is_negative() { build!(terms, (FpNeg other)) } else { other })
}

/// Only a power of two has an exact inverse.
fn divide_by_power_of_two(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mode, a, divisor] = terms.unpack(term);
    let divisor = terms.as_float(divisor).filter(Float::is_normal)?;
    let [down, up] =
        [Rounding::Down, Rounding::Up].map(|mode| Float::one(divisor.format()).div(&divisor, mode));
    (down == up).then(|| build!(terms, (FpMul mode a {terms.float(&up)})))
}

/// `(-a) · (-b) = a · b`, and the same for a quotient.
fn negate_factors(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mode, a, b] = terms.unpack(term);
    let ([a], [b]) = (terms.matches(Op::FpNeg, a)?, terms.matches(Op::FpNeg, b)?);
    Some(terms.with_args(term, &[mode, a, b]))
}

fn order_rounded_operands(terms: &mut Terms, term: Term) -> Option<Term> {
    let mut args = terms.copy_args(term);
    args[1..3].sort_unstable();
    Some(terms.with_args(term, &args))
}

fn round_twice(terms: &mut Terms, term: Term) -> Option<Term> {
    let [_, inner] = terms.unpack(term);
    (terms.op(inner) == Op::FpRoundToIntegral).then_some(inner)
}

/// What `term` converts to a format that has all its values, with the format of that.
fn narrow_source(terms: &Terms, term: Term) -> Option<(Term, Format)> {
    let Op::FpConvert(..) = terms.op(term) else { return None };
    let [_, source] = terms.unpack(term);
    let format = terms.format(source)?;
    terms.format(term)?.includes(format).then_some((source, format))
}

/// A conversion to the same format changes nothing, and neither does an earlier one to a wider format.
fn convert_exact_value(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mode, inner] = terms.unpack(term);
    if terms.sort(inner) == terms.sort(term) {
        return Some(inner);
    }
    let (source, _) = narrow_source(terms, inner)?;
    Some(terms.with_args(term, &[mode, source]))
}

/// Whichever encoding NaN gets, it is one of NaN.
fn encoding_round_trip(terms: &mut Terms, term: Term) -> Option<Term> {
    let [source] = terms.matches(Op::FpToBits, terms.args(term)[0])?;
    (terms.sort(source) == terms.sort(term)).then_some(source)
}

fn compare_with_itself(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    (a == b).then(|| match terms.op(term) {
        Op::FpLt => Term::FALSE,
        _ => build!(terms, (Not (FpIsNan a))),
    })
}

/// Nothing is ordered with NaN, or lies beyond an infinity.
fn compare_with_extreme(terms: &mut Terms, term: Term) -> Option<Term> {
    let (limit, other) = literal_and_other(terms, term)?;
    let is_inward = limit.is_negative() == (terms.args(term)[1] == other);
    match terms.op(term) {
        _ if limit.is_finite() => None,
        _ if limit.is_nan() => Some(Term::FALSE),
        Op::FpLt => (!is_inward).then_some(Term::FALSE),
        _ => is_inward.then(|| build!(terms, (Not (FpIsNan other)))),
    }
}

/// With `=`, the equation can be solved for a constant.
fn equal_to_float_literal(terms: &mut Terms, term: Term) -> Option<Term> {
    let (literal, other) = literal_and_other(terms, term)?;
    Some(match literal {
        _ if literal.is_nan() => Term::FALSE,
        _ if literal.is_zero() => build!(terms, (FpIsZero other)),
        _ => build!(terms, (Eq other {terms.float(&literal)})),
    })
}

/// `-a < -b` is `b < a`, also where one side is a literal.
fn compare_negations(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let is_negation = |side| terms.op(side) == Op::FpNeg || terms.is_value(side);
    if !is_negation(a) || !is_negation(b) {
        return None;
    }
    let sides = [b, a].map(|side| terms.make(Op::FpNeg, &[side]));
    Some(terms.with_args(term, &sides))
}

/// Widened values are compared as they were. A literal is rounded so as to have the same values on each
/// side of it.
fn compare_widened(terms: &mut Terms, term: Term) -> Option<Term> {
    let (op, mut sides) = (terms.op(term), terms.unpack::<2>(term));
    let (_, format) = sides.iter().find_map(|&side| narrow_source(terms, side))?;
    for (at, side) in sides.iter_mut().enumerate() {
        let mode = if (op == Op::FpLt) == (at == 0) { Rounding::Down } else { Rounding::Up };
        *side = match terms.as_float(*side) {
            Some(literal) if op != Op::FpEq => terms.float(&literal.convert(format, mode)),
            _ => narrow_source(terms, *side).filter(|&(_, own)| own == format)?.0,
        };
    }
    Some(terms.with_args(term, &sides))
}

/// A change of sign keeps the class, and so does widening, but for that of being subnormal.
fn class_of_operand(terms: &mut Terms, term: Term) -> Option<Term> {
    let [inner] = terms.unpack(term);
    let source = match (terms.op(term), terms.op(inner)) {
        (Op::FpIsNegative, Op::FpAbs) => return Some(Term::FALSE),
        (Op::FpIsNegative, Op::FpNeg) => {
            return Some(build!(terms, (FpIsPositive {terms.args(inner)[0]})));
        }
        (_, Op::FpNeg | Op::FpAbs) => terms.args(inner)[0],
        (Op::FpIsNormal | Op::FpIsSubnormal, _) => return None,
        _ => narrow_source(terms, inner)?.0,
    };
    Some(terms.with_args(term, &[source]))
}
