//! Local search for a model, guided by how far each atom is from changing its truth (after Fu and Su,
//! "XSat", CAV 2016).
//!
//! A [move](super::moves) changes a few values. It is kept unless it makes the weighted distance of the
//! false formulas greater. Formulas that stay false gain weight, and now and then all starts afresh.
//! This finds models whose circuits would be far too large, but can never refute.

use super::double::{self, rank};
use super::moves::{Datum, Mover, Values, is_variable};
use super::tape::{Agenda, CellId, Tape};
use crate::base::{Budget, Counter, IndexVec, Random, Stop};
use crate::model::{Composite, Model, Value, floats, meaning};
use crate::num::Rounding;
use crate::term::{Op, Sort, Terms, TheoryId};
use smallvec::SmallVec;

/// The distance of an atom that gives no hint, and of one with a NaN. That of a comparison is the
/// logarithm of how many floats lie between its sides, so at most 64. These figures are heuristic.
const BLIND_DISTANCE: f64 = 16.0;
const NAN_DISTANCE: f64 = 80.0;
/// After this many moves in a row without a gain, the false formulas gain weight.
const PATIENCE: usize = 24;
/// The first run has this many moves for each formula, and each later one a little more.
const MOVES_PER_FORMULA: usize = 8;
const RUN_GROWTH: f64 = 1.15;
/// An estimate of the work of an operation that does not run on the hardware.
const SLOW_STEP: usize = 10;

#[derive(Clone)]
pub(super) struct LocalSearch {
    values: Values,
    /// For each formula, how far it is from the other truth value.
    distances: IndexVec<CellId, f64>,
    /// Zero for a cell that is not asserted.
    weights: IndexVec<CellId, f64>,
    /// Holds every false formula that is asserted, and perhaps some that have become true.
    suspects: Vec<CellId>,
    is_suspect: IndexVec<CellId, bool>,
    variables: Vec<CellId>,
    mover: Mover,
    agenda: Agenda,
    /// What the last move has replaced.
    trail: Vec<(CellId, Datum, f64)>,
    failures: usize,
    run_length: f64,
    moves_left: usize,
}

/// Whether the search can compute this cell, or choose its value.
fn is_covered(terms: &Terms, tape: &Tape, id: CellId) -> bool {
    let (cell, sort) = (&tape.cells[id], terms.sort(tape.cells[id].term));
    if terms.sorts.array_parts(sort).is_some() {
        return cell.args.is_empty()
            && tape.parents[id].iter().all(|&read| is_variable(tape, read));
    }
    let is_computed = match cell.op {
        Op::Apply(_) => false,
        op => matches!(op.info().owner, TheoryId::Core | TheoryId::BitVectors | TheoryId::Floats),
    };
    let has_plain_values = sort == Sort::BOOL
        || terms.sorts.is_rounding_mode(sort)
        || matches!(terms.sorts.owner(sort), TheoryId::BitVectors | TheoryId::Floats);
    has_plain_values && (cell.is_fixed || is_computed || is_variable(tape, id))
}

fn distance_between(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        return NAN_DISTANCE;
    }
    // The encoding of a number is close to its logarithm, and repeats exactly on every machine.
    let places = 2.0 + rank(a).abs_diff(rank(b)) as f64;
    (places.to_bits() - 1f64.to_bits()) as f64 / (1u64 << 52) as f64
}

impl LocalSearch {
    /// `None` unless the formulas are about floats and bit-vectors alone. All constants start at zero.
    pub fn new(
        terms: &Terms,
        tape: &Tape,
        seed: u64,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        if !tape.cells.indices().all(|id| is_covered(terms, tape, id)) {
            return Ok(None);
        }
        let (count, run_length) = (tape.cells.len(), MOVES_PER_FORMULA * (1 + tape.roots.len()));
        let is_chosen = |&id: &CellId| {
            is_variable(tape, id)
                && terms.sorts.array_parts(terms.sort(tape.cells[id].term)).is_none()
        };
        let mut this = Self {
            values: IndexVec::default(),
            distances: IndexVec::filled(BLIND_DISTANCE, count),
            weights: IndexVec::filled(0.0, count),
            suspects: Vec::new(),
            is_suspect: IndexVec::filled(false, count),
            variables: tape.cells.indices().filter(is_chosen).collect(),
            mover: Mover::new(terms, tape, Random::new(seed)),
            agenda: Agenda::new(tape),
            trail: Vec::new(),
            failures: 0,
            run_length: run_length as f64,
            moves_left: run_length,
        };
        for id in tape.cells.indices() {
            this.values.push(Datum::first(terms, &tape.cells[id]));
            if !tape.cells[id].args.is_empty() && !is_variable(tape, id) {
                (this.values[id], this.distances[id]) = this.evaluate(terms, tape, id, budget)?;
            }
        }
        for &root in &tape.roots {
            this.weights[root] = 1.0;
            this.suspect(root);
        }
        Ok(Some(this))
    }

