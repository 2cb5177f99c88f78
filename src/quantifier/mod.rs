//! Quantifiers, by instantiation.
//!
//! A universal formula that is false is Skolemised. One that is true gets instances, from the
//! cheapest source that has any:
//!
//! 1. [`ematch`] matches its triggers against the relevant terms, and its whole body for conflicts.
//! 2. [`model_based`] completes the model and looks for a counterexample in it. Over linear
//!    arithmetic, trees and queues, [`counterexample`] decides the quantifier instead.
//! 3. [`finite_model`] solves the whole problem again over a small universe.
//!
//! Where the script gives triggers, as program verifiers do, matching is [`incremental`]: it runs
//! between decisions, and those sources wait until it has nothing more.
//!
//! The [`axioms`] of orders, of monotone functions and of AC symbols are recognised, and need no
//! instances. Recursive definitions are unfolded as in [`recursion`], and where that does not end,
//! [`induction`] runs alongside.
//!
//! Each term has a *generation*: the length of the chain of instantiations that made it (the
//! instantiation level of Ge, Barrett and Tinelli, CADE 2007). Matching uses a later generation
//! only when the earlier ones give nothing, which keeps matching loops from taking over. Matching
//! alone never accepts a model.

mod axioms;
mod catalog;
mod compiled;
mod counterexample;
mod dormant;
mod ematch;
mod finite_model;
mod incremental;
mod induction;
mod instances;
mod item_sorts;
mod model_based;
mod numeric_model;
mod recursion;
mod report;
mod survey;
mod theory;

pub use report::{Chain, Report};
pub use theory::Quantifiers;
