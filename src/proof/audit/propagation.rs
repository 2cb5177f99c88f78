//! Reverse unit propagation: a clause follows if assuming its negation propagates to a conflict.
//!
//! No clause is ever forgotten, and between calls the trail holds only what is true for good.

use crate::base::{Idx, IndexVec};
use crate::sat::{Lit, Var};

#[derive(Default)]
pub(super) struct Propagation {
    /// Each is watched by its first two literals.
    clauses: Vec<Vec<Lit>>,
    watches: IndexVec<Lit, Vec<usize>>,
    is_true: IndexVec<Lit, bool>,
    trail: Vec<Lit>,
    is_refuted: bool,
}

impl Propagation {
    fn make_room(&mut self, clause: &[Lit]) {
        let len =
            clause.iter().map(|lit| (lit.index() | 1) + 1).fold(self.watches.len(), usize::max);
        self.watches.resize(len, Vec::new());
        self.is_true.resize(len, false);
    }

    pub fn add(&mut self, clause: &[Lit]) {
        self.make_room(clause);
        let mut open: Vec<Lit> =
            clause.iter().copied().filter(|&lit| !self.is_true[!lit]).collect();
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => self.is_refuted = true,
            [unit] => self.is_refuted |= !self.assume(unit),
            [first, second, ..] => {
                self.watches[first].push(self.clauses.len());
                self.watches[second].push(self.clauses.len());
                self.clauses.push(open);
            }
        }
    }

    pub fn implies(&mut self, clause: &[Lit]) -> bool {
        self.make_room(clause);
        let fixed = self.trail.len();
        let follows = self.is_refuted || !clause.iter().all(|&lit| self.assume(!lit));
        self.trail.drain(fixed..).for_each(|lit| self.is_true[lit] = false);
        follows
    }

    /// Returns false on a conflict.
    fn assign(&mut self, lit: Lit) -> bool {
        if !self.is_true[lit] && !self.is_true[!lit] {
            self.is_true[lit] = true;
            self.trail.push(lit);
        }
        self.is_true[lit]
    }

    /// Makes `lit` true and propagates. Returns false on a conflict.
    fn assume(&mut self, lit: Lit) -> bool {
        let mut next = self.trail.len();
        let mut is_consistent = self.assign(lit);
        while is_consistent && next < self.trail.len() {
            let falsified = !self.trail[next];
            next += 1;
            let mut watching = std::mem::take(&mut self.watches[falsified]);
            watching.retain(|&number| {
                let clause = &mut self.clauses[number];
                if clause[0] == falsified {
                    clause.swap(0, 1);
                }
                let other = clause[0];
                if !is_consistent || self.is_true[other] {
                    return true;
                }
                let Some(position) =
                    (2..clause.len()).find(|&position| !self.is_true[!clause[position]])
                else {
                    is_consistent = self.assign(other);
                    return true;
                };
                clause.swap(1, position);
                self.watches[clause[1]].push(number);
                false
            });
            self.watches[falsified] = watching;
        }
        is_consistent
    }

    /// Keeps what is known of the variables before `first_dead`.
    pub fn truncate(&mut self, first_dead: Var) {
        let old = std::mem::take(self);
        self.is_refuted = old.is_refuted;
        let shortened = old.clauses.into_iter().map(|mut clause| {
            clause.retain(|&lit| !old.is_true[!lit]);
            clause
        });
        for clause in old.trail.iter().map(|&lit| vec![lit]).chain(shortened) {
            if clause.iter().all(|lit| lit.var() < first_dead) {
                self.add(&clause);
            }
        }
    }
}
