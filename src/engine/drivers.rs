//! Handing work to the drivers: recursive definitions, symbolic widths and interpolants.

use super::answer::{Answer, Core, Reason};
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::Stop;
use crate::driver::interpolate::{self, Interpolation};
use crate::driver::{Decision, Driver, recognize, width};
use crate::model::Model;
use crate::term::Term;

impl Engine {
    /// Without the recursive definitions.
    pub fn assertions(&self) -> Vec<Term> {
        let own =
            (0..self.assertions.len()).filter(|at| self.definitions.binary_search(at).is_err());
        own.map(|at| self.assertions[at].term).collect()
    }

    /// With the recursive definitions, and then some `assumptions`.
    pub fn formulas(&self, assumptions: &[Term]) -> Vec<Term> {
        self.assertions
            .iter()
            .map(|assertion| assertion.term)
            .chain(assumptions.iter().copied())
            .collect()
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

    /// The formulas of a check that a driver takes over. The search is of no use then.
    pub(super) fn hand_over(&mut self, assumptions: &[Term]) -> Vec<Term> {
        self.search = None;
        self.formulas(assumptions)
    }

    /// For a model that a driver has checked.
    pub(super) fn adopt_model(&mut self, mut model: Model) -> Result<Answer, Stop> {
        model.adopt_universes(&mut self.terms, &self.budget)?;
        let is_short_of_elements = self.has_abstract_values && !model.universes.is_empty();
        self.model = Some(model);
        Ok(if self.has_dropped {
            Answer::Unknown(Reason::Dropped)
        } else if is_short_of_elements {
            Answer::Unknown(Reason::Quantifiers)
        } else {
            Answer::Sat
        })
    }

    /// The core that has every tracked assertion, and this many assumptions.
    pub(super) fn whole_core(&self, assumptions: usize) -> Core {
        let assertions =
            (0..self.assertions.len()).filter(|&at| self.assertions[at].tracked).collect();
        Core { assertions, assumptions: (0..assumptions).collect() }
    }

    pub(super) fn decide_widths(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        let (formulas, mut instance) = (self.hand_over(assumptions), width::Instance::default());
        match width::decide(&mut self.driver(), &formulas, &mut instance)? {
            Decision::Sat(model) => self.adopt_model(*model).inspect(|_| self.instance = instance),
            Decision::Unsat => {
                self.core = Some(self.whole_core(assumptions.len()));
                Ok(Answer::Unsat)
            }
            Decision::Unknown => Ok(Answer::Unknown(Reason::Widths)),
        }
    }

    /// See [`interpolate::interpolants`]. It leaves the answer of the last check as it is.
    pub fn interpolants(
        &mut self,
        parts: &[Term],
        background: &[Term],
        axioms: &[Term],
    ) -> Result<Interpolation, Stop> {
        if parts
            .iter()
            .chain(background)
            .chain(axioms)
            .any(|&formula| self.terms.has_symbolic_width(formula))
        {
            return Ok(Interpolation::Unknown);
        }
        self.budget.restart();
        self.examine_definitions()?;
        interpolate::interpolants(&mut self.driver(), parts, background, axioms)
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
