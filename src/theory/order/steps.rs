//! What successors and least trees are at every weight.
//!
//! These lemmas bring new successors and least trees with them, so they are given only after a
//! candidate has failed. A term is unfolded only where it meets a constructor term.

use super::counting::ground_values;
use super::{Case, Census, Class, Edge, Ladder, Unfolder};
use crate::base::Stop;
use crate::egraph::Node;
use crate::model::Ranking;
use crate::num::Rational;
use crate::term::{Linear, Op, Term};
use crate::theory::datatype::split_unless_deep;
use crate::theory::{Candidate, Lemma, LemmaKind};
use rustc_hash::FxHashSet;

pub(super) fn explain(
    candidate: &mut Candidate,
    ladder: &Ladder,
    rising: &[usize],
    ranking: &mut Ranking,
) -> Result<(), Stop> {
    let nodes_of = |op| candidate.egraph.nodes().filter(|&node| candidate.op(node) == op).collect();
    let [successors, leasts]: [Vec<Node>; 2] =
        [Op::Next(ladder.id), Op::Least(ladder.id)].map(nodes_of);
    if successors.is_empty() && leasts.is_empty() {
        return Ok(());
    }
    let known: FxHashSet<Term> =
        candidate.egraph.nodes().map(|node| candidate.term(node)).collect();
    // Lemmas about values deal with ground trees, and come to an end.
    let ground = ground_values(candidate, ladder, rising, ranking);
    let is_open = |class: &Class| class.is_built && ground[ladder.positions[&class.root]].is_none();
    let given = candidate.lemmas.len();
    for &node in &successors {
        let arg = candidate.egraph.args(node)[0];
        let [before, after] = [arg, node].map(|node| ladder.class(candidate, node));
        let [tree, next, built] = [arg, node, before.root].map(|node| candidate.term(node));
        if before.weight < after.weight && ladder.order.has_unbounded_weights() {
            let terms = &mut *candidate.terms;
            let heavier = terms.weight(ladder.id, tree).shifted(1);
            let least = terms.least_tree(ladder.id, &heavier);
            let (jumps, equation) =
                (terms.is_lighter(ladder.id, tree, next), terms.eq(next, least));
            if !known.contains(&equation) {
                candidate.state(vec![jumps], vec![equation]);
            }
        }
        check_gap(candidate, ladder, node);
        if is_open(before) {
            let cases = Unfolder::new(candidate.terms, ladder.id, candidate.budget)?.next(built)?;
            let next = candidate.terms.make(Op::Next(ladder.id), &[built]);
            state_cases(candidate, next, cases, &known);
        } else if !before.is_built && after.is_built && ladder.order.has_limits() {
            // There is no stepping back from the successor's tree.
            split_unless_deep(candidate, before.root);
        }
    }
    for &node in &leasts {
        check_weights(candidate, ladder, ranking, node)?;
        check_floor(candidate, ladder, node);
        if is_open(ladder.class(candidate, node)) {
            let least = candidate.term(node);
            let weight = candidate.terms.weight(ladder.id, least);
            let cases =
                Unfolder::new(candidate.terms, ladder.id, candidate.budget)?.least(&weight)?;
            state_cases(candidate, least, cases, &known);
        }
    }
    if candidate.lemmas[given..].iter().any(|lemma| lemma.kind == LemmaKind::Structure) {
        // They may well settle what the splits were for.
        candidate.lemmas.retain(|lemma| lemma.kind != LemmaKind::ConstructorSplit);
    }
    Ok(())
}

