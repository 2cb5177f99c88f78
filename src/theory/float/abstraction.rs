//! Abstraction and refinement of the operations on floats.
//!
//! The magnitude of a result starts out as fresh inputs, of which only the
//! [outline](super::operation::Outline) is asserted. If it is wrong in a candidate model, it is refined
//! by ever costlier lemmas:
//!
//! 1. congruence with a *twin*, the same operation on operands with the same values;
//! 2. how it is ordered with its operands, as in `y ≥ 0 → x + y ≥ x`;
//! 3. bounds from the same circuit at a low precision, rounded down and up;
//! 4. its full circuit.
//!
//! Every refinement is valid, and is added only because the model violates one. So the counters here
//! are only heuristics, and may outlive the scope whose clauses they count.

use super::operation::{Operation, Outline};
use super::packed::{Mode, Packed};
use crate::base::{Budget, Stop};
use crate::circuit::words::{Word, WordBuilder, constant};
use crate::circuit::{Edge, Simulation};
use crate::model::{Value, floats};
use crate::num::{Float, Format, Rounding};
use crate::term::Op;
use rustc_hash::FxHashMap;

/// The precisions of the bounds, in turn. One is skipped unless the format has twice as much, since
/// the two circuits for it would then save little. Heuristic values.
const BOUND_PRECISIONS: [u32; 2] = [4, 12];
/// So that tiny formats reach the bounds too.
const PRECISION_UNDER_STRESS: u32 = 2;
/// How many values a remainder is told before it gets its circuit, which is by far the largest.
const REMAINDER_TRIES: usize = 8;
/// How often one operation gets a congruence lemma. All pairs would be quadratic.
const MAX_TWINS: usize = 4;

#[derive(Clone)]
pub(super) struct Abstraction {
    operation: Operation,
    outline: Outline,
    pub result: Packed,
    /// The cheaper facts that are still to be tried, the last first.
    untried: Vec<Fact>,
    twins: usize,
}

#[derive(Clone, Copy)]
enum Fact {
    Order,
    /// At this precision.
    Bounds(u32),
    /// Only the result at the present operands, which goes with each of the others too.
    Point,
}

/// What to add for the abstraction at a position.
#[derive(Clone)]
pub(super) struct Refinement(usize, Step);

#[derive(Clone)]
enum Step {
    Twin(usize),
    /// With the mode, the operands and the right result.
    Next(Rounding, Vec<Value>, Float),
}

impl Abstraction {
    /// Also returns an edge to assert, which only constrains the new inputs.
    pub fn new(
        operation: Operation,
        stress: bool,
        builder: &mut WordBuilder,
    ) -> Result<(Self, Edge), Stop> {
        let (outline, format) = (operation.outline(builder)?, operation.format);
        let result = Packed {
            format,
            magnitude: (1..format.width()).map(|_| builder.circuit.input()).collect(),
            sign: outline.sign.unwrap_or_else(|| builder.circuit.input()),
            is_nan: outline.is_nan,
        };
        let (is_top, zero) =
            (result.has_top_exponent(builder.circuit), vec![Edge::FALSE; format.width() as usize]);
        let mut facts = vec![builder.equal_if(is_top, result.fraction(), &zero)?];
        let mut is_open = !outline.is_nan;
        for (condition, special) in operation.special_magnitudes(outline) {
            let applies = builder.circuit.and(is_open, condition);
            facts.push(builder.equal_if(
                applies,
                result.exponent(),
                &special[result.fraction().len()..],
            )?);
            facts.push(builder.equal_if(applies, result.fraction(), &zero)?);
            is_open = builder.circuit.and(is_open, !condition);
        }
        let precisions = BOUND_PRECISIONS.into_iter().filter(|&low| 2 * low < format.precision());
        let precisions = precisions.chain(stress.then_some(PRECISION_UNDER_STRESS));
        let untried = match operation.op {
            Op::FpMul | Op::FpDiv | Op::FpSqrt => {
                precisions.rev().map(Fact::Bounds).chain([Fact::Order]).collect()
            }
            Op::FpRem => [&[Fact::Point; REMAINDER_TRIES][..], &[Fact::Order]].concat(),
            Op::FpAdd => vec![Fact::Order],
            Op::FpFma => vec![Fact::Point],
            _ => Vec::new(),
        };
        Ok((Self { operation, outline, result, untried, twins: 0 }, builder.circuit.all(facts)))
    }

    /// Roughly how many gates the next refinement takes.
    fn gates(&self) -> usize {
        let format = self.operation.format;
        let (width, precision) = (format.width() as usize, format.precision() as usize);
        let cells = match self.operation.op {
            _ if !self.untried.is_empty() => 0,
            Op::FpMul | Op::FpDiv | Op::FpSqrt | Op::FpFma => precision * precision,
            Op::FpRem => precision * precision * format.exponent_width() as usize,
            _ => 0,
        };
        4 * (cells + 4 * width)
    }

