//! Sparse difference logic, by repairing the values along shortest paths (Cotton and Maler, "Fast and
//! Flexible Difference Constraint Propagation for DPLL(T)", SAT 2006).
//!
//! To repair `x - y ≤ k`, lower `x` or raise `y`, whichever drags fewer variables along. Dijkstra's
//! algorithm finds those, with the room that each satisfied bound has left as the length of its edge. If
//! moving one end would drag the other, the path is a conflict. This needs no tableau, in which a chain
//! of `n` tight bounds takes n²/2 entries.
//!
//! It works on the values of the simplex, which is left with whatever is not repaired here.
//!
//! Invariant: a bound on a difference that holds before a move holds after it.

use super::ArithVar;
use super::bounds::Side;
use super::simplex::Simplex;
use crate::base::{Budget, IndexVec, Marks, Stop};
use crate::num::DeltaRational;
use crate::sat::{Halt, Lit};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The two ends take turns. Each may first move this many variables, and then this many times more.
const TURN_GROWTH: usize = 4;

/// How a variable was reached.
#[derive(Clone, Default)]
struct Label {
    /// How far the start can move before this variable must.
    distance: DeltaRational,
    from: Option<(ArithVar, Lit)>,
}

/// A variable that is to move towards a side, without dragging another.
#[derive(Clone, Copy)]
struct End {
    start: ArithVar,
    towards: Side,
    other: ArithVar,
}

enum Outcome {
    Moved,
    /// It has moved as far as these bounds allow.
    Blocked(Vec<Lit>),
    /// These bounds tie it to the other end.
    Cycle(Vec<Lit>),
    TooLong,
    /// A variable is in the tableau, or an integer is tied to a real. Cuts need rows for those.
    Unsuited,
}

#[derive(Clone, Default)]
pub(super) struct Potentials {
    labels: IndexVec<ArithVar, Label>,
    is_labelled: Marks<ArithVar>,
    queue: BinaryHeap<Reverse<(DeltaRational, ArithVar)>>,
    dragged: Vec<ArithVar>,
}

/// How far `value` is from a `limit` on its `side`; negative beyond it.
fn room(side: Side, limit: &DeltaRational, value: &DeltaRational) -> DeltaRational {
    if side == Side::Upper { limit - value } else { value - limit }
}

impl Potentials {
    /// Repairs violated bounds, until there is none or one needs the simplex.
    pub fn run(&mut self, simplex: &mut Simplex, budget: &Budget) -> Result<(), Halt> {
        self.labels.resize(simplex.variables().count(), Label::default());
        while let Some((slack, side)) = simplex.first_violated() {
            let result = self.repair(simplex, slack, side, budget);
            if !matches!(result, Ok(true)) {
                simplex.suspect(slack);
                return result.map(drop);
            }
        }
        Ok(())
    }

    /// Returns whether it could.
    fn repair(
        &mut self,
        simplex: &mut Simplex,
        slack: ArithVar,
        side: Side,
        budget: &Budget,
    ) -> Result<bool, Halt> {
        let (Some([x, y]), Some(bound)) =
            (simplex.difference(slack), simplex.bounds.get(slack, side).cloned())
        else {
            return Ok(false);
        };
        let mut ends = [
            End { start: x, towards: side.opposite(), other: y },
            End { start: y, towards: side, other: x },
        ];
        let (mut most, mut blocked) = (TURN_GROWTH, None::<Vec<Lit>>);
        for turn in 1.. {
            let gap = room(side.opposite(), &bound.limit, &simplex.value(slack));
            let mut conflict = match self.drag(simplex, ends[0], gap, most, budget)? {
                Outcome::Moved => return Ok(true),
                Outcome::Unsuited => break,
                Outcome::Cycle(path) => path,
                Outcome::Blocked(path) if let Some(first) = blocked => [first, path].concat(),
                Outcome::Blocked(path) => {
                    (most, blocked) = (usize::MAX, Some(path));
                    ends.reverse();
                    continue;
                }
                Outcome::TooLong => {
                    most *= if turn % 2 == 0 { TURN_GROWTH } else { 1 };
                    ends.reverse();
                    continue;
                }
            };
            conflict.push(bound.lit);
            return Err(Halt::Conflict(conflict));
        }
        Ok(false)
    }

    /// Moves `end` by `amount`, with at most `most` variables in all.
    fn drag(
        &mut self,
        simplex: &mut Simplex,
        end: End,
        mut amount: DeltaRational,
        most: usize,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        self.is_labelled.clear();
        self.queue.clear();
        self.dragged.clear();
        self.reach(end.start, Label::default());
        let mut blocker = None;
        while let Some(Reverse((distance, variable))) = self.queue.pop()
            && distance < amount
        {
            if distance != self.labels[variable].distance {
                continue;
            } else if !simplex.is_isolated(variable)
                || simplex.is_integer(variable) != simplex.is_integer(end.other)
            {
                return Ok(Outcome::Unsuited);
            } else if self.dragged.len() == most {
                return Ok(Outcome::TooLong);
            }
            self.dragged.push(variable);
            budget.spend(2 + simplex.users(variable).len() / 2)?;
            if let Some(bound) = simplex.bounds.get(variable, end.towards) {
                let furthest =
                    &distance + &room(end.towards, &bound.limit, &simplex.value(variable));
                if furthest < amount {
                    (amount, blocker) = (furthest, Some((variable, bound.lit)));
                }
            }
            for &slack in simplex.users(variable) {
                if simplex.bounds.is_free(slack) {
                    continue;
                }
                let Some([x, y]) = simplex.difference(slack) else { continue };
                let (side, next) =
                    if x == variable { (end.towards, y) } else { (end.towards.opposite(), x) };
                let Some(bound) = simplex.bounds.get(slack, side) else { continue };
                let length = room(side, &bound.limit, &(&*simplex.value(x) - &*simplex.value(y)));
                let label =
                    Label { distance: &distance + &length, from: Some((variable, bound.lit)) };
                // A violated bound has its own turn.
                if label.distance >= distance && label.distance < amount {
                    if next == end.other {
                        return Ok(Outcome::Cycle(self.path(label.from)));
                    }
                    self.reach(next, label);
                }
            }
        }
        for &variable in &self.dragged {
            let change = room(end.towards, &amount, &self.labels[variable].distance);
            if self.labels[variable].distance < amount {
                simplex.move_isolated(variable, &change);
            }
        }
        Ok(if blocker.is_some() { Outcome::Blocked(self.path(blocker)) } else { Outcome::Moved })
    }

    fn reach(&mut self, variable: ArithVar, label: Label) {
        if self.is_labelled.insert(variable) || label.distance < self.labels[variable].distance {
            self.queue.push(Reverse((label.distance.clone(), variable)));
            self.labels[variable] = label;
        }
    }

    /// The bounds from the start up to the `last`.
    fn path(&self, last: Option<(ArithVar, Lit)>) -> Vec<Lit> {
        let steps = std::iter::successors(last, |&(variable, _)| self.labels[variable].from);
        steps.map(|(_, lit)| lit).collect()
    }
}
