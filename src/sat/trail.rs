//! The trail: the assigned literals in order, each with its decision level and its reason.
//!
//! Invariant: the literals of a reason come before the literal that they imply. Level 0 holds what
//! is true under every assumption, and its reasons are never read. A late unit has that level too,
//! wherever it stands.

use super::reason::Reason;
use super::{Lit, Var};
use crate::base::{Idx, IndexVec};

#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub level: u32,
    pub reason: Reason,
}

#[derive(Clone, Default)]
pub struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    values: IndexVec<Lit, i8>,
    pub(super) origins: IndexVec<Var, Origin>,
    pub(super) lits: Vec<Lit>,
    pub(super) level_starts: Vec<usize>,
    /// How many literals unit propagation has seen.
    pub(super) propagated: usize,
    /// How many literals the theories have seen.
    pub(super) theory_head: usize,
    /// See [`super::pure`].
    pub(super) is_idle: IndexVec<Lit, bool>,
    pub(super) filters: bool,
}

impl Trail {
    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit] < 0
    }

    #[inline]
    pub fn is_assigned(&self, lit: Lit) -> bool {
        self.values[lit] != 0
    }

    /// The literals that have been assigned since the last call, and the trail to ask about them.
    #[inline]
    pub fn take_for_theory(&mut self) -> (&[Lit], &Self) {
        let start = std::mem::replace(&mut self.theory_head, self.lits.len());
        (&self.lits[start..], self)
    }

    /// Assigns an unassigned literal that a theory has implied, and will explain on request.
    #[inline]
    pub fn imply(&mut self, lit: Lit) {
        self.assign(lit, Reason::Theory);
    }

    pub fn len(&self) -> usize {
        self.lits.len()
    }

    /// The literals after the first `len`.
    pub fn since(&self, len: usize) -> &[Lit] {
        &self.lits[len..]
    }

    /// Whether there are literals that unit propagation has not seen.
    pub fn has_unpropagated(&self) -> bool {
        self.propagated < self.lits.len()
    }

    #[inline]
    pub fn level(&self) -> usize {
        self.level_starts.len()
    }

    #[inline]
    pub(super) fn level_of(&self, lit: Lit) -> usize {
        self.origins[lit.var()].level as usize
    }

    /// Whether `lit` is true at level 0.
    pub(super) fn is_fixed(&self, lit: Lit) -> bool {
        self.is_true(lit) && self.level_of(lit) == 0
    }

    pub(super) fn add_var(&mut self) -> Var {
        self.values.extend([0, 0]);
        self.is_idle.extend([false, false]);
        self.origins.add(Origin { level: 0, reason: Reason::Decision })
    }

    #[inline]
    pub(super) fn assign(&mut self, lit: Lit, reason: Reason) {
        debug_assert!(!self.is_assigned(lit));
        self.values[lit] = 1;
        self.values[!lit] = -1;
        self.origins[lit.var()] = Origin { level: self.level() as u32, reason };
        self.lits.push(lit);
    }

    /// Assigns a literal that holds under every assumption, so that conflict analysis leaves it out.
    /// Above level 0, backtracking still unassigns it.
    pub(super) fn fix(&mut self, lit: Lit) {
        self.assign(lit, Reason::Decision);
        self.origins[lit.var()].level = 0;
    }

    /// Undoes the levels above `level`, of which there is at least one.
    #[inline]
    pub(super) fn backtrack(&mut self, level: usize, mut unassigned: impl FnMut(Lit)) {
        let start = self.level_starts[level];
        self.level_starts.truncate(level);
        for lit in self.lits.drain(start..) {
            self.values[lit] = 0;
            self.values[!lit] = 0;
            unassigned(lit);
        }
        self.propagated = self.propagated.min(start);
        self.theory_head = self.theory_head.min(start);
    }

    /// At level 0: keeps the first `vars` variables, and has all but the first `seen` literals
    /// propagated again.
    pub(super) fn truncate(&mut self, vars: usize, seen: usize) {
        let newer = self.lits.split_off(seen);
        self.lits.extend(newer.into_iter().filter(|lit| lit.var().index() < vars));
        self.propagated = self.propagated.min(seen);
        self.theory_head = self.theory_head.min(seen);
        self.values.truncate(2 * vars);
        self.is_idle.truncate(2 * vars);
        self.origins.truncate(vars);
    }
}
