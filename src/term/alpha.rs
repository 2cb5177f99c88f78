//! Alpha-equivalence: recognising a quantified formula that was met before with other bound
//! variables.
//!
//! For example, `∀x. p(x)` and `∀y. p(y)` become one term. Verifiers often assume an invariant and
//! then assert it again. As one atom, the two contradict each other without any instantiation.

use super::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

/// Only this many subterms go into the hash, so that hashing takes constant time.
const HASHED_TERMS: usize = 48;
/// Only this many earlier formulas with the same hash are compared. Missing a variant is harmless.
const MAX_COLLISIONS: u32 = 8;

impl Terms {
    /// An earlier formula that differs from `quantifier` only in its variables, or else itself.
    pub fn first_variant(&mut self, quantifier: Term) -> Term {
        let (mut open, mut hasher) =
            (SmallVec::<[Term; 64]>::from_slice(&[quantifier]), FxHasher::default());
        for _ in 0..HASHED_TERMS {
            let Some(term) = open.pop() else { break };
            match self.op(term) {
                _ if !self.has_bound(term) => term.hash(&mut hasher),
                Op::Bound(_) => self.sort(term).hash(&mut hasher),
                op => {
                    op.hash(&mut hasher);
                    open.extend_from_slice(self.args(term));
                }
            }
        }
        let hash = hasher.finish() as u32;
        for serial in 0..MAX_COLLISIONS {
            match self.quantifiers.get(&(hash, serial)) {
                Some(&earlier) if self.are_variants(earlier, quantifier) => return earlier,
                Some(_) => {}
                None => {
                    self.quantifiers.insert((hash, serial), quantifier);
                    break;
                }
            }
        }
        quantifier
    }

    fn are_variants(&self, a: Term, b: Term) -> bool {
        let (mut open, mut images) = (vec![(a, b)], FxHashMap::default());
        let mut preimages = FxHashMap::default();
        while let Some((a, b)) = open.pop() {
            let (left, right) = (self.args(a), self.args(b));
            let agrees = match images.insert(a, b) {
                Some(image) => image == b,
                // A variable that no binder here has paired is free, and must be the same.
                None if left.is_empty() || !self.has_bound(a) => {
                    a == b && !preimages.contains_key(&b)
                }
                None => {
                    let pairs = left.iter().copied().zip(right.iter().copied());
                    let bound = if self.op(a).is_binder() { left.len() - 1 } else { 0 };
                    open.extend(pairs.clone().skip(bound));
                    self.op(a) == self.op(b)
                        && left.len() == right.len()
                        && pairs.take(bound).all(|(x, y)| {
                            self.sort(x) == self.sort(y)
                                && *images.entry(x).or_insert(y) == y
                                && *preimages.entry(y).or_insert(x) == x
                        })
                }
            };
            if !agrees || self.sort(a) != self.sort(b) {
                return false;
            }
        }
        true
    }
}
