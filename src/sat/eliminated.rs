//! The clauses of eliminated variables, kept to give those variables values in a model, and to
//! bring them back when a new clause mentions them.
//!
//! Invariant: a record mentions only variables that are active or were eliminated later.

use super::{Lit, Trail, Var};
use crate::base::IndexVec;

struct Record {
    var: Var,
    /// Each clause ends with `Lit::FALSE`.
    clauses: Vec<Lit>,
    /// How many scopes were open.
    depth: usize,
}

#[derive(Default)]
pub(super) struct Eliminated {
    /// In order of elimination; `None` once restored.
    records: Vec<Option<Record>>,
    record_of: IndexVec<Var, Option<u32>>,
    values: IndexVec<Var, bool>,
}

/// Splits a run of clauses, each of which ends with `Lit::FALSE`.
pub(super) fn split_clauses(lits: &[Lit]) -> impl Iterator<Item = &[Lit]> {
    lits.split_inclusive(|&lit| lit == Lit::FALSE).map(|clause| &clause[..clause.len() - 1])
}

impl Eliminated {
    pub fn resize(&mut self, vars: usize) {
        self.record_of.resize(vars, None);
        self.values.resize(vars, false);
    }

    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.record_of[var].is_some()
    }

    pub fn record(&mut self, var: Var, clauses: Vec<Lit>, depth: usize) {
        self.record_of[var] = Some(self.records.len() as u32);
        self.records.push(Some(Record { var, clauses, depth }));
    }

    /// Makes `var` active again, and returns its clauses.
    pub fn restore(&mut self, var: Var) -> Option<Vec<Lit>> {
        let at = self.record_of[var].take()?;
        Some(self.records[at as usize].take()?.clauses)
    }

    /// The variables eliminated while more than `depth` scopes were open.
    pub fn deeper_than(&mut self, depth: usize) -> Vec<Var> {
        while let Some(None) = self.records.last() {
            self.records.pop();
        }
        let records = self.records.iter().rev().flatten();
        records.take_while(|record| record.depth > depth).map(|record| record.var).collect()
    }

    /// Gives values to the eliminated variables, newest first: true only if a clause needs it.
    pub fn complete_model(&mut self, trail: &Trail) {
        for record in self.records.iter().rev().flatten() {
            self.values[record.var] = false;
            let satisfied = |clause: &[Lit]| clause.iter().any(|&lit| self.is_true(lit, trail));
            let needed = !split_clauses(&record.clauses).all(satisfied);
            self.values[record.var] = needed;
        }
    }

    pub fn is_true(&self, lit: Lit, trail: &Trail) -> bool {
        match self.contains(lit.var()) {
            true => self.values[lit.var()] == lit.is_positive(),
            false => trail.is_true(lit),
        }
    }
}
