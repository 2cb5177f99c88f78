//! Checking that a formula is the body of a quantifier with terms for its variables.

use crate::term::{Op, Quantified, Term, Terms};
use std::collections::{BTreeSet, HashMap};

/// `∀x. φ(x) → φ(t)`, where the details are `φ(t)` before rewriting, and then `t`.
pub(super) fn is_instance(terms: &Terms, premises: &[Term], details: &[Term]) -> bool {
    let ([quantifier], [instance, values @ ..]) = (premises, details) else {
        return false;
    };
    matches(terms, *quantifier, *instance, values)
}

/// `¬∀x. φ(x) → ¬φ(c)`, for different constants that are younger than the quantifier.
pub(super) fn is_skolemization(terms: &Terms, premises: &[Term], details: &[Term]) -> bool {
    let ([premise], [conclusion, constants @ ..]) = (premises, details) else {
        return false;
    };
    let Some([quantifier]) = terms.matches(Op::Not, *premise) else { return false };
    let are_fresh =
        constants.iter().all(|&constant| terms.is_constant(constant) && constant > quantifier)
            && BTreeSet::from_iter(constants).len() == constants.len();
    let parts = Quantified::of(terms, quantifier);
    let (body, instance) =
        match (terms.matches(Op::Not, parts.body), terms.matches(Op::Not, *conclusion)) {
            (Some([inner]), _) => (inner, *conclusion),
            (None, Some([instance])) => (parts.body, instance),
            (None, None) => return false,
        };
    are_fresh
        && terms.op(quantifier) == Op::Forall
        && replaces(terms, &parts.variables, constants, body, instance)
}

fn matches(terms: &Terms, quantifier: Term, instance: Term, values: &[Term]) -> bool {
    let parts = Quantified::of(terms, quantifier);
    terms.op(quantifier) == Op::Forall
        && replaces(terms, &parts.variables, values, parts.body, instance)
}

/// The variables of inner binders may be renamed, each to one of its own.
fn replaces(
    terms: &Terms,
    variables: &[Term],
    values: &[Term],
    body: Term,
    instance: Term,
) -> bool {
    let is_fit = |(&variable, &value): (&Term, &Term)| {
        terms.sort(variable) == terms.sort(value) && !terms.has_free_variable(value)
    };
    let mut images: HashMap<Term, Term> =
        variables.iter().copied().zip(values.iter().copied()).collect();
    let (mut open, mut renamed) = (vec![(body, instance)], BTreeSet::new());
    while let Some((pattern, term)) = open.pop() {
        let agrees = match (images.insert(pattern, term), terms.op(pattern)) {
            (Some(image), _) => image == term,
            (None, Op::Bound(_)) => matches!(terms.op(term), Op::Bound(_)) && renamed.insert(term),
            _ if !terms.has_bound(pattern) => pattern == term,
            (None, op) => {
                open.extend(
                    terms.args(pattern).iter().copied().zip(terms.args(term).iter().copied()),
                );
                op == terms.op(term) && terms.args(pattern).len() == terms.args(term).len()
            }
        };
        if !agrees || terms.sort(pattern) != terms.sort(term) {
            return false;
        }
    }
    variables.len() == values.len() && variables.iter().zip(values).all(is_fit)
}
