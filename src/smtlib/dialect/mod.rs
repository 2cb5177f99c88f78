//! Compatibility with other solvers: the replies in which z3 departs from the standard, its further
//! operators and sorts, which are reduced to the core ones here, and the names that we refuse.

pub mod arrays;
pub mod characters;
pub mod foreign;
pub mod operators;
pub mod powers;
mod replies;
pub mod tactics;
pub mod time_limits;

pub use replies::Dialect;
