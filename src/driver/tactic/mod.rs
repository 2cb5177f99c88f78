//! z3's tactics, which turn a *goal*, a list of formulas, into other goals.
//!
//! Each of the [`steps`] is a pass that the solver has anyway, or a change of [`normal_forms`]. The
//! [`combinators`] put them together.
//!
//! Invariant: a goal is satisfiable exactly if one of the goals that a tactic makes of it is.

mod combinators;
mod goal;
mod normal_forms;
mod steps;

pub use combinators::{Probe, Tactic};
pub use goal::{Goal, Refusal};
pub use steps::Step;
