//! Making an Alethe proof of the original assertions from a search.
//!
//! The assertions are first put in normal form, in a way that [`facts`] can justify later. The search then runs
//! with a plain encoding, in which each variable has one of the [`meanings`], and leaves a trace. That is trimmed
//! to the clauses that the refutation needs, and only those [`clauses`] are given proofs, from first principles:
//! by following the [`rewriting`] again, and by a small [`local`] prover. What fails is a named hole.
//! Arithmetic on wide bit-vectors may first be put as [`integers`].

mod arithmetic;
mod clauses;
mod closure;
mod facts;
mod integers;
mod justify;
mod local;
mod meanings;
mod origin;
mod resolution;
mod rewriting;
mod steps;
mod swap;
mod symmetry;

pub use clauses::refutation;
pub use facts::Facts;
pub use integers::Integers;
pub use steps::trusted;
