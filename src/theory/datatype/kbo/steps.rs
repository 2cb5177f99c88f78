//! Lemmas that define successors and least trees, for all weights at once.
//!
//! These lemmas introduce new successors and least trees, so they are added only after the attempt
//! to choose trees has failed. A term is unfolded only where it meets a constructor term.

use super::counting::ground_values;
use super::graph::{Class, ConstraintGraph, Edge};
use super::unfold::{Case, Unfolder};
use super::weight_counts::WeightCounts;
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::model::Ranking;
use crate::num::Rational;
use crate::proof::{Lemma, Rule};
use crate::term::{Linear, Op, Term};
use crate::theory::datatype::splitting::split_unless_deep;
use rustc_hash::FxHashSet;

pub(super) fn explain(
    cx: &mut Context,
    graph: &ConstraintGraph,
    rising: &[usize],
    ranking: &mut Ranking,
) -> Result<(), Stop> {
    let nodes_of = |op| cx.egraph.nodes().filter(|&node| cx.op(node) == op).collect();
    let [successors, leasts]: [Vec<Node>; 2] =
        [Op::Next(graph.id), Op::Least(graph.id)].map(nodes_of);
    if successors.is_empty() && leasts.is_empty() {
        return Ok(());
    }
    let known: FxHashSet<Term> = cx.egraph.nodes().map(|node| cx.term(node)).collect();
    // Ground trees are left out, since the lemmas about their values suffice.
    let ground = ground_values(cx, graph, rising, ranking);
    let is_open = |class: &Class| class.is_built && ground[graph.positions[&class.root]].is_none();
    let given = cx.lemmas.len();
    for &node in &successors {
        let arg = cx.egraph.args(node)[0];
        let [before, after] = [arg, node].map(|node| graph.class(cx, node));
        let [tree, next, built] = [arg, node, before.root].map(|node| cx.term(node));
        if before.weight < after.weight && graph.order.has_unbounded_weights() {
            let terms = &mut *cx.terms;
            let heavier = terms.weight(graph.id, tree).shifted(1);
            let least = terms.least_tree(graph.id, &heavier);
            let (jumps, equation) = (terms.is_lighter(graph.id, tree, next), terms.eq(next, least));
            if !known.contains(&equation) {
                cx.lemma(Rule::Order, vec![jumps], vec![equation]);
            }
        }
        check_gap(cx, graph, node);
        if is_open(before) {
            let cases = Unfolder::new(cx.terms, graph.id, cx.budget)?.next(built)?;
            let next = cx.terms.make(Op::Next(graph.id), &[built]);
            state_cases(cx, next, cases, &known);
        } else if !before.is_built && after.is_built && graph.order.has_limits() {
            // The argument cannot be computed backward from its successor's tree, so it is split.
            split_unless_deep(cx, before.root);
        }
    }
    for &node in &leasts {
        check_weights(cx, graph, ranking, node)?;
        check_floor(cx, graph, node);
        if is_open(graph.class(cx, node)) {
            let least = cx.term(node);
            let weight = cx.terms.weight(graph.id, least);
            let cases = Unfolder::new(cx.terms, graph.id, cx.budget)?.least(&weight)?;
            state_cases(cx, least, cases, &known);
        }
    }
    if cx.lemmas[given..].iter().any(|lemma| lemma.rule == Rule::Order) {
        // These lemmas may make the splits needless, so those are withdrawn.
        cx.lemmas.retain(|lemma| lemma.rule != Rule::ConstructorSplit);
    }
    Ok(())
}

