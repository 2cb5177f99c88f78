//! Quantifiers, by instantiation.
//!
//! A universal formula that is false gets witnesses. One that is true gets instances, from the
//! cheapest source that has any:
//!
//! 1. [`matching`] its triggers against the relevant terms, and its whole body for conflicts;
//! 2. [`model_based`]: completing the model, and looking for a counterexample in it;
//! 3. [`finite`]: solving everything again over a small universe.
//!
//! The axioms of orders, and of monotone or associative and commutative functions, are [`laws`] and
//! need no instances. Where unfolding recursive functions has no end, [`induction`] takes turns with it.
//!
//! Each term has a *generation*: how many instantiations it took to make it. Matching uses the
//! younger ones only when the older have nothing to give, which keeps loops from taking over.
//! The model is accepted only by the second or third step.

mod arrays;
mod completion;
mod counterexample;
mod domains;
mod elimination;
mod estimate;
mod finite;
mod game;
mod index;
mod induction;
mod instances;
pub mod interpret;
mod laws;
mod matching;
mod model_based;
pub mod opponent;
mod projection;
mod recursion;
mod selection;
mod sequences;
mod triggers;

use super::{Extension, Finding, Scene};
use crate::base::{Ration, Share, Stop, Technique};
use crate::model::Model;
use crate::term::{Op, Quantified, Term};
use estimate::Estimator;
use index::Index;
use instances::{Instances, Round};
use laws::{Law, Laws};
use matching::Trigger;
use opponent::Fragment;
use rustc_hash::FxHashMap;

/// Matching while a theory still objects.
const EARLY_MATCHING: Share = Share { wait: 2, allowance: u64::MAX };
/// Looking at the model while matching still gives instances.
const EARLY_MODELS: Share = Share { wait: 6, allowance: 20_000 };
const FINITE_MODELS: Share = Share { wait: 8, allowance: 20_000 };
const INDUCTION: Share = Share { wait: 1, allowance: 3_000_000 };
/// For a better model than the one that the laws give.
const WORK_FOR_SMALL_MODEL: u64 = 3_000_000;
/// The generation from which matching may be going round a loop.
const SUSPECT_GENERATION: u32 = 3;
/// In one check, matching stops after this many instances, and all else after this many rounds
/// without a match.
const MAX_INSTANCES: usize = 200_000;
const MAX_DRY_ROUNDS: u32 = 2000;

struct Quantifier {
    term: Term,
    parts: Quantified,
    /// What an instance adds to the generation of the terms that it matched.
    weight: u32,
    triggers: Vec<Trigger>,
    /// Matches the instances that make no new term and are false.
    conflicts: Option<Trigger>,
    estimator: Option<Estimator>,
    law: Option<Law>,
    /// Made when the model is first looked at.
    checker: Option<model_based::Checker>,
}

#[derive(Default)]
pub struct Quantifiers {
    all: Vec<Quantifier>,
    positions: FxHashMap<Term, usize>,
    instances: Instances,
    arrays: arrays::Reads,
    sequences: sequences::Reads,
    models: model_based::ModelBased,
    laws: Laws,
    progress: Progress,
}

/// Of the present check.
#[derive(Default)]
struct Progress {
    /// The youngest instances that matching may make.
    generation: u32,
    earlier_instances: usize,
    dry_rounds: u32,
    idle_rounds: u32,
    early_matching: Ration,
    early_models: Ration,
    finite_models: Ration,
    universe: finite::Universe,
    has_tested: bool,
    induction: Ration,
    prover: induction::Prover,
}

impl Quantifiers {
    pub fn begin_check(&mut self) {
        let earlier_instances = self.instances.len();
        self.progress = Progress { earlier_instances, ..Progress::default() };
    }

    /// After [`Finding::Satisfied`] on linear arithmetic: literals that are true in the model, and
    /// imply the true quantifier `term`.
    pub fn grounds(&self, term: Term) -> Option<&[Term]> {
        let checker = self.positions.get(&term).and_then(|&at| self.all[at].checker.as_ref());
        checker?.grounds()
    }

