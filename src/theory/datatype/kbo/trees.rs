//! Model construction for an ordered sort: a tree for each class, from the lightest up.
//!
//! A tied class takes the tree that its successors force, or else the least tree above its lower
//! neighbours. Any other class takes an unused tree with its constructor counts. If that fails, a
//! soft assumption first asks for small trees, and then a class is split by constructor.

use super::counting::ground_values;
use super::graph::{Class, ConstraintGraph};
use super::limits;
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::model::{Ranking, Value};
use crate::num::Rational;
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort};
use crate::theory::datatype::size::{Sizes, count_in};
use crate::theory::datatype::splitting;
use rustc_hash::FxHashMap;

/// The limits on the size of trees that are soft-assumed, in turn, before a class is split. They
/// are small, since splitting takes a tree apart node by node.
const PREFERRED_NODE_COUNTS: [i64; 3] = [4, 8, 16];

/// If another order on the sort has already put trees in `values`, they are only checked.
pub(super) fn choose(
    cx: &mut Context,
    sizes: &Sizes,
    graph: &ConstraintGraph,
    rising: &[usize],
    ranking: &mut Ranking,
    values: &mut FxHashMap<Node, Value>,
) -> Result<(), Stop> {
    if !values.contains_key(&graph.classes[0].root)
        && let Some(stuck) = assign(cx, sizes, graph, rising, ranking, values)?
    {
        split(cx, graph, &stuck);
        return Ok(());
    }
    for &atom in &graph.atoms {
        let sides = cx.egraph.sides(atom).map(|side| cx.egraph.root(side));
        if ranking.compare(&values[&sides[0]], &values[&sides[1]]).is_lt() != cx.is_true(atom) {
            split(cx, graph, &sides);
        }
    }
    for claim in limits::claims(cx, graph) {
        let root = cx.egraph.root(claim);
        if ranking.previous(&values[&root])?.is_some() && !limits::prefer_least(cx, graph, claim) {
            limits::deny_leaf_successors(cx, graph, claim)?;
            split(cx, graph, &[root]);
        }
    }
    if !cx.is_ruled_out() {
        match_counts(cx, graph, ranking, values);
    }
    for node in cx.egraph.nodes() {
        if [Op::Next(graph.id), Op::Least(graph.id)].contains(&cx.op(node)) {
            check_least(cx, graph, ranking, values, node)?;
        }
    }
    Ok(())
}

fn split(cx: &mut Context, graph: &ConstraintGraph, roots: &[Node]) {
    // The classes to blame may all have constructors already, and then no lemma is added.
    cx.declare_incomplete();
    let is_given =
        |&node: &Node| cx.terms.is_constant(cx.term(node)) && cx.sort(node) == graph.order.sort;
    let given: Vec<Node> = cx.egraph.nodes().filter(is_given).collect();
    if prefer_small(cx, graph, &given) {
        return;
    }
    for &root in roots.iter().filter(|&root| !graph.classes[graph.positions[root]].is_built) {
        if !prefer_small(cx, graph, &[root]) {
            splitting::split_unless_deep(cx, root);
        }
    }
}

/// Soft-assumes that `nodes` are small, since splitting can follow ever larger trees and miss a
/// small model. Returns whether the assumption is new.
fn prefer_small(cx: &mut Context, graph: &ConstraintGraph, nodes: &[Node]) -> bool {
    let size = |class: &Class| class.counts.iter().fold(Rational::ZERO, |sum, count| sum + count);
    let largest = nodes.iter().map(|&node| size(graph.class(cx, node))).max();
    PREFERRED_NODE_COUNTS.into_iter().filter(|&limit| largest > Some(limit.into())).any(|limit| {
        let mut bounds = Vec::new();
        for &node in nodes {
            let size = cx.terms.size(cx.term(node));
            bounds.push(cx.terms.at_most(&size, &Linear::constant(limit)));
        }
        let assumption = cx.terms.all(&bounds);
        cx.soft_assume(assumption)
    })
}

