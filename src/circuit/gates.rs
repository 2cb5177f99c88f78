//! Making gates, with constant propagation and two-level simplification, such as `a ∧ (a ∧ b) = a ∧
//! b` (Brummayer and Biere, MEMICS 2006).
//!
//! Invariant: no stored gate has a constant input or reads one gate twice. Inversions are moved to
//! the output where the gate allows, so that equal functions more often share a gate.

use super::graph::{Circuit, Edge, Gate};

impl Circuit {
    pub fn and(&mut self, mut a: Edge, mut b: Edge) -> Edge {
        'simplify: loop {
            (a, b) = (a.min(b), a.max(b));
            if a == Edge::FALSE || a == !b {
                return Edge::FALSE;
            }
            if a == Edge::TRUE || a == b {
                return b;
            }
            // Only the younger operand can have the other as an input.
            if let Gate::And([x, y]) = *self.gate(b.gate())
                && !self.is_plain
            {
                for (this, other) in [(x, y), (y, x)] {
                    if this == !a {
                        return if b.is_inverted() { a } else { Edge::FALSE };
                    }
                    if this == a {
                        if !b.is_inverted() {
                            return b;
                        }
                        // `a ∧ ¬(a ∧ other) = a ∧ ¬other`
                        b = !other;
                        continue 'simplify;
                    }
                }
            }
            return self.intern(Gate::And([a, b]));
        }
    }

    pub fn or(&mut self, a: Edge, b: Edge) -> Edge {
        !self.and(!a, !b)
    }

    pub fn all(&mut self, edges: impl IntoIterator<Item = Edge>) -> Edge {
        edges.into_iter().fold(Edge::TRUE, |all, edge| self.and(all, edge))
    }

    pub fn any(&mut self, edges: &[Edge]) -> Edge {
        !self.all(edges.iter().map(|&edge| !edge))
    }

    pub fn xor(&mut self, a: Edge, b: Edge) -> Edge {
        let invert = a.is_inverted() != b.is_inverted();
        let [a, b] = [a.min(b), a.max(b)].map(|edge| edge.inverted_if(edge.is_inverted()));
        let plain = match *self.gate(b.gate()) {
            _ if a == b => Edge::FALSE,
            _ if a == Edge::TRUE => !b,
            Gate::Xor([x, y]) if x == a && !self.is_plain => y,
            Gate::Xor([x, y]) if y == a && !self.is_plain => x,
            _ => self.intern(Gate::Xor([a, b])),
        };
        plain.inverted_if(invert)
    }

    pub fn mux(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Edge {
        match (condition, then, otherwise) {
            (c, t, e) if c.is_inverted() => self.mux(!c, e, t),
            (c, t, e) if c == Edge::TRUE || t == e => t,
            (c, t, e) if t == Edge::TRUE || t == c => self.or(c, e),
            (c, t, e) if t == Edge::FALSE || t == !c => self.and(!c, e),
            (c, t, e) if e == Edge::TRUE || e == !c => self.or(!c, t),
            (c, t, e) if e == Edge::FALSE || e == c => self.and(c, t),
            (c, t, e) if t == !e => self.xor(c, e),
            (c, t, e) if t.is_inverted() => !self.intern(Gate::Mux([c, !t, !e])),
            (c, t, e) => self.intern(Gate::Mux([c, t, e])),
        }
    }

    pub fn majority(&mut self, mut inputs: [Edge; 3]) -> Edge {
        match inputs {
            _ if !self.is_plain => inputs.sort_unstable(),
            [a, b, Edge::TRUE] => return self.or(a, b),
            [a, b, Edge::FALSE] => return self.and(a, b),
            [a, b, c] => {
                let differ = self.xor(a, b);
                return self.mux(differ, c, a);
            }
        }
        match inputs {
            [a, b, c] if a == b || b == c => b,
            [a, b, c] if a == !b => c,
            [a, b, c] if b == !c => a,
            [Edge::TRUE, b, c] => self.or(b, c),
            [Edge::FALSE, b, c] => self.and(b, c),
            [a, b, c] if a.is_inverted() => !self.intern(Gate::Majority([!a, !b, !c])),
            _ => self.intern(Gate::Majority(inputs)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Idx, Random};

    /// The truth table over three inputs, one bit a row.
    fn table(circuit: &Circuit, edge: Edge) -> u8 {
        let of = |edge| table(circuit, edge);
        let plain = match *circuit.gate(edge.gate()) {
            Gate::Input => [0xff, 0xaa, 0xcc, 0xf0][edge.gate().index()],
            Gate::And([a, b]) => of(a) & of(b),
            Gate::Xor([a, b]) => of(a) ^ of(b),
            Gate::Mux([c, t, e]) => (of(c) & of(t)) | (!of(c) & of(e)),
            Gate::Majority([a, b, c]) => (of(a) & of(b)) | (of(c) & (of(a) | of(b))),
        };
        if edge.is_inverted() { !plain } else { plain }
    }

    #[test]
    fn simplification_keeps_the_function() {
        let mut random = Random::new(1);
        for _ in 0..3000 {
            let mut circuit = Circuit::default();
            let mut edges = vec![Edge::TRUE, circuit.input(), circuit.input(), circuit.input()];
            for _ in 0..6 {
                let [a, b, c] = [(); 3]
                    .map(|()| edges[random.below(edges.len())].inverted_if(random.one_in(2)));
                let [x, y, z] = [a, b, c].map(|edge| table(&circuit, edge));
                let (made, expected) = match random.below(4) {
                    0 => (circuit.and(a, b), x & y),
                    1 => (circuit.xor(a, b), x ^ y),
                    2 => (circuit.mux(a, b, c), (x & y) | (!x & z)),
                    _ => (circuit.majority([a, b, c]), (x & y) | (z & (x | y))),
                };
                assert_eq!(table(&circuit, made), expected);
                edges.push(made);
            }
        }
    }
}