    /// `conditions → result = other`
    fn agrees(
        &self,
        conditions: Vec<Edge>,
        other: &Packed,
        builder: &mut WordBuilder,
    ) -> Result<Edge, Stop> {
        let applies = builder.circuit.all(conditions.into_iter().chain([!self.result.is_nan]));
        builder.equal_if(applies, &self.result.encoding(), &other.encoding())
    }

    /// That it has the result of `other`, if it has the same mode and operands.
    fn congruence(
        &self,
        other: &Operation,
        result: &Packed,
        builder: &mut WordBuilder,
    ) -> Result<Edge, Stop> {
        let own = &self.operation;
        let mut conditions = vec![
            builder.equal(&own.mode.0, &other.mode.0)?,
            builder.equal(&own.integer, &other.integer)?,
        ];
        for (a, b) in own.operands.iter().zip(&other.operands) {
            conditions.push(a.is_same(b, builder)?);
        }
        self.agrees(conditions, result, builder)
    }

    fn point(
        &self,
        mode: Rounding,
        operands: Vec<Value>,
        result: &Float,
        builder: &mut WordBuilder,
    ) -> Result<Edge, Stop> {
        let (mode, integer) = (Mode::constant(mode), Word::new());
        let mut known = Operation { mode, operands: Vec::new(), integer, ..self.operation };
        for operand in operands {
            match operand {
                Value::Float(float) => known.operands.push(Packed::constant(&float)),
                Value::Bits(bits) => known.integer = constant(&bits),
                _ => {}
            }
        }
        self.congruence(&known, &Packed::constant(result), builder)
    }

    /// Rounding is monotone and keeps each float, so these hold as they do of real numbers.
    fn order(&self, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let (result, one) = (&self.result, &Packed::constant(&Float::one(self.result.format)));
        let mut facts = Vec::new();
        // `a ≤ b → c ≤ d`, and `a ≥ b → c ≥ d`, of magnitudes.
        let mut follows = |[a, b]: [&Packed; 2], [c, d]: [&Packed; 2]| {
            for [a, b, c, d] in [[a, b, c, d], [b, a, d, c]] {
                let is_exempt = builder.less(&b.magnitude, &a.magnitude, false)?;
                let is_violated = builder.less(&d.magnitude, &c.magnitude, false)?;
                facts.push(builder.circuit.or(is_exempt, !is_violated));
            }
            Ok(())
        };
        match (self.operation.op, &self.operation.operands[..]) {
            (Op::FpMul, [a, b]) => {
                follows([a, one], [result, b]).and(follows([b, one], [result, a]))?
            }
            (Op::FpDiv, [a, b]) => {
                follows([a, b], [result, one]).and(follows([one, b], [result, a]))?
            }
            (Op::FpSqrt, [a]) => {
                follows([a, one], [result, one]).and(follows([one, a], [result, a]))?
            }
            (Op::FpAdd, [a, b]) => facts = self.order_of_sum([a, b], builder)?,
            (_, operands) => {
                for operand in operands {
                    facts.push(!builder.less(&operand.magnitude, &result.magnitude, false)?);
                }
            }
        }
        let (is_ordinary, all) =
            (self.outline.is_ordinary(builder.circuit), builder.circuit.all(facts));
        Ok(builder.circuit.or(!is_ordinary, all))
    }

    fn order_of_sum(
        &self,
        [a, b]: [&Packed; 2],
        builder: &mut WordBuilder,
    ) -> Result<Vec<Edge>, Stop> {
        let (result, mut facts, mut is_near) = (&self.result, Vec::new(), Edge::FALSE);
        for (own, other) in [(a, b), (b, a)] {
            let [falls, rises] = [result.is_below(own, builder)?, own.is_below(result, builder)?];
            let (is_zero, is_astray) =
                (other.is_zero(builder.circuit), builder.circuit.mux(other.sign, rises, falls));
            facts.extend([
                !is_astray,
                builder.equal_if(is_zero, &result.magnitude, &own.magnitude)?,
            ]);
            let (doubled, _) = builder.increment(own.exponent(), Edge::TRUE)?;
            let is_beyond = builder.less(&doubled, result.exponent(), false)?;
            is_near = builder.circuit.or(is_near, !is_beyond);
        }
        let cancel = builder.equal(&a.encoding(), &b.with_sign(!b.sign).encoding())?;
        let is_zero = result.is_zero(builder.circuit);
        facts.extend([is_near, !builder.circuit.xor(cancel, is_zero)]);
        Ok(facts)
    }

