//! The free choices in a model: the values of constants and of relevant applications, from which all
//! other values follow by evaluation.
//!
//! A theory mends a model by editing these and imposing them again. What the search chose for irrelevant
//! terms is forgotten, which leaves more room for a model of the quantifiers.

use super::context::Context;
use crate::base::Stop;
use crate::model::{Model, Value};
use crate::num::Real;
use crate::term::{Meaning, Op, Term, Terms};
use std::collections::BTreeMap;

/// Constants, applications of functions, and quantified formulas. Arguments come first.
#[derive(Clone)]
pub struct Choices(pub BTreeMap<Term, Value>);

impl Choices {
    pub fn of(cx: &mut Context, model: &mut Model) -> Result<Self, Stop> {
        let mut choices = BTreeMap::new();
        cx.assume_quantifiers(model);
        // Keeping other constants could only enlarge the universe.
        let terms = &*cx.terms;
        let mut chosen: Vec<Term> = model.valued_terms().to_vec();
        chosen.retain(|&term| {
            terms.is_constant(term)
                && !cx.definitions.contains(term)
                && terms.sorts.uninterpreted_parts(terms.sort(term)).is_empty()
        });
        chosen.extend(cx.relevancy.terms.iter().filter(|&&term| {
            terms.op(term) == Op::Forall || terms.op(term).info().meaning != Meaning::Total
        }));
        for term in chosen {
            choices.insert(term, cx.value(model, term)?);
        }
        Ok(Self(choices))
    }

    /// Imposes these with new values for some terms, as far as they are chosen or are reads of
    /// arrays that are.
    pub fn assign(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        mut values: Vec<(Term, Real)>,
    ) -> Result<(), Stop> {
        values.sort_by_key(|&(term, _)| term);
        for (term, value) in &values {
            self.0.entry(*term).and_modify(|old| *old = value.clone().into());
        }
        self.impose(cx, model)?;
        for (read, value) in values {
            if let Some([array, index]) = cx.terms.matches(Op::Select, read)
                && let Some(old) = self.0.get(&array)
            {
                let index = cx.value(model, index)?;
                let new = model.heap.update(old, index, value.into());
                self.0.insert(array, model.heap.canonical(&cx.terms.sorts, &new));
            }
        }
        self.impose(cx, model)
    }

    /// Has `model` evaluate everything again, after its functions have changed.
    pub fn refresh(&self, terms: &Terms, model: &mut Model) {
        model.forget_since(0);
        let given = self
            .0
            .iter()
            .filter(|&(&term, _)| terms.is_constant(term) || terms.op(term) == Op::Forall);
        given.for_each(|(&term, value)| model.set(term, value.clone()));
    }

    /// Makes `model` hold these alone. Of applications to equal arguments, the oldest prevails.
    pub fn impose(&self, cx: &mut Context, model: &mut Model) -> Result<(), Stop> {
        model.clear();
        self.refresh(cx.terms, model);
        for (&term, value) in &self.0 {
            let args = cx.terms.copy_args(term);
            if !args.is_empty() && cx.terms.op(term) != Op::Forall {
                let args = args.iter().map(|&arg| cx.value(model, arg));
                let args = args.collect::<Result<_, _>>()?;
                model.choose_if_open(cx.terms, term, args, value.clone());
            }
        }
        self.refresh(cx.terms, model);
        Ok(())
    }
}
