//! Explanations of equalities from a proof forest (Nieuwenhuis and Oliveras, "Proof-Producing
//! Congruence Closure", RTA 2005).
//!
//! Each merge adds one edge, between the two nodes that were found equal, so each class is a tree.
//! The path between two nodes never changes while they are equal. An explanation can therefore be
//! asked for late, and still use only what was known at the time.

use super::node::{Node, Shapes};
use crate::base::{Idx, IndexVec, Marks};
use crate::sat::Lit;

/// Why the two ends of an edge are equal. Where one end is an equality or an `ite`, that is the newer.
#[derive(Clone, Copy, Debug)]
pub(super) enum Why {
    Axiom,
    Literal(Lit),
    /// Their arguments are equal, in reverse order if `swapped`.
    Congruent {
        swapped: bool,
    },
    /// The condition of the `ite` has this value.
    Condition(bool),
    /// The sides of the equality are equal.
    EqualSides,
    /// The sides of the equality are equal to these two rigid nodes, which differ.
    Clash(Node, Node),
}

/// A [`Why`] in one word. The first few stand for themselves, and the rest alternate between literals
/// and positions in `clashes`.
#[derive(Clone, Copy, PartialEq)]
struct Label(u32);

impl Label {
    const AXIOM: Label = Label(0);
    const CONGRUENT: Label = Label(1);
    const SWAPPED: Label = Label(2);
    const THEN: Label = Label(3);
    const ELSE: Label = Label(4);
    const EQUAL_SIDES: Label = Label(5);
    /// For the root of a tree.
    const NONE: Label = Label(6);
    const FIRST_LITERAL: u32 = 8;

    fn is_clash(self) -> bool {
        self.0 > Self::FIRST_LITERAL && self.0 % 2 == 1
    }
}

#[derive(Clone, Copy)]
struct Edge {
    parent: Node,
    label: Label,
}

const NO_EDGE: Edge = Edge { parent: Node::TRUE, label: Label::NONE };

#[derive(Clone, Default)]
pub(super) struct ProofForest {
    edges: IndexVec<Node, Edge>,
    /// The rigid nodes of each edge that has a clash, oldest first.
    clashes: Vec<(Node, Node)>,
    ancestors: Marks<Node>,
    explained: Marks<Node>,
    open: Vec<(Node, Node)>,
}

impl ProofForest {
    pub fn resize(&mut self, nodes: usize) {
        self.edges.resize(nodes, NO_EDGE);
    }

    #[inline]
    fn label(&mut self, why: Why) -> Label {
        match why {
            Why::Axiom => Label::AXIOM,
            Why::Congruent { swapped: false } => Label::CONGRUENT,
            Why::Congruent { swapped: true } => Label::SWAPPED,
            Why::Condition(true) => Label::THEN,
            Why::Condition(false) => Label::ELSE,
            Why::EqualSides => Label::EQUAL_SIDES,
            Why::Literal(lit) => Label(Label::FIRST_LITERAL + 2 * lit.index() as u32),
            Why::Clash(a, b) => {
                self.clashes.push((a, b));
                Label(Label::FIRST_LITERAL + 2 * self.clashes.len() as u32 - 1)
            }
        }
    }

    #[inline]
    fn why(&self, label: Label) -> Why {
        let index = || (label.0 - Label::FIRST_LITERAL) as usize / 2;
        match label {
            Label::AXIOM => Why::Axiom,
            Label::CONGRUENT => Why::Congruent { swapped: false },
            Label::SWAPPED => Why::Congruent { swapped: true },
            Label::THEN => Why::Condition(true),
            Label::ELSE => Why::Condition(false),
            Label::EQUAL_SIDES => Why::EqualSides,
            _ if label.is_clash() => Why::Clash(self.clashes[index()].0, self.clashes[index()].1),
            _ => Why::Literal(Lit::new(index())),
        }
    }

    /// Reverses the path from `from` to the root of its tree, and then adds the edge from `from` to
    /// `to`.
    #[inline]
    pub fn connect(&mut self, from: Node, to: Node, why: Why) {
        let (mut node, mut edge) = (from, Edge { parent: to, label: self.label(why) });
        while let Edge { parent, label } = std::mem::replace(&mut self.edges[node], edge)
            && label != Label::NONE
        {
            (node, edge) = (parent, Edge { parent: node, label });
        }
    }

    /// Removes the newest edge, whichever way it now points.
    #[inline]
    pub fn disconnect(&mut self, (a, b): (Node, Node)) {
        let child = if self.parent(a) == Some(b) { a } else { b };
        if std::mem::replace(&mut self.edges[child], NO_EDGE).label.is_clash() {
            self.clashes.pop();
        }
    }

    #[inline]
    fn parent(&self, node: Node) -> Option<Node> {
        let Edge { parent, label } = self.edges[node];
        (label != Label::NONE).then_some(parent)
    }

    /// Appends the literals that make each of `pairs` equal. Each edge is explained at most once.
    pub fn explain(&mut self, shapes: &Shapes, pairs: &[(Node, Node)], because: &mut Vec<Lit>) {
        self.explained.clear();
        self.open.extend_from_slice(pairs);
        while let Some((a, b)) = self.open.pop() {
            let meeting = self.common_ancestor(a, b);
            for mut node in [a, b] {
                while node != meeting {
                    let Edge { parent, label } = self.edges[node];
                    if self.explained.insert(node) {
                        self.expand(shapes, [node, parent], self.why(label), because);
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
            Why::Condition(holds) => {
                self.open.push((shapes.args(a.max(b))[0], Node::boolean(holds)))
            }
            Why::EqualSides => {
                let sides = shapes.args(a.max(b));
                self.open.push((sides[0], sides[1]));
            }
            Why::Clash(x, y) => self.open.extend(args(a.max(b)).zip([x, y])),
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
