//! The shared and-inverter graph (AIG), through which all Boolean structure and all bit-blasted
//! arithmetic reach the SAT core.
//!
//! Besides conjunctions it keeps exclusive-ors, multiplexers and majorities whole, since each has
//! fewer and stronger clauses than its conjunctions would. Gates are simplified and hash-consed as
//! they are made, and cost nothing in the search until [`cnf`] is asked for their literals.

mod cnf;
mod gates;
mod graph;
mod simulate;
mod support;
pub mod words;

pub use cnf::WORK_PER_GATE;
pub use graph::{Circuit, CircuitMark, Edge, Gate};
pub use simulate::Simulation;
pub use support::Support;
