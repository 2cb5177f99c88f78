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
mod theory;

pub use axioms::{axiom, extensionality};
pub use theory::Sequences;
