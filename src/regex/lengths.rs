//! The length abstraction of an expression: the exact set of the lengths of its words.
//!
//! The n-th *layer* is the set of states that words of length n lead to. Each layer determines the
//! next, so the layers repeat from some point on, and the lengths are a finite union of arithmetic
//! progressions. For `(ab)* ∪ abc` they are 0, 2, 3, and 4, 6, 8, ….

use super::expressions::{Regex, Regexes};
use crate::base::{Budget, Idx, Interner, Stop, index_type};

index_type!(
    /// A length, as the number of its layer.
    Depth
);

/// `first`, `first + step`, and so on, up to `last` if there is one.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Progression {
    pub first: usize,
    pub last: Option<usize>,
    pub step: usize,
}

type Layer = Box<[Regex]>;

/// The layers of one expression, as far as they have been needed.
#[derive(Clone)]
pub struct Layers {
    sets: Interner<Depth, Layer>,
    /// The layer that follows the last one, once that is an earlier one.
    repeats_from: Option<usize>,
}

impl Layers {
    pub fn new(regex: Regex) -> Self {
        let mut sets = Interner::default();
        sets.intern([regex].into());
        Self { sets, repeats_from: None }
    }

    /// The states that words of this length lead to.
    pub fn at(
        &mut self,
        length: u64,
        regexes: &mut Regexes,
        budget: &Budget,
    ) -> Result<&[Regex], Stop> {
        while self.repeats_from.is_none() && self.sets.len() as u64 <= length {
            let (count, mut next) = (self.sets.len(), Vec::new());
            for &state in &self.sets[Depth::new(count - 1)] {
                let moves = regexes.moves(state, budget)?;
                budget.spend(1 + moves.len())?;
                next.extend(moves.iter().map(|transition| transition.target));
            }
            next.sort_unstable();
            next.dedup();
            self.repeats_from =
                Some(self.sets.intern(next.into()).index()).filter(|&at| at < count);
        }
        let depth = match self.repeats_from {
            Some(start) if length >= start as u64 => {
                start + ((length - start as u64) % (self.sets.len() - start) as u64) as usize
            }
            _ => length as usize,
        };
        Ok(&self.sets[Depth::new(depth)])
    }

    /// All layers, and the number of the first that repeats.
    pub fn all(
        &mut self,
        regexes: &mut Regexes,
        budget: &Budget,
    ) -> Result<(&[Layer], usize), Stop> {
        self.at(u64::MAX, regexes, budget)?;
        Ok((self.sets.values(), self.repeats_from.unwrap_or(0)))
    }
}

impl Progression {
    /// The set with the rising `members`, which are below `end`, if `start..end` repeats for ever.
    pub fn cover(members: &[usize], mut start: usize, end: usize) -> Vec<Progression> {
        let has = |length| members.binary_search(&length).is_ok();
        let cycle = &members[members.partition_point(|&member| member < start)..];
        let mut found = Vec::new();
        if let Some(&first) = cycle.first() {
            let wrapped = |length: usize| start + (length - start) % (end - start);
            let is_period = |&step: &usize| {
                (end - start).is_multiple_of(step)
                    && cycle.iter().all(|&member| has(wrapped(member + step)))
            };
            let mut steps = cycle[1..].iter().map(|&member| member - first);
            let step = steps.find(is_period).unwrap_or(end - start);
            while start > 0 && has(start - 1) == has(start - 1 + step) {
                start -= 1;
            }
            let residues = members.iter().filter(|member| (start..start + step).contains(member));
            found.extend(residues.map(|&first| Progression { first, last: None, step }));
        }
        let mut rest = &members[..members.partition_point(|&member| member < start)];
        while let [first, later @ ..] = rest {
            let step = later.first().map_or(1, |second| second - first);
            let run = 1 + rest.windows(2).take_while(|pair| pair[1] - pair[0] == step).count();
            // Two numbers are cheaper to list than to describe by a remainder.
            let (run, step) = if run == 2 && step > 1 { (1, 1) } else { (run, step) };
            found.push(Progression { first: *first, last: Some(rest[run - 1]), step });
            rest = &rest[run..];
        }
        found
    }
}
