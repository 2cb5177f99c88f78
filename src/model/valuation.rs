//! A model that can be changed one value at a time, and that keeps track of which formulas it violates.
//!
//! The formulas are laid out as cells, arguments first. A change is propagated to the cells that use it
//! and no further, so its cost does not depend on the size of the rest. The formulas must be free of
//! quantifiers, and about Booleans, numbers, bit-vectors and uninterpreted sorts. Arrays of those may be
//! read and written, but not compared. The operators' meaning is the evaluator's own.
//!
//! Invariants, between calls:
//! - An operation has the value that follows from those of its arguments.
//! - A variable is filed in `points` under its symbol and the values of its arguments. The variables
//!   at one point have one value, so each symbol is a function.

use super::{Definitions, Model, Value, meaning};
use crate::base::{Budget, Idx, IndexVec, ScopedMap, Stop, index_type, walk};
use crate::term::{Func, Op, Sort, Term, Terms, TheoryId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

index_type!(
    /// A term of a [`Valuation`].
    CellId
);

/// A declared function or array, and the values of its arguments.
type Point = (Func, Box<[Value]>);

enum Kind {
    /// Its value depends on no variable.
    Fixed,
    Operation(Op),
    /// A constant, an application of a declared function, or a read of a declared array.
    Variable(Term, Point),
}

pub struct Cell {
    kind: Kind,
    pub sort: Sort,
    pub args: SmallVec<[CellId; 3]>,
    pub value: Value,
    /// The cells that have this one as an argument, oldest first.
    pub users: SmallVec<[CellId; 3]>,
    /// How many of the formulas' conjuncts it is.
    asserted: u32,
}

impl Cell {
    pub fn is_fixed(&self) -> bool {
        matches!(self.kind, Kind::Fixed)
    }

    /// `None` for a variable or a fixed value.
    pub fn op(&self) -> Option<Op> {
        if let Kind::Operation(op) = self.kind { Some(op) } else { None }
    }
}

/// The sizes of the layout after some formulas.
#[derive(Clone, Copy, Default)]
struct Mark {
    terms: usize,
    cells: usize,
    conjuncts: usize,
}

#[derive(Default)]
pub struct Valuation {
    cells: IndexVec<CellId, Cell>,
    by_term: ScopedMap<Term, CellId>,
    points: FxHashMap<Point, SmallVec<[CellId; 2]>>,
    conjuncts: Vec<CellId>,
    violated: BTreeSet<CellId>,
    /// One for each formula.
    marks: Vec<Mark>,
    /// The cells that changes have touched, each with the value that it had.
    journal: Vec<(CellId, Value)>,
    /// No element of an uninterpreted sort has this number yet, or a greater one.
    next_element: u32,
}

/// Laying formulas out.
impl Valuation {
    /// The number of formulas.
    pub fn len(&self) -> usize {
        self.marks.len()
    }

    /// The number of cells.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// Adds a formula, unless it is outside the fragment or this is stopped. A new variable gets the
    /// first value of its sort. The terms that this makes must live as long as the formula does.
    pub fn push(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let outcome = self.add_conjuncts(terms, formula, budget);
        if outcome == Ok(true) {
            let (terms, cells) = (self.by_term.len(), self.cells.len());
            self.marks.push(Mark { terms, cells, conjuncts: self.conjuncts.len() });
        } else {
            self.truncate(self.len());
        }
        outcome
    }

    fn add_conjuncts(
        &mut self,
        terms: &mut Terms,
        formula: Term,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let (mut open, mut seen) = (vec![formula], FxHashSet::default());
        while let Some(part) = open.pop() {
            if terms.op(part) == Op::And {
                budget.spend(terms.args(part).len())?;
                open.extend(terms.args(part).iter().rev().filter(|&&arg| seen.insert(arg)));
                continue;
            }
            let Some(cell) = self.lay_out(terms, part, budget)? else { return Ok(false) };
            self.conjuncts.push(cell);
            self.cells[cell].asserted += 1;
            self.note_truth(cell);
        }
        Ok(true)
    }

    fn lay_out(
        &mut self,
        terms: &mut Terms,
        root: Term,
        budget: &Budget,
    ) -> Result<Option<CellId>, Stop> {
        if terms.has_quantifier(root) {
            return Ok(None);
        }
        // The walk ends with `Err(None)` at a term outside the fragment.
        let outcome = walk(root, |term, needs| {
            budget.spend(2)?;
            if self.by_term.contains(term) {
                return Ok(());
            }
            if let Some(same) = terms.expand(term, budget)?.or_else(|| read_through(terms, term)) {
                match self.by_term.get(same) {
                    Some(cell) => self.by_term.insert(term, cell),
                    None => needs.push(same),
                }
                return Ok(());
            }
            let (kind, args) = classify(terms, term).ok_or(None)?;
            if !needs.wait_for(args.iter().copied().filter(|&arg| !self.by_term.contains(arg))) {
                let args = args.iter().map(|&arg| self.by_term[arg]).collect();
                self.add_cell(terms, term, kind, args, budget)?;
            }
            Ok(())
        });
        match outcome {
            Ok(()) => Ok(self.by_term.get(root)),
            Err(None) => Ok(None),
            Err(Some(stop)) => Err(stop),
        }
    }

    fn add_cell(
        &mut self,
        terms: &Terms,
        term: Term,
        mut kind: Kind,
        args: SmallVec<[CellId; 3]>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let sort = terms.sort(term);
        let value = match kind {
            Kind::Operation(op) => self.operate(op, &args, budget)?,
            _ => Value::of_literal(terms, term).unwrap_or_else(|| first_value(terms, sort)),
        };
        if matches!(kind, Kind::Operation(_)) && args.iter().all(|&arg| self.cells[arg].is_fixed())
        {
            kind = Kind::Fixed;
        }
        let cell = CellId::new(self.cells.len());
        for &arg in &args {
            self.cells[arg].users.push(cell);
        }
        self.cells.add(Cell { kind, sort, args, value, users: SmallVec::new(), asserted: 0 });
        self.by_term.insert(term, cell);
        self.cells[cell].value = self.file(cell);
        Ok(())
    }

    /// Keeps the first `len` formulas. The changes so far can no longer be undone.
    pub fn truncate(&mut self, len: usize) {
        self.marks.truncate(len);
        self.journal.clear();
        let mark = self.marks.last().copied().unwrap_or_default();
        for cell in self.conjuncts.split_off(mark.conjuncts) {
            self.cells[cell].asserted -= 1;
            self.note_truth(cell);
        }
        for cell in (mark.cells..self.cells.len()).rev().map(CellId::new) {
            self.unfile(cell);
            for arg in std::mem::take(&mut self.cells[cell].args) {
                self.cells[arg].users.pop();
            }
        }
        self.cells.truncate(mark.cells);
        self.by_term.truncate(mark.terms);
    }
}

/// Changing values.
impl Valuation {
    pub fn cell(&self, cell: CellId) -> &Cell {
        &self.cells[cell]
    }

    /// The conjuncts that are not true.
    pub fn violated(&self) -> &BTreeSet<CellId> {
        &self.violated
    }

    /// An element of `sort` that no cell has as its value.
    pub fn fresh_element(&self, sort: Sort) -> Value {
        Value::Element(sort, self.next_element.max(1))
    }

    /// Gives a variable a value of its sort, and with it all others at its point. If this is stopped,
    /// the caller must [undo](Valuation::undo_since) it.
    pub fn assign(&mut self, variable: CellId, value: Value, budget: &Budget) -> Result<(), Stop> {
        let Kind::Variable(_, point) = &self.cells[variable].kind else { return Ok(()) };
        let mut stale = BinaryHeap::new();
        for twin in self.points[point].clone() {
            self.change(twin, value.clone(), &mut stale);
        }
        // In the order of the layout, so that each cell is computed once, after its arguments.
        while let Some(Reverse(cell)) = stale.pop() {
            if stale.peek() == Some(&Reverse(cell)) {
                continue;
            }
            let value = match self.cells[cell].kind {
                Kind::Operation(op) => self.operate(op, &self.cells[cell].args, budget)?,
                _ => {
                    budget.spend(4)?;
                    self.unfile(cell);
                    self.file(cell)
                }
            };
            self.change(cell, value, &mut stale);
        }
        Ok(())
    }

    fn change(&mut self, cell: CellId, value: Value, stale: &mut BinaryHeap<Reverse<CellId>>) {
        if self.cells[cell].value != value {
            stale.extend(self.cells[cell].users.iter().copied().map(Reverse));
        } else if self.cells[cell].op().is_some() {
            return;
        }
        let before = self.set(cell, value);
        self.journal.push((cell, before));
    }

    /// Returns the value that it had.
    fn set(&mut self, cell: CellId, value: Value) -> Value {
        if let Value::Element(_, number) = value {
            self.next_element = self.next_element.max(number.saturating_add(1));
        }
        let before = std::mem::replace(&mut self.cells[cell].value, value);
        if self.cells[cell].asserted > 0 {
            self.note_truth(cell);
        }
        before
    }

    pub fn changes(&self) -> usize {
        self.journal.len()
    }

    /// Goes back to when there were this many [`Valuation::changes`].
    pub fn undo_since(&mut self, changes: usize) {
        let mut touched = Vec::new();
        for (cell, value) in self.journal.split_off(changes).into_iter().rev() {
            self.set(cell, value);
            touched.push(cell);
        }
        touched.sort_unstable();
        touched.dedup();
        touched.iter().for_each(|&cell| self.unfile(cell));
        for cell in touched {
            self.file(cell);
        }
    }

    fn note_truth(&mut self, cell: CellId) {
        if self.cells[cell].asserted > 0 && self.cells[cell].value != Value::Bool(true) {
            self.violated.insert(cell);
        } else {
            self.violated.remove(&cell);
        }
    }

    /// Files a variable at the point of its arguments, and returns the value that the cell must have. At a
    /// new point that is its own, so a change of `x` leaves `f(x)` alone where it can.
    fn file(&mut self, cell: CellId) -> Value {
        let values = self.cells[cell].args.iter().map(|&arg| self.cells[arg].value.clone());
        let (values, mut first) = (values.collect(), cell);
        if let Kind::Variable(_, point) = &mut self.cells[cell].kind {
            point.1 = values;
            let twins = self.points.entry(point.clone()).or_default();
            twins.push(cell);
            first = twins[0];
        }
        self.cells[first].value.clone()
    }

    fn unfile(&mut self, cell: CellId) {
        if let Kind::Variable(_, point) = &self.cells[cell].kind
            && let Some(twins) = self.points.get_mut(point)
        {
            if let Some(at) = twins.iter().rposition(|&twin| twin == cell) {
                twins.swap_remove(at);
            }
            if twins.is_empty() {
                self.points.remove(point);
            }
        }
    }

    /// A quotient by zero is 0, as it is in a [`Model`] that has not chosen one.
    fn operate(&self, op: Op, args: &[CellId], budget: &Budget) -> Result<Value, Stop> {
        let values = args.iter().map(|&arg| &self.cells[arg].value);
        budget.spend(args.len().div_ceil(2))?;
        Ok(match (op, args) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let holds = self.cells[condition].value == Value::Bool(true);
                self.cells[if holds { then } else { otherwise }].value.clone()
            }
            _ => meaning::operate(op, values, budget)?.unwrap_or_else(|| {
                debug_assert!(matches!(op, Op::Div | Op::IntDiv | Op::Mod));
                Value::Number(0.into())
            }),
        })
    }
}

