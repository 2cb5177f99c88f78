//! The hash index behind all hash-consing: open addressing, with removal in stack order only. The
//! owner keeps the keys, and this table maps their hashes to their numbers.
//!
//! Invariant: the slots are what inserting `entries` in order would give.

use super::Slots;
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

#[inline]
pub fn hash_of<T: Hash + ?Sized>(value: &T) -> u32 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish() as u32
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    id: u32,
}

#[derive(Clone, Default)]
pub struct StackTable {
    slots: Slots,
    entries: Vec<Entry>,
}

impl StackTable {
    /// `matches` may also be asked about numbers that were pushed with another hash.
    #[inline]
    pub fn find(&self, hash: u32, matches: impl FnMut(usize) -> bool) -> Option<usize> {
        self.slots.find(hash, matches)
    }

    /// Each number must be greater than those that are there.
    #[inline]
    pub fn push(&mut self, hash: u32, id: usize) {
        debug_assert!(self.entries.last().is_none_or(|last| (last.id as usize) < id));
        self.entries.push(Entry { hash, id: id as u32 });
        if self.slots.has_room(id) { self.slots.insert(hash, id) } else { self.rebuild() }
    }

    /// How many entries have a number below `id`.
    pub fn count_below(&self, id: usize) -> usize {
        self.entries.partition_point(|entry| (entry.id as usize) < id)
    }

    pub fn release_memory(&mut self) {
        self.rebuild();
        self.slots.release_memory();
        self.entries.shrink_to_fit();
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        if Slots::is_rebuilding_faster(self.entries.len(), len) {
            self.entries.truncate(len);
            self.rebuild();
        }
        while self.entries.len() > len
            && let Some(entry) = self.entries.pop()
        {
            self.slots.remove(entry.hash, entry.id as usize);
        }
    }

    #[cold]
    fn rebuild(&mut self) {
        let max_id = self.entries.last().map_or(0, |last| last.id as usize);
        self.slots.reset(self.entries.len(), max_id);
        for entry in &self.entries {
            self.slots.insert(entry.hash, entry.id as usize);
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

    #[test]
    fn numbers_may_outgrow_their_bits() {
        let mut table = StackTable::default();
        let ids = || (1..32).map(|bits| (1 << bits) - 1).chain([u32::MAX as usize - 1]);
        for newest in ids() {
            table.push(u32::MAX, newest);
            for id in ids() {
                assert_eq!(table.find(u32::MAX, |other| other == id), (id <= newest).then_some(id));
            }
        }
    }
}
