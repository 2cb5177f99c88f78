//! The VSIDS decision heuristic (Moskewicz et al., DAC 2001), in MiniSat's exponential form: a
//! binary heap of variables by their activity in conflicts.
//!
//! Invariant, while it is in use: every open variable is in the heap, or has no activity and is not
//! before `cursor`. In a large problem most variables never take part in a conflict, so they never
//! enter the heap.

use super::Var;
use crate::base::{Idx, IndexVec};

/// The position of a variable that is not in the heap.
const ABSENT: u32 = u32::MAX;
/// Activities are scaled down when the increment passes this, long before an `f64` would overflow.
const RESCALE_ABOVE: f64 = 1e100;

#[derive(Clone)]
pub(super) struct Heap {
    vars: usize,
    /// It ends with the last variable that has had any, and so does `positions`.
    activity: IndexVec<Var, f64>,
    heap: Vec<Var>,
    positions: IndexVec<Var, u32>,
    increment: f64,
    cursor: usize,
}

impl Default for Heap {
    fn default() -> Self {
        let (activity, heap, positions) = Default::default();
        Self { vars: 0, activity, heap, positions, increment: 1.0, cursor: 0 }
    }
}

impl Heap {
    pub fn add_var(&mut self, activity: f64) {
        self.vars += 1;
        if activity > 0.0 {
            let var = Var::new(self.vars - 1);
            self.extend_to(var);
            self.activity[var] = activity;
        }
    }

    #[cold]
    fn extend_to(&mut self, var: Var) {
        self.activity.resize(var.index() + 1, 0.0);
        self.positions.resize(var.index() + 1, ABSENT);
    }

    #[inline]
    pub fn activity(&self, var: Var) -> f64 {
        self.activity.get(var.index()).copied().unwrap_or(0.0)
    }

    #[inline]
    pub fn insert(&mut self, var: Var) {
        if self.activity(var) == 0.0 {
            self.cursor = self.cursor.min(var.index());
        } else if self.positions[var] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    pub fn first_open(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        while let Some(&top) = self.heap.first() {
            if is_open(top) {
                return Some(top);
            }
            self.remove(top);
        }
        let first = (self.cursor..self.vars).map(Var::new).find(|&var| is_open(var));
        self.cursor = first.map_or(self.vars, Var::index);
        first
    }

    /// If `var` is open, it must be inserted afterwards.
    #[inline]
    pub fn bump(&mut self, var: Var) {
        if var.index() >= self.activity.len() {
            self.extend_to(var);
        }
        self.activity[var] += self.increment;
        if self.positions[var] != ABSENT {
            self.sift_up(self.positions[var] as usize, var);
        }
    }

    /// Makes all earlier bumps count `factor` times as much as later ones.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            for activity in self.activity.iter_mut() {
                *activity /= RESCALE_ABOVE;
            }
            self.increment /= RESCALE_ABOVE;
        }
    }

    pub fn truncate(&mut self, vars: usize) {
        for var in vars..self.activity.len() {
            self.remove(Var::new(var));
        }
        self.vars = vars;
        self.activity.truncate(vars);
        self.positions.truncate(vars);
    }

    fn remove(&mut self, var: Var) {
        let at = std::mem::replace(&mut self.positions[var], ABSENT);
        if at != ABSENT
            && let Some(last) = self.heap.pop()
            && last != var
        {
            let at = self.sift_down(at as usize, last);
            self.sift_up(at, last);
        }
    }

    #[inline]
    fn place(&mut self, at: usize, var: Var) {
        self.heap[at] = var;
        self.positions[var] = at as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut at: usize, var: Var) {
        let activity = self.activity[var];
        while at > 0 && self.activity[self.heap[(at - 1) / 2]] < activity {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, var);
    }

    /// Moves the hole at `at` down to where `var` may go.
    fn sift_down(&mut self, mut at: usize, var: Var) -> usize {
        let activity = self.activity[var];
        loop {
            let mut child = 2 * at + 1;
            let Some(&left) = self.heap.get(child) else { return at };
            if let Some(&right) = self.heap.get(child + 1) {
                child += usize::from(self.activity[right] > self.activity[left]);
            }
            if self.activity[self.heap[child]] <= activity {
                return at;
            }
            self.place(at, self.heap[child]);
            at = child;
        }
    }
}
