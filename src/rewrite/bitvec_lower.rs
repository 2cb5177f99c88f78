//! Lowering: the bit-vector operators that are defined by simpler ones, such as `bvsub` by `bvadd`
//! and `bvneg`.
//!
//! Normal forms have only `concat`, `extract`, `sign_extend`, `bvnot`, `bvand`, `bvor`, `bvxor`,
//! `bvneg`, `bvadd`, `bvmul`, `bvudiv`, `bvurem`, the shifts, `bvult`, `bvslt`, `ubv_to_int` and
//! `int_to_bv`.

use crate::num::{Bits, Integer};
use crate::term::{Op, Sort, Term, Terms};

rules! {
    Op::BvNand | Op::BvNor | Op::BvXnor => lower [negated_bitwise],
    Op::BvComp | Op::BvRedOr | Op::BvRedAnd => lower [test_as_bit],
    Op::BvSub => lower [subtraction_as_sum],
    Op::BvUle | Op::BvUgt | Op::BvUge | Op::BvSle | Op::BvSgt | Op::BvSge => lower [comparison_as_less],
    Op::BvSdiv | Op::BvSrem => lower [signed_by_magnitudes],
    Op::BvSmod => lower [smod_from_srem],
    Op::ZeroExtend(_) => lower [zero_extension_as_concat],
    Op::Repeat(_) => lower [repeat_by_doubling],
    Op::RotateLeft(_) | Op::RotateRight(_) => lower [rotation_as_concat],
    Op::BvNegO | Op::BvSdivO => lower [overflow_at_minimum],
    Op::BvUaddO | Op::BvUsubO => lower [overflow_as_comparison],
    Op::BvSaddO | Op::BvSsubO | Op::BvSmulO | Op::BvUmulO => lower [overflow_by_widening],
    Op::SbvToInt => lower [signed_value],
}

fn is_negative(terms: &mut Terms, a: Term) -> Term {
    let top = terms.width(a) - 1;
    build!(terms, (Eq (Extract[top, top] a) {terms.bits(Bits::one(1))}))
}

fn negated_bitwise(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(match terms.op(term) {
        Op::BvNand => build!(terms, (BvNot (BvAnd a b))),
        Op::BvNor => build!(terms, (BvNot (BvOr a b))),
        _ => build!(terms, (BvNot (BvXor a b))),
    })
}

fn test_as_bit(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    let test = match terms.op(term) {
        Op::BvComp => build!(terms, (Eq a {terms.args(term)[1]})),
        Op::BvRedAnd => build!(terms, (Eq a {terms.bits(Bits::ones(terms.width(a)))})),
        _ => build!(terms, (Not (Eq a {terms.bits(Bits::zero(terms.width(a)))}))),
    };
    Some(build!(terms, (Ite test {terms.bits(Bits::one(1))} {terms.bits(Bits::zero(1))})))
}

fn subtraction_as_sum(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(build!(terms, (BvAdd a (BvNeg b))))
}

fn comparison_as_less(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(match terms.op(term) {
        Op::BvUle => build!(terms, (Not (BvUlt b a))),
        Op::BvUge => build!(terms, (Not (BvUlt a b))),
        Op::BvUgt => build!(terms, (BvUlt b a)),
        Op::BvSle => build!(terms, (Not (BvSlt b a))),
        Op::BvSge => build!(terms, (Not (BvSlt a b))),
        _ => build!(terms, (BvSlt b a)),
    })
}

fn signed_by_magnitudes(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let (a_negative, b_negative) = (is_negative(terms, a), is_negative(terms, b));
    let a = build!(terms, (Ite a_negative (BvNeg a) a));
    let b = build!(terms, (Ite b_negative (BvNeg b) b));
    let (negative, magnitude) = match terms.op(term) {
        Op::BvSdiv => (build!(terms, (Xor a_negative b_negative)), build!(terms, (BvUdiv a b))),
        _ => (a_negative, build!(terms, (BvUrem a b))),
    };
    Some(build!(terms, (Ite negative (BvNeg magnitude) magnitude)))
}

fn smod_from_srem(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let remainder = build!(terms, (BvSrem a b));
    let zero = terms.bits(Bits::zero(terms.width(a)));
    let same_sign = build!(terms, (Eq {is_negative(terms, a)} {is_negative(terms, b)}));
    Some(build!(terms, (Ite (Or same_sign (Eq remainder zero)) remainder (BvAdd remainder b))))
}

fn zero_extension_as_concat(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    Some(match terms.width(term) - terms.width(a) {
        0 => a,
        extra => build!(terms, (Concat {terms.bits(Bits::zero(extra))} a)),
    })
}

fn repeat_by_doubling(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    Some(match terms.width(term) / terms.width(a) {
        1 => a,
        count => build!(terms, (Concat (Repeat[count / 2] a) (Repeat[count - count / 2] a))),
    })
}

fn rotation_as_concat(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a], width) = (terms.unpack(term), terms.width(term));
    let cut = match terms.op(term) {
        Op::RotateLeft(distance) => (width - distance % width) % width,
        Op::RotateRight(distance) => distance % width,
        _ => return None,
    };
    Some(if cut == 0 {
        a
    } else {
        build!(terms, (Concat (Extract[cut - 1, 0] a) (Extract[width - 1, cut] a)))
    })
}

fn overflow_at_minimum(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    let is_minimum = build!(terms, (Eq a {terms.bits(Bits::min_signed(terms.width(a)))}));
    Some(match *terms.args(term) {
        [_, b] => build!(terms, (And is_minimum (Eq b {terms.bits(Bits::ones(terms.width(b)))}))),
        _ => is_minimum,
    })
}

fn overflow_as_comparison(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(match terms.op(term) {
        Op::BvUaddO => build!(terms, (BvUlt (BvNot a) b)),
        _ => build!(terms, (BvUlt a b)),
    })
}

/// The exact result differs from its own low bits, extended.
fn overflow_by_widening(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let width = terms.width(a);
    let (op, extend) = match terms.op(term) {
        Op::BvSaddO => (Op::BvAdd, Op::SignExtend(1)),
        Op::BvSsubO => (Op::BvSub, Op::SignExtend(1)),
        Op::BvSmulO => (Op::BvMul, Op::SignExtend(width)),
        _ => (Op::BvMul, Op::ZeroExtend(width)),
    };
    let wide = [a, b].map(|operand| terms.make(extend, &[operand]));
    let exact = terms.make(op, &wide);
    let wrapped = build!(terms, (Extract[width - 1, 0] exact));
    Some(build!(terms, (Not (Eq exact {terms.make(extend, &[wrapped])}))))
}

fn signed_value(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    let modulus = terms.number(Integer::power_of_two(terms.width(a)).into(), Sort::INT);
    let zero = terms.number(0.into(), Sort::INT);
    Some(build!(terms, (Sub (UbvToInt a) (Ite {is_negative(terms, a)} modulus zero))))
}