    /// Gives some floats and formulas these values, as far as they can be chosen.
    pub fn jump_to(
        &mut self,
        terms: &Terms,
        tape: &Tape,
        point: Vec<(CellId, f64)>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for (id, value) in point {
            let wanted = match tape.cells[id].format {
                Some(_) => Datum::Double(value),
                None => Datum::Truth(value == 1.0),
            };
            if !self.values[id].is(&wanted) {
                let changes = self.mover.toward(tape, &self.values, id, wanted, budget)?;
                self.assign(terms, tape, changes, budget)?;
            }
        }
        self.moves_left = self.run_length as usize;
        Ok(())
    }

    /// Goes on for about `effort` units of work.
    pub fn run(
        &mut self,
        terms: &Terms,
        tape: &Tape,
        effort: u64,
        budget: &Budget,
    ) -> Result<Option<Model>, Stop> {
        let deadline = budget.work() + effort;
        while !self.suspects.is_empty() {
            let position = self.mover.random.below(self.suspects.len());
            let root = self.suspects[position];
            if self.values[root].holds() {
                self.is_suspect[self.suspects.swap_remove(position)] = false;
            } else if budget.work() > deadline {
                return Ok(None);
            } else if self.moves_left == 0 {
                self.restart(terms, tape, budget)?;
            } else {
                self.moves_left -= 1;
                self.try_move(terms, tape, root, budget)?;
            }
        }
        Ok(Some(self.model(terms, tape)))
    }

    fn restart(&mut self, terms: &Terms, tape: &Tape, budget: &Budget) -> Result<(), Stop> {
        self.run_length *= RUN_GROWTH;
        self.moves_left = self.run_length as usize;
        tape.roots.iter().for_each(|&root| self.weights[root] = 1.0);
        let changes = self.mover.afresh(tape, &self.values, &self.variables, budget)?;
        self.assign(terms, tape, changes, budget).map(drop)
    }

    fn try_move(
        &mut self,
        terms: &Terms,
        tape: &Tape,
        root: CellId,
        budget: &Budget,
    ) -> Result<(), Stop> {
        budget.count(Counter::Moves);
        let changes = self.mover.propose(tape, &self.values, root, budget)?;
        let growth = self.assign(terms, tape, changes, budget)?;
        if growth > 0.0 {
            while let Some((id, value, distance)) = self.trail.pop() {
                (self.values[id], self.distances[id]) = (value, distance);
            }
        }
        self.failures = if growth < 0.0 { 0 } else { self.failures + 1 };
        if self.failures >= PATIENCE {
            self.failures = 0;
            for &suspect in self.suspects.iter().filter(|&&own| !self.values[own].holds()) {
                self.weights[suspect] += 1.0;
            }
            budget.spend(self.suspects.len())?;
        }
        Ok(())
    }

    fn suspect(&mut self, root: CellId) {
        if !std::mem::replace(&mut self.is_suspect[root], true) {
            self.suspects.push(root);
        }
    }

    /// Returns by how much the weighted distance of the false formulas has grown.
    fn assign(
        &mut self,
        terms: &Terms,
        tape: &Tape,
        changes: Vec<(CellId, Datum)>,
        budget: &Budget,
    ) -> Result<f64, Stop> {
        self.trail.clear();
        let mut growth = 0.0;
        for (id, value) in changes {
            growth += self.set(tape, id, value, BLIND_DISTANCE);
        }
        while let Some(id) = self.agenda.pop_first() {
            let (value, distance) = self.evaluate(terms, tape, id, budget)?;
            growth += self.set(tape, id, value, distance);
        }
        Ok(growth)
    }

    #[inline]
    fn set(&mut self, tape: &Tape, id: CellId, value: Datum, distance: f64) -> f64 {
        if value.is(&self.values[id]) && distance == self.distances[id] {
            return 0.0;
        }
        tape.parents[id].iter().for_each(|&parent| self.agenda.insert(parent));
        let cost = |value: &Datum, distance| if value.holds() { 0.0 } else { distance };
        let growth = cost(&value, distance) - cost(&self.values[id], self.distances[id]);
        if self.weights[id] > 0.0 && !value.holds() {
            self.suspect(id);
        }
        let old = std::mem::replace(&mut self.values[id], value);
        self.trail.push((id, old, std::mem::replace(&mut self.distances[id], distance)));
        self.weights[id] * growth
    }

