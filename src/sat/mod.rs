//! The SAT core: conflict-driven clause learning (CDCL; Marques-Silva and Sakallah, IEEE
//! Transactions on Computers, 1999), with assumptions as in MiniSat (Eén and Sörensson, SAT 2003).
//! It works on literals, and knows nothing of terms.
//!
//! [`Sat::search`] is generic over a [`Propagator`], so a purely Boolean problem pays nothing for
//! theories. It returns with its assignment in place. The caller may then add variables and clauses
//! and call it again, and it carries on from there: that is how lemmas arrive.
//!
//! Each variable belongs to the scope in which it was made. Closing a scope deletes its variables,
//! and every clause that mentions them. The caller guards what it asserts in a scope by an
//! activation literal of that scope, so all other clauses and fixed literals, learned ones
//! included, still hold afterwards.
//!
//! The *glue* of a learned clause is its literal block distance, or LBD (Audemard and Simon, IJCAI
//! 2009). A literal is *fixed* if it is true at decision level 0. A variable is *open* if it is
//! neither assigned nor eliminated.

mod analyze;
mod clauses;
mod definitions;
pub mod dimacs;
mod diversify;
mod eliminate;
mod eliminated;
mod heap;
mod inprocess;
mod late;
mod lemma_cache;
mod literal;
#[cfg(feature = "cli")]
pub mod lrat;
mod lucky;
mod occurrences;
mod order;
mod phases;
mod propagate;
mod propagator;
mod pure;
mod queue;
mod reason;
mod reduce;
mod restart;
mod search;
mod sharing;
mod state;
#[cfg(test)]
mod tests;
mod tracer;
mod trail;
mod trim;
mod turns;
mod vivify;
mod walk;

pub use eliminated::split_clauses;
pub use literal::{Lit, Var};
pub use propagator::{Decision, Halt, NoTheory, Preferences, Propagator};
pub use search::Outcome;
pub use state::Sat;
pub use tracer::Traced;
pub use trail::Trail;
pub use trim::{Chain, Trimmer};
