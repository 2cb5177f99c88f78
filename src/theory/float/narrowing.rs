//! Interval propagation over a tape: each cell has a range, which narrows those of its parents and of its
//! arguments, until little changes (HC4; Benhamou, Goualard, Granvilliers and Puget, ICLP 1999).
//!
//! A term whose operator has no rule here is a *variable*: it may take any value of its sort. So a
//! contradiction refutes the formulas, whatever else they speak of.

use super::double;
use super::range::{self, Range, Rounded};
use super::tape::{Agenda, CellId, Tape};
use crate::base::{Budget, IndexVec, Stop};
use crate::num::{Bits, Float, Rounding};
use crate::term::{Op, Terms};

/// Two ranges can narrow each other by one place at a time, so there is a limit on the sweeps.
const MAX_SWEEPS: usize = 6;

/// The ranges leave some cell no value.
struct Contradiction;

#[derive(Clone)]
pub(super) struct Narrowing {
    /// Means nothing for a cell that is neither a formula nor a float within `f64`.
    pub ranges: IndexVec<CellId, Range>,
    /// Whether there are rules for the operator of each cell, at its arguments.
    pub has_rule: IndexVec<CellId, bool>,
    /// The ranges that have been replaced, oldest first.
    trail: Vec<(CellId, Range)>,
    /// The cells to compute from their arguments, and those that are to narrow their arguments.
    rising: Agenda,
    falling: Agenda,
}

/// The values that a conversion from a bit-vector can have, as far as its leading zeros tell.
fn converted_integers(terms: &Terms, tape: &Tape, id: CellId) -> Option<Range> {
    let (cell, mut word) = (&tape.cells[id], *terms.args(tape.cells[id].term).last()?);
    let is_signed = matches!(cell.op, Op::FpFromSbv(..));
    if is_signed && let Op::SignExtend(_) = terms.op(word) {
        word = terms.args(word)[0];
    }
    let prefix = terms.args(word).first().filter(|_| terms.op(word) == Op::Concat);
    let zeros = prefix.and_then(|&first| terms.as_bits(first)).map_or(0, Bits::leading_zeros);
    let width = terms.width(word);
    let ends = match is_signed && zeros == 0 {
        true => [Bits::min_signed(width), Bits::max_signed(width)].map(|end| end.signed()),
        false => [Bits::zero(width), Bits::ones(width - zeros)].map(|end| end.unsigned()),
    };
    let end = |at: usize, mode| Some(Float::from_rational(cell.format?, &(&ends[at]).into(), mode));
    Some(Range::new(end(0, Rounding::Down)?.to_f64(), end(1, Rounding::Up)?.to_f64()))
}

impl Narrowing {
    /// With the formulas true, but nothing propagated yet.
    pub fn new(terms: &Terms, tape: &Tape) -> Self {
        let mut this = Self {
            ranges: IndexVec::default(),
            has_rule: IndexVec::default(),
            trail: Vec::new(),
            rising: Agenda::new(tape),
            falling: Agenda::new(tape),
        };
        for (id, cell) in tape.cells.indices().zip(tape.cells.iter()) {
            use Op::*;
            let is_tracked =
                |&id: &CellId| tape.cells[id].is_formula || tape.cells[id].format.is_some();
            let is_known = double::computes(cell.op)
                || (FpLe..=FpIsNegative).contains(&cell.op)
                || matches!(cell.op, Not | And | Or | Ite | Eq | FpNeg | FpAbs | FpMin | FpMax);
            this.has_rule.push(is_known && cell.operands().iter().chain([&id]).all(is_tracked));
            this.ranges.push(match cell.op {
                _ if let Some(value) = terms.as_float(cell.term) => Range::point(value.to_f64()),
                True | False => Range::truth(cell.op == False, cell.op == True),
                FpFromSbv(..) | FpFromUbv(..) => {
                    converted_integers(terms, tape, id).unwrap_or(Range::NUMBERS)
                }
                _ if cell.is_formula => Range::TRUTHS,
                _ => Range::ALL,
            });
            this.rising.insert(id);
        }
        this
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (id, range) in self.trail.drain(mark..).rev() {
            self.ranges[id] = range;
        }
    }

    /// Narrows some ranges, and propagates that. Returns false on a contradiction.
    pub fn assume(
        &mut self,
        tape: &Tape,
        facts: impl IntoIterator<Item = (CellId, Range)>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut work = 0;
        let result = facts
            .into_iter()
            .try_for_each(|(id, range)| self.restrict(tape, id, range))
            .and_then(|()| (0..MAX_SWEEPS).try_for_each(|_| self.sweep(tape, &mut work)));
        self.rising.clear();
        self.falling.clear();
        budget.spend(work).map(|()| result.is_ok())
    }

    /// It ends on the way up, so that where the variables have one value each, all other cells have.
    fn sweep(&mut self, tape: &Tape, work: &mut usize) -> Result<(), Contradiction> {
        let cost = |id: CellId| {
            let cell = &tape.cells[id];
            let format = cell.format.filter(|_| cell.op.takes_mode());
            cell.args.len() + format.map_or(0, |format| 2 * double::cost(format, cell.mode))
        };
        while let Some(id) = self.falling.pop_last() {
            *work += cost(id);
            self.narrow_arguments(tape, id)?;
        }
        while let Some(id) = self.rising.pop_first() {
            if self.has_rule[id] {
                *work += cost(id);
                let (own, computed) = (self.ranges[id], self.compute(tape, id));
                self.replace(tape, id, own.meet(computed))?;
                if self.ranges[id] != computed {
                    self.falling.insert(id);
                }
            }
        }
        Ok(())
    }

