//! E-nodes, and the data of each that no merge changes: its term, operator and arguments.

use crate::base::{IndexVec, index_type};
use crate::sat::Var;
use crate::term::Term;

index_type!(
    /// A term in the e-graph.
    Node
);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);
}

/// What the e-graph knows about a node's operator.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    /// An uninterpreted function: only congruence applies.
    Free,
    /// A value or a constructor: unequal to any such node with another head.
    Rigid,
    Equality,
    Ite,
    /// A function that is always equal to the given node here.
    EqualTo(Node),
}

pub(super) struct Shape {
    pub term: Term,
    /// Equal for nodes of the same operator.
    pub head: u32,
    pub kind: Kind,
    pub first_arg: u32,
    pub arg_count: u32,
    pub var: Option<Var>,
}

#[derive(Default)]
pub(super) struct Shapes {
    pub nodes: IndexVec<Node, Shape>,
    pub args: Vec<Node>,
}

impl Shapes {
    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        let shape = &self.nodes[node];
        &self.args[shape.first_arg as usize..][..shape.arg_count as usize]
    }
}
