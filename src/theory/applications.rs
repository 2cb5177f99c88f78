//! What the procedures for [relations](super::relation) and [AC symbols](super::ac) share: the
//! relevant applications of a symbol with their values in the model, a filter for repeated lemmas,
//! and a supply of unused values.

use crate::base::Stop;
use crate::kernel::Context;
use crate::model::{Model, Value};
use crate::proof::Rule;
use crate::term::{Func, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Remembers the lemmas that have been added, so that none is added twice.
#[derive(Clone, Default)]
pub struct LemmaFilter {
    made: FxHashSet<(Vec<Term>, Term, Vec<Term>)>,
}

impl LemmaFilter {
    /// Adds `premises → conclusion` if it is new. It is relevant for as long as the `subjects` are.
    pub fn add(
        &mut self,
        cx: &mut Context,
        mut premises: Vec<Term>,
        conclusion: Term,
        subjects: &[Term],
    ) -> Result<(), Stop> {
        premises.sort_unstable();
        premises.dedup();
        if self.made.insert((premises.clone(), conclusion, subjects.into())) {
            let clause = cx.conclude(Rule::RecognizedAxioms, &premises, conclusion)?;
            cx.relevancy.depend(clause, subjects);
        }
        Ok(())
    }
}

/// A relevant application, with the values of its arguments and its own.
pub struct Application {
    pub term: Term,
    pub args: Vec<Value>,
    pub value: Value,
}

/// The relevant applications of `func`, each after those in its arguments.
pub fn applications(
    cx: &mut Context,
    model: &mut Model,
    func: Func,
) -> Result<Vec<Application>, Stop> {
    let relevant = cx.relevancy.terms.iter().copied();
    let own: BTreeSet<Term> =
        relevant.filter(|&term| cx.terms.op(term) == Op::Apply(func)).collect();
    cx.budget.spend(cx.relevancy.terms.len() / 4)?;
    let application = |term| {
        let args = cx.terms.copy_args(term).into_iter().map(|arg| cx.value(model, arg));
        Ok(Application {
            term,
            args: args.collect::<Result<_, _>>()?,
            value: cx.value(model, term)?,
        })
    };
    own.into_iter().map(application).collect()
}

/// The equation between two terms of one value, unless they are the same.
pub fn equate_unless_same(terms: &mut Terms, a: Term, b: Term) -> Option<Term> {
    (a != b).then(|| terms.eq(a, b))
}

/// The first `count` values of a sort that are not taken, or `None` if it has too few. They are
/// added to its universe.
pub fn fresh_values(
    terms: &Terms,
    model: &mut Model,
    sort: Sort,
    count: usize,
    is_taken: impl Fn(&Value) -> bool,
) -> Option<Vec<Value>> {
    // The values of a composite sort are listed as if its parts were infinite.
    if terms
        .sorts
        .uninterpreted_parts(sort)
        .iter()
        .any(|part| *part != sort && model.universes.contains_key(part))
    {
        return None;
    }
    let all = (0..terms.sorts.size(sort).in_model).map(|n| model.heap.nth(&terms.sorts, sort, n));
    let fresh: Vec<Value> = all.filter(|value| !is_taken(value)).take(count).collect();
    if let Some(universe) = model.universes.get_mut(&sort) {
        let numbers = fresh
            .iter()
            .filter_map(|value| if let Value::Element(_, n) = value { Some(n) } else { None });
        *universe =
            universe.iter().chain(numbers).copied().collect::<BTreeSet<_>>().into_iter().collect();
    }
    (fresh.len() == count).then_some(fresh)
}
