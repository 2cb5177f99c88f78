//! Tollens, an SMT solver.

// In order: each module uses only those above it.
mod base;

mod num;

mod sat;

mod circuit;

mod term;

mod model;

mod rewrite;

mod preprocess;

mod egraph;

mod theory;

mod engine;

mod smtlib;

mod cli;

#[doc(hidden)]
pub use cli::run_command_line;
