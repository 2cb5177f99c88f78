//! The SMT-LIB 2 language: reading, elaborating, interpreting and printing.
//!
//! [`reader`] cuts the input into commands. Each command is then elaborated straight from its
//! bytes into terms, with no syntax tree in between, and takes effect only if all of it is right.

mod annotations;
mod assertions;
mod builtin;
mod commands;
mod datatypes;
mod declarations;
mod dialect;
mod error;
mod foreign;
mod generic;
mod identifier;
mod lexer;
#[cfg(test)]
mod manual;
mod measures;
mod model_v2;
mod models;
mod notation;
pub mod options;
mod orders;
mod parser;
pub mod printer;
mod queries;
pub mod reader;
mod recursive;
mod relations;
mod root;
mod session;
mod symbols;
mod tactics;
mod term_parser;
mod transformations;
mod widths;

pub use commands::COMMANDS;
pub use dialect::Dialect;
pub use error::Diagnostic;
pub use session::Session;
