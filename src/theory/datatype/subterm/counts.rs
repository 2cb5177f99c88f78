//! Lemmas that combine subterms with sizes. A tree must be large enough for the subterms that it is
//! required to have, and its constructor counts may force it to contain a forbidden one.

use super::graph::{Edge, Subterms, occurs};
use crate::kernel::{Context, Node};
use crate::num::Rational;
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op};
use crate::theory::datatype::size::{Group, Sizes, count_in};
use std::collections::BTreeSet;

impl Subterms {
    /// Checks that each tree has room for its required subterms. Those that do not contain each
    /// other are disjoint, and have at least one node above them.
    pub fn check_sizes(&self, cx: &mut Context, sizes: &Sizes) {
        for (&root, edges) in &self.required {
            let (Some(group), Some(own)) = (self.group(cx, root), sizes.counts(root)) else {
                continue;
            };
            let mut room = own.to_vec();
            for counts in edges.iter().filter_map(|edge| sizes.counts(cx.egraph.root(edge.lower))) {
                for (room, count) in room.iter_mut().zip(counts) {
                    *room -= count;
                }
            }
            let is_inner = |&at: &usize| !group.constructors[at].children.is_empty();
            let inner: Vec<usize> = (0..room.len()).filter(is_inner).collect();
            let (counted, least) = match room.iter().position(Rational::is_negative) {
                Some(at) => (vec![at], 0),
                None if !edges.is_empty() && inner.iter().all(|&at| room[at].is_zero()) => {
                    (inner, 1)
                }
                None => {
                    self.deny_leaves(cx, group, root, own);
                    self.compare_chains(cx, sizes, group, root, own);
                    continue;
                }
            };
            let (mut lemma, mut parts) = (Edge::assume(cx, edges), Vec::new());
            for (node, sign) in edges.iter().map(|edge| (edge.lower, -1)).chain([(root, 1)]) {
                for &at in &counted {
                    let count =
                        cx.terms.make(group.constructors[at].count, &[cx.egraph.term(node)]);
                    parts.push((count, sign.into()));
                }
            }
            lemma
                .conclusions
                .push(cx.terms.at_most(&Linear::constant(least), &Linear::sum(cx.terms, parts)));
            for (position, edge) in edges.iter().enumerate() {
                for other in &edges[..position] {
                    lemma.conclusions.extend(
                        [(edge, other), (other, edge)].map(|(a, b)| occurs(cx, a.lower, b.lower)),
                    );
                }
                if least > 0 && cx.sort(edge.lower) == cx.sort(root) {
                    lemma.conclusions.push(cx.equation(edge.lower, root));
                }
            }
            cx.lemmas.push(lemma);
        }
    }

    /// If its counts make a tree a chain in which each sort has one kind of parent, it contains
    /// every tree whose counts are no larger.
    fn compare_chains(
        &self,
        cx: &mut Context,
        sizes: &Sizes,
        group: &Group,
        root: Node,
        own: &[Rational],
    ) {
        let Some((links, 1)) = group.chain(|at| own[at].is_positive()) else { return };
        let children: BTreeSet<usize> =
            links.iter().map(|&at| group.constructors[at].children[0]).collect();
        let is_chain = children.len() == links.len();
        if is_chain {
            for &atom in self.denials(root) {
                let sides = cx.egraph.sides(atom);
                let theirs = sizes.counts(cx.egraph.root(sides[0])).unwrap_or_default();
                if theirs.iter().zip(own).all(|(theirs, own)| theirs <= own) {
                    let (trees, mut premises) = (sides.map(|side| cx.term(side)), Vec::new());
                    for (constructor, count) in group.constructors.iter().zip(own) {
                        let terms = &mut *cx.terms;
                        let [part, whole] =
                            trees.map(|tree| count_in(terms, constructor.count, tree));
                        premises.push(terms.at_most(&part, &whole));
                        if count.is_zero() {
                            premises.push(terms.at_most(&whole, &Linear::default()));
                        }
                    }
                    cx.lemma(Rule::Subterm, premises, vec![cx.term(atom)]);
                }
            }
        }
    }

    /// A constructor without fields is counted only where it occurs.
    fn deny_leaves(&self, cx: &mut Context, group: &Group, root: Node, counts: &[Rational]) {
        for &atom in self.denials(root) {
            let [part, whole] = cx.egraph.sides(atom);
            let leaf = cx.egraph.root(part);
            if let (Op::Construct(number), []) = (cx.op(leaf), cx.egraph.args(leaf))
                && let count = Op::Count(cx.sort(leaf), number)
                && group
                    .constructors
                    .iter()
                    .zip(counts)
                    .any(|(c, n)| c.count == count && n.is_positive())
            {
                let mut lemma = Lemma::new(Rule::Subterm);
                cx.assume_root(&mut lemma, part);
                let count = count_in(cx.terms, count, cx.egraph.term(whole));
                let is_absent = cx.terms.at_most(&count, &Linear::default());
                lemma.conclusions = vec![cx.term(atom), is_absent];
                cx.lemmas.push(lemma);
            }
        }
    }
}
