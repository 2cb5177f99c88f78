//! One search over an assertion stack: preprocessing, and the loop of CDCL(T).
//!
//! Each scope with something in it has an activation literal, its *guard*, and each tracked assertion
//! one of its own, its *selector*. Their clauses are conditional on them, and every check assumes them
//! all. The outermost scope needs no guard, since the whole search can go with it. A tracked assertion
//! is preprocessed on its own, so an unsat core is just the selectors that failed.
//!
//! Invariant: every change that must not be left half done runs in [`Search::atomically`]. If one is
//! stopped, the search says that it cannot be resumed, and its owner builds another.

mod parallel;

use super::answer::Core;
use super::registry;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Candidate, Kernel, KernelMark, Problem, Spawn, Trace};
use crate::model::{Definitions, Model};
use crate::preprocess::{Placement, Preprocessor, PreprocessorMark};
use crate::quantifier::{Quantifiers, Report};
use crate::rewrite::Rewriter;
use crate::sat::{Lit, Outcome};
use crate::term::{Op, Term, Terms, TermsMark, TheoryId};
use crate::theory::datatype;
use rustc_hash::FxHashSet;

/// How long the simplex may try a problem whose numbers are all 0 or 1, before it is made Boolean.
const WORK_FOR_ZERO_ONE_SIMPLEX: u64 = 500_000;

#[derive(Clone)]
pub(super) struct Assertion {
    pub term: Term,
    /// How many scopes were open.
    pub depth: usize,
    /// Whether an unsat core should say if it was needed.
    pub tracked: bool,
}

pub(super) enum Verdict {
    Unsat(Core),
    Sat(Candidate),
}

enum Ending {
    /// With the assumed literals that have failed.
    Refuted(Vec<Lit>),
    Found(Candidate),
}

#[derive(Clone)]
struct Scope {
    depth: usize,
    guard: Lit,
    preprocessor: PreprocessorMark,
    kernel: KernelMark,
    formulas: usize,
    /// The terms that the search referred to when the scope opened.
    terms_in_use: Option<TermsMark>,
}

#[derive(Clone)]
pub(super) struct Search {
    settings: Settings,
    spawn: Spawn,
    preprocessor: Preprocessor,
    kernel: Kernel,
    /// The depth of the assertions that have no guard.
    base_depth: usize,
    scopes: Vec<Scope>,
    /// What the assertions became, and after the first `asserted`, the assumptions.
    formulas: Vec<Term>,
    asserted: usize,
    /// How many assertions have been taken in.
    taken: usize,
    /// Each tracked assertion's position and selector.
    selectors: Vec<(usize, Lit)>,
    assumptions: Vec<Lit>,
    terms_in_use: Option<TermsMark>,
    /// Guards clauses that hold for the present check alone.
    temporary: Option<Lit>,
    /// Whether a change is under way, or was stopped.
    is_poisoned: bool,
}

/// Taking in assertions.
impl Search {
    pub fn new(settings: Settings, base_depth: usize, spawn: Spawn) -> Self {
        Self {
            settings,
            spawn,
            preprocessor: Preprocessor::new(settings),
            kernel: Kernel::new(settings, registry::theories(settings)),
            base_depth,
            scopes: Vec::new(),
            formulas: Vec::new(),
            asserted: 0,
            taken: 0,
            selectors: Vec::new(),
            assumptions: Vec::new(),
            terms_in_use: None,
            temporary: None,
            is_poisoned: false,
        }
    }

    /// Runs a `change` that leaves the search of no further use if it is stopped.
    fn atomically<T>(
        &mut self,
        terms: &mut Terms,
        change: impl FnOnce(&mut Self, &mut Terms) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        debug_assert!(!self.is_poisoned);
        self.is_poisoned = true;
        let result = change(self, terms)?;
        self.is_poisoned = false;
        Ok(result)
    }

