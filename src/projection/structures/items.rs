//! Eliminating the items of trees and queues that are bit-vectors or of an uninterpreted sort.
//!
//! An item that only has to differ from fewer terms than its sort has values is dropped. Any other
//! is of a finite sort, so it can be replaced by its value.
//!
//! An uninterpreted sort is covered only while its size is assumed. Unless it is assumed to be
//! finite, each rule notes how many elements it has relied on.

use super::{Eliminator, Outcome};
use crate::term::{Op, Sort, Term, Terms, TheoryId};

/// Operators are covered on bit-vectors up to this width. A variable under one costs a projection
/// for each value, so wider ones are left to instantiation, which inverts the operators.
const MAX_COMPUTED_WIDTH: u32 = 8;

/// Whether `term` is an operator on narrow bit-vectors, or a comparison with a literal. Every value
/// that passes the comparison gives the same projection.
pub fn is_computed(terms: &Terms, term: Term) -> bool {
    let is_narrow = |part| (1..=MAX_COMPUTED_WIDTH).contains(&terms.width(part));
    let (op, args) = (terms.op(term), terms.args(term));
    if op.info().owner != TheoryId::BitVectors || args.is_empty() {
        return false;
    }
    let has_narrow_args = args.iter().all(|&arg| is_narrow(arg));
    match terms.sort(term) {
        Sort::BOOL => has_narrow_args || args.iter().any(|&arg| terms.as_bits(arg).is_some()),
        _ => has_narrow_args && is_narrow(term),
    }
}

/// Whether `subterms` compute with bit-vectors and have no tree or queue, as in the logic BV.
pub fn are_plain_bits(terms: &Terms, subterms: &[Term]) -> bool {
    let is_container = |&term: &Term| {
        terms.sorts.is_datatype(terms.sort(term))
            || terms.is_sequence(term)
            || matches!(terms.op(term), Op::Field(..) | Op::SeqNth)
    };
    subterms.iter().any(|&term| is_computed(terms, term))
        && !subterms.iter().flat_map(|&term| terms.args(term)).any(is_container)
}

impl Eliminator<'_> {
    /// Returns whether there was a rule for it.
    pub(super) fn eliminate_item(&mut self, variable: Term) -> Outcome<bool> {
        let (literals, sort) = (self.literals_of(variable)?, self.terms.sort(variable));
        for &(atom, holds) in &literals {
            if holds || self.terms.op(atom) != Op::Eq || self.above(atom, variable)?.len() > 1 {
                return Ok(false);
            }
        }
        if self.terms.sorts.size(sort).in_model <= literals.len() as u64 {
            return Ok(false);
        }
        self.need_values(sort, literals.len() + 1);
        self.literals.retain(|literal| !literals.contains(literal));
        Ok(true)
    }

    /// Notes that a rule takes `sort` to have `count` values, which may be for its items' sake.
    pub(super) fn need_values(&mut self, sort: Sort, count: usize) {
        if self.terms.sorts.size(sort).least < count as u64 {
            self.terms.sorts.need_elements(sort, count as u64);
        }
    }

    /// Whether a value of `sort` may name an element that a smaller universe lacks.
    pub(super) fn has_unsized_items(&self, sort: Sort) -> bool {
        let sorts = &self.terms.sorts;
        sorts.uninterpreted_parts(sort).into_iter().any(|part| !sorts.is_assumed_finite(part))
    }
}
