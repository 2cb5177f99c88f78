//! Steering the search towards the base cases of a recursive definition, so that unfolding deepens
//! only as far as it must.

use crate::term::{Args, Op, Term, Terms};
use rustc_hash::FxHashSet;

/// Phase hints for an unfolded body: formulas under which it needs no further call. The search
/// tries these first.
pub fn base_case_hints(
    terms: &mut Terms,
    instance: Term,
    is_new: impl Fn(Term) -> bool,
) -> Vec<Term> {
    let (mut open, mut new) = (vec![instance], std::collections::BTreeSet::new());
    while let Some(term) = open.pop() {
        if is_new(term) && !terms.op(term).is_binder() && new.insert(term) {
            open.extend(terms.args(term));
        }
    }
    let (mut calling, mut hints) = (FxHashSet::default(), Vec::new());
    for term in new {
        let (op, args) = (terms.op(term), terms.copy_args(term));
        let (recursive, plain): (Args, Args) =
            args.iter().copied().partition(|arg| calling.contains(arg));
        if !recursive.is_empty() || (matches!(op, Op::Apply(_)) && !args.is_empty()) {
            calling.insert(term);
        }
        match op {
            _ if recursive.is_empty() => {}
            Op::Ite if plain.contains(&args[1]) => hints.push(args[0]),
            Op::Ite if plain.contains(&args[2]) => hints.push(terms.not(args[0])),
            Op::Or => hints.extend(plain),
            Op::And => hints.extend(plain.into_iter().map(|part| terms.not(part))),
            _ => {}
        }
    }
    hints
}