    fn replace(&mut self, tape: &Tape, id: CellId, range: Range) -> Result<bool, Contradiction> {
        if range.is_empty() {
            return Err(Contradiction);
        } else if range == self.ranges[id] {
            return Ok(false);
        }
        self.trail.push((id, std::mem::replace(&mut self.ranges[id], range)));
        tape.parents[id].iter().for_each(|&parent| self.rising.insert(parent));
        Ok(true)
    }

    fn restrict(&mut self, tape: &Tape, id: CellId, range: Range) -> Result<(), Contradiction> {
        let range = tape.cells[id].format.map_or(range, |format| range.snapped(format));
        if self.replace(tape, id, self.ranges[id].meet(range))? && self.has_rule[id] {
            self.falling.insert(id);
        }
        Ok(())
    }

    fn rounded(tape: &Tape, id: CellId) -> Option<Rounded> {
        let cell = &tape.cells[id];
        let format = cell.format.filter(|_| cell.op.takes_mode())?;
        Some(Rounded { op: cell.op, format, mode: cell.mode })
    }

    /// What the operands of an atom can be if it has the truth value `holds`.
    fn sides(&self, tape: &Tape, id: CellId, holds: bool) -> [Range; 2] {
        let (op, operands) = (tape.cells[id].op, tape.cells[id].operands());
        let ranges = [operands[0], operands[operands.len() - 1]].map(|own| self.ranges[own]);
        match (tape.cells[operands[0]].format, operands.len()) {
            (Some(format), 1) => [range::classify(op, holds, ranges[0], format); 2],
            (Some(format), _) => range::compare(op, holds, ranges, format),
            (None, _) if holds => [ranges[0].meet(ranges[1]); 2],
            (None, _) => [ranges[0].meet(negation(ranges[1])), ranges[1].meet(negation(ranges[0]))],
        }
    }

    fn compute(&self, tape: &Tape, id: CellId) -> Range {
        let (op, operands) = (tape.cells[id].op, tape.cells[id].operands());
        let (mut all, last) = (operands.iter().map(|&own| self.ranges[own]), operands.len() - 1);
        let (a, b) = (self.ranges[operands[0]], self.ranges[operands[last]]);
        match (op, Self::rounded(tape, id)) {
            (Op::FpMul, Some(rounded)) if operands[0] == operands[1] => rounded.square(a),
            (_, Some(rounded)) => rounded.forward(a, b),
            (Op::Not, _) => negation(a),
            (Op::And, _) => {
                Range::truth(all.clone().any(|own| own.low == 0.0), all.all(|own| own.high == 1.0))
            }
            (Op::Or, _) => {
                Range::truth(all.clone().all(|own| own.low == 0.0), all.any(|own| own.high == 1.0))
            }
            (Op::Ite, _) if a == Range::TRUE => self.ranges[operands[1]],
            (Op::Ite, _) if a == Range::FALSE => b,
            (Op::Ite, _) => self.ranges[operands[1]].join(b),
            (Op::FpNeg, _) => a.neg(),
            (Op::FpAbs, _) => a.abs(),
            (Op::FpMin | Op::FpMax, _) => a.join(b).with_nan(a.has_nan && b.has_nan),
            _ => {
                let is_possible =
                    |holds| !self.sides(tape, id, holds).iter().any(|own| own.is_empty());
                Range::truth(is_possible(false), is_possible(true))
            }
        }
    }

    fn narrow_arguments(&mut self, tape: &Tape, id: CellId) -> Result<(), Contradiction> {
        let (cell, own) = (&tape.cells[id], self.ranges[id]);
        let operands = cell.operands();
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        match (cell.op, Self::rounded(tape, id)) {
            (_, Some(_)) if own.has_nan => Ok(()),
            (Op::FpMul, Some(rounded)) if a == b => {
                self.restrict(tape, a, self.ranges[a].with_magnitude(rounded.square_roots(own)))
            }
            (_, Some(rounded)) => {
                operands.iter().enumerate().try_for_each(|(position, &operand)| {
                    let other = self.ranges[if position == 0 { b } else { a }];
                    self.restrict(tape, operand, rounded.backward(own, position, other))
                })
            }
            (Op::Ite, _) => {
                for (branch, taken) in [(operands[1], Range::TRUE), (b, Range::FALSE)] {
                    if self.ranges[branch].meet(own).is_empty() {
                        self.restrict(tape, a, negation(taken))?;
                    } else if self.ranges[a] == taken {
                        self.restrict(tape, branch, own)?;
                    }
                }
                Ok(())
            }
            (Op::FpNeg, _) => self.restrict(tape, a, own.neg()),
            (Op::FpAbs, _) => {
                let magnitudes = own.meet(Range::POSITIVE.with_nan(true));
                self.restrict(tape, a, self.ranges[a].with_magnitude(magnitudes))
            }
            _ if !cell.is_formula || !own.is_point() => Ok(()),
            (Op::Not, _) => self.restrict(tape, a, negation(own)),
            (Op::And | Op::Or, _) if (cell.op == Op::And) == (own == Range::TRUE) => {
                operands.iter().try_for_each(|&operand| self.restrict(tape, operand, own))
            }
            (Op::And | Op::Or, _) => {
                let mut open = operands.iter().filter(|&&part| self.ranges[part] != negation(own));
                match (open.next(), open.next()) {
                    (Some(&only), None) => self.restrict(tape, only, own),
                    _ => Ok(()),
                }
            }
            _ => {
                let [left, right] = self.sides(tape, id, own == Range::TRUE);
                self.restrict(tape, a, left).and_then(|()| self.restrict(tape, b, right))
            }
        }
    }
}

fn negation(truths: Range) -> Range {
    Range::new(1.0 - truths.high, 1.0 - truths.low)
}
