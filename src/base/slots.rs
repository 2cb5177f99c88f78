//! The slots of a hash table with linear probing, which map hashes to numbers. The owner keeps the
//! keys, and enters them all again when the table has to grow.
//!
//! A slot is one word: the number in its low bits, and the top of the hash in those that are left.
//!
//! Invariant: a number leaves only together with all that were inserted after it. So removal just
//! clears a slot, and needs no tombstone.

const EMPTY: u32 = u32::MAX;
/// Small, since a solver has many tables and most stay nearly empty.
const MIN_SLOTS: usize = 16;
/// Numbers always get at least these bits, so that a small table is not rebuilt for their sake.
const MIN_ID_MASK: u32 = (1 << 20) - 1;
/// Removing more entries than this, and most of the table, is slower than starting again.
const REBUILD_ABOVE: usize = 1 << 16;

#[derive(Clone)]
pub struct Slots {
    /// A power of two, at most half full.
    slots: Vec<u32>,
    /// The bits for the number. No number has them all set, so no entry looks empty.
    id_mask: u32,
    len: usize,
}

impl Default for Slots {
    fn default() -> Self {
        Self { slots: vec![EMPTY; MIN_SLOTS], id_mask: MIN_ID_MASK, len: 0 }
    }
}

impl Slots {
    pub fn len(&self) -> usize {
        self.len
    }

    /// `matches` may also be asked about numbers that were inserted with another hash.
    #[inline(always)]
    pub fn find(&self, hash: u32, mut matches: impl FnMut(usize) -> bool) -> Option<usize> {
        let (mask, tag) = (self.slots.len() - 1, hash & !self.id_mask);
        let mut at = hash as usize & mask;
        while self.slots[at] != EMPTY {
            let id = self.slots[at] ^ tag;
            if id < self.id_mask && matches(id as usize) {
                return Some(id as usize);
            }
            at = (at + 1) & mask;
        }
        None
    }

    /// Whether `id` can be inserted without a [`Slots::reset`].
    #[inline]
    pub fn has_room(&self, id: usize) -> bool {
        2 * self.len < self.slots.len() && id < self.id_mask as usize
    }

    /// Empties it, and makes room for `count` numbers up to `max_id`.
    pub fn reset(&mut self, count: usize, max_id: usize) {
        self.slots.clear();
        self.slots.resize((2 * count).next_power_of_two().max(MIN_SLOTS), EMPTY);
        // The numbers are likely to double by the time that the slots are full again.
        let id_mask = (2 * max_id as u64 + 2).next_power_of_two() - 1;
        self.id_mask = u32::try_from(id_mask).unwrap_or(u32::MAX).max(MIN_ID_MASK);
        self.len = 0;
    }

    /// Whether to keep the first `kept` of `count` keys by a [`Slots::reset`].
    pub fn is_rebuilding_faster(count: usize, kept: usize) -> bool {
        count > REBUILD_ABOVE + 4 * kept
    }

    pub fn release_memory(&mut self) {
        self.slots.shrink_to_fit();
    }

    #[inline]
    pub fn insert(&mut self, hash: u32, id: usize) {
        debug_assert!(self.has_room(id));
        self.replace(hash, EMPTY, self.entry(hash, id));
        self.len += 1;
    }

    #[inline]
    pub fn remove(&mut self, hash: u32, id: usize) {
        self.replace(hash, self.entry(hash, id), EMPTY);
        self.len -= 1;
    }

    #[inline]
    fn entry(&self, hash: u32, id: usize) -> u32 {
        hash & !self.id_mask | id as u32
    }

    #[inline]
    fn replace(&mut self, hash: u32, old: u32, new: u32) {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        while self.slots[at] != old {
            at = (at + 1) & mask;
        }
        self.slots[at] = new;
    }
}
