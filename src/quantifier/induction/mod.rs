//! Structural induction over recursive functions, with lemma discovery by theory exploration (as in
//! HipSpec: Claessen, Johansson, Rosén and Smallbone, CADE 2013).
//!
//! The [`prover`] refutes the ground formulas for all values of their constants. Proofs often need
//! lemmas, such as that appending is associative. [`conjectures`] finds likely ones by [`testing`],
//! and they are proved in the same way.

mod claim;
mod conjectures;
mod prover;
mod testing;

pub use prover::Prover;
pub use testing::find_model;
