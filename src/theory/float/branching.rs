//! Branch and prune: the ranges of the variables are split in turn, depth first, and
//! [narrowing](super::narrowing) discards the parts that have no solution.
//!
//! It ends with a refutation, or at a point where each variable has one value. Such a point need not be
//! a model, since some variables stand for terms that narrowing knows nothing of.

use super::double::{self, rank, unrank};
use super::narrowing::Narrowing;
use super::range::Range;
use super::tape::{CellId, Tape};
use crate::base::{Budget, Random, Stop};
use crate::num::{Format, Rounding};
use crate::term::Terms;

/// Most problems are about numbers of moderate size, so a range is cut at its arithmetic middle. That
/// would take long to reach the tiny ones, so one cut in this many halves the count of floats.
const CUTS_PER_COUNTED_CUT: usize = 6;

pub(super) enum Outcome {
    Refuted,
    /// The values of the variables.
    Point(Vec<(CellId, f64)>),
    Paused,
}

#[derive(Clone)]
struct Decision {
    mark: usize,
    /// The position of the variable.
    at: usize,
    /// The part that has not been tried.
    other: Range,
    depth: usize,
}

#[derive(Clone)]
pub(super) struct Branching {
    narrowing: Narrowing,
    variables: Vec<CellId>,
    open: Vec<Decision>,
    /// The position of the variable to look at next, and how many cuts have led here.
    next: usize,
    depth: usize,
    is_consistent: bool,
    random: Random,
}

/// Two ranges that together have the values of `range`, which has more than one.
fn halves(range: Range, format: Option<Format>, by_count: bool) -> [Range; 2] {
    let Some(format) = format else { return [Range::FALSE, Range::TRUE] };
    let Range { low, high, has_nan } = range;
    if has_nan {
        return [range.with_nan(false), Range::NAN];
    }
    let (counted, mean) = (unrank(rank(low).midpoint(rank(high))), low.midpoint(high));
    let is_moderate = |end: f64| end.abs() < double::below(f64::INFINITY, format).sqrt();
    let middle = if by_count || !is_moderate(low) || !is_moderate(high) { counted } else { mean };
    let middle = double::round(middle, format, Rounding::Down);
    let middle = if (rank(low)..rank(high)).contains(&rank(middle)) { middle } else { low };
    [Range::new(low, middle), Range::new(unrank(rank(middle) + 1), high)]
}

impl Branching {
    pub fn new(terms: &Terms, tape: &Tape, seed: u64, budget: &Budget) -> Result<Self, Stop> {
        let mut narrowing = Narrowing::new(terms, tape);
        let is_consistent =
            narrowing.assume(tape, tape.roots.iter().map(|&root| (root, Range::TRUE)), budget)?;
        let is_variable = |&id: &CellId| {
            let cell = &tape.cells[id];
            (cell.is_formula || cell.format.is_some()) && !narrowing.has_rule[id] && !cell.is_fixed
        };
        let (variables, random) =
            (tape.cells.indices().filter(is_variable).collect(), Random::new(seed));
        Ok(Self {
            narrowing,
            variables,
            open: Vec::new(),
            next: 0,
            depth: 0,
            is_consistent,
            random,
        })
    }

    /// Goes on for about `effort` units of work. After a point, it must not be run again.
    pub fn run(&mut self, tape: &Tape, effort: u64, budget: &Budget) -> Result<Outcome, Stop> {
        let deadline = budget.work() + effort;
        loop {
            let (at, part) = if !self.is_consistent {
                let Some(Decision { mark, at, other, depth }) = self.open.pop() else {
                    return Ok(Outcome::Refuted);
                };
                self.narrowing.undo_to(mark);
                self.depth = depth;
                (at, other)
            } else if budget.work() > deadline {
                return Ok(Outcome::Paused);
            } else if let Some(decision) = self.decide(tape) {
                decision
            } else {
                let value = |range: Range| if range.has_nan { f64::NAN } else { range.low };
                let values =
                    self.variables.iter().map(|&id| (id, value(self.narrowing.ranges[id])));
                return Ok(Outcome::Point(values.collect()));
            };
            (self.next, self.depth) = (at + 1, self.depth + 1);
            budget.spend(1 + self.variables.len() / 8)?;
            self.is_consistent =
                self.narrowing.assume(tape, [(self.variables[at], part)], budget)?;
        }
    }

    /// The position of a variable, and the part of its range to try first.
    fn decide(&mut self, tape: &Tape) -> Option<(usize, Range)> {
        let (ranges, count) = (&self.narrowing.ranges, self.variables.len());
        let at = (self.next..count)
            .chain(0..self.next)
            .find(|&at| !ranges[self.variables[at]].is_point())?;
        let (id, round) = (self.variables[at], 1 + self.depth / count);
        let by_count = round.is_multiple_of(CUTS_PER_COUNTED_CUT);
        let [mut first, mut other] = halves(ranges[id], tape.cells[id].format, by_count);
        if !other.has_nan && self.random.one_in(2) {
            (first, other) = (other, first);
        }
        self.open.push(Decision { mark: self.narrowing.mark(), at, other, depth: self.depth });
        Some((at, first))
    }
}
