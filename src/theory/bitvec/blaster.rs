//! Bit-blasting: each term is a word of circuit edges, least significant first.
//!
//! A term that is not a bit-vector operation (a constant, a read, a function's result) is a word
//! of fresh inputs. So, at first, is a costly operation: see [`abstraction`].

use super::abstraction::{self, Abstraction, Operation, Refinement};
use crate::base::{Budget, Counter, ScopedHashMap, Settings, Stop, Technique};
use crate::circuit::words::{Word, WordBuilder, constant, not};
use crate::circuit::{Circuit, Edge, Simulation};
use crate::kernel::Words;
use crate::num::{Bits, Integer};
use crate::term::{Args, Op, Sort, Term, Terms};

#[derive(Clone, Default)]
pub struct Blaster {
    settings: Settings,
    abstractions: Vec<Abstraction>,
    /// Positions among `abstractions`.
    by_operation: ScopedHashMap<Operation, usize>,
}

impl Blaster {
    pub fn new(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// Gives `term` its word. Its arguments have theirs, and `condition` is that of an `ite`. Returns whether
    /// the word is new inputs.
    pub fn blast(
        &mut self,
        terms: &Terms,
        term: Term,
        condition: Edge,
        words: &mut Words,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let (args, width) = (terms.args(term), terms.width(term));
        budget.spend(width as usize)?;
        circuit.reserve(width as usize, budget)?;
        let mut builder = WordBuilder { circuit, budget };
        let arg = |position: usize| words.get(args[position]);
        let word: Word = match terms.op(term) {
            _ if let Some(value) = terms.as_bits(term) => constant(value),
            Op::Concat => args.iter().rev().flat_map(|&piece| words.get(piece)).copied().collect(),
            Op::Extract(high, low) => arg(0)[low as usize..=high as usize].to_vec(),
            Op::SignExtend(_) => {
                (0..width as usize).map(|i| arg(0)[i.min(arg(0).len() - 1)]).collect()
            }
            Op::BvNot => not(arg(0)),
            Op::BvAnd => builder.zip(arg(0), arg(1), Circuit::and)?,
            Op::BvOr => builder.zip(arg(0), arg(1), Circuit::or)?,
            Op::BvXor => builder.zip(arg(0), arg(1), Circuit::xor)?,
            Op::Ite => builder.choose(condition, arg(1), arg(2))?,
            Op::BvNeg => builder.subtract(&vec![Edge::FALSE; width as usize], arg(0))?.0,
            Op::BvAdd => {
                match (terms.matches(Op::BvNeg, args[0]), terms.matches(Op::BvNeg, args[1])) {
                    (_, Some([b])) => builder.subtract(arg(0), words.get(b))?.0,
                    (Some([a]), _) => builder.subtract(arg(1), words.get(a))?.0,
                    _ => builder.add(arg(0), arg(1), Edge::FALSE)?.0,
                }
            }
            op @ (Op::BvMul | Op::BvUdiv | Op::BvUrem) => {
                let mut operands = [arg(0).to_vec(), arg(1).to_vec()];
                if op == Op::BvMul && !builder.circuit.is_plain {
                    operands.sort_unstable();
                }
                self.costly(Operation { op, operands }, &mut builder)?
            }
            Op::BvShl => builder.shift_left(arg(0), arg(1))?,
            Op::BvLshr => builder.shift_right(arg(0), arg(1), Edge::FALSE)?,
            Op::BvAshr => builder.shift_right(arg(0), arg(1), arg(0)[width as usize - 1])?,
            _ => {
                words.insert(term, &Word::from_iter((0..width).map(|_| circuit.input())));
                return Ok(true);
            }
        };
        words.insert(term, &word);
        Ok(false)
    }

    fn costly(&mut self, operation: Operation, builder: &mut WordBuilder) -> Result<Word, Stop> {
        if !self.settings.uses(Technique::Abstraction) || !operation.is_costly(self.settings.stress)
        {
            return operation.circuit(builder);
        }
        let position =
            self.by_operation.get(&operation).copied().unwrap_or(self.abstractions.len());
        if self.by_operation.insert(operation.clone(), position) {
            self.abstractions.push(operation.abstracted(builder, self.settings.stress));
        }
        Ok(self.abstractions[position].result.clone())
    }

    /// What a full assignment needs before it is a model, and roughly how many gates that takes.
    pub fn refinements(&self, simulation: Simulation) -> (Vec<Refinement>, usize) {
        abstraction::check(&self.abstractions, simulation)
    }

    /// The edge to assert for `refinement`.
    pub fn refine(
        &mut self,
        refinement: Refinement,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Edge, Stop> {
        budget.count(Counter::Refinements);
        refinement.edge(&mut self.abstractions, &mut WordBuilder { circuit, budget })
    }

    /// The edge for `=`, `bvult` or `bvslt` on two blasted terms.
    pub fn compare(
        &mut self,
        op: Op,
        sides: [Term; 2],
        words: &Words,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Result<Edge, Stop> {
        let operands = sides.map(|side| words.get(side).to_vec());
        Ok(self.costly(Operation { op, operands }, &mut WordBuilder { circuit, budget })?[0])
    }

    pub fn mark(&self) -> usize {
        self.abstractions.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        self.abstractions.truncate(mark);
        self.by_operation.truncate(mark);
    }
}

/// The formula that defines a conversion between bit-vectors and integers.
pub fn conversion_axiom(terms: &mut Terms, term: Term, budget: &Budget) -> Result<Term, Stop> {
    let [arg] = terms.unpack(term);
    let integer = |terms: &mut Terms, value: Integer| terms.number(value.into(), Sort::INT);
    if let Op::IntToBv(width) = terms.op(term) {
        let modulus = integer(terms, Integer::power_of_two(width));
        let wraps = terms.make(Op::IntDiv, &[arg, modulus]);
        let parts = [terms.make(Op::Mul, &[modulus, wraps]), terms.make(Op::UbvToInt, &[term])];
        let sum = terms.make(Op::Add, &parts);
        return Ok(terms.eq(arg, sum));
    }
    let (one, zero, set) =
        (integer(terms, Integer::ONE), integer(terms, Integer::ZERO), terms.bits(Bits::one(1)));
    let mut summands = Args::new();
    for position in 0..terms.width(arg) {
        let bit = terms.make(Op::Extract(position, position), &[arg]);
        let is_set = terms.eq(bit, set);
        let factors = [
            integer(terms, Integer::power_of_two(position)),
            terms.make(Op::Ite, &[is_set, one, zero]),
        ];
        summands.push(terms.make(Op::Mul, &factors));
        budget.spend(1 + position as usize / 64)?;
    }
    let sum = terms.make(Op::Add, &summands);
    Ok(terms.eq(term, sum))
}
