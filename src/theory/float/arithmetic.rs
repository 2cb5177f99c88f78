//! The circuits of the operations, up to rounding, for finite operands.
//!
//! Where an operand is NaN or infinite, or is a zero that settles the result, what they give means
//! nothing: [`operation`](super::operation) covers those cases.

use super::packed::{Mode, Packed};
use super::rounder::{Scaled, Unrounded, cut, exponent_width, leading, number, shift_sticky};
use crate::base::Stop;
use crate::circuit::Edge;
use crate::circuit::words::{Word, WordBuilder, not, resized};
use crate::num::{Format, Rounding};

/// The guard, round and sticky bits, which are all that a sum needs below its last place.
const EXTRA_BITS: usize = 3;

fn unpack<const N: usize>(floats: [&Packed; N], builder: &mut WordBuilder) -> [Scaled; N] {
    let width = exponent_width([floats[0].format; 2], 1);
    floats.map(|float| Scaled::of(float, width, builder.circuit))
}

fn plus(word: &[Edge], amount: i64, builder: &mut WordBuilder) -> Result<Word, Stop> {
    Ok(builder.add(word, &number(amount, word.len()), Edge::FALSE)?.0)
}

fn full_product(a: &[Edge], b: &[Edge], builder: &mut WordBuilder) -> Result<Word, Stop> {
    let len = a.len() + b.len();
    builder.multiply(&resized(a, len), &resized(b, len))
}

/// The sign of a sum whose operands have these signs. An exact zero is negative only if both are, or if
/// they differ and the mode rounds down.
pub(super) fn sign_of_sum(
    [a, b]: [Edge; 2],
    [is_smaller, is_larger]: [Edge; 2],
    mode: Mode,
    builder: &mut WordBuilder,
) -> Edge {
    let of_zero = builder.circuit.majority([a, b, mode.is(Rounding::Down)]);
    let unless_larger = builder.circuit.mux(is_smaller, b, of_zero);
    builder.circuit.mux(is_larger, a, unless_larger)
}

/// The operands have significands of one length. `keys` are in the order of their magnitudes.
fn sum(
    [a, b]: [&Scaled; 2],
    signs: [Edge; 2],
    keys: [&[Edge]; 2],
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let order = [builder.less(keys[0], keys[1], false)?, builder.less(keys[1], keys[0], false)?];
    let mut sorted = |a: &[Edge], b: &[Edge]| {
        Ok([builder.choose(order[0], b, a)?, builder.choose(order[0], a, b)?])
    };
    let [room, lesser_exponent] = sorted(&a.exponent, &b.exponent)?;
    let padded = |word: Word| [&[Edge::FALSE; EXTRA_BITS][..], &word].concat();
    let [large, small] = sorted(&a.significand, &b.significand)?.map(padded);
    let (distance, _) = builder.subtract(&room, &lesser_exponent)?;
    let small = shift_sticky(&small, &distance, builder)?;
    let is_difference = builder.circuit.xor(signs[0], signs[1]);
    let small = builder.choose(is_difference, &not(&small), &small)?;
    let (mut significand, carry) = builder.add(&large, &small, is_difference)?;
    significand.push(builder.circuit.and(carry, !is_difference));
    let (sign, leading_zeros) = (sign_of_sum(signs, order, mode, builder), significand.len() - 1);
    Ok(Unrounded { sign, significand, leading_zeros, room })
}

pub(super) fn add(
    [a, b]: [&Packed; 2],
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let [x, y] = unpack([a, b], builder);
    sum([&x, &y], [a.sign, b.sign], [&a.magnitude, &b.magnitude], mode, builder)
}

pub(super) fn multiply([a, b]: [&Packed; 2], builder: &mut WordBuilder) -> Result<Unrounded, Stop> {
    let [x, y] = unpack([a, b], builder);
    let (exponents, _) = builder.add(&x.exponent, &y.exponent, Edge::FALSE)?;
    // A product of two subnormal numbers has no room for a shift, except in the narrowest formats.
    let factors = if a.format.min_exponent() < 0 { 1 } else { 2 };
    Ok(Unrounded {
        sign: builder.circuit.xor(a.sign, b.sign),
        significand: full_product(&x.significand, &y.significand, builder)?,
        leading_zeros: 1 + factors * a.fraction().len(),
        room: plus(&exponents, -a.format.bias(), builder)?,
    })
}

pub(super) fn multiply_add(
    [a, b, c]: [&Packed; 3],
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let Unrounded { sign, significand, room, .. } = multiply([a, b], builder)?;
    let product = Scaled { significand, exponent: plus(&room, 1, builder)? }.normalized(builder)?;
    let [addend] = unpack([c], builder);
    let mut addend = addend.normalized(builder)?;
    addend.significand = leading(&addend.significand, product.significand.len(), builder.circuit);
    let [x, y] = [&product, &addend].map(|Scaled { significand, exponent }| {
        let is_nonzero = significand[significand.len() - 1];
        let mut offset: Word = exponent.clone();
        offset[exponent.len() - 1] = !exponent[exponent.len() - 1];
        let offset = offset.into_iter().map(|bit| builder.circuit.and(bit, is_nonzero));
        significand.iter().copied().chain(offset).chain([is_nonzero]).collect::<Word>()
    });
    sum([&product, &addend], [sign, c.sign], [&x, &y], mode, builder)
}

