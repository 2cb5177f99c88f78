//! Backtrackable maps and an interner, which can forget their newest entries when a scope closes.
//!
//! A key is given a value at most once, so the number of entries identifies an earlier state:
//! save `len()`, and hand it to `truncate` later.

use super::{Idx, IndexVec, StackTable, hash_of};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A settled map keeps room for this many keys, so that small batches do not allocate each time.
const SPARE_KEYS: usize = 1 << 14;

/// A dense map from handles.
#[derive(Clone)]
pub struct ScopedMap<K, V> {
    /// Those of the keys that are absent mean nothing.
    values: Vec<V>,
    /// One bit for each key. An `Option` would double the size of most values.
    present: Vec<u64>,
    /// How many entries are there for good. `keys` has the others.
    settled: usize,
    keys: Vec<K>,
}

impl<K, V> Default for ScopedMap<K, V> {
    fn default() -> Self {
        Self { values: Vec::new(), present: Vec::new(), settled: 0, keys: Vec::new() }
    }
}

impl<K: Idx, V: Copy> ScopedMap<K, V> {
    #[inline]
    pub fn get(&self, key: K) -> Option<V> {
        self.contains(key).then(|| self.values[key.index()])
    }

    #[inline]
    pub fn contains(&self, key: K) -> bool {
        self.present.get(key.index() / 64).is_some_and(|word| word >> (key.index() % 64) & 1 == 1)
    }

    /// Does nothing if `key` has a value.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        if key.index() >= self.values.len() {
            self.present.resize(key.index() / 64 + 1, 0);
            self.values.resize(64 * self.present.len(), value);
        }
        let (word, bit) = (&mut self.present[key.index() / 64], 1 << (key.index() % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.values[key.index()] = value;
            self.keys.push(key);
        }
    }

    pub fn len(&self) -> usize {
        self.settled + self.keys.len()
    }

    /// Oldest first. Not for a map that has been settled.
    pub fn keys(&self) -> &[K] {
        debug_assert_eq!(self.settled, 0);
        &self.keys
    }

    /// Gives up the means to truncate the present entries, which saves a word for each.
    pub fn settle(&mut self) {
        self.settled = self.len();
        self.keys.clear();
        self.keys.shrink_to(SPARE_KEYS);
    }

    pub fn truncate(&mut self, len: usize) {
        for key in self.keys.drain(len - self.settled..) {
            self.present[key.index() / 64] ^= 1 << (key.index() % 64);
        }
    }

    pub fn release_memory(&mut self) {
        self.present
            .truncate(self.present.iter().rposition(|&word| word != 0).map_or(0, |at| at + 1));
        self.values.truncate(64 * self.present.len());
        self.values.shrink_to_fit();
        self.keys.shrink_to_fit();
    }
}

impl<K: Idx, V: Copy> std::ops::Index<K> for ScopedMap<K, V> {
    type Output = V;
    #[inline]
    fn index(&self, key: K) -> &V {
        assert!(self.contains(key), "the key was inserted earlier");
        &self.values[key.index()]
    }
}

/// A sparse map.
#[derive(Clone)]
pub struct ScopedHashMap<K, V> {
    values: FxHashMap<K, V>,
    keys: Vec<K>,
}

impl<K, V> Default for ScopedHashMap<K, V> {
    fn default() -> Self {
        Self { values: FxHashMap::default(), keys: Vec::new() }
    }
}

impl<K: Hash + Eq + Clone, V> ScopedHashMap<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.values.get(key)
    }

    /// Returns whether `key` is new. If not, its value stays.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        let is_new = !self.values.contains_key(&key);
        if is_new {
            self.keys.push(key.clone());
            self.values.insert(key, value);
        }
        is_new
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn truncate(&mut self, len: usize) {
        if len == 0 {
            self.values.clear();
            self.keys.clear();
        }
        for key in self.keys.drain(len..) {
            self.values.remove(&key);
        }
    }

    pub fn release_memory(&mut self) {
        self.values.shrink_to_fit();
        self.keys.shrink_to_fit();
    }
}

/// Gives equal values the same handle.
#[derive(Clone)]
pub struct Interner<I, T> {
    values: IndexVec<I, T>,
    table: StackTable,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self { values: IndexVec::default(), table: StackTable::default() }
    }
}

impl<I: Idx, T: Hash + Eq> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        let hash = hash_of(&value);
        if let Some(found) = self.table.find(hash, |id| self.values[I::new(id)] == value) {
            return I::new(found);
        }
        self.table.push(hash, self.values.len());
        self.values.add(value)
    }

    /// Adds a value that will never be looked up.
    pub fn add_unique(&mut self, value: T) -> I {
        self.values.add(value)
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.values.truncate(len);
        self.table.truncate(self.table.count_below(len));
    }

    pub fn release_memory(&mut self) {
        self.values.shrink_to_fit();
        self.table.release_memory();
    }
}

impl<I: Idx, T> std::ops::Index<I> for Interner<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, handle: I) -> &T {
        &self.values[handle]
    }
}
