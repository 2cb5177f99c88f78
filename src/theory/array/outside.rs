//! An index that stands for all those which no term names, so that a default is just another read.
//!
//! It has to differ only from the *special* indices: those that are written to, or that a lambda
//! compares its variable with. Its Skolem term has them for arguments, so it exists in every
//! interpretation where the sort has more values than that.

use crate::kernel::{Context, Node};
use crate::model::Heap;
use crate::proof::Rule;
use crate::term::{Op, Skolem, Sort, Term};
use rustc_hash::FxHashSet;

pub(super) enum Outside {
    /// It differs from the special indices in the candidate.
    Node(Node),
    /// Each definition must be read at these terms: a new index, or all values of a small sort.
    Terms(Vec<Term>),
}

/// Adds lemmas, or declares the candidate incomplete, if the index is among the special ones.
pub(super) fn find(cx: &mut Context, sort: Sort, mut special: Vec<Term>) -> Outside {
    let mut candidates = Vec::new();
    for node in cx.egraph.nodes() {
        match (cx.op(node), cx.egraph.args(node)) {
            (Op::Store, &[_, index, _]) if cx.sort(index) == sort => special.push(cx.term(index)),
            (Op::Skolem(Skolem::Outside), _) if cx.sort(node) == sort => candidates.push(node),
            _ => {}
        }
    }
    special.sort_unstable();
    special.dedup();
    let (size, count) = (cx.terms.sorts.size(sort), special.len() as u64);
    if size.in_model <= count {
        let mut heap = Heap::default();
        let values = (0..size.in_model).filter_map(|n| {
            let value = heap.nth(&cx.terms.sorts, sort, n);
            heap.to_term(cx.terms, &value, sort)
        });
        return Outside::Terms(values.collect());
    }
    let key = |cx: &Context, term| cx.root_of(term).map(|root| cx.key(root));
    let taken: FxHashSet<Node> = special.iter().filter_map(|&term| key(cx, term)).collect();
    if let Some(&node) = candidates.iter().find(|&&node| !taken.contains(&cx.key(node))) {
        return Outside::Node(node);
    }
    let outside = cx.terms.make_sorted(Op::Skolem(Skolem::Outside), &special, sort);
    let Some(own) = key(cx, outside) else { return Outside::Terms(vec![outside]) };
    let premise = (size.least <= count).then(|| cx.terms.make(Op::InfiniteUniverse, &[]));
    if let Some(premise) = premise
        && cx.assignment.is_internalized(premise)
        && !cx.assignment.truth(cx.terms, premise)
    {
        // The sort may have to be small, and no model is built for that.
        cx.soft_assume(premise);
        cx.declare_incomplete();
        return Outside::Terms(Vec::new());
    }
    for index in special {
        if key(cx, index) == Some(own) {
            let equation = cx.terms.eq(outside, index);
            let differs = cx.terms.not(equation);
            cx.lemma(Rule::Pointwise, Vec::from_iter(premise), vec![differs]);
        }
    }
    Outside::Terms(Vec::new())
}
