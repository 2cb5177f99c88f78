//! Bit-vectors, by bit-blasting ([`blaster`]). Costly operations are blasted lazily
//! ([`abstraction`]). Alongside the SAT search, [`local_search`] looks for a model, and
//! [`int_blasting`] tries the formulas as integer arithmetic.

mod abstraction;
mod blaster;
mod int_blasting;
mod integers;
mod inverse;
mod local_search;
mod scheduler;
mod spread;
mod theory;

pub use int_blasting::work_ratio as int_blasting_ratio;
pub use inverse::{guess as guess_operand, random_bits};
pub use theory::BitVectors;
