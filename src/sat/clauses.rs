//! The clause database: one arena for long clauses, and the watch lists.
//!
//! A long clause is a header followed by its literals, and is watched by the first two. A binary
//! clause exists only as its two watches. Deleted clauses stay in the arena, marked as garbage,
//! until [`Clauses::collect_garbage`]; their watches must be gone before the next propagation.

use super::reason::{BINARY, ClauseRef, LEARNED_BINARY, Reason};
use super::trail::Trail;
use super::{Lit, Var};
use crate::base::{Idx, Lists, Stop};

/// What one watch list counts for in the size of the database. A rough estimate, which also stands
/// for the binary clauses.
const WORDS_PER_WATCH_LIST: usize = 4;
/// What visiting one watch list costs a collection, in words of the arena. A rough estimate.
const COLLECTION_COST_PER_LIST: usize = 8;

// The words of a header.
pub(super) const LENGTH: usize = 0;
const INFO: usize = 1;
/// Where the last search for a watch ended; during collection, the clause's new place.
pub(super) const CURSOR: usize = 2;
pub(super) const HEADER: usize = 3;

// The bits of the info word; the rest of it is the glue.
const LEARNED: usize = 1;
const GARBAGE: usize = 2;
const USED: usize = 4;
const VIVIFIED: usize = 8;
const GLUE_SHIFT: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Watch {
    #[inline]
    pub fn is_binary(self) -> bool {
        self.clause >= BINARY
    }
}

#[derive(Clone, Default)]
pub(super) struct Clauses {
    /// Header words are stored as if they were literals.
    pub arena: Vec<Lit>,
    /// The clauses to visit when a literal becomes false.
    pub watches: Lists<Lit, Watch>,
    /// Watches on their way to another list, while propagation reads one.
    pub moving: Vec<(Lit, Watch)>,
    garbage_words: usize,
    /// For each open scope, an offset below which no clause mentions its variables.
    scope_starts: Vec<usize>,
}

impl Clauses {
    /// Stores and watches two or more literals. A learned clause comes with its glue. Returns the
    /// reason to give if the first literal is implied.
    pub fn add(&mut self, lits: &[Lit], glue: Option<usize>) -> Reason {
        let (clause, reason) = if lits.len() == 2 {
            (if glue.is_some() { LEARNED_BINARY } else { BINARY }, Reason::Binary(lits[1]))
        } else {
            let info = glue.map_or(0, |glue| glue << GLUE_SHIFT | LEARNED | USED);
            let clause = self.allocate(lits, info);
            (clause, Reason::Clause(clause))
        };
        self.watches.push(lits[0], Watch { blocker: lits[1], clause });
        self.watches.push(lits[1], Watch { blocker: lits[0], clause });
        reason
    }

    /// Stores an unwatched clause that lasts only while it is a reason.
    pub fn add_explanation(&mut self, lits: &[Lit]) -> ClauseRef {
        self.garbage_words += HEADER + lits.len();
        self.allocate(lits, GARBAGE)
    }

    fn allocate(&mut self, lits: &[Lit], info: usize) -> ClauseRef {
        let clause = ClauseRef::new(self.arena.len());
        self.arena.extend([lits.len(), info, 2].map(Lit::new));
        self.arena.extend_from_slice(lits);
        clause
    }

    #[inline]
    fn word(&self, clause: ClauseRef, which: usize) -> usize {
        self.arena[clause.index() + which].index()
    }

    fn set_word(&mut self, clause: ClauseRef, which: usize, value: usize) {
        self.arena[clause.index() + which] = Lit::new(value);
    }

