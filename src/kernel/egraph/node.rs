//! E-nodes, and the data of each that no merge changes: its term, operator and arguments.

use crate::base::{Idx, IndexVec, index_type};
use crate::sat::Var;
use crate::term::Term;

index_type!(
    /// A term in the e-graph.
    Node
);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub(super) fn boolean(value: bool) -> Node {
        if value { Node::TRUE } else { Node::FALSE }
    }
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
    /// A function that is always equal to a given node here.
    Pinned,
}

#[derive(Clone, Copy, Default)]
struct Shape {
    term: Term,
    head: u32,
    /// The arguments end where those of the next node start.
    first_arg: u32,
    /// What a pinned node equals. For any other, its variable, or else zero.
    extra: u32,
}

#[derive(Clone)]
pub(super) struct Shapes {
    /// With one more at the end, of which only `first_arg` counts.
    shapes: IndexVec<Node, Shape>,
    kinds: IndexVec<Node, Kind>,
    args: Vec<Node>,
}

impl Default for Shapes {
    fn default() -> Self {
        let shapes = IndexVec::filled(Shape::default(), 1);
        Self { shapes, kinds: IndexVec::default(), args: Vec::new() }
    }
}

impl Shapes {
    pub fn add(
        &mut self,
        term: Term,
        head: u32,
        kind: Kind,
        args: &[Node],
        var: Option<Var>,
    ) -> Node {
        let (node, first_arg) = (self.kinds.add(kind), self.args.len() as u32);
        let extra = var.map_or(0, |var| var.index() as u32);
        self.shapes[node] = Shape { term, head, first_arg, extra };
        self.args.extend_from_slice(args);
        self.shapes.push(Shape { first_arg: self.args.len() as u32, ..Shape::default() });
        node
    }

    pub fn add_pinned(&mut self, term: Term, head: u32, arg: Node, value: Node) -> Node {
        let node = self.add(term, head, Kind::Pinned, &[arg], None);
        self.shapes[node].extra = value.0;
        node
    }

    #[inline]
    pub fn term(&self, node: Node) -> Term {
        self.shapes[node].term
    }

    /// Equal for nodes of the same operator.
    #[inline]
    pub fn head(&self, node: Node) -> u32 {
        self.shapes[node].head
    }

    #[inline]
    pub fn kind(&self, node: Node) -> Kind {
        self.kinds[node]
    }

    #[inline]
    pub fn args(&self, node: Node) -> &[Node] {
        let end = self.shapes[Node::new(node.index() + 1)].first_arg;
        &self.args[self.shapes[node].first_arg as usize..end as usize]
    }

    #[inline]
    pub fn var(&self, node: Node) -> Option<Var> {
        let extra = self.shapes[node].extra;
        (extra != 0 && self.kind(node) != Kind::Pinned).then(|| Var::new(extra as usize))
    }

    /// The node that a pinned one equals.
    pub fn pinned_to(&self, node: Node) -> Option<Node> {
        (self.kind(node) == Kind::Pinned).then(|| Node(self.shapes[node].extra))
    }

    pub fn truncate(&mut self, nodes: usize) {
        self.args.truncate(self.shapes[Node::new(nodes)].first_arg as usize);
        self.shapes.truncate(nodes + 1);
        self.kinds.truncate(nodes);
    }
}
