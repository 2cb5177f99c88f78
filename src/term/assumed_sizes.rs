//! Assumptions about the sizes of uninterpreted sorts, under which quantifiers over trees and queues
//! of their elements can be eliminated.
//!
//! Invariant: they are in force only while one subsolver runs, which is dropped when they end.

use super::sort::AssumedSizes;
use super::{Sort, Sorts};
use crate::base::Idx;
use std::collections::BTreeMap;

impl Sorts {
    /// Starts the assumption that the `finite` sorts have those sizes, and the others are large.
    pub fn assume_sizes(&mut self, finite: BTreeMap<Sort, u64>) {
        let is_changed = !finite.is_empty();
        self.assumed = Some(AssumedSizes { finite, needed: BTreeMap::new() });
        if is_changed {
            self.find_all_sizes();
        }
    }

    /// Ends it, and returns how many elements of the large sorts were needed.
    pub fn retract_sizes(&mut self) -> BTreeMap<Sort, u64> {
        let AssumedSizes { finite, needed } = self.assumed.take().unwrap_or_default();
        if !finite.is_empty() {
            self.find_all_sizes();
        }
        needed
    }

    pub fn has_assumed_sizes(&self) -> bool {
        self.assumed.is_some()
    }

    #[inline]
    pub fn is_assumed_finite(&self, sort: Sort) -> bool {
        self.assumed_size(sort).is_some()
    }

    #[inline]
    pub(super) fn assumed_size(&self, sort: Sort) -> Option<u64> {
        self.assumed.as_ref()?.finite.get(&sort).copied()
    }

    /// Notes that each large sort inside `sort` must have `count` elements.
    pub fn need_elements(&mut self, sort: Sort, count: u64) {
        for part in self.uninterpreted_parts(sort) {
            if let Some(assumed) = &mut self.assumed
                && count > 1
                && !assumed.finite.contains_key(&part)
            {
                let needed = assumed.needed.entry(part).or_default();
                *needed = count.max(*needed);
            }
        }
    }

    fn find_all_sizes(&mut self) {
        let all = (0..self.resolved).map(Sort::new).filter(|&sort| !self.has_parameters(sort));
        let all: Vec<Sort> = all.collect();
        let codata = Vec::from_iter(all.iter().copied().filter(|&sort| self.is_coinductive(sort)));
        self.find_sizes(&all, &codata);
    }
}
