//! The steps that take the place of others when a proof is to follow the rewriter.
//!
//! A proof never rewrites under a binder. So the normal form of a closed universal formula remembers that
//! formula as it was, and the two count as one. The search matches triggers in the normal form, but makes its
//! instances from the original.

use crate::base::{Budget, Stop};
use crate::term::{Op, Quantified, Sort, Term, Terms};

pub fn is_closed_quantifier(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Forall | Op::Exists) && !terms.has_free_variable(term)
}

/// What a closed quantified formula becomes before its body is rewritten, if anything.
pub fn outer_step(terms: &mut Terms, term: Term) -> Option<Term> {
    if terms.original(term).is_some() {
        return Some(term);
    } else if !is_closed_quantifier(terms, term) {
        return None;
    } else if terms.op(term) == Op::Forall {
        return Some(terms.first_variant(term)).filter(|&variant| variant != term);
    }
    let mut parts = Quantified::of(terms, term);
    parts.body = terms.make(Op::Not, &[parts.body]);
    Some(build!(terms, (Not {parts.forall(terms)})))
}

/// The normal form of `original`, whose body has been `rewritten`. It keeps at least one variable.
pub(super) fn with_original(
    terms: &mut Terms,
    rewritten: Term,
    original: Term,
    budget: &Budget,
) -> Result<Term, Stop> {
    let mut parts = Quantified::of(terms, rewritten);
    let (used, first) = (terms.open_subterms(&[parts.body], budget)?, parts.variables[0]);
    let is_triggered = parts.is_triggered(terms);
    parts.variables.retain(|variable| is_triggered || used.binary_search(variable).is_ok());
    parts.variables.extend(parts.variables.is_empty().then_some(first));
    Ok(terms.with_original(parts, original))
}

/// A `distinct` of any length, as Alethe spells it out.
pub(super) fn pairwise(terms: &mut Terms, term: Term, budget: &Budget) -> Result<Term, Stop> {
    let (args, mut pairs) = (terms.copy_args(term), Vec::new());
    if args.len() > 2 && terms.sort(args[0]) == Sort::BOOL {
        return Ok(Term::FALSE);
    }
    for (at, &a) in args.iter().enumerate() {
        pairs.extend(args[at + 1..].iter().map(|&b| build!(terms, (Not (Eq a b)))));
        budget.spend(4 * (args.len() - at))?;
    }
    Ok(terms.all(&pairs))
}
