//! Compatibility with other solvers: the replies in which z3 departs from the standard, and the
//! names that only other solvers know.

pub mod foreign;
mod replies;

pub use replies::Dialect;
