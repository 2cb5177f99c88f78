//! Sequences, as a length and the items at each position (after Bjørner's and Zhang's queues).
//!
//! Arithmetic chooses the lengths. Concatenations, slices and reversals then say which [`cells`] hold
//! the same item. Where that joins two different items, a [`route`] between them gives the lemma, and
//! it passes over a periodic stretch in one step. The cells that are left get their [`letters`] so
//! that sequences differ, and patterns are absent, where they must.

mod axioms;
mod cells;
mod letters;
mod route;

pub use axioms::{axiom, extensionality};

use super::Candidate;
use crate::base::Stop;
use crate::egraph::Node;
use crate::term::Sort;
use cells::Cells;
use rustc_hash::FxHashMap;

/// What the sequences of a candidate that has passed the check consist of.
#[derive(Default)]
pub struct Words {
    /// By root: the classes of the items. Those beyond the e-graph are fresh.
    pub spellings: FxHashMap<Node, Vec<Node>>,
    /// The sorts of the fresh items.
    pub fresh: Vec<Sort>,
}

pub fn check(candidate: &mut Candidate) -> Result<Words, Stop> {
    let Some(cells) = Cells::new(candidate)? else { return Ok(Words::default()) };
    route::reconcile_pins(candidate, &cells)?;
    if candidate.has_objection() {
        Ok(Words::default())
    } else {
        letters::choose(candidate, &cells)
    }
}
