//! Model repair: answering `sat` by changing a few values of the last model, without a search.
//!
//! A symbolic executor asks thousands of satisfiable queries, each of which differs from the last in one
//! branch. A search would assign every variable again, and build and check a whole model. Here the last
//! model is kept as a [`Valuation`], the new assertions are evaluated in it, and a short local search
//! ([`moves`]) tries to mend those that are false. The cost follows the change. If that fails, the
//! valuation goes back to what it was, and the check is left to the search.
//!
//! The valuation evaluates the assertions as they were written, so it is also the check of its model.
//!
//! Invariant: its formulas are a prefix of the assertions, followed during a check by the assumptions.

mod moves;

use super::search::Assertion;
use crate::base::{Budget, Random, Stop};
use crate::model::{Definitions, Model, Valuation};
use crate::term::{Term, Terms, TermsMark};

/// Laying the assertions out pays only if many checks follow, so it waits for this many models.
const MODELS_BEFORE_REPAIR: usize = 3;
/// Attempts that fail may cost one part in this many of the searches' work.
const SEARCH_WORK_PER_CREDIT: u64 = 16;
/// Any attempt may do this much work, which is too little to notice.
const LEAST_ALLOWANCE: u64 = 2_000;

#[derive(Default)]
pub(super) struct Repair {
    valuation: Valuation,
    /// For each of its formulas, the terms that existed once it was laid out.
    terms_in_use: Vec<TermsMark>,
    /// The position of a formula that a valuation cannot hold.
    obstacle: Option<usize>,
    /// How many models the search has found.
    models: usize,
    has_model: bool,
    /// Whether no attempt has failed since the last model was loaded.
    is_fresh: bool,
    /// The work of the last search that found a model, which is what a repair is taken to save. It leaves out
    /// the taking in of assertions, which a repair only puts off.
    search_work: u64,
    /// The work that has been saved or granted, less the work done. In debt, only a fresh model is tried.
    credit: i64,
    random: Random,
}

impl Repair {
    /// Keeps the first `len` assertions, and no assumption.
    pub fn truncate(&mut self, len: usize) {
        self.valuation.truncate(len);
        self.terms_in_use.truncate(len);
        self.obstacle.take_if(|&mut position| position >= len);
    }

    pub fn terms_in_use(&self) -> Option<TermsMark> {
        self.terms_in_use.last().copied()
    }

    /// After [`Repair::attempt`] has succeeded, until the next [`Repair::truncate`].
    pub fn model(&self, terms: &Terms) -> Model {
        self.valuation.to_model(terms)
    }

    /// Whether a repaired model satisfies the assertions and the assumptions. If this is stopped, the
    /// `Repair` must be dropped.
    pub fn attempt(
        &mut self,
        assertions: &[Assertion],
        assumptions: &[Term],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        if self.obstacle.is_some() || !(self.is_fresh || self.has_model && self.is_solvent()) {
            return Ok(false);
        }
        let start = budget.work();
        let mut is_mended = self.catch_up(assertions, assumptions, terms, budget)?;
        if is_mended {
            let (changes, allowance) = (self.valuation.changes(), self.allowance());
            let search = || moves::mend(&mut self.valuation, &mut self.random, budget);
            is_mended = budget.within(allowance, search)? == Some(true);
            if !is_mended {
                self.valuation.undo_since(changes);
            }
        }
        self.is_fresh &= is_mended;
        self.credit += if is_mended { self.search_work as i64 } else { 0 };
        self.credit -= (budget.work() - start) as i64;
        Ok(is_mended)
    }

    /// Notes that a search has done `work`, whatever its answer.
    pub fn note_search(&mut self, work: u64) {
        self.credit += (work / SEARCH_WORK_PER_CREDIT) as i64;
    }

    /// Notes that a search has found a model with `work`. Returns whether to [`Repair::load`] it.
    pub fn wants_model(&mut self, work: u64, is_stressed: bool) -> bool {
        (self.models, self.search_work) = (self.models + 1, work);
        if is_stressed {
            self.credit = LEAST_ALLOWANCE as i64;
        }
        (is_stressed || self.models >= MODELS_BEFORE_REPAIR)
            && self.obstacle.is_none()
            && self.is_solvent()
    }

    /// Makes `model` the one to repair. If this is stopped, the `Repair` must be dropped.
    pub fn load(
        &mut self,
        assertions: &[Assertion],
        model: &mut Model,
        definitions: &Definitions,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let start = budget.work();
        if self.catch_up(assertions, &[], terms, budget)? {
            self.valuation.load(model, terms, definitions, budget)?;
            (self.has_model, self.is_fresh) = (true, true);
        }
        self.credit -= (budget.work() - start) as i64;
        Ok(())
    }

    fn is_solvent(&self) -> bool {
        self.credit > -(LEAST_ALLOWANCE as i64)
    }

    /// It is enough for a move that changes every cell, even where a search is cheaper.
    fn allowance(&self) -> u64 {
        let least = LEAST_ALLOWANCE + 4 * self.valuation.size() as u64;
        self.search_work.max(least) + self.credit.max(0) as u64
    }

    /// Lays out the formulas that are new, and returns whether it has them all.
    fn catch_up(
        &mut self,
        assertions: &[Assertion],
        assumptions: &[Term],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let new = assertions.get(self.valuation.len()..).unwrap_or_default();
        let allowance = self.allowance();
        let lay_out = || {
            for formula in new.iter().map(|new| new.term).chain(assumptions.iter().copied()) {
                if !self.valuation.push(terms, formula, budget)? {
                    self.obstacle = Some(self.valuation.len());
                    return Ok(false);
                }
                self.terms_in_use.push(terms.mark());
            }
            Ok(true)
        };
        // Nested writes and products may make far more work here than they do for the search.
        match budget.within(allowance, lay_out) {
            Err(Stop::Memory) => {
                self.obstacle = Some(self.valuation.len());
                Ok(false)
            }
            outcome => Ok(outcome? == Some(true)),
        }
    }
}