/// What is above a tree is not below its successor, and the other way round.
fn check_gap(candidate: &mut Candidate, ladder: &Ladder, next: Node) {
    let tree = candidate.egraph.args(next)[0];
    for &atom in &ladder.atoms {
        let [lower, upper] = candidate.egraph.sides(atom);
        let is_same = |a, b| candidate.egraph.root(a) == candidate.egraph.root(b);
        let (shared, [a, b]) = match candidate.is_true(atom) {
            true if is_same(lower, tree) => ([lower, tree], [next, upper]),
            true if is_same(upper, next) => ([upper, next], [lower, tree]),
            _ => continue,
        };
        if !is_same(a, b) && !ladder.is_below(candidate, a, b) {
            let mut lemma = Lemma::new(LemmaKind::Structure);
            candidate.assume_equal(&mut lemma, shared[0], shared[1]);
            lemma.premises.push(candidate.term(atom));
            lemma.conclusions.push(ladder.below(candidate, a, b));
            candidate.conclude_equal(lemma, a, b);
        }
    }
}

/// What is below a least tree is lighter than that was asked to be.
fn check_floor(candidate: &mut Candidate, ladder: &Ladder, least: Node) {
    let (arg, class) = (candidate.egraph.args(least)[0], ladder.class(candidate, least));
    let is_tie =
        |edge: &&Edge| edge.atom.is_some() && ladder.classes[edge.lower].weight == class.weight;
    for edge in class.below.iter().filter(is_tie) {
        let (is_below, terms) =
            (ladder.below(candidate, edge.sides[0], least), &mut *candidate.terms);
        let [lower, asked] = [edge.sides[0], arg].map(|node| candidate.egraph.term(node));
        let weight = terms.weight(ladder.id, lower).shifted(1);
        let is_lighter = terms.at_most(&weight, &Linear::of(terms, asked));
        candidate.state(vec![is_below], vec![is_lighter]);
    }
}

/// Says which of `cases` gives `tree`, unless their equations are all `known`.
fn state_cases(
    candidate: &mut Candidate,
    tree: Term,
    cases: Option<Vec<Case>>,
    known: &FxHashSet<Term>,
) {
    let (cases, mut earlier) = (cases.unwrap_or_default(), Vec::new());
    let equations: Vec<Term> =
        cases.iter().map(|case| candidate.terms.eq(tree, case.tree)).collect();
    if !equations.iter().all(|equation| known.contains(equation)) {
        for (case, equation) in cases.into_iter().zip(equations) {
            candidate.state(vec![case.condition], [&earlier[..], &[equation]].concat());
            earlier.push(case.condition);
        }
    }
}

/// Checks the weights of a least tree and of the successors that follow it. One that is wrong is put
/// right for all weights of that residue.
fn check_weights(
    candidate: &mut Candidate,
    ladder: &Ladder,
    ranking: &mut Ranking,
    least: Node,
) -> Result<(), Stop> {
    let arg = candidate.egraph.args(least)[0];
    let Some(value) = candidate.number(arg).cloned() else { return Ok(()) };
    let (mut node, mut tree, mut premises) = (least, ranking.least(&value)?, Vec::new());
    for count in 1..=ladder.classes.len() {
        let (class, Some(right)) = (ladder.class(candidate, node), tree) else { break };
        let weight = ranking.weight(&right);
        if weight != class.weight {
            let Some(census) = Census::new(&ladder.order, count, candidate.budget)? else { break };
            let [asked, own] = [arg, node].map(|node| candidate.term(node));
            let terms = &mut *candidate.terms;
            let (asked, own) = (Linear::of(terms, asked), terms.weight(ladder.id, own));
            let excess = asked.minus(&Linear::constant(value.clone()));
            let threshold = Rational::from(census.threshold as i64);
            if value >= threshold {
                premises.push(terms.at_most(&Linear::constant(threshold), &asked));
                premises.extend(terms.divides(&(census.period as i64).into(), &excess));
            } else {
                premises.extend(terms.exactly(&excess, &Linear::default()));
            }
            for bound in terms.exactly(&own.minus(&excess), &Linear::constant(weight)) {
                candidate.state(premises.clone(), vec![bound]);
            }
            break;
        }
        let Some(next) = class.follower else { break };
        let before = candidate.egraph.args(next)[0];
        premises.extend((before != node).then(|| candidate.equation(before, node)));
        (node, tree) = (next, ranking.next(&right)?);
    }
    Ok(())
}
