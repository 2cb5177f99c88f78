//! What every driver works with: the terms, the budget, a rewriter, and a way to start subsolvers.

use crate::base::{Budget, Settings, Stop};
use crate::kernel::{Reply, Spawn, Subsolver};
use crate::model::{Definitions, Model, Value};
use crate::rewrite::Rewriter;
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;

pub(super) type Outcome<T = ()> = Result<T, Stop>;

pub enum Decision {
    /// The model has been checked.
    Sat(Box<Model>),
    Unsat,
    Unknown,
}

/// What a procedure works with.
pub struct Driver<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub(super) settings: Settings,
    pub(super) spawn: Spawn,
    pub(super) rewriter: Rewriter,
}

impl<'a> Driver<'a> {
    pub fn new(terms: &'a mut Terms, budget: &'a Budget, settings: Settings, spawn: Spawn) -> Self {
        Self { terms, budget, settings, spawn, rewriter: Rewriter::new(true) }
    }

    /// For the terms of a helper, which were copied from these. Subsolvers that have run since are of no more use.
    pub(super) fn adopt_terms(&mut self, terms: Terms) {
        (*self.terms, self.rewriter) = (terms, Rewriter::new(true));
    }

    pub(super) fn solver(&self, formulas: Vec<Term>) -> Box<dyn Subsolver> {
        (self.spawn)(self.settings, formulas)
    }

    pub(super) fn ask(
        &mut self,
        solver: &mut Box<dyn Subsolver>,
        assumptions: &[Term],
    ) -> Outcome<Reply> {
        solver.check(self.terms, assumptions, self.budget)
    }

    pub(super) fn solve(&mut self, formulas: Vec<Term>) -> Outcome<Reply> {
        self.ask(&mut self.solver(formulas), &[])
    }

    pub(super) fn rewrite(&mut self, term: Term) -> Outcome<Term> {
        self.rewriter.rewrite(self.terms, term, self.budget)
    }

    pub(super) fn subterms(&self, roots: &[Term]) -> Outcome<Vec<Term>> {
        self.terms.subterms(roots, |_| true, self.budget)
    }

    pub(super) fn occurs(&self, part: Term, roots: &[Term]) -> Outcome<bool> {
        Ok(self.terms.subterms(roots, |term| term >= part, self.budget)?.first() == Some(&part))
    }

    /// The declared constants in `roots`, in order.
    pub(super) fn constants(&self, roots: &[Term]) -> Outcome<Vec<Term>> {
        let mut found = self.subterms(roots)?;
        found.retain(|&term| self.terms.is_constant(term));
        Ok(found)
    }

    /// A new constant of the sort of each term.
    pub fn fresh_copies(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.terms.fresh_constant(self.terms.sort(term))).collect()
    }

    /// A new bound variable of the sort of each term.
    pub(super) fn fresh_variables(&mut self, terms: &[Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.terms.fresh_bound(self.terms.sort(term))).collect()
    }

    /// `formula` under a quantifier that binds some of its constants.
    pub(super) fn quantified(
        &mut self,
        quantifier: Op,
        constants: &[Term],
        formula: Term,
    ) -> Outcome<Term> {
        let mut args = self.fresh_variables(constants);
        args.push(self.replace(formula, constants, &args)?);
        Ok(if constants.is_empty() { formula } else { self.terms.make(quantifier, &args) })
    }

    /// `root` without macros. Recursive functions stay, even those with a closed form.
    pub fn expanded(&mut self, root: Term) -> Outcome<Term> {
        let budget = self.budget;
        self.terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, args| {
            let is_macro = args.is_none() && matches!(terms.op(term), Op::Call(_));
            let expansion = if is_macro { terms.expand(term, budget)? } else { None };
            Ok(expansion.map_or(Visit::Descend, Visit::SameAs))
        })
    }

    /// `formula` for all values of the `variables`, which are constants in order. They may be inside macros.
    pub fn closure(&mut self, formula: Term, variables: &[Term]) -> Outcome<Term> {
        let expanded = self.expanded(formula)?;
        let mut used = self.constants(&[expanded])?;
        used.retain(|constant| variables.binary_search(constant).is_ok());
        self.quantified(Op::Forall, &used, expanded)
    }

    pub(super) fn replacements(old: &[Term], new: &[Term]) -> FxHashMap<Term, Term> {
        old.iter().copied().zip(new.iter().copied()).collect()
    }

    /// `done` has the replacements, and keeps the results for later calls.
    pub(super) fn substitute(
        &mut self,
        root: Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Outcome<Term> {
        self.terms.transform(root, done, self.budget, |_, _, _| Ok(Visit::Descend))
    }

    pub(super) fn replace(&mut self, root: Term, old: &[Term], new: &[Term]) -> Outcome<Term> {
        self.substitute(root, &mut Self::replacements(old, new))
    }

    pub(super) fn value(&mut self, model: &mut Model, term: Term) -> Outcome<Value> {
        model.evaluate(self.terms, &Definitions::default(), term, self.budget)
    }

    pub(super) fn holds(&mut self, model: &mut Model, formula: Term) -> Outcome<bool> {
        Ok(self.value(model, formula)? == Value::Bool(true))
    }

    /// `None` if one of the values cannot be written.
    pub(super) fn literals(
        &mut self,
        model: &mut Model,
        terms: &[Term],
    ) -> Outcome<Option<Vec<Term>>> {
        let literal =
            |&term| model.value_as_term(self.terms, &Definitions::default(), term, self.budget);
        terms.iter().map(literal).collect()
    }

    pub(super) fn equations(&mut self, left: &[Term], right: &[Term]) -> Vec<Term> {
        left.iter().zip(right).map(|(&a, &b)| self.terms.eq(a, b)).collect()
    }

    /// Removes the formulas that the others imply. Their conjunction stays the same, even if it is stopped.
    pub(super) fn remove_redundant(&mut self, formulas: &mut Vec<Term>) -> Outcome {
        let mut solver = self.solver(Vec::new());
        for at in (0..formulas.len()).rev() {
            let mut question = formulas.clone();
            question[at] = self.terms.not(formulas[at]);
            if let Reply::Unsat(_) = self.ask(&mut solver, &question)? {
                formulas.remove(at);
            }
        }
        Ok(())
    }
}