    /// Gives the false quantifiers their witnesses, and returns the positions of the true ones.
    fn activate(&mut self, scene: &mut Scene) -> Result<Vec<usize>, Stop> {
        let mut active = Vec::new();
        for at in 0..scene.relevance.atoms.len() {
            let (term, holds) = scene.relevance.atoms[at];
            if scene.terms.op(term) != Op::Forall {
                continue;
            }
            if !holds {
                self.instances.add_witnesses(scene, term)?;
                continue;
            }
            if !self.positions.contains_key(&term) {
                self.all.push(Quantifier::new(scene, term, true)?);
                self.positions.insert(term, self.all.len() - 1);
            }
            active.push(self.positions[&term]);
        }
        self.laws.survey(scene, &self.all, &active)?;
        Ok(active)
    }

    /// One round of matching, modulo the values in `model` if there is one. Returns the next
    /// generation that may have a match.
    fn match_once(
        &mut self,
        scene: &mut Scene,
        mut model: Option<&mut Model>,
    ) -> Result<Option<u32>, Stop> {
        loop {
            let mut active = self.activate(scene)?;
            active.retain(|&at| {
                (!self.all[at].triggers.is_empty() || self.all[at].conflicts.is_some())
                    && !self.laws.decides(at)
            });
            if active.is_empty()
                || self.instances.len() > self.progress.earlier_instances + MAX_INSTANCES
            {
                return Ok(None);
            }
            let index = Index::new(scene, &self.instances, model.as_deref_mut())?;
            let triggers = active.iter().flat_map(|&at| &self.all[at].triggers);
            self.arrays.propagate(scene, &index, triggers, &mut self.instances)?;
            let mut heads =
                active.iter().flat_map(|&at| &self.all[at].triggers).flat_map(Trigger::heads);
            if heads.any(|(op, _)| op == Op::SeqNth) {
                self.sequences.expose(scene, &mut self.instances)?;
            }
            let mut round = Round::new(scene, &index, &self.instances, self.progress.generation)?;
            for &at in &active {
                round.search(scene, &self.all[at])?;
            }
            let (matches, next) = round.finish();
            let mut has_news = false;
            for found in matches {
                has_news |= self.instances.add(
                    scene,
                    &self.all[self.positions[&found.quantifier]],
                    found,
                )?;
            }
            // Instances that were only woken up are in the assignment already.
            if !has_news || !scene.lemmas.is_empty() {
                return Ok(next);
            }
            scene.update_relevance()?;
        }
    }

    /// Matches ever younger terms until there is a lemma. Returns whether there is one.
    fn match_until_news(&mut self, scene: &mut Scene, model: &mut Model) -> Result<bool, Stop> {
        let before = scene.lemmas.len();
        loop {
            let mut next = self.match_once(scene, None)?;
            if scene.lemmas.len() == before {
                next = next.into_iter().chain(self.match_once(scene, Some(model))?).min();
            }
            match next.filter(|&next| next <= scene.settings.max_generation) {
                Some(next) if scene.lemmas.len() == before => self.progress.generation = next,
                _ => return Ok(scene.lemmas.len() > before),
            }
        }
    }

    /// Returns whether it has refuted the formulas.
    fn try_induction(&mut self, scene: &mut Scene, is_last_chance: bool) -> Result<bool, Stop> {
        let (Progress { induction, prover, .. }, definitions) =
            (&mut self.progress, self.models.terminating());
        if definitions.is_empty()
            || scene.settings.depth > 0
            || !scene.settings.uses(Technique::Induction)
        {
            return Ok(false);
        }
        if is_last_chance {
            return prover.run(scene, definitions);
        }
        Ok(induction.run(INDUCTION, scene.budget, || prover.run(scene, definitions))? == Some(true))
    }

    fn look_for_finite_model(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
    ) -> Result<bool, Stop> {
        let Progress { finite_models, universe, .. } = &mut self.progress;
        let found = match scene.settings.uses(Technique::FiniteModels) {
            true => finite_models.run(FINITE_MODELS, scene.budget, || universe.search(scene))?,
            false => None,
        };
        Ok(found.flatten().map(|found| *model = *found).is_some())
    }
}

impl Extension for Quantifiers {
    fn on_assignment(&mut self, scene: &mut Scene) -> Result<(), Stop> {
        /// The theories may never be content, so the generation must move on without them.
        const PATIENCE: u32 = 8;
        let mut ration = std::mem::take(&mut self.progress.early_matching);
        let before = scene.lemmas.len();
        let next = ration.run(EARLY_MATCHING, scene.budget, || {
            scene.update_relevance()?;
            self.match_once(scene, None)
        })?;
        self.progress.early_matching = ration;
        if let Some(Some(next)) = next
            && scene.lemmas.len() == before
            && next <= scene.settings.max_generation
        {
            self.progress.idle_rounds += 1;
            if self.progress.idle_rounds.is_multiple_of(PATIENCE) {
                self.progress.generation = next;
            }
        }
        Ok(())
    }

