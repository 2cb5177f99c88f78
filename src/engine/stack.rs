//! The assertion stack.
//!
//! Asserting only records a term. A check brings the [`Search`] up to date, so that each scope's
//! assertions are preprocessed together, and then runs it. The search can always be dropped and
//! built again from the assertions; that is what happens when it is stopped halfway through a change.

use super::answer::{Core, Proofs};
use super::confirm::Memory;
use super::objectives::Objectives;
use super::repair::Repair;
use super::search::{Assertion, Search, Verdict};
use super::subsolver::spawn;
use crate::base::{Budget, Settings, Stop};
use crate::driver::horn::Derivation;
use crate::driver::width::Instance;
use crate::model::{Definitions, Model};
use crate::quantifier::Report;
use crate::term::{Term, Terms, TermsMark};

/// A search is tiny if there are this many terms for each one that it has internalised.
const TERMS_PER_TINY_SEARCH: usize = 4;

struct Scope {
    assertions: usize,
    goals: usize,
    terms: TermsMark,
    had_dropped: bool,
}

#[derive(Default)]
pub struct Engine {
    pub terms: Terms,
    pub budget: Budget,
    /// Whether the script has said that its assertions are Horn clauses.
    pub expects_horn_clauses: bool,
    /// Whether invariants may be written with the sizes of trees, even if the clauses have none.
    pub prints_sizes: bool,
    /// Whether each check leaves a `report`.
    pub profiles_quantifiers: bool,
    pub report: Option<Report>,
    pub proofs: Proofs,
    pub(super) settings: Settings,
    pub(super) assertions: Vec<Assertion>,
    /// The positions of the assertions that are recursive definitions. The first `examined` have been
    /// looked at for a closed form.
    pub(super) definitions: Vec<usize>,
    pub(super) examined: usize,
    scopes: Vec<Scope>,
    /// Terms up to here survive every `pop`.
    pub pinned: Option<TermsMark>,
    pub(super) has_dropped: bool,
    pub(super) has_abstract_values: bool,
    pub(super) search: Option<Search>,
    /// Whether the next check must start from a new search.
    pub(super) is_search_stale: bool,
    /// Whether even the outermost assertions get a guard, so that the search outlives them.
    pub(super) keeps_empty_search: bool,
    pub(super) model: Option<Model>,
    /// Whether the last answer came from `repair`. Then `model` is made only when it is asked for, and
    /// the search may not have seen the assertions.
    pub(super) is_repaired: bool,
    pub(super) repair: Repair,
    /// Always empty: what goes with a model that no search has found.
    pub(super) no_definitions: Definitions,
    pub(super) confirmed: Memory,
    pub(super) instance: Instance,
    pub(super) core: Option<Core>,
    /// Whether the model is one of Horn clauses.
    pub(super) has_invariants: bool,
    /// After Horn clauses have been refuted.
    pub(super) derivation: Option<Derivation>,
    pub(super) objectives: Objectives,
}

impl Engine {
    pub fn with_budget(budget: Budget) -> Self {
        Self { budget, ..Self::default() }
    }

    /// Takes effect at the next check.
    pub fn configure(&mut self, mut settings: Settings) {
        settings.may_name_elements = self.has_abstract_values;
        self.is_search_stale |= std::mem::replace(&mut self.settings, settings) != settings;
    }

    fn discard_search(&mut self) {
        self.forget_answers();
        self.search = None;
    }

    /// To be called when the assertions or the objectives change.
    pub(super) fn forget_answers(&mut self) {
        self.forget_answer();
        self.objectives.series = None;
    }

    pub(super) fn forget_answer(&mut self) {
        (self.objectives.optima, self.proofs.refuted, self.proofs.found) = (None, None, None);
        (self.model, self.core, self.instance, self.report, self.derivation) = Default::default();
        (self.is_repaired, self.has_invariants) = (false, false);
        self.repair.truncate(self.assertions.len());
    }

    /// Asserts a Boolean term, and returns its position.
    pub fn assert(&mut self, term: Term, tracked: bool) -> usize {
        self.forget_answers();
        self.assertions.push(Assertion { term, depth: self.depth(), tracked });
        self.assertions.len() - 1
    }

    /// Asserts those defining axioms of recursive functions that it lacks. `axioms` must start with
    /// those that it has.
    pub fn define(&mut self, axioms: &[Term]) {
        // A definition of a new function changes no optimum.
        let series = self.objectives.series.take();
        for &axiom in &axioms[self.definitions.len()..] {
            let position = self.assert(axiom, false);
            self.definitions.push(position);
        }
        self.objectives.series = series;
    }

    /// To be called before a function gets a definition, if the search may have met it without one.
    pub fn forget_search(&mut self) {
        self.discard_search();
        self.repair = Repair::default();
    }

