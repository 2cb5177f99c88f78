//! The turns of the searches that need no circuit, each of which gets a share of the work.
//!
//! They go first, for a moment, since most queries from symbolic execution have a model that a few guesses
//! find, and most from verification need only ranges.

use super::branching::{Branching, Outcome};
use super::local_search::LocalSearch;
use super::tape::Tape;
use crate::base::{Settings, Stop, Technique};
use crate::kernel::{CheckStart, Context, Status};
use crate::model::Model;
use crate::proof::Rule;
use crate::term::Term;

/// The work of each search in its first turn, and how much more for each cell. Heuristic values.
const FIRST_EFFORT: u64 = 4000;
const EFFORT_PER_CELL: u64 = 40;
/// Each search gets one unit of work for this many of the SAT search.
const WORK_RATIO: u64 = 2;

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct Portfolio {
    searches: Option<Searches>,
    /// The count of work when the last turn ended.
    rested_since: u64,
    /// How much work the next turn waits for; `None` if there will be none.
    wait: Option<u64>,
}

#[derive(Clone)]
struct Searches {
    /// Those without bound variables.
    formulas: Vec<Term>,
    tape: Tape,
    local: Option<LocalSearch>,
    branching: Option<Branching>,
}

impl Portfolio {
    pub fn new(settings: Settings, start: CheckStart) -> Self {
        // Under stress, half of the checks are left for the circuits to be tested on.
        let is_wanted = !start.is_partial && (!settings.stress || start.work.is_multiple_of(2));
        Self { searches: None, rested_since: start.work, wait: is_wanted.then_some(0) }
    }

    /// The count of work at which the next turn is due.
    pub fn due(&self) -> u64 {
        self.wait.map_or(u64::MAX, |wait| self.rested_since + wait)
    }

    /// Gives the searches a turn if it is time, or would be after `upcoming` more units of work.
    pub fn run(
        &mut self,
        upcoming: u64,
        cx: &mut Context,
        model: &mut Model,
    ) -> Result<Status, Stop> {
        let now = cx.budget.work() + upcoming;
        if now < self.due() {
            return Ok(Status::Consistent);
        }
        let searches = match &mut self.searches {
            Some(searches) => searches,
            none => none.insert(Searches::new(cx)?),
        };
        let least = FIRST_EFFORT + EFFORT_PER_CELL * searches.tape.cells.len() as u64;
        let effort = least.max((now - self.rested_since) / WORK_RATIO);
        let status = searches.run(effort, cx, model)?;
        let goes_on = searches.local.is_some() || searches.branching.is_some();
        self.wait = goes_on.then_some(WORK_RATIO * (effort + effort / 2));
        self.rested_since = cx.budget.work();
        Ok(status)
    }
}

impl Searches {
    fn new(cx: &Context) -> Result<Self, Stop> {
        let (terms, seed, mut formulas) = (&*cx.terms, cx.settings.seed, cx.all_formulas.to_vec());
        formulas.retain(|&formula| !terms.has_bound(formula));
        let (tape, mut local, mut branching) =
            (Tape::new(terms, &formulas, cx.budget)?, None, None);
        if cx.settings.uses(Technique::LocalSearch) && formulas.len() == cx.all_formulas.len() {
            local = LocalSearch::new(terms, &tape, seed, cx.budget)?;
        }
        if cx.settings.uses(Technique::Ranges) {
            branching = Some(Branching::new(terms, &tape, seed, cx.budget)?);
        }
        Ok(Self { formulas, tape, local, branching })
    }

    fn run(&mut self, effort: u64, cx: &mut Context, model: &mut Model) -> Result<Status, Stop> {
        let (tape, budget) = (&self.tape, cx.budget);
        let outcome =
            self.branching.as_mut().map(|own| own.run(tape, effort, budget)).transpose()?;
        match outcome {
            Some(Outcome::Refuted) => {
                (self.branching, self.local) = (None, None);
                cx.refute(Rule::Float, &self.formulas);
                return Ok(Status::Refined);
            }
            Some(Outcome::Point(point)) => {
                self.branching = None;
                if let Some(local) = &mut self.local {
                    local.jump_to(cx.terms, tape, point, budget)?;
                }
            }
            Some(Outcome::Paused) | None => {}
        }
        let Some(local) = &mut self.local else { return Ok(Status::Consistent) };
        let Some(mut found) = local.run(cx.terms, tape, effort, budget)? else {
            return Ok(Status::Consistent);
        };
        self.local = None;
        let is_solution = cx.is_solved_by(&mut found)?;
        debug_assert!(is_solution, "local search and the evaluator disagree");
        if !is_solution {
            return Ok(Status::Consistent);
        }
        *model = found;
        Ok(Status::Solved)
    }
}
