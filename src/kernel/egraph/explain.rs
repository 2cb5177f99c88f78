//! Explanations of equalities from a proof forest (Nieuwenhuis and Oliveras, "Proof-Producing
//! Congruence Closure", RTA 2005).
//!
//! Each merge adds one edge, between the two nodes that were found equal, so each class is a tree.
//! The path between two nodes never changes while they are equal. An explanation can therefore be
//! asked for late, and still use only what was known at the time.

use super::node::{Node, Shapes};
use crate::base::{IndexVec, Marks};
use crate::sat::Lit;

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy, Debug)]
pub(super) enum Why {
    Axiom,
    Literal(Lit),
    /// Their arguments are equal, in reverse order if `swapped`.
    Congruent {
        swapped: bool,
    },
    /// The merge follows from the equality of these two nodes.
    Equal(Node, Node),
    /// The sides of this equality are equal to these two rigid nodes, which differ.
    Clash(Node, Node, Node),
}

#[derive(Default)]
pub(super) struct ProofForest {
    edges: IndexVec<Node, Option<(Node, Why)>>,
    ancestors: Marks<Node>,
    explained: Marks<Node>,
    open: Vec<(Node, Node)>,
}

impl ProofForest {
    pub fn resize(&mut self, nodes: usize) {
        self.edges.resize(nodes, None);
    }

    /// Reverses the path from `from` to the root of its tree, and then adds the edge from `from` to
    /// `to`.
    #[inline]
    pub fn connect(&mut self, from: Node, to: Node, why: Why) {
        let (mut node, mut edge) = (from, (to, why));
        while let Some((parent, why)) = self.edges[node].replace(edge) {
            (node, edge) = (parent, (node, why));
        }
    }

    /// Removes an edge, whichever way it now points.
    #[inline]
    pub fn disconnect(&mut self, (a, b): (Node, Node)) {
        let child = if self.parent(a) == Some(b) { a } else { b };
        self.edges[child] = None;
    }

    fn parent(&self, node: Node) -> Option<Node> {
        self.edges[node].map(|(parent, _)| parent)
    }

    /// Appends the literals that make each of `pairs` equal. Each edge is explained at most once.
    pub fn explain(&mut self, shapes: &Shapes, pairs: &[(Node, Node)], because: &mut Vec<Lit>) {
        self.explained.clear();
        self.open.extend_from_slice(pairs);
        while let Some((a, b)) = self.open.pop() {
            let meeting = self.common_ancestor(a, b);
            for mut node in [a, b] {
                while node != meeting
                    && let Some((parent, why)) = self.edges[node]
                {
                    if self.explained.insert(node) {
                        self.expand(shapes, [node, parent], why, because);
                    }
                    node = parent;
                }
            }
        }
    }

    /// The literals that make `ends` equal by `why`, although their `roots` clash.
    pub fn explain_clash(
        &mut self,
        shapes: &Shapes,
        ends: [Node; 2],
        roots: [Node; 2],
        why: Why,
    ) -> Vec<Lit> {
        let mut because = Vec::new();
        self.expand(shapes, ends, why, &mut because);
        self.explain(shapes, &[(ends[0], roots[0]), (ends[1], roots[1])], &mut because);
        because
    }

    fn expand(&mut self, shapes: &Shapes, [a, b]: [Node; 2], why: Why, because: &mut Vec<Lit>) {
        let args = |node| shapes.args(node).iter().copied();
        match why {
            Why::Axiom => {}
            Why::Literal(lit) => because.push(lit),
            Why::Congruent { swapped: false } => self.open.extend(args(a).zip(args(b))),
            Why::Congruent { swapped: true } => self.open.extend(args(a).zip(args(b).rev())),
            Why::Equal(x, y) => self.open.push((x, y)),
            Why::Clash(equality, x, y) => self.open.extend(args(equality).zip([x, y])),
        }
    }

    /// Climbs from both nodes alternately, so that the cost is proportional to the path between
    /// them.
    fn common_ancestor(&mut self, a: Node, b: Node) -> Node {
        self.ancestors.clear();
        let mut climbers = [Some(a), Some(b)];
        loop {
            assert!(climbers != [None, None], "only equal nodes are explained");
            for climber in &mut climbers {
                if let Some(node) = *climber {
                    if !self.ancestors.insert(node) {
                        return node;
                    }
                    *climber = self.parent(node);
                }
            }
        }
    }
}
