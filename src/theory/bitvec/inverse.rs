//! Inverse values for local search: the value that one operand should take for an operation to give
//! a wanted result.
//!
//! A guess may be wrong, since the caller evaluates it. Where many values would do, it is drawn at
//! random, with a bias towards the present value and the extremes.

use crate::base::Random;
use crate::num::Bits;
use crate::term::Op;

/// The bits that the result does not depend on keep their values, except one time in this many,
/// which lets the search leave a dead end.
const RANDOM_BITS_ODDS: usize = 4;

pub fn random_bits(width: u32, random: &mut Random) -> Bits {
    match random.below(10) {
        0 => Bits::zero(width),
        1 => Bits::ones(width),
        2 => Bits::one(width),
        3 => Bits::min_signed(width),
        4 => Bits::max_signed(width),
        5 => Bits::one(width).shl(random.below(width as usize) as u32),
        _ => Bits::from_words(width, || random.bits()),
    }
}

fn between(least: &Bits, greatest: &Bits, random: &mut Random) -> Bits {
    let (width, span) = (least.width(), greatest.sub(least));
    match random.below(4) {
        0 => least.clone(),
        1 => greatest.clone(),
        _ => {
            least.add(&Bits::from_words(width, || random.bits()).urem(&span.add(&Bits::one(width))))
        }
    }
}

/// The bits of `wanted` where `mask` is set, and elsewhere those of `rest`.
fn blend(mask: &Bits, wanted: &Bits, rest: &Bits) -> Bits {
    wanted.and(mask).or(&rest.and(&mask.not()))
}

/// For the operand at `position` of `op`, a predicate's result being one bit.
pub fn guess(op: Op, args: &[&Bits], position: usize, wanted: &Bits, random: &mut Random) -> Bits {
    let (own, other) = (args[position], args[usize::from(position == 0 && args.len() > 1)]);
    let (width, is_first) = (own.width(), position == 0);
    let (zero, one, ones) = (Bits::zero(width), Bits::one(width), Bits::ones(width));
    let free =
        if random.one_in(RANDOM_BITS_ODDS) { random_bits(width, random) } else { own.clone() };
    match op {
        Op::BvNot => wanted.not(),
        Op::BvNeg => wanted.neg(),
        Op::BvAdd => wanted.sub(other),
        Op::BvXor => wanted.xor(other),
        Op::BvAnd => blend(&other.or(wanted), wanted, &free),
        Op::BvOr => blend(&other.and(wanted).not(), wanted, &free),
        Op::SignExtend(_) => match wanted.extract(width - 1, 0) {
            low if low.signed() == wanted.signed() || random.one_in(2) => low,
            _ if wanted.is_negative() => Bits::min_signed(width),
            _ => Bits::max_signed(width),
        },
        Op::Concat => {
            let low: u32 = args[position + 1..].iter().map(|arg| arg.width()).sum();
            wanted.extract(low + width - 1, low)
        }
        Op::Extract(_, low) => {
            let placed = |bits: &Bits| Bits::zero(width - bits.width()).concat(bits).shl(low);
            blend(&placed(&Bits::ones(wanted.width())), &placed(wanted), &free)
        }
        Op::Eq if wanted.is_one() => other.clone(),
        Op::BvUlt | Op::BvSlt => {
            let bias = if op == Op::BvSlt { Bits::min_signed(width) } else { zero.clone() };
            let limit = other.xor(&bias);
            let (least, greatest) = match (is_first, wanted.is_one()) {
                (true, true) => (zero, limit.sub(&one)),
                (true, false) => (limit, ones),
                (false, true) => (limit.add(&one), ones),
                (false, false) => (zero, limit),
            };
            between(&least, &greatest, random).xor(&bias)
        }
        Op::BvMul => {
            let twos = other.trailing_zeros();
            match other.lshr(twos).inverse().filter(|_| wanted.trailing_zeros() >= twos) {
                Some(inverse) => blend(&ones.lshr(twos), &wanted.lshr(twos).mul(&inverse), &free),
                None => random_bits(width, random).or(&one),
            }
        }
        Op::BvUdiv if is_first && !other.is_zero() => {
            wanted.mul(other).add(&between(&zero, &other.sub(&one), random))
        }
        Op::BvUdiv if !is_first && wanted.is_ones() => zero,
        Op::BvUdiv if !is_first => other.udiv(wanted),
        Op::BvUrem if is_first => {
            wanted.add(&other.mul(&between(&zero, &wanted.not().udiv(other), random)))
        }
        Op::BvUrem => other.sub(wanted),
        Op::BvShl if is_first => {
            blend(&ones.lshr(other.distance()), &wanted.lshr(other.distance()), &free)
        }
        Op::BvLshr | Op::BvAshr if is_first => {
            blend(&ones.shl(other.distance()), &wanted.shl(other.distance()), &free)
        }
        Op::BvShl | Op::BvLshr | Op::BvAshr => {
            let fill = |bits: &Bits| match op {
                Op::BvShl => bits.trailing_zeros(),
                Op::BvAshr if other.is_negative() => bits.not().leading_zeros(),
                _ => bits.leading_zeros(),
            };
            Bits::from_u64(width, fill(wanted).saturating_sub(fill(other)).into())
        }
        _ => random_bits(width, random),
    }
}
