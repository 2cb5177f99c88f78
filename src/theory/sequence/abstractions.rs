//! The operators that no finite formula reduces: conversion to a number, replacing all matches, maps,
//! folds, and regular expressions over unknown strings. The search treats each as a free function. Where
//! the model then has a wrong result, a lemma unfolds the operator as far as that model needs.

use super::active::ActiveTerms;
use super::axioms::{integer, skolem};
use super::reductions::{containing, first_replacement, matched_language, significant};
use crate::base::{Budget, Stop};
use crate::kernel::{Context, ModelBuilder, Status};
use crate::model::Value;
use crate::num::{Integer, Rational};
use crate::proof::Rule;
use crate::regex::{Regex, UNBOUNDED};
use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};

/// A number of up to this many digits fits into a machine word.
const CHEAP_DIGITS: u32 = 18;

pub(super) fn is_abstracted(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::StrInRe => !terms.is_fixed_regex(terms.args(term)[1]),
        Op::StrToInt | Op::SeqReplaceAll | Op::ReEquivalent => true,
        Op::StrReplaceRe | Op::StrReplaceReAll => true,
        op => op.takes_function(),
    }
}

/// A term whose value in the search is not what its operator gives.
struct Mismatch {
    term: Term,
    /// Empty for a map or a fold, whose arguments the search does not see.
    args: Vec<Value>,
    assigned: Value,
    actual: Value,
}

pub(super) fn check(
    cx: &mut Context,
    builder: &mut ModelBuilder,
    active: &mut ActiveTerms,
) -> Result<Status, Stop> {
    let (mark, mut mismatches) = (builder.model.mark(), Vec::new());
    for &term in &active.operations {
        if is_abstracted(cx.terms, term) && cx.assignment.is_internalized(term) {
            mismatches.extend(compare(cx, builder, term)?);
        }
    }
    // The right results may suit the formulas as well as the wrong ones.
    if !mismatches.is_empty() && !active.is_total && cx.is_solved_by(&mut builder.model)? {
        return Ok(Status::Solved);
    }
    // Long numbers are costly to refine, and may no longer matter once the short ones are right.
    let cost = |own: &Mismatch| match cx.terms.op(own.term) {
        Op::StrToInt => significant_digits(&own.actual).max(CHEAP_DIGITS),
        _ => CHEAP_DIGITS,
    };
    let least = mismatches.iter().map(cost).min();
    mismatches.retain(|own| Some(cost(own)) == least);
    for mismatch in &mismatches {
        for formula in refinements(cx, builder, mismatch)? {
            if let Some(formula) = active.define(cx, mismatch.term, formula)? {
                cx.lemma(Rule::Sequence, Vec::new(), vec![formula]);
            }
        }
        cx.declare_incomplete();
    }
    builder.model.forget_since(mark);
    Ok(cx.status())
}

fn assigned(cx: &mut Context, builder: &mut ModelBuilder, term: Term) -> Result<Value, Stop> {
    Ok(match cx.root_of(term) {
        _ if cx.terms.is_regex(term) => cx.value(&mut builder.model, term)?,
        Some(root) => builder.value(cx, root),
        None if cx.terms.sort(term) == Sort::BOOL => {
            Value::Bool(cx.assignment.truth(cx.terms, term))
        }
        None => cx.assignment.scalar(cx.terms, term).unwrap_or(Value::Unknown),
    })
}

fn compare(
    cx: &mut Context,
    builder: &mut ModelBuilder,
    term: Term,
) -> Result<Option<Mismatch>, Stop> {
    let mut args = Vec::new();
    let actual = if cx.terms.op(term).takes_function() {
        cx.value(&mut builder.model, term)?
    } else {
        for arg in cx.terms.copy_args(term) {
            args.push(assigned(cx, builder, arg)?);
        }
        builder.model.structural(cx.terms, term, &args, cx.budget)?.unwrap_or(Value::Unknown)
    };
    let assigned = assigned(cx, builder, term)?;
    Ok((assigned != actual).then_some(Mismatch { term, args, assigned, actual }))
}