/// The quotient and the remainder of `high · 2^len(low) + low`, where `high` is less than the divisor.
fn long_division(
    high: &[Edge],
    low: &[Edge],
    divisor: &[Edge],
    builder: &mut WordBuilder,
) -> Result<(Word, Word), Stop> {
    let (mut quotient, mut rest) = (low.to_vec(), resized(high, divisor.len()));
    let wide_divisor = resized(divisor, divisor.len() + 1);
    for bit in quotient.iter_mut().rev() {
        rest.insert(0, *bit);
        let (difference, fits) = builder.subtract(&rest, &wide_divisor)?;
        (*bit, rest) = (fits, builder.choose(fits, &difference[..divisor.len()], &rest)?);
    }
    Ok((quotient, rest))
}

pub(super) fn divide([a, b]: [&Packed; 2], builder: &mut WordBuilder) -> Result<Unrounded, Stop> {
    let [x, y] = unpack([a, b], builder);
    let [x, y] = [x.normalized(builder)?, y.normalized(builder)?];
    // The quotient lies between a half and two. It needs a bit beyond the precision in either case.
    let low = leading(&x.significand[..1], x.significand.len() + 2, builder.circuit);
    let (mut significand, rest) =
        long_division(&x.significand[1..], &low, &y.significand, builder)?;
    significand.insert(0, builder.circuit.any(&rest));
    let (exponent, _) = builder.subtract(&x.exponent, &y.exponent)?;
    let room = plus(&exponent, a.format.bias() - 1, builder)?;
    Ok(Unrounded { sign: builder.circuit.xor(a.sign, b.sign), significand, leading_zeros: 1, room })
}

/// Finds one bit of the root for each two of the operand, as by hand.
pub(super) fn square_root(a: &Packed, builder: &mut WordBuilder) -> Result<Unrounded, Stop> {
    let [x] = unpack([a], builder);
    let Scaled { significand, exponent } = x.normalized(builder)?;
    let unbiased = plus(&exponent, -a.format.bias(), builder)?;
    let doubled = [&[Edge::FALSE], &significand[..]].concat();
    let square = builder.choose(unbiased[0], &doubled, &resized(&significand, doubled.len()))?;
    let (mut root, mut rest) = (Word::new(), vec![Edge::FALSE]);
    for pair in leading(&square, 2 * square.len(), builder.circuit).chunks(2).rev() {
        rest = [pair, &rest].concat();
        let trial = resized(&[&[Edge::TRUE, Edge::FALSE], &root[..]].concat(), rest.len());
        let (difference, fits) = builder.subtract(&rest, &trial)?;
        root.insert(0, fits);
        // What is left is at most twice the root.
        rest = builder.choose(fits, &difference[..=root.len()], &rest)?;
    }
    root.insert(0, builder.circuit.any(&rest));
    let half = [&unbiased[1..], &unbiased[unbiased.len() - 1..]].concat();
    let room = plus(&half, a.format.bias() - 1, builder)?;
    Ok(Unrounded { sign: a.sign, significand: root, leading_zeros: 0, room })
}

/// `word · 2^exponent` modulo a word of its length whose highest bit is set. The power is found by
/// repeated squaring, so the circuit grows with the length of the exponent, and not with its value.
fn scale_modulo(
    word: &[Edge],
    exponent: &[Edge],
    modulus: &[Edge],
    builder: &mut WordBuilder,
) -> Result<Word, Stop> {
    let len = modulus.len();
    let times = |a: &[Edge], b: &[Edge], builder: &mut WordBuilder| {
        let product = full_product(a, b, builder)?;
        Ok(long_division(&product[len..], &product[..len], modulus, builder)?.1)
    };
    // The highest bits of the exponent give a power that is less than the modulus.
    let (rest, first) =
        exponent.split_at(exponent.len().saturating_sub((len - 1).ilog2() as usize));
    let mut power = builder.shift_left(&number(1, len), &resized(first, len))?;
    for &bit in rest.iter().rev() {
        power = times(&power, &power, builder)?;
        let (_, doubled) = long_division(&power, &[Edge::FALSE], modulus, builder)?;
        power = builder.choose(bit, &doubled, &power)?;
    }
    times(word, &power, builder)
}

