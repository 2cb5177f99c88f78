//! Rewrite rules for arrays: read-over-write and write-over-write, where the indices can be
//! compared without search.
//!
//! For example, `select(store(a, i + 1, v), i)` becomes `select(a, i)`.

use super::rules::{literal_first, order_operands};
use crate::base::{Budget, Stop};
use crate::model::Dependencies;
use crate::term::{Op, Term, Terms};

/// Writes that one step looks past. The result is rewritten again, so this only bounds the time
/// between two polls of the budget.
const MAX_SKIPPED_WRITES: usize = 1000;

rules! {
    Op::Select => lower [read_towards_lambda] simplify [read_of_constant, read_over_write, read_of_sets],
    Op::SetUnion | Op::SetInter | Op::SetMinus => simplify [trivial_combination],
    Op::Store => simplify [write_what_is_there, write_over_write],
}

/// Takes a read through `store` and `ite` to the lambda below, where it is expanded.
fn read_towards_lambda(terms: &mut Terms, term: Term) -> Option<Term> {
    let [array, at] = terms.unpack(term);
    if !terms.has_lambda_base(array) {
        return None;
    }
    if let Some([c, a, b]) = terms.matches(Op::Ite, array) {
        return Some(build!(terms, (Ite c (Select a at) (Select b at))));
    }
    let [base, index, element] = terms.matches(Op::Store, array)?;
    Some(build!(terms, (Ite (Eq index at) element (Select base at))))
}

fn read_of_sets(terms: &mut Terms, term: Term) -> Option<Term> {
    let [set, at] = terms.unpack(term);
    terms.op(set).combines_sets().then(|| terms.member_of_combination(set, at))
}

/// With the empty set, or with one set twice. Otherwise the operands are put in order.
fn trivial_combination(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a, b], empty) = (terms.unpack(term), terms.empty_set(terms.sort(term)));
    match terms.op(term) {
        Op::SetMinus if a == b || a == empty => Some(empty),
        Op::SetMinus => (b == empty).then_some(a),
        Op::SetInter if a == empty || b == empty => Some(empty),
        _ if a == b || b == empty => Some(a),
        _ if a == empty => Some(b),
        _ => order_operands(terms, term),
    }
}

/// Whether `equation` is between arrays that are given by lambdas, and that the theory of arrays could
/// not compare.
#[inline]
pub(super) fn needs_extensionality(
    terms: &mut Terms,
    equation: Term,
    budget: &Budget,
) -> Result<bool, Stop> {
    let sides: [Term; 2] = terms.unpack(equation);
    if !sides.iter().all(|&side| terms.has_lambda_base(side)) {
        return Ok(false);
    }
    for side in sides {
        if terms.op(side) != Op::Lambda || Dependencies::of(terms, side, budget)?.is_none() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Two arrays are equal if they agree at every index.
pub(super) fn extensionality(terms: &mut Terms, equation: Term) -> Term {
    let [a, b] = terms.unpack(equation);
    let (index_sort, _) = terms.sorts.array_parts(terms.sort(a)).unwrap_or_default();
    let index = terms.fresh_bound(index_sort);
    build!(terms, (Forall index (Eq (Select a index) (Select b index))))
}

fn read_of_constant(terms: &mut Terms, term: Term) -> Option<Term> {
    let [element] = terms.matches(Op::ConstArray, terms.args(term)[0])?;
    Some(element)
}

fn read_over_write(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mut array, at] = terms.unpack(term);
    for _ in 0..MAX_SKIPPED_WRITES {
        match terms.matches(Op::Store, array) {
            Some([_, index, element]) if index == at => return Some(element),
            Some([base, index, _]) if surely_differ(terms, index, at) => array = base,
            _ => break,
        }
    }
    Some(terms.with_args(term, &[array, at]))
}

/// For two different terms: both are values, or they are one term at different offsets.
fn surely_differ(terms: &Terms, a: Term, b: Term) -> bool {
    let split = |term| {
        let is_sum = matches!(terms.op(term), Op::Add | Op::BvAdd) && terms.args(term).len() == 2;
        match is_sum.then(|| literal_first(terms, term)) {
            Some([offset, base]) if terms.is_value(offset) => {
                (base, Some(offset).filter(|&o| !is_zero(terms, o)))
            }
            _ => (term, None),
        }
    };
    let ((base_a, offset_a), (base_b, offset_b)) = (split(a), split(b));
    (terms.is_value(a) && terms.is_value(b)) || (base_a == base_b && offset_a != offset_b)
}

fn is_zero(terms: &Terms, term: Term) -> bool {
    terms.as_number(term).is_some_and(|n| n.is_zero())
        || terms.as_bits(term).is_some_and(|b| b.is_zero())
}

fn write_what_is_there(terms: &mut Terms, term: Term) -> Option<Term> {
    let [array, index, element] = terms.unpack(term);
    let is_there = terms.matches(Op::Select, element) == Some([array, index])
        || terms.matches(Op::ConstArray, array) == Some([element]);
    is_there.then_some(array)
}

fn write_over_write(terms: &mut Terms, term: Term) -> Option<Term> {
    let [array, index, element] = terms.unpack(term);
    let [base, earlier, _] = terms.matches(Op::Store, array)?;
    (earlier == index).then(|| build!(terms, (Store base index element)))
}
