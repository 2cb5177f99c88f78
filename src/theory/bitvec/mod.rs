//! Bit-vectors, by bit-blasting ([`blaster`], [`circuits`]). Costly operations are blasted lazily
//! ([`abstraction`]), and [`local_search`] looks for a model alongside the SAT search.

mod abstraction;
mod blaster;
mod circuits;
mod inverse;
mod local_search;
mod scheduler;
mod spread;
mod theory;

pub use inverse::guess as guess_operand;
pub use theory::BitVectors;
