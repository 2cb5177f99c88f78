//! Finding constants of an uninterpreted sort that are asserted to be pairwise different, by a
//! greedy search for a clique of disequalities.
//!
//! The elements of such a sort are interchangeable, so those constants may as well be its first few
//! values. The rewriter and the e-graph then know that they differ without any atom. This can be
//! done for only one set in each sort, since values from two sets would differ too.
//!
//! Using a value also claims that the sort has that element. An instance of a quantifier or a read
//! of an array at that value is valid only while the constants are asserted to differ. So this pass
//! preserves satisfiability, and not equivalence.

use super::pass::{Pass, Preserves};
use crate::base::Technique;
use crate::term::{Op, Sort, SortKind, Term, Terms};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::BTreeMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::NameElements, preserves: Preserves::Satisfiability };

/// Each sort can have only one set, so a smaller one is passed over in case a later batch has a
/// better.
const MIN_SET_SIZE: usize = 3;

/// A large such set for each sort, among the constants that are `eligible`.
pub(super) fn find(
    terms: &Terms,
    facts: &[Term],
    eligible: impl Fn(Term) -> bool,
) -> BTreeMap<Sort, Vec<Term>> {
    let is_member = |term| {
        let sort = terms.sort(term);
        matches!(terms.sorts.kind(sort), SortKind::Declared(..))
            && !terms.sorts.is_datatype(sort)
            && eligible(term)
    };
    let (mut degrees, mut apart) = (BTreeMap::<Term, usize>::new(), FxHashSet::default());
    let mut sets: BTreeMap<Sort, Vec<Term>> = BTreeMap::new();
    for &fact in facts {
        if let Some([a, b]) =
            terms.matches(Op::Not, fact).and_then(|[atom]| terms.matches(Op::Eq, atom))
            && a != b
            && is_member(a)
            && is_member(b)
        {
            apart.extend([(a, b), (b, a)]);
            for side in [a, b] {
                *degrees.entry(side).or_default() += 1;
            }
        }
    }
    let mut constants: Vec<Term> = degrees.keys().copied().collect();
    constants.sort_by_key(|constant| Reverse(degrees[constant]));
    for constant in constants {
        let set = sets.entry(terms.sort(constant)).or_default();
        if set.iter().all(|&member| apart.contains(&(member, constant))) {
            set.push(constant);
        }
    }
    for &fact in facts.iter().filter(|&&fact| terms.op(fact) == Op::Distinct) {
        let mut set: Vec<Term> =
            terms.args(fact).iter().copied().filter(|&arg| is_member(arg)).collect();
        set.sort_unstable();
        set.dedup();
        let best = sets.entry(terms.sort(terms.args(fact)[0])).or_default();
        if set.len() > best.len() {
            *best = set;
        }
    }
    sets.retain(|_, set| set.len() >= MIN_SET_SIZE);
    sets
}
