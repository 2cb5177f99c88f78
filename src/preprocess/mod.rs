//! Preprocessing: passes over a batch of assertions, before they become clauses.
//! [`Preprocessor::process`] gives their order.
//!
//! Each optional pass declares what it preserves, and [`pass`] decides from that where it may run.
//! Rewriting and skolemisation preserve equivalence, and always run. All state is scoped.

mod aliases;
mod chains;
pub mod cliques;
pub mod common_equalities;
mod conjuncts;
mod distinct_constants;
pub mod domains;
pub mod guarded;
pub mod ideals;
mod pass;
mod pseudo_boolean;
mod skolem;
mod slices;
mod small_factors;
mod substitute;
mod switches;
pub mod symmetry;
mod unconstrained;
mod zero_one;

pub use pass::Placement;

use crate::base::{Budget, Marks, Settings, Stop, Technique};
use crate::model::Definitions;
use crate::rewrite::Rewriter;
use crate::term::{Op, Quantified, Sort, Term, Terms};
use pass::Pass;
use substitute::Substitution;

/// Each round of substitution may expose more equations, but rewrites the whole batch.
const MAX_ROUNDS: usize = 7;

#[derive(Clone)]
pub struct Preprocessor {
    settings: Settings,
    rewriter: Rewriter,
    substitution: Substitution,
    seen: Marks<Term>,
}

#[derive(Clone)]
pub struct PreprocessorMark {
    rewriter: usize,
    substitution: substitute::Mark,
}

impl Preprocessor {
    pub fn new(settings: Settings) -> Self {
        let (mut rewriter, substitution) =
            (Rewriter::new(settings.uses(Technique::Simplify)), Substitution::default());
        rewriter.is_plain = settings.is_certified;
        Self { settings, rewriter, substitution, seen: Marks::default() }
    }

    pub fn definitions(&self) -> &Definitions {
        &self.substitution.definitions
    }

    /// For rewriting lemmas. They get no substitution, since they must hold without the assertions.
    pub fn rewriter_and_definitions(&mut self) -> (&mut Rewriter, &Definitions) {
        (&mut self.rewriter, &self.substitution.definitions)
    }

    /// The normal form of a formula that is not known to hold, such as an assumption.
    pub fn simplify(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        self.substitution.apply(terms, &mut self.rewriter, term, budget)
    }

