//! Elaboration: resolving names and checking sorts, from the tokens of one command straight to
//! terms.
//!
//! [`parser::Parser`] holds the state, and most other files add the methods for one part of the
//! language. No solver runs here.

pub mod alethe;
mod annotations;
mod builtin;
mod datatypes;
mod declarations;
mod extensions;
pub mod generic;
mod identifier;
mod instantiate;
mod measures;
mod orders;
pub mod parser;
mod recursive;
mod relation_axioms;
mod relations;
mod root;
pub mod symbols;
mod terms;
mod widths;
