//! The check of a model against the assertions as they were written, before `sat` is answered.
//!
//! A model may fail only if a procedure has declared itself incomplete, or if it takes what the
//! evaluator cannot do: comparing a lambda, or a recursive call that does not end. Any other failure
//! is reported as an internal error.

use super::answer::Reason;
use super::search::{Assertion, Search};
use crate::base::{Budget, Stop};
use crate::model::{IncrementalEvaluator, Model, Value};
use crate::term::{Term, Terms};

/// What the search knows of its model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// With the reason that a theory has given why it may be wrong.
    Candidate(Option<Reason>),
    /// The preprocessed formulas hold in it, quantifiers included.
    Proven,
}

/// Spares the check of a model from evaluating again what has not changed since the last one.
#[derive(Default)]
pub(super) struct Memory {
    evaluator: IncrementalEvaluator,
    /// How many assertions have stood since the last check. Only they are likely to be checked again.
    lasting: usize,
}

impl Memory {
    pub fn truncate(&mut self, assertions: usize) {
        self.lasting = self.lasting.min(assertions);
        self.evaluator.truncate(assertions);
    }

    /// The assertions that it cannot show to hold in `model`.
    pub fn unconfirmed(
        &mut self,
        assertions: &[Assertion],
        search: &Search,
        model: &mut Model,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let lasting = std::mem::replace(&mut self.lasting, assertions.len());
        if model.has_recursion() {
            return Ok(assertions.iter().map(|assertion| assertion.term).collect());
        }
        for assertion in &assertions[self.evaluator.len()..lasting] {
            self.evaluator.push(terms, assertion.term, budget)?;
        }
        self.evaluator.update(model, terms, search.definitions(), budget)?;
        let open = assertions.iter().enumerate().filter(|&(at, _)| !self.evaluator.holds(at));
        Ok(open.map(|(_, assertion)| assertion.term).collect())
    }
}

/// `None` if all `formulas` hold, or else why the answer is `unknown`.
pub(super) fn check_model(
    search: &Search,
    model: &mut Model,
    mut evidence: Evidence,
    formulas: impl Iterator<Item = Term>,
    terms: &mut Terms,
    budget: &Budget,
) -> Result<Option<Reason>, Stop> {
    for formula in formulas {
        let value = model.evaluate(terms, search.definitions(), formula, budget)?;
        if model.has_diverged() {
            return Ok(Some(Reason::Quantifiers));
        }
        if value == Value::Bool(true) {
            continue;
        }
        // The evaluator decides no quantifier, so the preprocessed formulas stand in for this one.
        if value == Value::Unknown
            && (terms.has_quantifier(formula) || model.is_partial())
            && (evidence == Evidence::Proven || search.is_satisfied_by(model, terms, budget)?)
        {
            evidence = Evidence::Proven;
            continue;
        }
        // An equation between lambdas was rewritten to a quantifier, which the search has checked.
        if value == Value::Unknown
            && evidence == Evidence::Proven
            && model.heap.has_lambda()
            && search.is_satisfied_by(model, terms, budget)?
        {
            continue;
        }
        log::info!("the candidate model gives an assertion the value {value:?}");
        return Ok(Some(match evidence {
            Evidence::Candidate(Some(reason)) => reason,
            _ if value == Value::Unknown && model.heap.has_lambda() => Reason::Arrays,
            _ => Reason::Internal,
        }));
    }
    let agrees = model.agrees_with_definitions(terms, search.definitions(), budget)?;
    Ok(if agrees { None } else { Some(Reason::Internal) })
}
