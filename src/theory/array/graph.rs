//! The weak-equivalence graph: its nodes are the classes of arrays, and its edges are the stores.
//!
//! Reads always propagate down, from a store to its base. They propagate up only into *constrained*
//! classes: those with two definitions or a cyclic one, those that are looked at as a whole, and all
//! classes below those. The value of any other store is just its base with one element changed,
//! whatever the base turns out to be.

use crate::base::{IndexVec, Marks, index_type};
use crate::kernel::{Context, Node};
use crate::proof::Lemma;
use crate::term::Op;
use smallvec::SmallVec;

index_type!(
    /// A class of arrays.
    ClassId
);

/// A store, seen from one of its ends.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub store: Node,
    pub index_key: Node,
    pub target: ClassId,
}

#[derive(Default)]
pub(super) struct Class {
    pub root: Node,
    /// First the stores in this class, then the constrained stores on top of it.
    pub edges: SmallVec<[Edge; 2]>,
    pub constants: SmallVec<[Node; 1]>,
    constrained: bool,
}

impl Class {
    /// The store that alone defines this class, if nothing else constrains it.
    pub fn only_store(&self) -> Option<&Edge> {
        self.edges.first().filter(|_| !self.constrained)
    }
}

/// The store through which a search reached a class. `None` where it began.
pub(super) type Step = Option<Node>;

pub(super) struct Graph {
    pub classes: IndexVec<ClassId, Class>,
    /// By root.
    ids: IndexVec<Node, ClassId>,
}

impl Graph {
    /// The classes of the `observed` arrays are constrained.
    pub fn new(cx: &Context, observed: &[Node]) -> Self {
        let egraph = &*cx.egraph;
        let mut graph = Self {
            classes: IndexVec::default(),
            ids: IndexVec::filled(ClassId::default(), egraph.len()),
        };
        for root in cx.roots().filter(|&root| cx.terms.sorts.array_parts(cx.sort(root)).is_some()) {
            graph.ids[root] = graph.classes.add(Class { root, ..Class::default() });
        }
        let mut upward = Vec::new();
        for node in egraph.nodes() {
            let class = graph.class_of(cx, node);
            match (cx.op(node), egraph.args(node)) {
                (Op::ConstArray, _) => graph.classes[class].constants.push(node),
                (Op::Store, &[base, index, _]) => {
                    let (index_key, base) = (cx.key(index), graph.class_of(cx, base));
                    graph.classes[class].edges.push(Edge { store: node, index_key, target: base });
                    upward.push((base, Edge { store: node, index_key, target: class }));
                }
                _ => {}
            }
        }
        graph.mark_constrained(observed.iter().map(|&array| graph.class_of(cx, array)).collect());
        for (base, edge) in upward {
            if graph.classes[edge.target].constrained {
                graph.classes[base].edges.push(edge);
            }
        }
        graph
    }

    pub fn class_of(&self, cx: &Context, array: Node) -> ClassId {
        self.ids[cx.egraph.root(array)]
    }

    fn mark_constrained(&mut self, mut open: Vec<ClassId>) {
        let (mut seen, mut on_chain) = (Marks::default(), Marks::default());
        for start in self.classes.indices() {
            if self.classes[start].edges.len() + self.classes[start].constants.len() > 1 {
                open.push(start);
            }
            on_chain.clear();
            let mut next = Some(start);
            while let Some(class) = next.filter(|&class| seen.insert(class)) {
                on_chain.insert(class);
                next = self.classes[class].edges.first().map(|edge| edge.target);
            }
            open.extend(next.filter(|&class| on_chain.contains(class)));
        }
        while let Some(class) = open.pop() {
            if !std::mem::replace(&mut self.classes[class].constrained, true) {
                open.extend(self.classes[class].edges.iter().map(|edge| edge.target));
            }
        }
    }

    /// Crosses `store` from the array `from`: adds the equality needed to reach it to `lemma`, and
    /// returns the array at its other end.
    fn cross(&self, cx: &mut Context, lemma: &mut Lemma, from: Node, store: Node) -> Node {
        let base = cx.egraph.args(store)[0];
        let starts_on_top = cx.egraph.root(from) == cx.egraph.root(store);
        let (near, far) = if starts_on_top { (store, base) } else { (base, store) };
        cx.assume_equal(lemma, from, near);
        far
    }

    /// Follows `steps` from the array `from` back to where their search began. Returns the array
    /// that it ends at, and appends the stores on the way to `stores`.
    pub fn trace_back(
        &self,
        cx: &mut Context,
        lemma: &mut Lemma,
        steps: &IndexVec<ClassId, Step>,
        mut from: Node,
        stores: &mut Vec<Node>,
    ) -> Node {
        while let Some(store) = steps[self.class_of(cx, from)] {
            from = self.cross(cx, lemma, from, store);
            stores.push(store);
        }
        from
    }
}
