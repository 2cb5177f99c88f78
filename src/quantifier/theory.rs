//! Quantifiers as a theory: which source of instances runs when, and with what share of the work.

use super::axioms::RecognizedAxioms;
use super::catalog::Catalog;
use super::compiled::Quantifier;
use super::ematch::{ArrayReads, Index, Round, SequenceReads, Trigger};
use super::incremental::Matcher;
use super::induction::Induction;
use super::instances::{Instances, Match};
use super::model_based::{FreeModelFinder, ModelBased};
use super::recursion::PartialEvaluator;
use super::report::Report;
use super::survey::Head;
use super::{dormant, finite_model, item_sorts, numeric_model};
use crate::base::{EffortLimit, EffortSchedule, Settings, Stop, Technique};
use crate::circuit::Edge;
use crate::kernel::{CheckStart, Context, Effort, Encoder, ModelBuilder, Profile, Status, Theory};
use crate::model::Model;
use crate::term::{Args, Op, Term, Terms};

/// The effort limits below are heuristic. This one is for matching while another theory
/// still has lemmas.
const EARLY_MATCHING: EffortLimit = EffortLimit { wait: 2, allowance: u64::MAX };
/// For model-based instantiation while matching still gives instances.
const EARLY_MODELS: EffortLimit = EffortLimit { wait: 6, allowance: 20_000 };
/// For finite model finding.
const FINITE_MODELS: EffortLimit = EffortLimit { wait: 8, allowance: 20_000 };
/// The work allowed for finding a small model in place of an unwieldy one from the recognised
/// axioms.
const WORK_FOR_SMALL_MODEL: u64 = 3_000_000;
/// From this generation on, matching may be in a loop, so the other procedures start to run too.
const SUSPECT_GENERATION: u32 = 3;
/// In one check, matching stops after this many instances, which bounds the memory of a matching
/// loop.
const MAX_INSTANCES: usize = 200_000;
/// After this many rounds without a match, the check gives up with `unknown`.
const MAX_MATCHLESS_ROUNDS: u32 = 2000;

#[derive(Clone, Default)]
pub struct Quantifiers {
    /// Whether the settings let relevancy steer the search. A subsolver is after models, so never there.
    may_steer: bool,
    /// By how many the quantifiers with triggers from the script outnumber the others. Without such triggers,
    /// looking for conflicts and models on full assignments works better than matching early.
    trigger_majority: isize,
    /// Its value when each scope opened.
    scopes: Vec<isize>,
    catalog: Catalog,
    instances: Instances,
    evaluator: PartialEvaluator,
    arrays: ArrayReads,
    sequences: SequenceReads,
    models: ModelBased,
    axioms: RecognizedAxioms,
    progress: Progress,
}

/// The state that lasts for one check.
#[derive(Clone, Default)]
struct Progress {
    /// The latest generation of instances that matching may make.
    generation: u32,
    /// Only in a search that relevancy steers.
    matcher: Option<Matcher>,
    earlier_instances: usize,
    matchless_rounds: u32,
    idle_rounds: u32,
    early_matching: EffortSchedule,
    early_models: EffortSchedule,
    finite_models: EffortSchedule,
    finder: finite_model::FiniteModelFinder,
    has_tried_item_sorts: bool,
    has_tried_numbers: bool,
    free_finder: FreeModelFinder,
    /// The two finders take turns at going first, since either may use up the allowance.
    is_free_first: bool,
    induction: Induction,
}

impl Quantifiers {
    pub fn new(settings: Settings) -> Self {
        let may_steer = settings.uses(Technique::Relevancy) && settings.depth == 0;
        Self { may_steer, catalog: Catalog::new(settings), ..Self::default() }
    }

    /// After [`Status::Solved`] on linear arithmetic: literals that are true in the model, and
    /// imply the true quantifier `term`.
    pub fn implicant(&self, term: Term) -> Option<&[Term]> {
        self.catalog.get(term)?.checker.as_ref()?.implicant()
    }

    /// About the instances of the last check.
    pub fn report(&self, terms: &Terms) -> Report {
        Report::new(terms, &self.instances, self.progress.earlier_instances)
    }

