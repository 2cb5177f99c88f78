//! The check loop: search, final check, lemmas, and search again.
//!
//! Each scope with something in it has a *guard* literal, and each tracked assertion a *selector*.
//! Their clauses are conditional on them, and every check assumes them all. The outermost scope
//! needs no guard, since the whole search can go with it.
//!
//! An assertion that is tracked is preprocessed on its own, so an unsat core is just the selectors that failed.

use super::encode::{Encoder, EncoderMark};
use super::extend::yields_to_simplex;
use super::final_check::{Objection, final_check};
use super::guess::Guesser;
use super::hopes::Hopes;
use super::{Assertion, Core};
use crate::base::{Budget, Settings, Stop};
use crate::extension::Extensions;
use crate::model::{Definitions, Model, Value};
use crate::preprocess::{Placement, Preprocessor, PreprocessorMark};
use crate::sat::{Lit, Outcome, Propagator, dimacs};
use crate::term::{Term, Terms, TermsMark};
use crate::theory::{Incompleteness, Lemma, datatype};
use rustc_hash::FxHashSet;

/// What it takes to make a gate and its clauses, and to propagate through them a few times.
const WORK_PER_GATE: u64 = 40;

pub(super) enum Verdict {
    Unsat(Core),
    /// The audit has rejected a step.
    Unsound,
    /// A model that has yet to be checked. That may fail only if a procedure has said why.
    Candidate(Box<Model>, Option<Incompleteness>),
    /// The procedure for quantifiers has shown that all formulas hold in this one.
    Proven(Box<Model>),
    /// An extension can neither vouch for this one nor rule it out.
    Open(Box<Model>, Incompleteness),
}

struct Scope {
    depth: usize,
    guard: Lit,
    preprocessor: PreprocessorMark,
    encoder: EncoderMark,
    formulas: usize,
    /// The terms that the search referred to when the scope opened.
    terms_in_use: Option<TermsMark>,
}

pub(super) struct Search {
    pub preprocessor: Preprocessor,
    pub encoder: Encoder,
    /// The depth of the assertions that have no guard.
    base_depth: usize,
    scopes: Vec<Scope>,
    /// What the assertions became, and after the first `asserted`, the assumptions.
    pub formulas: Vec<Term>,
    pub asserted: usize,
    /// Made when first needed.
    pub extensions: Option<Box<Extensions>>,
    /// How many assertions have been taken in.
    taken: usize,
    /// Each tracked assertion's position and selector.
    selectors: Vec<(usize, Lit)>,
    assumptions: Vec<Lit>,
    terms_in_use: Option<TermsMark>,
    /// False while a term is half encoded, or the audit lags behind the search.
    pub is_resumable: bool,
    pub settings: Settings,
    /// Guards clauses that hold for the present check alone.
    temporary: Option<Lit>,
}

