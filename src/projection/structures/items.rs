//! Eliminating the items of trees and queues that are bit-vectors or of an uninterpreted sort.
//!
//! An item that only has to differ from fewer terms than its sort has values is dropped. Any other
//! is of a finite sort, so it can be replaced by its value.
//!
//! An uninterpreted sort is covered only while its size is assumed. Unless it is assumed to be
//! finite, each rule notes how many elements it has relied on.

use super::{Eliminator, Outcome};
use crate::term::{Op, Sort, Term};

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
