//! Circuit simulation: the values of gates, computed from those of the inputs.
//!
//! The SAT assignment is not enough for this. A gate may have no literal, or one that only implies
//! its function.

use super::graph::{Circuit, Edge, Gate, GateId};
use crate::base::{Idx, IndexVec};
use crate::sat::Sat;

pub struct Simulation<'a> {
    circuit: &'a Circuit,
    sat: &'a Sat,
    /// Of the oldest gates, as many as have been asked for.
    values: IndexVec<GateId, bool>,
}

impl<'a> Simulation<'a> {
    pub fn new(circuit: &'a Circuit, sat: &'a Sat) -> Self {
        Self { circuit, sat, values: IndexVec::default() }
    }

    pub fn value(&mut self, edge: Edge) -> bool {
        for id in (self.values.len()..=edge.gate().index()).map(GateId::new) {
            let of = |edge: Edge| self.values[edge.gate()] != edge.is_inverted();
            let value = match *self.circuit.gate(id) {
                Gate::Input => self.circuit.value(id.output(), self.sat),
                Gate::And([a, b]) => of(a) & of(b),
                Gate::Xor([a, b]) => of(a) ^ of(b),
                Gate::Mux([c, t, e]) => of(if of(c) { t } else { e }),
                Gate::Majority([a, b, c]) => of(if of(a) == of(b) { a } else { c }),
            };
            self.values.push(value);
        }
        self.values[edge.gate()] != edge.is_inverted()
    }

    /// Gives an input a value, unless the search has one for it, before any gate that reads it is
    /// asked for. Returns whether it has that value now.
    pub fn suggest(&mut self, input: Edge, value: bool) -> bool {
        if self.value(input) != value && !self.circuit.lits.contains(input.gate()) {
            self.values[input.gate()] ^= true;
        }
        self.value(input) == value
    }
}
