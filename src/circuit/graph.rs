//! The gates of the circuit, and the edges that refer to them.
//!
//! An edge is twice the number of its gate, plus one if it is inverted. Gate 0 is the constant
//! true.
//!
//! Invariant: gates are hash-consed, and each is younger than its inputs. Closing a scope is
//! therefore a truncation.

use crate::base::{Budget, Idx, IndexVec, Interner, ScopedMap, Stop, index_type};
use crate::sat::{Lit, Sat, Var};

/// What a gate takes in the circuit's vectors.
const BYTES_PER_GATE: usize = 32;
/// What it takes in the hash table, which doubles at each power of two.
const TABLE_BYTES_PER_GATE: usize = 8;

index_type!(
    /// A gate or an input.
    GateId
);
index_type!(
    /// A gate's output, perhaps inverted.
    Edge
);

impl GateId {
    #[inline]
    pub(super) fn output(self) -> Edge {
        Edge(self.0 << 1)
    }
}

impl Edge {
    pub const TRUE: Edge = Edge(0);
    pub const FALSE: Edge = Edge(1);

    pub fn constant(value: bool) -> Edge {
        Edge::TRUE.inverted_if(!value)
    }

    pub fn is_constant(self) -> bool {
        self <= Edge::FALSE
    }

    pub fn inverted_if(self, invert: bool) -> Edge {
        Edge(self.0 ^ u32::from(invert))
    }

    pub(super) fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn gate(self) -> GateId {
        GateId(self.0 >> 1)
    }
}

impl std::ops::Not for Edge {
    type Output = Edge;
    fn not(self) -> Edge {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gate {
    /// The only kind that is not hash-consed.
    Input,
    And([Edge; 2]),
    Xor([Edge; 2]),
    /// The condition, then the two branches.
    Mux([Edge; 3]),
    Majority([Edge; 3]),
}

impl Gate {
    pub fn inputs(&self) -> &[Edge] {
        match self {
            Gate::Input => &[],
            Gate::And(inputs) | Gate::Xor(inputs) => inputs,
            Gate::Mux(inputs) | Gate::Majority(inputs) => inputs,
        }
    }
}

#[derive(Clone)]
pub struct Circuit {
    /// It ends early if the rest are inputs, as all are in a problem that comes as clauses.
    gates: Interner<GateId, Gate>,
    /// How many gates read each one, saturating. Only a heuristic, so never decreased.
    pub(super) readers: IndexVec<GateId, u8>,
    pub(super) lits: ScopedMap<GateId, Lit>,
    /// The inputs that stand for the theories' variables.
    inputs_of_vars: ScopedMap<Var, Edge>,
    /// The edges whose clauses have been added.
    pub(super) implied: ScopedMap<Edge, ()>,
    /// Whether gates may be defined in one direction only.
    pub is_polar: bool,
    /// Whether each gate is to have its own clauses, and be simplified only as the proof checker does it.
    pub is_plain: bool,
}

#[derive(Clone)]
pub struct CircuitMark {
    gates: usize,
    lits: usize,
    inputs_of_vars: usize,
    implied: usize,
}

impl Default for Circuit {
    fn default() -> Self {
        let (gates, readers, lits, inputs_of_vars, implied) = Default::default();
        let mut circuit = Self {
            gates,
            readers,
            lits,
            inputs_of_vars,
            implied,
            is_polar: false,
            is_plain: false,
        };
        circuit.edge_of(Lit::TRUE);
        circuit
    }
}

impl Circuit {
    /// The number of gates and inputs.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.readers.len()
    }

    #[inline]
    pub(super) fn gate(&self, id: GateId) -> &Gate {
        self.gates.values().get(id.index()).unwrap_or(&Gate::Input)
    }

    /// To be called before making `count` gates in one step.
    #[inline]
    pub fn reserve(&self, count: usize, budget: &Budget) -> Result<(), Stop> {
        let [now, then] = [0, count].map(|more| (self.len() + more).next_power_of_two());
        budget.reserve(count * BYTES_PER_GATE + (then - now) * TABLE_BYTES_PER_GATE)
    }

    /// A new input, which gets a variable only if a clause comes to need it.
    pub fn input(&mut self) -> Edge {
        self.readers.add(0).output()
    }

    /// The input that stands for a theory's literal.
    pub fn edge_of(&mut self, lit: Lit) -> Edge {
        if !self.inputs_of_vars.contains(lit.var()) {
            let input = self.input();
            self.lits.insert(input.gate(), lit.var().lit(true));
            self.inputs_of_vars.insert(lit.var(), input);
        }
        self.inputs_of_vars[lit.var()].inverted_if(!lit.is_positive())
    }

    /// The value of an input, or of a gate whose literal is equivalent to it. An unused input is false.
    pub fn value(&self, edge: Edge, sat: &Sat) -> bool {
        self.lits.get(edge.gate()).is_some_and(|lit| sat.model_value(lit)) != edge.is_inverted()
    }

    pub(super) fn intern(&mut self, gate: Gate) -> Edge {
        while self.gates.len() < self.len() {
            self.gates.add_unique(Gate::Input);
        }
        let id = self.gates.intern(gate);
        if id.index() == self.len() {
            self.readers.push(if self.is_plain { u8::MAX } else { 0 });
            for input in gate.inputs() {
                self.readers[input.gate()] = self.readers[input.gate()].saturating_add(1);
            }
        }
        id.output()
    }

    /// A gate that is neither simplified nor shared. Unless it `is_inner`, it gets a variable of its own.
    fn verbatim(&mut self, gate: Gate, is_inner: bool) -> Edge {
        while self.gates.len() < self.len() {
            self.gates.add_unique(Gate::Input);
        }
        self.gates.add_unique(gate);
        self.readers.add(if is_inner { 0 } else { u8::MAX }).output()
    }

    /// Such a gate for two or more conjuncts, with just the clauses of one wide conjunction.
    pub fn verbatim_all(&mut self, edges: &[Edge]) -> Edge {
        (1..edges.len()).fold(edges[0], |all, at| {
            self.verbatim(Gate::And([all, edges[at]]), at + 1 < edges.len())
        })
    }

    pub fn verbatim_gate(&mut self, gate: Gate) -> Edge {
        self.verbatim(gate, false)
    }

    /// The gate of an edge, its own output, and whether the edge inverts that.
    pub fn source(&self, edge: Edge) -> (Gate, Edge, bool) {
        (*self.gate(edge.gate()), edge.gate().output(), edge.is_inverted())
    }

    pub fn literal(&self, edge: Edge) -> Option<Lit> {
        Some(self.lits.get(edge.gate())?.negated_if(edge.is_inverted()))
    }

    /// The outputs that have a literal.
    pub fn encoded(&self) -> impl Iterator<Item = (Edge, Lit)> {
        (0..self.len()).map(GateId::new).filter_map(|id| Some((id.output(), self.lits.get(id)?)))
    }

    /// Promises that no truncation will remove the present gates.
    pub fn settle(&mut self) {
        self.lits.settle();
        self.inputs_of_vars.settle();
        self.implied.settle();
    }

    pub fn mark(&self) -> CircuitMark {
        CircuitMark {
            gates: self.len(),
            lits: self.lits.len(),
            inputs_of_vars: self.inputs_of_vars.len(),
            implied: self.implied.len(),
        }
    }

    pub fn truncate(&mut self, mark: &CircuitMark) {
        self.gates.truncate(mark.gates);
        self.readers.truncate(mark.gates);
        self.lits.truncate(mark.lits);
        self.implied.truncate(mark.implied);
        self.inputs_of_vars.truncate(mark.inputs_of_vars);
    }
}