    /// The value of an operation, and if it is a formula, its distance.
    #[inline]
    fn evaluate(
        &self,
        terms: &Terms,
        tape: &Tape,
        id: CellId,
        budget: &Budget,
    ) -> Result<(Datum, f64), Stop> {
        use Datum::{Double, Truth};
        let cell = &tape.cells[id];
        let (op, operands) = (cell.op, cell.operands());
        let (first, last) = (operands[0], operands[operands.len() - 1]);
        let mode = cell.mode.unwrap_or_else(|| self.values[cell.args[0]].mode());
        budget.spend(1 + operands.len() / 4)?;
        Ok(match (op, &self.values[first], &self.values[last], cell.format) {
            (Op::Not, own, ..) => (Truth(!own.holds()), self.distances[first]),
            (Op::And | Op::Or, ..) => self.junction(op == Op::Or, operands),
            (Op::Ite, condition, ..) => {
                let taken = if condition.holds() { operands[1] } else { last };
                (self.values[taken].clone(), self.distances[taken])
            }
            (Op::Eq, Truth(a), Truth(b), _) => {
                (Truth(a == b), self.distances[first].min(self.distances[last]))
            }
            (Op::Eq, own @ &Double(a), other @ &Double(b), _) => {
                (Truth(own.is(other)), distance_between(a, b))
            }
            (Op::FpEq, &Double(a), &Double(b), _) => (Truth(a == b), distance_between(a, b)),
            (Op::FpLe, &Double(a), &Double(b), _) => (Truth(a <= b), distance_between(a, b)),
            (Op::FpLt, &Double(a), &Double(b), _) => (Truth(a < b), distance_between(a, b)),
            (Op::FpIsNan, Double(a), ..) => (Truth(a.is_nan()), BLIND_DISTANCE),
            (Op::FpIsZero, &Double(a), ..) => (Truth(a == 0.0), distance_between(a, 0.0)),
            (Op::FpIsInfinite, Double(a), ..) => {
                (Truth(a.is_infinite()), distance_between(a.abs(), f64::INFINITY))
            }
            (Op::FpNeg, Double(a), ..) => (Double(-a), 0.0),
            (Op::FpAbs, Double(a), ..) => (Double(a.abs()), 0.0),
            (_, &Double(a), &Double(b), Some(format)) if double::computes(op) => {
                budget.spend(double::cost(format, Some(mode)) - 1)?;
                (Double(double::compute(op, format, mode, a, b)), 0.0)
            }
            _ => (self.evaluate_slowly(terms, tape, id, mode, budget)?, BLIND_DISTANCE),
        })
    }

    /// To change a junction, either one operand must change or all those that decide it.
    fn junction(&self, decisive: bool, operands: &[CellId]) -> (Datum, f64) {
        let (mut all_deciding, mut nearest) = (None, f64::INFINITY);
        for &operand in operands {
            if self.values[operand].holds() == decisive {
                *all_deciding.get_or_insert(0.0) += self.distances[operand];
            }
            nearest = nearest.min(self.distances[operand]);
        }
        (Datum::Truth(all_deciding.is_some() == decisive), all_deciding.unwrap_or(nearest))
    }

    fn evaluate_slowly(
        &self,
        terms: &Terms,
        tape: &Tape,
        id: CellId,
        mode: Rounding,
        budget: &Budget,
    ) -> Result<Datum, Stop> {
        let cell = &tape.cells[id];
        let operands =
            cell.operands().iter().map(|&own| self.values[own].to_value(&tape.cells[own]));
        let operands: SmallVec<[Value; 3]> = operands.collect();
        let words = terms.width(cell.term) as usize / 64;
        let on_floats = terms.format(cell.term).map_or(0, |format| floats::cost(cell.op, format));
        budget.spend(SLOW_STEP + words * words + on_floats)?;
        let value = match cell.op.takes_mode() {
            true => floats::apply(cell.op, mode, &operands),
            false => meaning::apply(cell.op, &operands),
        };
        Ok(Datum::of(value.unwrap_or_else(|| Model::default().default_result(terms, cell.term))))
    }

    fn model(&self, terms: &Terms, tape: &Tape) -> Model {
        let mut model = Model::default();
        let value_of =
            |id: CellId, model: &mut Model| match self.values[id].to_value(&tape.cells[id]) {
                Value::Element(sort, constructor) => {
                    model.heap.intern(Composite::Data { sort, constructor, fields: [].into() })
                }
                value => value,
            };
        for id in tape.cells.indices().filter(|&id| terms.is_constant(tape.cells[id].term)) {
            let sort = terms.sort(tape.cells[id].term);
            let value = match terms.sorts.array_parts(sort) {
                None => value_of(id, &mut model),
                Some((_, element)) => {
                    let entries = tape.parents[id].iter().map(|&read| {
                        (value_of(tape.cells[read].args[1], &mut model), value_of(read, &mut model))
                    });
                    let (entries, rest) =
                        (entries.collect(), model.heap.nth(&terms.sorts, element, 0));
                    model.heap.table(&terms.sorts, sort, rest, entries)
                }
            };
            model.set(tape.cells[id].term, value);
        }
        model
    }
}
