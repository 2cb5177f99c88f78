//! Many growing lists in one vector, such as the watch lists. A list needs no allocation of its
//! own, which matters when there are millions of short ones.
//!
//! A list that outgrows its place moves to the end, and leaves a hole until [`Lists::compact`].

use super::{Idx, IndexVec};
use std::ops::{Index, IndexMut};

/// Most lists stay very short, so they start small.
const FIRST_CAPACITY: u32 = 2;
/// Compaction is due when the vector is this many times as long as its lists need. Growth by
/// doubling alone stays below twice.
const MAX_SPACE_FACTOR: usize = 3;

#[derive(Clone, Copy, Default)]
struct Place {
    start: u32,
    len: u32,
    capacity: u32,
}

#[derive(Clone)]
pub struct Lists<K, T> {
    places: IndexVec<K, Place>,
    items: Vec<T>,
    /// The capacities of all lists together.
    reserved: usize,
}

impl<K, T> Default for Lists<K, T> {
    fn default() -> Self {
        Self { places: IndexVec::default(), items: Vec::new(), reserved: 0 }
    }
}

impl<K: Idx, T: Copy> Lists<K, T> {
    pub fn count(&self) -> usize {
        self.places.len()
    }

    pub fn keys(&self) -> impl Iterator<Item = K> + use<K, T> {
        (0..self.count()).map(K::new)
    }

    /// Adds empty lists, or drops the last ones.
    #[inline]
    pub fn resize(&mut self, count: usize) {
        for place in self.places.get(count..).unwrap_or_default() {
            self.reserved -= place.capacity as usize;
        }
        self.places.resize(count, Place::default());
    }

    #[inline]
    pub fn push(&mut self, key: K, item: T) {
        let place = &mut self.places[key];
        if place.len < place.capacity {
            self.items[(place.start + place.len) as usize] = item;
            place.len += 1;
        } else {
            self.push_at_new_place(key, item);
        }
    }

    fn push_at_new_place(&mut self, key: K, item: T) {
        let (old, start) = (self.places[key], self.items.len());
        let capacity = (2 * old.len).max(FIRST_CAPACITY);
        self.items.extend_from_within(old.start as usize..(old.start + old.len) as usize);
        self.items.resize(start + capacity as usize, item);
        self.reserved += (capacity - old.capacity) as usize;
        self.places[key] = Place { start: start as u32, len: old.len + 1, capacity };
    }

    #[inline]
    pub fn truncate(&mut self, key: K, len: usize) {
        debug_assert!(len <= self.places[key].len as usize);
        self.places[key].len = len as u32;
    }

    /// Keeps the items for which `keep` holds. It may change them too.
    #[inline]
    pub fn retain(&mut self, key: K, mut keep: impl FnMut(&mut T) -> bool) {
        let (list, mut kept) = (&mut self[key], 0);
        for at in 0..list.len() {
            if keep(&mut list[at]) {
                list[kept] = list[at];
                kept += 1;
            }
        }
        self.truncate(key, kept);
    }

    pub fn is_mostly_holes(&self) -> bool {
        self.items.len() > MAX_SPACE_FACTOR * self.reserved + self.count()
    }

    /// Lays the lists out in order, each with a little room to grow.
    pub fn compact(&mut self) {
        let mut items = Vec::with_capacity(self.reserved);
        for place in self.places.iter_mut() {
            let (list, start) =
                (&self.items[place.start as usize..][..place.len as usize], items.len());
            items.extend_from_slice(list);
            items.extend_from_slice(&list[..list.len().div_ceil(2)]);
            (place.start, place.capacity) = (start as u32, (items.len() - start) as u32);
        }
        (self.reserved, self.items) = (items.len(), items);
    }
}

impl<K: Idx, T> Index<K> for Lists<K, T> {
    type Output = [T];
    #[inline]
    fn index(&self, key: K) -> &[T] {
        let place = self.places[key];
        &self.items[place.start as usize..place.start as usize + place.len as usize]
    }
}

impl<K: Idx, T> IndexMut<K> for Lists<K, T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut [T] {
        let place = self.places[key];
        &mut self.items[place.start as usize..place.start as usize + place.len as usize]
    }
}
