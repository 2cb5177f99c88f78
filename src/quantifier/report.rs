//! Why a check made its instances: how many each quantifier had, the longest chains of instances, and
//! matching loops (after Becker, Müller and Summers, "The Axiom Profiler", TACAS 2019).
//!
//! The *parent* of an instance is the one that made the latest term that it matched. With the trigger
//! `f(x)`, the axiom `f(x) = f(g(x))` gives a chain on `f(a)`, `f(g(a))`, `f(g(g(a)))` and so on.
//! All this is worked out after the check, so the search does not pay for it.

use super::instances::Instances;
use crate::term::{Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How many chains are reported. None ends in a quantifier of a longer one.
const MAX_CHAINS: usize = 3;
/// A chain that repeats its quantifiers this many times is taken for a loop.
const MIN_LAPS: usize = 5;
/// The most quantifiers in one lap of a loop. The search for it takes their square.
const MAX_LAP: usize = 32;

#[derive(Clone, Copy)]
pub struct Link {
    pub quantifier: Term,
    pub matched: Term,
}

/// Instances of which each is the parent of the next.
pub struct Chain {
    pub links: Vec<Link>,
    /// If it ends in a loop: the position at which that starts, and the length of a lap.
    pub repetition: Option<(usize, usize)>,
}

#[derive(Default)]
pub struct Report {
    /// Each quantifier with its number of instances, most first.
    pub counts: Vec<(Term, usize)>,
    /// The longest first.
    pub chains: Vec<Chain>,
}

impl Report {
    /// Of the instances from position `first` on.
    pub(super) fn new(terms: &Terms, instances: &Instances, first: usize) -> Self {
        let made = &instances.made[first..];
        let mut makers: FxHashMap<Term, usize> = FxHashMap::default();
        let (mut parents, mut lengths) = (Vec::new(), Vec::<usize>::new());
        let mut counts: BTreeMap<Term, usize> = BTreeMap::new();
        for (at, instance) in made.iter().enumerate() {
            let parent = makers.get(&instance.cause).copied();
            parents.push(parent);
            lengths.push(1 + parent.map_or(0, |parent| lengths[parent]));
            *counts.entry(instance.quantifier).or_default() += 1;
            let mut open = vec![instance.clause];
            while let Some(term) = open.pop() {
                if instances.generation(term) > 0 && !makers.contains_key(&term) {
                    makers.insert(term, at);
                    if !terms.op(term).is_binder() {
                        open.extend(terms.args(term));
                    }
                }
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|&(_, count)| Reverse(count));

        let mut ends: Vec<usize> = (0..made.len()).filter(|&at| lengths[at] > 1).collect();
        ends.sort_by_key(|&at| Reverse(lengths[at]));
        let (mut chains, mut shown) = (Vec::new(), FxHashSet::default());
        for end in ends {
            if chains.len() < MAX_CHAINS && !shown.contains(&made[end].quantifier) {
                let ancestors = std::iter::successors(Some(end), |&at| parents[at]);
                let mut links: Vec<Link> = ancestors
                    .map(|at| Link { quantifier: made[at].quantifier, matched: made[at].cause })
                    .collect();
                links.reverse();
                shown.extend(links.iter().map(|link| link.quantifier));
                chains.push(Chain { repetition: repetition(&links), links });
            }
        }
        Self { counts, chains }
    }
}

/// The shortest lap that the end of the chain repeats often, and where the repeating starts.
fn repetition(links: &[Link]) -> Option<(usize, usize)> {
    (1..=MAX_LAP.min(links.len() / MIN_LAPS)).find_map(|lap| {
        let differs = |&at: &usize| links[at].quantifier != links[at + lap].quantifier;
        let start = (0..links.len() - lap).rfind(differs).map_or(0, |at| at + 1);
        (links.len() - start >= MIN_LAPS * lap).then_some((start, lap))
    })
}
