//! Bit-vectors, by bit-blasting, with abstraction of the costly operations and local search beside it.

mod abstraction;
mod blaster;
mod inverse;
mod local_search;
mod scheduler;
mod theory;
mod words;

pub use theory::BitVectors;
