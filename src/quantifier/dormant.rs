//! Axioms that need not be compiled, even on a full assignment.
//!
//! Without model-based instantiation, one ordinary quantifier is enough to make the answer `unknown` in place of
//! `sat`. The others then matter only through their instances. An axiom is *dormant* if each of its patterns has a
//! function that no relevant term applies. A verifier's failing goal leaves most of its prelude dormant.

use super::survey::heads_of;
use crate::base::Stop;
use crate::kernel::Context;
use crate::term::{Op, Quantified, Term, Terms};
use rustc_hash::FxHashSet;

/// How deep the body is searched for a function. Guards and connectives are seldom nested further.
const MAX_DEPTH: usize = 32;

/// Those of `axioms` that are not dormant.
pub(super) fn awake(cx: &Context, axioms: &[Term]) -> Result<Vec<Term>, Stop> {
    let (terms, relevant) = (&*cx.terms, cx.relevancy.foreground());
    let applied: FxHashSet<Op> = relevant.iter().map(|&term| terms.op(term)).collect();
    let is_missing = |op| {
        matches!(op, Op::Apply(func) if terms.closed_form(func).is_none()) && !applied.contains(&op)
    };
    let is_dormant = |axiom| {
        let parts = Quantified::of(terms, axiom);
        let mut patterns = parts.hints.iter().filter(|&&hint| terms.op(hint) == Op::Trigger);
        terms.has_given_trigger(axiom)
            && patterns.all(|&hint| heads_of(terms, hint).iter().any(|&(op, _)| is_missing(op)))
            && applies_function(terms, parts.body)
    };
    cx.budget.spend(relevant.len() / 4 + 4 * axioms.len())?;
    Ok(axioms.iter().copied().filter(|&axiom| !is_dormant(axiom)).collect())
}

/// A quick test that `body` applies a function to a variable. If it does not, arithmetic may cancel its variables,
/// and it then needs no match.
fn applies_function(terms: &Terms, body: Term) -> bool {
    let inner = |&term: &Term| terms.args(term).iter().copied().find(|&arg| terms.has_bound(arg));
    let mut path = std::iter::successors(Some(body), inner).take(MAX_DEPTH);
    path.any(|term| matches!(terms.op(term), Op::Apply(_)))
}
