//! Co-datatypes: classes that are bisimilar, and so unfold to the same infinite tree, are equal
//! (Reynolds and Blanchette, CADE 2015).
//!
//! For example, `x = cons(1, x)` and `y = cons(1, cons(1, y))` imply `x = y`. A class without a
//! constructor is bisimilar to no other, since it can take a fresh value, unless its sort has only
//! one value.

use crate::base::{Idx, Stop, graph};
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::Op;
use rustc_hash::{FxHashMap, FxHashSet};

fn is_alone(cx: &Context, node: Node) -> bool {
    cx.terms.sorts.size(cx.sort(node)).in_model == 1
}

fn unfolds(cx: &Context, root: Node) -> bool {
    cx.terms.sorts.has_codata(cx.sort(root))
        && matches!(cx.op(root), Op::Construct(_))
        && !is_alone(cx, root)
}

pub fn check(cx: &mut Context) -> Result<(), Stop> {
    if !cx.terms.sorts.has_any_codata() {
        return Ok(());
    }
    let is_codata = |&root: &Node| cx.terms.sorts.has_codata(cx.sort(root));
    let roots: Vec<Node> = cx.roots().filter(is_codata).collect();
    if roots.is_empty() {
        return Ok(());
    }
    let egraph = &*cx.egraph;
    let fields = |node| if unfolds(cx, node) { egraph.args(node) } else { &[] }.iter();
    let successors: Vec<Vec<usize>> = egraph
        .nodes()
        .map(|node| fields(node).map(|&field| cx.key(field).index()).collect())
        .collect();
    let labels = egraph.nodes().map(|node| {
        let is_told = unfolds(cx, node) || is_alone(cx, node);
        (cx.sort(node), unfolds(cx, node).then(|| cx.op(node)), (!is_told).then_some(node))
    });
    let blocks = graph::bisimulation(labels, &successors, cx.budget)?;
    let (mut firsts, mut covered) = (FxHashMap::default(), FxHashSet::default());
    for root in roots {
        let first = *firsts.entry(blocks[root.index()]).or_insert(root);
        // Merging one pair merges those that it unfolds to.
        if first != root && !covered.contains(&root) {
            let lemma = explain(cx, (first, root), &mut covered)?;
            cx.conclude_equal(lemma, first, root);
        }
    }
    Ok(())
}

fn explain(
    cx: &mut Context,
    start: (Node, Node),
    covered: &mut FxHashSet<Node>,
) -> Result<Lemma, Stop> {
    let (mut lemma, mut open, mut seen) =
        (Lemma::new(Rule::Bisimulation), vec![start], FxHashSet::default());
    while let Some((a, b)) = open.pop() {
        cx.budget.spend(8)?;
        if cx.key(a) == cx.key(b) {
            cx.assume_equal(&mut lemma, a, b);
        } else if !is_alone(cx, a) {
            let roots = [a, b].map(|side| cx.egraph.root(side));
            for side in [a, b] {
                cx.assume_root(&mut lemma, side);
            }
            covered.extend(roots);
            let [ours, theirs] = roots.map(|root| cx.egraph.args(root).iter().copied());
            if seen.insert(roots) {
                open.extend(ours.zip(theirs));
            }
        }
    }
    Ok(lemma)
}
