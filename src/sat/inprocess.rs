//! Inprocessing (Järvisalo, Heule and Biere, IJCAR 2012): the schedule on which probing,
//! vivification and variable elimination interrupt the search.
//!
//! A round waits for a number of conflicts, and for the search to have done work in proportion to
//! the size of the problem. So a small query, or an easy one, never pays for it.

use super::eliminate::Eliminator;
use super::occurrences::Occurrences;
use super::state::Inprocessing;
use super::vivify::Vivifier;
use super::{Lit, Sat};
use crate::base::{Budget, Marks, Stop, Technique};

/// Conflicts before the first round; the n-th waits √n times as long. A heuristic value.
const INTERVAL: u64 = 3000;
/// Search work before a round, for each word of the clauses. A round reads them all, so this keeps
/// its cost in proportion.
const WORK_PER_WORD: u64 = 4;
/// Work that elimination may do for each word of the clauses. A heuristic value.
const ELIMINATION_EFFORT: u64 = 60;
/// The clauses that one elimination may add double after each complete round, up to this. So the
/// cheapest eliminations come first.
const MAX_ELIMINATION_GROWTH: usize = 16;
/// The work of vivification, in percent of the search's since the last round. A heuristic value.
const VIVIFICATION_SHARE: u64 = 20;
/// The same for probing.
const PROBING_SHARE: u64 = 2;
/// With the option `stress`, this replaces both shares, which small tests would round to nothing.
const EFFORT_UNDER_STRESS: u64 = 1000;

impl Sat {
    pub(super) fn is_inprocessing_due(&self) -> bool {
        let Inprocessing { rounds, conflicts, work, .. } = self.inprocessing;
        if self.settings.stress {
            return self.conflicts >= conflicts + rounds;
        }
        self.conflicts >= conflicts + INTERVAL * (rounds + 1).isqrt()
            && self.work >= work + WORK_PER_WORD * self.clauses.words() as u64
    }

    /// To be called at level 0, with nothing left to propagate.
    pub(super) fn inprocess(&mut self, may_eliminate: bool, budget: &Budget) -> Result<(), Stop> {
        let state = &mut self.inprocessing;
        let searched = self.work - std::mem::replace(&mut state.work, self.work);
        (state.rounds, state.conflicts) = (state.rounds + 1, self.conflicts);
        if self.settings.uses(Technique::Vivify) {
            let share = |percent| {
                if self.settings.stress { EFFORT_UNDER_STRESS } else { searched * percent / 100 }
            };
            let (trail, clauses, tracer) = (&mut self.trail, &mut self.clauses, &mut self.tracer);
            let mut vivifier = Vivifier { trail, clauses, tracer, budget, seen: &mut state.seen };
            self.refuted = !vivifier.probe(&mut state.next_probe, share(PROBING_SHARE))?
                || !vivifier.vivify(share(VIVIFICATION_SHARE))?;
        }
        if state.rest > 0 {
            state.rest -= 1;
        } else if may_eliminate && self.settings.uses(Technique::Eliminate) && !self.refuted {
            state.last_rest += 1;
            state.rest = state.last_rest;
            self.eliminate(budget)?;
        }
        Ok(())
    }

    fn eliminate(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (mut formula, mut learned) = (Occurrences::new(self.var_count()), Vec::new());
        let (mut learned_lits, trail) = (Vec::<Lit>::new(), &self.trail);
        self.clauses.try_for_each(|lits, glue| {
            let open = lits.iter().copied().filter(|&lit| !trail.is_false(lit));
            match glue {
                _ if lits.iter().any(|&lit| trail.is_true(lit)) => {}
                Some(_) => {
                    let start = learned_lits.len();
                    learned_lits.extend(open);
                    learned.push((start..learned_lits.len(), glue));
                }
                None => formula.add(open),
            }
            budget.spend(lits.len())
        })?;
        let effort = ELIMINATION_EFFORT * self.clauses.words() as u64;
        let is_complete = Eliminator {
            formula: &mut formula,
            frozen: &self.frozen,
            eliminated: &mut self.eliminated,
            tracer: &mut self.tracer,
            budget,
            growth: self.inprocessing.growth,
            marks: Marks::default(),
            resolvents: Vec::new(),
        }
        .run(effort);
        if is_complete == Ok(true) {
            let growth = &mut self.inprocessing.growth;
            *growth = (2 * *growth).clamp(1, MAX_ELIMINATION_GROWTH);
        }
        self.clauses.clear();
        for clause in formula.remaining() {
            self.add_active_clause(clause, None);
        }
        for (range, glue) in learned {
            if !learned_lits[range.clone()].iter().any(|lit| self.eliminated.contains(lit.var())) {
                self.add_active_clause(&learned_lits[range], glue);
            }
        }
        is_complete.map(drop)
    }
}
