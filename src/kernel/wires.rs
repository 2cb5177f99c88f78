//! The words of circuit edges that terms have become, and their values on a full assignment.
//!
//! The table is shared, so that a theory can build gates on the operands of another's sort.

use crate::base::ScopedMap;
use crate::circuit::{Circuit, Edge};
use crate::num::Bits;
use crate::sat::Sat;
use crate::term::Term;

#[derive(Clone, Default)]
pub struct Words {
    /// Where each term's word starts in `edges`, and ends.
    spans: ScopedMap<Term, (u32, u32)>,
    edges: Vec<Edge>,
}

impl Words {
    /// Empty if `term` has none.
    #[inline]
    pub fn get(&self, term: Term) -> &[Edge] {
        self.spans.get(term).map_or(&[], |(start, end)| &self.edges[start as usize..end as usize])
    }

    /// For the owner of the sort of `term`.
    pub fn insert(&mut self, term: Term, word: &[Edge]) {
        self.spans.insert(term, (self.edges.len() as u32, (self.edges.len() + word.len()) as u32));
        self.edges.extend(word);
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn truncate(&mut self, len: usize) {
        self.spans.truncate(len);
        let end = self.spans.keys().last().map_or(0, |&last| self.spans[last].1);
        self.edges.truncate(end as usize);
    }
}

#[derive(Clone, Copy)]
pub struct Wires<'a> {
    pub words: &'a Words,
    pub(super) circuit: &'a Circuit,
    pub(super) sat: &'a Sat,
}

impl Wires<'_> {
    /// The value of the word of `term`, if it has one. Only the bits that are inputs, or that have been
    /// [exposed](super::Encoder::expose), are sure to be right.
    pub fn value(&self, term: Term) -> Option<Bits> {
        let word = self.words.get(term);
        let bits = word.iter().map(|&edge| self.circuit.value(edge, self.sat));
        (!word.is_empty()).then(|| Bits::from_bits(bits))
    }
}
