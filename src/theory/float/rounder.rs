//! The circuits that take a float apart, and the one that rounds a result and packs it (after Brain,
//! Schanda and Sun, "Building Better Bit-Blasting for Floating-Point Problems", TACAS 2019).
//!
//! Exponents here are biased, in two's complement, and wide enough that no operation overflows them.

use super::packed::{Mode, Packed};
use crate::base::Stop;
use crate::circuit::words::{Word, WordBuilder, constant, not, resized};
use crate::circuit::{Circuit, Edge};
use crate::num::{Bits, Float, Format, Rounding};

/// Room for a sum of two exponents, its carries and its sign.
const SPARE_EXPONENT_BITS: u32 = 3;

/// The width of the exponents in an operation on these formats, and on words up to this length.
pub(super) fn exponent_width(formats: [Format; 2], longest: usize) -> usize {
    let needed = |format: Format| format.exponent_width().max(format.precision().ilog2() + 2);
    (needed(formats[0]).max(needed(formats[1])).max(longest.ilog2() + 1) + SPARE_EXPONENT_BITS)
        as usize
}

pub(super) fn number(value: i64, width: usize) -> Word {
    constant(&Bits::from_integer(width as u32, &value.into()))
}

/// A finite magnitude.
#[derive(Clone)]
pub(super) struct Scaled {
    pub significand: Word,
    /// That of the highest position of the significand, whether its bit is set or not.
    pub exponent: Word,
}

impl Scaled {
    pub fn of(float: &Packed, exponent_width: usize, circuit: &mut Circuit) -> Self {
        let hidden = float.hidden_bit(circuit);
        let mut exponent = resized(float.exponent(), exponent_width);
        // Subnormal numbers have the exponent of the least normal ones.
        exponent[0] = circuit.or(exponent[0], !hidden);
        Self { significand: [float.fraction(), &[hidden]].concat(), exponent }
    }

    /// With the highest bit set, unless it is zero.
    pub fn normalized(mut self, builder: &mut WordBuilder) -> Result<Self, Stop> {
        let mut distance = vec![Edge::FALSE; self.exponent.len()];
        for stage in stages(self.significand.len() - 1) {
            distance[stage] = has_leading_zeros(&self.significand, 1 << stage, builder.circuit);
            self.significand = shift_left_if(distance[stage], &self.significand, stage, builder)?;
        }
        self.exponent = builder.subtract(&self.exponent, &distance)?.0;
        Ok(self)
    }
}

/// The stages of a shifter that reaches this distance, the longest first.
fn stages(distance: usize) -> impl Iterator<Item = usize> {
    (0..(distance + 1).next_power_of_two().ilog2() as usize).rev()
}

fn has_leading_zeros(word: &[Edge], count: usize, circuit: &mut Circuit) -> Edge {
    !circuit.any(&word[word.len().saturating_sub(count)..])
}

fn shift_left_if(
    condition: Edge,
    word: &[Edge],
    stage: usize,
    builder: &mut WordBuilder,
) -> Result<Word, Stop> {
    builder.choose(condition, &[&vec![Edge::FALSE; 1 << stage], word].concat(), word)
}

/// The highest bits of `word`, or all of it with zeros below. The lowest is *sticky*: it is also set if
/// any bit was cut off.
pub(super) fn leading(word: &[Edge], len: usize, circuit: &mut Circuit) -> Word {
    match word.len().checked_sub(len) {
        Some(cut) => [&[circuit.any(&word[..=cut])], &word[cut + 1..]].concat(),
        None => [&vec![Edge::FALSE; len - word.len()], word].concat(),
    }
}

/// A shift to the right by an unsigned distance, whose lowest bit is sticky.
pub(super) fn shift_sticky(
    word: &[Edge],
    distance: &[Edge],
    builder: &mut WordBuilder,
) -> Result<Word, Stop> {
    let (len, mut word) = (word.len(), word.to_vec());
    let count = stages(len - 1).count().min(distance.len());
    let is_far = builder.circuit.any(&distance[count..]);
    let steps = (0..count).map(|stage| (distance[stage], 1 << stage));
    for (condition, step) in steps.chain([(is_far, len - 1)]) {
        let shifted = resized(&leading(&word, len - step, builder.circuit), len);
        word = builder.choose(condition, &shifted, &word)?;
    }
    Ok(word)
}