/// Puts a tree for each class in `values`. If it fails, returns the classes that are to blame.
fn assign(
    cx: &Context,
    sizes: &Sizes,
    graph: &ConstraintGraph,
    rising: &[usize],
    ranking: &mut Ranking,
    values: &mut FxHashMap<Node, Value>,
) -> Result<Option<Vec<Node>>, Stop> {
    let (mut trees, mut owners) = (ground_values(cx, graph, rising, ranking), FxHashMap::default());
    owners.extend(
        trees
            .iter()
            .zip(&graph.classes)
            .filter_map(|(tree, class)| Some((tree.clone()?, class.root))),
    );
    // Within a weight, built classes go first and untied ones last, as far as that keeps the order.
    let mut rising = rising.to_vec();
    if !graph.order.has_limits() {
        rising.sort_by_key(|&at| {
            let class = &graph.classes[at];
            (&class.weight, !class.is_built, !class.is_tied)
        });
    }
    let mut sources = FxHashMap::default();
    for at in rising {
        let class = &graph.classes[at];
        let mut tree = match cx.op(class.root) {
            Op::Construct(constructor) => {
                let fields = cx.egraph.args(class.root).iter();
                let fields = fields.filter_map(|&field| trees[graph.position(cx, field)].clone());
                Some(ranking.build(constructor, fields.collect()))
            }
            _ if class.is_tied => ranking.least(&class.weight)?,
            _ => None,
        };
        if !class.is_built
            && let Some(forced) = from_above(cx, graph, at, &trees, ranking)?
        {
            tree = Some(forced).filter(|tree| ranking.weight(tree) == class.weight);
        } else if class.is_tied && !class.is_built {
            for lower in class.below.iter().filter_map(|edge| trees[edge.lower].as_ref()) {
                if tree.as_ref().is_some_and(|tree| ranking.compare(lower, tree).is_ge()) {
                    tree = ranking.next(lower)?;
                }
            }
            while let Some(taken) = tree.as_ref().filter(|&tree| owners.contains_key(tree)) {
                tree = ranking.next(taken)?;
            }
            tree = tree.filter(|tree| ranking.weight(tree) == class.weight);
        } else if !class.is_built {
            let source = sources.entry(&class.counts).or_insert(sizes.source(class.root, &[])?);
            while let Some(source) = source
                && let Some(next) = source.next(&cx.terms.sorts, ranking.heap, cx.budget)?
            {
                if !owners.contains_key(&next) {
                    tree = Some(next);
                    break;
                }
            }
        }
        let Some(tree) = tree else { return Ok(Some(vec![class.root])) };
        if let Some(owner) =
            owners.insert(tree.clone(), class.root).filter(|&owner| owner != class.root)
        {
            return Ok(Some(vec![owner, class.root]));
        }
        trees[at] = Some(tree);
    }
    values.extend(
        graph.classes.iter().zip(trees).filter_map(|(class, tree)| Some((class.root, tree?))),
    );
    Ok(None)
}

/// Computes the tree of a class backward, if its chain of successors leads to a class that has its
/// tree, or to the next weight.
fn from_above(
    cx: &Context,
    graph: &ConstraintGraph,
    mut at: usize,
    trees: &[Option<Value>],
    ranking: &mut Ranking,
) -> Result<Option<Value>, Stop> {
    if graph.order.has_limits() {
        return Ok(None);
    }
    let weight = &graph.classes[at].weight;
    for steps in 1..=graph.classes.len() {
        let Some(next) = graph.classes[at].successor else { break };
        at = graph.position(cx, next);
        let anchor = if graph.classes[at].weight == *weight {
            trees[at].clone()
        } else {
            ranking.least(&(weight + &Rational::ONE))?
        };
        if anchor.is_some() {
            return (0..steps).try_fold(anchor, |tree, _| match tree {
                Some(tree) => ranking.previous(&tree),
                None => Ok(None),
            });
        }
    }
    Ok(None)
}

/// Soft-assumes that the tied classes have the constructor counts of their chosen trees. The order
/// constrains only their weights, so the counts can often change.
fn match_counts(
    cx: &mut Context,
    graph: &ConstraintGraph,
    ranking: &mut Ranking,
    values: &FxHashMap<Node, Value>,
) {
    let (mut bounds, mut wrong) = (Vec::new(), Vec::new());
    for class in graph.classes.iter().filter(|class| class.is_tied && !class.is_built) {
        let (tree, terms) = (cx.term(class.root), &mut *cx.terms);
        let counts = ranking.counts(&terms.sorts, &values[&class.root]);
        if counts != class.counts {
            wrong.push(class.root);
        }
        for (count, constructor) in counts.into_iter().zip(0..) {
            let own = count_in(terms, Op::Count(graph.order.sort, constructor), tree);
            bounds.extend(terms.exactly(&own, &Linear::constant(count)));
        }
    }
    let assumption = cx.terms.all(&bounds);
    if !wrong.is_empty() && !cx.soft_assume(assumption) {
        split(cx, graph, &wrong);
    }
}

