//! Co-datatypes: classes that unfold to the same infinite tree are equal.
//!
//! A class without a constructor is like no other, since it can take a fresh value, unless its sort has
//! only one.

use super::{Candidate, Lemma, LemmaKind};
use crate::base::{Idx, Stop, graph};
use crate::egraph::Node;
use crate::term::Op;
use rustc_hash::{FxHashMap, FxHashSet};

fn is_alone(candidate: &Candidate, node: Node) -> bool {
    candidate.terms.sorts.size(candidate.sort(node)).in_model == 1
}

fn unfolds(candidate: &Candidate, root: Node) -> bool {
    candidate.terms.sorts.has_codata(candidate.sort(root))
        && matches!(candidate.op(root), Op::Construct(_))
        && !is_alone(candidate, root)
}

pub fn check(candidate: &mut Candidate) -> Result<(), Stop> {
    if !candidate.terms.sorts.has_any_codata() {
        return Ok(());
    }
    let is_codata = |&root: &Node| candidate.terms.sorts.has_codata(candidate.sort(root));
    let roots: Vec<Node> = candidate.roots().filter(is_codata).collect();
    if roots.is_empty() {
        return Ok(());
    }
    let egraph = &*candidate.egraph;
    let fields = |node| if unfolds(candidate, node) { egraph.args(node) } else { &[] }.iter();
    let successors: Vec<Vec<usize>> = egraph
        .nodes()
        .map(|node| fields(node).map(|&field| candidate.key(field).index()).collect())
        .collect();
    let labels = egraph.nodes().map(|node| {
        let is_told = unfolds(candidate, node) || is_alone(candidate, node);
        (
            candidate.sort(node),
            unfolds(candidate, node).then(|| candidate.op(node)),
            (!is_told).then_some(node),
        )
    });
    let blocks = graph::bisimulation(labels, &successors, candidate.budget)?;
    let (mut firsts, mut covered) = (FxHashMap::default(), FxHashSet::default());
    for root in roots {
        let first = *firsts.entry(blocks[root.index()]).or_insert(root);
        // Merging one pair merges those that it unfolds to.
        if first != root && !covered.contains(&root) {
            let lemma = explain(candidate, (first, root), &mut covered)?;
            candidate.conclude_equal(lemma, first, root);
        }
    }
    Ok(())
}

fn explain(
    candidate: &mut Candidate,
    start: (Node, Node),
    covered: &mut FxHashSet<Node>,
) -> Result<Lemma, Stop> {
    let (mut lemma, mut open, mut seen) =
        (Lemma::new(LemmaKind::Structure), vec![start], FxHashSet::default());
    while let Some((a, b)) = open.pop() {
        candidate.budget.spend(8)?;
        if candidate.key(a) == candidate.key(b) {
            candidate.assume_equal(&mut lemma, a, b);
        } else if !is_alone(candidate, a) {
            let roots = [a, b].map(|side| candidate.egraph.root(side));
            [a, b].into_iter().for_each(|side| candidate.assume_root(&mut lemma, side));
            covered.extend(roots);
            let [ours, theirs] = roots.map(|root| candidate.egraph.args(root).iter().copied());
            open.extend(ours.zip(theirs).filter(|_| !seen.contains(&roots)));
            seen.insert(roots);
        }
    }
    Ok(lemma)
}
