//! Model-based quantifier instantiation (Ge and de Moura, "Complete Instantiation for Quantified
//! Formulas in Satisfiability Modulo Theories", CAV 2009).
//!
//! [`completion`] extends the candidate model to all arguments of its functions. [`check`] then
//! tests each true quantifier in it, by the method that [`checker`] has chosen. Where one fails,
//! the [`instantiator`] turns the counterexample into an instance, with terms from [`domains`] and
//! [`selection`].

mod check;
mod checker;
mod completion;
mod domains;
mod instantiator;
mod selection;

pub use check::ModelBased;
pub use checker::Checker;
