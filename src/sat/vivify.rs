//! Vivification of learned clauses (Piette, Hamadi and Saïs, ECAI 2008; Luo et al., IJCAI 2017),
//! and failed-literal probing.
//!
//! The literals of a clause are assumed false one by one. If that ends in a conflict, or makes one
//! of them true, the assumptions that mattered give a shorter clause. For example, `a ∨ b ∨ c`
//! becomes `a ∨ b` if `¬a` propagates `b`. Probing assumes a single literal, and learns its
//! negation if that ends in a conflict.
//!
//! Both start and end at level 0, and the theories are not told of the levels in between.

use super::clauses::Clauses;
use super::propagate::propagate;
use super::reason::{ClauseRef, Reason};
use super::reduce::MIDDLE_GLUE;
use super::tracer::{Traced, Tracer};
use super::trail::Trail;
use super::{Lit, Var};
use crate::base::{Budget, Counter, Idx, IndexVec, Marks, Stop};
use std::cmp::Reverse;

/// Clauses up to this glue are tried first, since they are the likeliest to be kept and used.
const URGENT_GLUE: usize = MIDDLE_GLUE / 2;

pub(super) struct Vivifier<'a> {
    pub trail: &'a mut Trail,
    pub clauses: &'a mut Clauses,
    pub tracer: &'a mut Tracer,
    pub budget: &'a Budget,
    pub seen: &'a mut Marks<Var>,
}

impl Vivifier<'_> {
    /// Tries the good learned clauses that were not tried before, for about `effort` units of work.
    /// Returns false if the clauses are refuted.
    pub fn vivify(&mut self, effort: u64) -> Result<bool, Stop> {
        let deadline = self.budget.work() + effort;
        let mut is_consistent = Ok(true);
        for (_, lits, clause) in self.candidates() {
            if self.budget.work() > deadline || is_consistent != Ok(true) {
                break;
            }
            is_consistent = self.shorten(&lits, clause);
        }
        self.backtrack(0);
        is_consistent
    }

    /// Frequent literals come first, and like clauses together, so that they share assumptions.
    fn candidates(&self) -> Vec<(bool, Vec<Lit>, ClauseRef)> {
        let mut chosen = self.clauses.long_clauses(0);
        chosen.retain(|&clause| {
            self.clauses.glue(clause).is_some_and(|glue| glue <= MIDDLE_GLUE)
                && !self.clauses.is_vivified(clause)
        });
        let mut counts = IndexVec::<Lit, u32>::filled(0, self.clauses.watches.count());
        for &clause in &chosen {
            for &lit in self.clauses.lits(clause) {
                counts[lit] += 1;
            }
        }
        let rank = |&lit: &Lit| (Reverse(counts[lit]), lit);
        let sorted = chosen.into_iter().map(|clause| {
            let mut lits = self.clauses.lits(clause).to_vec();
            lits.sort_unstable_by_key(rank);
            (self.clauses.glue(clause) > Some(URGENT_GLUE), lits, clause)
        });
        let mut sorted: Vec<_> = sorted.collect();
        sorted.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| a.1.iter().map(rank).cmp(b.1.iter().map(rank)))
        });
        sorted
    }

    fn shorten(&mut self, lits: &[Lit], clause: ClauseRef) -> Result<bool, Stop> {
        self.clauses.mark_vivified(clause);
        if lits.iter().any(|&lit| self.trail.is_fixed(lit)) {
            return Ok(true);
        }
        let (mut level, mut shorter) = (0, Vec::new());
        for &lit in lits {
            if self.trail.level_starts.get(level).is_some_and(|&at| self.trail.lits[at] == !lit) {
                level += 1;
                continue;
            }
            if self.trail.is_false(lit) && self.trail.level_of(lit) <= level {
                continue;
            }
            self.backtrack(level);
            if self.trail.is_true(lit) {
                shorter = self.assumptions_behind(lit, Reason::Decision);
                shorter.push(lit);
                break;
            }
            level += 1;
            if let Some((lit, reason)) = self.assume(!lit)? {
                shorter = self.assumptions_behind(lit, reason);
                self.backtrack(level - 1);
                break;
            }
        }
        if shorter.is_empty() || shorter.len() == lits.len() {
            return Ok(true);
        }
        self.backtrack(0);
        self.budget.count(Counter::ShortenedClauses);
        let glue = self.clauses.glue(clause).map(|glue| glue.min(shorter.len() - 1));
        self.clauses.remove(clause);
        self.learn(&shorter, glue)
    }

    /// Assumes each literal from `next` on that implies others but is implied by none, for about
    /// `effort` units of work. Returns false if the clauses are refuted.
    pub fn probe(&mut self, next: &mut usize, effort: u64) -> Result<bool, Stop> {
        let (deadline, count) = (self.budget.work() + effort, self.clauses.watches.count());
        for _ in 0..count {
            *next = (*next + 1) % count;
            let lit = Lit::new(*next);
            let in_binary = |lit| self.clauses.watches[lit].iter().any(|watch| watch.is_binary());
            if !self.trail.is_assigned(lit) && in_binary(!lit) && !in_binary(lit) {
                let conflict = self.assume(lit);
                self.backtrack(0);
                if conflict?.is_some() && !self.learn(&[!lit], None)? {
                    return Ok(false);
                }
                if self.budget.work() > deadline {
                    break;
                }
            }
        }
        Ok(true)
    }

    /// Adds a clause of unassigned literals at level 0. Returns false on a conflict.
    fn learn(&mut self, lits: &[Lit], glue: Option<usize>) -> Result<bool, Stop> {
        self.tracer.note(|| Traced::Derived(lits.to_vec()));
        if let [unit] = *lits {
            self.trail.assign(unit, Reason::Decision);
            let mut work = 0;
            let is_consistent = propagate(self.trail, self.clauses, &mut work).is_none();
            return if is_consistent { self.budget.spend(work).map(|()| true) } else { Ok(false) };
        }
        if let Reason::Clause(clause) = self.clauses.add(lits, glue) {
            self.clauses.mark_vivified(clause);
        }
        Ok(true)
    }

    fn assume(&mut self, lit: Lit) -> Result<Option<(Lit, Reason)>, Stop> {
        self.trail.level_starts.push(self.trail.lits.len());
        self.trail.assign(lit, Reason::Decision);
        let mut work = 1;
        let conflict = propagate(self.trail, self.clauses, &mut work);
        self.budget.spend(work).map(|()| conflict)
    }

    /// The negations of the assumptions that led to the values of `lit` and of `reason`'s literals.
    fn assumptions_behind(&mut self, lit: Lit, reason: Reason) -> Vec<Lit> {
        let (mut open, mut found) = (vec![lit], Vec::new());
        open.extend(self.clauses.lits_of(&reason));
        self.seen.clear();
        while let Some(lit) = open.pop() {
            if self.trail.level_of(lit) > 0 && self.seen.insert(lit.var()) {
                match self.trail.origins[lit.var()].reason {
                    Reason::Decision => found.push(lit.negated_if(self.trail.is_true(lit))),
                    reason => open.extend(self.clauses.lits_of(&reason)),
                }
            }
        }
        found
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.trail.backtrack(level, drop);
        }
    }
}
