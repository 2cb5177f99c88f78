//! Clause sharing among copies of one search (Hamadi, Jabbour and Sais, "ManySAT", JSAT 2009).
//!
//! The copies agree on the variables that were there when they parted, and a clause over those alone is passed on.
//! It holds in the other copies too, since whatever a copy adds later is valid or defines new variables. An
//! assumption is a literal of such a clause like any other, so scopes and cores stay right. The lead takes in
//! nothing, so it searches just as it would alone.

use super::reduce::CORE_GLUE;
use super::state::Sharing;
use super::{Lit, Propagator, Sat};
use crate::base::{Budget, Counter, Idx};

/// The greatest glue that two workers share. More workers share less, since each has to read what all others write.
/// Both figures were chosen on benchmarks.
const GLUE_FOR_TWO: usize = 12;
const LITERALS_PER_GLUE: usize = 5;

impl Sat {
    /// To be called before it is copied for this many `workers` in all.
    pub fn start_sharing(&mut self, workers: usize) {
        let max_glue = (GLUE_FOR_TWO / workers.ilog2().max(1) as usize).max(CORE_GLUE);
        let max_len = LITERALS_PER_GLUE * max_glue;
        self.sharing =
            Some(Sharing { vars: self.var_count(), max_glue, max_len, fixed: self.fixed_count() });
    }

    pub fn stop_sharing(&mut self) {
        self.sharing = None;
    }

    fn fixed_count(&self) -> usize {
        self.trail.level_starts.first().copied().unwrap_or(self.trail.len())
    }

    /// A clause is posted as its glue, its length and its literals.
    pub(super) fn export(&self, clause: &[Lit], glue: usize, budget: &Budget) {
        if let Some(Sharing { vars, max_glue, max_len, .. }) = self.sharing
            && glue <= max_glue
            && clause.len() <= max_len
            && clause.iter().all(|lit| lit.var().index() < vars)
        {
            let words =
                [glue, clause.len()].into_iter().chain(clause.iter().map(|lit| lit.index()));
            budget.post(words.map(|word| word as u32));
        }
    }

    /// Posts the literals that have been fixed since the last call.
    pub(super) fn export_units(&mut self, budget: &Budget) {
        let fixed = self.fixed_count();
        let Some(sharing) = &mut self.sharing else { return };
        for at in std::mem::replace(&mut sharing.fixed, fixed)..fixed {
            self.export(&[self.trail.lits[at]], 0, budget);
        }
    }

    /// Takes in the clauses that have come, at whatever level the search is.
    pub(super) fn import<P: Propagator>(&mut self, theory: &mut P, budget: &Budget) {
        let mut clause = Vec::new();
        for parcel in budget.collect_mail() {
            let mut words = &parcel[..];
            while let [glue, len, rest @ ..] = words {
                let lits;
                (lits, words) = rest.split_at(*len as usize);
                clause.clear();
                clause.extend(lits.iter().map(|&word| Lit::new(word as usize)));
                if clause
                    .iter()
                    .any(|&lit| self.trail.is_fixed(lit) || self.eliminated.contains(lit.var()))
                {
                    continue;
                }
                budget.count(Counter::ImportedClauses);
                clause.retain(|&lit| !self.trail.is_fixed(!lit));
                if clause.is_empty() {
                    self.refuted = true;
                    return;
                }
                // It is kept for good only once it has proved its glue here.
                self.attach(&mut clause, Some(*glue as usize + 1), theory);
            }
        }
    }
}
