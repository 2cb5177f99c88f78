//! The subterm graph, and the lemmas that propagate constraints along it.
//!
//! Its nodes are classes. A class has an edge to each of its fields, and to each class that a true
//! atom makes its subterm. A cycle among finite trees forces its members to be equal.

use crate::base::{Idx, Stop, graph};
use crate::kernel::{Context, Node};
use crate::model::Value;
use crate::proof::{Lemma, Rule};
use crate::term::{Op, Term};
use crate::theory::datatype::size::Group;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) lower: Node,
    pub(super) upper: Node,
    /// `None` for a field.
    pub(super) atom: Option<Node>,
}

/// All maps are by root.
#[derive(Clone, Default)]
pub struct Subterms {
    pub(super) groups: Vec<Group>,
    /// Has each class of those groups.
    pub(super) edges: BTreeMap<Node, Vec<Edge>>,
    pub(super) atoms: FxHashMap<[Node; 2], Node>,
    /// The false atoms about what a class contains.
    pub(super) denials: FxHashMap<Node, Vec<Node>>,
    /// For a class without a constructor: the edges to its subterms that lie in no other.
    pub(super) required: BTreeMap<Node, Vec<Edge>>,
    /// Trees that are not to be grown for any class, while a cycle is being built.
    pub avoided: Vec<Value>,
}

pub(super) fn occurs(cx: &mut Context, part: Node, whole: Node) -> Term {
    cx.terms.make(Op::Subterm, &[part, whole].map(|node| cx.egraph.term(node)))
}

/// Whether no constructor has two children, so that every tree is a chain.
pub(super) fn is_linear(group: &Group) -> bool {
    group.constructors.iter().all(|constructor| constructor.children.len() < 2)
}

impl Edge {
    /// A lemma that takes `edges` to end in the roots of their classes.
    pub(super) fn assume(cx: &mut Context, edges: &[Edge]) -> Lemma {
        let mut lemma = Lemma::new(Rule::Subterm);
        for edge in edges {
            lemma.premises.extend(edge.atom.map(|atom| cx.term(atom)));
            cx.assume_root(&mut lemma, edge.upper);
        }
        lemma
    }
}

impl Subterms {
    pub(super) fn new(cx: &Context, atoms: &[Node]) -> Self {
        let (egraph, mut this) = (&*cx.egraph, Self::default());
        for &atom in atoms {
            let [lower, upper] = cx.egraph.sides(atom);
            if this.group(cx, upper).is_none() {
                this.groups.push(Group::new(&cx.terms.sorts, cx.sort(upper)));
            }
            let roots = [lower, upper].map(|side| egraph.root(side));
            this.atoms.insert(roots, atom);
            if !cx.is_true(atom) {
                this.denials.entry(roots[1]).or_default().push(atom);
            } else if roots[0] != roots[1] {
                this.edges.entry(roots[1]).or_default().push(Edge {
                    lower,
                    upper,
                    atom: Some(atom),
                });
            }
        }
        for upper in cx.roots() {
            let Some(group) = this.group(cx, upper) else { continue };
            let is_child = |&&field: &&Node| {
                cx.egraph.is_rigid(upper) && group.sorts.contains(&cx.sort(field))
            };
            let fields = egraph.args(upper).iter().filter(is_child);
            let fields: Vec<Edge> =
                fields.map(|&lower| Edge { lower, upper, atom: None }).collect();
            this.edges.entry(upper).or_default().extend(fields);
        }
        this
    }

    pub(super) fn group(&self, cx: &Context, node: Node) -> Option<&Group> {
        self.groups.iter().find(|group| group.sorts.contains(&cx.sort(node)))
    }

    pub(super) fn denials(&self, root: Node) -> &[Node] {
        self.denials.get(&root).map_or(&[], Vec::as_slice)
    }

    pub(super) fn truth(&self, cx: &Context, part: Node, whole: Node) -> Option<bool> {
        self.atoms
            .get(&[part, whole].map(|node| cx.egraph.root(node)))
            .map(|&atom| cx.is_true(atom))
    }

    /// The roots that edges for which `follows` holds lead to from `start`, and its own.
    pub(super) fn reach(
        &self,
        cx: &Context,
        start: Node,
        follows: impl Fn(&Edge) -> bool,
    ) -> Result<BTreeSet<Node>, Stop> {
        let (mut open, mut reached) = (vec![start], BTreeSet::new());
        while let Some(root) = open.pop().map(|node| cx.egraph.root(node)) {
            if reached.insert(root) {
                open.extend(
                    self.edges[&root].iter().filter(|edge| follows(edge)).map(|edge| edge.lower),
                );
            }
            cx.budget.spend(2)?;
        }
        Ok(reached)
    }

