//! Tollens is an SMT solver for equality, arithmetic, arrays, datatypes, bit-vectors, floating point, strings,
//! sequences, sets and quantifiers.
//!
//! Build terms with a [`Solver`], assert them, and check:
//!
//! ```
//! use tollens::{Answer, Op, Solver, Value};
//!
//! let mut solver = Solver::new();
//! let x = solver.declare_const("x", solver.int_sort())?;
//! let (three, twelve) = (solver.int(3), solver.int(12));
//! let product = solver.apply(Op::Mul, &[three, x])?;
//! let equation = solver.apply(Op::Eq, &[product, twelve])?;
//! solver.assert(equation)?;
//!
//! assert_eq!(solver.check(), Answer::Sat);
//! assert_eq!(solver.value(x)?, Value::Int(4.into()));
//! # Ok::<(), tollens::Error>(())
//! ```
//!
//! Whatever a script can say, a program can: [`Solver::run`] takes SMT-LIB commands, and [`Solver::parse_term`] gives
//! terms that mix with those built by methods. [`Solver::view`] takes a term apart.
//!
//! The `tollens` command is behind the default feature `cli`. A program that only needs the library can turn that
//! off, and with it most dependencies.
#![warn(missing_docs)]
// Every layer has parts that only scripts reach. The default build finds what nothing reaches.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// In layers: each module uses only those above it, as `tests/layering.rs` checks.
mod base;

mod num;

mod regex;

mod sat;

mod circuit;

#[macro_use]
mod term;

mod checker;
mod model;

mod proof;

mod rewrite;

mod preprocess;

mod kernel;

mod theory;

mod projection;

mod quantifier;

mod driver;

mod certify;
mod engine;

mod smtlib;

mod api;

#[cfg(feature = "cli")]
mod cli;

pub use api::{
    Answer, Binder, Bound, Constructor, Datatype, Error, FieldSort, Float, Function, Inference,
    Interrupt, Objective, Op, Optimum, Reason, RoundingMode, Signature, SmtString, Solver, Sort,
    SortView, Table, Term, Value, View,
};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
