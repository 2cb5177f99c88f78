//! Floats and rounding modes as circuit edges, with the circuits that need no rounding.
//!
//! A float keeps the fields of its encoding, so that comparing is comparing words, and reading a
//! bit-vector as a float is free. NaN is a flag of its own, so that no gates go into making it unique.
//!
//! Invariant: unless that flag is set, the magnitude is at most that of infinity. If it is set, the
//! other edges mean nothing.

use crate::base::Stop;
use crate::circuit::words::{Word, WordBuilder, constant};
use crate::circuit::{Circuit, Edge};
use crate::num::{Bits, Float, Format, Rounding};

/// For each mode in order, whether it is the one. The last is implied by the others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mode(pub [Edge; 4]);

impl Mode {
    pub fn constant(mode: Rounding) -> Self {
        Self(std::array::from_fn(|at| Edge::constant(Rounding::ALL[at] == mode)))
    }

    /// Not for the last mode.
    pub fn is(self, mode: Rounding) -> Edge {
        self.0[mode as usize]
    }

    /// See [`Rounding::is_outward`].
    pub fn is_outward(self, is_negative: Edge, circuit: &mut Circuit) -> Edge {
        circuit.mux(is_negative, self.is(Rounding::Down), self.is(Rounding::Up))
    }

    pub fn value(self, read: impl FnMut(Edge) -> bool) -> Rounding {
        self.0.into_iter().position(read).map_or(Rounding::TowardZero, |at| Rounding::ALL[at])
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Packed {
    pub format: Format,
    /// The fraction, and above it the biased exponent.
    pub magnitude: Word,
    pub sign: Edge,
    pub is_nan: Edge,
}

/// Making and reading.
impl Packed {
    pub fn constant(value: &Float) -> Self {
        let mut word = constant(&value.to_bits());
        word.push(Edge::constant(value.is_nan()));
        Self::from_word(value.format(), &word)
    }

    pub fn from_encoding(format: Format, bits: &[Edge], circuit: &mut Circuit) -> Self {
        let mut this = Self::from_word(format, &[bits, &[Edge::FALSE]].concat());
        let cases = [this.has_top_exponent(circuit), circuit.any(this.fraction())];
        this.is_nan = circuit.all(cases);
        this
    }

    /// Undoes [`Packed::to_word`].
    pub fn from_word(format: Format, word: &[Edge]) -> Self {
        let (magnitude, flags) = word.split_at(word.len() - 2);
        Self { format, magnitude: magnitude.into(), sign: flags[0], is_nan: flags[1] }
    }

    /// The encoding, and then the flag for NaN.
    pub fn to_word(&self) -> Word {
        [&self.magnitude[..], &[self.sign, self.is_nan]].concat()
    }

    pub fn encoding(&self) -> Word {
        [&self.magnitude[..], &[self.sign]].concat()
    }

    pub fn value(&self, mut read: impl FnMut(Edge) -> bool) -> Float {
        if read(self.is_nan) {
            return Float::nan(self.format);
        }
        let bits = self.magnitude.iter().chain([&self.sign]).map(|&edge| read(edge));
        Float::from_bits(self.format, &Bits::from_bits(bits))
    }

    pub fn fraction(&self) -> &[Edge] {
        &self.magnitude[..self.format.precision() as usize - 1]
    }

    pub fn exponent(&self) -> &[Edge] {
        &self.magnitude[self.format.precision() as usize - 1..]
    }

    pub fn with_sign(&self, sign: Edge) -> Self {
        Self { sign, ..self.clone() }
    }

    pub fn choose(
        condition: Edge,
        then: &Self,
        otherwise: &Self,
        builder: &mut WordBuilder,
    ) -> Result<Self, Stop> {
        let word = builder.choose(condition, &then.to_word(), &otherwise.to_word())?;
        Ok(Self::from_word(then.format, &word))
    }
}

/// Classes.
impl Packed {
    /// Whether it is infinite, unless it is NaN.
    pub fn has_top_exponent(&self, circuit: &mut Circuit) -> Edge {
        circuit.all(self.exponent().iter().copied())
    }

    /// Whether it is neither zero nor subnormal, unless it is NaN.
    pub fn hidden_bit(&self, circuit: &mut Circuit) -> Edge {
        circuit.any(self.exponent())
    }

    pub fn is_infinite(&self, circuit: &mut Circuit) -> Edge {
        let cases = [!self.is_nan, self.has_top_exponent(circuit)];
        circuit.all(cases)
    }

    pub fn is_zero(&self, circuit: &mut Circuit) -> Edge {
        let cases = [!self.is_nan, !self.hidden_bit(circuit), !circuit.any(self.fraction())];
        circuit.all(cases)
    }

    pub fn is_subnormal(&self, circuit: &mut Circuit) -> Edge {
        let cases = [!self.is_nan, !self.hidden_bit(circuit), circuit.any(self.fraction())];
        circuit.all(cases)
    }

    pub fn is_normal(&self, circuit: &mut Circuit) -> Edge {
        let cases = [!self.is_nan, self.hidden_bit(circuit), !self.has_top_exponent(circuit)];
        circuit.all(cases)
    }
}

/// Comparisons.
impl Packed {
    pub fn are_zeros(&self, other: &Self, circuit: &mut Circuit) -> Edge {
        let cases = [self.is_zero(circuit), other.is_zero(circuit)];
        circuit.all(cases)
    }

    pub fn are_ordered(&self, other: &Self, circuit: &mut Circuit) -> Edge {
        circuit.and(!self.is_nan, !other.is_nan)
    }

    /// SMT-LIB's `=`.
    pub fn is_same(&self, other: &Self, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let is_alike = builder.equal(&self.encoding(), &other.encoding())?;
        let is_number = builder.circuit.and(!other.is_nan, is_alike);
        Ok(builder.circuit.mux(self.is_nan, other.is_nan, is_number))
    }

    /// `fp.eq`
    pub fn is_equal(&self, other: &Self, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let is_alike = builder.equal(&self.encoding(), &other.encoding())?;
        let cases = [is_alike, self.are_zeros(other, builder.circuit)];
        let conditions = [self.are_ordered(other, builder.circuit), builder.circuit.any(&cases)];
        Ok(builder.circuit.all(conditions))
    }

    /// `self < other`, unless one is NaN.
    pub fn is_below(&self, other: &Self, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let is_smaller = builder.less(&self.magnitude, &other.magnitude, false)?;
        let is_larger = builder.less(&other.magnitude, &self.magnitude, false)?;
        let circuit = &mut *builder.circuit;
        let are_zeros = self.are_zeros(other, circuit);
        let if_negative = circuit.mux(other.sign, is_larger, !are_zeros);
        let if_positive = circuit.and(!other.sign, is_smaller);
        Ok(circuit.mux(self.sign, if_negative, if_positive))
    }

    /// `fp.min`, or else `fp.max`. Of two different zeros, `open` chooses.
    pub fn extreme(
        &self,
        other: &Self,
        is_minimum: bool,
        open: Edge,
        builder: &mut WordBuilder,
    ) -> Result<Self, Stop> {
        let [low, high] = if is_minimum { [self, other] } else { [other, self] };
        let is_better = low.is_below(high, builder)?;
        let circuit = &mut *builder.circuit;
        let are_zeros = self.are_zeros(other, circuit);
        let is_preferred = circuit.mux(are_zeros, open, is_better);
        let is_taken = circuit.mux(self.is_nan, Edge::FALSE, is_preferred);
        Self::choose(circuit.or(other.is_nan, is_taken), self, other, builder)
    }
}
