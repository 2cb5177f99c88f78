//! Pure literal filtering (Sebastiani, "Lazy Satisfiability Modulo Theories", JSAT 2007).
//!
//! If the clauses have the atom `x ≤ y` and never its negation, then making it false satisfies none of
//! them, and its theory need not hear that `x > y`. The model may then make the atom true after all,
//! which does no harm. Such a literal is *idle*.
//!
//! Invariant: an idle literal occurs in no given clause, except those that its theory makes valid. If
//! one that is true above level 0 ceases to be idle, the search unassigns it before it goes on.

use super::turns::{Policy, Turns};
use super::{Lit, Propagator, Sat, Trail, Var};

impl Trail {
    /// Whether the theories may ignore that `lit` is true.
    #[inline]
    pub fn is_ignorable(&self, lit: Lit) -> bool {
        self.filters && self.is_idle[lit] && self.level_of(lit) > 0
    }

    /// The literal of `var` that is idle, if just one is.
    #[inline]
    fn idle_literal(&self, var: Var) -> Option<Lit> {
        let lit = var.lit(self.is_idle[var.lit(true)]);
        (self.is_idle[lit] && !self.is_idle[!lit]).then_some(lit)
    }
}

impl Sat {
    /// To be called at level 0.
    pub fn filter_pure_literals(&mut self, is_on: bool) {
        self.trail.filters = is_on;
        self.turns = Turns::new((self.work, self.conflicts), is_on);
    }

    /// The literal to decide, if the policy says so. Otherwise the theory is asked.
    #[inline]
    pub(super) fn pure_phase(&mut self, var: Var, saved: bool) -> Option<Lit> {
        let idle = self.trail.idle_literal(var)?;
        self.turns.matters = self.turns.is_on;
        match self.turns.policy() {
            Policy::Theory => None,
            Policy::Idle => Some(idle),
            Policy::Saved => Some(var.lit(saved)),
        }
    }

    pub(super) fn is_turn_over(&self) -> bool {
        self.turns.is_over((self.work, self.conflicts), self.settings.stress)
    }

    pub(super) fn next_turn<P: Propagator>(&mut self, theory: &mut P) {
        self.backtrack(0, theory);
        self.trail.filters = self.turns.advance((self.work, self.conflicts));
    }

    /// A frozen variable whose literals are idle until they are needed.
    pub fn new_atom(&mut self) -> Var {
        let var = self.new_var();
        self.freeze(var);
        (self.trail.is_idle[var.lit(true)], self.trail.is_idle[var.lit(false)]) = (true, true);
        var
    }

    /// From now on, `lit` is true only if its theory agrees.
    #[inline]
    pub fn need(&mut self, lit: Lit) {
        if self.trail.is_idle[lit] {
            if self.trail.is_true(lit) && self.trail.is_ignorable(lit) {
                let level = self.trail.level_of(lit) - 1;
                self.heeded_level = Some(self.heeded_level.map_or(level, |old| old.min(level)));
            }
            self.trail.is_idle[lit] = false;
            if !self.trail.is_assigned(lit) {
                self.phases.save(!lit);
            }
        }
    }

    /// Whether a literal that the theories have ignored is needed now.
    pub fn has_ignored_too_much(&self) -> bool {
        self.heeded_level.is_some()
    }
}
