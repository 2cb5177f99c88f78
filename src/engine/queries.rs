//! Questions about the model of the last check.

use super::search::Search;
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::{Budget, Stop};
use crate::kernel::{Reply, reasons};
use crate::model::{Definitions, Model, Value, interpret};
use crate::term::{Func, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;

/// Deciding a quantifier in a model may never end.
const WORK_PER_QUANTIFIER: u64 = 100_000_000;

pub(super) struct View<'a> {
    pub model: &'a mut Model,
    pub definitions: &'a Definitions,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
}

impl Engine {
    /// After `sat`; and after an `unknown` that has a candidate.
    pub fn has_model(&self) -> bool {
        self.model.is_some() || self.is_repaired
    }

    /// The model, with the constants that it leaves to their definitions, and what evaluation needs.
    pub(super) fn view(&mut self) -> Option<View<'_>> {
        if self.is_repaired && self.model.is_none() {
            self.model = Some(self.repair.model(&self.terms));
        }
        let search = self.search.as_ref().filter(|_| !self.is_repaired);
        Some(View {
            model: self.model.as_mut()?,
            definitions: search.map_or(&self.no_definitions, Search::definitions),
            terms: &mut self.terms,
            budget: &self.budget,
        })
    }

    /// The value of a term in the model, as a term. `None` if it is not determined.
    pub fn value(&mut self, term: Term) -> Result<Option<Term>, Stop> {
        let Some(term) = self.at_model_widths(term)? else { return Ok(None) };
        let Some(before) = self.view().map(|view| (view.terms.mark(), view.model.mark())) else {
            return Ok(None);
        };
        let spelled = self.with_quantified_invariants(term);
        let value = spelled.and_then(|term| self.without_quantifiers(term)).and_then(|term| {
            match self.view() {
                Some(View { model, definitions, terms, budget }) => {
                    model.value_as_term(terms, definitions, term, budget)
                }
                None => Ok(None),
            }
        });
        value.inspect_err(|_| {
            self.budget.acknowledge_interrupt();
            if let Some(model) = &mut self.model {
                model.release_since(before.1);
            }
            self.terms.truncate(before.0);
            self.terms.release_memory();
        })
    }

    /// `root` with its truth in the model in place of each quantified formula that can be decided.
    fn without_quantifiers(&mut self, root: Term) -> Result<Term, Stop> {
        let settings = self.settings;
        let Some(View { model, definitions, terms, budget }) = self.view() else { return Ok(root) };
        terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, _| {
            if !terms.has_quantifier(term) || terms.op(term) == Op::Lambda {
                return Ok(Visit::Become(term));
            }
            if !terms.op(term).is_binder() {
                return Ok(terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs));
            }
            let closed = interpret(terms, model, definitions, term, FxHashMap::default(), budget)?;
            for (closed, truth) in
                closed.into_iter().flat_map(|closed| [(closed, true), (closed, false)])
            {
                let mut solver =
                    spawn(settings, vec![if truth { terms.not(closed) } else { closed }]);
                if let Some(Reply::Unsat(_)) =
                    budget.within(WORK_PER_QUANTIFIER, || solver.check(terms, &[], budget))?
                {
                    return Ok(Visit::Become(Term::boolean(truth)));
                }
            }
            Ok(Visit::Become(term))
        })
    }

    /// The subformulas of the assertions that it takes to see that the model satisfies them, each
    /// with its truth. A quantified one counts as what the search took it for.
    pub fn relevant_formulas(&mut self) -> Result<FxHashSet<(Term, bool)>, Stop> {
        self.formulas_behind(self.assertions())
    }

    /// Whether the model needs the value of a Boolean constant, even under a quantifier.
    pub fn is_relevant(&mut self, constant: Term) -> Result<bool, Stop> {
        // The search can tell nothing about a model from a driver, or about a repaired one.
        let search = self.search.as_ref().filter(|search| !search.formulas().is_empty());
        let Some(search) = search.filter(|_| !self.is_repaired) else {
            return Ok(true);
        };
        if search.definitions().contains(constant) {
            return Ok(true);
        }
        if let Some(is_relevant) = search.is_relevant(constant) {
            return Ok(is_relevant);
        }
        let relevant = self.formulas_behind(search.formulas().to_vec())?;
        Ok(relevant.iter().any(|&(formula, _)| formula == constant))
    }

    fn formulas_behind(&mut self, mut open: Vec<Term>) -> Result<FxHashSet<(Term, bool)>, Stop> {
        self.view();
        let Some(model) = &mut self.model else { return Ok(FxHashSet::default()) };
        let mut search = self.search.as_mut().filter(|_| !self.is_repaired);
        let (terms, budget) = (&mut self.terms, &self.budget);
        open.retain(|&term| !terms.has_symbolic_width(term));
        let mut truths: FxHashMap<Term, Option<bool>> = FxHashMap::default();
        let mut found = FxHashSet::default();
        let mut seen = FxHashSet::default();
        while let Some(term) = open.pop() {
            if !seen.insert(term) {
                continue;
            }
            let args =
                if terms.op(term).is_binder() { Default::default() } else { terms.copy_args(term) };
            for part in args.into_iter().chain([term]) {
                if let Entry::Vacant(slot) = truths.entry(part) {
                    let (part, definitions) = match &mut search {
                        Some(search) => {
                            (search.normal_form(terms, part, budget)?, search.definitions())
                        }
                        None => (part, &self.no_definitions),
                    };
                    let value = model.evaluate(terms, definitions, part, budget)?;
                    slot.insert(if let Value::Bool(holds) = value { Some(holds) } else { None });
                }
            }
            found.extend(truths[&term].map(|holds| (term, holds)));
            open.extend(terms.expand(term, budget)?);
            open.extend(reasons(terms, term, |part| truths[&part], |_| 0));
        }
        Ok(found)
    }

    /// Notes that the model knows nothing of a function, since its axioms came after the check.
    pub fn leave_open(&mut self, func: Func) {
        if let Some(View { model, .. }) = self.view() {
            model.leave_open(func);
        }
    }

    /// Has the model compute a function by its defining `axiom`, which came after the check. The
    /// recursion must end.
    pub fn compute_in_model(&mut self, axiom: Term) {
        if let Some(View { model, terms, .. }) = self.view() {
            model.define_recursively(Quantified::of(terms, axiom).definition(terms).as_slice());
        }
    }

    /// See [`crate::model::Model::interpretation`].
    pub fn interpretation(&mut self, call: Term, specified: Option<Term>) -> Option<Term> {
        if self.has_invariants && specified.is_none() {
            return self.invariant(call).ok()?;
        }
        let View { model, terms, budget, .. } = self.view()?;
        model.interpretation(terms, call, specified, budget).ok()?
    }

    /// See [`crate::model::Model::unfolding`]. Also returns the functions that the body calls, which all
    /// have names.
    pub fn unfolding(&mut self, call: Term) -> Option<(Term, Vec<Func>)> {
        let View { model, terms, budget, .. } = self.view()?;
        let body = model.unfolding(terms, call, budget).ok()??;
        let parts = terms.subterms(&[body], |_| true, budget).ok()?.into_iter();
        let func = |part| if let Op::Apply(func) = terms.op(part) { Some(func) } else { None };
        let callees: Vec<Func> = parts.filter_map(func).collect();
        callees.iter().all(|&own| !terms.function(own).name.is_empty()).then_some((body, callees))
    }

    /// The arguments at which the model has fixed the function of `call`, each with the result.
    pub fn table(&mut self, call: Term) -> Option<Vec<(Vec<Term>, Term)>> {
        let View { model, terms, .. } = self.view()?;
        let variables = terms.copy_args(call);
        let rows = model.entries(terms, call).into_iter().map(|(args, result)| {
            let mut spell = |value, like| model.heap.to_term(terms, value, terms.sort(like));
            let args = args.iter().zip(&variables).map(|(value, &x)| spell(value, x));
            Some((args.collect::<Option<_>>()?, spell(&result, call)?))
        });
        rows.collect()
    }

    /// `None` without a model. Otherwise the numbers of the elements of a sort, if the model has made it finite.
    pub fn universe(&mut self, sort: Sort) -> Option<Option<Vec<u32>>> {
        Some(self.view()?.model.universes.get(&sort).cloned())
    }

    /// See [`crate::model::Model::partial_operators`].
    pub fn partial_operators(&mut self) -> Vec<Term> {
        self.view().map_or(Vec::new(), |view| view.model.partial_operators(view.terms))
    }
}