/// Drops the two lowest bits of a magnitude, of which the lower is sticky. Also returns whether to add
/// one to the rest.
pub(super) fn cut<'a>(
    word: &'a [Edge],
    sign: Edge,
    mode: Mode,
    circuit: &mut Circuit,
) -> (&'a [Edge], Edge) {
    let (has_more, has_half, is_odd) = (word[0], word[1], word[2]);
    let breaks_tie = circuit.or(has_more, is_odd);
    let cases = [
        [mode.is(Rounding::NearestEven), circuit.and(has_half, breaks_tie)],
        [mode.is(Rounding::NearestAway), has_half],
        [mode.is_outward(sign, circuit), circuit.or(has_half, has_more)],
    ];
    let cases = cases.map(|conditions| circuit.all(conditions));
    (&word[2..], circuit.any(&cases))
}

/// An exact result, or one whose lowest bit is sticky.
pub(super) struct Unrounded {
    pub sign: Edge,
    pub significand: Word,
    /// The most leading zeros that the significand has, unless it is zero.
    pub leading_zeros: usize,
    /// The exponent of its highest position, less one: how far it can be shifted to the left before
    /// the exponent is that of the subnormal numbers. If this is negative, it must go to the right.
    pub room: Word,
}

impl Unrounded {
    /// The magnitude of the rounded result.
    pub fn round(
        self,
        format: Format,
        mode: Mode,
        builder: &mut WordBuilder,
    ) -> Result<Word, Stop> {
        let Self { sign, mut significand, leading_zeros, room: signed_room } = self;
        let (is_tiny, mut room) =
            (signed_room[signed_room.len() - 1], signed_room[..signed_room.len() - 1].to_vec());
        for stage in stages(leading_zeros) {
            let conditions = [
                !is_tiny,
                builder.circuit.any(&room[stage..]),
                has_leading_zeros(&significand, 1 << stage, builder.circuit),
            ];
            let is_shifted = builder.circuit.all(conditions);
            significand = shift_left_if(is_shifted, &significand, stage, builder)?;
            let (negated, _) = builder.increment(&not(&room[stage..]), is_shifted)?;
            room[stage..].copy_from_slice(&not(&negated));
        }
        let precision = format.precision() as usize;
        significand = leading(&significand, precision + 2, builder.circuit);
        let (excess, _) = builder.increment(&not(&signed_room), Edge::TRUE)?;
        let excess = builder.choose(is_tiny, &excess, &vec![Edge::FALSE; excess.len()])?;
        significand = shift_sticky(&significand, &excess, builder)?;

        let (kept, goes_up) = cut(&significand, sign, mode, builder.circuit);
        let (fraction, hidden) = (&kept[..precision - 1], kept[precision - 1]);
        let (exponent, _) = builder.increment(&room, Edge::TRUE)?;
        let zero = vec![Edge::FALSE; format.exponent_width() as usize];
        let exponent = builder.choose(hidden, &exponent, &zero)?;
        // A carry out of the fraction raises the exponent, and may reach infinity.
        let (rounded, _) = builder.increment(&[fraction, &exponent].concat(), goes_up)?;

        let is_in_range = builder.less(&room, &number(2 * format.bias(), room.len()), false)?;
        let overflows = builder.circuit.and(hidden, !is_in_range);
        let saturated = saturated(format, sign, mode, builder)?;
        builder.choose(overflows, &saturated, &rounded)
    }
}

/// The magnitude of a result that is too large.
fn saturated(
    format: Format,
    sign: Edge,
    mode: Mode,
    builder: &mut WordBuilder,
) -> Result<Word, Stop> {
    let is_outward = mode.is_outward(sign, builder.circuit);
    let cases = [mode.is(Rounding::NearestEven), mode.is(Rounding::NearestAway), is_outward];
    let [infinite, largest] =
        [Float::infinity, Float::largest].map(|value| Packed::constant(&value(format, false)));
    let is_infinite = builder.circuit.any(&cases);
    builder.choose(is_infinite, &infinite.magnitude, &largest.magnitude)
}
