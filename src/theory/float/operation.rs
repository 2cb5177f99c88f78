//! An operation that gives a float and needs the rounder, on circuit edges.
//!
//! Its circuit has two parts. The *outline* is small: it says when the classes of the operands make the
//! result NaN, infinite or zero, and mostly what the sign is. The *ordinary* part computes the rest.

use super::arithmetic::{self, sign_of_sum};
use super::packed::{Mode, Packed};
use crate::base::Stop;
use crate::circuit::words::{Word, WordBuilder};
use crate::circuit::{Circuit, Edge};
use crate::model::{Value, floats};
use crate::num::{Bits, Float, Format};
use crate::term::Op;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    pub op: Op,
    /// Of the result.
    pub format: Format,
    pub mode: Mode,
    pub operands: Vec<Packed>,
    /// The operand of a conversion from a bit-vector.
    pub integer: Word,
}

/// The edges other than `is_nan` mean nothing if that is true.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub is_nan: Edge,
    /// If this is false, the result may still overflow.
    pub is_infinite: Edge,
    /// If this is false, the result may still be zero.
    pub is_zero: Edge,
    /// `None` if it takes the ordinary part to tell.
    pub sign: Option<Edge>,
}

impl Outline {
    fn of(float: &Packed, circuit: &mut Circuit) -> Self {
        let (is_infinite, is_zero) = (float.has_top_exponent(circuit), float.is_zero(circuit));
        Self { is_nan: float.is_nan, is_infinite, is_zero, sign: Some(float.sign) }
    }

    fn inverse(self) -> Self {
        Self { is_infinite: self.is_zero, is_zero: self.is_infinite, ..self }
    }

    fn times(self, other: Self, circuit: &mut Circuit) -> Self {
        let is_infinite = circuit.or(self.is_infinite, other.is_infinite);
        let is_zero = circuit.or(self.is_zero, other.is_zero);
        let cases = [self.is_nan, other.is_nan, circuit.and(is_infinite, is_zero)];
        let sign = self.sign.zip(other.sign).map(|(a, b)| circuit.xor(a, b));
        Self { is_nan: circuit.any(&cases), is_infinite, is_zero, sign }
    }

    fn plus(self, other: Self, circuit: &mut Circuit) -> Self {
        let differ = self.sign.zip(other.sign).map_or(Edge::FALSE, |(a, b)| circuit.xor(a, b));
        let cancel = circuit.all([self.is_infinite, other.is_infinite, differ]);
        Self {
            is_nan: circuit.any(&[self.is_nan, other.is_nan, cancel]),
            is_infinite: circuit.or(self.is_infinite, other.is_infinite),
            is_zero: circuit.and(self.is_zero, other.is_zero),
            sign: None,
        }
    }

    /// Whether the ordinary part gives the magnitude.
    pub fn is_ordinary(self, circuit: &mut Circuit) -> Edge {
        !circuit.any(&[self.is_nan, self.is_infinite, self.is_zero])
    }
}

impl Operation {
    pub fn outline(&self, builder: &mut WordBuilder) -> Result<Outline, Stop> {
        let circuit = &mut *builder.circuit;
        let of: Vec<Outline> = self.operands.iter().map(|x| Outline::of(x, circuit)).collect();
        Ok(match (self.op, &self.operands[..]) {
            (Op::FpAdd, [a, b]) => {
                let order = [
                    builder.less(&a.magnitude, &b.magnitude, false)?,
                    builder.less(&b.magnitude, &a.magnitude, false)?,
                ];
                let sign = Some(sign_of_sum([a.sign, b.sign], order, self.mode, builder));
                Outline { sign, ..of[0].plus(of[1], builder.circuit) }
            }
            (Op::FpMul, _) => of[0].times(of[1], circuit),
            (Op::FpDiv, _) => of[0].times(of[1].inverse(), circuit),
            (Op::FpFma, _) => of[0].times(of[1], circuit).plus(of[2], circuit),
            (Op::FpSqrt, [a]) => {
                let is_below_zero = circuit.and(a.sign, !of[0].is_zero);
                Outline { is_nan: circuit.or(a.is_nan, is_below_zero), ..of[0] }
            }
            (Op::FpRem, [a, b]) => {
                let is_nan = circuit.any(&[a.is_nan, b.is_nan, of[0].is_infinite, of[1].is_zero]);
                Outline { is_nan, is_infinite: Edge::FALSE, is_zero: of[0].is_zero, sign: None }
            }
            (_, []) => Outline {
                is_nan: Edge::FALSE,
                is_infinite: Edge::FALSE,
                is_zero: !circuit.any(&self.integer),
                sign: Some(self.sign_of_integer()),
            },
            _ => of[0],
        })
    }

