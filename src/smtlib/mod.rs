//! The SMT-LIB 2 language: reading, elaborating, interpreting and printing.
//!
//! [`syntax`] cuts the input into commands and tokens. [`elaborate`] turns the tokens straight into
//! terms, with no syntax tree in between. [`commands`] carries each command out, and only if all of
//! it is right. [`dialect`] has what is needed to stand in for another solver.

mod commands;
mod dialect;
mod elaborate;
#[cfg(test)]
mod manual;
pub mod options;
mod syntax;

#[cfg(feature = "cli")]
pub use commands::Verdict;
pub use commands::{Permanent, Session};
pub use dialect::Dialect;
pub use syntax::error::Diagnostic;
pub use syntax::{printer, reader};
