//! The reconstruction stack: the clauses of eliminated variables.
//!
//! They give those variables values in a model. They are also restored when a new clause mentions
//! an eliminated variable, which keeps elimination sound in incremental use (Fazekas, Biere and
//! Scholl, SAT 2019).
//!
//! Invariant: a record mentions only variables that are active or were eliminated later.

use super::{Lit, Trail, Var};
use crate::base::{Idx, IndexVec};
use std::ops::Range;

#[derive(Clone)]
struct Record {
    var: Var,
    /// Where its clauses are in `lits`. Empty once they are restored.
    span: Range<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Eliminated {
    /// In order of elimination.
    records: Vec<Record>,
    /// Each clause ends with `Lit::FALSE`.
    lits: Vec<Lit>,
    /// It ends early, and so does `values`: most searches eliminate nothing.
    record_of: IndexVec<Var, Option<u32>>,
    values: IndexVec<Var, bool>,
    /// For each open scope, the number of older records.
    scope_starts: Vec<usize>,
}

/// Splits a run of clauses, each of which ends with `Lit::FALSE`.
pub fn split_clauses(lits: &[Lit]) -> impl Iterator<Item = &[Lit]> {
    lits.split_inclusive(|&lit| lit == Lit::FALSE).map(|clause| &clause[..clause.len() - 1])
}

impl Eliminated {
    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.record_of.get(var.index()).is_some_and(Option::is_some)
    }

    pub fn record<'a>(&mut self, var: Var, clauses: impl Iterator<Item = &'a [Lit]>) {
        let start = self.lits.len();
        for clause in clauses {
            self.lits.extend(clause.iter().chain([&Lit::FALSE]));
        }
        if var.index() >= self.record_of.len() {
            self.record_of.resize(var.index() + 1, None);
            self.values.resize(var.index() + 1, false);
        }
        self.record_of[var] = Some(self.records.len() as u32);
        self.records.push(Record { var, span: start..self.lits.len() });
    }

    /// Makes `var` active again, and returns its clauses.
    pub fn restore(&mut self, var: Var) -> Option<&[Lit]> {
        let at = self.record_of.get_mut(var.index())?.take()?;
        Some(&self.lits[std::mem::take(&mut self.records[at as usize].span)])
    }

    pub fn open_scope(&mut self) {
        self.scope_starts.push(self.records.len());
    }

    /// Forgets the clauses that mention a variable from `vars` on. An older variable that had such
    /// a clause loses resolvents that stood in for its other clauses, so it becomes active again.
    /// Returns those variables and clauses.
    pub fn close_scope(&mut self, vars: usize) -> (Vec<Var>, Vec<Lit>) {
        let start = self.scope_starts.pop().unwrap_or(0);
        let first_lit =
            self.records[..start].iter().rev().map(|record| record.span.end).find(|&end| end > 0);
        let first_lit = first_lit.unwrap_or(0);
        let (records, lits) = (self.records.split_off(start), self.lits.split_off(first_lit));
        let is_alive = |lits: &[Lit]| lits.iter().all(|lit| lit.var().index() < vars);
        let (mut revived, mut clauses) = (Vec::new(), Vec::new());
        for Record { var, span } in records {
            if span.is_empty() || var.index() >= vars {
                continue;
            }
            let own = &lits[span.start - first_lit..span.end - first_lit];
            if is_alive(own) {
                self.record(var, split_clauses(own));
            } else {
                self.record_of[var] = None;
                revived.push(var);
                clauses.extend(
                    own.split_inclusive(|&lit| lit == Lit::FALSE).filter(|c| is_alive(c)).flatten(),
                );
            }
        }
        self.record_of.truncate(vars);
        self.values.truncate(vars);
        (revived, clauses)
    }

    /// Gives values to the eliminated variables, newest first: true only if a clause needs it.
    pub fn complete_model(&mut self, trail: &Trail) {
        for record in self.records.iter().rev().filter(|record| !record.span.is_empty()) {
            self.values[record.var] = false;
            let satisfied = |clause: &[Lit]| clause.iter().any(|&lit| self.is_true(lit, trail));
            let needed = !split_clauses(&self.lits[record.span.clone()]).all(satisfied);
            self.values[record.var] = needed;
        }
    }

    pub fn is_true(&self, lit: Lit, trail: &Trail) -> bool {
        if self.contains(lit.var()) {
            self.values[lit.var()] == lit.is_positive()
        } else {
            trail.is_true(lit)
        }
    }
}
