//! The local-search scheduler, which decides when local search runs and for how long.
//!
//! It gets a fixed share of the work, and only once the search has done enough to pay for setting
//! it up. So an easy query never sees it.

use super::local_search::LocalSearch;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::CheckStart;
use crate::model::Model;
use crate::term::{Term, Terms};

/// The work that the SAT search does before the first try, so that easy queries never pay for it.
const FIRST_WAIT: u64 = 20_000;
/// Local search gets one unit of work for this many of the SAT search. A heuristic value.
const WORK_RATIO: u64 = 12;

/// Setting up the local search takes about this much work for each term.
const WAIT_PER_TERM: u64 = 20;
/// The least work that one try of local search gets.
const MIN_EFFORT: u64 = FIRST_WAIT / 8;

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct LocalSearchScheduler {
    search: Option<LocalSearch>,
    seed: u64,
    /// The count of work when the last try ended.
    rested_since: u64,
    /// How much work the next try waits for; `None` if there will be none.
    wait: Option<u64>,
}

impl LocalSearchScheduler {
    pub fn new(settings: Settings, is_wanted: bool, start: CheckStart) -> Self {
        let wait = if settings.stress { 0 } else { FIRST_WAIT + WAIT_PER_TERM * start.size as u64 };
        let wait = (is_wanted && settings.uses(Technique::LocalSearch)).then_some(wait);
        Self { search: None, seed: settings.seed, rested_since: start.work, wait }
    }

    /// The count of work at which the next try is due.
    pub fn due(&self) -> u64 {
        self.wait.map_or(u64::MAX, |wait| self.rested_since + wait)
    }

    /// Tries if it is time, or would be after `upcoming` more units of work.
    pub fn try_for_model(
        &mut self,
        terms: &Terms,
        formulas: &[Term],
        upcoming: u64,
        budget: &Budget,
    ) -> Result<Option<Model>, Stop> {
        if budget.work() + upcoming < self.due() {
            return Ok(None);
        }
        let searched = budget.work() + upcoming - self.rested_since;
        if self.search.is_none() {
            self.search = LocalSearch::new(terms, formulas, self.seed, budget)?;
        }
        self.wait = self.search.is_some().then_some(searched + searched / 2);
        let effort = MIN_EFFORT + searched / WORK_RATIO;
        let model =
            self.search.as_mut().map_or(Ok(None), |search| search.run(terms, effort, budget));
        self.rested_since = budget.work();
        model
    }
}
