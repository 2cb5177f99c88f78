//! Syntactic matching of small patterns, whose variables are bound ones.
//!
//! These functions recurse on the pattern, so callers keep patterns below [`MAX_PATTERN`] symbols.

use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

pub const MAX_PATTERN: usize = 64;

pub type Images = FxHashMap<Term, Term>;

#[derive(Clone, Copy, PartialEq)]
pub enum Fit {
    Yes,
    /// No term that is equal to this one matches.
    No,
    /// It depends on which constructor has built this subterm.
    Blocked(Term),
    Unsure,
}

/// Matches `pattern` against `term`, and extends `images`.
pub fn fit(terms: &Terms, pattern: Term, term: Term, images: &mut Images) -> Fit {
    let (op, patterns, args) = (terms.op(pattern), terms.args(pattern), terms.args(term));
    match (op, terms.op(term)) {
        _ if terms.sort(pattern) != terms.sort(term) => Fit::No,
        (Op::Bound(_), _) if *images.entry(pattern).or_insert(term) == term => Fit::Yes,
        (Op::Bound(_), _) => Fit::Unsure,
        (_, other) if op == other && patterns.len() == args.len() && !op.hides_args() => {
            let mut result = Fit::Yes;
            for (&pattern, &arg) in patterns.iter().zip(args) {
                match fit(terms, pattern, arg, images) {
                    Fit::No => return Fit::No,
                    Fit::Blocked(_) if matches!(result, Fit::Blocked(_)) => {}
                    Fit::Unsure if result != Fit::Yes => {}
                    Fit::Yes => {}
                    other => result = other,
                }
            }
            result
        }
        (Op::Construct(_), Op::Construct(_)) => Fit::No,
        (Op::Construct(_), _) => Fit::Blocked(term),
        _ if terms.is_value(pattern) && terms.is_value(term) => Fit::No,
        _ => Fit::Unsure,
    }
}

/// The images under which `pattern` is `term`.
pub fn instance_of(terms: &Terms, pattern: Term, term: Term) -> Option<Images> {
    if terms.op(pattern) != terms.op(term) && !matches!(terms.op(pattern), Op::Bound(_)) {
        return None;
    }
    let mut images = Images::default();
    (fit(terms, pattern, term, &mut images) == Fit::Yes).then_some(images)
}

/// The symbols of `root` written as a tree, from left to right. It stops after `limit + 1`.
pub fn occurrences(terms: &Terms, root: Term, limit: usize) -> Vec<Term> {
    let (mut open, mut found) = (vec![root], Vec::new());
    while found.len() <= limit
        && let Some(term) = open.pop()
    {
        found.push(term);
        open.extend(terms.args(term).iter().rev());
    }
    found
}

/// The number of symbols in a pattern, or more than [`MAX_PATTERN`] if it is too large for one.
pub fn size(terms: &Terms, pattern: Term) -> usize {
    occurrences(terms, pattern, MAX_PATTERN).len()
}

/// Whether `term` applies a declared function to arguments.
pub fn is_call(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Apply(_)) && !terms.args(term).is_empty()
}

/// Each constructor of `sort`, applied to `fresh` terms.
pub fn constructor_cases(
    terms: &mut Terms,
    sort: Sort,
    fresh: fn(&mut Terms, Sort) -> Term,
) -> Vec<Term> {
    let constructors = terms.sorts.constructors(sort).to_vec();
    let cases = constructors.iter().zip(0..).map(|(constructor, number)| {
        let fields: Args = constructor.fields.iter().map(|f| fresh(terms, f.sort)).collect();
        terms.make_sorted(Op::Construct(number), &fields, sort)
    });
    cases.collect()
}
