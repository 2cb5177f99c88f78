//! The check loop: search, final check, lemmas, and search again.
//!
//! Each scope with something in it has a *guard* literal, and each tracked assertion a *selector*.
//! Their clauses are conditional on them, and every check assumes them all. An assertion that is
//! tracked is preprocessed on its own, so an unsat core is just the selectors that failed.

use super::encode::{Encoder, EncoderMark};
use super::final_check::{Objection, final_check};
use super::{Assertion, Core, Reason};
use crate::base::{Budget, Settings, Stop, Technique};
use crate::model::{Definitions, Model};
use crate::preprocess::{Preprocessor, PreprocessorMark, symmetry};
use crate::sat::{Lit, Outcome};
use crate::term::{Term, Terms, TermsMark};
use rustc_hash::FxHashSet;

pub(super) enum Verdict {
    Unsat(Core),
    /// The audit has rejected a step.
    Unsound,
    /// A model that has yet to be checked, and why that may fail.
    Candidate(Box<Model>, Vec<Reason>),
}

struct Scope {
    depth: usize,
    guard: Lit,
    preprocessor: PreprocessorMark,
    encoder: EncoderMark,
    /// The terms that the search referred to when the scope opened.
    terms_in_use: Option<TermsMark>,
}

pub(super) struct Search {
    preprocessor: Preprocessor,
    encoder: Encoder,
    scopes: Vec<Scope>,
    /// How many assertions have been taken in.
    taken: usize,
    /// Each tracked assertion's position and selector.
    selectors: Vec<(usize, Lit)>,
    assumptions: Vec<Lit>,
    terms_in_use: Option<TermsMark>,
    /// False while a term is half encoded, or the audit lags behind the search.
    is_resumable: bool,
    settings: Settings,
    /// Guards clauses that hold for the present check alone.
    temporary: Option<Lit>,
}

impl Search {
    pub fn new(settings: Settings) -> Self {
        let (preprocessor, encoder) = (Preprocessor::new(settings), Encoder::new(settings));
        let (scopes, taken, selectors, assumptions, terms_in_use) = Default::default();
        Self {
            preprocessor,
            encoder,
            scopes,
            taken,
            selectors,
            assumptions,
            terms_in_use,
            is_resumable: true,
            settings,
            temporary: None,
        }
    }

    pub fn definitions(&self) -> &Definitions {
        self.preprocessor.definitions()
    }

    /// Whether the search can go on after it was stopped.
    pub fn is_resumable(&self) -> bool {
        self.is_resumable
    }

    /// Takes in the new assertions, and the assumptions of a check at `depth`.
    pub fn catch_up(
        &mut self,
        terms: &mut Terms,
        assertions: &[Assertion],
        depth: usize,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.is_resumable = false;
        self.end_check();
        // Symmetry needs all the formulas at once, and a core must not rest on a broken one.
        let is_plain = self.taken == 0
            && assumptions.is_empty()
            && !assertions.iter().any(|assertion| assertion.tracked);
        let mut all_formulas = (is_plain && self.settings.uses(Technique::Symmetry)).then(Vec::new);
        for batch in assertions[self.taken..].chunk_by(|a, b| a.depth == b.depth) {
            let guard = self.enter(batch[0].depth, budget)?;
            let plain =
                batch.iter().filter(|assertion| !assertion.tracked).map(|assertion| assertion.term);
            for formula in self.preprocessor.process(terms, plain.collect(), budget)? {
                self.encoder.assert(terms, guard, formula, budget)?;
                all_formulas.iter_mut().for_each(|all| all.push(formula));
            }
            for (offset, assertion) in
                batch.iter().enumerate().filter(|(_, assertion)| assertion.tracked)
            {
                let selector = self.new_switch();
                for formula in self.preprocessor.conjuncts(terms, vec![assertion.term], budget)? {
                    self.encoder.assert(terms, selector, formula, budget)?;
                }
                self.selectors.push((self.taken + offset, selector));
            }
            self.taken += batch.len();
            self.terms_in_use = Some(terms.mark());
        }
        self.enter(depth, budget)?;
        for clause in symmetry::breaking_clauses(terms, all_formulas.unwrap_or_default(), budget)? {
            let guard = self.temporary.unwrap_or_else(|| self.new_switch());
            self.temporary = Some(guard);
            self.encoder.assert(terms, guard, clause, budget)?;
        }
        self.assumptions.clear();
        for &assumption in assumptions {
            let formula = self.preprocessor.simplify(terms, assumption, budget)?;
            self.assumptions.push(self.encoder.lit(terms, formula, budget)?);
        }
        self.encoder.theories.arith.prepare();
        log::info!(
            "{} variables and {} e-nodes",
            self.encoder.sat.var_count(),
            self.encoder.theories.egraph.len()
        );
        Ok(())
    }

