//! The decision heuristic: the next variable to decide is one that was active in recent conflicts.
//!
//! There are two orders, compared by Biere and Fröhlich (SAT 2015). The [`Queue`] (VMTF) is very
//! cheap, and follows only the latest conflicts. The [`Heap`] (VSIDS) weighs older conflicts too.
//! Only the one in use is kept up to date. A search with theories may never use the queue, so that
//! gets its variables only when it needs them.

use super::Var;
use super::heap::Heap;
use super::queue::Queue;
use crate::base::{Idx, Random};

/// In the heap, each conflict counts this many times as much as the next. It is close to MiniSat's
/// 0.95.
const DECAY: f64 = 0.955;
/// A seed starts each variable at one of this many activities, all far below one bump.
const RANDOM_RANKS: usize = 1 << 20;

#[derive(Clone, Default)]
pub(super) struct Order {
    heap: Heap,
    queue: Queue,
    uses_queue: bool,
    /// Whether one of the two has been chosen. Until then, the first promotion chooses the queue.
    is_chosen: bool,
    vars: usize,
}

impl Order {
    /// Until conflicts tell them apart, older variables go first. With `random`, the order is
    /// shuffled.
    pub fn add_var(&mut self, random: Option<&mut Random>) {
        let var = Var::new(self.vars);
        self.vars += 1;
        let rank = random.map(|random| random.below(RANDOM_RANKS));
        self.heap.add_var(rank.unwrap_or(0) as f64 * f64::EPSILON);
        if self.uses_queue {
            self.queue.extend_to(self.vars);
        }
        if rank.is_some_and(|rank| rank % 2 == 0) {
            self.queue.extend_to(self.vars);
            self.queue.move_to_front(var);
        }
        if self.is_chosen {
            self.reopen(var);
        }
    }

    pub fn use_heap(&mut self, uses_heap: bool) {
        if !self.is_chosen || self.uses_queue == uses_heap {
            (self.is_chosen, self.uses_queue) = (true, !uses_heap);
            if self.uses_queue {
                self.queue.extend_to(self.vars);
            }
            for var in 0..self.vars {
                self.reopen(Var::new(var));
            }
        }
    }

    /// Notes that `var` may be decided again.
    #[inline]
    pub fn reopen(&mut self, var: Var) {
        if self.uses_queue { self.queue.reopen(var) } else { self.heap.insert(var) }
    }

    #[inline]
    pub fn first_open(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        if self.uses_queue { self.queue.first_open(is_open) } else { self.heap.first_open(is_open) }
    }

    pub fn activity(&self, var: Var) -> f64 {
        self.heap.activity(var)
    }

    /// In the order that is in use.
    pub fn priority(&self, var: Var) -> f64 {
        if self.uses_queue { self.queue.rank(var) as f64 } else { self.heap.activity(var) }
    }

    pub fn is_ahead(&self, a: Var, b: Var) -> bool {
        if self.uses_queue {
            self.queue.rank(a) > self.queue.rank(b)
        } else {
            self.heap.activity(a) > self.heap.activity(b)
        }
    }

    /// Brings one variable forward.
    pub fn promote(&mut self, var: Var) {
        if !self.is_chosen {
            self.use_heap(false);
        }
        if self.uses_queue {
            self.queue.move_to_front(var);
        } else {
            self.heap.bump(var);
        }
        self.reopen(var);
    }

    /// Brings forward the assigned variables of a conflict.
    pub fn note_conflict(&mut self, vars: &mut [Var]) {
        if self.uses_queue {
            vars.sort_unstable_by_key(|&var| self.queue.rank(var));
            for &var in vars.iter() {
                self.queue.move_to_front(var);
            }
        } else {
            for &var in vars.iter() {
                self.heap.bump(var);
            }
            self.heap.decay(DECAY);
        }
    }

    /// Forgets the conflicts so far, and takes a random order.
    pub fn shuffle(&mut self, random: &mut Random) {
        let (vars, uses_heap) = (self.vars, !self.uses_queue);
        *self = Self::default();
        (0..vars).for_each(|_| self.add_var(Some(random)));
        self.use_heap(uses_heap);
    }

    pub fn truncate(&mut self, vars: usize) {
        self.vars = vars;
        self.heap.truncate(vars);
        self.queue.truncate(vars);
    }
}
