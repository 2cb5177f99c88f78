//! The order of work in a search that relevancy steers.
//!
//! Before each decision the search pauses, and the theories look at the partial assignment. When they have
//! nothing to add, it decides on an open goal of the [`Justification`]. When there is none, it *completes*
//! the assignment in its own order, for a final check.
//!
//! Two rules keep this from doing harm. A matching loop could put off the final check for ever, so after a
//! share of the work the search completes the assignment whatever is open. And a search that is mostly Boolean
//! needs its own order, so steering ends if little of the work has gone into making instances.

use super::goal::View;
use super::justification::{Justification, OpenGoal};
use crate::base::{Settings, Stop};
use crate::sat::{Decision, Lit, Preferences, Var};

/// Between two final checks, the search may do this many times the work of the first.
const WORK_PER_FINAL_CHECK: u64 = 10;
/// And at least this much, if the answer cannot be `sat` for quantifiers. Most hard proofs need less.
const LEAST_WAIT: u64 = 10_000_000;
/// Otherwise this much, since a model is found only in a final check.
const LEAST_WAIT_FOR_MODELS: u64 = 1_000_000;
/// After this much work, steering ends as soon as making instances has had less than its least share.
const TRIAL_PERIOD: u64 = 300_000;
/// In percent.
const LEAST_SHARE: u64 = 3;
/// With the option `stress`, this replaces the least wait and the trial period.
const PERIOD_UNDER_STRESS: u64 = 500;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// The theories have not seen the assignment.
    #[default]
    Unheard,
    Paused,
    Heard,
    /// The decisions above this level only complete the assignment.
    Completing(usize),
}

#[derive(Clone, Default)]
pub(super) struct Steering {
    pub is_on: bool,
    /// How many changes of the e-graph have been looked at for equalities between numbers.
    pub seen_merges: usize,
    stage: Stage,
    least_wait: u64,
    trial_period: u64,
    /// The count of work at which completion last started, and that at which it must start again.
    completion_start: u64,
    completion_due: u64,
    /// The count of work at the start, plus that of the final checks, which steering is not to blame for.
    earlier_work: u64,
    /// The work of the partial checks that made instances, or made them relevant again.
    useful_work: u64,
}

impl Steering {
    pub fn on(settings: Settings, work: u64, seen_merges: usize) -> Self {
        let least_wait = match settings {
            Settings { stress: true, .. } => PERIOD_UNDER_STRESS,
            Settings { is_model_based: true, .. } => LEAST_WAIT_FOR_MODELS,
            _ => LEAST_WAIT,
        };
        let completion_due = work + least_wait;
        Self {
            is_on: true,
            seen_merges,
            least_wait,
            trial_period: if settings.stress { PERIOD_UNDER_STRESS } else { TRIAL_PERIOD },
            completion_due,
            earlier_work: work,
            ..Self::default()
        }
    }

    pub fn decide(
        &mut self,
        justification: &mut Justification,
        view: View,
        preferences: Preferences,
        theory_phase: impl FnMut(Var) -> Option<bool>,
    ) -> Result<Decision, Stop> {
        let work = view.budget.work();
        if !self.pays(work) {
            self.stage = Stage::Paused;
            return Ok(Decision::Pause);
        }
        if let Stage::Completing(_) = self.stage {
            return Ok(Decision::Free);
        }
        justification.propagate(view)?;
        if work < self.completion_due {
            if self.stage != Stage::Heard {
                self.stage = Stage::Paused;
                return Ok(Decision::Pause);
            }
            let goal = justification.next_goal();
            if let Some(decision) =
                goal.and_then(|goal| choose(goal, view, preferences, theory_phase))
            {
                self.stage = Stage::Unheard;
                return Ok(decision);
            }
        }
        self.stage = Stage::Completing(view.trail.level());
        self.completion_start = view.budget.work();
        Ok(Decision::Free)
    }

    pub fn is_paused(&self) -> bool {
        self.stage == Stage::Paused
    }

    /// Whether steering should go on at this count of work.
    pub fn pays(&self, work: u64) -> bool {
        let steered = work - self.earlier_work;
        steered < self.trial_period || 100 * self.useful_work >= LEAST_SHARE * steered
    }

    /// After a partial check.
    pub fn resume(&mut self, has_news: bool, useful_work: u64) {
        self.stage = if has_news { Stage::Unheard } else { Stage::Heard };
        self.useful_work += useful_work;
    }

    /// `merges` is the number of changes that the e-graph has kept.
    pub fn backtrack(&mut self, level: usize, merges: usize) {
        self.seen_merges = self.seen_merges.min(merges);
        if !matches!(self.stage, Stage::Completing(start) if start <= level) {
            self.stage = Stage::Unheard;
        }
    }

    /// After a final check that began at the count `start`, and has not ended the search. Returns the
    /// level at which completion started.
    pub fn end_completion(&mut self, [start, end]: [u64; 2]) -> Option<usize> {
        let Stage::Completing(level) = std::mem::take(&mut self.stage) else { return None };
        let wait = WORK_PER_FINAL_CHECK * (end - self.completion_start);
        self.completion_due = end + wait.max(self.least_wait);
        self.earlier_work += end - start;
        Some(level)
    }
}

/// A disjunction of the input is tried from its oldest part on, which follows the order of a program, but a
/// part goes first that the theories or the saved phases favour. That
/// of a lemma has no such order, so its most active variable is decided as the search would decide it.
fn choose(
    goal: OpenGoal,
    view: View,
    preferences: Preferences,
    mut theory_phase: impl FnMut(Var) -> Option<bool>,
) -> Option<Decision> {
    let mut open = goal.choices.iter().copied().filter(|&lit| !view.trail.is_assigned(lit));
    if goal.is_input && goal.is_disjunction {
        let first = open.clone().next();
        let is_preferred = |lit: &Lit| {
            let phase = theory_phase(lit.var()).unwrap_or(preferences.saved_phase(lit.var()));
            phase == lit.is_positive()
        };
        return open.find(is_preferred).or(first).map(Decision::Assign);
    }
    let by_activity =
        |a: &Var, b: &Var| preferences.activity(*a).total_cmp(&preferences.activity(*b));
    open.rev().map(Lit::var).max_by(by_activity).map(Decision::Split)
}
