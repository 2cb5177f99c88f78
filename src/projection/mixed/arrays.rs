//! Taking inner arrays out of equations (Komuravelli, Bjørner, Gurfinkel and McMillan, FMCAD 2015), so
//! that only reads of them are left.

use super::{Outcome, Projection};
use crate::model::Definitions;
use crate::term::{Op, Term};

impl Projection<'_> {
    /// Simplifies one equation or disequality between arrays. Returns whether there was one.
    pub(super) fn simplify_array_equation(&mut self) -> Outcome<bool> {
        for literal in self.literals.clone() {
            let (atom, holds) = self.terms.as_literal(literal);
            let is_array =
                |&[a, _]: &[Term; 2]| self.terms.sorts.array_parts(self.terms.sort(a)).is_some();
            let Some(sides) = self.terms.matches(Op::Eq, atom).filter(is_array) else { continue };
            let facts = if holds { self.peel(sides)? } else { self.distinguish(sides)? };
            if let Some(facts) = facts {
                return self.exchange(literal, facts).map(|()| true);
            }
        }
        Ok(false)
    }

    /// The array below a chain of stores, and their indices.
    fn base(&self, mut array: Term) -> (Term, Vec<Term>) {
        let mut indices = Vec::new();
        while let Some([below, index, _]) = self.terms.matches(Op::Store, array) {
            indices.push(index);
            array = below;
        }
        (array, indices)
    }

    fn same_at(&mut self, sides: [Term; 2], index: Term) -> Term {
        let [a, b] = sides.map(|side| self.terms.make(Op::Select, &[side, index]));
        self.terms.eq(a, b)
    }

    /// `store(a, i, v) = b` becomes `b[i] = v` and `a = store(b, i, w)`, which is a step towards solving
    /// for the base of `a`. Two chains over one base only have to agree where they store.
    fn peel(&mut self, sides: [Term; 2]) -> Outcome<Option<Vec<Term>>> {
        let [(left, first), (right, second)] = sides.map(|side| self.base(side));
        if left == right {
            let indices = first.into_iter().chain(second);
            return Ok(Some(indices.map(|index| self.same_at(sides, index)).collect()));
        }
        let age = |base| (self.terms.is_constant(base) && self.is_inner_symbol(base), base);
        let ((is_variable, base), [own, other]) = if age(left) > age(right) {
            (age(left), sides)
        } else {
            (age(right), [sides[1], sides[0]])
        };
        if is_variable
            && !self.occurs(base, other)?
            && let Some([below, index, _]) = self.terms.matches(Op::Store, own)
        {
            let old = self.terms.make(Op::Select, &[below, index]);
            let old = self.name(old)?;
            let restored = self.terms.make(Op::Store, &[other, index, old]);
            return Ok(Some(vec![self.same_at(sides, index), self.terms.eq(below, restored)]));
        }
        Ok(None)
    }

    /// Arrays that differ do so at some index.
    fn distinguish(&mut self, sides: [Term; 2]) -> Outcome<Option<Vec<Term>>> {
        for side in sides {
            let value =
                self.model.value_as_term(self.terms, &Definitions::default(), side, self.budget)?;
            for index in value.map_or(Vec::new(), |value| self.base(value).1) {
                let same = self.same_at(sides, index);
                if !self.holds(same)? {
                    let index = self.name(index)?;
                    let same = self.same_at(sides, index);
                    return Ok(Some(vec![self.terms.not(same)]));
                }
            }
        }
        Ok(None)
    }
}
