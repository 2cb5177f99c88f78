//! `u32` handles, and flat vectors that only the right kind of handle can index.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut};

/// A position in a flat vector.
pub trait Idx: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a `u32` newtype that implements [`Idx`].
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
        pub struct $name(u32);

        impl $crate::base::Idx for $name {
            #[inline]
            fn new(index: usize) -> Self {
                debug_assert!(index <= u32::MAX as usize);
                Self(index as u32)
            }
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// A vector indexed by `I`. It dereferences to the `Vec` for everything else.
#[derive(Clone, Debug)]
pub struct IndexVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Idx, T> IndexVec<I, T> {
    pub fn filled(value: T, len: usize) -> Self
    where
        T: Clone,
    {
        Self(vec![value; len], PhantomData)
    }

    /// Appends `value` and returns its handle.
    pub fn add(&mut self, value: T) -> I {
        self.0.push(value);
        I::new(self.0.len() - 1)
    }

    pub fn indices(&self) -> impl DoubleEndedIterator<Item = I> + Clone + use<I, T> {
        (0..self.0.len()).map(I::new)
    }
}

impl<I, T> Default for IndexVec<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I, T> Deref for IndexVec<I, T> {
    type Target = Vec<T>;
    #[inline(always)]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<I, T> DerefMut for IndexVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<I: Idx, T> Index<I> for IndexVec<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, at: I) -> &T {
        &self.0[at.index()]
    }
}

impl<I: Idx, T> IndexMut<I> for IndexVec<I, T> {
    #[inline]
    fn index_mut(&mut self, at: I) -> &mut T {
        &mut self.0[at.index()]
    }
}

/// A set of handles that is emptied by moving on to a new stamp. Only when the stamps run out does that
/// take more than constant time.
#[derive(Clone)]
pub struct Marks<I> {
    stamps: Vec<u16>,
    current: u16,
    handle: PhantomData<I>,
}

impl<I> Default for Marks<I> {
    fn default() -> Self {
        Self { stamps: Vec::new(), current: 1, handle: PhantomData }
    }
}

impl<I: Idx> Marks<I> {
    pub fn clear(&mut self) {
        if self.current == u16::MAX {
            self.stamps.fill(0);
            self.current = 0;
        }
        self.current += 1;
    }

    #[inline]
    pub fn contains(&self, item: I) -> bool {
        self.stamps.get(item.index()) == Some(&self.current)
    }

    /// Makes it hold just `items`.
    #[inline]
    pub fn reset(&mut self, items: impl IntoIterator<Item = I>) {
        self.clear();
        for item in items {
            self.insert(item);
        }
    }

    /// Returns whether `item` is new.
    #[inline]
    pub fn insert(&mut self, item: I) -> bool {
        if item.index() >= self.stamps.len() {
            self.stamps.resize(item.index() + 1, 0);
        }
        std::mem::replace(&mut self.stamps[item.index()], self.current) != self.current
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    index_type!(Item);

    #[test]
    fn a_mark_does_not_come_back_when_the_stamps_run_out() {
        let mut marks = Marks::default();
        marks.insert(Item(3));
        for _ in 0..200_000 {
            marks.clear();
            assert!(!marks.contains(Item(3)) && !marks.contains(Item(2)));
            assert!(marks.insert(Item(1)) && marks.contains(Item(1)));
        }
    }
}