    fn sign_of_integer(&self) -> Edge {
        let highest = self.integer.last().filter(|_| matches!(self.op, Op::FpFromSbv(..)));
        highest.copied().unwrap_or(Edge::FALSE)
    }

    /// The magnitude where the outline gives none, and the sign unless the result is NaN.
    pub fn ordinary(&self, builder: &mut WordBuilder) -> Result<(Word, Edge), Stop> {
        let (format, mode) = (self.format, self.mode);
        let exact = match (self.op, &self.operands[..]) {
            (Op::FpAdd, [a, b]) => arithmetic::add([a, b], mode, builder)?,
            (Op::FpMul, [a, b]) => arithmetic::multiply([a, b], builder)?,
            (Op::FpDiv, [a, b]) => arithmetic::divide([a, b], builder)?,
            (_, [a, b]) => arithmetic::remainder([a, b], builder)?,
            (_, [a, b, c]) => {
                let mut exact = arithmetic::multiply_add([a, b, c], mode, builder)?;
                let circuit = &mut *builder.circuit;
                let [x, y, z] = [a, b, c].map(|operand| operand.has_top_exponent(circuit));
                let (is_infinite, sign) = (circuit.or(x, y), circuit.xor(a.sign, b.sign));
                exact.sign = circuit.mux(z, c.sign, exact.sign);
                exact.sign = circuit.mux(is_infinite, sign, exact.sign);
                exact
            }
            (Op::FpSqrt, [a]) => arithmetic::square_root(a, builder)?,
            (Op::FpRoundToIntegral, [a]) => arithmetic::round_to_integral(a, mode, builder)?,
            (_, [a]) => arithmetic::convert(a, format, builder)?,
            _ => arithmetic::from_word(&self.integer, self.sign_of_integer(), format, builder)?,
        };
        let sign = exact.sign;
        Ok((exact.round(format, mode, builder)?, sign))
    }

    /// The whole circuit.
    pub fn circuit(&self, builder: &mut WordBuilder) -> Result<Packed, Stop> {
        let (outline, (mut magnitude, sign)) = (self.outline(builder)?, self.ordinary(builder)?);
        for (condition, special) in self.special_magnitudes(outline) {
            magnitude = builder.choose(condition, &special, &magnitude)?;
        }
        Ok(Packed { format: self.format, magnitude, sign, is_nan: outline.is_nan })
    }

    /// The magnitudes of infinity and zero, each with when the outline demands it.
    pub fn special_magnitudes(&self, outline: Outline) -> [(Edge, Word); 2] {
        let [infinite, zero] = [Float::infinity, Float::zero]
            .map(|value| Packed::constant(&value(self.format, false)));
        [(outline.is_infinite, infinite.magnitude), (outline.is_zero, zero.magnitude)]
    }

    /// This operation on the values that `read` gives to its edges, and the result of that.
    pub fn at(&self, mut read: impl FnMut(Edge) -> bool) -> (Vec<Value>, Option<Float>) {
        let mut values: Vec<Value> =
            self.operands.iter().map(|operand| Value::Float(operand.value(&mut read))).collect();
        if values.is_empty() {
            values.push(Value::Bits(Bits::from_bits(self.integer.iter().map(|&bit| read(bit)))));
        }
        match floats::apply(self.op, self.mode.value(read), &values) {
            Some(Value::Float(result)) => (values, Some(result)),
            _ => (values, None),
        }
    }
}
