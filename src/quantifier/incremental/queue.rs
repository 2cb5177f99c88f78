//! The matches that wait to be instantiated, by their *cost*: the generation that the instance would have.
//!
//! A match is queued only if its *fingerprint*, the quantifier with the classes of its values, is new.
//!
//! Invariant: truncation takes back both queuing and taking, so a match that was taken at a later decision
//! level waits again.

use crate::kernel::{Node, Signatures};
use crate::quantifier::ematch::{Classes, Found};
use crate::term::Args;
use std::collections::BTreeMap;

#[derive(Clone)]
pub(super) struct Waiting {
    /// Its position in the catalog.
    pub quantifier: usize,
    pub values: Args,
    pub sources: Args,
}

/// The matches of one cost, of which the first `taken` have been dealt with.
#[derive(Clone, Default)]
struct Bucket {
    matches: Vec<Waiting>,
    taken: usize,
}

#[derive(Clone)]
enum Undo {
    Push { cost: u32 },
    Take { cost: u32, from: usize },
}

#[derive(Clone, Copy)]
pub(super) struct QueueMark {
    fingerprints: usize,
    undo: usize,
}

#[derive(Clone, Default)]
pub(super) struct Queue {
    fingerprints: Signatures,
    by_cost: BTreeMap<u32, Bucket>,
    undo: Vec<Undo>,
}

/// The matches of the least cost that has any waiting.
#[derive(Clone, Copy)]
pub(super) struct Cheapest {
    pub cost: u32,
    pub waiting: usize,
    /// With those that have been taken.
    pub total: usize,
}

impl Queue {
    pub fn push(&mut self, quantifier: usize, found: Found, cost: u32) {
        let classes: Classes = found.values.iter().map(|value| value.class).collect();
        if self.fingerprints.find_or_insert(quantifier as u32, &classes, Node::TRUE).is_none() {
            let values = found.values.iter().map(|value| value.term).collect();
            let waiting = Waiting { quantifier, values, sources: found.sources.into() };
            self.by_cost.entry(cost).or_default().matches.push(waiting);
            self.undo.push(Undo::Push { cost });
        }
    }

    pub fn cheapest(&self) -> Option<Cheapest> {
        let (&cost, bucket) =
            self.by_cost.iter().find(|(_, bucket)| bucket.taken < bucket.matches.len())?;
        let total = bucket.matches.len();
        Some(Cheapest { cost, waiting: total - bucket.taken, total })
    }

    /// Takes up to `count` matches of this cost, oldest first.
    pub fn take(&mut self, cost: u32, count: usize) -> &[Waiting] {
        let bucket = self.by_cost.entry(cost).or_default();
        let from = bucket.taken;
        bucket.taken = bucket.matches.len().min(from + count);
        self.undo.push(Undo::Take { cost, from });
        &bucket.matches[from..bucket.taken]
    }

    pub fn mark(&self) -> QueueMark {
        QueueMark { fingerprints: self.fingerprints.len(), undo: self.undo.len() }
    }

    pub fn truncate(&mut self, mark: QueueMark) {
        self.fingerprints.truncate(mark.fingerprints);
        for undo in self.undo.drain(mark.undo..).rev() {
            match undo {
                Undo::Push { cost } => drop(self.by_cost.entry(cost).or_default().matches.pop()),
                Undo::Take { cost, from } => self.by_cost.entry(cost).or_default().taken = from,
            }
        }
    }
}
