//! Solving constrained Horn clauses: finding inductive invariants (after Bjørner, PhD thesis, 1998,
//! chapter 1), or else a derivation of `false`.
//!
//! The [`clauses`] are read, and [`inline`] makes them fewer. They become a [`system`] of rules, of which
//! there may be several [`views`]. On those, the [`portfolio`] runs [`pdr`], [`auxiliary`] invariants, and
//! searches that [`unroll`] the rules. None of that is trusted: a [`model`] or a [`derivation`] is
//! translated back, and checked against the original clauses.

mod accelerate;
mod auxiliary;
mod candidates;
mod clauses;
mod derivation;
mod engines;
mod inline;
mod model;
mod pdr;
mod portfolio;
mod present;
mod solvers;
mod system;
mod unfold;
mod unroll;
mod views;

pub use derivation::{Derivation, Inference};
pub use portfolio::Solution;
pub use present::{portable, simplest};

use super::{Driver, Outcome};
use crate::term::Term;

/// `None` if the formulas are not Horn clauses, or if every engine has given up.
pub fn solve(driver: &mut Driver, formulas: &[Term]) -> Outcome<Option<Solution>> {
    let Some(problem) = clauses::Problem::read(driver, formulas)? else { return Ok(None) };
    let reduction = inline::reduce(driver, &problem)?;
    portfolio::solve(
        driver,
        &model::Certifier { formulas, problem: &problem, reduction: &reduction },
    )
}
