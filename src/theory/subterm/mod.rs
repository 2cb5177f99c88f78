//! The subterm relation, on finite and infinite trees (after Bjørner).
//!
//! Classes form a graph, with an edge to each field and each asserted subterm. Lemmas push what must
//! not occur down the edges, and what must occur down to the classes without a constructor. Each of
//! those then [`grow`]s a new tree around its subterms, clear of the forbidden ones. Where the
//! signature leaves none, [`scarcity`] says why. If the trees have sizes, [`counts`] checks that they fit.

mod counts;
mod grow;
mod scarcity;

use super::size::Group;
use super::valuation::Valuation;
use super::{Candidate, Lemma, LemmaKind, datatype};
use crate::base::{Idx, Stop, graph};
use crate::egraph::Node;
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy)]
struct Edge {
    lower: Node,
    upper: Node,
    /// `None` for a field.
    atom: Option<Node>,
}

/// All maps are by root.
#[derive(Default)]
pub struct Subterms {
    groups: Vec<Group>,
    /// Has each class of those groups.
    edges: BTreeMap<Node, Vec<Edge>>,
    atoms: FxHashMap<[Node; 2], Node>,
    /// The false atoms about what a class contains.
    denials: FxHashMap<Node, Vec<Node>>,
    /// For a class without a constructor: the edges to its subterms that lie in no other.
    required: BTreeMap<Node, Vec<Edge>>,
}

fn occurs(candidate: &mut Candidate, part: Node, whole: Node) -> Term {
    candidate.terms.make(Op::Subterm, &[part, whole].map(|node| candidate.egraph.term(node)))
}

impl Edge {
    /// A lemma that takes `edges` to end in the roots of their classes.
    fn assume(candidate: &mut Candidate, edges: &[Edge]) -> Lemma {
        let mut lemma = Lemma::new(LemmaKind::Structure);
        for edge in edges {
            lemma.premises.extend(edge.atom.map(|atom| candidate.term(atom)));
            candidate.assume_root(&mut lemma, edge.upper);
        }
        lemma
    }
}

pub fn check(candidate: &mut Candidate) -> Result<Subterms, Stop> {
    let atoms: Vec<Node> =
        candidate.egraph.nodes().filter(|&node| candidate.op(node) == Op::Subterm).collect();
    if atoms.is_empty() {
        return Ok(Subterms::default());
    }
    let mut this = Subterms::new(candidate, &atoms);
    for atom in atoms {
        match candidate.is_true(atom) {
            true => this.locate(candidate, atom)?,
            false => this.deny_below(candidate, atom)?,
        }
    }
    if !candidate.has_objection() {
        this.collapse_cycles(candidate)?;
    }
    if !candidate.has_objection() {
        this.find_required(candidate)?;
        scarcity::check_chains(candidate, &this)?;
    }
    Ok(this)
}

/// Trees that an order has chosen have not grown around their subterms, so they may be wrong.
pub fn check_values(candidate: &mut Candidate, valuation: &mut Valuation) {
    let is_ordered: BTreeSet<_> = candidate
        .egraph
        .nodes()
        .filter_map(|node| Some(candidate.terms.order(candidate.op(node).order()?).sort))
        .collect();
    for atom in candidate.egraph.nodes() {
        if candidate.op(atom) == Op::Subterm
            && let sides = candidate.egraph.sides(atom).map(|side| candidate.egraph.root(side))
            && is_ordered.contains(&candidate.sort(sides[0]))
            && let [part, whole] = sides.map(|side| valuation.value(candidate, side))
            && valuation.heap.subtrees(&whole).contains(&part) != candidate.is_true(atom)
            && !candidate.egraph.is_rigid(sides[1])
        {
            datatype::split_unless_deep(candidate, sides[1]);
        }
    }
}

impl Subterms {
    fn new(candidate: &Candidate, atoms: &[Node]) -> Self {
        let (egraph, mut this) = (&*candidate.egraph, Self::default());
        for &atom in atoms {
            let [lower, upper] = candidate.egraph.sides(atom);
            if this.group(candidate, upper).is_none() {
                this.groups.push(Group::new(&candidate.terms.sorts, candidate.sort(upper)));
            }
            let roots = [lower, upper].map(|side| egraph.root(side));
            this.atoms.insert(roots, atom);
            if !candidate.is_true(atom) {
                this.denials.entry(roots[1]).or_default().push(atom);
            } else if roots[0] != roots[1] {
                this.edges.entry(roots[1]).or_default().push(Edge {
                    lower,
                    upper,
                    atom: Some(atom),
                });
            }
        }
        for upper in candidate.roots() {
            let Some(group) = this.group(candidate, upper) else { continue };
            let is_child = |&&field: &&Node| {
                candidate.egraph.is_rigid(upper) && group.sorts.contains(&candidate.sort(field))
            };
            let fields = egraph.args(upper).iter().filter(is_child);
            let fields: Vec<Edge> =
                fields.map(|&lower| Edge { lower, upper, atom: None }).collect();
            this.edges.entry(upper).or_default().extend(fields);
        }
        this
    }

    fn group(&self, candidate: &Candidate, node: Node) -> Option<&Group> {
        self.groups.iter().find(|group| group.sorts.contains(&candidate.sort(node)))
    }

    fn denials(&self, root: Node) -> &[Node] {
        self.denials.get(&root).map_or(&[], Vec::as_slice)
    }

    fn truth(&self, candidate: &Candidate, part: Node, whole: Node) -> Option<bool> {
        self.atoms
            .get(&[part, whole].map(|node| candidate.egraph.root(node)))
            .map(|&atom| candidate.is_true(atom))
    }

