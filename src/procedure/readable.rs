//! Undoing what makes a rewritten term hard for people to read.

use super::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

impl Driver<'_> {
    /// An equivalent term with testers, and no minus sign in a comparison.
    pub(super) fn readable(&mut self, root: Term) -> Outcome<Term> {
        self.terms.transform(root, &mut FxHashMap::default(), self.budget, |terms, term, args| {
            let Some(args) = args else {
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