/// No tree lies strictly between a tree and its successor.
fn check_gap(cx: &mut Context, graph: &ConstraintGraph, next: Node) {
    let tree = cx.egraph.args(next)[0];
    for &atom in &graph.atoms {
        let [lower, upper] = cx.egraph.sides(atom);
        let is_same = |a, b| cx.egraph.root(a) == cx.egraph.root(b);
        let (shared, [a, b]) = match cx.is_true(atom) {
            true if is_same(lower, tree) => ([lower, tree], [next, upper]),
            true if is_same(upper, next) => ([upper, next], [lower, tree]),
            _ => continue,
        };
        if !is_same(a, b) && !graph.is_below(cx, a, b) {
            let mut lemma = Lemma::new(Rule::Order);
            cx.assume_equal(&mut lemma, shared[0], shared[1]);
            lemma.premises.push(cx.term(atom));
            lemma.conclusions.push(graph.below(cx, a, b));
            cx.conclude_equal(lemma, a, b);
        }
    }
}

/// A tree that is below the least tree of weight `w` or more is lighter than `w`.
fn check_floor(cx: &mut Context, graph: &ConstraintGraph, least: Node) {
    let (arg, class) = (cx.egraph.args(least)[0], graph.class(cx, least));
    let is_tie =
        |edge: &&Edge| edge.atom.is_some() && graph.classes[edge.lower].weight == class.weight;
    for edge in class.below.iter().filter(is_tie) {
        let (is_below, terms) = (graph.below(cx, edge.sides[0], least), &mut *cx.terms);
        let [lower, asked] = [edge.sides[0], arg].map(|node| cx.egraph.term(node));
        let weight = terms.weight(graph.id, lower).shifted(1);
        let is_lighter = terms.at_most(&weight, &Linear::of(terms, asked));
        cx.lemma(Rule::Order, vec![is_below], vec![is_lighter]);
    }
}

/// Says which of `cases` gives `tree`, unless their equations are all `known`.
fn state_cases(cx: &mut Context, tree: Term, cases: Option<Vec<Case>>, known: &FxHashSet<Term>) {
    let (cases, mut earlier) = (cases.unwrap_or_default(), Vec::new());
    let equations: Vec<Term> = cases.iter().map(|case| cx.terms.eq(tree, case.tree)).collect();
    if !equations.iter().all(|equation| known.contains(equation)) {
        for (case, equation) in cases.into_iter().zip(equations) {
            cx.lemma(Rule::Order, vec![case.condition], [&earlier[..], &[equation]].concat());
            earlier.push(case.condition);
        }
    }
}

/// Checks the weights of a least tree and of the successors that follow it. If one is wrong, the
/// lemma gives the right weight for all arguments with the same residue modulo the period.
fn check_weights(
    cx: &mut Context,
    graph: &ConstraintGraph,
    ranking: &mut Ranking,
    least: Node,
) -> Result<(), Stop> {
    let arg = cx.egraph.args(least)[0];
    let Some(value) = cx.number(arg).cloned() else { return Ok(()) };
    let (mut node, mut tree, mut premises) = (least, ranking.least(&value)?, Vec::new());
    for count in 1..=graph.classes.len() {
        let (class, Some(right)) = (graph.class(cx, node), tree) else { break };
        let weight = ranking.weight(&right);
        if weight != class.weight {
            let Some(weight_counts) = WeightCounts::new(&graph.order, count, cx.budget)? else {
                break;
            };
            let [asked, own] = [arg, node].map(|node| cx.term(node));
            let terms = &mut *cx.terms;
            let (asked, own) = (Linear::of(terms, asked), terms.weight(graph.id, own));
            let excess = asked.minus(&Linear::constant(value.clone()));
            let threshold = Rational::from(weight_counts.threshold as i64);
            if value >= threshold {
                premises.push(terms.at_most(&Linear::constant(threshold), &asked));
                premises.extend(terms.divides(&(weight_counts.period as i64).into(), &excess));
            } else {
                premises.extend(terms.exactly(&excess, &Linear::default()));
            }
            for bound in terms.exactly(&own.minus(&excess), &Linear::constant(weight)) {
                cx.lemma(Rule::Order, premises.clone(), vec![bound]);
            }
            break;
        }
        let Some(next) = class.successor else { break };
        let before = cx.egraph.args(next)[0];
        if before != node {
            premises.push(cx.equation(before, node));
        }
        (node, tree) = (next, ranking.next(&right)?);
    }
    Ok(())
}