/// From and to a [`Model`].
impl Valuation {
    /// Takes the values of the variables from `model`, as far as they are rational. If this is
    /// stopped, the valuation must be dropped.
    pub fn load(
        &mut self,
        model: &mut Model,
        terms: &mut Terms,
        definitions: &Definitions,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.points.clear();
        self.journal.clear();
        self.next_element = 0;
        for cell in (0..self.cells.len()).map(CellId::new) {
            let value = match self.cells[cell].kind {
                Kind::Fixed => continue,
                Kind::Operation(op) => self.operate(op, &self.cells[cell].args, budget)?,
                Kind::Variable(term, _) => {
                    self.cells[cell].value =
                        match model.evaluate(terms, definitions, term, budget)? {
                            Value::Irrational(_) | Value::Unknown => {
                                first_value(terms, terms.sort(term))
                            }
                            value => value,
                        };
                    budget.spend(4)?;
                    self.file(cell)
                }
            };
            self.set(cell, value);
        }
        Ok(())
    }

    /// The model in which every cell has its value. It needs no definitions.
    pub fn to_model(&self, terms: &Terms) -> Model {
        let mut model = Model::default();
        let mut arrays: BTreeMap<Term, BTreeMap<Value, Value>> = BTreeMap::new();
        for Cell { kind, value, .. } in self.cells.iter() {
            let Kind::Variable(term, (_, args)) = kind else { continue };
            match (terms.op(*term), &args[..]) {
                (Op::Select, [index]) => {
                    let array = terms.args(*term)[0];
                    arrays.entry(array).or_default().insert(index.clone(), value.clone());
                }
                (_, []) => model.set(*term, value.clone()),
                _ => model.choose(terms, *term, args.clone(), value.clone()),
            }
        }
        for (array, entries) in arrays {
            let Some(default) = entries.values().next().cloned() else { continue };
            let value = model.heap.table(&terms.sorts, terms.sort(array), default, entries);
            model.set(array, value);
        }
        model
    }
}