    /// Skolemises the false quantifiers, and returns the positions of the true ones, those of the
    /// background first.
    fn activate(&mut self, cx: &mut Context) -> Result<Vec<usize>, Stop> {
        let background = cx.relevancy.background();
        let first_foreground = background.len();
        let mut active = self.activate_background(cx)?;
        for at in first_foreground..cx.relevancy.atoms.len() {
            let (term, holds) = cx.relevancy.atoms[at];
            if cx.terms.op(term) != Op::Forall {
                continue;
            }
            if !holds {
                self.instances.skolemize(cx, term)?;
                continue;
            }
            active.push(self.catalog.add(cx.terms, term, cx.budget)?);
        }
        if cx.settings.postpones_axioms() {
            self.assert_vacuous(cx, &active)?;
        }
        self.axioms.survey(cx, self.catalog.all(), &active)?;
        Ok(active)
    }

    /// The positions of the quantifiers of the background, those that the catalog has filed first. The
    /// [`dormant`] ones are left out if another quantifier rules out `sat`.
    fn activate_background(&mut self, cx: &mut Context) -> Result<Vec<usize>, Stop> {
        let (background, filed) = (cx.relevancy.background(), self.catalog.background_len());
        if cx.settings.postpones_axioms() && filed < background.len() {
            let mut active =
                self.catalog.catch_up(cx.terms, &background[..filed], cx.budget)?.to_vec();
            for axiom in dormant::awake(cx, &background[filed..])? {
                active.push(self.catalog.add(cx.terms, axiom, cx.budget)?);
            }
            let all = self.catalog.all();
            if active.iter().any(|&at| all[at].is_ordinary()) {
                return Ok(active);
            }
        }
        Ok(self.catalog.catch_up(cx.terms, background, cx.budget)?.to_vec())
    }

    /// Instantiates those that use no variable, which need no match.
    fn assert_vacuous(&mut self, cx: &mut Context, active: &[usize]) -> Result<(), Stop> {
        let quantifiers = active.iter().map(|&at| &self.catalog.all()[at]);
        for Quantifier { term, parts, .. } in quantifiers.filter(|own| own.is_vacuous) {
            let sorts: Vec<_> = parts.variables.iter().map(|&x| cx.terms.sort(x)).collect();
            let values =
                sorts.iter().map(|&sort| self.instances.placeholder(cx.terms, sort)).collect();
            let found = Match { quantifier: *term, values, sources: Args::new(), generation: 0 };
            self.instances.add(cx, parts, found)?;
        }
        Ok(())
    }

    /// One round of matching, modulo the values in `model` if there is one. Returns the next
    /// generation that may have a match.
    fn match_once(
        &mut self,
        cx: &mut Context,
        mut model: Option<&mut Model>,
    ) -> Result<Option<u32>, Stop> {
        loop {
            let active = self.activate(cx)?;
            let all = self.catalog.all();
            let is_matched = |&at: &usize| all[at].is_matched() && !self.axioms.decides(at);
            if !active.iter().any(is_matched)
                || self.instances.len() > self.progress.earlier_instances + MAX_INSTANCES
            {
                return Ok(None);
            }
            let index = Index::snapshot(cx, &self.instances, model.as_deref_mut())?;
            let foreground =
                active[self.catalog.background_len()..].iter().copied().filter(is_matched);
            let triggers = foreground.clone().flat_map(|at| &all[at].triggers);
            let heads: Vec<Head> =
                self.catalog.background_reads().chain(triggers.flat_map(Trigger::heads)).collect();
            self.arrays.propagate(cx, &index, &heads, &mut self.instances)?;
            if heads.iter().any(|&(op, _)| op == Op::SeqNth) {
                self.sequences.expose(cx, &mut self.instances)?;
            }
            let mut round = Round::new(cx, &index, &self.instances, self.progress.generation)?;
            round.wants_true = self.progress.matcher.is_some() && !cx.settings.is_model_based;
            let background = self.catalog.background_for(&index).into_iter().filter(is_matched);
            for at in background.chain(foreground) {
                round.search(cx, &all[at])?;
            }
            let (matches, next) = round.finish();
            let mut has_progress = false;
            for found in matches {
                has_progress |= self.instantiate(cx, found)?;
            }
            // Instances that only became relevant again need no new assignment, so matching goes
            // on.
            if !has_progress || !cx.lemmas.is_empty() {
                return Ok(next);
            }
            cx.update_relevancy()?;
        }
    }

    /// See [`Instances::add`]. A recursive call is also computed, if its arguments allow.
    fn instantiate(&mut self, cx: &mut Context, found: Match) -> Result<bool, Stop> {
        let Some(quantifier) = self.catalog.get(found.quantifier) else { return Ok(false) };
        if quantifier.definition.is_some()
            && let [call] = found.sources[..]
            && let Some(clause) =
                self.evaluator.compute(cx, call, &|func| self.catalog.definition(func))?
        {
            self.instances.set_generation(cx, clause, found.generation);
            cx.relevancy.depend(clause, &[call]);
        }
        self.instances.add(cx, &quantifier.parts, found)
    }

