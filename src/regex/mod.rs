//! Regular expressions over the characters of SMT-LIB, with intersection and complement.
//!
//! There is no separate type of automata: an expression is a state, and its derivatives are the
//! next states. They are computed when first needed, for whole ranges of characters at once, so a
//! search builds only the part of a product or a complement that it visits.
//!
//! This module knows nothing of terms. All that may take long polls the budget, and can be stopped.

mod derivatives;
mod expressions;
mod images;
mod lengths;
mod search;
#[cfg(test)]
mod tests;

pub use expressions::{Char, MAX_CHAR, Node, Regex, Regexes, UNBOUNDED};
pub use lengths::{Layers, Progression};