/// Whether `sort` is in the fragment. The values of those that are need no heap.
fn is_plain(terms: &Terms, sort: Sort) -> bool {
    matches!(terms.sorts.owner(sort), TheoryId::Core | TheoryId::Linear | TheoryId::BitVectors)
}

fn first_value(terms: &Terms, sort: Sort) -> Value {
    super::Heap::default().nth(&terms.sorts, sort, 0)
}

/// What `term` is, and the arguments that are cells. `None` if it is outside the fragment.
fn classify(terms: &Terms, term: Term) -> Option<(Kind, &[Term])> {
    let (op, args) = (terms.op(term), terms.args(term));
    let variable = |func| Kind::Variable(term, (func, Box::default()));
    let (kind, args) = match op {
        Op::True | Op::False | Op::Number(_) | Op::Bits(_) => (Kind::Fixed, args),
        Op::Apply(func) => (variable(func), args),
        Op::Select => match terms.op(args[0]) {
            Op::Apply(func) if terms.is_constant(args[0]) => (variable(func), &args[1..]),
            _ => return None,
        },
        Op::Mul | Op::Div | Op::IntDiv | Op::Mod => (Kind::Operation(op), args),
        Op::Element(_) | Op::Skolem(_) | Op::SymbolicExtract | Op::SymbolicIntToBv => return None,
        _ => match op.info().owner {
            TheoryId::Core | TheoryId::Linear | TheoryId::BitVectors => (Kind::Operation(op), args),
            _ => return None,
        },
    };
    let mut all = args.iter().chain([&term]);
    all.all(|&own| is_plain(terms, terms.sort(own))).then_some((kind, args))
}

/// A read of a `store`, an `ite` or a constant array, in terms of the arrays inside it.
fn read_through(terms: &mut Terms, term: Term) -> Option<Term> {
    let [array, index] = terms.matches(Op::Select, term)?;
    let (op, parts) = (terms.op(array), terms.copy_args(array));
    let mut read = |array| terms.make(Op::Select, &[array, index]);
    let branches = match (op, &parts[..]) {
        (Op::ConstArray, &[element]) => return Some(element),
        (Op::Ite, &[condition, then, otherwise]) => [condition, read(then), read(otherwise)],
        (Op::Store, &[base, at, element]) => {
            let rest = read(base);
            [terms.make(Op::Eq, &[at, index]), element, rest]
        }
        _ => return None,
    };
    Some(terms.make(Op::Ite, &branches))
}
