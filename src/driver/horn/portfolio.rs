//! The engines take turns, by counted work, until one has a verdict that passes its check.
//!
//! If that takes long and there are threads to spare, each of those runs a few of the engines from the start.

use super::accelerate::Accelerator;
use super::derivation::{self, Derivation};
use super::engines::{Engine, Knowledge, Turn};
use super::model::Certifier;
use super::pdr::Pdr;
use super::system::{System, Verdict};
use crate::base::{Budget, Winner, race, race_due};
use crate::driver::{Driver, Outcome};
use crate::model::Model;

/// About a millisecond. Most problems that are easy for some engine are solved in its first turn.
const FIRST_TURN: u64 = 60_000;
/// A turn is at least this part of what its engine has had, so that little is lost where it is cut off.
const GROWTH: u64 = 4;
/// A loop over more columns than this hardly ever adds the same to each of them.
const MAX_ACCELERATED_COLUMNS: usize = 16;

/// The check of a verdict with quantifiers may not end. It gets this much work, and some multiple of all so far.
const WORK_FOR_CHECK: u64 = 100_000_000;
const CHECK_PER_SEARCH: u64 = 20;

/// The places of the sliced system, and of the one with all columns. The abstractions follow them.
const MAIN: usize = 0;
const WHOLE: usize = 1;

pub enum Solution {
    Model(Box<Model>),
    Refutation(Derivation),
}

/// An engine at work on one of the systems.
struct Worker<'a> {
    engine: Engine<'a>,
    system: usize,
    /// Its part of the work, compared with the others'.
    share: u64,
    spent: u64,
}

struct Portfolio<'a> {
    workers: Vec<Worker<'a>>,
    systems: &'a [&'a System],
    /// By system.
    known: Vec<Knowledge>,
    certifier: &'a Certifier<'a>,
    /// The count of work when solving began.
    began: u64,
}

pub(super) fn solve(driver: &mut Driver, certifier: &Certifier) -> Outcome<Option<Solution>> {
    let began = driver.budget.work();
    let whole =
        System::new(driver, certifier.problem.formals.clone(), &certifier.reduction.clauses)?;
    let whole = whole.flattened(driver)?.unwrap_or(whole);
    let sliced = whole.sliced(driver)?;
    let main = sliced.as_ref().unwrap_or(&whole);
    let abstractions = [main.measured(driver)?, main.with_cells(driver)?];
    // Acceleration has to know each argument after many turns, so it cannot use the sliced system.
    let systems: Vec<&System> =
        [main, &whole].into_iter().chain(abstractions.iter().flatten()).collect();
    log::debug!("Horn clauses: {} rules, linear: {}", main.rules.len(), main.is_linear());
    let mut portfolio = Portfolio::new(workers(driver, &systems), &systems, certifier, began);
    let (settings, spawn, budget) = (driver.settings, driver.spawn, driver.budget);
    let solution = portfolio.run(driver, race_due(budget, driver.terms.len(), settings.stress))?;
    if solution.is_some() || portfolio.workers.is_empty() {
        return Ok(solution);
    }
    let helper = |worker| {
        let (mut terms, systems) = (driver.terms.clone(), &systems);
        move |budget: &Budget| {
            let driver = &mut Driver::new(&mut terms, budget, settings.for_worker(worker), spawn);
            let own = specialists(workers(driver, systems), worker);
            let solution =
                Portfolio::new(own, systems, certifier, began).run(driver, u64::MAX).ok()??;
            Some((solution, terms))
        }
    };
    let helpers = (1..=budget.affordable_helpers()).map(helper).collect();
    Ok(match race(budget, settings.stress, helpers, || portfolio.run(driver, u64::MAX))? {
        Winner::Lead(solution) => solution,
        Winner::Helper((solution, terms)) => {
            driver.adopt_terms(terms);
            Some(solution)
        }
    })
}

/// The engines for one helper: in turn, those that look for invariants, and those that unroll if there are any.
fn specialists(mut workers: Vec<Worker>, helper: usize) -> Vec<Worker> {
    let unrolls =
        |worker: &Worker| matches!(worker.engine, Engine::Bounded(..) | Engine::Induction(_));
    let is_for_unrolling = helper.is_multiple_of(2) && workers.iter().any(unrolls);
    workers.retain(|worker| unrolls(worker) == is_for_unrolling);
    workers
}