    fn on_model(&mut self, scene: &mut Scene, model: &mut Model) -> Result<Finding, Stop> {
        let generation = self.progress.generation;
        if !scene.lemmas.is_empty() {
            let mut ration = std::mem::take(&mut self.progress.early_matching);
            ration.run(EARLY_MATCHING, scene.budget, || self.match_until_news(scene, model))?;
            self.progress.early_matching = ration;
            return Ok(Finding::Refined);
        }
        self.arrays.separate_finite(scene, &mut self.instances);
        if scene.lemmas.is_empty() {
            self.match_until_news(scene, model)?;
        }
        self.laws.check(scene, model)?;
        let has_matches = !scene.lemmas.is_empty();
        if has_matches && (generation < SUSPECT_GENERATION || !scene.settings.is_model_based) {
            return Ok(Finding::Refined);
        }
        let active = self.activate(scene)?;
        let Self { all, instances, models, laws, progress, .. } = self;
        let budget = scene.budget;
        let mut check = || models.check(scene, model, (all, &active), laws, instances, has_matches);
        let finding = match has_matches {
            true => progress.early_models.run(EARLY_MODELS, budget, &mut check)?,
            false => Some(check()?),
        };
        progress.dry_rounds += u32::from(!has_matches);
        if finding == Some(Finding::Satisfied) {
            if laws.is_unwieldy(scene.terms, model) && scene.settings.uses(Technique::FiniteModels)
            {
                let found =
                    budget.within(WORK_FOR_SMALL_MODEL, || progress.universe.search(scene))?;
                found.flatten().into_iter().for_each(|found| *model = *found);
            }
            return Ok(Finding::Satisfied);
        }
        let is_stuck = !has_matches
            && (finding == Some(Finding::CannotTell) || progress.dry_rounds > MAX_DRY_ROUNDS);
        if is_stuck {
            progress.finite_models.advance();
        }
        let is_worth_it = is_stuck || has_matches || progress.dry_rounds >= SUSPECT_GENERATION;
        let definitions = models.terminating();
        if is_worth_it
            && !definitions.is_empty()
            && scene.settings.depth == 0
            && !std::mem::replace(&mut progress.has_tested, true)
            && let Some(found) = induction::find_model(scene, definitions)?
        {
            *model = found;
            return Ok(Finding::Satisfied);
        }
        if is_worth_it && self.try_induction(scene, is_stuck)? {
            return Ok(Finding::Refined);
        }
        if scene.settings.is_model_based
            && is_worth_it
            && self.look_for_finite_model(scene, model)?
        {
            return Ok(Finding::Satisfied);
        }
        Ok(if is_stuck { Finding::CannotTell } else { Finding::Refined })
    }
}

impl Quantifier {
    fn new(scene: &mut Scene, term: Term, may_play: bool) -> Result<Self, Stop> {
        let parts = Quantified::of(scene.terms, term);
        let weights = parts.hints.iter().filter_map(|&hint| match scene.terms.op(hint) {
            Op::Weight(weight) => Some(weight),
            _ => None,
        });
        let weight = weights.max().unwrap_or(1).max(1);
        let survey = triggers::Survey::new(scene.terms, &parts, scene.budget)?;
        // Instances would only hold up the procedure that decides it.
        let is_decided = may_play
            && scene.settings.is_model_based
            && scene.settings.uses(Technique::Projection)
            && Fragment::of_quantifier(scene.terms, term, scene.budget)?
                == Some(Fragment::Structures);
        let infers = scene.settings.uses(Technique::Matching) && !is_decided;
        let triggers = match infers || parts.is_triggered(scene.terms) {
            true => survey.triggers(scene.terms),
            false => Vec::new(),
        };
        let estimator = Estimator::new(scene.terms, &parts, &survey);
        let seeks_conflicts = scene.settings.uses(Technique::ConflictingInstances)
            && estimator.is_some()
            && !parts.is_triggered(scene.terms);
        let conflicts = seeks_conflicts.then(|| survey.conflict_trigger(scene.terms)).flatten();
        let law = Law::of(scene.terms, &parts);
        Ok(Self { term, parts, weight, triggers, conflicts, estimator, law, checker: None })
    }
}
