//! Floating point as a theory.
//!
//! Each term of a floating-point sort gets a [`Packed`] word, so the SAT core does all propagation. What
//! is left for a check is to refine the abstracted operations and the conversions with reals that came
//! out wrong, and to give the [`Portfolio`] its turns.

use super::abstraction::{self, Abstraction, Refinement};
use super::operation::Operation;
use super::packed::{Mode, Packed};
use super::portfolio::Portfolio;
use super::{arithmetic, reals};
use crate::base::{Counter, ScopedHashMap, ScopedMap, Settings, Stop, Technique};
use crate::circuit::words::{Word, WordBuilder};
use crate::circuit::{Edge, WORK_PER_GATE};
use crate::kernel::{
    CheckStart, Context, Effort, Encoder, ModelBuilder, Node, Status, Theory, Wires,
};
use crate::model::{Model, Value};
use crate::num::{Float, Format, Rounding};
use crate::proof::Rule;
use crate::term::{Op, Term, Terms};

const DEFINITION: Rule = Rule::Definition("float");

#[derive(Clone, Default)]
pub struct Floats {
    settings: Settings,
    /// Those of the terms that are no literals.
    modes: ScopedMap<Term, Mode>,
    abstractions: Vec<Abstraction>,
    /// Positions among `abstractions`.
    by_operation: ScopedHashMap<Operation, usize>,
    /// To and from reals.
    conversions: Vec<Node>,
    /// The refinements that the last check found. They are added at level 0, after the restart.
    refinements: Vec<Refinement>,
    portfolio: Portfolio,
    /// The lengths of `modes`, `abstractions` and `conversions`.
    scopes: Vec<[usize; 3]>,
}

/// The operands of `term` that are floats.
fn operands(term: Term, cx: &Encoder) -> Vec<Packed> {
    let packed = |&arg: &Term| {
        cx.terms.format(arg).map(|format| Packed::from_word(format, cx.encoding.words.get(arg)))
    };
    cx.terms.args(term).iter().filter_map(packed).collect()
}

/// Of a comparison or a test of the class.
fn predicate(op: Op, operands: &[Packed], builder: &mut WordBuilder) -> Result<Edge, Stop> {
    let (a, b) = (&operands[0], &operands[operands.len() - 1]);
    let is_ordered = a.are_ordered(b, builder.circuit);
    let holds = match op {
        Op::Eq => return a.is_same(b, builder),
        Op::FpEq => return a.is_equal(b, builder),
        Op::FpIsNan => return Ok(a.is_nan),
        Op::FpLt => a.is_below(b, builder)?,
        Op::FpLe => !b.is_below(a, builder)?,
        Op::FpIsNormal => a.is_normal(builder.circuit),
        Op::FpIsSubnormal => a.is_subnormal(builder.circuit),
        Op::FpIsZero => a.is_zero(builder.circuit),
        Op::FpIsInfinite => a.is_infinite(builder.circuit),
        _ => a.sign,
    };
    Ok(builder.circuit.and(is_ordered, holds))
}

/// Encoding.
impl Floats {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// That of `term`. It does not matter for an operator that takes none.
    fn mode(&mut self, term: Term, cx: &mut Encoder) -> Mode {
        if !cx.terms.op(term).takes_mode() {
            return Mode::constant(Rounding::NearestEven);
        }
        let [mode] = cx.terms.unpack(term);
        if let Some(literal) = cx.terms.as_mode(mode) {
            return Mode::constant(literal);
        }
        if !self.modes.contains(mode) {
            let tests = std::array::from_fn(|at| cx.terms.is_mode(mode, Rounding::ALL[at]));
            self.modes.insert(mode, Mode(tests.map(|test| cx.edge_for(test))));
        }
        self.modes[mode]
    }

    fn blast(&mut self, term: Term, format: Format, cx: &mut Encoder) -> Result<Packed, Stop> {
        let (op, mode, operands) = (cx.terms.op(term), self.mode(term, cx), operands(term, cx));
        let last = cx.terms.args(term).last().filter(|&&arg| cx.terms.width(arg) > 0);
        let integer = last.map_or(Word::new(), |&arg| cx.encoding.words.get(arg).into());
        let condition = if op == Op::Ite { cx.edge(cx.terms.args(term)[0]) } else { Edge::TRUE };
        cx.budget.spend(format.width() as usize)?;
        let builder = &mut WordBuilder { circuit: &mut cx.encoding.circuit, budget: cx.budget };
        Ok(match (op, &operands[..]) {
            _ if let Some(value) = cx.terms.as_float(term) => Packed::constant(&value),
            (Op::Ite, [a, b]) => Packed::choose(condition, a, b, builder)?,
            (Op::FpNeg, [a]) => a.with_sign(!a.sign),
            (Op::FpAbs, [a]) => a.with_sign(Edge::FALSE),
            (Op::FpMin | Op::FpMax, [a, b]) => {
                a.extreme(b, op == Op::FpMin, builder.circuit.input(), builder)?
            }
            (Op::FpFromBits(..), _) => Packed::from_encoding(format, &integer, builder.circuit),
            _ if op == Op::FpRem || op.takes_mode() && !matches!(op, Op::FpFromReal(..)) => {
                self.operate(Operation { op, format, mode, operands, integer }, cx)?
            }
            _ => {
                let inputs: Word = (0..format.width()).map(|_| builder.circuit.input()).collect();
                Packed::from_encoding(format, &inputs, builder.circuit)
            }
        })
    }

