//! Sequences, as a length and an item at each position (after the theories of queues in the PhD
//! theses of Bjørner, 1998, and Zhang, 2005).
//!
//! Arithmetic chooses the lengths. Concatenations, slices and reversals then say which positions,
//! or [`cells`], hold the same item. If that joins two different items, the [`route`] between them
//! gives a lemma, which covers a periodic stretch in one step. The remaining cells get their
//! [`letters`] so that sequences that must differ do, and patterns that must be absent are.

mod axioms;
mod cells;
mod letters;
mod route;
mod theory;

pub use axioms::{axiom, extensionality};
pub use theory::Sequences;
