//! Undoing what makes a rewritten term hard for people to read.

use super::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Args, Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

impl Driver<'_> {
    /// An equivalent term with testers and `dt.size`, negations on the inside, and no minus sign in
    /// a comparison.
    pub(super) fn readable(&mut self, root: Term) -> Outcome<Term> {
        self.terms.transform(root, &mut FxHashMap::default(), self.budget, |terms, term, args| {
            let Some(args) = args else {
                if let (inner, false) = terms.as_literal(term)
                    && let op @ (Op::And | Op::Or) = terms.op(inner)
                {
                    let negations: Args =
                        terms.copy_args(inner).iter().map(|&part| terms.not(part)).collect();
                    return Ok(Visit::SameAs(
                        terms.make(if op == Op::And { Op::Or } else { Op::And }, &negations),
                    ));
                }
                let tester = terms.is_tester(term).then(|| terms.unpack::<2>(term));
                return Ok(
                    match tester
                        .map(|[data, built]| (data, terms.op(built), terms.args(built).len()))
                    {
                        Some((data, Op::Construct(constructor), 1..)) => {
                            Visit::SameAs(terms.make(Op::Is(constructor), &[data]))
                        }
                        _ => Visit::Descend,
                    },
                );
            };
            Ok(match (terms.op(term), args) {
                (op @ (Op::Le | Op::Eq), &[a, b]) if terms.sort(a).is_numeric() => {
                    Visit::Become(balanced(terms, op, a, b))
                }
                (Op::Add, _) => {
                    let sum = terms.with_args(term, args);
                    Visit::Become(with_sizes(terms, sum))
                }
                (Op::Not, &[atom]) => match (terms.op(atom), terms.copy_args(atom)) {
                    (Op::Le, sides) => Visit::Become(terms.make(Op::Gt, &sides)),
                    (Op::Ge, sides) => Visit::Become(terms.make(Op::Lt, &sides)),
                    _ => Visit::Descend,
                },
                _ => Visit::Descend,
            })
        })
    }
}

/// The comparison with positive coefficients on both sides, and a leaf on the left.
fn balanced(terms: &mut Terms, mut op: Op, a: Term, b: Term) -> Term {
    let mut left = Linear::difference(terms, a, b);
    if left.leaves.iter().all(|(_, c)| c.is_negative()) {
        left.scale(&Rational::MINUS_ONE);
        op = if op == Op::Le { Op::Ge } else { op };
    }
    let sort =
        if left.has_integer_leaves(terms) && left.is_integral() { Sort::INT } else { Sort::REAL };
    let leaves = left.leaves.extract_if(.., |(_, c)| c.is_negative()).collect();
    let mut right = Linear { leaves, constant: std::mem::take(&mut left.constant) };
    right.scale(&Rational::MINUS_ONE);
    if right.constant.is_negative() && !right.leaves.is_empty() {
        left.constant = -&std::mem::take(&mut right.constant);
    }
    let sides = [left, right].map(|side| side.to_term(terms, sort));
    terms.make(op, &sides)
}

/// Gathers the counts of all constructors in a tree, where they have one coefficient.
fn with_sizes(terms: &mut Terms, term: Term) -> Term {
    let mut sum = Linear::of(terms, term);
    let counts = sum.leaves.iter().filter(|&&(leaf, _)| matches!(terms.op(leaf), Op::Count(..)));
    let trees: BTreeMap<Term, Rational> =
        counts.map(|(leaf, c)| (terms.args(*leaf)[0], c.clone())).collect();
    let before = sum.leaves.len();
    for (tree, coefficient) in trees {
        let parameter = terms.fresh_bound(terms.sort(tree));
        let [own, general] = [tree, parameter].map(|tree| terms.size(tree));
        if own.leaves.iter().all(|&(count, _)| sum.coefficient(count) == coefficient) {
            let body = general.to_term(terms, Sort::INT);
            let size = terms.define("dt.size", &[parameter], body);
            let size = terms.make(Op::Call(size), &[tree]);
            sum = sum.plus(&Linear::of(terms, size).minus(&own), &coefficient);
        }
    }
    if sum.leaves.len() < before { sum.to_term(terms, terms.sort(term)) } else { term }
}
