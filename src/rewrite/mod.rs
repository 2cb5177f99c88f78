//! Term rewriting: local equivalences, applied bottom-up to a fixpoint.
//!
//! A rule is a function named after what it does. It sees a term whose arguments are in normal
//! form, and returns an equivalent term or `None`. Its result is built from plain, unsimplified
//! applications and is rewritten in turn, so rules never call each other. Only
//! [`polynomial`] recurses, on a small allowance.
//!
//! *Lowering* rules define an operator by simpler ones; the rest of the solver relies on them.
//! *Simplifying* rules can be switched off.
//!
//! To add rules for a theory, list them with `rules!` in a file of their own, and call that file
//! from [`rewriter::step`].

#[macro_use]
mod rules;

mod arith;
mod array;
mod array_variables;
mod bitvec;
mod bitvec_lower;
mod boolean;
mod datatype;
mod float;
pub mod plain;
mod polynomial;
mod quantifier;
mod rewriter;
mod sequence;
mod solve;
mod string;
#[cfg(test)]
mod tests;

pub use boolean::is_large_choice;
pub use polynomial::Polynomial;
pub use rewriter::Rewriter;
pub use solve::{MAX_SOLVED_LEAVES, solved_form};
