//! The [`Subsolver`] that theories and drivers are given: a search with a stack of its own.

use super::search::{Assertion, Search, Verdict};
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Candidate, Reply, Subsolver};
use crate::model::Value;
use crate::term::{Term, Terms};

/// What it takes to set up a search, apart from its tables by term, and to start a check in one.
const WORK_PER_SEARCH: usize = 500;
const WORK_PER_CHECK: usize = 50;
/// The tables by term are filled this many entries at a time.
const TERMS_PER_WORK: usize = 4;

pub(super) fn spawn(mut settings: Settings, formulas: Vec<Term>) -> Box<dyn Subsolver> {
    (settings.may_name_elements, settings.is_certified) = (true, false);
    // An implicant must not mention a constant that the caller does not know.
    settings.set(Technique::Chains, false);
    let search = Search::new(settings, 0, spawn);
    let mut solver = Nested { settings, search, assertions: Vec::new(), depth: 0 };
    formulas.into_iter().for_each(|formula| solver.assert(formula));
    Box::new(solver)
}

#[derive(Clone)]
struct Nested {
    settings: Settings,
    search: Search,
    assertions: Vec<Assertion>,
    /// How many scopes are open.
    depth: usize,
}

impl Nested {
    fn catch_up(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<(), Stop> {
        if !self.search.is_resumable() {
            self.search = Search::new(self.settings, 0, spawn);
        }
        let is_new = self.search.size() == 0;
        budget.spend(if is_new {
            WORK_PER_SEARCH + terms.len() / TERMS_PER_WORK
        } else {
            WORK_PER_CHECK
        })?;
        self.search.catch_up(terms, &self.assertions, self.depth, assumptions, budget)
    }
}

impl Subsolver for Nested {
    fn boxed_clone(&self) -> Box<dyn Subsolver> {
        Box::new(self.clone())
    }

    fn assert(&mut self, term: Term) {
        self.assertions.push(Assertion { term, depth: self.depth, tracked: false });
    }

    fn push(&mut self) {
        self.depth += 1;
    }

    fn pop(&mut self) {
        self.depth -= 1;
        let kept = self.assertions.partition_point(|assertion| assertion.depth <= self.depth);
        self.assertions.truncate(kept);
        if self.search.is_resumable() {
            self.search.pop_to(self.depth, kept);
        }
    }

    fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Reply, Stop> {
        self.catch_up(terms, assumptions, budget)?;
        let mut model = match self.search.run(terms, None, budget)? {
            Verdict::Unsat(core) => return Ok(Reply::Unsat(core.assumptions)),
            Verdict::Sat(Candidate::Solved(model)) => model,
            Verdict::Sat(Candidate::Unchecked(mut model, incomplete)) => {
                if !self.search.vouches_for(&mut model, incomplete.is_none(), terms, budget)? {
                    return Ok(Reply::Unknown);
                }
                model
            }
            Verdict::Sat(Candidate::Undecided(..)) => return Ok(Reply::Unknown),
        };
        // The caller does not know which constants were eliminated.
        let definitions = self.search.definitions();
        for &constant in definitions.keys() {
            if model.evaluate(terms, definitions, constant, budget)? == Value::Unknown {
                return Ok(Reply::Unknown);
            }
        }
        Ok(Reply::Sat(model))
    }

    fn implicant(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Vec<Term>>, Stop> {
        self.search.implicant(terms, budget)
    }

    fn dimacs(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<String>, Stop> {
        self.catch_up(terms, &[], budget).map(|()| self.search.dimacs())
    }

    fn preprocessed(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<(Term, &[Term]), Stop> {
        self.catch_up(terms, &[], budget)?;
        Ok((self.search.normal_form(terms, term, budget)?, self.search.formulas()))
    }
}
