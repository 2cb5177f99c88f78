//! Where subterms meet sizes: a counted tree needs room for what it must contain, and its counts may
//! force on it what it must not.

use super::{Edge, Subterms, occurs};
use crate::egraph::Node;
use crate::num::Rational;
use crate::term::{Linear, Op};
use crate::theory::size::{Group, Sizes, count_in};
use crate::theory::{Candidate, Lemma, LemmaKind};
use std::collections::BTreeSet;

impl Subterms {
    /// Subterms that do not contain each other lie apart, with at least one node above them.
    pub fn check_sizes(&self, candidate: &mut Candidate, sizes: &Sizes) {
        for (&root, edges) in &self.required {
            let (Some(group), Some(own)) = (self.group(candidate, root), sizes.counts(root)) else {
                continue;
            };
            let mut room = own.to_vec();
            for counts in
                edges.iter().filter_map(|edge| sizes.counts(candidate.egraph.root(edge.lower)))
            {
                room.iter_mut().zip(counts).for_each(|(room, count)| *room -= count);
            }
            let is_inner = |&at: &usize| !group.constructors[at].children.is_empty();
            let inner: Vec<usize> = (0..room.len()).filter(is_inner).collect();
            let (counted, least) = match room.iter().position(Rational::is_negative) {
                Some(at) => (vec![at], 0),
                None if !edges.is_empty() && inner.iter().all(|&at| room[at].is_zero()) => {
                    (inner, 1)
                }
                None => {
                    self.deny_leaves(candidate, group, root, own);
                    self.compare_chains(candidate, sizes, group, root, own);
                    continue;
                }
            };
            let (mut lemma, mut parts) = (Edge::assume(candidate, edges), Vec::new());
            for (node, sign) in edges.iter().map(|edge| (edge.lower, -1)).chain([(root, 1)]) {
                for &at in &counted {
                    let count = candidate
                        .terms
                        .make(group.constructors[at].count, &[candidate.egraph.term(node)]);
                    parts.push((count, sign.into()));
                }
            }
            lemma.conclusions.push(
                candidate
                    .terms
                    .at_most(&Linear::constant(least), &Linear::sum(candidate.terms, parts)),
            );
            for (position, edge) in edges.iter().enumerate() {
                for other in &edges[..position] {
                    lemma.conclusions.extend(
                        [(edge, other), (other, edge)]
                            .map(|(a, b)| occurs(candidate, a.lower, b.lower)),
                    );
                }
                if least > 0 && candidate.sort(edge.lower) == candidate.sort(root) {
                    lemma.conclusions.push(candidate.equation(edge.lower, root));
                }
            }
            candidate.lemmas.push(lemma);
        }
    }

    /// If its counts make a tree a chain in which each sort has one kind of parent, it contains every
    /// tree whose counts are no larger.
    fn compare_chains(
        &self,
        candidate: &mut Candidate,
        sizes: &Sizes,
        group: &Group,
        root: Node,
        own: &[Rational],
    ) {
        let Some((links, 1)) = group.chain(|at| own[at].is_positive()) else { return };
        let children: BTreeSet<usize> =
            links.iter().map(|&at| group.constructors[at].children[0]).collect();
        let is_chain = children.len() == links.len();
        for &atom in self.denials(root).iter().filter(|_| is_chain) {
            let sides = candidate.egraph.sides(atom);
            let theirs = sizes.counts(candidate.egraph.root(sides[0])).unwrap_or_default();
            if theirs.iter().zip(own).all(|(theirs, own)| theirs <= own) {
                let (trees, mut premises) = (sides.map(|side| candidate.term(side)), Vec::new());
                for (constructor, count) in group.constructors.iter().zip(own) {
                    let terms = &mut *candidate.terms;
                    let [part, whole] = trees.map(|tree| count_in(terms, constructor.count, tree));
                    premises.push(terms.at_most(&part, &whole));
                    premises
                        .extend(count.is_zero().then(|| terms.at_most(&whole, &Linear::default())));
                }
                candidate.state(premises, vec![candidate.term(atom)]);
            }
        }
    }

    /// A constructor without fields is counted only where it occurs.
    fn deny_leaves(
        &self,
        candidate: &mut Candidate,
        group: &Group,
        root: Node,
        counts: &[Rational],
    ) {
        for &atom in self.denials(root) {
            let [part, whole] = candidate.egraph.sides(atom);
            let leaf = candidate.egraph.root(part);
            if let (Op::Construct(number), []) = (candidate.op(leaf), candidate.egraph.args(leaf))
                && let count = Op::Count(candidate.sort(leaf), number)
                && group
                    .constructors
                    .iter()
                    .zip(counts)
                    .any(|(c, n)| c.count == count && n.is_positive())
            {
                let mut lemma = Lemma::new(LemmaKind::Structure);
                candidate.assume_root(&mut lemma, part);
                let count = count_in(candidate.terms, count, candidate.egraph.term(whole));
                let is_absent = candidate.terms.at_most(&count, &Linear::default());
                lemma.conclusions = vec![candidate.term(atom), is_absent];
                candidate.lemmas.push(lemma);
            }
        }
    }
}
