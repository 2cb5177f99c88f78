//! Lucky phases, as in CaDiCaL: a few greedy passes before the search.
//!
//! An encoding numbers its variables in the order of its circuit. So deciding them in that order, or in
//! reverse, and all the same way, often satisfies it without any learning. If all passes fail, the
//! search goes as it would have without them.

use super::propagate::propagate;
use super::reason::Reason;
use super::{Lit, NoTheory, Sat, Var};
use crate::base::{Budget, Counter, Idx, Stop};

impl Sat {
    /// For a problem without theories or assumptions, at level 0. Returns whether it has found a full
    /// assignment, which stays in place.
    pub fn try_lucky_phases(&mut self, budget: &Budget) -> Result<bool, Stop> {
        debug_assert!(self.trail.level() == 0 && self.assumptions.is_empty());
        let before = budget.work();
        self.propagate_and_learn(&mut NoTheory, budget)?;
        self.work += budget.work() - before;
        if self.refuted {
            return Ok(false);
        }
        // Propagation moves the watches.
        let untouched = self.clauses.clone();
        let vars = (0..self.var_count()).map(Var::new);
        for value in [false, true] {
            let lits = vars.clone().map(|var| var.lit(value));
            if self.decide_all(lits.clone(), budget)? || self.decide_all(lits.rev(), budget)? {
                return Ok(true);
            }
        }
        self.clauses = untouched;
        Ok(false)
    }

    /// Decides each open literal, or its negation if that conflicts. Gives up if both do.
    fn decide_all(
        &mut self,
        lits: impl Iterator<Item = Lit>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        // Without failed decisions a pass reads each clause about once. With them it could be quadratic.
        let give_up_at = budget.work() + self.clauses.words() as u64;
        for lit in lits {
            let is_done = self.trail.is_assigned(lit)
                || self.eliminated.contains(lit.var())
                || self.try_decision(lit, budget)?
                || budget.work() < give_up_at && self.try_decision(!lit, budget)?;
            if !is_done {
                if self.trail.level() > 0 {
                    self.trail.backtrack(0, |_| {});
                }
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Decides `lit` and propagates. On a conflict it takes that back, and returns false.
    fn try_decision(&mut self, lit: Lit, budget: &Budget) -> Result<bool, Stop> {
        let (level, start, mut work) = (self.trail.level(), self.trail.len(), 1);
        budget.count(Counter::Decisions);
        self.trail.level_starts.push(start);
        self.trail.assign(lit, Reason::Decision);
        let holds = propagate(&mut self.trail, &mut self.clauses, &mut work).is_none();
        let literals = self.trail.propagated - start;
        if !holds {
            self.trail.backtrack(level, |_| {});
        }
        budget.statistics.add(Counter::Propagations, literals as u64);
        budget.spend_on_propagation(work, literals).map(|()| holds)
    }
}
