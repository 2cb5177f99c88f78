//! The last resort: replacing a variable by any term that keeps the literals true in the model.
//!
//! A term that the variable is compared with gives a more general result than its value does, and
//! there are only finitely many of those.

use super::{Outcome, Projection};
use crate::model::{Definitions, Value};
use crate::num::{Bits, Integer, Rational};
use crate::term::{Linear, Op, Sort, Term, Visit};

/// Each costs an evaluation of the literals that have the variable.
const MAX_NEIGHBOURS: usize = 8;

impl Projection<'_> {
    pub(super) fn holds(&mut self, formula: Term) -> Outcome<bool> {
        Ok(self.value(formula)? == Value::Bool(true))
    }

    pub(super) fn replace_by_value(&mut self, variable: Term) -> Outcome {
        let value =
            self.model.value_as_term(self.terms, &Definitions::default(), variable, self.budget)?;
        self.has_failed |= value.is_none();
        self.replace(value.map(|value| (variable, value)), Vec::new())
    }

    /// Returns whether a neighbour would do.
    pub(super) fn replace_by_neighbour(&mut self, variable: Term) -> Outcome<bool> {
        let (mut own, mut neighbours) = (Vec::new(), Vec::new());
        for literal in self.literals.clone() {
            if self.occurs(variable, literal)? {
                own.push(literal);
                neighbours.extend(self.neighbour(variable, literal));
            }
        }
        let own = self.terms.all(&own);
        for neighbour in neighbours.into_iter().take(MAX_NEIGHBOURS) {
            if self.occurs(variable, neighbour)? {
                continue;
            }
            let mut done = [(variable, neighbour)].into_iter().collect();
            let instance =
                self.terms.transform(own, &mut done, self.budget, |_, _, _| Ok(Visit::Descend))?;
            if self.holds(instance)? {
                return self.replace([(variable, neighbour)], Vec::new()).map(|()| true);
            }
        }
        Ok(false)
    }

    /// The term at which `literal` only just holds, or that an array must have where it stores the variable.
    fn neighbour(&mut self, variable: Term, literal: Term) -> Option<Term> {
        let (sort, terms) = (self.terms.sort(variable), &mut *self.terms);
        let (atom, holds) = terms.as_literal(literal);
        let &[a, b] = terms.args(atom) else { return None };
        match terms.op(atom) {
            Op::Le if terms.sort(a) == sort => {
                let sum = Linear::difference(terms, a, b).shifted(-i64::from(!holds));
                let own = Some(sum.coefficient(variable)).filter(|own| !own.is_zero())?;
                let bound = Linear::of(terms, variable).plus(&sum, &(Rational::MINUS_ONE / &own));
                (sort == Sort::REAL || bound.is_integral()).then(|| bound.to_term(terms, sort))
            }
            Op::BvUlt | Op::BvSlt | Op::Eq
                if terms.width(a) > 0 && (a == variable || b == variable) =>
            {
                let other = if a == variable { b } else { a };
                if !holds && terms.op(atom) != Op::Eq {
                    return Some(other);
                }
                let step = Integer::from(if a == variable { -1i64 } else { 1 });
                let step = terms.bits(Bits::from_integer(terms.width(a), &step));
                Some(terms.make(Op::BvAdd, &[other, step]))
            }
            Op::Eq if holds => [(a, b), (b, a)].into_iter().find_map(|(stored, other)| {
                let [_, index, element] = terms.matches(Op::Store, stored)?;
                (element == variable).then(|| terms.make(Op::Select, &[other, index]))
            }),
            _ => None,
        }
    }
}
