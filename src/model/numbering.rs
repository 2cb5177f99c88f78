//! Infinite universes: an uninterpreted sort whose elements stand for the values of another sort.
//!
//! A value gets the number of its element when an evaluation first meets it. Invariant: the tables of
//! the two functions that convert between the sorts are inverse to each other.

use super::evaluate::Numbering;
use super::{Model, Value};
use crate::term::{Func, Sort, Terms};
use std::collections::BTreeMap;

impl Model {
    /// Has the elements of `sort` stand for the values of the infinite sort `other`, starting with the
    /// `known` ones, which differ. Returns the functions from values to elements, and back.
    pub fn number_values(
        &mut self,
        terms: &mut Terms,
        [sort, other]: [Sort; 2],
        mut known: BTreeMap<u32, Value>,
    ) -> [Func; 2] {
        // Element 0 is the value of whatever the model leaves open.
        if !known.contains_key(&0) {
            let mut values = (0..).map(|n| self.heap.nth(&terms.sorts, other, n));
            let unused = values.find(|value| known.values().all(|own| own != value));
            known.extend(unused.map(|value| (0, value)));
        }
        let (func, inverse) =
            (terms.declare("", &[other], sort), terms.declare("", &[sort], other));
        for (next, value) in known {
            self.numberings.insert(func, Numbering { inverse, next });
            self.number_anew(terms, func, value);
        }
        [func, inverse]
    }
}
