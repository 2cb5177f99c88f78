//! Conversion to CNF on demand: the Tseitin encoding, with the polarity optimisation of Plaisted
//! and Greenbaum (Journal of Symbolic Computation, 1986).
//!
//! A gate gets only the directions of its definition that are needed. If `g = a ∧ b` occurs only
//! positively, it gets `¬g ∨ a` and `¬g ∨ b`, but not `g ∨ ¬a ∨ ¬b`. A false conjunction then need
//! not force one of its atoms to be false, which spares the theories many disequalities. A tree of
//! conjunctions whose inner gates nothing else reads becomes one wide conjunction.
//!
//! Invariant: if an edge is in `implied`, the clauses make its literal imply its function.

use super::graph::{Circuit, Edge, Gate};
use crate::base::{Budget, Counter, Stop, walk};
use crate::sat::{Lit, Sat};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

/// What the clauses of a wide conjunction take for each input, with their watches.
const BYTES_PER_INPUT: usize = 64;
/// The counted work of encoding one input of a gate. A rough estimate.
const WORK_PER_INPUT: usize = 4;
/// An estimate of the work to make a gate and its clauses, and to propagate through them a few times.
pub const WORK_PER_GATE: u64 = 40;

type Edges = SmallVec<[Edge; 8]>;
type Lits = SmallVec<[Lit; 8]>;

impl Circuit {
    /// A literal that is equivalent to `root`.
    pub fn lit(&mut self, root: Edge, sat: &mut Sat, budget: &Budget) -> Result<Lit, Stop> {
        self.lit_implying(!root, sat, budget)?;
        self.lit_implying(root, sat, budget)
    }

    /// A literal that implies `root`, and can be true whenever that is.
    fn lit_implying(&mut self, root: Edge, sat: &mut Sat, budget: &Budget) -> Result<Lit, Stop> {
        if !self.implied.contains(root) {
            walk(root, |edge, needs| {
                if self.implied.contains(edge) {
                    return Ok(());
                }
                let gate = *self.gate(edge.gate());
                let is_two_way = !self.is_polar || !matches!(gate, Gate::And(_) | Gate::Mux(_));
                let inputs = match gate {
                    Gate::And(inputs) => self.conjuncts(&inputs),
                    _ => Edges::from_slice(gate.inputs()),
                };
                for (position, &input) in inputs.iter().enumerate() {
                    let input = input.inverted_if(edge.is_inverted());
                    let is_condition = position == 0 && matches!(gate, Gate::Mux(_));
                    let used = &[input, !input][..1 + usize::from(is_two_way || is_condition)];
                    needs.wait_for(
                        used.iter().copied().filter(|&used| !self.implied.contains(used)),
                    );
                }
                if !needs.wait_for([]) {
                    budget.reserve(inputs.len() * BYTES_PER_INPUT)?;
                    if !self.lits.contains(edge.gate()) {
                        budget.count(Counter::Variables);
                        self.lits.insert(edge.gate(), sat.new_var().lit(true));
                    }
                    let inputs: Lits = inputs.iter().map(|&input| self.known_lit(input)).collect();
                    for &edge in &[edge, !edge][..1 + usize::from(is_two_way)] {
                        self.implied.insert(edge, ());
                        define(gate, self.known_lit(edge), edge.is_inverted(), &inputs, sat);
                    }
                }
                // An input gate has no inputs of its own, but still costs one unit.
                budget.spend((WORK_PER_INPUT * inputs.len()).max(1))
            })?;
        }
        Ok(self.known_lit(root))
    }

    fn known_lit(&self, edge: Edge) -> Lit {
        self.lits[edge.gate()].negated_if(edge.is_inverted())
    }

    /// The conjunction of `edges`, with unshared conjunctions opened up.
    fn conjuncts(&self, edges: &[Edge]) -> Edges {
        let mut open: Edges = edges.iter().rev().copied().collect();
        let mut conjuncts = Edges::new();
        while let Some(edge) = open.pop() {
            match *self.gate(edge.gate()) {
                Gate::And([a, b]) if !edge.is_inverted() && self.is_private(edge) => {
                    open.extend([b, a])
                }
                _ => conjuncts.push(edge),
            }
        }
        conjuncts
    }

    /// Whether the gate has at most one reader and no literal, so that it can be encoded inline.
    fn is_private(&self, edge: Edge) -> bool {
        self.readers[edge.gate()] <= 1 && !self.lits.contains(edge.gate())
    }

    /// Adds the clause `guard → edges[0] ∨ edges[1] ∨ …`.
    pub fn assert_any(
        &mut self,
        guard: Lit,
        edges: &[Edge],
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let negated: Edges = edges.iter().map(|&edge| !edge).collect();
        let mut clause: Lits = smallvec![!guard];
        for edge in self.conjuncts(&negated) {
            clause.push(self.lit_implying(!edge, sat, budget)?);
        }
        sat.add_clause(&clause);
        budget.spend(clause.len())
    }

    /// Adds clauses for `guard → root`, without variables for the topmost gates.
    pub fn assert(
        &mut self,
        guard: Lit,
        root: Edge,
        sat: &mut Sat,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if self.is_plain {
            return self.assert_any(guard, &[root], sat, budget);
        }
        let (mut open, mut seen): (Edges, _) = (smallvec![root], FxHashSet::default());
        while let Some(edge) = open.pop() {
            let invert = edge.is_inverted();
            let clauses = match *self.gate(edge.gate()) {
                Gate::And([a, b]) if !invert => {
                    open.extend([b, a].into_iter().filter(|&conjunct| seen.insert(conjunct)));
                    continue;
                }
                Gate::Xor([a, b]) if self.is_private(edge) => {
                    [[a, b.inverted_if(invert)], [!a, b.inverted_if(!invert)]]
                }
                Gate::Mux([c, t, e]) if self.is_private(edge) => {
                    [[!c, t.inverted_if(invert)], [c, e.inverted_if(invert)]]
                }
                _ => {
                    self.assert_any(guard, &[edge], sat, budget)?;
                    continue;
                }
            };
            for clause in clauses {
                self.assert_any(guard, &clause, sat, budget)?;
            }
        }
        Ok(())
    }
}

/// Makes `output` imply the gate's function, or if `inverted`, its negation.
fn define(gate: Gate, output: Lit, inverted: bool, inputs: &[Lit], sat: &mut Sat) {
    let wanted = |lit: Lit| lit.negated_if(inverted);
    let mut require =
        |lits: &[Lit]| sat.add_definition(&lits.iter().copied().chain([!output]).collect::<Lits>());
    match (gate, inputs) {
        (Gate::And(_), _) if inverted => {
            require(&inputs.iter().map(|&input| !input).collect::<Lits>())
        }
        (Gate::And(_), _) => {
            for &input in inputs {
                require(&[input]);
            }
        }
        (Gate::Xor(_), &[a, b]) => {
            require(&[a, wanted(b)]);
            require(&[!a, !wanted(b)]);
        }
        (Gate::Mux(_), &[c, t, e]) => {
            require(&[!c, wanted(t)]);
            require(&[c, wanted(e)]);
        }
        (Gate::Majority(_), &[a, b, c]) => {
            for pair in [[a, b], [a, c], [b, c]] {
                require(&pair.map(wanted));
            }
        }
        _ => {}
    }
}
