//! A shared library with the C interface of z3, written on the Rust interface of Tollens.
//!
//! The terms of that interface belong to no solver, are counted by reference, and can be taken apart as they were
//! written. So the library keeps an [`ast`] of its own, which a [`bridge`] puts to Tollens when it is asserted. The
//! [`boundary`] turns pointers into values and errors into codes, and the [`exports`] are safe code behind it.

#[macro_use]
mod boundary;

mod ast;
mod bridge;
mod context;
mod definitions;
mod error;
mod exports;
mod keyboard;
mod lift;
mod literals;
mod model;
mod operators;
mod printer;
mod reader;
mod rewrite;
mod solution;
mod solver;
