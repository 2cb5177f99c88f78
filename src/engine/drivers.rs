//! The checks that a driver takes over: symbolic widths, and Horn clauses.

use super::answer::{Answer, Core, Reason};
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::Stop;
use crate::driver::{Decision, Driver, horn, recognize, width};
use crate::term::Term;

impl Engine {
    /// Without the recursive definitions.
    pub fn assertions(&self) -> Vec<Term> {
        let own =
            (0..self.assertions.len()).filter(|at| self.definitions.binary_search(at).is_err());
        own.map(|at| self.assertions[at].term).collect()
    }

    pub fn driver(&mut self) -> Driver<'_> {
        Driver::new(&mut self.terms, &self.budget, self.settings, spawn)
    }

    /// Must come before anything that rewrites or evaluates a call of a new recursive function.
    /// This is done once for a definition, so it is exempt from the work limit of any one check.
    pub fn examine_definitions(&mut self) -> Result<(), Stop> {
        let (limit, before) = (self.budget.limits.work.take(), self.budget.billed_work());
        let outcome = recognize::examine_definitions(&mut self.driver());
        self.budget.limits.work = limit;
        self.budget.exempt(self.budget.billed_work() - before);
        outcome?;
        // A closed form makes the defining axiom needless.
        for &position in &self.definitions[self.examined..] {
            let axiom = &mut self.assertions[position].term;
            if self
                .terms
                .defined_by(*axiom)
                .is_some_and(|func| self.terms.closed_form(func).is_some())
            {
                *axiom = Term::TRUE;
            }
        }
        self.examined = self.definitions.len();
        Ok(())
    }

    pub(super) fn has_symbolic_widths(&self, assumptions: &[Term]) -> bool {
        let mut formulas =
            self.assertions.iter().map(|assertion| &assertion.term).chain(assumptions);
        self.terms.sorts.has_any_symbolic()
            && formulas.any(|&formula| self.terms.has_symbolic_width(formula))
    }

    /// `None` if the check is left to the search.
    pub(super) fn try_drivers(&mut self, assumptions: &[Term]) -> Result<Option<Answer>, Stop> {
        let has_widths = self.has_symbolic_widths(assumptions);
        if !has_widths && !self.expects_horn_clauses {
            return Ok(None);
        }
        self.search = None;
        let asserted = self.assertions.iter().map(|assertion| assertion.term);
        let formulas: Vec<Term> = asserted.chain(assumptions.iter().copied()).collect();
        let mut instance = width::Instance::default();
        let decision = if has_widths {
            width::decide(&mut self.driver(), &formulas, &mut instance)?
        } else {
            horn::decide(&mut self.driver(), &formulas)?
        };
        let answer = match decision {
            Decision::Sat(mut model) => {
                model.adopt_universes(&mut self.terms, &self.budget)?;
                let is_short_of_elements = self.has_abstract_values && !model.universes.is_empty();
                (self.model, self.instance) = (Some(*model), instance);
                if self.has_dropped {
                    Answer::Unknown(Reason::Dropped)
                } else if is_short_of_elements {
                    Answer::Unknown(Reason::Quantifiers)
                } else {
                    Answer::Sat
                }
            }
            Decision::Unsat => {
                let assertions =
                    (0..self.assertions.len()).filter(|&at| self.assertions[at].tracked).collect();
                self.core =
                    Some(Core { assertions, assumptions: (0..assumptions.len()).collect() });
                Answer::Unsat
            }
            Decision::Unknown if has_widths => Answer::Unknown(Reason::Widths),
            Decision::Unknown => return Ok(None),
        };
        Ok(Some(answer))
    }

    /// `term` at the widths that it has in the model. `None` if it is not well sorted there.
    pub fn at_model_widths(&mut self, term: Term) -> Result<Option<Term>, Stop> {
        if !self.terms.has_symbolic_width(term) {
            return Ok(Some(term));
        }
        let mut instance = std::mem::take(&mut self.instance);
        let outcome = self.view().map_or(Ok(Some(term)), |view| {
            instance.of(view.terms, view.model, view.definitions, term, view.budget)
        });
        self.instance = instance;
        outcome
    }
}
