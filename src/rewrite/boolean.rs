//! Rewrite rules for the connectives, and for `=`, `distinct` and `ite` at any sort.
//!
//! Normal forms have only `not`, `and`, `or`, `=`, `ite`, and long `distinct`s. Nested conjunctions
//! are not flattened here, where that would copy shared ones; the circuit does it when it makes
//! clauses.

use super::rules::order_operands;
use crate::term::{Args, Op, Sort, Term, Terms};

/// Longer `distinct`s get an encoding of linear size instead.
const MAX_PAIRWISE_DISTINCT: usize = 64;
/// A numeric `ite` tree with more different leaves is compared by a pass that sees all its uses.
const MAX_LIFTED_LEAVES: u32 = 8;

rules! {
    Op::Not => simplify [double_negation],
    Op::And | Op::Or => simplify [normalize_junction],
    Op::Implies => lower [implication_as_or],
    Op::Xor => lower [xor_as_disequality],
    Op::Distinct => simplify [distinct_beyond_sort, distinct_pairwise],
    Op::Eq => simplify [equal_to_itself, unequal_values, boolean_equation, lift_ite_of_values, order_operands],
    Op::Le | Op::BvUlt | Op::BvSlt => simplify [lift_ite_of_values],
    Op::Ite => lower [ite_decided] simplify [ite_negated_condition, ite_same_condition, ite_as_junction],
}

fn double_negation(terms: &mut Terms, term: Term) -> Option<Term> {
    let [inner] = terms.matches(Op::Not, terms.args(term)[0])?;
    Some(inner)
}

/// Sorts the operands, and drops repeated and neutral ones. `a ∧ ¬a = false`, and dually.
fn normalize_junction(terms: &mut Terms, term: Term) -> Option<Term> {
    let is_and = terms.op(term) == Op::And;
    let (neutral, absorbing) = (Term::boolean(is_and), Term::boolean(!is_and));
    let mut args = terms.copy_args(term);
    args.retain(|arg| *arg != neutral);
    args.sort_unstable();
    args.dedup();
    let clashes =
        |arg| terms.matches(Op::Not, arg).is_some_and(|[a]| args.binary_search(&a).is_ok());
    Some(match args[..] {
        _ if args.iter().any(|&arg| arg == absorbing || clashes(arg)) => absorbing,
        [] => neutral,
        [only] => only,
        _ => terms.with_args(term, &args),
    })
}

fn implication_as_or(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(build!(terms, (Or (Not a) b)))
}

fn xor_as_disequality(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(build!(terms, (Not (Eq a b))))
}

/// More operands than their sort has values cannot all differ.
fn distinct_beyond_sort(terms: &mut Terms, term: Term) -> Option<Term> {
    let args = terms.args(term);
    (args.len() as u64 > terms.sorts.size(terms.sort(args[0])).in_model).then_some(Term::FALSE)
}

fn distinct_pairwise(terms: &mut Terms, term: Term) -> Option<Term> {
    let args = terms.copy_args(term);
    if args.len() > MAX_PAIRWISE_DISTINCT {
        return None;
    }
    let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    let pairs: Args =
        pairs.map(|(i, j)| build!(terms, (Not {terms.eq(args[i], args[j])}))).collect();
    Some(terms.make(Op::And, &pairs))
}

fn equal_to_itself(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    (a == b).then_some(Term::TRUE)
}

/// Different values, or `ite` trees of values without a common leaf.
fn unequal_values(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let are_apart = (a != b && terms.is_value(a) && terms.is_value(b))
        || (terms.has_value_leaves(a) && terms.has_value_leaves(b) && !terms.may_share_leaf(a, b));
    are_apart.then_some(Term::FALSE)
}