    /// What to assert in place of `batch`, which holds until the current scope closes. `is_easy`
    /// says whether a short search decides some formulas as they are.
    pub fn process(
        &mut self,
        terms: &mut Terms,
        mut batch: Vec<Term>,
        placement: Placement,
        is_easy: impl Fn(&mut Terms, &[Term]) -> Result<bool, Stop>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let (start, settings) = (self.substitution.mark(), self.settings);
        let may_run = |pass: Pass| pass.may_run(settings, placement);
        // Solving the equations that are visible before any rewriting saves a pass over the batch.
        if may_run(substitute::PASS) {
            let mut facts = conjuncts::split(terms, &batch, &mut self.seen);
            facts.retain(|&fact| {
                terms.matches(Op::Eq, fact).is_none_or(|[side, _]| !terms.sort(side).is_numeric())
            });
            self.substitution.solve(terms, &facts, &start, may_run, budget)?;
        }
        batch = self.simplify_and_split(terms, batch, budget)?;
        batch = self.with_common_equalities(terms, batch, budget)?;
        while !settings.is_certified
            && skolem::skolemize(terms, &mut batch, &mut self.substitution, budget)?
        {
            self.substitution.forget_results(&start);
            batch = self.simplify_and_split(terms, batch, budget)?;
        }
        // Before any equation is solved for such a factor.
        if may_run(small_factors::PASS) {
            let eligible =
                |terms: &Terms| self.substitution.new_constants(terms, &start, Sort::is_numeric);
            let definitions = small_factors::definitions(terms, &batch, eligible, budget)?;
            batch = self.define_all(terms, &definitions, batch, &start, budget)?;
        }
        if may_run(guarded::PASS) && may_run(substitute::PASS) {
            let recovered = guarded::recover(terms, &mut batch, budget)?;
            let definitions = Vec::from_iter(recovered.into_iter().map(|(equation, _)| equation));
            batch.extend(self.simplify_and_split(terms, definitions, budget)?);
        }
        if may_run(substitute::PASS) {
            for _ in 0..MAX_ROUNDS {
                if !self.substitution.solve(terms, &batch, &start, may_run, budget)? {
                    break;
                }
                batch = self.simplify_and_split(terms, batch, budget)?;
            }
        }
        if std::mem::take(&mut self.substitution.has_large_choice) && may_run(switches::PASS) {
            let lifted = switches::lift(terms, &batch, budget)?;
            batch = self.simplify_and_split(terms, lifted, budget)?;
        }
        if may_run(unconstrained::PASS) {
            batch = self.eliminate_unconstrained(terms, batch, &start, budget)?;
        }
        if may_run(zero_one::PASS)
            && let numbers = self.substitution.new_constants(terms, &start, Sort::is_numeric)
            && let Some(boolean) =
                zero_one::translate(terms, &batch, &numbers, self.settings.stress, budget)?
            // Counting arguments are easy for the simplex and hard for resolution, so try it first.
            && (self.settings.stress || !is_easy(terms, &batch)?)
        {
            for (constant, value) in boolean.definitions {
                self.substitution.define(constant, value);
            }
            self.substitution.forget_results(&start);
            batch = self.simplify_and_split(terms, boolean.facts, budget)?;
        }
        let fewest = if settings.stress { 1 } else { pseudo_boolean::MIN_CHOICES };
        if self.substitution.numeric_ites >= fewest
            && may_run(pseudo_boolean::PASS)
            && let Some(boolean) = pseudo_boolean::translate(terms, &batch, fewest, budget)?
            && (settings.stress || !is_easy(terms, &batch)?)
        {
            batch = self.simplify_and_split(terms, boolean, budget)?;
        }
        if std::mem::take(&mut self.substitution.numeric_ites)
            >= chains::fewest_links(settings.stress)
            && may_run(chains::PASS)
            && let Some(flat) = chains::flatten(terms, &batch, settings.stress, budget)?
        {
            batch = self.simplify_and_split(terms, flat, budget)?;
        }
        // No later pass may simplify the facts again, since an alias would make its own equation true.
        if may_run(aliases::PASS)
            && batch.iter().any(|&fact| aliases::is_bitvec_equation(terms, fact))
        {
            batch = self.use_aliases(terms, batch, &start, budget)?;
        }
        if may_run(domains::PASS) {
            batch = domains::spell_out(terms, batch, self.settings.stress, budget)?;
        }
        if may_run(ideals::PASS)
            && !settings.is_certified
            && ideals::contradiction(terms, &batch, budget)?.is_some()
        {
            batch = vec![Term::FALSE];
        }
        if placement == Placement::Permanent {
            self.substitution.settle();
        }
        // The first batch is often the only one.
        if start.is_initial() {
            self.seen = Marks::default();
        }
        Ok(batch)
    }

    /// Clauses to assert for one check only, in which `formulas` are all that is asserted.
    pub fn break_symmetries(
        &mut self,
        terms: &mut Terms,
        formulas: &[Term],
        placement: Placement,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        if !symmetry::PASS.may_run(self.settings, placement) {
            return Ok(Vec::new());
        }
        let clauses = symmetry::breaking_clauses(terms, formulas.to_vec(), budget)?;
        Ok(clauses.into_iter().map(|breaking| breaking.clause).collect())
    }

