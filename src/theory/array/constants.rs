//! The defaults of arrays: what they hold at the indices that no term names.
//!
//! Arrays joined by stores share their default. So two constant arrays that are joined have the
//! same element, unless the stores between them can cover the whole index sort.

use super::graph::{ClassId, Graph};
use crate::base::{IndexVec, Stop};
use crate::egraph::Node;
use crate::model::Heap;
use crate::term::Op;
use crate::theory::{Candidate, Incompleteness, Lemma, LemmaKind};

/// Returns the default element of each class that a constant array dictates one to.
pub(super) fn check(
    candidate: &mut Candidate,
    graph: &Graph,
) -> Result<IndexVec<ClassId, Option<Node>>, Stop> {
    let mut defaults = IndexVec::filled(None, graph.classes.len());
    let mut steps = IndexVec::filled(None, graph.classes.len());
    for start in graph.classes.indices() {
        let Some(&first) =
            graph.classes[start].constants.first().filter(|_| defaults[start].is_none())
        else {
            continue;
        };
        let default = candidate.egraph.args(first)[0];
        defaults[start] = Some(default);
        let (mut queue, mut done) = (vec![start], 0);
        while let Some(&class) = queue.get(done) {
            done += 1;
            for &other in &graph.classes[class].constants {
                if candidate.key(candidate.egraph.args(other)[0]) != candidate.key(default) {
                    let (mut lemma, mut stores) =
                        (Lemma::new(LemmaKind::ConstantArray), Vec::new());
                    let end = graph.trace_back(candidate, &mut lemma, &steps, other, &mut stores);
                    candidate.assume_equal(&mut lemma, end, first);
                    reconcile(candidate, lemma, stores.len() as u64, first, other);
                }
            }
            for edge in &graph.classes[class].edges {
                if defaults[edge.target].is_none() {
                    (defaults[edge.target], steps[edge.target]) = (Some(default), Some(edge.store));
                    queue.push(edge.target);
                }
            }
        }
        candidate.budget.spend(queue.len())?;
    }
    Ok(defaults)
}

/// Handles two constant arrays with different elements, joined by `stores` writes under the
/// conditions in `lemma`.
fn reconcile(candidate: &mut Candidate, mut lemma: Lemma, stores: u64, first: Node, other: Node) {
    let (index_sort, _) =
        candidate.terms.sorts.array_parts(candidate.sort(first)).unwrap_or_default();
    let size = candidate.terms.sorts.size(index_sort);
    let [default, element] = [first, other].map(|constant| candidate.egraph.args(constant)[0]);
    if size.in_model > stores {
        lemma.hints.extend([first, other].map(|constant| candidate.egraph.term(constant)));
        if size.least <= stores {
            lemma.premises.push(candidate.terms.make(Op::InfiniteUniverse, &[]));
            // If the search makes that false, the index sort is small, and no model is built for that.
            candidate.declare_incomplete(Incompleteness::Arrays);
        }
        return candidate.conclude_equal(lemma, default, element);
    }
    // The index sort is small: once `other` is read everywhere, its default no longer matters.
    let (mut heap, terms) = (Heap::default(), &mut *candidate.terms);
    let [array, element] = [other, element].map(|node| candidate.egraph.term(node));
    let mut unread = Vec::new();
    for n in 0..size.in_model {
        let value = heap.nth(&terms.sorts, index_sort, n);
        let index = heap.to_term(terms, &value, index_sort);
        unread.extend(index.map(|index| terms.make(Op::Select, &[array, index])));
    }
    for node in
        candidate.egraph.nodes().filter(|&node| candidate.egraph.args(node).first() == Some(&other))
    {
        unread.retain(|&read| read != candidate.egraph.term(node));
    }
    for read in unread {
        let conclusions = vec![terms.eq(read, element)];
        candidate.lemmas.push(Lemma { conclusions, ..Lemma::new(LemmaKind::ConstantArray) });
    }
}
