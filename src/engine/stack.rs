//! The assertion stack.
//!
//! Asserting only records a term. A check brings the [`Search`] up to date, so that each scope's
//! assertions are preprocessed together, and then runs it. The search can always be dropped and
//! built again from the assertions; that is what happens when it is stopped halfway through a change.

use super::answer::{Answer, Core, Reason};
use super::confirm::{Evidence, Memory, check_model};
use super::registry;
use super::search::{Assertion, Search, Verdict};
use super::subsolver::spawn;
use crate::base::{Budget, Counter, Settings, Stop, Technique};
use crate::driver::width::Instance;
use crate::kernel::Candidate;
use crate::model::Model;
use crate::quantifier::Report;
use crate::term::{Term, Terms, TermsMark};

/// A search is tiny if there are this many terms for each one that it has internalised.
const TERMS_PER_TINY_SEARCH: usize = 4;

struct Scope {
    assertions: usize,
    terms: TermsMark,
    had_dropped: bool,
}

#[derive(Default)]
pub struct Engine {
    pub terms: Terms,
    pub budget: Budget,
    /// Whether the script has said that its assertions are Horn clauses.
    pub expects_horn_clauses: bool,
    /// Whether each check leaves a `report`.
    pub profiles_quantifiers: bool,
    pub report: Option<Report>,
    pub(super) settings: Settings,
    pub(super) assertions: Vec<Assertion>,
    /// The positions of the assertions that are recursive definitions. The first `examined` have been
    /// looked at for a closed form.
    pub(super) definitions: Vec<usize>,
    pub(super) examined: usize,
    scopes: Vec<Scope>,
    /// Terms up to here survive every `pop`.
    pinned: Option<TermsMark>,
    pub(super) has_dropped: bool,
    pub(super) has_abstract_values: bool,
    pub(super) search: Option<Search>,
    /// Whether the next check must start from a new search.
    pub(super) is_search_stale: bool,
    /// Whether even the outermost assertions get a guard, so that the search outlives them.
    keeps_empty_search: bool,
    pub(super) model: Option<Model>,
    confirmed: Memory,
    pub(super) instance: Instance,
    pub(super) core: Option<Core>,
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
        self.forget_answer();
        self.search = None;
    }

    fn forget_answer(&mut self) {
        (self.model, self.core, self.instance, self.report) = Default::default();
    }

    /// Asserts a Boolean term, and returns its position.
    pub fn assert(&mut self, term: Term, tracked: bool) -> usize {
        self.forget_answer();
        self.assertions.push(Assertion { term, depth: self.depth(), tracked });
        self.assertions.len() - 1
    }

    /// Asserts those defining axioms of recursive functions that it lacks. `axioms` must start with
    /// those that it has.
    pub fn define(&mut self, axioms: &[Term]) {
        for &axiom in &axioms[self.definitions.len()..] {
            let position = self.assert(axiom, false);
            self.definitions.push(position);
        }
    }

    fn truncate_assertions(&mut self, len: usize) {
        self.assertions.truncate(len);
        self.confirmed.truncate(len);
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
        self.forget_answer();
        self.scopes.push(Scope {
            assertions: self.assertions.len(),
            terms: self.terms.mark(),
            had_dropped: self.has_dropped,
        });
    }

    /// Closes the scopes above `depth`, and frees the terms that were made in them.
    pub fn pop_to(&mut self, depth: usize) {
        self.forget_answer();
        let Some(scope) = self.scopes.drain(depth..).next() else { return };
        self.truncate_assertions(scope.assertions);
        self.has_dropped = scope.had_dropped;
        // What was learned from an abstract value holds only if its sort has that element.
        self.is_search_stale |= self.has_abstract_values;
        // Building a search takes work in proportion to all terms, which tiny queries cannot repay.
        if let Some(search) = self.search.take_if(|search| search.base_depth() > depth) {
            self.keeps_empty_search = TERMS_PER_TINY_SEARCH * search.size() < self.terms.len();
        }
        let in_use = self.search.as_mut().and_then(|search| search.pop_to(depth, scope.assertions));
        self.terms.truncate(
            [self.pinned, in_use].into_iter().flatten().fold(scope.terms, TermsMark::max),
        );
    }

    /// Removes all assertions and scopes.
    pub fn clear(&mut self) {
        self.discard_search();
        self.pop_to(0);
        self.truncate_assertions(0);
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

    pub fn check(&mut self, assumptions: &[Term]) -> Answer {
        self.forget_answer();
        self.budget.restart();
        self.budget.count(Counter::Checks);
        let before = self.terms.mark();
        self.try_check(assumptions).unwrap_or_else(|stop| {
            self.budget.acknowledge_interrupt();
            let spoiled =
                self.search.take_if(|search| stop == Stop::Memory || !search.is_resumable());
            if self.search.is_none() && self.report.is_none() {
                self.model = None;
                self.terms.truncate(before);
            }
            if let Some(search) = spoiled {
                if stop == Stop::Memory {
                    drop(search);
                    self.terms.release_memory();
                } else {
                    // Freeing millions of small vectors would hold up the answer.
                    drop(std::thread::Builder::new().spawn(move || drop(search)));
                }
            }
            Answer::Unknown(Reason::Stopped(stop))
        })
    }

    fn try_check(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        self.examine_definitions()?;
        if let Some(answer) = self.try_drivers(assumptions)? {
            return Ok(answer);
        }
        if std::mem::take(&mut self.is_search_stale) {
            self.search = None;
        }
        let search = self.search.get_or_insert_with(|| {
            self.budget.count(Counter::Rebuilds);
            let outermost = self
                .assertions
                .iter()
                .find(|assertion| assertion.term != Term::TRUE)
                .filter(|_| !self.keeps_empty_search);
            Search::new(self.settings, outermost.map_or(0, |assertion| assertion.depth), spawn)
        });
        search.catch_up(
            &mut self.terms,
            &self.assertions,
            self.scopes.len(),
            assumptions,
            &self.budget,
        )?;
        // The terms of an assumption stay in the search, where some theories would go on working on them.
        let is_compound = |&formula: &Term| {
            self.terms.args(formula).iter().any(|&arg| !self.terms.args(arg).is_empty())
        };
        self.is_search_stale = (search.works_on_idle_terms()
            && assumptions.iter().any(is_compound))
            || (self.has_abstract_values && !assumptions.is_empty());
        let verdict = search.run(&mut self.terms, None, &self.budget);
        if self.profiles_quantifiers && !matches!(verdict, Err(Stop::Memory)) {
            self.report = search.report(&self.terms);
        }
        let (mut model, evidence) = match verdict? {
            Verdict::Unsat(core) => {
                self.core = Some(core);
                return Ok(Answer::Unsat);
            }
            Verdict::Unsound => return Ok(Answer::Unknown(Reason::Audit)),
            Verdict::Sat(Candidate::Undecided(model, theory)) => {
                self.model = Some(*model);
                return Ok(Answer::Unknown(registry::reason(theory)));
            }
            Verdict::Sat(Candidate::Unchecked(model, theory)) => {
                (model, Evidence::Candidate(theory.map(registry::reason)))
            }
            // An abstract value claims an element that the procedure for quantifiers does not know of.
            Verdict::Sat(Candidate::Solved(model))
                if self.has_abstract_values && !model.universes.is_empty() =>
            {
                self.model = Some(*model);
                return Ok(Answer::Unknown(Reason::Quantifiers));
            }
            Verdict::Sat(Candidate::Solved(model)) => (model, Evidence::Proven),
        };
        let asserted = self.assertions.iter().map(|assertion| assertion.term);
        model.adopt_lambdas(&self.terms, search.definitions(), asserted);
        model.adopt_universes(&mut self.terms, &self.budget)?;
        let open = self.confirmed.unconfirmed(
            &self.assertions,
            search,
            &mut model,
            &mut self.terms,
            &self.budget,
        )?;
        let formulas = open.into_iter().chain(assumptions.iter().copied());
        let failure =
            check_model(search, &mut model, evidence, formulas, &mut self.terms, &self.budget)?;
        self.model = Some(*model);
        Ok(match failure {
            Some(reason) => Answer::Unknown(reason),
            None if self.has_dropped => Answer::Unknown(Reason::Dropped),
            None => Answer::Sat,
        })
    }

    /// The assertions as clauses, unless they need more than Booleans and bit-vectors.
    pub fn dimacs(&mut self) -> Result<Option<String>, Stop> {
        if self.has_symbolic_widths(&[]) {
            return Ok(None);
        }
        let (mut settings, before) = (self.settings, self.terms.mark());
        for technique in [Technique::Abstraction, Technique::Opaque, Technique::Symmetry] {
            settings.set(technique, false);
        }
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
                Ok(Verdict::Unsound) | Err(_) => break,
            }
        }
        self.budget.acknowledge_interrupt();
        self.search.take_if(|search| !search.is_resumable());
    }
}
