//! Knuth-Bendix completion of equations between multisets, which decides the word problem for
//! commutative semigroups.
//!
//! A rule replaces a multiset by one that is smaller by size and then lexicographically. Two rules
//! whose left sides overlap are superposed. No left side includes another, so by Dickson's lemma
//! that ends, and then two multisets are equal under the equations exactly if they have one normal
//! form.

use crate::base::{Budget, Stop};
use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// How often each generator occurs. No count is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Multiset(pub BTreeMap<usize, u64>);

/// The facts that an equation follows from, as the caller has numbered them.
pub type Origins = BTreeSet<usize>;

impl Multiset {
    pub fn power(generator: usize, count: u64) -> Self {
        Self(BTreeMap::from([(generator, count)]))
    }

    pub fn count(&self, generator: usize) -> u64 {
        self.0.get(&generator).copied().unwrap_or(0)
    }

    fn size(&self) -> u128 {
        self.0.values().map(|&count| u128::from(count)).sum()
    }

    fn includes(&self, other: &Self) -> bool {
        other.0.iter().all(|(&generator, &count)| self.count(generator) >= count)
    }

    /// `self + times·(added - removed)`, in which no count may be negative.
    fn exchanged(&self, removed: &Self, added: &Self, times: u64) -> Result<Self, Stop> {
        let mut result = self.clone();
        for &generator in removed.0.keys().chain(added.0.keys()) {
            let change = i128::from(added.count(generator)) - i128::from(removed.count(generator));
            let count = i128::from(self.count(generator))
                .saturating_add(change.saturating_mul(times.into()));
            match u64::try_from(count).map_err(|_| Stop::Memory)? {
                0 => result.0.remove(&generator),
                count => result.0.insert(generator, count),
            };
        }
        Ok(result)
    }

    pub fn times(&self, other: &Self) -> Result<Self, Stop> {
        let (large, small) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        large.exchanged(&Self::default(), small, 1)
    }
}

impl Ord for Multiset {
    fn cmp(&self, other: &Self) -> Ordering {
        self.size().cmp(&other.size()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl PartialOrd for Multiset {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    pub left: Multiset,
    pub right: Multiset,
    origins: Origins,
}

#[derive(Clone, Default)]
pub struct System {
    pub rules: Vec<Rule>,
    /// Equations that are still to be oriented, the small ones first.
    pending: BinaryHeap<Reverse<Rule>>,
}

impl System {
    pub fn equate(&mut self, a: Multiset, b: Multiset, origins: Origins) {
        if a != b {
            let (left, right) = if a > b { (a, b) } else { (b, a) };
            self.pending.push(Reverse(Rule { left, right, origins }));
        }
    }

    /// Rewrites as far as the present rules go, and adds the origins of those that it uses.
    pub fn normalize(
        &self,
        mut word: Multiset,
        origins: &mut Origins,
        budget: &Budget,
    ) -> Result<Multiset, Stop> {
        loop {
            budget.spend(1 + self.rules.len() + word.0.len())?;
            let Some(Rule { left, right, origins: own }) =
                self.rules.iter().find(|rule| word.includes(&rule.left))
            else {
                return Ok(word);
            };
            let repeats = left.0.iter().filter_map(|(&generator, &count)| {
                (word.count(generator) - count)
                    .checked_div(count.saturating_sub(right.count(generator)))
            });
            word = word.exchanged(left, right, 1 + repeats.min().unwrap_or(0))?;
            origins.extend(own);
        }
    }

    /// Makes up to `steps` new rules. Returns whether the system is complete.
    pub fn complete(&mut self, steps: usize, budget: &Budget) -> Result<bool, Stop> {
        let mut made = 0;
        while made < steps
            && let Some(Reverse(Rule { left, right, mut origins })) = self.pending.pop()
        {
            let (a, b) = (
                self.normalize(left, &mut origins, budget)?,
                self.normalize(right, &mut origins, budget)?,
            );
            if a != b {
                let (left, right) = if a > b { (a, b) } else { (b, a) };
                self.add(Rule { left, right, origins }, budget)?;
                made += 1;
            }
        }
        Ok(self.pending.is_empty())
    }

    fn add(&mut self, rule: Rule, budget: &Budget) -> Result<(), Stop> {
        self.pending
            .extend(self.rules.extract_if(.., |old| old.left.includes(&rule.left)).map(Reverse));
        for at in 0..self.rules.len() {
            let old = &self.rules[at];
            budget.spend(old.left.0.len() + old.origins.len() / 4)?;
            if old.left.0.keys().any(|&generator| rule.left.count(generator) > 0) {
                let mut overlap = rule.left.clone();
                overlap.0.extend(
                    old.left.0.iter().map(|(&own, &count)| (own, count.max(rule.left.count(own)))),
                );
                let (a, b) = (
                    overlap.exchanged(&old.left, &old.right, 1)?,
                    overlap.exchanged(&rule.left, &rule.right, 1)?,
                );
                budget.spend(8 * overlap.0.len())?;
                self.equate(a, b, &old.origins | &rule.origins);
            }
        }
        self.rules.push(rule);
        Ok(())
    }
}
