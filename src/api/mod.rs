//! The public Rust interface: a checked shell around a session and its engine.
//!
//! It has types of its own, so that the engine's can change. Each of its [`handles`] pins its term, so that no
//! ordinary `pop` frees it.

mod binders;
mod datatypes;
mod float;
mod handles;
mod horn;
mod inspect;
mod op;
mod optimize;
mod queries;
mod sharing;
mod solver;
mod string;
mod text;
mod types;

pub use datatypes::{Datatype, FieldSort};
pub use float::{Float, RoundingMode};
pub use horn::Inference;
pub use inspect::{Binder, Signature, SortView, View};
pub use op::Op;
pub use optimize::{Bound, Objective, Optimum};
pub use queries::Table;
pub use solver::Solver;
pub use string::SmtString;
pub use types::{Answer, Constructor, Error, Function, Interrupt, Reason, Sort, Term, Value};