    fn eliminate_unconstrained(
        &mut self,
        terms: &mut Terms,
        facts: Vec<Term>,
        start: &substitute::Mark,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let (eligible, stress) =
            (self.substitution.new_constants(terms, start, |_| true), self.settings.stress);
        let Some(found) = unconstrained::eliminate(terms, &facts, eligible, stress, budget)? else {
            return Ok(facts);
        };
        self.define_all(terms, &found.definitions, found.facts, start, budget)
    }

    /// Defines new constants by terms with fresh ones, and puts those into `facts`.
    fn define_all(
        &mut self,
        terms: &mut Terms,
        definitions: &[(Term, Term)],
        facts: Vec<Term>,
        start: &substitute::Mark,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        if definitions.is_empty() {
            return Ok(facts);
        }
        for &(constant, value) in definitions {
            self.substitution.define(constant, value);
        }
        self.substitution.forget_results(start);
        // Some fresh constants occur in definitions alone. A later batch must not take them for new.
        for &(constant, _) in definitions {
            self.simplify(terms, constant, budget)?;
        }
        self.simplify_and_split(terms, facts, budget)
    }

    /// Equations with a literal go first, since they simplify the most; then the other equations.
    fn use_aliases(
        &mut self,
        terms: &mut Terms,
        mut facts: Vec<Term>,
        start: &substitute::Mark,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let stage = |terms: &Terms, fact| match terms.matches::<2>(Op::Eq, fact) {
            Some(sides) => u8::from(!sides.into_iter().any(|side| terms.is_value(side))),
            None => 2,
        };
        facts.sort_by_key(|&fact| stage(terms, fact));
        let mut last_stage = None;
        for fact in &mut facts {
            let this_stage = Some(stage(terms, *fact));
            if this_stage != last_stage {
                last_stage = this_stage;
                self.substitution.forget_results(start);
            }
            *fact = self.simplify(terms, *fact, budget)?;
            self.substitution.aliases.learn(terms, *fact);
        }
        Ok(conjuncts::split(terms, &facts, &mut self.seen))
    }

    /// Formulas whose conjunction is equivalent to that of `formulas`, which need not hold.
    pub fn conjuncts(
        &mut self,
        terms: &mut Terms,
        mut formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        for formula in &mut formulas {
            *formula = self.simplify(terms, *formula, budget)?;
        }
        let conjuncts = conjuncts::split(terms, &formulas, &mut self.seen);
        self.with_common_equalities(terms, conjuncts, budget)
    }

    fn with_common_equalities(
        &mut self,
        terms: &mut Terms,
        mut conjuncts: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        if common_equalities::PASS.may_run(self.settings, Placement::Retractable) {
            for equality in common_equalities::learn(terms, &conjuncts, budget)? {
                conjuncts.push(self.simplify(terms, equality, budget)?);
            }
        }
        Ok(conjuncts)
    }

    /// For formulas that are asserted outright.
    fn simplify_and_split(
        &mut self,
        terms: &mut Terms,
        mut formulas: Vec<Term>,
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        if self.settings.postpones_axioms() {
            // An axiom inside a conjunction can be postponed too.
            formulas = conjuncts::split(terms, &formulas, &mut self.seen);
        }
        for formula in &mut formulas {
            if self.settings.postpones_axioms()
                && terms.has_given_trigger(*formula)
                && Quantified::of(terms, *formula).shows_variable(terms)
                && let Some(axiom) = self.substitution.apply_to_closed_terms(
                    terms,
                    &mut self.rewriter,
                    *formula,
                    budget,
                )?
            {
                *formula = axiom;
            } else {
                *formula = self.simplify(terms, *formula, budget)?;
            }
        }
        Ok(conjuncts::split(terms, &formulas, &mut self.seen))
    }

    pub fn mark(&self) -> PreprocessorMark {
        PreprocessorMark { rewriter: self.rewriter.mark(), substitution: self.substitution.mark() }
    }

    pub fn truncate(&mut self, mark: &PreprocessorMark) {
        self.rewriter.truncate(mark.rewriter);
        self.substitution.truncate(&mark.substitution);
    }
}
