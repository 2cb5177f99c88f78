//! Clauses for gates (Tseitin's encoding), made on demand.
//!
//! Invariant: a gate that has a literal has all its defining clauses. A tree of conjunctions whose
//! inner gates nothing else reads becomes one wide conjunction.

use super::{Circuit, Edge, Gate};
use crate::base::{Budget, Counter, Stop, walk};
use crate::sat::{Lit, Sat};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

type Edges = SmallVec<[Edge; 8]>;
type Lits = SmallVec<[Lit; 8]>;

impl Circuit {
    /// The literal that is equivalent to `root`.
    pub fn lit(&mut self, root: Edge, sat: &mut Sat, budget: &Budget) -> Result<Lit, Stop> {
        if !self.lits.contains(root.gate()) {
            walk(root.gate(), |id, needs| {
                if self.lits.contains(id) {
                    return Ok(());
                }
                let gate = self.gates[id];
                let inputs = match gate {
                    Gate::And(inputs) => self.conjuncts(&inputs),
                    _ => Edges::from_slice(gate.inputs()),
                };
                if !needs.wait_for(
                    inputs.iter().map(|edge| edge.gate()).filter(|&id| !self.lits.contains(id)),
                ) {
                    let output = sat.new_var().lit(true);
                    budget.count(Counter::Variables);
                    self.lits.insert(id, output);
                    define(
                        gate,
                        output,
                        inputs.iter().map(|&edge| self.known_lit(edge)).collect(),
                        sat,
                    );
                }
                budget.spend(4 * inputs.len())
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
            match self.gates[edge.gate()] {
                Gate::And([a, b]) if !edge.is_inverted() && self.is_private(edge) => {
                    open.extend([b, a])
                }
                _ => conjuncts.push(edge),
            }
        }
        conjuncts
    }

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
            clause.push(self.lit(!edge, sat, budget)?);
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
        let (mut open, mut seen): (Edges, _) = (smallvec![root], FxHashSet::default());
        while let Some(edge) = open.pop() {
            let invert = edge.is_inverted();
            let clauses = match self.gates[edge.gate()] {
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

fn define(gate: Gate, output: Lit, mut inputs: Lits, sat: &mut Sat) {
    if let Gate::And(_) = gate {
        inputs.iter().for_each(|&input| sat.add_clause(&[!output, input]));
        inputs.iter_mut().for_each(|input| *input = !*input);
        inputs.push(output);
        return sat.add_clause(&inputs);
    }
    // The other gates' clauses come in pairs, with the output and some inputs flipped.
    for flip in [false, true] {
        let (out, f) = (output.negated_if(flip), |lit: Lit| lit.negated_if(flip));
        let clauses: &[[Lit; 3]] = match (gate, &inputs[..]) {
            (Gate::Xor(_), &[a, b]) => &[[out, a, !f(b)], [out, !a, f(b)]],
            (Gate::Mux(_), &[c, t, e]) => &[[out, !c, !f(t)], [out, c, !f(e)]],
            (Gate::Majority(_), &[a, b, c]) => {
                &[[out, !f(a), !f(b)], [out, !f(a), !f(c)], [out, !f(b), !f(c)]]
            }
            _ => &[],
        };
        clauses.iter().for_each(|clause| sat.add_clause(clause));
    }
}
