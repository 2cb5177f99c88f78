//! Which solvers a handle is good for, and for how long.
//!
//! The tables of a solver are stacks, which are cut into *epochs* with numbers that are never used again. A handle is
//! an index and the number of its epoch. Siblings have the epochs from before they parted in common, and an epoch
//! that has been freed matches no handle any more.

use crate::term::{Func, Sort, Term, TermsMark};
use std::sync::atomic::{AtomicU64, Ordering};

pub(super) fn new_number() -> u64 {
    static NUMBERS: AtomicU64 = AtomicU64::new(0);
    NUMBERS.fetch_add(1, Ordering::Relaxed)
}

#[derive(Clone)]
pub(super) struct Epochs {
    pub first: u64,
    /// Each with where it starts.
    pub later: Vec<(u64, TermsMark)>,
}

pub(super) trait Index: Copy {
    fn is_before(self, mark: TermsMark) -> bool;
}

impl Index for Term {
    fn is_before(self, mark: TermsMark) -> bool {
        mark.has_term(self)
    }
}

impl Index for Sort {
    fn is_before(self, mark: TermsMark) -> bool {
        mark.has_sort(self)
    }
}

impl Index for Func {
    fn is_before(self, mark: TermsMark) -> bool {
        mark.has_function(self)
    }
}

impl Epochs {
    pub fn new() -> Self {
        Self { first: new_number(), later: Vec::new() }
    }

    pub fn begin(&mut self, start: TermsMark) {
        self.later.push((new_number(), start));
    }

    pub fn of(&self, index: impl Index) -> u64 {
        let begun = self.later.partition_point(|&(_, start)| !index.is_before(start));
        begun.checked_sub(1).map_or(self.first, |last| self.later[last].0)
    }
}
