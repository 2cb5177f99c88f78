//! Incremental evaluation: checking one model after another against a growing list of formulas.
//!
//! The formulas are laid out as a list of cells, arguments first. An *operation* is a connective, a
//! comparison, or a total operator on numbers or bit-vectors, and keeps its value until an argument changes.
//! Any other term is an *input*, which each model evaluates in the usual way. So a check costs one look at
//! each cell, and does arithmetic only where the model has changed. The operators' meaning is the
//! evaluator's own.
//!
//! Invariant: each of the first `evaluated` cells that is an operation has
//! the value that follows from those of its arguments.

use super::{Definitions, Model, Value, meaning};
use crate::base::{Budget, ScopedMap, Stop, walk};
use crate::term::{Meaning, Op, Term, Terms, TheoryId};
use smallvec::SmallVec;

enum Kind {
    Literal,
    Input(Term),
    Operation(Op, SmallVec<[u32; 2]>),
}

#[derive(Default)]
pub struct IncrementalEvaluator {
    cells: ScopedMap<Term, u32>,
    kinds: Vec<Kind>,
    values: Vec<Value>,
    has_changed: Vec<bool>,
    /// For each formula, its cell and the number of cells with its own.
    roots: Vec<(u32, usize)>,
    /// How many cells have been evaluated.
    evaluated: usize,
}

fn is_operation(terms: &Terms, term: Term) -> bool {
    let (op, args) = (terms.op(term), terms.args(term));
    let is_scalar_theory =
        matches!(op.info().owner, TheoryId::Core | TheoryId::Linear | TheoryId::BitVectors);
    // The branch of an `ite` that is not taken must not be evaluated.
    is_scalar_theory
        && op.info().meaning == Meaning::Total
        && !matches!(op, Op::Ite | Op::Call(_))
        && !args.is_empty()
        && args.iter().all(|&arg| terms.is_scalar(arg))
}

impl IncrementalEvaluator {
    /// The number of formulas.
    pub fn len(&self) -> usize {
        self.roots.len()
    }

    pub fn push(&mut self, terms: &Terms, formula: Term, budget: &Budget) -> Result<(), Stop> {
        walk(formula, |term, needs| {
            let args = if is_operation(terms, term) { terms.args(term) } else { &[] };
            let missing = args.iter().copied().filter(|&arg| !self.cells.contains(arg));
            if !self.cells.contains(term) && !needs.wait_for(missing) {
                let literal = Value::of_literal(terms, term);
                self.kinds.push(match args {
                    _ if literal.is_some() => Kind::Literal,
                    [] => Kind::Input(term),
                    _ => Kind::Operation(
                        terms.op(term),
                        args.iter().map(|&arg| self.cells[arg]).collect(),
                    ),
                });
                self.cells.insert(term, self.values.len() as u32);
                self.values.push(literal.unwrap_or(Value::Unknown));
                self.has_changed.push(false);
            }
            budget.spend(1)
        })?;
        self.roots.push((self.cells[formula], self.values.len()));
        Ok(())
    }

    /// Keeps the first `len` formulas, and forgets the terms of the others.
    pub fn truncate(&mut self, len: usize) {
        self.roots.truncate(len);
        let cells = self.roots.last().map_or(0, |&(_, cells)| cells);
        self.cells.truncate(cells);
        self.kinds.truncate(cells);
        self.values.truncate(cells);
        self.has_changed.truncate(cells);
        self.evaluated = self.evaluated.min(cells);
    }

    /// Evaluates the formulas in `model`, which must have no recursive function: a call may end only under its guard.
    pub fn update(
        &mut self,
        model: &mut Model,
        terms: &mut Terms,
        definitions: &Definitions,
        budget: &Budget,
    ) -> Result<(), Stop> {
        // If this is stopped, the next call starts from nothing.
        let evaluated = std::mem::take(&mut self.evaluated);
        for (at, kind) in self.kinds.iter().enumerate() {
            let value = match kind {
                Kind::Input(term) => model.evaluate(terms, definitions, *term, budget)?,
                Kind::Operation(op, args)
                    if at >= evaluated
                        || args.iter().any(|&arg| self.has_changed[arg as usize]) =>
                {
                    let args = args.iter().map(|&arg| &self.values[arg as usize]);
                    meaning::operate(*op, args, budget)?.unwrap_or(Value::Unknown)
                }
                _ => {
                    self.has_changed[at] = false;
                    continue;
                }
            };
            self.has_changed[at] = self.values[at] != value;
            self.values[at] = value;
        }
        self.evaluated = self.kinds.len();
        budget.spend(self.kinds.len() / 4)
    }

    /// After [`IncrementalEvaluator::update`]. False also where only the full evaluator can tell.
    #[inline]
    pub fn holds(&self, formula: usize) -> bool {
        self.roots
            .get(formula)
            .is_some_and(|&(cell, _)| matches!(self.values[cell as usize], Value::Bool(true)))
    }
}
