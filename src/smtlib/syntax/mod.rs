//! The concrete syntax of SMT-LIB: cutting input into commands and tokens, printing terms, and
//! errors that point into the text. Nothing here knows what a name means.

pub mod alethe;
pub mod error;
pub mod lexer;
pub mod notation;
pub mod printer;
pub mod reader;
pub mod string_literal;