    #[inline]
    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.arena[clause.index() + HEADER..][..self.word(clause, LENGTH)]
    }

    /// The literals of a reason. They are false, but may include the one that it implies.
    #[inline]
    pub fn lits_of<'a>(&'a self, reason: &'a Reason) -> &'a [Lit] {
        match reason {
            Reason::Binary(other) => std::slice::from_ref(other),
            Reason::Clause(clause) => self.lits(*clause),
            Reason::Decision | Reason::Theory => &[],
        }
    }

    /// A measure of the size of the database.
    pub fn words(&self) -> usize {
        self.arena.len() - self.garbage_words + WORDS_PER_WATCH_LIST * self.watches.count()
    }

    /// The glue of a learned clause: how many decision levels it spans.
    #[inline]
    pub fn glue(&self, clause: ClauseRef) -> Option<usize> {
        let info = self.word(clause, INFO);
        (info & LEARNED != 0).then_some(info >> GLUE_SHIFT)
    }

    /// Notes that a learned clause took part in a conflict.
    pub fn mark_used(&mut self, clause: ClauseRef, glue: usize) {
        let vivified = self.word(clause, INFO) & VIVIFIED;
        self.set_word(clause, INFO, glue << GLUE_SHIFT | vivified | LEARNED | USED);
    }

    pub fn is_vivified(&self, clause: ClauseRef) -> bool {
        self.word(clause, INFO) & VIVIFIED != 0
    }

    pub fn mark_vivified(&mut self, clause: ClauseRef) {
        self.set_word(clause, INFO, self.word(clause, INFO) | VIVIFIED);
    }

    /// Whether the clause was used since the last call.
    pub fn take_used(&mut self, clause: ClauseRef) -> bool {
        let info = self.word(clause, INFO);
        self.set_word(clause, INFO, info & !USED);
        info & USED != 0
    }

    fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.word(clause, INFO) & GARBAGE != 0
    }

    pub fn delete(&mut self, clause: ClauseRef) {
        self.garbage_words += HEADER + self.word(clause, LENGTH);
        self.set_word(clause, INFO, GARBAGE);
    }

    /// Deletes a clause, and its watches at once.
    pub fn remove(&mut self, clause: ClauseRef) {
        for position in 0..2 {
            self.watches.retain(self.lits(clause)[position], |watch| watch.clause != clause);
        }
        self.delete(clause);
    }

    /// The live long clauses from offset `start` on.
    pub fn long_clauses(&self, start: usize) -> Vec<ClauseRef> {
        let mut found = Vec::new();
        let mut at = start;
        while at < self.arena.len() {
            let clause = ClauseRef::new(at);
            at += HEADER + self.word(clause, LENGTH);
            if !self.is_garbage(clause) {
                found.push(clause);
            }
        }
        found
    }

    /// Passes each clause and its glue to `visit`.
    pub fn try_for_each(
        &self,
        mut visit: impl FnMut(&[Lit], Option<usize>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        for lit in self.watches.keys() {
            for watch in &self.watches[lit] {
                if watch.is_binary() && lit < watch.blocker {
                    visit(&[lit, watch.blocker], (watch.clause == LEARNED_BINARY).then_some(1))?;
                }
            }
        }
        self.long_clauses(0)
            .into_iter()
            .try_for_each(|clause| visit(self.lits(clause), self.glue(clause)))
    }

    pub fn clear(&mut self) {
        for lit in self.watches.keys() {
            self.watches.truncate(lit, 0);
        }
        self.arena.clear();
        self.garbage_words = 0;
        self.scope_starts.fill(0);
    }

    /// Whether a collection, which also visits every watch list, would pay for itself.
    pub fn is_mostly_garbage(&self) -> bool {
        2 * self.garbage_words > self.arena.len() + COLLECTION_COST_PER_LIST * self.watches.count()
            || self.watches.is_mostly_holes()
    }

    /// Compacts the arena. Garbage that is still a reason survives, unwatched.
    pub fn collect_garbage(&mut self, trail: &mut Trail) {
        let mut old = Clauses { arena: std::mem::take(&mut self.arena), ..Clauses::default() };
        self.arena.reserve(old.arena.len() - self.garbage_words);
        self.garbage_words = 0;
        self.scope_starts.fill(0);
        for clause in old.long_clauses(0) {
            let moved = self.allocate(old.lits(clause), old.word(clause, INFO));
            old.set_word(clause, CURSOR, moved.index());
        }
        let moved = |clause| ClauseRef::new(old.word(clause, CURSOR));
        for lit in self.watches.keys() {
            self.watches.retain(lit, |watch| {
                let is_kept = watch.is_binary() || !old.is_garbage(watch.clause);
                if is_kept && !watch.is_binary() {
                    watch.clause = moved(watch.clause);
                }
                is_kept
            });
        }
        self.watches.compact();
        let first_decision = trail.level_starts.first().map_or(trail.lits.len(), |&start| start);
        for lit in &trail.lits[first_decision..] {
            if let Reason::Clause(clause) = &mut trail.origins[lit.var()].reason {
                *clause = if old.is_garbage(*clause) {
                    self.add_explanation(old.lits(*clause))
                } else {
                    moved(*clause)
                };
            }
        }
    }

    pub fn open_scope(&mut self) {
        self.scope_starts.push(self.arena.len());
    }

    /// Deletes every clause that mentions `first_dead` or a later variable.
    pub fn close_scope(&mut self, first_dead: Var) {
        let first_dead = first_dead.lit(true);
        let mut affected = Vec::new();
        let start = self.scope_starts.pop().unwrap_or(0);
        for clause in self.long_clauses(start) {
            if self.lits(clause).iter().any(|&lit| lit >= first_dead) {
                affected.extend_from_slice(&self.lits(clause)[..2]);
                self.delete(clause);
            }
        }
        for lit in (first_dead.index()..self.watches.count()).map(Lit::new) {
            affected.extend(self.watches[lit].iter().filter(|w| w.is_binary()).map(|w| w.blocker));
        }
        affected.retain(|&lit| lit < first_dead);
        affected.sort_unstable();
        affected.dedup();
        for lit in affected {
            self.watches.retain(lit, |watch| {
                if watch.is_binary() {
                    watch.blocker < first_dead
                } else {
                    self.arena[watch.clause.index() + INFO].index() & GARBAGE == 0
                }
            });
        }
    }
}
