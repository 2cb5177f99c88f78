//! The portfolio of costly non-linear procedures, each limited to a share of the counted work.
//!
//! A step adds lemmas, finds a model of the round's goal, or does neither. It may overwrite values
//! in the model even when it fails, so the round's choices must be imposed again before the model
//! is read.

use super::bit_blasting::BitBlasting;
use super::decide::{self, Decision, Strategy};
use super::splitting::Splitting;
use super::system::{self, Constraint, Expander};
use super::{fixing, groebner, intervals, residues};
use crate::base::{EffortLimit, EffortSchedule, Stop, Technique};
use crate::kernel::{Choices, Context, Reply};
use crate::model::Model;
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// With up to this many wrong products, one conflict in a round is enough progress. With more,
/// linearisation runs as well. A heuristic value.
pub(super) const FEW_PRODUCTS: usize = 12;
/// With more relevant products than this, a problem counts as large. A heuristic value.
pub(super) const MANY_PRODUCTS: usize = 30;

type Step = fn(&mut Portfolio, &mut Context, &mut Model, &mut Round) -> Result<bool, Stop>;

/// Each step in order, with its first allowance and how long it waits: among few products, and among
/// many. Algebra decides small systems and hardly ever finishes a large one, which is likely to be a
/// template with a small model. The figures are heuristic.
const STEPS: [(Technique, Step, u64, [u64; 2]); 8] = [
    (Technique::Intervals, Portfolio::narrow_all, 200_000, [4, 8]),
    (Technique::Residues, Portfolio::reduce_all, 50_000, [10, 20]),
    (Technique::Groebner, Portfolio::complete_all, 50_000, [10, 30]),
    (Technique::Fixing, Portfolio::fix, 50_000, [8, 8]),
    (Technique::Coverings, Portfolio::cover, COVERING_ALLOWANCE, [1, 12]),
    (Technique::Coverings, Portfolio::probe, 2 * PROBE_ALLOWANCE, [2, 50]),
    (Technique::Splitting, Portfolio::split, 200_000, [12, 1]),
    (Technique::Words, Portfolio::bit_blast, 200_000, [3, 2]),
];
/// The steps wait for each other's work too, and so could starve linearisation. Beyond the head start,
/// they get this many units of work for one of the search.
const MAX_WORK_RATIO: u64 = 5;
const HEAD_START: u64 = 2_000_000;
const COVERING_ALLOWANCE: u64 = 50_000;
/// A covering that needs no projection takes less than this, and one that does far more.
const PROBE_ALLOWANCE: u64 = 100_000;

/// The state that lasts for one check.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub rounds: u64,
    /// The count of work when the check began, and how much of it has since gone into the steps.
    started: u64,
    spent: u64,
    schedules: [EffortSchedule; STEPS.len()],
    /// How often each step has been tried, which picks its next variant. A covering that found a
    /// conflict does not count.
    coverings: u64,
    probes: u64,
    fixings: u64,
    splitting: Splitting,
    bit_blasting: BitBlasting,
}

impl Progress {
    pub fn new(started: u64) -> Self {
        Self { started, ..Self::default() }
    }
}

/// One round's view of the problem.
pub(super) struct Round {
    /// The values that the search chose for uninterpreted terms. All other values follow from them
    /// by evaluation.
    pub choices: Choices,
    /// What a new model must satisfy.
    pub goal: Vec<Term>,
    /// The products whose values are not those of their factors multiplied, in order.
    pub wrong: Vec<Term>,
    /// Whether many products are relevant, be they wrong or right.
    pub is_large: bool,
    /// The relevant literals as independent systems of constraints, computed when a step first
    /// needs them.
    pub systems: Option<Vec<Vec<Constraint>>>,
}

#[derive(Clone, Default)]
pub(super) struct Portfolio {
    pub expander: Expander,
    /// Pairs of applications that have been given a congruence lemma.
    compared: FxHashSet<(Term, Term)>,
    pub progress: Progress,
}

