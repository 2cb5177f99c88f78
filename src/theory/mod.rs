//! The theories. Each implements [`Theory`](crate::kernel::Theory), in `theory.rs` if it has a folder, and
//! is registered in `engine/registry.rs`. Quantifiers are a theory too, in a layer of their own.
//!
//! [`relation`] and [`ac`] are the exceptions. Their symbols are uninterpreted functions with
//! quantified axioms, so the theory of quantifiers calls them when it recognises those axioms.

pub mod ac;
pub mod applications;
pub mod arith;
pub mod array;
pub mod bitvec;
pub mod datatype;
pub mod float;
#[cfg(test)]
pub mod gcd;
mod pigeonhole;
pub mod relation;
pub mod sequence;