    /// Whether the search can go on after it was stopped.
    pub fn is_resumable(&self) -> bool {
        !self.is_poisoned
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
        self.atomically(terms, |this, terms| {
            this.end_check();
            let is_whole = this.taken == 0
                && assumptions.is_empty()
                && !assertions.iter().any(|assertion| assertion.tracked);
            for batch in assertions[this.taken..].chunk_by(|a, b| a.depth == b.depth) {
                this.take_batch(terms, batch, budget)?;
            }
            this.enter(terms, depth, budget)?;
            let placement = if is_whole { Placement::WholeProblem } else { Placement::Retractable };
            let clauses =
                this.preprocessor.break_symmetries(terms, &this.formulas, placement, budget)?;
            if !clauses.is_empty() {
                let guard = this.kernel.new_activation_literal();
                this.temporary = Some(guard);
                this.kernel.assert(terms, guard, &clauses, budget)?;
            }
            this.assumptions.clear();
            for &assumption in assumptions {
                let formula = this.preprocessor.simplify(terms, assumption, budget)?;
                this.assumptions.push(this.kernel.lit(terms, formula, budget)?);
                this.formulas.push(formula);
            }
            Ok(())
        })
    }

    /// Takes in assertions of one scope.
    fn take_batch(
        &mut self,
        terms: &mut Terms,
        batch: &[Assertion],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let guard = self.enter(terms, batch[0].depth, budget)?;
        let placement =
            if guard == Lit::TRUE { Placement::Permanent } else { Placement::Retractable };
        let plain =
            batch.iter().filter(|assertion| !assertion.tracked).map(|assertion| assertion.term);
        let (mut as_arithmetic, spawn) = (self.settings, self.spawn);
        as_arithmetic.set(Technique::ZeroOne, false);
        let is_easy = |terms: &mut Terms, facts: &[Term]| {
            let check = || spawn(as_arithmetic, facts.into()).check(terms, &[], budget);
            Ok(budget.within(WORK_FOR_ZERO_ONE_SIMPLEX, check)?.is_some())
        };
        let formulas =
            self.preprocessor.process(terms, plain.collect(), placement, is_easy, budget)?;
        self.kernel.add_background(terms, &formulas);
        self.assert(terms, guard, formulas, budget)?;
        for (offset, assertion) in
            batch.iter().enumerate().filter(|(_, assertion)| assertion.tracked)
        {
            let selector = self.kernel.new_activation_literal();
            let formulas = self.preprocessor.conjuncts(terms, vec![assertion.term], budget)?;
            self.assert(terms, selector, formulas, budget)?;
            self.selectors.push((self.taken + offset, selector));
        }
        self.taken += batch.len();
        self.terms_in_use = Some(terms.mark());
        Ok(())
    }

    fn assert(
        &mut self,
        terms: &mut Terms,
        guard: Lit,
        formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut splits = Vec::new();
        if self.settings.splits_greedily {
            let is_new = |term| !self.kernel.is_internalized(term);
            splits = datatype::split_greedily(terms, &formulas, is_new, budget)?;
        }
        self.kernel.assert(terms, guard, &formulas, budget)?;
        for split in &splits {
            self.kernel.add_lemma(terms, split, budget)?;
        }
        self.formulas.extend(formulas);
        self.asserted = self.formulas.len();
        Ok(())
    }

    /// Opens a scope for `depth` unless there is one, and returns its guard.
    fn enter(&mut self, terms: &mut Terms, depth: usize, budget: &Budget) -> Result<Lit, Stop> {
        if depth > self.scopes.last().map_or(self.base_depth, |scope| scope.depth) {
            if self.kernel.prepare(terms, budget)? {
                self.terms_in_use = Some(terms.mark());
            }
            let kernel = self.kernel.open_scope(budget)?;
            self.scopes.push(Scope {
                depth,
                guard: self.kernel.new_activation_literal(),
                preprocessor: self.preprocessor.mark(),
                kernel,
                formulas: self.asserted,
                terms_in_use: self.terms_in_use,
            });
        }
        Ok(self.scopes.last().map_or(Lit::TRUE, |scope| scope.guard))
    }

