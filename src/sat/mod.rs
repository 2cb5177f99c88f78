//! Conflict-driven clause learning over literals. It knows nothing of terms.
//!
//! [`Sat::search`] is generic over a [`Propagator`], so a purely Boolean problem pays nothing for
//! theories. It returns with its assignment in place. The caller may then add variables and
//! clauses and call it again, and it carries on from there: that is how lemmas arrive.
//!
//! Scopes own variables. Closing one deletes the variables made since it opened, and every clause
//! that mentions them. The caller guards what it asserts in a scope by such a variable, so all
//! other clauses and fixed literals, learned ones included, still hold afterwards.

mod analyze;
mod clauses;
mod definitions;
pub mod dimacs;
mod eliminate;
mod eliminated;
mod heap;
mod inprocess;
mod literal;
mod occurrences;
mod order;
mod phases;
mod propagate;
mod queue;
mod reduce;
mod restart;
mod search;
mod state;
#[cfg(test)]
mod tests;
mod tracer;
mod trail;
mod vivify;
mod walk;

pub use eliminated::split_clauses;
pub use literal::{Lit, Var};
pub use search::Outcome;
pub use state::Sat;
pub use tracer::Traced;
pub use trail::Trail;

use crate::base::{Budget, Stop};

/// Why theory propagation did not finish.
#[derive(Debug)]
pub enum Halt {
    /// These literals are true, and cannot all be.
    Conflict(Vec<Lit>),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

/// The search's view of the theories. The default methods describe the empty theory.
pub trait Propagator {
    /// Takes the literals that [`Trail::take_for_theory`] gives, and may [`Trail::imply`] more.
    fn propagate(&mut self, _trail: &mut Trail, _budget: &Budget) -> Result<(), Halt> {
        Ok(())
    }

    /// Appends true literals, all assigned before `lit`, that made the theory imply it.
    fn explain(&mut self, _lit: Lit, _because: &mut Vec<Lit>) {}

    /// Whether there are no atoms, so that a restart costs the theories nothing.
    fn is_idle(&self) -> bool {
        true
    }

    fn open_level(&mut self) {}

    /// Forgets everything above decision level `level`.
    fn backtrack(&mut self, _level: usize) {}

    /// The value for `var` that would cost the theory least.
    fn phase(&mut self, _var: Var) -> Option<bool> {
        None
    }
}

pub struct NoTheory;

impl Propagator for NoTheory {}
