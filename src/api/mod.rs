//! The public Rust interface: a checked shell around the engine.
//!
//! It has types of its own, so that the engine's can change. Each handle carries the number of its
//! solver, and pins its term so that no `pop` frees it.

mod float;
mod horn;
mod op;
mod optimize;
mod solver;
mod string;
mod types;

pub use float::{Float, RoundingMode};
pub use horn::Inference;
pub use op::Op;
pub use optimize::{Bound, Objective, Optimum};
pub use solver::Solver;
pub use string::SmtString;
pub use types::{Answer, Error, Function, Interrupt, Reason, Sort, Term, Value};