    /// Raises the generation until matching gives a lemma. Returns whether it did.
    fn match_until_lemma(&mut self, cx: &mut Context, model: &mut Model) -> Result<bool, Stop> {
        let before = cx.lemmas.len();
        loop {
            let mut next = self.match_once(cx, None)?;
            if cx.lemmas.len() == before {
                next = next.into_iter().chain(self.match_once(cx, Some(model))?).min();
            }
            match next.filter(|&next| next <= cx.settings.max_generation) {
                Some(next) if cx.lemmas.len() == before => self.progress.generation = next,
                _ => return Ok(cx.lemmas.len() > before),
            }
        }
    }

    fn look_for_finite_model(&mut self, cx: &mut Context, model: &mut Model) -> Result<bool, Stop> {
        let Progress {
            finite_models, finder, free_finder, is_free_first, has_tried_numbers, ..
        } = &mut self.progress;
        if !cx.settings.uses(Technique::FiniteModels) {
            return Ok(false);
        }
        let found = finite_models.run(FINITE_MODELS, cx.budget, || {
            *is_free_first ^= true;
            for is_free in [*is_free_first, !*is_free_first] {
                let found = match is_free {
                    true => free_finder.search(cx, finder.has_tried_small_sizes())?,
                    false => finder.search(cx)?,
                };
                if found.is_some() {
                    return Ok(found);
                }
            }
            Ok(None)
        })?;
        let mut found = found.flatten();
        if found.is_none()
            && self.axioms.has_order
            && finder.has_tried_small_sizes()
            && !std::mem::replace(has_tried_numbers, true)
            && let Some(infinite) = numeric_model::search(cx)?
        {
            let finite = cx.budget.within(WORK_FOR_SMALL_MODEL, || finder.search(cx))?;
            found = finite.flatten().or(Some(infinite));
        }
        let Some(found) = found else { return Ok(false) };
        *model = *found;
        Ok(true)
    }
}

impl Theory for Quantifiers {
    fn profile(&self) -> Profile {
        Profile {
            works_on_idle_terms: true,
            follows_relevancy: self.may_steer && self.trigger_majority > 0,
            ..Profile::default()
        }
    }

    fn internalize(&mut self, term: Term, cx: &mut Encoder) -> Result<Option<Edge>, Stop> {
        self.trigger_majority += if cx.terms.has_given_trigger(term) { 1 } else { -1 };
        Ok(None)
    }

    fn begin_check(&mut self, _: CheckStart) {
        let earlier_instances = self.instances.len();
        self.axioms.begin_check();
        self.progress = Progress { earlier_instances, ..Progress::default() };
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        if let Effort::Propagation | Effort::Justified = effort {
            return self.match_incrementally(cx, effort == Effort::Justified);
        }
        if effort == Effort::Meanwhile {
            self.match_early(cx)?;
            self.progress.induction.take_turn(cx, None, false)?;
            return Ok(cx.status());
        }
        cx.require_relevancy()?;
        self.check_model(cx, &mut builder.model)
    }

    fn prepare(&mut self, background: &[Term], cx: &mut Encoder) -> Result<(), Stop> {
        self.catalog.catch_up(cx.terms, background, cx.budget).map(drop)
    }

    fn open_scope(&mut self) {
        self.catalog.open_scope();
        self.scopes.push(self.trigger_majority);
    }

    fn close_scope(&mut self) {
        let Self { may_steer, mut scopes, mut catalog, mut models, .. } = std::mem::take(self);
        (self.trigger_majority, self.scopes) = (scopes.pop().unwrap_or(0), scopes);
        catalog.close_scope();
        models.close_scope(&catalog);
        (self.may_steer, self.catalog, self.models) = (may_steer, catalog, models);
    }
}

