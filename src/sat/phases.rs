//! Phase selection: which value to give a decided variable.
//!
//! The *saved* phase is its last value, so that a restart loses little (Pipatsrisawat and Darwiche,
//! SAT 2007). The *target* phase is its value in the longest assignment without conflict, which
//! stable mode keeps trying to extend. *Rephasing* resets both from time to time, so that the
//! search moves to another part of the space (Biere and Fleury, "Chasing Target Phases", 2020).

use super::{Lit, Var};
use crate::base::IndexVec;

/// Conflicts before the first rephasing; the n-th waits n times as long. A heuristic value.
const REPHASE_INTERVAL: u64 = 1000;

#[derive(Clone, Default)]
pub(super) struct Phases {
    pub saved: IndexVec<Var, bool>,
    target: IndexVec<Var, Option<bool>>,
    target_len: usize,
    rephasings: u64,
    conflicts: u64,
}

impl Phases {
    #[inline]
    pub fn resize(&mut self, vars: usize) {
        self.saved.resize(vars, false);
        self.target.resize(vars, None);
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    pub fn choose(&self, var: Var, stable: bool) -> bool {
        if stable && let Some(target) = self.target[var] { target } else { self.saved[var] }
    }

    /// Notes a conflict in stable mode, and the part of the trail that was free of it.
    pub fn note_conflict(&mut self, consistent: &[Lit]) {
        self.conflicts += 1;
        if consistent.len() > self.target_len {
            self.target_len = consistent.len();
            for lit in consistent {
                self.target[lit.var()] = Some(lit.is_positive());
            }
        }
    }

    pub fn forget_target(&mut self) {
        if std::mem::take(&mut self.target_len) > 0 {
            self.target.fill(None);
        }
    }

    pub fn is_rephasing_due(&self) -> bool {
        self.conflicts >= REPHASE_INTERVAL * (self.rephasings + 1)
    }

    /// Resets the saved phases, in a cycle of four: the target, all false, the target, all true.
    /// Returns whether local search should improve them, which it does once in each cycle.
    pub fn rephase(&mut self) -> bool {
        self.conflicts = 0;
        self.rephasings += 1;
        for var in self.saved.indices() {
            self.saved[var] = match self.rephasings % 4 {
                1 | 3 => self.choose(var, true),
                turn => turn == 0,
            };
        }
        self.forget_target();
        self.rephasings % 4 == 3
    }
}
