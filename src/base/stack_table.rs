//! The hash index behind all hash-consing: open addressing, with removal in stack order only. The
//! owner keeps the keys, and this table maps their hashes to their numbers.
//!
//! Invariant: the slots are what inserting `entries` in order, with linear probing, would give.
//! Entries leave in reverse order, so removal just clears a slot and needs no tombstone.

use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

#[inline]
pub fn hash_of<T: Hash + ?Sized>(value: &T) -> u32 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish() as u32
}

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    hash: u32,
    id: u32,
}

const EMPTY: Entry = Entry { hash: 0, id: u32::MAX };
/// Small, since a solver has many tables and most stay nearly empty.
const INITIAL_SLOTS: usize = 16;
/// Removing more entries than this, and most of the table, is slower than starting again.
const REBUILD_ABOVE: usize = 1 << 16;

#[derive(Clone)]
pub struct StackTable {
    /// A power of two, at most half full.
    slots: Vec<Entry>,
    entries: Vec<Entry>,
}

impl Default for StackTable {
    fn default() -> Self {
        Self { slots: vec![EMPTY; INITIAL_SLOTS], entries: Vec::new() }
    }
}

impl StackTable {
    #[inline]
    pub fn find(&self, hash: u32, mut matches: impl FnMut(usize) -> bool) -> Option<usize> {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let entry = self.slots[at];
            if entry.id == EMPTY.id {
                return None;
            }
            if entry.hash == hash && matches(entry.id as usize) {
                return Some(entry.id as usize);
            }
            at = (at + 1) & mask;
        }
    }

    #[inline]
    pub fn push(&mut self, hash: u32, id: usize) {
        if 2 * self.entries.len() >= self.slots.len() {
            self.rebuild(2 * self.slots.len());
        }
        let entry = Entry { hash, id: id as u32 };
        self.entries.push(entry);
        self.replace(hash, EMPTY, entry);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// How many entries have a number below `id`, if the numbers were pushed in order.
    pub fn count_below(&self, id: usize) -> usize {
        self.entries.partition_point(|entry| (entry.id as usize) < id)
    }

    pub fn release_memory(&mut self) {
        self.rebuild(self.fitting_slots());
        self.slots.shrink_to_fit();
        self.entries.shrink_to_fit();
    }

    fn fitting_slots(&self) -> usize {
        (2 * self.entries.len()).next_power_of_two().max(INITIAL_SLOTS)
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if self.entries.len() > REBUILD_ABOVE + 4 * len {
            self.entries.truncate(len);
            self.rebuild(self.fitting_slots());
        }
        while self.entries.len() > len
            && let Some(entry) = self.entries.pop()
        {
            self.replace(entry.hash, entry, EMPTY);
        }
    }

    #[inline]
    fn replace(&mut self, hash: u32, old: Entry, new: Entry) {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        while self.slots[at].id != old.id {
            at = (at + 1) & mask;
        }
        self.slots[at] = new;
    }

    #[cold]
    fn rebuild(&mut self, len: usize) {
        self.slots.clear();
        self.slots.resize(len, EMPTY);
        for i in 0..self.entries.len() {
            self.replace(self.entries[i].hash, EMPTY, self.entries[i]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn truncation_across_growth_keeps_older_colliding_entries() {
        let mut table = StackTable::default();
        let hash = |id: usize| (id % 7) as u32 * 31;
        (0..200).for_each(|id| table.push(hash(id), id));
        table.truncate(9);
        for id in 0..200 {
            assert_eq!(table.find(hash(id), |other| other == id), (id < 9).then_some(id));
        }
    }
}