impl Search {
    pub fn new(settings: Settings, base_depth: usize) -> Self {
        let (preprocessor, encoder) = (Preprocessor::new(settings), Encoder::new(settings));
        let (scopes, taken, selectors, assumptions, terms_in_use) = Default::default();
        Self {
            preprocessor,
            encoder,
            base_depth,
            formulas: Vec::new(),
            asserted: 0,
            extensions: None,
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

    pub fn base_depth(&self) -> usize {
        self.base_depth
    }

    /// The number of encoded terms.
    pub fn size(&self) -> usize {
        self.encoder.edges.len()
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
        let is_whole = self.taken == 0
            && assumptions.is_empty()
            && !assertions.iter().any(|assertion| assertion.tracked);
        for batch in assertions[self.taken..].chunk_by(|a, b| a.depth == b.depth) {
            let guard = self.enter(batch[0].depth, budget)?;
            let plain =
                batch.iter().filter(|assertion| !assertion.tracked).map(|assertion| assertion.term);
            let settings = self.settings;
            let is_easy = |terms: &mut Terms, facts: &[Term]| {
                yields_to_simplex(settings, terms, facts, budget)
            };
            let placement =
                if guard == Lit::TRUE { Placement::Permanent } else { Placement::Retractable };
            let formulas =
                self.preprocessor.process(terms, plain.collect(), placement, is_easy, budget)?;
            self.assert(terms, guard, formulas, budget)?;
            for (offset, assertion) in
                batch.iter().enumerate().filter(|(_, assertion)| assertion.tracked)
            {
                let selector = self.new_switch();
                let formulas = self.preprocessor.conjuncts(terms, vec![assertion.term], budget)?;
                self.assert(terms, selector, formulas, budget)?;
                self.selectors.push((self.taken + offset, selector));
            }
            self.taken += batch.len();
            self.terms_in_use = Some(terms.mark());
        }
        self.enter(depth, budget)?;
        let placement = if is_whole { Placement::WholeProblem } else { Placement::Retractable };
        self.break_symmetries(terms, placement, budget)?;
        self.assumptions.clear();
        for &assumption in assumptions {
            let formula = self.preprocessor.simplify(terms, assumption, budget)?;
            self.assumptions.push(self.encoder.lit(terms, formula, budget)?);
            self.formulas.push(formula);
        }

        log::info!(
            "{} variables and {} e-nodes",
            self.encoder.sat.var_count(),
            self.encoder.theories.egraph.len()
        );
        Ok(())
    }

    fn assert(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let is_new = |term| !self.encoder.edges.contains(term);
        let splits = match self.settings.splits_greedily {
            true => datatype::split_greedily(terms, &formulas, is_new, budget)?,
            false => Vec::new(),
        };
        self.encoder.assert(terms, guard, &formulas, budget)?;
        for split in splits {
            self.encoder.add_lemma(terms, split, budget)?;
        }
        self.formulas.extend(formulas);
        self.asserted = self.formulas.len();
        Ok(())
    }

    fn break_symmetries(
        &mut self,
        terms: &mut Terms,
        placement: Placement,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let clauses =
            self.preprocessor.break_symmetries(terms, &self.formulas, placement, budget)?;
        if !clauses.is_empty() {
            let guard = self.new_switch();
            self.temporary = Some(guard);
            self.encoder.assert(terms, guard, &clauses, budget)?;
        }
        Ok(())
    }

    /// Opens a scope for `depth` unless there is one, and returns its guard.
    fn enter(&mut self, depth: usize, budget: &Budget) -> Result<Lit, Stop> {
        if depth > self.scopes.last().map_or(self.base_depth, |scope| scope.depth) {
            self.encoder.sat.settle(&mut self.encoder.theories, budget)?;
            let (preprocessor, encoder) = (self.preprocessor.mark(), self.encoder.open_scope());
            let guard = self.new_switch();
            self.scopes.push(Scope {
                depth,
                guard,
                preprocessor,
                encoder,
                formulas: self.asserted,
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
        self.formulas.truncate(self.asserted);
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
            self.asserted = scope.formulas;
            self.extensions = None;
        }
        self.formulas.truncate(self.asserted);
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
        let firm: Vec<Lit> =
            guards.chain(selectors.iter().chain(&assumptions).map(|&(_, lit)| lit)).collect();
        let mut hopes = Hopes::default();
        self.restart_under(firm.clone());
        self.extensions.iter_mut().for_each(|extensions| extensions.begin_check());
        let has_words = only.is_none() && !self.encoder.blaster.is_empty();
        let mut guesser = Guesser::new(self.settings, has_words, self.size(), budget);
        let wait = self.encoder.theories.arith.work_before_differences();
        let mut differences_due = wait.map_or(u64::MAX, |wait| budget.work() + wait);
        loop {
            if budget.work() >= differences_due {
                differences_due = u64::MAX;
                self.encoder.sat.retreat(&mut self.encoder.theories);
                self.encoder.theories.arith.try_differences();
            }
            let alive = hopes.alive.len();
            let verdict = match self.search(terms, guesser.due().min(differences_due), budget)? {
                None => Some(Verdict::Unsound),
                Some(Outcome::Refuted(failed)) if hopes.dash(&failed, &firm) => None,
                Some(Outcome::Refuted(failed)) => {
                    Some(Verdict::Unsat(core(failed, &selectors, &assumptions)))
                }
                Some(Outcome::Paused) => {
                    let model = guesser.try_for_model(terms, &self.formulas, 0, budget)?;
                    model.map(|model| Verdict::Candidate(model.into(), None))
                }
                Some(Outcome::Complete) => self.examine(terms, &mut guesser, &mut hopes, budget)?,
            };
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
            if hopes.alive.len() != alive {
                self.restart_under([&firm[..], &hopes.alive].concat());
            }
        }
    }

    /// Runs the SAT core. `None` if the audit rejects what it did.
    fn search(
        &mut self,
        terms: &Terms,
        pause_at: u64,
        budget: &Budget,
    ) -> Result<Option<Outcome>, Stop> {
        let outcome = self.encoder.sat.search(&mut self.encoder.theories, pause_at, budget);
        // An audit that lags behind could not follow a `pop`.
        self.is_resumable = self.encoder.auditor.is_none();
        let outcome = outcome?;
        self.encoder.audit(terms, budget)?;
        self.is_resumable = true;
        let Some(auditor) = &mut self.encoder.auditor else { return Ok(Some(outcome)) };
        if let Outcome::Refuted(failed) = &outcome {
            auditor.check_refutation(failed);
        }
        auditor.failure.iter().for_each(|failure| log::error!("audit: {failure}"));
        Ok(auditor.failure.is_none().then_some(outcome))
    }

    /// Takes a full assignment as a candidate, or else adds what rules it out.
    fn examine(
        &mut self,
        terms: &mut Terms,
        guesser: &mut Guesser,
        hopes: &mut Hopes,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Stop> {
        let (objection, incompleteness) =
            final_check(&mut self.encoder, terms, &hopes.given, budget)?;
        let (mut model, has_cycle) = match objection {
            Objection::Lemmas(mut lemmas, formulas) => {
                lemmas.extend(self.extend_assignment(terms, budget)?);
                self.is_resumable = false;
                for &formula in &formulas {
                    hopes.alive.push(self.encoder.lit(terms, formula, budget)?);
                }
                hopes.given.extend(&formulas);
                if self.add_lemmas(terms, lemmas, budget)? || !formulas.is_empty() {
                    return Ok(None);
                }
                // A comparison is abstracted wrongly, or a theory has declared itself incomplete.
                (Box::default(), true)
            }
            Objection::None { model, has_cycle } => (model, has_cycle),
        };
        let (refinements, gates) =
            self.encoder.blaster.refinements(&self.encoder.circuit, &self.encoder.sat);
        if refinements.is_empty() && !has_cycle && self.has_extension_terms() {
            return self.extend_model(terms, model, incompleteness, budget);
        }
        // A wrong result may be one that no assertion depends on.
        if refinements.is_empty() || self.is_satisfied_by(&mut model, terms, budget)? {
            return Ok(Some(Verdict::Candidate(model, incompleteness)));
        }
        if let Some(model) =
            guesser.try_for_model(terms, &self.formulas, WORK_PER_GATE * gates as u64, budget)?
        {
            return Ok(Some(Verdict::Candidate(model.into(), None)));
        }
        self.is_resumable = false;
        self.encoder.sat.retreat(&mut self.encoder.theories);
        refinements
            .into_iter()
            .try_for_each(|refinement| self.encoder.refine(refinement, budget))?;
        Ok(None)
    }

    pub fn is_satisfied_by(
        &self,
        model: &mut Model,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        for &formula in self.formulas.iter().rev() {
            if model.evaluate(terms, self.definitions(), formula, budget)? != Value::Bool(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns whether any is news.
    pub fn add_lemmas(
        &mut self,
        terms: &mut Terms,
        lemmas: Vec<Lemma>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.is_resumable = false;
        let mut has_news = false;
        for lemma in lemmas {
            has_news |= self.encoder.add_lemma(terms, lemma, budget)?;
        }
        self.encoder.audit(terms, budget)?;
        self.is_resumable = true;
        Ok(has_news)
    }

    /// The clauses so far, unless they mean less than the assertions do.
    pub fn dimacs(&self) -> Option<String> {
        let guards = self.scopes.iter().map(|scope| scope.guard);
        let switches: Vec<Lit> = guards.chain(self.selectors.iter().map(|&(_, lit)| lit)).collect();
        let is_exact = self.encoder.theories.is_idle() && self.encoder.features.is_empty();
        is_exact.then(|| dimacs::print(&self.encoder.sat, &switches))
    }
}

/// The positions of the selectors and assumptions that `failed`.
fn core(failed: Vec<Lit>, selectors: &[(usize, Lit)], assumptions: &[(usize, Lit)]) -> Core {
    let mut failed: FxHashSet<Lit> = failed.into_iter().collect();
    let [assertions, assumptions] = [selectors, assumptions].map(|members| {
        members
            .iter()
            .filter(|(_, lit)| failed.remove(lit))
            .map(|&(position, _)| position)
            .collect()
    });
    Core { assertions, assumptions }
}