impl Quantifiers {
    /// Matches on a partial assignment. `is_stuck` says that the search has nothing else to go on.
    fn match_incrementally(&mut self, cx: &mut Context, is_stuck: bool) -> Result<Status, Stop> {
        let Self { catalog, instances, arrays, progress, .. } = self;
        if instances.len() > progress.earlier_instances + MAX_INSTANCES {
            return Ok(Status::Consistent);
        }
        let matcher = match &mut progress.matcher {
            Some(matcher) => matcher,
            none => none.insert(Matcher::new(cx, catalog)?),
        };
        matcher.update(cx, catalog, instances)?;
        if is_stuck {
            let heads: Vec<Head> = matcher.index().heads().collect();
            arrays.propagate(cx, matcher.index(), &heads, instances)?;
        }
        let is_stuck = is_stuck && cx.lemmas.is_empty();
        let has_instances =
            matcher.instantiate(cx, catalog, instances, &mut progress.generation, is_stuck)?;
        Ok(if has_instances { Status::Refined } else { cx.status() })
    }

    /// Matches on an assignment for which another theory already has lemmas.
    fn match_early(&mut self, cx: &mut Context) -> Result<(), Stop> {
        /// The other theories may never run out of lemmas, so the generation is raised after this
        /// many rounds without a match.
        const IDLE_ROUNDS_PER_GENERATION: u32 = 8;
        let mut schedule = std::mem::take(&mut self.progress.early_matching);
        let before = cx.lemmas.len();
        let next = schedule.run(EARLY_MATCHING, cx.budget, || {
            cx.update_relevancy()?;
            self.match_once(cx, None)
        })?;
        self.progress.early_matching = schedule;
        if let Some(Some(next)) = next
            && cx.lemmas.len() == before
            && next <= cx.settings.max_generation
        {
            self.progress.idle_rounds += 1;
            if self.progress.idle_rounds.is_multiple_of(IDLE_ROUNDS_PER_GENERATION) {
                self.progress.generation = next;
            }
        }
        Ok(())
    }

    fn check_model(&mut self, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let generation = self.progress.generation;
        if !cx.lemmas.is_empty() {
            let mut schedule = std::mem::take(&mut self.progress.early_matching);
            schedule.run(EARLY_MATCHING, cx.budget, || self.match_until_lemma(cx, model))?;
            self.progress.early_matching = schedule;
            let status = self.progress.induction.take_turn(cx, Some(model), false)?;
            return Ok(status.unwrap_or(Status::Refined));
        }
        if !std::mem::replace(&mut self.progress.has_tried_item_sorts, true)
            && let Some(status) = item_sorts::decide(cx, model)?
        {
            return Ok(status);
        }
        self.arrays.separate_finite(cx, &mut self.instances);
        if cx.lemmas.is_empty() {
            self.match_until_lemma(cx, model)?;
        }
        if !self.axioms.is_empty() {
            cx.assume_quantifiers(model);
            self.axioms.check(cx, model)?;
        }
        let has_matches = !cx.lemmas.is_empty();
        if let Some(status) = self.progress.induction.take_turn(cx, Some(model), false)? {
            return Ok(status);
        }
        if has_matches && (generation < SUSPECT_GENERATION || !cx.settings.is_model_based) {
            return Ok(Status::Refined);
        }
        cx.assume_quantifiers(model);
        let active = self.activate(cx)?;
        let Self { catalog, instances, models, axioms, progress, .. } = self;
        let budget = cx.budget;
        let mut check =
            || models.check(cx, model, (catalog, &active), axioms, instances, has_matches);
        let status = if has_matches {
            progress.early_models.run(EARLY_MODELS, budget, &mut check)?
        } else {
            Some(check()?)
        };
        progress.matchless_rounds += u32::from(!has_matches);
        if status == Some(Status::Solved) {
            if axioms.is_unwieldy(cx.terms, model) && cx.settings.uses(Technique::FiniteModels) {
                let found = budget.within(WORK_FOR_SMALL_MODEL, || progress.finder.search(cx))?;
                if let Some(found) = found.flatten() {
                    *model = *found;
                }
            }
            return Ok(Status::Solved);
        }
        let is_stuck = !has_matches
            && (status == Some(Status::Incomplete)
                || progress.matchless_rounds > MAX_MATCHLESS_ROUNDS);
        if is_stuck && axioms.retreat() {
            progress.matchless_rounds = 0;
            return self.check_model(cx, model);
        }
        if is_stuck {
            progress.finite_models.advance();
        }
        let is_worth_it =
            is_stuck || has_matches || progress.matchless_rounds >= SUSPECT_GENERATION;
        if is_stuck && let Some(status) = progress.induction.take_turn(cx, Some(model), true)? {
            return Ok(status);
        }
        if cx.settings.is_model_based && is_worth_it && self.look_for_finite_model(cx, model)? {
            return Ok(Status::Solved);
        }
        Ok(if is_stuck { Status::Incomplete } else { Status::Refined })
    }
}