impl<'a> Portfolio<'a> {
    fn new(
        workers: Vec<Worker<'a>>,
        systems: &'a [&'a System],
        certifier: &'a Certifier<'a>,
        began: u64,
    ) -> Self {
        let knowledge = |system: &&System| Knowledge {
            invariants: vec![Vec::new(); system.params.len()],
            depth: 0,
        };
        Self { workers, known: systems.iter().map(knowledge).collect(), systems, certifier, began }
    }

    /// `None` if no worker is left, or if the count of work has reached `pause_at`.
    fn run(&mut self, driver: &mut Driver, pause_at: u64) -> Outcome<Option<Solution>> {
        let &mut Self { ref mut workers, ref mut known, systems, certifier, began } = self;
        while let Some(at) =
            (0..workers.len()).min_by_key(|&at| workers[at].spent / workers[at].share)
        {
            if driver.budget.work() >= pause_at {
                break;
            }
            let Worker { engine, system: place, spent, .. } = &mut workers[at];
            let (system, known, start) =
                (systems[*place], &mut known[*place], driver.budget.work());
            let allowance = FIRST_TURN.max(*spent / GROWTH);
            let turn = driver.budget.within(allowance, || engine.run(driver, system, known))?;
            engine.publish(known);
            *spent += allowance.max(driver.budget.work() - start);
            let Some(Turn::Verdict(verdict)) = turn else { continue };
            let verdict = match verdict {
                Verdict::Unsafe(_) if *place > WHOLE => Verdict::Unknown,
                verdict => verdict,
            };
            let allowance = WORK_FOR_CHECK + CHECK_PER_SEARCH * (driver.budget.work() - began);
            let solution = driver
                .budget
                .within(allowance, || checked(driver, certifier, system, verdict))?
                .flatten();
            log::debug!("Horn clauses: {} on system {place} ends after {spent}", engine.name());
            if solution.is_some() {
                return Ok(solution);
            }
            // Without its base case, induction would wait for ever.
            if matches!(workers.remove(at).engine, Engine::Bounded(_, None))
                && known.depth < usize::MAX
            {
                workers.retain(|worker| !matches!(worker.engine, Engine::Induction(_)));
            }
        }
        Ok(None)
    }
}

fn checked(
    driver: &mut Driver,
    certifier: &Certifier,
    system: &System,
    verdict: Verdict,
) -> Outcome<Option<Solution>> {
    Ok(match verdict {
        Verdict::Safe(invariants) => {
            certifier.model(driver, system, invariants)?.map(Solution::Model)
        }
        Verdict::Inductive(invariants, steps) => {
            certifier.inductive_model(driver, system, invariants, steps)?.map(Solution::Model)
        }
        Verdict::Unsafe(steps) => derivation::translate(driver, certifier.problem, system, &steps)?
            .map(Solution::Refutation),
        Verdict::Unknown => None,
    })
}

/// In the order of their first turns.
fn workers<'a>(driver: &Driver, systems: &[&'a System]) -> Vec<Worker<'a>> {
    let (main, whole) = (systems[MAIN], systems[WHOLE]);
    let forward = || Engine::Forward { analysis: None, is_thorough: false, found: None };
    let backward = |system| Engine::Backward(Box::new(Pdr::new(system)), 0);
    let mut engines = vec![(backward(main), MAIN, 6), (forward(), MAIN, 3)];
    if main.is_linear() {
        engines
            .extend([(Engine::Bounded(None, None), MAIN, 3), (Engine::Induction(None), MAIN, 2)]);
    }
    let has_loop = whole.rules.iter().any(|rule| {
        let params = &whole.params[rule.head.predicate];
        rule.body.iter().any(|atom| atom.predicate == rule.head.predicate)
            && params.len() <= MAX_ACCELERATED_COLUMNS
            && params.iter().any(|&param| driver.terms.sort(param).is_numeric())
    });
    if whole.is_linear() && has_loop {
        engines.push((Engine::Bounded(None, Some(Accelerator::default())), WHOLE, 1));
    }
    for (place, &system) in systems.iter().enumerate().skip(WHOLE + 1) {
        engines.extend([(forward(), place, 2), (backward(system), place, 3)]);
    }
    engines
        .into_iter()
        .map(|(engine, system, share)| Worker { engine, system, share, spent: 0 })
        .collect()
}