impl Portfolio {
    /// Runs the steps that are due, until one gives a lemma. Returns whether `model` now satisfies
    /// the goal.
    pub(super) fn run_due_steps(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let elsewhere = cx.budget.work() - self.progress.started - self.progress.spent;
        if self.progress.spent > HEAD_START + MAX_WORK_RATIO * elsewhere {
            return Ok(false);
        }
        for (position, (technique, step, allowance, waits)) in STEPS.into_iter().enumerate() {
            if cx.lemmas.is_empty() && cx.settings.uses(technique) {
                let limit = EffortLimit { wait: waits[usize::from(round.is_large)], allowance };
                let mut schedule = std::mem::take(&mut self.progress.schedules[position]);
                let start = cx.budget.work();
                let result = schedule.run(limit, cx.budget, || step(self, cx, model, round))?;
                if let work @ 1.. = cx.budget.work() - start {
                    self.progress.spent += work;
                    let lemmas = cx.lemmas.len();
                    log::debug!("{technique:?} took {work} for {lemmas} lemmas: {result:?}");
                }
                // A step that has found a conflict need not wait before it runs again.
                if technique != Technique::Groebner
                    && !cx.lemmas.is_empty()
                    && round.wrong.len() <= FEW_PRODUCTS
                {
                    schedule.advance();
                }
                self.progress.schedules[position] = schedule;
                if result == Some(true) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Runs the covering with a growing limit until it finishes. This is the last resort when there
    /// is no lemma yet, because the values are too nearly right for any tangent plane. Each try
    /// orders the variables differently. Returns whether `model` now satisfies the goal.
    pub(super) fn cover_to_the_end(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let mut allowance = COVERING_ALLOWANCE;
        while cx.lemmas.is_empty() {
            for _ in 0..allowance / (2 * PROBE_ALLOWANCE) {
                if self.probe(cx, model, round)? || !cx.lemmas.is_empty() {
                    return Ok(cx.lemmas.is_empty());
                }
            }
            match cx.budget.within(allowance, || self.cover(cx, model, round))? {
                Some(is_satisfied) => return Ok(is_satisfied),
                None => allowance = allowance.saturating_add(allowance / 2),
            }
        }
        Ok(false)
    }

    fn systems<'a>(
        &mut self,
        cx: &mut Context,
        round: &'a mut Round,
    ) -> Result<&'a [Vec<Constraint>], Stop> {
        if round.systems.is_none() {
            round.systems = Some(self.expander.systems(cx, &round.wrong)?);
        }
        Ok(round.systems.as_deref().unwrap_or_default())
    }

    fn narrow_all(
        &mut self,
        cx: &mut Context,
        _: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        for system in self.systems(cx, round)? {
            self.narrow(cx, system)?;
        }
        Ok(false)
    }

    fn reduce_all(
        &mut self,
        cx: &mut Context,
        _: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        for system in self.systems(cx, round)? {
            residues::refine(cx, &mut self.expander, system)?;
        }
        Ok(false)
    }

    fn complete_all(
        &mut self,
        cx: &mut Context,
        _: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        for system in self.systems(cx, round)? {
            self.complete(cx, system)?;
        }
        Ok(false)
    }

    /// Adds a conflict if interval propagation finds one.
    fn narrow(&self, cx: &mut Context, system: &[Constraint]) -> Result<(), Stop> {
        let conflict = match system::find_absurd(system) {
            None => intervals::find_conflict(
                system,
                &|x| self.expander.is_integer(cx.terms, x),
                cx.budget,
            )?,
            found => found,
        };
        conflict.map_or(Ok(()), |origins| system::refute(cx, origins))
    }

    /// Adds the consequences of the equations that the present values violate. An equation between
    /// variables thus reaches the e-graph.
    fn complete(&self, cx: &mut Context, system: &[Constraint]) -> Result<(), Stop> {
        let (found, before) = (groebner::consequences(system, cx.budget)?, cx.lemmas.len());
        if !found.is_empty() {
            self.narrow(cx, &[&found, system].concat())?;
        }
        if cx.lemmas.len() != before {
            return Ok(());
        }
        for constraint in &found {
            let sum = self.expander.linear(cx.terms, &constraint.polynomial);
            if cx
                .sum_value(&sum)
                .is_some_and(|value| !constraint.allows(value.numerator().signum()))
            {
                let conclusion = system::comparison(cx.terms, &sum, constraint.signs);
                cx.conclude(
                    Rule::Nonlinear,
                    &Vec::from_iter(constraint.origins.clone()),
                    conclusion,
                )?;
            }
        }
        Ok(())
    }

    fn fix(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        self.progress.fixings += 1;
        round.choices.impose(cx, model)?;
        let ground: Vec<Term> =
            round.goal.iter().copied().filter(|&f| !cx.terms.has_quantifier(f)).collect();
        let reply = fixing::search(cx, model, &ground, self.progress.fixings - 1)?;
        Self::adopt(cx, model, round, reply)
    }

    fn split(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let reply = self.progress.splitting.search(cx, &mut self.expander, &round.goal)?;
        Self::adopt(cx, model, round, reply)
    }

    fn cover(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let attempt = self.progress.coverings;
        self.progress.coverings += 1;
        let is_satisfied = self.cover_by(Strategy::Heuristic(attempt), cx, model, round)?;
        self.progress.coverings -= u64::from(!cx.lemmas.is_empty());
        Ok(is_satisfied)
    }

    /// A short covering in a random order, once the usual one has failed.
    fn probe(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        if self.progress.coverings == 0 {
            return Ok(false);
        }
        self.progress.probes += 1;
        let (strategy, budget) = (Strategy::Random(self.progress.probes), cx.budget);
        let probe = || self.cover_by(strategy, cx, model, round);
        Ok(budget.within(PROBE_ALLOWANCE, probe)? == Some(true))
    }

    /// Returns whether `model` now satisfies the goal.
    fn cover_by(
        &mut self,
        strategy: Strategy,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let (mut choices, mut values) = (round.choices.clone(), Vec::new());
        for system in self.systems(cx, round)? {
            match decide::decide(cx, &self.expander, system, strategy)? {
                Decision::Conflict(origins) => {
                    system::refute(cx, origins)?;
                    return Ok(false);
                }
                Decision::Values(found) => values.extend(found),
                Decision::TooLarge => return Ok(false),
            }
        }
        choices.assign(cx, model, values)?;
        if cx.holds(model, &round.goal)? {
            return Ok(true);
        }
        self.compare_clashing(cx, model, &choices)?;
        Ok(false)
    }

    /// The covering treats applications as variables. Where that gave two results for the same
    /// arguments, this adds a congruence lemma, which the next covering will see.
    fn compare_clashing(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        choices: &Choices,
    ) -> Result<(), Stop> {
        let mut first = FxHashMap::default();
        for (&term, result) in choices
            .0
            .iter()
            .filter(|(term, _)| !cx.terms.has_quantifier(**term))
            .collect::<Vec<_>>()
        {
            let args = cx.terms.copy_args(term);
            let values =
                args.iter().map(|&arg| cx.value(model, arg)).collect::<Result<Vec<_>, _>>()?;
            let sorts: Vec<_> = args.iter().map(|&arg| cx.terms.sort(arg)).collect();
            let twin = *first.entry((cx.terms.op(term), sorts, values)).or_insert(term);
            if choices.0[&twin] != *result && self.compared.insert((twin, term)) {
                let pairs = args.into_iter().zip(cx.terms.copy_args(twin));
                let premises: Vec<Term> = pairs.map(|(a, b)| cx.terms.eq(a, b)).collect();
                let conclusion = cx.terms.eq(twin, term);
                let clause = cx.conclude(Rule::Nonlinear, &premises, conclusion)?;
                cx.relevancy.depend(clause, &[twin, term]);
            }
        }
        Ok(())
    }

    fn bit_blast(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let reply = self.progress.bit_blasting.search(cx, &round.goal)?;
        Self::adopt(cx, model, round, reply)
    }

    /// Replaces `model` by a subsolver's, if that satisfies the goal. Returns whether it did.
    fn adopt(
        cx: &mut Context,
        model: &mut Model,
        round: &Round,
        reply: Reply,
    ) -> Result<bool, Stop> {
        let Reply::Sat(mut theirs) = reply else { return Ok(false) };
        for (&term, value) in
            round.choices.0.iter().filter(|(term, _)| cx.terms.op(**term) == Op::Forall)
        {
            theirs.set(term, value.clone());
        }
        let is_right = cx.holds(&mut theirs, &round.goal)?;
        if is_right {
            *model = *theirs;
        }
        Ok(is_right)
    }
}