/// The result is exact, so the mode in which it is packed does not matter.
pub(super) fn remainder(
    [a, b]: [&Packed; 2],
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let [own, y] = unpack([a, b], builder);
    let [x, y] = [own.clone().normalized(builder)?, y.normalized(builder)?];
    // In halves of the divisor's last place, and modulo twice the divisor, which tells if the quotient
    // is odd.
    let (distance, _) = builder.subtract(&x.exponent, &y.exponent)?;
    let distance = plus(&distance, 1, builder)?;
    let modulus = leading(&y.significand, y.significand.len() + 2, builder.circuit);
    let (dividend, divisor) = (resized(&x.significand, modulus.len()), &modulus[1..]);
    let farthest = 2 * a.format.bias() + i64::from(a.format.precision());
    let power = &distance[..=farthest.ilog2() as usize];
    let rest = scale_modulo(&dividend, power, &modulus, builder)?;
    let (is_odd, rest) = long_division(&rest[1..], &rest[..1], divisor, builder)?;
    let twice = [&is_odd[..], &rest].concat();
    let goes_up = builder.less(&resized(divisor, twice.len()), &twice, false)?;
    let (other, _) = builder.subtract(divisor, &rest)?;
    let nearest = builder.choose(goes_up, &other, &rest)?;

    let circuit = &mut *builder.circuit;
    let cases = [distance[distance.len() - 1], a.is_zero(circuit), b.has_top_exponent(circuit)];
    let stays = circuit.any(&cases);
    let (is_flipped, unchanged) =
        (circuit.and(goes_up, !stays), leading(&own.significand, nearest.len(), circuit));
    let exponent = builder.choose(stays, &own.exponent, &y.exponent)?;
    Ok(Unrounded {
        sign: builder.circuit.xor(a.sign, is_flipped),
        significand: builder.choose(stays, &unchanged, &nearest)?,
        leading_zeros: nearest.len() - 1,
        room: plus(&exponent, -1, builder)?,
    })
}

/// The magnitude rounded to an integer of `width` bits and a carry, and whether it was too large even
/// before rounding.
fn integer_part(
    a: &Packed,
    width: usize,
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<(Word, Edge), Stop> {
    let x = Scaled::of(a, exponent_width([a.format; 2], width), builder.circuit);
    let highest = number(a.format.bias() + width as i64 - 1, x.exponent.len());
    let (distance, _) = builder.subtract(&highest, &x.exponent)?;
    let fixed_point = leading(&x.significand, width + 2, builder.circuit);
    let fixed_point = shift_sticky(&fixed_point, &distance, builder)?;
    let (whole, goes_up) = cut(&fixed_point, a.sign, mode, builder.circuit);
    let (mut integer, carry) = builder.increment(whole, goes_up)?;
    integer.push(carry);
    Ok((integer, distance[distance.len() - 1]))
}

pub(super) fn round_to_integral(
    a: &Packed,
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let ([x], width) = (unpack([a], builder), a.fraction().len());
    let (integer, is_whole) = integer_part(a, width, mode, builder)?;
    let of_integer = number(a.format.bias() + width as i64, x.exponent.len());
    let exponent = builder.choose(is_whole, &x.exponent, &of_integer)?;
    Ok(Unrounded {
        sign: a.sign,
        significand: builder.choose(is_whole, &x.significand, &integer)?,
        leading_zeros: width,
        room: plus(&exponent, -1, builder)?,
    })
}

/// The value rounded to an integer of this width, and whether it is one.
pub(super) fn to_word(
    a: &Packed,
    width: usize,
    is_signed: bool,
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<(Word, Edge), Stop> {
    let (integer, is_too_large) = integer_part(a, width, mode, builder)?;
    let (magnitude, carry) = (&integer[..width], integer[width]);
    let word = if is_signed { negated_if(a.sign, magnitude, builder)? } else { magnitude.into() };
    let circuit = &mut *builder.circuit;
    let is_negative = circuit.any(magnitude);
    let is_negative = circuit.and(a.sign, is_negative);
    let looks_negative = if is_signed { word[width - 1] } else { Edge::FALSE };
    let has_wrong_sign = circuit.xor(is_negative, looks_negative);
    let faults = [a.is_nan, a.has_top_exponent(circuit), is_too_large, carry, has_wrong_sign];
    Ok((word, !circuit.any(&faults)))
}

fn negated_if(condition: Edge, word: &[Edge], builder: &mut WordBuilder) -> Result<Word, Stop> {
    let flipped = builder.choose(condition, &not(word), word)?;
    Ok(builder.increment(&flipped, condition)?.0)
}

pub(super) fn from_word(
    word: &[Edge],
    sign: Edge,
    format: Format,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let mut significand = negated_if(sign, word, builder)?;
    while significand.len() > 1 && significand.pop_if(|bit| *bit == Edge::FALSE).is_some() {}
    let (highest, width) = (significand.len() - 1, exponent_width([format; 2], word.len()));
    let room = number(format.bias() + highest as i64 - 1, width);
    Ok(Unrounded { sign, significand, leading_zeros: highest, room })
}

pub(super) fn convert(
    a: &Packed,
    format: Format,
    builder: &mut WordBuilder,
) -> Result<Unrounded, Stop> {
    let x = Scaled::of(a, exponent_width([a.format, format], 1), builder.circuit);
    // Only a wider exponent makes subnormal numbers normal.
    let has_room = format.exponent_width() > a.format.exponent_width();
    Ok(Unrounded {
        sign: a.sign,
        leading_zeros: if has_room { a.fraction().len() } else { 0 },
        room: plus(&x.exponent, format.bias() - a.format.bias() - 1, builder)?,
        significand: x.significand,
    })
}
