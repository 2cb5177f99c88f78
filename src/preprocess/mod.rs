//! Passes over a batch of assertions, before they become clauses.
//!
//! Every pass but [`symmetry`] keeps the batch equivalent to the original, up to the naming of
//! elements and given the [`Definitions`] that it
//! records, so later assertions never invalidate it. All state is scoped.

mod common_equalities;
mod conjuncts;
mod distinct_constants;
mod substitute;
pub mod symmetry;

use crate::base::{Budget, Settings, Stop, Technique};
use crate::model::Definitions;
use crate::rewrite::Rewriter;
use crate::term::{Term, Terms};
use substitute::Substitution;

/// Each round of substitution may expose more equations, but rewrites the whole batch.
const MAX_ROUNDS: usize = 7;

pub struct Preprocessor {
    settings: Settings,
    rewriter: Rewriter,
    substitution: Substitution,
}

pub struct PreprocessorMark {
    rewriter: usize,
    substitution: substitute::Mark,
}

impl Preprocessor {
    pub fn new(settings: Settings) -> Self {
        let rewriter = Rewriter::new(settings.uses(Technique::Simplify));
        let mut substitution = Substitution::default();
        substitution.names_elements = settings.uses(Technique::NameElements);
        Self { settings, rewriter, substitution }
    }

    pub fn definitions(&self) -> &Definitions {
        &self.substitution.definitions
    }

    /// The normal form of a formula that is not known to hold, such as an assumption.
    pub fn simplify(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let rewritten = self.rewriter.rewrite(terms, term, budget)?;
        self.substitution.apply(terms, &mut self.rewriter, rewritten, budget)
    }

    /// What to assert in place of `batch`, which holds until the current scope closes.
    pub fn process(
        &mut self,
        terms: &mut Terms,
        mut batch: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let start = self.substitution.mark();
        batch = self.conjuncts(terms, batch, budget)?;
        for _ in 0..if self.settings.uses(Technique::Substitute) { MAX_ROUNDS } else { 0 } {
            if !self.substitution.solve(terms, &batch, &start, budget)? {
                break;
            }
            batch = self.simplify_and_split(terms, batch, budget)?;
        }
        Ok(batch)
    }

    /// Formulas whose conjunction is equivalent to that of `formulas`, which need not hold.
    pub fn conjuncts(
        &mut self,
        terms: &mut Terms,
        formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let mut conjuncts = self.simplify_and_split(terms, formulas, budget)?;
        if self.settings.uses(Technique::CommonEqualities) {
            for equality in common_equalities::learn(terms, &conjuncts, budget)? {
                conjuncts.push(self.simplify(terms, equality, budget)?);
            }
        }
        Ok(conjuncts)
    }

    fn simplify_and_split(
        &mut self,
        terms: &mut Terms,
        mut formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        for formula in &mut formulas {
            *formula = self.simplify(terms, *formula, budget)?;
        }
        Ok(conjuncts::split(terms, &formulas))
    }

    pub fn mark(&self) -> PreprocessorMark {
        PreprocessorMark { rewriter: self.rewriter.mark(), substitution: self.substitution.mark() }
    }

    pub fn truncate(&mut self, mark: &PreprocessorMark) {
        self.rewriter.truncate(mark.rewriter);
        self.substitution.truncate(&mark.substitution);
    }
}
