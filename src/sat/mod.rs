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
mod propagator;
mod queue;
mod reason;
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
pub use propagator::{Halt, NoTheory, Propagator};
pub use search::Outcome;
pub use state::Sat;
pub use tracer::Traced;
pub use trail::Trail;
