//! Opaque scalars: numbers and bit-vectors that are left to the e-graph, as if their sort were uninterpreted.
//!
//! A constant or an application is *opaque* while it is only compared for equality with other such
//! terms or literals, and passed to functions. The e-graph alone then decides its equations, and
//! its class can take any value. So a memory of 256-bit words costs no more than one of symbols.

use crate::base::{Marks, ScopedMap};
use crate::term::{Op, Term, Terms};

/// A sort of this width has a fresh value for each class.
const MIN_WIDTH: u32 = 24;

#[derive(Clone)]
pub(super) struct Opacity {
    /// Without it, nothing is opaque.
    is_enabled: bool,
    /// The terms that an operator or an atom of their theory reads.
    interpreted: ScopedMap<Term, ()>,
    surveyed: Marks<Term>,
}

pub(super) fn is_plain(terms: &Terms, term: Term) -> bool {
    terms.op(term).info().is_parametric || terms.is_value(term)
}

impl Opacity {
    pub fn new(is_enabled: bool) -> Self {
        Self { is_enabled, interpreted: ScopedMap::default(), surveyed: Marks::default() }
    }

    pub fn is_opaque(&self, terms: &Terms, term: Term) -> bool {
        self.is_enabled
            && terms.op(term).info().is_parametric
            && !self.interpreted.contains(term)
            && (terms.sort(term).is_numeric() || terms.width(term) >= MIN_WIDTH)
    }

    /// Notes what `formulas` interpret, so that their equations are not left to the e-graph in vain.
    pub fn survey(
        &mut self,
        terms: &Terms,
        formulas: &[Term],
        is_internalized: impl Fn(Term) -> bool,
    ) {
        let mut open = formulas.to_vec();
        self.surveyed.clear();
        while let Some(term) = open.pop() {
            self.note(terms, term);
            let args = terms.args(term).iter().copied().filter(|_| !terms.op(term).is_binder());
            open.extend(args.filter(|&arg| !is_internalized(arg) && self.surveyed.insert(arg)));
        }
    }

    pub fn release_memory(&mut self) {
        self.surveyed = Marks::default();
    }

    #[inline]
    pub fn note(&mut self, terms: &Terms, term: Term) {
        match terms.op(term) {
            Op::Not | Op::And | Op::Or | Op::Distinct => {}
            Op::Eq if terms.args(term).iter().all(|&side| is_plain(terms, side)) => {}
            op if op.info().is_parametric => {}
            _ => self.interpret(terms.args(term)),
        }
    }

    pub fn interpret(&mut self, operands: &[Term]) {
        operands.iter().for_each(|&operand| self.interpreted.insert(operand, ()));
    }

    pub fn mark(&self) -> usize {
        self.interpreted.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        self.interpreted.truncate(mark);
    }
}
