//! What all methods of optimisation share: the subsolver, the best model, and the bounds on one cost.
//!
//! Invariant: `best` satisfies the problem, and keeps the optimum of every earlier objective. A method may
//! assert anything that some best model satisfies.

use super::bounds::{Bound, Objective};
use crate::base::Stop;
use crate::driver::context::Driver;
use crate::driver::eliminate::without_quantifiers;
use crate::kernel::{Reply, Subsolver};
use crate::model::{Model, Value};
use crate::term::{Op, Sort, Term, Visit};
use rustc_hash::FxHashMap;

/// Eliminating quantifiers only helps to recognise optima that are not attained, so it gets little work.
const WORK_FOR_ELIMINATION: u64 = 3_000_000;

/// Why an optimum was not found.
#[derive(Clone, Copy, PartialEq)]
pub enum Failure {
    Unsat,
    /// The subsolver has answered `unknown`, or the improvements do not come to an end.
    Incomplete,
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stopped(stop)
    }
}

pub(super) type Attempt<T = ()> = Result<T, Failure>;

/// A model, or else the positions of the assumptions that failed.
pub(super) type Answer = Result<Box<Model>, Vec<usize>>;

pub struct Optimizer<'a> {
    pub(super) driver: Driver<'a>,
    pub(super) solver: Box<dyn Subsolver>,
    /// All that `solver` has been given.
    pub(super) formulas: Vec<Term>,
    /// The constants from this position among the terms on are not the problem's own.
    pub(super) first_introduced: usize,
    pub(super) best: Option<Box<Model>>,
    /// Whether nothing has been asked or asserted since `best` was found. Only then is it sure to have
    /// values for the constants that preprocessing has introduced.
    pub(super) is_fresh: bool,
    /// The objective that is being worked on, and the bounds on its least cost.
    pub(super) objective: Option<Objective>,
    pub(super) lower: Bound,
    pub(super) upper: Bound,
}

impl<'a> Optimizer<'a> {
    pub fn new(mut driver: Driver<'a>, mut formulas: Vec<Term>) -> Result<Self, Stop> {
        let budget = driver.budget;
        budget
            .within(WORK_FOR_ELIMINATION, || eliminate_quantifiers(&mut driver, &mut formulas))?;
        let first_introduced = driver.terms.len();
        let (solver, lower, upper) =
            (driver.solver(formulas.clone()), Bound::MinusInfinity, Bound::PlusInfinity);
        Ok(Self {
            driver,
            solver,
            formulas,
            first_introduced,
            best: None,
            is_fresh: false,
            objective: None,
            lower,
            upper,
        })
    }

    pub(super) fn assert(&mut self, formula: Term) {
        self.is_fresh = false;
        self.solver.assert(formula);
        self.formulas.push(formula);
    }

    pub(super) fn ask(&mut self, assumptions: &[Term]) -> Attempt<Answer> {
        self.is_fresh = false;
        match self.driver.ask(&mut self.solver, assumptions)? {
            Reply::Sat(model) => Ok(Ok(model)),
            Reply::Unsat(failed) => Ok(Err(failed)),
            Reply::Unknown => Err(Failure::Incomplete),
        }
    }

    /// Returns whether the assumptions have a model, which is then the best.
    pub(super) fn improve(&mut self, assumptions: &[Term]) -> Attempt<bool> {
        let Ok(model) = self.ask(assumptions)? else { return Ok(false) };
        (self.best, self.is_fresh) = (Some(model), true);
        Ok(true)
    }

    /// Returns whether `task` has finished within this much work.
    pub(super) fn within(
        &mut self,
        work: u64,
        task: impl FnOnce(&mut Self) -> Attempt,
    ) -> Attempt<bool> {
        let budget = self.driver.budget;
        let outcome = budget.within(work, || match task(self) {
            Err(Failure::Stopped(stop)) => Err(stop),
            other => Ok(other),
        })?;
        self.is_fresh &= outcome.is_some();
        Ok(outcome.transpose()?.is_some())
    }

    /// The value of a scalar in the best model.
    pub(super) fn value(&mut self, term: Term) -> Attempt<Value> {
        let model = self.best.as_mut().ok_or(Failure::Incomplete)?;
        match self.driver.value(model, term)? {
            Value::Unknown => Err(Failure::Incomplete),
            value => Ok(value),
        }
    }

    /// The same as a literal.
    pub(super) fn literal(&mut self, term: Term) -> Attempt<Term> {
        let (value, terms) = (self.value(term)?, &mut *self.driver.terms);
        value.to_literal(terms, terms.sort(term)).ok_or(Failure::Incomplete)
    }

    pub(super) fn set_lower(&mut self, bound: impl Into<Bound>) {
        self.lower = bound.into();
        self.show_bounds();
    }

    pub(super) fn set_upper(&mut self, bound: impl Into<Bound>) {
        self.upper = bound.into();
        self.show_bounds();
    }

    fn show_bounds(&self) {
        /// A longer name would not fit on the line.
        const MAX_NAME: usize = 24;
        if let (Some(objective), Some(_)) = (&self.objective, &self.driver.budget.progress) {
            let optimum = objective.optimum(self.driver.terms, &self.lower, &self.upper);
            let is_apt = (1..=MAX_NAME).contains(&objective.name.len());
            let name = if is_apt { &objective.name } else { "optimum" };
            self.driver
                .budget
                .findings
                .replace(format!("{} <= {name} <= {}", optimum.lower, optimum.upper));
        }
    }

    /// `term` with a new constant for each quantified formula, so that a model gives it a value.
    pub(super) fn with_proxies(&mut self, term: Term) -> Attempt<Term> {
        let (solver, formulas, budget) = (&mut self.solver, &mut self.formulas, self.driver.budget);
        Ok(self.driver.terms.transform(
            term,
            &mut FxHashMap::default(),
            budget,
            |terms, term, _| {
                Ok(match terms.op(term) {
                    _ if !terms.has_quantifier(term) => Visit::Become(term),
                    Op::Lambda => Visit::Become(term),
                    Op::Forall | Op::Exists => {
                        let proxy = terms.fresh_constant(Sort::BOOL);
                        solver.assert(*formulas.push_mut(terms.eq(proxy, term)));
                        Visit::Become(proxy)
                    }
                    _ => terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs),
                })
            },
        )?)
    }
}

/// Replaces the quantified formulas of pure arithmetic by equivalent ones without quantifiers.
fn eliminate_quantifiers(driver: &mut Driver, formulas: &mut [Term]) -> Result<(), Stop> {
    for formula in formulas {
        if !driver.terms.has_quantifier(*formula) {
            continue;
        }
        let normal = driver.rewrite(*formula)?;
        let terms = &*driver.terms;
        let is_arithmetic = |part| {
            (terms.sort(part).is_numeric() || terms.sort(part) == Sort::BOOL)
                && (terms.args(part).is_empty() || !matches!(terms.op(part), Op::Apply(_)))
        };
        if driver.subterms(&[normal])?.into_iter().all(is_arithmetic) {
            *formula = without_quantifiers(driver, normal)?.unwrap_or(*formula);
        }
    }
    Ok(())
}