    /// Opens a scope for `depth` unless there is one, and returns its guard.
    fn enter(&mut self, depth: usize, budget: &Budget) -> Result<Lit, Stop> {
        if depth > self.scopes.last().map_or(0, |scope| scope.depth) {
            self.encoder.sat.settle(&mut self.encoder.theories, budget)?;
            let (preprocessor, encoder) = (self.preprocessor.mark(), self.encoder.open_scope());
            let guard = self.new_switch();
            self.scopes.push(Scope {
                depth,
                guard,
                preprocessor,
                encoder,
                terms_in_use: self.terms_in_use,
            });
        }
        Ok(self.scopes.last().map_or(Lit::TRUE, |scope| scope.guard))
    }

    fn new_switch(&mut self) -> Lit {
        let var = self.encoder.sat.new_var();
        self.encoder.sat.freeze(var);
        var.lit(true)
    }

    fn end_check(&mut self) {
        self.restart_under(Vec::new());
        self.temporary.take().into_iter().for_each(|guard| self.encoder.sat.add_clause(&[!guard]));
    }

    fn restart_under(&mut self, assumptions: Vec<Lit>) {
        self.encoder.sat.restart_under(assumptions, &mut self.encoder.theories);
    }

    /// Closes the scopes above `depth`, which leaves `assertions`. Returns the terms still in use.
    pub fn pop_to(&mut self, depth: usize, assertions: usize) -> Option<TermsMark> {
        self.end_check();
        while let Some(scope) = self.scopes.pop_if(|scope| scope.depth > depth) {
            self.preprocessor.truncate(&scope.preprocessor);
            self.encoder.close_scope(&scope.encoder);
            self.terms_in_use = scope.terms_in_use;
        }
        self.taken = self.taken.min(assertions);
        self.selectors
            .truncate(self.selectors.partition_point(|&(position, _)| position < assertions));
        self.terms_in_use
    }

    /// Searches under all tracked assertions and assumptions, or `only` some.
    pub fn run(
        &mut self,
        terms: &mut Terms,
        only: Option<&Core>,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        let mut selectors = self.selectors.clone();
        let mut assumptions: Vec<(usize, Lit)> =
            self.assumptions.iter().copied().enumerate().collect();
        if let Some(only) = only {
            selectors.retain(|(position, _)| only.assertions.binary_search(position).is_ok());
            assumptions.retain(|(position, _)| only.assumptions.binary_search(position).is_ok());
        }
        let guards = self.scopes.iter().map(|scope| scope.guard).chain(self.temporary);
        self.restart_under(
            guards.chain(selectors.iter().chain(&assumptions).map(|&(_, lit)| lit)).collect(),
        );
        loop {
            let outcome = self.encoder.sat.search(&mut self.encoder.theories, budget);
            // An audit that lags behind could not follow a `pop`.
            self.is_resumable = self.encoder.auditor.is_none();
            let outcome = outcome?;
            self.encoder.audit(terms, budget)?;
            self.is_resumable = true;
            if let Some(auditor) = &mut self.encoder.auditor {
                if let Outcome::Refuted(failed) = &outcome {
                    auditor.check_refutation(failed);
                }
                if let Some(failure) = &auditor.failure {
                    log::error!("audit: {failure}");
                    return Ok(Verdict::Unsound);
                }
            }
            if let Outcome::Refuted(failed) = outcome {
                let mut failed: FxHashSet<Lit> = failed.into_iter().collect();
                let [assertions, assumptions] = [selectors, assumptions].map(|members| {
                    members
                        .into_iter()
                        .filter(|(_, lit)| failed.remove(lit))
                        .map(|(position, _)| position)
                        .collect()
                });
                return Ok(Verdict::Unsat(Core { assertions, assumptions }));
            }
            let lemmas = match final_check(&mut self.encoder, terms, budget)? {
                Objection::Lemmas(lemmas) => lemmas,
                Objection::None(model, has_cycle) => {
                    let doubts = self
                        .encoder
                        .doubts
                        .iter()
                        .copied()
                        .chain(has_cycle.then_some(Reason::Arrays));
                    return Ok(Verdict::Candidate(model, doubts.collect()));
                }
            };
            self.is_resumable = false;
            let mut has_news = false;
            for lemma in lemmas {
                has_news |= self.encoder.add_lemma(terms, lemma, budget)?;
            }
            self.encoder.audit(terms, budget)?;
            self.is_resumable = true;
            if !has_news {
                return Ok(Verdict::Candidate(Box::default(), vec![Reason::Arrays]));
            }
        }
    }
}