    fn end_check(&mut self) {
        self.kernel.end_check();
        self.formulas.truncate(self.asserted);
        if let Some(guard) = self.temporary.take() {
            self.kernel.deactivate(guard);
        }
    }

    /// Closes the scopes above `depth`, which leaves `assertions`. Returns the terms still in use.
    pub fn pop_to(&mut self, depth: usize, assertions: usize) -> Option<TermsMark> {
        self.end_check();
        while let Some(scope) = self.scopes.pop_if(|scope| scope.depth > depth) {
            self.preprocessor.truncate(&scope.preprocessor);
            self.kernel.close_scope(&scope.kernel);
            self.terms_in_use = scope.terms_in_use;
            self.asserted = scope.formulas;
        }
        // A query may have rewritten terms that are about to be freed.
        self.formulas.truncate(self.asserted);
        self.taken = self.taken.min(assertions);
        self.selectors
            .truncate(self.selectors.partition_point(|&(position, _)| position < assertions));
        self.terms_in_use
    }
}

/// Searching.
impl Search {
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
        let assumed = guards.chain(selectors.iter().chain(&assumptions).map(|&(_, lit)| lit));
        self.kernel.begin_check(&self.formulas, assumed.collect(), only.is_some(), budget);
        let ending = match self.search_until(terms, self.race_due(terms, budget), budget)? {
            Some(ending) => ending,
            None => self.race(terms, budget)?,
        };
        Ok(match ending {
            Ending::Refuted(failed) => Verdict::Unsat(core(failed, &selectors, &assumptions)),
            Ending::Found(candidate) => Verdict::Sat(candidate),
        })
    }

    fn finish(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Ending, Stop> {
        self.search_until(terms, u64::MAX, budget)?.ok_or(Stop::Work)
    }

    /// The loop of CDCL(T). `None` if the count of work reaches `pause_at` first.
    fn search_until(
        &mut self,
        terms: &mut Terms,
        pause_at: u64,
        budget: &Budget,
    ) -> Result<Option<Ending>, Stop> {
        while budget.work() < pause_at {
            if self.kernel.is_turn_due(budget)
                && let Some(candidate) = self.give_turns(terms, budget)?
            {
                return Ok(Some(Ending::Found(candidate)));
            }
            match self.kernel.search(terms, pause_at, budget)? {
                Outcome::Paused if self.kernel.is_partial_check_due() => {
                    self.atomically(terms, |this, terms| {
                        let (kernel, mut problem) = this.kernel_and_problem(terms, budget);
                        kernel.check_partial(&mut problem)
                    })?
                }
                Outcome::Paused => {}
                Outcome::Refuted(failed) if self.kernel.retract_soft_assumption(&failed) => {}
                Outcome::Refuted(failed) => return Ok(Some(Ending::Refuted(failed))),
                Outcome::Complete => {
                    let start = budget.work();
                    if let Some(candidate) = self.final_check(terms, budget)? {
                        return Ok(Some(Ending::Found(candidate)));
                    }
                    self.kernel.resume_steering(start, budget);
                }
            }
        }
        Ok(None)
    }

    fn kernel_and_problem<'a>(
        &'a mut self,
        terms: &'a mut Terms,
        budget: &'a Budget,
    ) -> (&'a mut Kernel, Problem<'a>) {
        let (rewriter, definitions) = self.preprocessor.rewriter_and_definitions();
        let (formulas, asserted, spawn) = (&self.formulas[..], self.asserted, self.spawn);
        (
            &mut self.kernel,
            Problem { terms, budget, formulas, asserted, definitions, rewriter, spawn },
        )
    }

    fn give_turns(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Candidate>, Stop> {
        self.atomically(terms, |this, terms| {
            let (kernel, mut problem) = this.kernel_and_problem(terms, budget);
            kernel.give_turns(&mut problem)
        })
    }

    /// Takes a full assignment as a candidate, or else adds what rules it out.
    fn final_check(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Candidate>, Stop> {
        let (kernel, mut problem) = self.kernel_and_problem(terms, budget);
        let first_half = kernel.check_classes(&mut problem)?;
        self.atomically(terms, |this, terms| {
            let (kernel, mut problem) = this.kernel_and_problem(terms, budget);
            kernel.conclude(first_half, &mut problem)
        })
    }
}

/// Questions.
impl Search {
    pub fn base_depth(&self) -> usize {
        self.base_depth
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// How many of the [`Search::formulas`] come from assertions.
    pub fn asserted_count(&self) -> usize {
        self.asserted
    }

    /// See [`Kernel::activity`].
    pub fn activity(&self, term: Term, bit: Option<u32>) -> Option<f64> {
        self.kernel.activity(term, bit)
    }

    /// The number of internalised terms.
    pub fn size(&self) -> usize {
        self.kernel.size()
    }

    pub fn rewriter(&mut self) -> &mut Rewriter {
        self.preprocessor.rewriter_and_definitions().0
    }

    /// For a search that a proof is to be made from.
    pub fn trace(&mut self) -> (Trace<'_>, &mut Rewriter) {
        (self.kernel.trace(), self.preprocessor.rewriter_and_definitions().0)
    }

    /// The preprocessed assertions and assumptions.
    pub fn formulas(&self) -> &[Term] {
        &self.formulas
    }

    pub fn definitions(&self) -> &Definitions {
        self.preprocessor.definitions()
    }

    pub fn normal_form(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        self.preprocessor.simplify(terms, term, budget)
    }

    /// Whether it has terms that cause work even where no formula needs them.
    pub fn works_on_idle_terms(&self) -> bool {
        self.kernel.theories().profiles().any(|profile| profile.works_on_idle_terms)
    }

    /// Whether a model that has passed the theories' checks satisfies the formulas. If none of them was
    /// incomplete, that is often sure without evaluating them.
    pub fn vouches_for(
        &self,
        model: &mut Model,
        is_complete: bool,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let is_exact =
            is_complete && self.kernel.theories().profiles().all(|profile| profile.is_exact);
        Ok(is_exact || self.is_satisfied_by(model, terms, budget)?)
    }

    pub fn is_satisfied_by(
        &self,
        model: &mut Model,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        model.satisfies(terms, self.definitions(), &self.formulas, budget)
    }

    /// `None` if no theory has needed to know.
    pub fn is_relevant(&self, term: Term) -> Option<bool> {
        self.kernel.is_relevant(term)
    }

    /// See [`crate::kernel::Subsolver::implicant`].
    pub fn implicant(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        // The literals would not say what the formulas demand of an eliminated constant.
        if self.preprocessor.definitions().keys().iter().any(|&term| terms.is_constant(term)) {
            return Ok(None);
        }
        let (kernel, mut problem) = self.kernel_and_problem(terms, budget);
        let atoms = kernel.relevant_atoms(&mut problem)?.to_vec();
        let quantifiers = self.kernel.theories().downcast::<Quantifiers>(TheoryId::Quantifiers);
        let mut literals = Vec::new();
        for (atom, holds) in atoms {
            match (terms.op(atom), holds) {
                (Op::Forall, true) => {
                    match quantifiers.as_ref().and_then(|all| all.implicant(atom)) {
                        Some(grounds) => literals.extend(grounds),
                        None => return Ok(None),
                    }
                }
                // The literals about its Skolem constants are among the others.
                (Op::Forall, false) => {}
                (_, true) => literals.push(atom),
                (_, false) => literals.push(terms.not(atom)),
            }
        }
        Ok(Some(literals))
    }

    /// About the instances of the last check, even one that was stopped.
    pub fn report(&self, terms: &Terms) -> Option<Report> {
        Some(self.kernel.theories().downcast::<Quantifiers>(TheoryId::Quantifiers)?.report(terms))
    }

    /// The clauses so far, unless they mean less than the assertions do.
    pub fn dimacs(&self) -> Option<String> {
        let guards = self.scopes.iter().map(|scope| scope.guard);
        let activated: Vec<Lit> =
            guards.chain(self.selectors.iter().map(|&(_, lit)| lit)).collect();
        self.kernel.dimacs(&activated)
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