/// Valid formulas that rule out the mismatch, or at least lead towards that.
fn refinements(
    cx: &mut Context,
    builder: &mut ModelBuilder,
    mismatch: &Mismatch,
) -> Result<Vec<Term>, Stop> {
    let (term, heap) = (mismatch.term, &mut builder.model.heap);
    Ok(match cx.terms.op(term) {
        Op::StrToInt => {
            let [a, b] = [&mismatch.assigned, &mismatch.actual].map(significant_digits);
            cx.budget.spend_on_product((a.max(b) / CHEAP_DIGITS) as usize)?;
            match a == b {
                true => vec![digits(cx.terms, term, a.max(1), cx.budget)?],
                false => [a.min(b) + 1, a.max(b)].map(|n| magnitude(cx.terms, term, n)).into(),
            }
        }
        Op::SeqReplaceAll => vec![first_replacement(cx.terms, term)],
        op @ (Op::StrReplaceRe | Op::StrReplaceReAll) => {
            let text = heap.text(&mismatch.args[0]);
            let mut regex = heap.language(&mismatch.args[1]).unwrap_or(Regex::NONE);
            if op == Op::StrReplaceReAll {
                regex = heap.regexes().minus(regex, Regex::EPSILON);
            }
            let found = heap.regexes().find(regex, &text, cx.budget)?;
            first_match(cx.terms, term, found.map_or(0, |found| found.start)).into()
        }
        Op::StrInRe => Vec::from_iter(unfold_membership(cx, builder, mismatch)?),
        Op::SeqMap | Op::SeqMapFrom => {
            let [own, right] = [&mismatch.assigned, &mismatch.actual].map(|word| heap.items(word));
            let wrong = (0..own.len()).filter(|&at| right.get(at) != Some(&own[at]));
            let mut positions: Vec<Linear> = wrong.map(|at| Linear::constant(at as i64)).collect();
            // An instance at a read holds wherever that read is.
            for node in cx.egraph.nodes().filter(|&node| cx.op(node) == Op::SeqNth) {
                let [word, index] = cx.egraph.sides(node);
                if cx.root_of(term) == Some(cx.egraph.root(word)) {
                    positions.push(Linear::of(cx.terms, cx.term(index)));
                }
            }
            positions.iter().map(|at| mapped_item(cx.terms, term, at)).collect()
        }
        Op::SeqFold | Op::SeqFoldFrom => vec![first_fold(cx.terms, term)],
        _ => Vec::new(),
    })
}

fn significant_digits(value: &Value) -> u32 {
    match value {
        Value::Number(number) if number.is_positive() => {
            number.numerator().to_string().len() as u32
        }
        _ => 0,
    }
}

fn power_of_ten(exponent: u32) -> Rational {
    let numeral = format!("1{}", "0".repeat(exponent as usize));
    Integer::from_digits(&numeral).unwrap_or(Integer::ONE).into()
}

/// When the number of a string has at least `count` digits.
fn magnitude(terms: &mut Terms, term: Term, count: u32) -> Term {
    let ([text], least) = (terms.unpack(term), terms.number(power_of_ten(count - 1), Sort::INT));
    let numerals =
        build!(terms, (ReConcat (ReStar (ReOf {terms.ascii("0")})) {significant(terms, count)}));
    build!(terms, (Eq (Le least term) (StrInRe text numerals)))
}

/// If the number of a string has `count` digits, those are its last characters.
fn digits(terms: &mut Terms, term: Term, count: u32, budget: &Budget) -> Result<Term, Stop> {
    let ([text], own) = (terms.unpack(term), Linear::of(terms, term));
    let (length, zero) = (terms.length(&[text]), Linear::default());
    let (mut summands, mut power) = (Vec::new(), Rational::ONE);
    let mut facts = vec![terms.at_most(&Linear::constant(i64::from(count)), &length)];
    for place in 0..count {
        let code = terms.nth(text, &length.shifted(-1 - i64::from(place)));
        let digit = Linear::of(terms, code).shifted(-i64::from(b'0'));
        facts.extend([terms.at_most(&zero, &digit), terms.at_most(&digit, &Linear::constant(9))]);
        budget.spend(40 + power.words())?;
        summands.push((digit.to_term(terms, Sort::INT), power.clone()));
        power *= &10.into();
    }
    facts.extend(terms.exactly(&own, &Linear::sum(terms, summands)));
    let [least, end] = [count - 1, count].map(|power| Linear::constant(power_of_ten(power)));
    let is_within = [terms.at_most(&least, &own), terms.at_most(&own, &end.shifted(-1))];
    Ok(build!(terms, (Or (Not {terms.all(&is_within)}) {terms.all(&facts)})))
}

/// A replacement of its first match, and that this is no later than one at `earlier`.
fn first_match(terms: &mut Terms, term: Term, earlier: usize) -> [Term; 2] {
    let [text, regex, replacement] = terms.unpack(term);
    let (pattern, zero) = (matched_language(terms, term), Linear::default());
    let [start, end] = [0, 1].map(|side| skolem(terms, Skolem::Match(side), &[text, pattern]));
    let (all, any) = (terms.make_regex(Op::ReAll), terms.make_regex(Op::ReAllChar));
    let (before, part) =
        (terms.slice(text, &zero, &start), terms.slice(text, &start, &end.minus(&start)));
    let mut rest = terms.suffix(text, &end);
    if terms.op(term) == Op::StrReplaceReAll {
        rest = build!(terms, (StrReplaceReAll rest regex replacement));
    }
    let anywhere = containing(terms, pattern);
    let mut facts = Vec::from(terms.fits(text, &start, &end.minus(&start)));
    facts.extend([
        terms.at_most(&start, &end),
        build!(terms, (StrInRe part (ReDiff pattern (ReConcat pattern any all)))),
        build!(terms, (Or {terms.at_most(&start, &zero)} (Not (StrInRe before anywhere)))),
        build!(terms, (Eq term (SeqConcat before replacement rest))),
    ]);
    let earlier = Linear::constant(earlier as i64);
    let starts_there =
        build!(terms, (StrInRe {terms.suffix(text, &earlier)} (ReConcat pattern all)));
    [
        build!(terms, (Or (Not (StrInRe text anywhere)) {terms.all(&facts)})),
        build!(terms, (Or (Not starts_there) {terms.at_most(&start, &earlier)})),
    ]
}