    /// The magnitude of a product, a quotient or a root is monotone in those of the operands. A format
    /// with the same exponents and fewer digits has some of the same values, so it gives bounds.
    fn bounds(&self, precision: u32, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let Operation { op, format: own, ref operands, .. } = self.operation;
        let Some(format) = Format::new(own.exponent_width(), precision) else {
            return Ok(Edge::TRUE);
        };
        let shorten = |float: &Packed, is_up: bool, builder: &mut WordBuilder| {
            let (low, high) = float.magnitude.split_at((own.precision() - precision) as usize);
            let carry = if is_up { builder.circuit.any(low) } else { Edge::FALSE };
            let (magnitude, _) = builder.increment(high, carry)?;
            Ok(Packed { format, magnitude, sign: Edge::FALSE, is_nan: Edge::FALSE })
        };
        let mut is_within = Edge::TRUE;
        for (is_upper, mode) in [(false, Rounding::Down), (true, Rounding::Up)] {
            let is_up = |at: usize| is_upper != (op == Op::FpDiv && at == 1);
            let operands =
                operands.iter().enumerate().map(|(at, x)| shorten(x, is_up(at), builder));
            let (mode, operands) = (Mode::constant(mode), operands.collect::<Result<_, _>>()?);
            let bound = Operation { op, format, mode, operands, integer: Word::new() };
            let (bound, result) =
                (bound.circuit(builder)?, shorten(&self.result, is_upper, builder)?);
            let [low, high] = if is_upper { [result, bound] } else { [bound, result] };
            let is_violated = builder.less(&high.magnitude, &low.magnitude, false)?;
            is_within = builder.circuit.and(is_within, !is_violated);
        }
        let is_ordinary = self.outline.is_ordinary(builder.circuit);
        Ok(builder.circuit.or(!is_ordinary, is_within))
    }

    fn circuit(&self, builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let (magnitude, sign) = self.operation.ordinary(builder)?;
        let is_ordinary = self.outline.is_ordinary(builder.circuit);
        let facts = [
            builder.equal_if(is_ordinary, &self.result.magnitude, &magnitude)?,
            builder.equal_if(!self.result.is_nan, &[self.result.sign], &[sign])?,
        ];
        Ok(builder.circuit.all(facts))
    }

    /// Each cheaper fact, for tests of their validity.
    #[cfg(test)]
    pub fn facts_about(&mut self, result: Packed, builder: &mut WordBuilder) -> Vec<Edge> {
        self.result = result;
        let fact = |fact: &Fact| match *fact {
            Fact::Order => self.order(builder),
            Fact::Bounds(precision) => self.bounds(precision, builder),
            Fact::Point => Ok(Edge::TRUE),
        };
        self.untried.iter().map(fact).collect::<Result<_, _>>().unwrap()
    }
}

/// The refinements that the assignment needs, and roughly how many gates they will take.
pub(super) fn check(
    all: &[Abstraction],
    mut simulation: Simulation,
    budget: &Budget,
) -> Result<(Vec<Refinement>, usize), Stop> {
    let (mut twins, mut others, mut gates) = (Vec::new(), Vec::new(), 0);
    let mut by_operands = FxHashMap::default();
    for (position, this) in all.iter().enumerate() {
        let Operation { op, format, mode, .. } = this.operation;
        budget.spend(format.width() as usize + floats::cost(op, format))?;
        let mut read = |edge| simulation.value(edge);
        let (operands, Some(exact)) = this.operation.at(&mut read) else { continue };
        let (mode, result) = (mode.value(&mut read), this.result.value(&mut read));
        let (twin, twin_result) =
            by_operands.entry((op, mode, operands.clone())).or_insert((position, result.clone()));
        if *twin_result != result && this.twins < MAX_TWINS {
            twins.push(Refinement(position, Step::Twin(*twin)));
        }
        if result != exact {
            gates += this.gates();
            others.push(Refinement(position, Step::Next(mode, operands, exact)));
        }
    }
    Ok(if twins.is_empty() { (others, gates) } else { (twins, 0) })
}

impl Refinement {
    /// An edge that is true whenever the abstraction's result is right.
    pub fn edge(self, all: &mut [Abstraction], builder: &mut WordBuilder) -> Result<Edge, Stop> {
        let this = &mut all[self.0];
        match self.1 {
            Step::Twin(twin) => {
                this.twins += 1;
                all[self.0].congruence(&all[twin].operation, &all[twin].result, builder)
            }
            Step::Next(mode, operands, result) => {
                let fact = match this.untried.pop() {
                    None => return this.circuit(builder),
                    Some(Fact::Order) => this.order(builder)?,
                    Some(Fact::Bounds(precision)) => this.bounds(precision, builder)?,
                    Some(Fact::Point) => Edge::TRUE,
                };
                let point = this.point(mode, operands, &result, builder)?;
                Ok(builder.circuit.and(fact, point))
            }
        }
    }
}
