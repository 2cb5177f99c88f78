//! Late implications: those of clauses that arrive when all their other literals have long been false.
//!
//! The literal belongs on the level of those others. Going back there for each instance of a quantifier
//! would undo most of the search, so it is assigned at the present level. Backtracking may then unassign
//! it and leave the others false, which the watches would not notice. So it is assigned again each time,
//! until it has sunk to its own level. A late unit counts as fixed from the start.
//!
//! Invariant: the records are in order of the level at which their literals were last assigned.

use super::Lit;
use super::clauses::Clauses;
use super::eliminated::split_clauses;
use super::reason::Reason;
use super::trail::Trail;

#[derive(Clone, Copy)]
struct Record {
    /// Where its clause starts in `lits`.
    start: usize,
    level: usize,
}

#[derive(Clone, Default)]
pub(super) struct Late {
    records: Vec<Record>,
    /// Each clause has the implied literal first, and ends with `Lit::FALSE`.
    lits: Vec<Lit>,
    /// The clauses, in that form, whose literals backtracking may have unassigned.
    undone: Vec<Lit>,
}

impl Late {
    pub fn add(&mut self, clause: &[Lit], level: usize) {
        self.records.push(Record { start: self.lits.len(), level });
        self.lits.extend(clause.iter().chain([&Lit::FALSE]));
    }

    /// Has a clause of one literal take effect at the next propagation, whatever the level.
    pub fn add_unit(&mut self, unit: Lit) {
        self.undone.extend([unit, Lit::FALSE]);
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        if self.records.last().is_some_and(|last| last.level > level) {
            let kept = self.records.partition_point(|record| record.level <= level);
            self.undone.extend(self.lits.drain(self.records[kept].start..));
            self.records.truncate(kept);
        }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Assigns the late literals again. Returns a clause if that is false by now.
    pub fn imply(&mut self, trail: &mut Trail, clauses: &mut Clauses) -> Option<Vec<Lit>> {
        let (undone, mut conflict) = (std::mem::take(&mut self.undone), None);
        for clause in split_clauses(&undone) {
            let (implied, others) = (clause[0], &clause[1..]);
            if !others.iter().all(|&lit| trail.is_false(lit)) {
                continue;
            }
            if trail.is_false(implied) {
                conflict = Some(clause.to_vec());
            } else if !trail.is_true(implied) {
                match *others {
                    [] => trail.fix(implied),
                    [other] => trail.assign(implied, Reason::Binary(other)),
                    _ if trail.level() == 0 => trail.fix(implied),
                    _ => {
                        let reason = Reason::Clause(clauses.add_explanation(others));
                        trail.assign(implied, reason);
                    }
                }
            }
            let level = trail.level();
            if level > 0 && others.iter().all(|&lit| trail.level_of(lit) < level) {
                self.add(clause, level);
            }
        }
        conflict
    }
}
