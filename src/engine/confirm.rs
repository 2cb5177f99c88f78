//! The check of a model against the assertions as they were written, before `sat` is answered.
//!
//! A model may fail only if a procedure has declared itself incomplete, or if it takes what the
//! evaluator cannot do: comparing a lambda, or a recursive call that does not end. Any other failure
//! is reported as an internal error.

use super::answer::Reason;
use super::search::Search;
use crate::base::{Budget, Stop};
use crate::model::{Model, Value};
use crate::term::{Term, Terms};

/// What the search knows of its model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// With the reason that a theory has given why it may be wrong.
    Candidate(Option<Reason>),
    /// The preprocessed formulas hold in it, quantifiers included.
    Proven,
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
    model.adopt_universes(terms, budget)?;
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