/// `node` is the least tree above its argument, or of its argument's weight. Says that it is not
/// above a class that qualifies, or else not above the tree that really is the least.
fn check_least(
    cx: &mut Context,
    graph: &ConstraintGraph,
    ranking: &mut Ranking,
    values: &FxHashMap<Node, Value>,
    node: Node,
) -> Result<(), Stop> {
    let (arg, own) = (cx.egraph.args(node)[0], &values[&cx.egraph.root(node)]);
    let weight = cx.number(arg).cloned();
    let right = match &weight {
        Some(weight) => ranking.least(weight)?,
        None => ranking.next(&values[&cx.egraph.root(arg)])?,
    };
    let Some(right) = right.filter(|right| right != own) else { return Ok(()) };
    let [fit, excessive] = [&right, own].map(|tree| ranking.weight(tree));
    if fit < excessive
        && let Some(asked) = &weight
    {
        limit_weight(cx, graph, node, asked, &fit);
        return Ok(());
    }
    let mut rivals = Vec::new();
    for class in &graph.classes {
        let value = &values[&class.root];
        if ranking.compare(&right, value).is_le() && ranking.compare(value, own).is_lt() {
            rivals.push(cx.term(class.root));
        }
    }
    if rivals.is_empty() {
        rivals.extend(ranking.heap.to_term(cx.terms, &right, graph.order.sort));
        // The argument is soft-assumed to keep its value, or else it could move on by one tree in
        // each round.
        if let Some(tree) = values.get(&cx.egraph.root(arg))
            && let Some(tree) = ranking.heap.to_term(cx.terms, tree, graph.order.sort)
        {
            let stays = cx.terms.eq(cx.egraph.term(arg), tree);
            cx.soft_assume(stays);
        }
        if let Some(weight) = &weight {
            let weight = cx.terms.number(weight.clone(), Sort::INT);
            let stays = cx.terms.eq(cx.egraph.term(arg), weight);
            cx.soft_assume(stays);
        }
    }
    for rival in rivals {
        let ([arg, own], terms) = ([arg, node].map(|node| cx.term(node)), &mut *cx.terms);
        let qualifies = match weight {
            Some(_) => {
                let rival = terms.weight(graph.id, rival);
                terms.at_most(&Linear::of(terms, arg), &rival)
            }
            None => terms.below(graph.id, arg, rival),
        };
        let premises = vec![qualifies, terms.below(graph.id, rival, own)];
        cx.lemma(Rule::Order, premises, Vec::new());
    }
    Ok(())
}

/// `node` is the least tree of the weight `asked` or more, and some tree has the weight `fit`. Each
/// node on top of that tree gives a bound for a higher weight, so finitely many such lemmas cover
/// all.
fn limit_weight(
    cx: &mut Context,
    graph: &ConstraintGraph,
    node: Node,
    asked: &Rational,
    fit: &Rational,
) {
    let [arg, tree] = [cx.egraph.args(node)[0], node].map(|node| cx.term(node));
    let terms = &mut *cx.terms;
    let (arg, own) = (Linear::of(terms, arg), terms.weight(graph.id, tree));
    let fit = Linear::constant(fit.clone());
    let (is_light, fits) = (terms.at_most(&arg, &fit), terms.at_most(&own, &fit));
    cx.lemma(Rule::Order, vec![is_light], vec![fits]);

    let (terms, excess) = (&mut *cx.terms, arg.minus(&Linear::constant(asked.clone())));
    let mut premises = Vec::from(terms.divides(&(graph.order.growth() as i64).into(), &excess));
    premises.push(terms.at_most(&Linear::default(), &excess));
    let fits = terms.at_most(&own, &fit.plus(&excess, &Rational::ONE));
    cx.lemma(Rule::Order, premises, vec![fits]);
}
