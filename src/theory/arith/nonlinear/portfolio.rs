//! The portfolio of costly non-linear procedures, each limited to a share of the counted work.
//!
//! A step adds lemmas, finds a model of the round's goal, or does neither. It may overwrite values
//! in the model even when it fails, so the round's choices must be imposed again before the model
//! is read.

use super::decide::{self, Decision};
use super::system::{self, Constraint, Expander};
use super::{bit_blasting, fixing, groebner, intervals};
use crate::base::{EffortLimit, EffortSchedule, Stop, Technique};
use crate::kernel::{Choices, Context, Reply};
use crate::model::Model;
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// With up to this many wrong products, one conflict in a round is enough progress. With more,
/// linearisation runs as well. A heuristic value.
pub(super) const FEW_PRODUCTS: usize = 12;
/// The effort limit of each step, which is heuristic.
const INTERVALS: EffortLimit = EffortLimit { wait: 4, allowance: 200_000 };
const GROEBNER: EffortLimit = EffortLimit { wait: 10, allowance: 50_000 };
const COVERING: EffortLimit = EffortLimit { wait: 2, allowance: 50_000 };
const FIXING: EffortLimit = EffortLimit { wait: 8, allowance: 50_000 };
const BIT_BLASTING: EffortLimit = EffortLimit { wait: 2, allowance: 200_000 };
/// Attempt n of bit-blasting uses `1 + n + n²/this` bits. A heuristic value.
const WIDTH_GROWTH_DIVISOR: u32 = 16;

/// The state that lasts for one check.
#[derive(Default)]
pub(super) struct Progress {
    pub rounds: u64,
    intervals: EffortSchedule,
    groebner: EffortSchedule,
    covering: EffortSchedule,
    fixing: EffortSchedule,
    bit_blasting: EffortSchedule,
    /// How often each step has been tried, which picks its next variant. A covering that found a
    /// conflict does not count.
    coverings: u64,
    fixings: u64,
    widths: u32,
    /// Whether the formulas have failed to translate to bit-vectors, which more bits would not
    /// mend.
    is_untranslatable: bool,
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
    /// The relevant literals as independent systems of constraints, computed when a step first
    /// needs them.
    pub systems: Option<Vec<Vec<Constraint>>>,
}

#[derive(Default)]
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
        type Step = fn(&mut Portfolio, &mut Context, &mut Model, &mut Round) -> Result<bool, Stop>;
        type ScheduledStep =
            (Technique, EffortLimit, fn(&mut Progress) -> &mut EffortSchedule, Step);
        let steps: [ScheduledStep; 5] = [
            (Technique::Intervals, INTERVALS, |p| &mut p.intervals, Self::narrow_all),
            (Technique::Groebner, GROEBNER, |p| &mut p.groebner, Self::complete_all),
            (Technique::Fixing, FIXING, |p| &mut p.fixing, Self::fix),
            (Technique::Coverings, COVERING, |p| &mut p.covering, Self::cover),
            (Technique::Words, BIT_BLASTING, |p| &mut p.bit_blasting, Self::bit_blast),
        ];
        for (technique, limit, schedule_in, step) in steps {
            if cx.lemmas.is_empty() && cx.settings.uses(technique) {
                let mut schedule = std::mem::take(schedule_in(&mut self.progress));
                let result = schedule.run(limit, cx.budget, || step(self, cx, model, round))?;
                // A step that has found a conflict need not wait before it runs again.
                if technique != Technique::Groebner
                    && !cx.lemmas.is_empty()
                    && round.wrong.len() <= FEW_PRODUCTS
                {
                    schedule.advance();
                }
                *schedule_in(&mut self.progress) = schedule;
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
        let mut allowance = COVERING.allowance;
        while cx.lemmas.is_empty() {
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

    /// Returns whether `model` now satisfies the goal.
    fn cover(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        round: &mut Round,
    ) -> Result<bool, Stop> {
        let (mut choices, mut values, attempt) =
            (round.choices.clone(), Vec::new(), self.progress.coverings);
        self.progress.coverings += 1;
        for system in self.systems(cx, round)? {
            match decide::decide(cx, &self.expander, system, attempt)? {
                Decision::Conflict(origins) => {
                    self.progress.coverings = attempt;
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
        if self.progress.is_untranslatable {
            return Ok(false);
        }
        // The width grows by one bit at first, and ever faster as the attempts fail.
        let widths = self.progress.widths;
        let reply = bit_blasting::search(
            cx,
            &round.goal,
            1 + widths + widths * widths / WIDTH_GROWTH_DIVISOR,
        )?;
        self.progress.is_untranslatable = matches!(reply, Reply::Unknown);
        self.progress.widths += 1;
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
