//! Bounded variable elimination, with subsumption and strengthening.
//!
//! A variable goes when the resolvents of its clauses are hardly more than the clauses themselves.
//! The work is done at level 0 on a copy of the problem's clauses, with full occurrence lists.
//! Unit clauses are treated like any other: they subsume and strengthen.

use super::proof::{Proof, Step};
use super::{Lit, Var};
use crate::base::{Budget, Idx, IndexVec, Marks, Stop, index_type};
use smallvec::SmallVec;

/// Variables and literals that occur more often than this cost more to try than they save.
const MAX_OCCURRENCES: usize = 100;
const MAX_RESOLVENT_LEN: usize = 40;

index_type!(
    /// A clause of the working copy.
    ClauseId
);

pub(super) type Clause = SmallVec<[Lit; 4]>;

struct Entry {
    lits: Clause,
    /// One bit for each variable, modulo 32: a quick test against subsumption.
    signature: u32,
    live: bool,
}

pub(super) struct Eliminator {
    clauses: IndexVec<ClauseId, Entry>,
    /// May list dead clauses.
    occurrences: IndexVec<Lit, Vec<ClauseId>>,
    /// Clauses not yet tried as subsumers.
    fresh: Vec<ClauseId>,
    /// Variables whose clauses changed since they were last tried.
    touched: IndexVec<Var, bool>,
    marks: Marks<Lit>,
    work: usize,
    /// Each eliminated variable with its clauses, which end with `Lit::FALSE`.
    pub eliminated: Vec<(Var, Vec<Lit>)>,
}

fn signature(lits: &[Lit]) -> u32 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.var().index() % 32))
}

impl Eliminator {
    pub fn new(vars: usize) -> Self {
        Self {
            clauses: IndexVec::default(),
            occurrences: IndexVec::filled(Vec::new(), 2 * vars),
            fresh: Vec::new(),
            touched: IndexVec::filled(true, vars),
            marks: Marks::default(),
            work: 0,
            eliminated: Vec::new(),
        }
    }

    pub fn add(&mut self, lits: Clause) {
        let id = self.clauses.add(Entry { signature: signature(&lits), lits, live: true });
        self.clauses[id].lits.iter().for_each(|&lit| self.occurrences[lit].push(id));
        self.fresh.push(id);
    }

    fn derive(&mut self, lits: Clause, proof: &mut Proof) {
        proof.note(|| Step::Derived(lits.to_vec()));
        self.add(lits);
    }

    pub fn remaining(&self) -> impl Iterator<Item = &[Lit]> {
        self.clauses.iter().filter(|entry| entry.live).map(|entry| &entry.lits[..])
    }

    /// Eliminates for about `effort` units of work, each variable adding at most `growth` clauses.
    /// The clauses are in order even if this stops early.
    pub fn run(
        &mut self,
        is_candidate: impl Fn(Var) -> bool,
        growth: usize,
        effort: u64,
        proof: &mut Proof,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let deadline = budget.work() + effort;
        loop {
            let mut candidates: Vec<Var> = self.touched.indices().collect();
            candidates.retain(|&var| std::mem::take(&mut self.touched[var]) && is_candidate(var));
            if candidates.is_empty() {
                return Ok(());
            }
            let count = |lit| self.occurrences[lit].len();
            candidates.sort_by_cached_key(|var| count(var.lit(true)) * count(var.lit(false)));
            for var in candidates {
                while let Some(clause) = self.fresh.pop() {
                    self.subsume_with(clause, proof);
                    budget.spend(std::mem::take(&mut self.work))?;
                }
                self.try_eliminate(var, growth, proof);
                budget.spend(std::mem::take(&mut self.work))?;
                if budget.work() > deadline {
                    return Ok(());
                }
            }
        }
    }

    fn remove(&mut self, id: ClauseId) {
        self.clauses[id].live = false;
        for lit in std::mem::take(&mut self.clauses[id].lits) {
            self.touched[lit.var()] = true;
        }
    }

    fn mark(&mut self, id: ClauseId) {
        self.marks.clear();
        for &lit in &self.clauses[id].lits {
            self.marks.insert(lit);
        }
    }

    /// Removes the clauses that `id` subsumes, and shortens those that it would but for one sign.
    fn subsume_with(&mut self, id: ClauseId, proof: &mut Proof) {
        let Entry { ref lits, signature, .. } = self.clauses[id];
        let count = |lit: Lit| self.occurrences[lit].len() + self.occurrences[!lit].len();
        let len = lits.len();
        let Some(&rarest) = lits.iter().min_by_key(|&&lit| count(lit)) else { return };
        if len > 1 && count(rarest) > MAX_OCCURRENCES {
            return;
        }
        self.mark(id);
        for side in [rarest, !rarest] {
            self.work += 1 + self.occurrences[side].len();
            for at in 0..self.occurrences[side].len() {
                let other = self.occurrences[side][at];
                let entry = &self.clauses[other];
                if other == id || signature & !entry.signature != 0 || entry.lits.len() < len {
                    continue;
                }
                let shared = entry.lits.iter().filter(|&&lit| self.marks.contains(lit)).count();
                if shared == len {
                    self.remove(other);
                } else if shared + 1 == len
                    && let Some(&clash) = entry.lits.iter().find(|&&lit| self.marks.contains(!lit))
                {
                    let shorter = entry.lits.iter().copied().filter(|&lit| lit != clash).collect();
                    self.remove(other);
                    self.derive(shorter, proof);
                }
            }
        }
    }

    fn try_eliminate(&mut self, var: Var, growth: usize, proof: &mut Proof) {
        let [positive, negative] = [true, false].map(|value| {
            let list = &mut self.occurrences[var.lit(value)];
            self.work += 1 + list.len();
            list.retain(|&id| self.clauses[id].live);
            list.clone()
        });
        let count = positive.len() + negative.len();
        if count == 0 || count > MAX_OCCURRENCES {
            return;
        }
        let mut resolvents = Vec::new();
        for &first in &positive {
            self.mark(first);
            self.work += negative.len();
            for &second in &negative {
                let Some(resolvent) = self.resolve(first, second, var) else { continue };
                if resolvents.len() >= count + growth || resolvent.len() > MAX_RESOLVENT_LEN {
                    return;
                }
                resolvents.push(resolvent);
            }
        }
        let mut saved = Vec::new();
        for id in positive.into_iter().chain(negative) {
            saved.extend_from_slice(&self.clauses[id].lits);
            saved.push(Lit::FALSE);
            self.remove(id);
        }
        self.eliminated.push((var, saved));
        resolvents.into_iter().for_each(|resolvent| self.derive(resolvent, proof));
    }

    /// `None` for a tautology. The literals of `first` are marked.
    fn resolve(&self, first: ClauseId, second: ClauseId, pivot: Var) -> Option<Clause> {
        let rest = |id: ClauseId| self.clauses[id].lits.iter().filter(|lit| lit.var() != pivot);
        if rest(second).any(|&lit| self.marks.contains(!lit)) {
            return None;
        }
        let new = rest(second).filter(|&&lit| !self.marks.contains(lit));
        Some(rest(first).chain(new).copied().collect())
    }
}
