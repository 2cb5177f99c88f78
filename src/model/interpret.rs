//! Substituting a model into a term: values and function tables take the place of the declared
//! symbols. Model-based quantifier instantiation needs this to check a quantifier.
//!
//! What is left mentions only variables and built-in operators, and recursive functions. So if a
//! subsolver refutes it, it is false in the model.

use super::{Definitions, Model};
use crate::base::{Budget, Stop};
use crate::term::{Meaning, Op, Quantified, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// `done` holds what the free variables stand for. `None` if some value cannot be written.
pub fn interpret(
    terms: &mut Terms,
    model: &mut Model,
    definitions: &Definitions,
    root: Term,
    mut done: FxHashMap<Term, Term>,
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let mut is_unknown = false;
    let result = terms.transform(root, &mut done, budget, |terms, term, args| {
        let Some(args) = args else {
            if terms.has_bound(term) || terms.has_quantifier(term) {
                return Ok(match (terms.op(term), terms.expand(term, budget)?) {
                    (Op::Hinted, _) => Visit::SameAs(terms.args(term)[0]),
                    (_, expansion) => expansion.map_or(Visit::Descend, Visit::SameAs),
                });
            }
            let value = model.value_as_term(terms, definitions, term, budget)?;
            is_unknown |= value.is_none();
            return Ok(Visit::Become(value.unwrap_or(term)));
        };
        let call = terms.with_args(term, args);
        let meaning = match terms.op(term) {
            Op::Apply(func) if model.is_recursive(func) => Some(call),
            Op::Apply(_) => model.interpretation(terms, call, None, budget)?,
            Op::Div | Op::IntDiv | Op::Mod
                if terms.as_number(args[1]).is_some_and(|k| !k.is_zero()) =>
            {
                Some(call)
            }
            op if op.info().meaning == Meaning::Partial => {
                model.interpretation(terms, call, Some(call), budget)?
            }
            op @ (Op::Forall | Op::Exists) => {
                let mut parts = Quantified::of(terms, call);
                let inside = in_universe(terms, model, &parts.variables);
                let junction = if op == Op::Forall { Op::Implies } else { Op::And };
                parts.variables.push(terms.make(junction, &[inside, parts.body]));
                Some(terms.make(op, &parts.variables))
            }
            _ => Some(call),
        };
        is_unknown |= meaning.is_none();
        Ok(Visit::Become(meaning.unwrap_or(call)))
    })?;
    Ok(if is_unknown { None } else { Some(result) })
}

/// Says that each of `members` whose sort is finite in the model is one of its elements.
pub fn in_universe(terms: &mut Terms, model: &Model, members: &[Term]) -> Term {
    let mut conditions = Vec::new();
    for &member in members {
        let sort = terms.sort(member);
        if let Some(universe) = model.universes.get(&sort) {
            let is = |&n: &u32| {
                let element = terms.make_sorted(Op::Element(n), &[], sort);
                terms.eq(member, element)
            };
            let cases: Vec<Term> = universe.iter().map(is).collect();
            conditions.push(terms.any(&cases));
        }
    }
    terms.all(&conditions)
}
