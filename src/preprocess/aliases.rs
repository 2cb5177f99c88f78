//! Using an asserted fact to replace a term that cannot be eliminated, such as an application.
//!
//! After `f(s) = t`, later formulas have `t` for `f(s)`, so their circuits share its bits. The fact
//! itself stays asserted, and is rewritten only by facts before it.
//!
//! Invariant: only a term without an alias gets one, which has none either. So chains end.

use super::pass::{Pass, Preserves};
use crate::base::{ScopedMap, Technique};
use crate::proof::{Proof, Step};
use crate::term::{Op, Sort, Term, Terms};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Aliases, preserves: Preserves::Equivalence };

#[derive(Default)]
pub(super) struct Aliases(ScopedMap<Term, Term>);

/// The search propagates other facts as well as rewriting could.
pub(super) fn is_word_equation(terms: &Terms, fact: Term) -> bool {
    terms.matches(Op::Eq, fact).is_some_and(|[side, _]| terms.width(side) > 0)
}

fn is_application(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Apply(_) | Op::Select)
}

impl Aliases {
    #[inline]
    pub fn resolve(&self, mut term: Term) -> Term {
        while let Some(alias) = self.0.get(term) {
            term = alias;
        }
        term
    }

    /// Literals replace anything, operations replace applications, and else older terms younger.
    pub fn learn(&mut self, terms: &Terms, fact: Term, proof: &mut Proof) {
        let (atom, holds) = terms.as_literal(fact);
        self.equate(terms, [atom, Term::boolean(holds)], proof);
        if let Some(sides) = terms.matches(Op::Eq, fact)
            && (is_word_equation(terms, fact)
                || (terms.sort(sides[0]) == Sort::BOOL
                    && sides.into_iter().any(|side| is_application(terms, side))))
        {
            self.equate(terms, sides, proof);
        }
    }

    fn equate(&mut self, terms: &Terms, sides: [Term; 2], proof: &mut Proof) {
        let mut sides = sides.map(|side| self.resolve(side));
        sides.sort_by_key(|&side| (!terms.is_value(side), is_application(terms, side), side));
        let [kept, replaced] = sides;
        if kept != replaced && !terms.is_value(replaced) {
            proof.record(|| Step::Replacement(replaced, kept, PASS.rule()));
            self.0.insert(replaced, kept);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }
}