    /// For a true atom: a subterm of a constructor term is one of its nodes, or lies inside one of
    /// the classes without a constructor at its leaves.
    pub(super) fn locate(&self, cx: &mut Context, atom: Node) -> Result<(), Stop> {
        let [part, whole] = cx.egraph.sides(atom);
        let inside = self.reach(cx, whole, |edge| edge.atom.is_none())?;
        let holds_it =
            |&root: &Node| !cx.egraph.is_rigid(root) && self.truth(cx, part, root) == Some(true);
        if inside.contains(&cx.egraph.root(part)) || inside.iter().any(holds_it) {
            return Ok(());
        }
        let mut lemma = Edge::assume(cx, &[Edge { lower: part, upper: whole, atom: Some(atom) }]);
        for root in inside {
            for edge in self.edges[&root].iter().filter(|edge| edge.atom.is_none()) {
                cx.assume_root(&mut lemma, edge.lower);
            }
            if !cx.egraph.is_rigid(root) {
                lemma.conclusions.push(occurs(cx, part, root));
            } else if cx.sort(root) == cx.sort(part) {
                lemma.conclusions.push(cx.equation(part, root));
            }
        }
        cx.lemmas.push(lemma);
        Ok(())
    }

    /// For a false atom: a tree that is not in a class differs from it, and is in no class below
    /// it.
    pub(super) fn deny_below(&self, cx: &mut Context, atom: Node) -> Result<(), Stop> {
        let [part, whole] = cx.egraph.sides(atom);
        if cx.egraph.root(part) == cx.egraph.root(whole) {
            let premises = if part == whole { Vec::new() } else { vec![cx.equation(part, whole)] };
            cx.lemma(Rule::Subterm, premises, vec![cx.term(atom)]);
            return Ok(());
        }
        let edges = &self.edges[&cx.egraph.root(whole)];
        for &edge in edges {
            if self.truth(cx, part, edge.lower) != Some(false) {
                let mut lemma = Edge::assume(cx, &[edge]);
                cx.assume_root(&mut lemma, whole);
                let inner = occurs(cx, part, edge.lower);
                lemma.conclusions = vec![cx.terms.not(inner), cx.term(atom)];
                cx.lemmas.push(lemma);
            }
        }
        cx.budget.spend(1 + edges.len())
    }

    pub(super) fn leaf(&self, cx: &Context, roots: &BTreeSet<Node>) -> Option<Node> {
        let has_children = |root| self.edges[root].iter().any(|edge| edge.atom.is_none());
        roots.iter().find(|&root| cx.egraph.is_rigid(*root) && !has_children(root)).copied()
    }

    /// Finite trees that contain each other are equal. A chain with a leaf in it is finite too.
    pub(super) fn collapse_cycles(&self, cx: &mut Context) -> Result<(), Stop> {
        let mut successors = vec![Vec::new(); cx.egraph.len()];
        for (root, edges) in &self.edges {
            successors[root.index()]
                .extend(edges.iter().map(|edge| cx.egraph.root(edge.lower).index()));
        }
        for members in
            graph::components(&successors).into_iter().filter(|members| members.len() > 1)
        {
            let members: BTreeSet<Node> = members.into_iter().map(Node::new).collect();
            let Some(&first) = members.first() else { continue };
            let mut leaf = None;
            if !cx.terms.sorts.has_finite_trees(cx.sort(first)) {
                leaf = self.leaf(cx, &self.reach(cx, first, |_| true)?);
                if leaf.is_none() || !self.group(cx, first).is_some_and(is_linear) {
                    continue;
                }
            }
            for &edge in members.iter().flat_map(|root| &self.edges[root]) {
                if let Edge { lower, upper, atom: Some(atom) } = edge
                    && members.contains(&cx.egraph.root(lower))
                {
                    let mut premises = vec![cx.term(atom), occurs(cx, upper, lower)];
                    premises.extend(leaf.map(|leaf| occurs(cx, leaf, upper)));
                    let may_be_equal = cx.sort(lower) == cx.sort(upper);
                    let conclusions =
                        if may_be_equal { vec![cx.equation(lower, upper)] } else { Vec::new() };
                    cx.lemma(Rule::Subterm, premises, conclusions);
                }
            }
        }
        Ok(())
    }

    /// Computes `required` by transitive reduction: an edge is dropped if fields and the remaining
    /// edges lead to its subterm. The atoms about a class with a constructor are not followed,
    /// since they hold only by virtue of the classes without one.
    pub(super) fn find_required(&mut self, cx: &Context) -> Result<(), Stop> {
        let (egraph, mut dropped) = (&*cx.egraph, FxHashSet::default());
        for (&root, edges) in self.edges.iter().filter(|&(&root, _)| !egraph.is_rigid(root)) {
            let mut kept = Vec::new();
            for &edge in edges.iter().rev() {
                dropped.insert(edge.atom);
                let is_left = |step: &Edge| {
                    step.atom.is_none()
                        || !(egraph.is_rigid(egraph.root(step.upper))
                            || dropped.contains(&step.atom))
                };
                if !self.reach(cx, root, is_left)?.contains(&egraph.root(edge.lower)) {
                    dropped.remove(&edge.atom);
                    kept.push(edge);
                }
            }
            kept.reverse();
            self.required.insert(root, kept);
        }
        Ok(())
    }
}
