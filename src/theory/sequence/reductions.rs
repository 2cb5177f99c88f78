//! Reductions: formulas that define an operator through concatenations, slices, reads, containment and
//! memberships. Each is added only when its term is active (Reynolds et al., "Scaling up DPLL(T) string
//! solvers using context-dependent simplification", CAV 2017).
//!
//! For example, `replace(s, p, r)` is `s` unless that contains `p`, and otherwise `r` between the slices
//! before and after `indexof(s, p, 0)`. The [`super::abstractions`] get only a part of their meaning here.

use super::axioms::{integer, occurrence, skolem};
use crate::regex::UNBOUNDED;
use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};

/// A valid formula about `term`, not yet rewritten, if its operator needs one.
pub(super) fn reduction(terms: &mut Terms, term: Term) -> Option<Term> {
    Some(match terms.op(term) {
        Op::SeqIndexOf => first_index(terms, term),
        Op::SeqReplace => first_replacement(terms, term),
        Op::SeqReplaceAll => replacement_count(terms, term),
        Op::StrReplaceRe | Op::StrReplaceReAll => {
            let (text, pattern) = (terms.args(term)[0], matched_language(terms, term));
            build!(terms, (Or (StrInRe text {containing(terms, pattern)}) (Eq term text)))
        }
        Op::SeqFold | Op::SeqFoldFrom => {
            let &[.., initial, source] = terms.args(term) else { return None };
            let length = terms.length(&[source]);
            build!(terms, (Or {terms.at_most(&Linear::constant(1), &length)} (Eq term initial)))
        }
        Op::StrLe => order(terms, term),
        Op::StrToInt => {
            let ([text], zero) = (terms.unpack(term), integer(terms, 0));
            build!(terms, (Eq (Le zero term) (StrInRe text (RePlus {terms.char_range(b'0', b'9')}))))
        }
        Op::StrFromInt => {
            let ([number], zero) = (terms.unpack(term), integer(terms, 0));
            let numeral =
                build!(terms, (ReUnion (ReOf {terms.ascii("0")}) {significant(terms, 1)}));
            let spelled = build!(terms, (And (Eq (StrToInt term) number) (StrInRe term numeral)));
            build!(terms, (Ite (Le zero number) spelled (Eq term {terms.text(&[])})))
        }
        _ => return None,
    })
}

/// The numerals without leading zeros that have at least this many digits.
pub(super) fn significant(terms: &mut Terms, digits: u32) -> Term {
    let [first, other] = [b'1', b'0'].map(|low| terms.char_range(low, b'9'));
    build!(terms, (ReConcat first (ReLoop[digits - 1, UNBOUNDED] other)))
}

pub(super) fn containing(terms: &mut Terms, regex: Term) -> Term {
    let all = terms.make_regex(Op::ReAll);
    build!(terms, (ReConcat all regex all))
}

/// What a `str.replace_re` or `str.replace_re_all` looks for. The latter passes over empty matches.
pub(super) fn matched_language(terms: &mut Terms, term: Term) -> Term {
    let regex = terms.args(term)[1];
    match terms.op(term) {
        Op::StrReplaceRe => regex,
        _ => build!(terms, (ReDiff regex (ReOf {terms.text(&[])}))),
    }
}

/// This makes the offset of a pattern in a text that of its first occurrence.
fn first_index(terms: &mut Terms, term: Term) -> Term {
    let [whole, pattern, start] = terms.unpack(term);
    let (zero, start) = (Linear::default(), Linear::of(terms, start));
    let (text, length) = (terms.suffix(whole, &start), terms.length(&[pattern]));
    let (offset, occurs) = occurrence(terms, text, pattern);
    let before = terms.slice(text, &zero, &offset.plus(&length, &1.into()).shifted(-1));
    let is_first =
        build!(terms, (Or {terms.at_most(&offset, &zero)} (Not (SeqContains before pattern))));
    let index = offset.plus(&start, &1.into()).to_term(terms, Sort::INT);
    let [low, high] = terms.fits(whole, &start, &zero);
    build!(terms, (Ite (And low high (SeqContains text pattern))
        (And occurs is_first (Eq term index))
        (Eq term {integer(terms, -1)})))
}

/// What `term` is with the first occurrence of its pattern replaced. If it replaces all, it goes on
/// in the rest.
pub(super) fn first_replacement(terms: &mut Terms, term: Term) -> Term {
    let [text, pattern, replacement] = terms.unpack(term);
    let index = build!(terms, (SeqIndexOf text pattern {integer(terms, 0)}));
    let (zero, index, length) =
        (Linear::default(), Linear::of(terms, index), terms.length(&[pattern]));
    let mut is_found = build!(terms, (SeqContains text pattern));
    let mut rest = terms.suffix(text, &index.plus(&length, &1.into()));
    if terms.op(term) == Op::SeqReplaceAll {
        is_found = build!(terms, (And is_found (Not {terms.at_most(&length, &zero)})));
        rest = build!(terms, (SeqReplaceAll rest pattern replacement));
    }
    let replaced = build!(terms, (SeqConcat {terms.slice(text, &zero, &index)} replacement rest));
    build!(terms, (Ite is_found (Eq term replaced) (Eq term text)))
}

/// What each replacement does to the length, as far as that is linear.
fn replacement_count(terms: &mut Terms, term: Term) -> Term {
    let [text, pattern, replacement] = terms.unpack(term);
    let [own, old, removed, added] =
        [term, text, pattern, replacement].map(|word| terms.length(&[word]));
    let mut facts = vec![build!(terms, (SeqContains term replacement))];
    if removed.leaves.is_empty() && added.leaves.is_empty() {
        let count = skolem(terms, Skolem::Replacements, &[text, pattern]);
        let kept = old.plus(&count, &-&removed.constant);
        facts.push(terms.at_most(&Linear::constant(1), &count));
        facts.push(terms.at_most(&Linear::default(), &kept));
        facts.extend(terms.exactly(&own, &kept.plus(&count, &added.constant)));
    } else {
        for (from, to, before, after) in
            [(&removed, &added, &old, &own), (&added, &removed, &own, &old)]
        {
            let grows = terms.at_most(&before.plus(&to.minus(from), &1.into()), after);
            facts.push(build!(terms, (Or (Not {terms.at_most(from, to)}) grows)));
        }
    }
    let has_items = terms.at_most(&Linear::constant(1), &removed);
    build!(terms, (Ite (And has_items (SeqContains text pattern)) {terms.all(&facts)} (Eq term text)))
}

/// Two strings are ordered by what follows their longest common prefix.
fn order(terms: &mut Terms, term: Term) -> Term {
    let [a, b] = terms.unpack(term);
    let (zero, one) = (Linear::default(), Linear::constant(1));
    let common = skolem(terms, Skolem::CommonPrefix, &[a.min(b), a.max(b)]);
    let mut facts = Vec::new();
    let [(head_a, goes_on_a, next_a), (head_b, goes_on_b, next_b)] = [a, b].map(|word| {
        facts.extend(terms.fits(word, &common, &zero));
        let goes_on = terms.fits(word, &common, &one)[1];
        (terms.slice(word, &zero, &common), goes_on, terms.nth(word, &common))
    });
    facts.extend([
        terms.eq(head_a, head_b),
        build!(terms, (Not (And goes_on_a goes_on_b (Eq next_a next_b)))),
        build!(terms, (Or goes_on_a goes_on_b (Eq a b))),
        build!(terms, (Eq term (Or (Not goes_on_a) (And goes_on_b (Le next_a next_b))))),
    ]);
    terms.all(&facts)
}