    fn truncate_assertions(&mut self, len: usize) {
        self.assertions.truncate(len);
        self.confirmed.truncate(len);
        self.repair.truncate(len);
        self.definitions.truncate(self.definitions.partition_point(|&position| position < len));
        self.examined = self.examined.min(self.definitions.len());
    }

    /// Has unsat cores cover an earlier assertion.
    pub fn track(&mut self, position: usize) {
        if !std::mem::replace(&mut self.assertions[position].tracked, true) {
            self.is_search_stale = true;
            self.core = None;
        }
    }

    /// Notes that something that may constrain the models was refused. There is no `sat` until the
    /// current scope closes.
    pub fn note_dropped(&mut self) {
        self.has_dropped = true;
    }

    pub fn has_dropped(&self) -> bool {
        self.has_dropped
    }

    /// Notes that the script names elements of uninterpreted sorts, so that we must not.
    pub fn note_abstract_values(&mut self) {
        self.has_abstract_values = true;
        self.configure(self.settings);
    }

    /// Keeps all present terms alive, whatever is popped.
    pub fn pin_terms(&mut self) {
        self.pinned = Some(self.terms.mark());
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    pub fn push(&mut self) {
        self.forget_answers();
        self.scopes.push(Scope {
            assertions: self.assertions.len(),
            goals: self.objectives.goals.len(),
            terms: self.terms.mark(),
            had_dropped: self.has_dropped,
        });
    }

    /// Closes the scopes above `depth`, and frees the terms that were made in them.
    pub fn pop_to(&mut self, depth: usize) {
        self.forget_answers();
        let Some(scope) = self.scopes.drain(depth..).next() else { return };
        self.truncate_assertions(scope.assertions);
        self.objectives.goals.truncate(scope.goals);
        self.has_dropped = scope.had_dropped;
        // What was learned from an abstract value holds only if its sort has that element.
        self.is_search_stale |= self.has_abstract_values;
        // Building a search takes work in proportion to all terms, which tiny queries cannot repay.
        if let Some(search) = self.search.take_if(|search| search.base_depth() > depth) {
            self.keeps_empty_search = TERMS_PER_TINY_SEARCH * search.size() < self.terms.len();
        }
        let in_use = self.search.as_mut().and_then(|search| search.pop_to(depth, scope.assertions));
        let kept = [self.pinned, in_use, self.repair.terms_in_use()];
        self.terms.truncate(kept.into_iter().flatten().fold(scope.terms, TermsMark::max));
    }

    /// Removes all assertions and scopes.
    pub fn clear(&mut self) {
        self.discard_search();
        self.pop_to(0);
        self.truncate_assertions(0);
        self.objectives.goals.clear();
        self.has_dropped = false;
    }

    /// After [`Engine::clear`], frees the terms that are not pinned.
    pub fn free_unpinned_terms(&mut self) {
        self.terms.truncate(self.pinned.unwrap_or_else(|| Terms::default().mark()));
    }

    /// Recursive definitions do not count.
    pub fn assertion_count(&self) -> usize {
        self.assertions.len() - self.definitions.len()
    }

    /// The assertions as clauses, unless they need more than Booleans and bit-vectors.
    pub fn dimacs(&mut self) -> Result<Option<String>, Stop> {
        if self.has_symbolic_widths(&[]) {
            return Ok(None);
        }
        let (settings, before) = (self.settings.for_clauses_alone(), self.terms.mark());
        self.budget.restart();
        self.examine_definitions()?;
        let mut search = Search::new(settings, 0, spawn);
        let encoded = search.catch_up(
            &mut self.terms,
            &self.assertions,
            self.scopes.len(),
            &[],
            &self.budget,
        );
        self.terms.truncate(before);
        encoded.map(|()| search.dimacs().filter(|_| !self.has_dropped))
    }

    /// After `unsat`.
    pub fn core(&self) -> Option<&Core> {
        self.core.as_ref()
    }

    /// Tries the core without each member in turn. It stays a core if the budget runs out.
    pub fn minimize_core(&mut self) {
        let (Some(core), Some(search)) = (&mut self.core, &mut self.search) else { return };
        self.budget.restart();
        // A member found necessary is in every smaller core too, so those stay at the front.
        let mut necessary = 0;
        while necessary < core.assertions.len() + core.assumptions.len() {
            let mut smaller = core.clone();
            match necessary.checked_sub(core.assertions.len()) {
                None => smaller.assertions.remove(necessary),
                Some(position) => smaller.assumptions.remove(position),
            };
            match search.run(&mut self.terms, Some(&smaller), &self.budget) {
                Ok(Verdict::Unsat(found)) => *core = found,
                Ok(Verdict::Sat(_)) => necessary += 1,
                Err(_) => break,
            }
        }
        self.budget.acknowledge_interrupt();
        self.search.take_if(|search| !search.is_resumable());
    }
}
