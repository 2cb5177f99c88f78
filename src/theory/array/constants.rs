//! Constant arrays, and the *default* of an array: the element at all indices that no term names.
//!
//! Arrays joined by stores share their default. So two constant arrays that are joined have the
//! same element, unless the stores between them can cover the whole index sort.

use super::graph::{ClassId, Graph};
use crate::base::{IndexVec, Stop};
use crate::kernel::{Context, Node};
use crate::model::Heap;
use crate::proof::{Lemma, Rule};
use crate::term::Op;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// An array whose default is known.
#[derive(Clone, Copy)]
struct Source {
    array: Node,
    element: Node,
}

/// Returns the default element of each class that is connected to a constant array, or to an array whose
/// default is one of the `named` nodes.
pub(super) fn check(
    cx: &mut Context,
    graph: &Graph,
    named: &[Node],
) -> Result<IndexVec<ClassId, Option<Node>>, Stop> {
    let mut named_by_class: FxHashMap<ClassId, Vec<Source>> = FxHashMap::default();
    for &element in named {
        let array = cx.egraph.args(element)[0];
        named_by_class
            .entry(graph.class_of(cx, array))
            .or_default()
            .push(Source { array, element });
    }
    let sources = |cx: &Context, class: ClassId| -> SmallVec<[Source; 2]> {
        let constants = graph.classes[class].constants.iter();
        let constants = constants.map(|&array| Source { array, element: cx.egraph.args(array)[0] });
        constants.chain(named_by_class.get(&class).into_iter().flatten().copied()).collect()
    };
    let mut defaults = IndexVec::filled(None, graph.classes.len());
    let mut steps = IndexVec::filled(None, graph.classes.len());
    for start in graph.classes.indices() {
        let Some(&first) = sources(cx, start).first().filter(|_| defaults[start].is_none()) else {
            continue;
        };
        let default = first.element;
        defaults[start] = Some(default);
        let (mut queue, mut done) = (vec![start], 0);
        while let Some(&class) = queue.get(done) {
            done += 1;
            for other in sources(cx, class) {
                if cx.key(other.element) != cx.key(default) {
                    let (mut lemma, mut stores) =
                        (Lemma::new(Rule::Trusted("default")), Vec::new());
                    let end = graph.trace_back(cx, &mut lemma, &steps, other.array, &mut stores);
                    cx.assume_equal(&mut lemma, end, first.array);
                    reconcile(cx, lemma, stores.len() as u64, first, other);
                }
            }
            for edge in &graph.classes[class].edges {
                if defaults[edge.target].is_none() {
                    (defaults[edge.target], steps[edge.target]) = (Some(default), Some(edge.store));
                    queue.push(edge.target);
                }
            }
        }
        cx.budget.spend(queue.len())?;
    }
    Ok(defaults)
}

/// Handles two arrays with different defaults, joined by `stores` writes under the
/// conditions in `lemma`.
fn reconcile(cx: &mut Context, mut lemma: Lemma, stores: u64, first: Source, other: Source) {
    let are_constant = [first, other].iter().all(|own| {
        cx.op(own.array) == Op::ConstArray && cx.egraph.args(own.array)[0] == own.element
    });
    let (default, element, first, other) = (first.element, other.element, first.array, other.array);
    let (index_sort, _) = cx.terms.sorts.array_parts(cx.sort(first)).unwrap_or_default();
    let size = cx.terms.sorts.size(index_sort);
    // `default` is only for sorts that count as large.
    if !are_constant {
        return cx.conclude_equal(lemma, default, element);
    }
    if size.in_model > stores {
        lemma.rule = Rule::ConstantArray;
        if size.least <= stores {
            lemma.premises.push(cx.terms.make(Op::InfiniteUniverse, &[]));
            // If the search makes that false, the index sort is small, and no model is built for
            // that.
            cx.declare_incomplete();
        }
        return cx.conclude_equal(lemma, default, element);
    }
    // The index sort is small: once `other` is read everywhere, its default no longer matters.
    let (mut heap, terms) = (Heap::default(), &mut *cx.terms);
    let [array, element] = [other, element].map(|node| cx.egraph.term(node));
    let mut unread = Vec::new();
    for n in 0..size.in_model {
        let value = heap.nth(&terms.sorts, index_sort, n);
        let index = heap.to_term(terms, &value, index_sort);
        unread.extend(index.map(|index| terms.make(Op::Select, &[array, index])));
    }
    for node in cx.egraph.nodes().filter(|&node| cx.egraph.args(node).first() == Some(&other)) {
        unread.retain(|&read| read != cx.egraph.term(node));
    }
    for read in unread {
        let conclusions = vec![terms.eq(read, element)];
        cx.lemmas.push(Lemma { conclusions, ..Lemma::new(Rule::ConstantArray) });
    }
}
