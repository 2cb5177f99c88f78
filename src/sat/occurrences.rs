//! A working copy of the problem's clauses with full occurrence lists, for variable elimination.
//!
//! It is simplified by backward subsumption and self-subsuming resolution (Eén and Biere, SAT
//! 2005). For example, `a ∨ b` removes `a ∨ b ∨ c`, and shortens `¬a ∨ b ∨ c` to `b ∨ c`. Unit
//! clauses are treated like any other, which has the effect of propagating them.

use super::tracer::{Traced, Tracer};
use super::{Lit, Var};
use crate::base::{Budget, Idx, IndexVec, Lists, Marks, Stop, index_type};
use smallvec::SmallVec;

/// Literals that occur more often than this cost more to try than they save.
pub(super) const MAX_OCCURRENCES: usize = 200;

index_type!(
    /// A clause of the working copy.
    ClauseId
);

#[derive(Clone, Copy)]
struct Entry {
    start: u32,
    /// Zero once it is removed.
    len: u32,
    /// One bit for each variable, modulo 64: a quick test against subsumption.
    signature: u64,
}

pub(super) struct Occurrences {
    entries: IndexVec<ClauseId, Entry>,
    lits: Vec<Lit>,
    /// May list removed clauses.
    lists: Lists<Lit, ClauseId>,
    /// Clauses not yet tried as subsumers.
    fresh: Vec<ClauseId>,
    /// Variables that lost a clause since they were last tried.
    pub touched: IndexVec<Var, bool>,
    pub has_empty_clause: bool,
    marks: Marks<Lit>,
}

impl Occurrences {
    pub fn new(vars: usize) -> Self {
        let (entries, lits, mut lists, fresh, marks): (_, _, Lists<_, _>, _, _) =
            Default::default();
        lists.resize(2 * vars);
        let touched = IndexVec::filled(true, vars);
        Self { entries, lits, lists, fresh, touched, has_empty_clause: false, marks }
    }

    pub fn add(&mut self, lits: impl Iterator<Item = Lit>) {
        let (id, start, mut signature) = (ClauseId::new(self.entries.len()), self.lits.len(), 0);
        for lit in lits {
            self.lits.push(lit);
            self.lists.push(lit, id);
            signature |= 1 << (lit.var().index() % 64);
        }
        let len = (self.lits.len() - start) as u32;
        self.has_empty_clause |= len == 0;
        self.entries.push(Entry { start: start as u32, len, signature });
        self.fresh.push(id);
    }

    pub fn derive(&mut self, lits: &[Lit], tracer: &mut Tracer) {
        tracer.note(|| Traced::Derived(lits.to_vec()));
        self.add(lits.iter().copied());
    }

    pub fn remove(&mut self, id: ClauseId) {
        let Entry { start, len, .. } = self.entries[id];
        for lit in &self.lits[start as usize..][..len as usize] {
            self.touched[lit.var()] = true;
        }
        (self.entries[id].len, self.entries[id].signature) = (0, 0);
    }

    /// Empty for a removed clause.
    #[inline]
    pub fn lits(&self, id: ClauseId) -> &[Lit] {
        let Entry { start, len, .. } = self.entries[id];
        &self.lits[start as usize..][..len as usize]
    }

    pub fn remaining(&self) -> impl Iterator<Item = &[Lit]> {
        let all = self.entries.indices().map(|id| self.lits(id)).filter(|lits| !lits.is_empty());
        all.chain(self.has_empty_clause.then_some(&[][..]))
    }

    /// The clauses with `lit`, and after [`Occurrences::prune`] no others.
    #[inline]
    pub fn with(&self, lit: Lit) -> &[ClauseId] {
        &self.lists[lit]
    }

    /// Drops the removed clauses from the lists of `var`, and returns the number that remain.
    pub fn prune(&mut self, var: Var) -> usize {
        let lits = [var.lit(true), var.lit(false)];
        for lit in lits {
            self.lists.retain(lit, |id| self.entries[*id].len > 0);
        }
        lits.into_iter().map(|lit| self.lists[lit].len()).sum()
    }

    pub fn subsume(&mut self, tracer: &mut Tracer, budget: &Budget) -> Result<(), Stop> {
        while let Some(id) = self.fresh.pop() {
            budget.spend(self.subsume_with(id, tracer))?;
        }
        Ok(())
    }

    /// Removes the clauses that `id` subsumes, and shortens those that it would but for one sign.
    /// Returns the work done.
    fn subsume_with(&mut self, id: ClauseId, tracer: &mut Tracer) -> usize {
        let Entry { start, len, signature } = self.entries[id];
        let lits = &self.lits[start as usize..][..len as usize];
        let counts = lits.iter().map(|&lit| (self.with(lit).len() + self.with(!lit).len(), lit));
        let Some((count, rarest)) = counts.min().filter(|&(n, _)| len == 1 || n <= MAX_OCCURRENCES)
        else {
            return 1;
        };
        self.marks.reset(lits.iter().copied());
        for side in [rarest, !rarest] {
            for at in 0..self.with(side).len() {
                let other = self.with(side)[at];
                if signature & !self.entries[other].signature != 0 || other == id {
                    continue;
                }
                let lits = self.lits(other);
                let shared = lits.iter().filter(|&&lit| self.marks.contains(lit)).count() as u32;
                if shared == len {
                    self.remove(other);
                } else if shared + 1 == len
                    && let Some(&clash) = lits.iter().find(|&&lit| self.marks.contains(!lit))
                {
                    let shorter: SmallVec<[Lit; 8]> =
                        lits.iter().copied().filter(|&lit| lit != clash).collect();
                    self.remove(other);
                    self.derive(&shorter, tracer);
                }
            }
        }
        1 + count / 2
    }
}
