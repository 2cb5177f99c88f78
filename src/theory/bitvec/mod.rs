//! Bit-vectors, by bit-blasting ([`blaster`], [`circuits`]). Costly operations are blasted lazily
//! ([`abstraction`]). Alongside the SAT search, [`local_search`] looks for a model, and
//! [`int_blasting`] tries the formulas as integer arithmetic.

mod abstraction;
mod blaster;
mod circuits;
mod int_blasting;
mod integers;
mod inverse;
mod local_search;
mod scheduler;
mod spread;
mod theory;

pub use inverse::guess as guess_operand;
pub use theory::BitVectors;