/// A regular expression as `head·tail`, or else the empty word if it `is_optional`.
struct Unfolding {
    head: Term,
    tail: Term,
    is_optional: bool,
}

impl Unfolding {
    fn of(terms: &mut Terms, regex: Term) -> Option<Self> {
        let args = terms.copy_args(regex);
        let (least, most) = match terms.op(regex) {
            Op::ReConcat => {
                let nothing = build!(terms, (ReOf {terms.text(&[])}));
                let tail = terms.apply(Op::ReConcat, &args[1..]).unwrap_or(nothing);
                return Some(Self { head: args[0], tail, is_optional: false });
            }
            Op::ReStar => (0, UNBOUNDED),
            Op::RePlus => (1, UNBOUNDED),
            Op::ReLoop(least, most) => (least, most),
            _ => return None,
        };
        let tail = match most {
            _ if most == 0 || least > most => terms.make_regex(Op::ReNone),
            UNBOUNDED => terms.make(Op::ReLoop(least.saturating_sub(1), most), &args),
            _ => terms.make(Op::ReLoop(least.saturating_sub(1), most - 1), &args),
        };
        Some(Self { head: args[0], tail, is_optional: least == 0 })
    }

    /// That `text` matches, with its first `cut` characters in the head.
    fn matches(&self, terms: &mut Terms, text: Term, cut: &Linear) -> Term {
        let (zero, is_optional) = (Linear::default(), Term::boolean(self.is_optional));
        let mut facts = Vec::from(terms.fits(text, cut, &zero));
        facts.extend([
            // A repetition has to make progress.
            terms.at_most(&Linear::constant(i64::from(self.is_optional)), cut),
            build!(terms, (StrInRe {terms.slice(text, &zero, cut)} {self.head})),
            build!(terms, (StrInRe {terms.suffix(text, cut)} {self.tail})),
        ]);
        build!(terms, (Or (And is_optional (Eq text {terms.text(&[])})) {terms.all(&facts)}))
    }
}

fn unfold_membership(
    cx: &mut Context,
    builder: &mut ModelBuilder,
    mismatch: &Mismatch,
) -> Result<Option<Term>, Stop> {
    let (atom, terms) = (mismatch.term, &mut *cx.terms);
    let [text, regex] = terms.unpack(atom);
    let Some(unfolding) = Unfolding::of(terms, regex) else { return Ok(None) };
    if mismatch.assigned == Value::Bool(true) {
        let cut = skolem(terms, Skolem::Cut, &[text, regex]);
        return Ok(Some(build!(terms, (Or (Not atom) {unfolding.matches(terms, text, &cut)}))));
    }
    let value = builder.model.heap.text(&mismatch.args[0]);
    let literal = terms.text(&value);
    for cut in (0..=value.len()).map(|cut| Linear::constant(cut as i64)) {
        let case = unfolding.matches(cx.terms, literal, &cut);
        if cx.holds(&mut builder.model, &[case])? {
            let terms = &mut *cx.terms;
            return Ok(Some(build!(terms, (Or atom (Not {unfolding.matches(terms, text, &cut)})))));
        }
    }
    Ok(None)
}

fn mapped_item(terms: &mut Terms, term: Term, at: &Linear) -> Term {
    let source = terms.args(term)[terms.args(term).len() - 1];
    let (is_inside, item) = (terms.fits(source, at, &Linear::constant(1)), terms.nth(source, at));
    let image = terms.applied_to_item(term, at, None, item);
    build!(terms, (Or (Not {terms.all(&is_inside)}) (Eq {terms.nth(term, at)} image)))
}

/// A fold is that of the rest, from the result for the first item.
fn first_fold(terms: &mut Terms, term: Term) -> Term {
    let (mut args, zero) = (terms.copy_args(term), Linear::default());
    let last = args.len() - 1;
    let (initial, source) = (args[last - 1], args[last]);
    let item = terms.nth(source, &zero);
    args[last - 1] = terms.applied_to_item(term, &zero, Some(initial), item);
    args[last] = terms.suffix(source, &Linear::constant(1));
    if terms.op(term) == Op::SeqFoldFrom {
        args[1] = build!(terms, (Add {args[1]} {integer(terms, 1)}));
    }
    let (rest, length) = (terms.make(terms.op(term), &args), terms.length(&[source]));
    build!(terms, (Or {terms.at_most(&length, &zero)} (Eq term rest)))
}
