//! Ackermann's reduction, steered by the model: an application of a function, or a read of an array,
//! becomes a constant. Those with equal arguments in the model share it, and the others are kept apart.

use super::{Outcome, Projection};
use crate::term::{Op, Term};

impl Projection<'_> {
    /// The arguments, if `other` applies the function of `term`, or reads its array.
    fn arguments_like(&self, term: Term, other: Term) -> Option<Vec<Term>> {
        let (op, args) = (self.terms.op(term), self.terms.args(other));
        match op {
            _ if op != self.terms.op(other) => None,
            Op::Select => (args[0] == self.terms.args(term)[0]).then(|| vec![args[1]]),
            _ => Some(args.into()),
        }
    }

    /// Eliminates one application of an inner function, or one read of an inner array that is only read.
    /// Returns whether there was one.
    pub(super) fn eliminate_inner_application(&mut self, subterms: &[Term]) -> Outcome<bool> {
        let terms = &*self.terms;
        let is_only_read = |array: Term| {
            subterms.iter().all(|&term| {
                let args = terms.args(term);
                !args[usize::from(terms.op(term) == Op::Select)..].contains(&array)
            })
        };
        let found = subterms.iter().find(|&&term| match terms.matches(Op::Select, term) {
            Some([array, _]) => {
                terms.is_constant(array) && self.is_inner_symbol(array) && is_only_read(array)
            }
            None => self.is_inner_symbol(term) && !terms.is_constant(term),
        });
        let Some(&term) = found else { return Ok(false) };
        self.name_application(term, subterms).map(|()| true)
    }

    pub(super) fn name_application(&mut self, term: Term, subterms: &[Term]) -> Outcome {
        let (name, own) = (self.name(term)?, self.arguments_like(term, term).unwrap_or_default());
        let (mut replacements, mut facts) = (Vec::new(), Vec::new());
        for &other in subterms {
            let Some(args) = self.arguments_like(term, other) else { continue };
            let (mut equations, mut differences) = (Vec::new(), Vec::new());
            for (&a, b) in own.iter().zip(args) {
                let equation = self.terms.eq(a, b);
                if self.holds(equation)? {
                    equations.push(equation);
                } else {
                    differences.push((self.is_inner(equation)?, self.terms.not(equation)));
                }
            }
            // A difference between inner terms may be dropped later.
            match differences.into_iter().max() {
                Some((_, difference)) => facts.push(difference),
                None => {
                    replacements.push((other, name));
                    facts.append(&mut equations);
                }
            }
        }
        self.replace(replacements, facts)
    }

    /// For a variable of an uninterpreted sort that no equation defines. In a cover, it can be a new element.
    pub(super) fn drop_disequalities(&mut self, variable: Term, subterms: &[Term]) -> Outcome {
        let is_applied = |&&term: &&Term| {
            matches!(self.terms.op(term), Op::Apply(_)) && !self.terms.is_constant(term)
        };
        if let Some(&term) = subterms.iter().find(is_applied).filter(|_| self.covers) {
            return self.name_application(term, subterms);
        }
        let (terms, before) = (&*self.terms, self.literals.len());
        self.literals.retain(|&literal| {
            let (atom, holds) = terms.as_literal(literal);
            let is_apart =
                matches!((terms.op(atom), holds), (Op::Eq, false) | (Op::Distinct, true));
            !(is_apart && terms.args(atom).contains(&variable))
        });
        self.has_failed |= !self.covers || self.literals.len() == before;
        Ok(())
    }
}
