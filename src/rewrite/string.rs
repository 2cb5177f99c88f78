//! Rewrite rules for strings and regular expressions.
//!
//! A membership in a regular expression over literals is left whole for the derivatives. Where the
//! expression mentions other strings, the rules take apart as much of it as needs no guess.

use crate::base::{Budget, Stop};
use crate::model::{Definitions, Model};
use crate::regex::UNBOUNDED;
use crate::term::{Linear, Op, Sort, Term, Terms};

/// Shared concatenations could have exponentially many parts.
const MAX_PARTS: usize = 1000;
/// More languages than this are not compared in pairs, but only in the check of the model.
const MAX_COMPARED: usize = 100;

rules! {
    Op::StrLt => lower [less_as_not_at_least],
    Op::StrIsDigit => lower [digit_as_range],
    Op::StrToCode => lower [code_as_item],
    Op::StrLe => simplify [trivially_ordered],
    Op::StrInRe => lower [membership_by_operands, membership_by_ends] simplify [trivial_membership],
    Op::Eq => lower [equal_languages],
    Op::Distinct => lower [distinct_languages],
}

/// The value of an operator on literal strings, numbers and regular expressions.
#[inline]
pub(super) fn evaluate(
    terms: &mut Terms,
    term: Term,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let (op, args) = (terms.op(term), terms.args(term));
    let is_literal = |&arg: &Term| {
        terms.as_text(arg).is_some() || terms.as_number(arg).is_some() || terms.is_fixed_regex(arg)
    };
    // Rules do the same for the first two at less cost. The next is open out of range, and a unit has no
    // other form.
    if !op.is_about_sequences()
        || matches!(op, Op::SeqConcat | Op::SeqLen | Op::SeqNth | Op::SeqUnit)
        || op.builds_regex()
        || !args.iter().all(is_literal)
    {
        return Ok(None);
    }
    Model::default().value_as_term(terms, &Definitions::default(), term, budget)
}

fn less_as_not_at_least(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(build!(terms, (Not (StrLe b a))))
}

fn digit_as_range(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text] = terms.unpack(term);
    Some(build!(terms, (StrInRe text {terms.char_range(b'0', b'9')})))
}

fn code_as_item(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text] = terms.unpack(term);
    let [none, zero, one] = [-1, 0, 1].map(|number| terms.number(number.into(), Sort::INT));
    Some(build!(terms, (Ite (Eq (SeqLen text) one) (SeqNth text zero) none)))
}

/// A prefix comes first.
fn trivially_ordered(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    if terms.pieces(b).starts_with(&terms.pieces(a)) {
        return Some(Term::TRUE);
    }
    terms.pieces(b).is_empty().then(|| terms.eq(a, b))
}

fn trivial_membership(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, regex] = terms.unpack(term);
    match terms.op(regex) {
        Op::ReNone => Some(Term::FALSE),
        Op::ReAll => Some(Term::TRUE),
        Op::ReOf | Op::ReConcat => word_between_anything(terms, text, regex),
        _ => None,
    }
}

/// If `regex` is one word, perhaps with anything before or after it, the search needs no automaton.
fn word_between_anything(terms: &mut Terms, text: Term, regex: Term) -> Option<Term> {
    let (mut open, mut words, mut is_open) = (vec![regex], Vec::new(), [false; 2]);
    for _ in 0..MAX_PARTS {
        let Some(part) = open.pop() else { break };
        let is_all = match terms.op(part) {
            Op::ReStar | Op::ReLoop(0, UNBOUNDED) => terms.op(terms.args(part)[0]) == Op::ReAllChar,
            op => op == Op::ReAll,
        };
        match terms.op(part) {
            _ if is_all => is_open[usize::from(!words.is_empty())] = true,
            Op::ReConcat => open.extend(terms.args(part).iter().rev()),
            Op::ReOf if !is_open[1] => words.push(terms.args(part)[0]),
            _ => return None,
        }
    }
    let word = open.is_empty().then(|| terms.join(&words, terms.sort(text)))?;
    Some(match is_open {
        [false, false] => terms.eq(text, word),
        [false, true] => build!(terms, (SeqPrefix word text)),
        [true, false] => build!(terms, (SeqSuffix word text)),
        [true, true] => build!(terms, (SeqContains text word)),
    })
}

fn membership_by_operands(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, regex] = terms.unpack(term);
    let (op, args) = (terms.op(regex), terms.copy_args(regex));
    if terms.is_fixed_regex(regex) {
        return None;
    }
    let mut within = |at: usize| build!(terms, (StrInRe text {args[at]}));
    let cases: Vec<Term> = match op {
        Op::ReUnion | Op::ReInter | Op::ReDiff | Op::ReComp | Op::ReOpt => {
            (0..args.len()).map(within).collect()
        }
        Op::Ite => vec![args[0], within(1), within(2)],
        _ => Vec::new(),
    };
    Some(match op {
        Op::ReOf => terms.eq(text, args[0]),
        Op::ReUnion => terms.any(&cases),
        Op::ReInter => terms.all(&cases),
        Op::ReDiff => build!(terms, (And {cases[0]} (Not {cases[1]}))),
        Op::ReComp => terms.not(cases[0]),
        Op::ReOpt => build!(terms, (Or {cases[0]} (Eq text {terms.text(&[])}))),
        Op::Ite => terms.make(op, &cases),
        Op::ReRange => {
            let [low, own, high] =
                [args[0], text, args[1]].map(|word| build!(terms, (StrToCode word)));
            build!(terms, (And (Le {terms.number(0.into(), Sort::INT)} low) (Le low own) (Le own high)))
        }
        _ => return None,
    })
}

/// Takes a word off either end of a concatenation.
fn membership_by_ends(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, regex] = terms.unpack(term);
    if terms.is_fixed_regex(regex) || terms.op(regex) != Op::ReConcat {
        return None;
    }
    let (parts, zero) = (terms.copy_args(regex), Linear::default());
    let last = parts.len() - 1;
    let (end, rest, others) = if let Some([word]) = terms.matches(Op::ReOf, parts[0]) {
        let length = terms.length(&[word]);
        (build!(terms, (SeqPrefix word text)), terms.suffix(text, &length), &parts[1..])
    } else {
        let [word] = terms.matches(Op::ReOf, parts[last])?;
        let length = terms.length(&[text]).minus(&terms.length(&[word]));
        (build!(terms, (SeqSuffix word text)), terms.slice(text, &zero, &length), &parts[..last])
    };
    let others = terms.apply(Op::ReConcat, others).ok()?;
    Some(build!(terms, (And end (StrInRe rest others))))
}

/// The e-graph would take two expressions for different languages just because their classes differ.
fn equal_languages(terms: &mut Terms, term: Term) -> Option<Term> {
    let sides: [Term; 2] = terms.unpack(term);
    terms.is_regex(sides[0]).then(|| terms.make(Op::ReEquivalent, &sides))
}

fn distinct_languages(terms: &mut Terms, term: Term) -> Option<Term> {
    let args = Some(terms.copy_args(term))
        .filter(|args| terms.is_regex(args[0]) && args.len() <= MAX_COMPARED)?;
    let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let pairs: Vec<Term> =
        pairs.map(|(i, j)| build!(terms, (Not (Eq {args[i]} {args[j]})))).collect();
    Some(terms.all(&pairs))
}
