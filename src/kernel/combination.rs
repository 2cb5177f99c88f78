//! Model-based theory combination (de Moura and Bjørner, SMT 2007).
//!
//! The theories of scalar sorts choose values without regard to each other. An equality between
//! theories is decided only when those values contradict the e-graph: if one class has two values, if
//! two classes that must differ have one, or if a function gives different results for equal values.
//! For example, with `f(x) ≠ f(y)` and `x = y = 0` in the simplex, the lemma is `x = y → f(x) = f(y)`.

use super::class_values::ClassValues;
use super::context::Context;
use super::egraph::{Kind, Node};
use super::opacity::Opacity;
use crate::base::{IndexVec, Stop};
use crate::model::{Heap, Value};
use crate::proof::{Lemma, Rule};
use crate::term::{Form, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// Gives each class of scalars its value, and every class its key. Adds lemmas where the members of a
/// class disagree, or classes that must differ do not. A class that no theory knows gets a fresh value.
///
/// It looks only at `nodes`. On a partial assignment only numbers have values.
pub(super) fn share_scalars(
    cx: &mut Context,
    opacity: &Opacity,
    nodes: impl Iterator<Item = Node> + Clone,
) {
    let is_partial = cx.relevancy.is_partial;
    let has_value = |cx: &Context, sort: Sort| {
        if is_partial { sort.is_numeric() } else { cx.terms.sorts.is_scalar(sort) }
    };
    cx.scalars = ClassValues::new(cx.egraph.len());
    cx.keys = IndexVec::default();
    cx.keys.extend(cx.egraph.nodes());
    // For each class, a member that its theory knows.
    let mut known = IndexVec::filled(Node::TRUE, cx.egraph.len());
    let mut first_with_value = FxHashMap::default();
    for node in nodes.clone() {
        let (term, root) = (cx.egraph.term(node), cx.egraph.root(node));
        let value = match term {
            Term::TRUE | Term::FALSE => Some(Value::Bool(term == Term::TRUE)),
            _ if !has_value(cx, cx.terms.sort(term)) || opacity.is_opaque(cx.terms, term) => None,
            _ => cx.assignment.scalar(cx.terms, term),
        };
        let Some(value) = value else { continue };
        match cx.scalars.get(root) {
            None => {
                known[root] = node;
                cx.keys[root] =
                    *first_with_value.entry((cx.sort(node), value.clone())).or_insert(root);
                cx.scalars[root] = value;
            }
            Some(earlier) if *earlier == value => {}
            Some(_) => {
                let mut lemma = Lemma::new(Rule::SharedEquality);
                cx.egraph.explain_equal(node, known[root], &mut lemma.because);
                cx.conclude_equal(lemma, node, known[root]);
            }
        }
    }
    let (mut heap, mut next_fresh) = (Heap::default(), 0);
    for node in nodes.clone() {
        let (sort, root) = (cx.sort(node), cx.egraph.root(node));
        while cx.scalars.get(root).is_none() && sort != Sort::BOOL && has_value(cx, sort) {
            let value = heap.nth(&cx.terms.sorts, sort, next_fresh);
            next_fresh += 1;
            if !first_with_value.contains_key(&(sort, value.clone())) {
                cx.scalars[root] = value;
            }
        }
    }
    separate(cx, &known, nodes);
}

/// Has their theory decide on the classes that a false equation keeps apart, if it gave them one value.
fn separate(cx: &mut Context, known: &IndexVec<Node, Node>, nodes: impl Iterator<Item = Node>) {
    let mut done = FxHashSet::default();
    for node in nodes {
        if let (Kind::Equality, &[a, b]) = (cx.egraph.kind(node), cx.egraph.args(node))
            && cx.key(a) == cx.key(b)
            && let [a, b] = [a, b].map(|side| known[cx.egraph.root(side)])
            && a != b
            && done.insert((a.min(b), a.max(b)))
        {
            let equation = cx.equation(a, b);
            let conclusions = vec![equation, cx.terms.not(equation)];
            cx.lemma(Rule::Branch, Vec::new(), conclusions);
        }
    }
}

/// The e-graph sees to arguments in one class. This covers scalars in different classes that have one
/// value.
pub(super) fn check_congruence(
    cx: &mut Context,
    nodes: impl Iterator<Item = Node>,
) -> Result<(), Stop> {
    let mut by_keys: FxHashMap<(u32, SmallVec<[Node; 4]>), Node> = FxHashMap::default();
    for node in nodes {
        let (egraph, args) = (&cx.egraph, cx.egraph.args(node));
        let is_function = matches!(egraph.kind(node), Kind::Free | Kind::Rigid)
            && cx.op(node).info().form != Form::OwnedFunction;
        if !is_function || args.iter().all(|&arg| cx.scalar(arg).is_none()) {
            continue;
        }
        let keys = args.iter().map(|&arg| cx.key(arg)).collect();
        let twin = *by_keys.entry((egraph.head(node), keys)).or_insert(node);
        if cx.key(twin) != cx.key(node) {
            let mut lemma = Lemma::new(Rule::Congruence);
            let pairs: Vec<(Node, Node)> =
                args.iter().copied().zip(egraph.args(twin).iter().copied()).collect();
            for (a, b) in pairs {
                cx.assume_equal(&mut lemma, a, b);
            }
            cx.conclude_equal(lemma, node, twin);
        }
        cx.budget.spend(1)?;
    }
    cx.budget.spend(cx.egraph.len())
}
