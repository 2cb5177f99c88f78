//! Skolemisation of the existential formulas that are asserted at the top level, so that the other
//! passes can work on their bodies.

use super::substitute::Substitution;
use crate::base::{Budget, Stop};
use crate::term::{Op, Quantified, Term, Terms};

/// Replaces each fact `¬∀x. φ(x)` by `¬φ(c)` for a Skolem constant `c`, and defines that quantifier
/// to be false. Returns whether there was one.
pub(super) fn skolemize(
    terms: &mut Terms,
    facts: &mut [Term],
    substitution: &mut Substitution,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut has_any = false;
    for fact in facts {
        if let Some([quantifier]) = terms.matches(Op::Not, *fact)
            && terms.op(quantifier) == Op::Forall
        {
            let parts = Quantified::of(terms, quantifier);
            let constants = parts.skolem_constants(terms);
            let instance = parts.instance(terms, &constants, budget)?;
            substitution.define(quantifier, Term::FALSE);
            (*fact, has_any) = (terms.not(instance), true);
        }
    }
    Ok(has_any)
}
