//! Predecessors, and *limits*: the trees that are no tree's successor.
//!
//! A limit is its own predecessor. Only the first tree is one, unless a constructor with one field
//! has weight 0. A successor then changes only the last leaf, so a tree is a limit exactly if its
//! last field is one, and it is not the successor of a leaf.

use super::graph::ConstraintGraph;
use crate::base::{Budget, Stop};
use crate::kernel::{Context, Node};
use crate::model::{Heap, Ranking};
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, OrderId, Term, Terms};
use crate::theory::datatype::size::count_in;

pub fn leaf_successors(terms: &mut Terms, id: OrderId, budget: &Budget) -> Result<Vec<Term>, Stop> {
    let (order, mut heap) = (terms.order(id).clone(), Heap::default());
    let steps = Ranking::new(order.clone(), &mut heap, budget).leaf_steps()?;
    let spelled = steps.iter().map(|[_, next]| heap.to_term(terms, next, order.sort));
    spelled.collect::<Option<_>>().ok_or(Stop::Memory)
}

/// The formulas to assert along with `previous`, a predecessor.
pub(super) fn axioms(
    terms: &mut Terms,
    id: OrderId,
    previous: Term,
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let (order, [tree]) = (terms.order(id).clone(), terms.unpack(previous));
    let (is_limit, next) = (terms.is_limit(id, tree), terms.make(Op::Next(id), &[previous]));
    let (cases, is_successor) = ([is_limit, terms.eq(next, tree)], terms.not(is_limit));
    let mut facts = vec![terms.any(&cases)];
    let Some(free) = order.symbols.last().filter(|_| order.has_limits()) else {
        let first = terms.first_tree(id);
        let cases = [is_successor, terms.eq(tree, first)];
        facts.push(terms.any(&cases));
        return Ok(facts);
    };
    // A tower of the weightless constructor is a limit at all heights or at none. Splitting would
    // go through the heights one by one.
    let mut heap = Heap::default();
    let mut ranking = Ranking::new(order.clone(), &mut heap, budget);
    for leaf in order.symbols.iter().filter(|symbol| symbol.arity == 0) {
        let base = ranking.build(leaf.constructor, Vec::new());
        let tower = ranking.build(free.constructor, vec![base]);
        if ranking.previous(&tower)?.is_some() {
            let mut cases = vec![is_successor];
            for symbol in &order.symbols {
                let count = count_in(terms, Op::Count(order.sort, symbol.constructor), tree);
                let is_absent = terms.at_most(&count, &Linear::default());
                cases.push(if [leaf, free].contains(&symbol) {
                    is_absent
                } else {
                    terms.not(is_absent)
                });
            }
            facts.push(terms.any(&cases));
        }
    }
    Ok(facts)
}

/// The predecessors that are taken to be their own arguments.
pub(super) fn claims(cx: &Context, graph: &ConstraintGraph) -> Vec<Node> {
    let is_claim = |&node: &Node| {
        cx.op(node) == Op::Previous(graph.id)
            && cx.egraph.root(node) == cx.egraph.root(cx.egraph.args(node)[0])
    };
    cx.egraph.nodes().filter(is_claim).collect()
}

/// Checks each supposed limit against the successors and the constructor term in its class.
pub(super) fn check(cx: &mut Context, graph: &ConstraintGraph) -> Result<(), Stop> {
    let claims = claims(cx, graph);
    if claims.is_empty() {
        return Ok(());
    }
    let limits: Vec<Node> = claims.iter().map(|&claim| cx.egraph.root(claim)).collect();
    for (claim, root) in claims.into_iter().zip(limits.iter().copied()) {
        cx.budget.spend(graph.classes.len() + limits.len())?;
        let (tree, mut lemma) = (cx.egraph.args(claim)[0], Lemma::new(Rule::Order));
        let mut successors = graph.classes.iter().filter_map(|class| class.successor);
        let next = successors.find(|&next| cx.egraph.root(next) == root);
        let last = cx.egraph.args(root).last().copied().filter(|_| cx.egraph.is_rigid(root));
        if let Some(next) = next {
            cx.assume_equal(&mut lemma, tree, next);
        } else if let Some(last) = last.filter(|&last| !limits.contains(&cx.egraph.root(last))) {
            cx.assume_root(&mut lemma, tree);
            lemma.conclusions.push(cx.terms.is_limit(graph.id, cx.egraph.term(last)));
        } else {
            continue;
        }
        cx.assume_equal(&mut lemma, claim, tree);
        cx.lemmas.push(lemma);
    }
    Ok(())
}

/// Soft-assumes that the argument of `claim` is the least tree of its weight, which is a limit. Choosing
/// the next tree above its neighbours never gives one. Returns whether the assumption is new.
pub(super) fn prefer_least(cx: &mut Context, graph: &ConstraintGraph, claim: Node) -> bool {
    let tree = cx.term(cx.egraph.args(claim)[0]);
    if !cx.terms.is_constant(tree) || !graph.order.has_unbounded_weights() {
        return false;
    }
    let weight = cx.terms.weight(graph.id, tree);
    let least = cx.terms.least_tree(graph.id, &weight);
    let is_least = cx.terms.eq(tree, least);
    cx.soft_assume(is_least)
}

/// Says that the argument of `claim` is a limit only if it is not the successor of a leaf.
pub(super) fn deny_leaf_successors(
    cx: &mut Context,
    graph: &ConstraintGraph,
    claim: Node,
) -> Result<(), Stop> {
    let tree = cx.term(cx.egraph.args(claim)[0]);
    for next in leaf_successors(cx.terms, graph.id, cx.budget)? {
        let premises = vec![cx.terms.is_limit(graph.id, tree), cx.terms.eq(tree, next)];
        cx.lemma(Rule::Order, premises, Vec::new());
    }
    Ok(())
}
