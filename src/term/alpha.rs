//! Recognising a quantified formula that was met before with other variables.
//!
//! Verifiers assume an invariant and then assert it again. As one term, that needs no instance.

use super::{Op, Term, Terms};
use crate::base::hash_of;
use rustc_hash::FxHashMap;

/// How many subterms go into the hash, and how many earlier formulas with that hash are compared.
const HASHED_TERMS: usize = 48;
const MAX_NAMESAKES: u32 = 8;

impl Terms {
    /// An earlier formula that differs from `quantifier` only in its variables, or else itself.
    pub fn first_variant(&mut self, quantifier: Term) -> Term {
        let (mut open, mut outline) = (vec![quantifier], Vec::new());
        while outline.len() < HASHED_TERMS
            && let Some(term) = open.pop()
        {
            let is_open = self.has_bound(term);
            let op = if let Op::Bound(_) = self.op(term) { Op::Bound(0) } else { self.op(term) };
            outline.push((op, self.sort(term), if is_open { Term::TRUE } else { term }));
            open.extend(self.args(term).iter().filter(|_| is_open));
        }
        let hash = hash_of(&outline);
        for namesake in 0..MAX_NAMESAKES {
            match self.quantifiers.get(&(hash, namesake)) {
                Some(&earlier) if self.are_variants(earlier, quantifier) => return earlier,
                Some(_) => {}
                None => {
                    self.quantifiers.insert((hash, namesake), quantifier);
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