/// `(true = a) = a`, `(false = a) = ¬a` and `(¬a = b) = ¬(a = b)`.
fn boolean_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    [(a, b), (b, a)].into_iter().find_map(|(a, b)| match terms.op(a) {
        Op::True => Some(b),
        Op::False => Some(terms.not(b)),
        Op::Not => Some(build!(terms, (Not (Eq {terms.not(a)} b)))),
        _ => None,
    })
}

/// Whether `term` is an `ite` tree of numerals that `lift_ite_of_values` leaves alone.
#[inline]
pub fn is_large_choice(terms: &Terms, term: Term) -> bool {
    terms.op(term) == Op::Ite
        && terms.has_value_leaves(term)
        && terms.sort(term).is_numeric()
        && !terms.has_bound(term)
        && terms.fewest_leaves(term) > MAX_LIFTED_LEAVES
}

/// Comparing a value with an `ite` tree whose leaves are values is a question about its conditions.
fn lift_ite_of_values(terms: &mut Terms, term: Term) -> Option<Term> {
    lift_choice(terms, term, false)
}

/// The same for a tree that `is_large`, or for one that is not.
pub(super) fn lift_choice(terms: &mut Terms, term: Term, is_large: bool) -> Option<Term> {
    let args: [Term; 2] = terms.unpack(term);
    let side = (0..2)
        .find(|&side| terms.has_value_leaves(args[side]) && terms.is_value(args[1 - side]))
        .filter(|&side| is_large_choice(terms, args[side]) == is_large)?;
    let [condition, then, otherwise] = terms.matches(Op::Ite, args[side])?;
    let [then, otherwise] = [then, otherwise].map(|branch| {
        let mut args = args;
        args[side] = branch;
        if terms.op(term) == Op::Eq && !terms.may_share_leaf(args[0], args[1]) {
            Term::FALSE
        } else {
            terms.with_args(term, &args)
        }
    });
    Some(match (then, otherwise) {
        (Term::FALSE, _) => build!(terms, (And {terms.not(condition)} otherwise)),
        (_, Term::FALSE) => build!(terms, (And condition then)),
        _ => build!(terms, (Ite condition then otherwise)),
    })
}

/// A literal condition, or equal branches.
fn ite_decided(terms: &mut Terms, term: Term) -> Option<Term> {
    match terms.unpack(term) {
        [Term::TRUE, then, _] => Some(then),
        [condition, then, otherwise] => {
            (condition == Term::FALSE || then == otherwise).then_some(otherwise)
        }
    }
}

fn ite_negated_condition(terms: &mut Terms, term: Term) -> Option<Term> {
    let [condition, then, otherwise] = terms.unpack(term);
    let [condition] = terms.matches(Op::Not, condition)?;
    Some(build!(terms, (Ite condition otherwise then)))
}

/// A branch that asks the same question again gets the same answer.
fn ite_same_condition(terms: &mut Terms, term: Term) -> Option<Term> {
    let mut args: [Term; 3] = terms.unpack(term);
    for side in [1, 2] {
        if let Some(inner) = terms.matches::<3>(Op::Ite, args[side])
            && inner[0] == args[0]
        {
            args[side] = inner[side];
        }
    }
    Some(terms.with_args(term, &args))
}

/// A Boolean `ite` with a branch that is a literal, the condition, or the negation of the other.
fn ite_as_junction(terms: &mut Terms, term: Term) -> Option<Term> {
    let [c, then, otherwise] = terms.unpack(term);
    Some(match (then, otherwise) {
        _ if terms.sort(term) != Sort::BOOL => return None,
        _ if then == Term::TRUE || then == c => build!(terms, (Or c otherwise)),
        _ if otherwise == Term::FALSE || otherwise == c => build!(terms, (And c then)),
        (Term::FALSE, _) => build!(terms, (And (Not c) otherwise)),
        (_, Term::TRUE) => build!(terms, (Or (Not c) then)),
        _ if terms.matches(Op::Not, then.max(otherwise)) == Some([then.min(otherwise)]) => {
            build!(terms, (Eq c then))
        }
        _ => return None,
    })
}
