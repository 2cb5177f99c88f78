//! Incremental E-matching between decisions (de Moura and Bjørner, "Efficient E-Matching for SMT
//! Solvers", CADE 2007).
//!
//! A new match must use a term that has just become relevant, or one whose class has just grown. So the
//! [`matcher`] keeps a live index, and runs triggers only from its new and changed entries, which
//! [`dispatch`] maps to those triggers. The matches wait in a [`queue`] by their cost.
//!
//! An instance counts only until the search backtracks. Its clause stays and goes on propagating, but its
//! terms are forgotten, and cause no further match until it is matched again.
//!
//! This finds most matches, but not all: the final check still matches everything once more.

mod dispatch;
mod matcher;
mod queue;

pub use matcher::Matcher;
