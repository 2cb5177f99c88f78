//! Floating point, by bit-blasting with abstraction, beside two searches that need no circuit.
//!
//! | Files | What they do |
//! |---|---|
//! | [`packed`], [`rounder`], [`arithmetic`], [`operation`] | The circuits |
//! | [`abstraction`] | Puts off each circuit until cheaper facts have failed |
//! | [`reals`] | Lemmas for the conversions to and from reals |
//! | [`range`], [`narrowing`], [`branching`] | Interval reasoning, which refutes formulas or closes in on a model |
//! | [`local_search`], [`moves`] | Looking for a model by changing values |
//! | [`tape`], [`double`], [`portfolio`] | What those two share, and when they run |

mod abstraction;
mod arithmetic;
mod branching;
mod double;
mod local_search;
mod moves;
mod narrowing;
mod operation;
mod packed;
mod portfolio;
mod range;
mod reals;
mod rounder;
mod tape;
#[cfg(test)]
mod tests;
mod theory;

pub use theory::Floats;
