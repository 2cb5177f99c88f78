//! Model-based quantifier instantiation (Ge and de Moura, "Complete Instantiation for Quantified
//! Formulas in Satisfiability Modulo Theories", CAV 2009).
//!
//! [`completion`] extends the candidate model to all arguments of its functions. [`check`] then
//! tests each true quantifier in it, by the method that [`checker`] has chosen. Where one fails,
//! the [`instantiator`] turns the counterexample into an instance, with terms from [`domains`] and
//! [`selection`].
//!
//! An [`injection`] has no model that is constant almost everywhere. It gets an
//! [`injective_completion`], or if its range is uninterpreted, a [`free_model`].

mod check;
mod checker;
mod completion;
mod domains;
mod free_model;
mod injection;
mod injective_completion;
mod instantiator;
mod selection;

pub use check::ModelBased;
pub use checker::Checker;
pub use free_model::FreeModelFinder;