    fn operate(&mut self, operation: Operation, cx: &mut Encoder) -> Result<Packed, Stop> {
        let builder = &mut WordBuilder { circuit: &mut cx.encoding.circuit, budget: cx.budget };
        // Widening is mostly wiring.
        let is_cheap = matches!(operation.op, Op::FpConvert(..))
            && operation.format.includes(operation.operands[0].format);
        if is_cheap || !self.settings.uses(Technique::Abstraction) {
            return operation.circuit(builder);
        }
        let position =
            self.by_operation.get(&operation).copied().unwrap_or(self.abstractions.len());
        if self.by_operation.insert(operation.clone(), position) {
            let (abstraction, outline) =
                Abstraction::new(operation, self.settings.stress, builder)?;
            self.abstractions.push(abstraction);
            cx.assert(outline, &DEFINITION)?;
        }
        Ok(self.abstractions[position].result.clone())
    }

    /// Constrains the fresh inputs that a conversion to a bit-vector has been given. Where the result is
    /// open they stay free, and congruence makes them a function of the arguments.
    fn define_word(&mut self, term: Term, cx: &mut Encoder) -> Result<(), Stop> {
        let (op, mode, float) = (cx.terms.op(term), self.mode(term, cx), &operands(term, cx)[0]);
        let result = cx.encoding.words.get(term);
        let builder = &mut WordBuilder { circuit: &mut cx.encoding.circuit, budget: cx.budget };
        let definition = if op == Op::FpToBits {
            let is_nan = Packed::from_encoding(float.format, result, builder.circuit).is_nan;
            let cases = [
                builder.equal_if(!float.is_nan, result, &float.encoding())?,
                builder.circuit.or(!float.is_nan, is_nan),
            ];
            builder.circuit.all(cases)
        } else {
            let is_signed = matches!(op, Op::FpToSbv(_));
            let (word, fits) = arithmetic::to_word(float, result.len(), is_signed, mode, builder)?;
            builder.equal_if(fits, result, &word)?
        };
        cx.assert(definition, &DEFINITION)
    }
}

/// Checking.
impl Floats {
    fn check_abstractions(&mut self, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let simulation = cx.assignment.new_simulation();
        let (refinements, gates) = abstraction::check(&self.abstractions, simulation, cx.budget)?;
        if refinements.is_empty() {
            return Ok(Status::Consistent);
        }
        // A wrong result may be one that no assertion depends on.
        if cx.is_solved_by(model)? {
            return Ok(Status::Solved);
        }
        let status = self.portfolio.run(WORK_PER_GATE * gates as u64, cx, model)?;
        if status != Status::Consistent {
            return Ok(status);
        }
        self.refinements = refinements;
        cx.request_restart();
        Ok(Status::Refined)
    }
}

impl Theory for Floats {
    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        let op = cx.terms.op(term);
        if let Op::FpFromReal(..) = op {
            let axiom = reals::sign_axiom(cx.terms, term);
            cx.add_axiom(axiom, DEFINITION);
        }
        if let Some(format) = cx.terms.format(term) {
            let word = self.blast(term, format, cx)?.to_word();
            cx.encoding.words.insert(term, &word);
        } else if cx.terms.width(term) > 0 {
            self.define_word(term, cx)?;
        } else if op != Op::FpToReal {
            let operands = operands(term, cx);
            let builder = &mut WordBuilder { circuit: &mut cx.encoding.circuit, budget: cx.budget };
            return predicate(op, &operands, builder).map(Some);
        }
        Ok(None)
    }

    /// Gives each bit of the node a literal, because its value is read on every full assignment.
    fn attach(&mut self, node: Node, cx: &mut Encoder) -> Result<(), Stop> {
        let term = cx.encoding.egraph.term(node);
        if let Op::FpToReal | Op::FpFromReal(..) = cx.terms.op(term) {
            self.conversions.push(node);
        }
        if cx.terms.format(term).is_some() { cx.expose_word(term) } else { Ok(()) }
    }

    fn begin_check(&mut self, start: CheckStart) {
        self.portfolio = Portfolio::new(self.settings, start);
    }

    fn next_turn(&self) -> u64 {
        self.portfolio.due()
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        match effort {
            Effort::Standard => reals::check(&self.conversions, cx).map(|()| cx.status()),
            Effort::Abstractions => self.check_abstractions(cx, &mut builder.model),
            _ => self.portfolio.run(0, cx, &mut builder.model),
        }
    }

    fn restart(&mut self, cx: &mut Encoder) -> Result<(), Stop> {
        for refinement in std::mem::take(&mut self.refinements) {
            cx.budget.count(Counter::Refinements);
            let builder = &mut WordBuilder { circuit: &mut cx.encoding.circuit, budget: cx.budget };
            let edge = refinement.edge(&mut self.abstractions, builder)?;
            cx.assert(edge, &Rule::Refinement)?;
        }
        Ok(())
    }

    fn scalar(&self, term: Term, terms: &Terms, wires: Wires) -> Option<Value> {
        let (format, word) = (terms.format(term)?, wires.value(term)?);
        // The flag of a constant may have no literal, but its encoding tells.
        Some(Value::Float(if word.is_negative() && !terms.is_constant(term) {
            Float::nan(format)
        } else {
            Float::from_bits(format, &word.extract(format.width() - 1, 0))
        }))
    }

    fn open_scope(&mut self) {
        self.scopes.push([self.modes.len(), self.abstractions.len(), self.conversions.len()]);
    }

    fn close_scope(&mut self) {
        let [modes, abstractions, conversions] = self.scopes.pop().unwrap_or_default();
        self.modes.truncate(modes);
        self.abstractions.truncate(abstractions);
        self.by_operation.truncate(abstractions);
        self.conversions.truncate(conversions);
        self.portfolio = Portfolio::default();
    }
}
