//! What every driver works with: the terms, the budget, a rewriter, and a way to start subsolvers.

use crate::base::{Budget, Settings, Stop};
use crate::kernel::{Reply, Spawn, Subsolver};
use crate::model::{Definitions, Model, Value};
use crate::rewrite::Rewriter;
use crate::term::{Term, Terms, Visit};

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

    pub(super) fn replace(&mut self, root: Term, old: &[Term], new: &[Term]) -> Outcome<Term> {
        let mut done = old.iter().copied().zip(new.iter().copied()).collect();
        self.terms.transform(root, &mut done, self.budget, |_, _, _| Ok(Visit::Descend))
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

    /// The `formulas` without those that the others imply.
    pub(super) fn irredundant(&mut self, mut formulas: Vec<Term>) -> Outcome<Vec<Term>> {
        let mut solver = self.solver(Vec::new());
        for at in (0..formulas.len()).rev() {
            let mut question = formulas.clone();
            question[at] = self.terms.not(formulas[at]);
            if let Reply::Unsat(_) = self.ask(&mut solver, &question)? {
                formulas.remove(at);
            }
        }
        Ok(formulas)
    }
}
