//! Substitution of asserted facts into later ones, for terms that cannot be eliminated, such as
//! applications.
//!
//! After `f(s) = t`, later formulas have the *alias* `t` in place of `f(s)`, so their circuits
//! share its bits. The fact itself stays asserted, and is rewritten only by the facts before it.
//!
//! Invariant: when a term gets an alias, neither of the two has one yet. So chains of aliases have
//! no cycle.

use super::pass::{Pass, Preserves};
use crate::base::{ScopedMap, Technique};
use crate::term::{Op, Sort, Term, Terms};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Aliases, preserves: Preserves::Equivalence };

#[derive(Clone, Default)]
pub(super) struct Aliases(ScopedMap<Term, Term>);

/// The pass runs only if there is such a fact. The search propagates the others as well as
/// rewriting could.
pub(super) fn is_bitvec_equation(terms: &Terms, fact: Term) -> bool {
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

    /// Records the aliases that `fact` gives. The side that is kept is a literal if there is one,
    /// else a term that is no application, else the older term.
    pub fn learn(&mut self, terms: &Terms, fact: Term) {
        let (atom, holds) = terms.as_literal(fact);
        self.equate(terms, [atom, Term::boolean(holds)]);
        if let Some(sides) = terms.matches(Op::Eq, fact)
            && (is_bitvec_equation(terms, fact)
                || (terms.sort(sides[0]) == Sort::BOOL
                    && sides.into_iter().any(|side| is_application(terms, side))))
        {
            self.equate(terms, sides);
        }
    }

    fn equate(&mut self, terms: &Terms, sides: [Term; 2]) {
        let mut sides = sides.map(|side| self.resolve(side));
        sides.sort_by_key(|&side| (!terms.is_value(side), is_application(terms, side), side));
        let [kept, replaced] = sides;
        if kept != replaced && !terms.is_value(replaced) {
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
