//! The theories. Each implements [`Theory`](crate::kernel::Theory) in its file `theory.rs`, and is
//! registered in `engine/registry.rs`. Quantifiers are a theory too, in a layer of their own.

pub mod arith;
pub mod array;
pub mod bitvec;
pub mod datatype;
#[cfg(test)]
pub mod gcd;
mod pigeonhole;
pub mod sequence;
