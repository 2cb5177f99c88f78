//! The *facts* of an assignment, which the symbolic procedures start from, and how a conflict among them
//! becomes a lemma.
//!
//! A fact is an e-node. A concatenation, a unit, a slice, a read or a replacement says how the classes
//! that it mentions are made of each other. An atom confines a string to a regular language: it is a
//! membership, a containment of a literal, or a disequality with one.

use super::active::ActiveTerms;
use super::lengths::Lengths;
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::regex::Char;
use crate::term::{Linear, Op};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// The literal that `word` is equal to. It is the root of the class, since it is rigid.
pub(super) fn literal<'a>(cx: &'a Context, word: Node) -> Option<&'a [Char]> {
    cx.terms.as_text(cx.term(cx.egraph.root(word)))
}

pub(super) fn is_atom(cx: &Context, fact: Node) -> bool {
    matches!(cx.op(fact), Op::StrInRe | Op::SeqContains | Op::Eq)
}

/// The sequences that a fact is about.
pub(super) fn words(cx: &Context, fact: Node) -> SmallVec<[Node; 4]> {
    let args = cx.egraph.args(fact);
    match cx.op(fact) {
        Op::SeqNth => args[..1].into(),
        Op::SeqUnit => [fact][..].into(),
        _ => {
            let all = std::iter::once(fact).chain(args.iter().copied());
            all.filter(|&node| cx.terms.is_sequence(cx.term(node))).collect()
        }
    }
}

/// Of one component, whose sequences all have one sort.
pub(super) fn are_about_strings(cx: &Context, facts: &[Node]) -> bool {
    cx.terms.is_string(cx.term(words(cx, facts[0])[0]))
}

fn is_fact(cx: &Context, lengths: &Lengths, active: &ActiveTerms, node: Node) -> bool {
    let (term, args) = (cx.term(node), cx.egraph.args(node));
    match cx.op(node) {
        _ if !active.contains(term) => false,
        Op::SeqConcat | Op::SeqUnit => true,
        Op::SeqExtract | Op::SeqNth => lengths.offset(cx, node).is_some(),
        Op::SeqReplace | Op::SeqReplaceAll => cx.terms.is_string(term),
        Op::StrInRe | Op::StrReplaceRe | Op::StrReplaceReAll => {
            cx.terms.is_fixed_regex(cx.term(args[1]))
        }
        Op::SeqContains => literal(cx, args[1]).is_some(),
        Op::Eq => !cx.is_true(node) && args.iter().any(|&side| literal(cx, side).is_some()),
        _ => false,
    }
}

/// The facts, in groups that share no class but those of literals.
pub(super) fn components(cx: &Context, lengths: &Lengths, active: &ActiveTerms) -> Vec<Vec<Node>> {
    let unknowns = |fact| {
        let unknown = words(cx, fact).into_iter().filter(|&word| literal(cx, word).is_none());
        unknown.map(|word| lengths.position(cx, word))
    };
    let mut facts: Vec<Node> =
        cx.egraph.nodes().filter(|&node| is_fact(cx, lengths, active, node)).collect();
    let mut mentions = vec![0; lengths.classes.len()];
    facts.iter().flat_map(|&fact| unknowns(fact)).for_each(|class| mentions[class] += 1);
    // A slice that nothing else is about says nothing, but would have to be aligned with the others.
    facts.reverse();
    facts.retain(|&fact| {
        let is_idle = cx.op(fact) == Op::SeqExtract && mentions[lengths.position(cx, fact)] == 1;
        if is_idle {
            unknowns(fact).for_each(|class| mentions[class] -= 1);
        }
        !is_idle
    });
    facts.reverse();

    let mut leaders: Vec<usize> = (0..lengths.classes.len()).collect();
    let find = |leaders: &mut [usize], mut class: usize| {
        while leaders[class] != class {
            leaders[class] = leaders[leaders[class]];
            class = leaders[class];
        }
        class
    };
    for &fact in &facts {
        for (a, b) in unknowns(fact).zip(unknowns(fact).skip(1)) {
            let [a, b] = [a, b].map(|class| find(&mut leaders, class));
            leaders[a.max(b)] = a.min(b);
        }
    }
    let (mut groups, mut ground) = (BTreeMap::<usize, Vec<Node>>::new(), Vec::new());
    for fact in facts {
        match unknowns(fact).next() {
            Some(class) => groups.entry(find(&mut leaders, class)).or_default().push(fact),
            None => ground.push(vec![fact]),
        }
    }
    groups.into_values().chain(ground).collect()
}

/// By root: the node that stands for its class in a lemma about `facts`.
pub(super) fn representatives(cx: &Context, facts: &[Node]) -> FxHashMap<Node, Node> {
    let mut found = FxHashMap::default();
    for word in facts.iter().flat_map(|&fact| words(cx, fact)) {
        let root = cx.egraph.root(word);
        found.entry(root).or_insert(if literal(cx, word).is_some() { root } else { word });
    }
    found
}

/// A lemma whose premises are that `facts` hold of the representatives.
pub(super) fn assume(cx: &mut Context, facts: &[Node]) -> Lemma {
    let (mut lemma, representatives) = (Lemma::new(Rule::Sequence), representatives(cx, facts));
    for &fact in facts {
        for word in words(cx, fact) {
            let representative = representatives[&cx.egraph.root(word)];
            cx.egraph.explain_equal(word, representative, &mut lemma.because);
        }
        let (term, op) = (cx.term(fact), cx.op(fact));
        if is_atom(cx, fact) {
            lemma.premises.push(if cx.is_true(fact) { term } else { cx.terms.not(term) });
        } else if matches!(op, Op::SeqExtract | Op::SeqNth) {
            let (terms, one) = (&mut *cx.terms, Linear::constant(1));
            let [whole, start] = [0, 1].map(|position| terms.args(term)[position]);
            let length = if op == Op::SeqNth { one } else { terms.length(&[term]) };
            lemma.premises.extend(terms.fits(whole, &Linear::of(terms, start), &length));
        }
    }
    lemma
}

/// If `conflicts` finds that `facts` do: a small part of them that it finds to in about the same time.
pub(super) fn core(
    cx: &mut Context,
    facts: &[Node],
    mut conflicts: impl FnMut(&mut Context, &[Node]) -> Result<bool, Stop>,
) -> Result<Option<Vec<Node>>, Stop> {
    let (budget, start) = (cx.budget, cx.budget.work());
    if !conflicts(cx, facts)? {
        return Ok(None);
    }
    let allowance = 2 * (budget.work() - start);
    minimize(facts, |part| Ok(budget.within(allowance, || conflicts(cx, part))? == Some(true)))
        .map(Some)
}

/// A part of the conflicting `facts` that still conflicts. Ever shorter runs of them are left out
/// (Zeller and Hildebrandt's delta debugging, 2002).
pub(super) fn minimize(
    facts: &[Node],
    mut conflicts: impl FnMut(&[Node]) -> Result<bool, Stop>,
) -> Result<Vec<Node>, Stop> {
    let (mut core, mut run) = (facts.to_vec(), facts.len());
    while run > 1 {
        run = run.min(core.len()).div_ceil(2);
        let mut end = core.len();
        while end > 0 {
            let start = end.saturating_sub(run);
            let rest = [&core[..start], &core[end..]].concat();
            if !rest.is_empty() && conflicts(&rest)? {
                core = rest;
            }
            end = start;
        }
    }
    Ok(core)
}
