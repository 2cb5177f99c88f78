//! An independent check of `unsat`, written to be plainly right rather than fast.
//!
//! It shares no reasoning with the search. Learned clauses are derived again by unit propagation, and
//! each theory's clause or lemma is checked from the meaning of its literals, by its rule. What it has
//! no check for, it takes on trust and counts: rewriting, preprocessing, encoding, and some lemmas.

mod auditor;
mod closure;
mod farkas;
mod instances;
mod lemmas;
mod propagation;
#[cfg(test)]
mod tests;

pub use auditor::Auditor;
