//! The proof checker, for Alethe (Schurr, Fleury, Barbosa and Fontaine, PxTP 2021) as Tollens writes it.
//!
//! It is written to be plainly right, and uses nothing of the solver but terms and numbers. Each step is a
//! clause, with a rule that gives it from earlier ones. [`check`] dispatches on the rule. The solver does use
//! the checker: it takes the shapes of [`connectives`] and [`axioms`] from here, so that the two agree.

mod arithmetic;
pub mod axioms;
mod bdd;
mod blaster;
mod check;
pub mod connectives;
mod equality;
mod gates;
mod plain;
mod polynomial;
pub mod unsigned;
pub mod words;

pub use check::{Checker, Step};
pub use plain::with_real_numerals;
pub use polynomial::is_identity;