    /// The roots that edges for which `follows` holds lead to from `start`, and its own.
    fn reach(
        &self,
        candidate: &Candidate,
        start: Node,
        follows: impl Fn(&Edge) -> bool,
    ) -> Result<BTreeSet<Node>, Stop> {
        let (mut open, mut reached) = (vec![start], BTreeSet::new());
        while let Some(root) = open.pop().map(|node| candidate.egraph.root(node)) {
            if reached.insert(root) {
                open.extend(
                    self.edges[&root].iter().filter(|edge| follows(edge)).map(|edge| edge.lower),
                );
            }
            candidate.budget.spend(2)?;
        }
        Ok(reached)
    }

    /// A subterm of a built class is one of its nodes, or lies in a class where those end.
    fn locate(&self, candidate: &mut Candidate, atom: Node) -> Result<(), Stop> {
        let [part, whole] = candidate.egraph.sides(atom);
        let inside = self.reach(candidate, whole, |edge| edge.atom.is_none())?;
        let holds_it = |&root: &Node| {
            !candidate.egraph.is_rigid(root) && self.truth(candidate, part, root) == Some(true)
        };
        if inside.contains(&candidate.egraph.root(part)) || inside.iter().any(holds_it) {
            return Ok(());
        }
        let mut lemma =
            Edge::assume(candidate, &[Edge { lower: part, upper: whole, atom: Some(atom) }]);
        for root in inside {
            for edge in self.edges[&root].iter().filter(|edge| edge.atom.is_none()) {
                candidate.assume_root(&mut lemma, edge.lower);
            }
            if !candidate.egraph.is_rigid(root) {
                lemma.conclusions.push(occurs(candidate, part, root));
            } else if candidate.sort(root) == candidate.sort(part) {
                lemma.conclusions.push(candidate.equation(part, root));
            }
        }
        candidate.lemmas.push(lemma);
        Ok(())
    }

    /// What is not in a class is not that class, and not in any below it.
    fn deny_below(&self, candidate: &mut Candidate, atom: Node) -> Result<(), Stop> {
        let [part, whole] = candidate.egraph.sides(atom);
        if candidate.egraph.root(part) == candidate.egraph.root(whole) {
            let premises = Vec::from_iter((part != whole).then(|| candidate.equation(part, whole)));
            candidate.state(premises, vec![candidate.term(atom)]);
            return Ok(());
        }
        let edges = &self.edges[&candidate.egraph.root(whole)];
        for &edge in edges {
            if self.truth(candidate, part, edge.lower) != Some(false) {
                let mut lemma = Edge::assume(candidate, &[edge]);
                candidate.assume_root(&mut lemma, whole);
                let inner = occurs(candidate, part, edge.lower);
                lemma.conclusions = vec![candidate.terms.not(inner), candidate.term(atom)];
                candidate.lemmas.push(lemma);
            }
        }
        candidate.budget.spend(1 + edges.len())
    }

    fn leaf(&self, candidate: &Candidate, roots: &BTreeSet<Node>) -> Option<Node> {
        let has_children = |root| self.edges[root].iter().any(|edge| edge.atom.is_none());
        roots.iter().find(|&root| candidate.egraph.is_rigid(*root) && !has_children(root)).copied()
    }

    /// Finite trees that contain each other are equal. A chain with a leaf in it is finite too.
    fn collapse_cycles(&self, candidate: &mut Candidate) -> Result<(), Stop> {
        let mut successors = vec![Vec::new(); candidate.egraph.len()];
        for (root, edges) in &self.edges {
            successors[root.index()]
                .extend(edges.iter().map(|edge| candidate.egraph.root(edge.lower).index()));
        }
        for members in
            graph::components(&successors).into_iter().filter(|members| members.len() > 1)
        {
            let members: BTreeSet<Node> = members.into_iter().map(Node::new).collect();
            let Some(&first) = members.first() else { continue };
            let mut leaf = None;
            if !candidate.terms.sorts.has_finite_trees(candidate.sort(first)) {
                leaf = self.leaf(candidate, &self.reach(candidate, first, |_| true)?);
                if leaf.is_none() || !self.group(candidate, first).is_some_and(scarcity::is_linear)
                {
                    continue;
                }
            }
            for &edge in members.iter().flat_map(|root| &self.edges[root]) {
                if let Edge { lower, upper, atom: Some(atom) } = edge
                    && members.contains(&candidate.egraph.root(lower))
                {
                    let mut premises = vec![candidate.term(atom), occurs(candidate, upper, lower)];
                    premises.extend(leaf.map(|leaf| occurs(candidate, leaf, upper)));
                    let may_be_equal = candidate.sort(lower) == candidate.sort(upper);
                    let conclusions =
                        Vec::from_iter(may_be_equal.then(|| candidate.equation(lower, upper)));
                    candidate.state(premises, conclusions);
                }
            }
        }
        Ok(())
    }

    /// Drops one edge at a time, if fields and the edges that are left lead to its subterm. What a
    /// built class contains rests on the free ones, so its own edges are no evidence.
    fn find_required(&mut self, candidate: &Candidate) -> Result<(), Stop> {
        let (egraph, mut dropped) = (&*candidate.egraph, FxHashSet::default());
        for (&root, edges) in self.edges.iter().filter(|&(&root, _)| !egraph.is_rigid(root)) {
            let mut kept = Vec::new();
            for &edge in edges.iter().rev() {
                dropped.insert(edge.atom);
                let is_left = |step: &Edge| {
                    step.atom.is_none()
                        || !(egraph.is_rigid(egraph.root(step.upper))
                            || dropped.contains(&step.atom))
                };
                if !self.reach(candidate, root, is_left)?.contains(&egraph.root(edge.lower)) {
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
