//! The backward search: a queue of proof obligations, each a cube to be ruled out at some level.
//!
//! If a rule leads into the cube, the atoms of its body are taken one by one. Each becomes an
//! obligation one level lower, with facts assumed for those before it, and lemmas for those after it. Once
//! all have facts, the cube has one too. Facts make an obligation narrow, and so may hide a general lemma.
//! Therefore each atom gets its turn to go first.
//!
//! Invariant: it can be stopped anywhere, and then goes on with the same obligation.

use super::facts::Facts;
use super::frames::{FOREVER, Frames, Query};
use crate::driver::cubes::Cube;
use crate::driver::horn::clauses::GOAL;
use crate::driver::horn::system::{Invariants, System, Verdict};
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::model::Model;
use crate::term::Term;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// A cube that is blocked at one level is tried at the next, while its distance from the goal is
/// at most this many times the number of levels. That finds long derivations early.
const MAX_DISTANCE_PER_LEVEL: usize = 4;
/// How many obligations a conjecture may give rise to, for each lemma of its family.
const GAS_PER_LEMMA: usize = 3;

/// A rule, with facts for some atoms of its body.
#[derive(Clone)]
struct Progress {
    rule: usize,
    premises: Vec<Option<usize>>,
}

#[derive(Default)]
struct Obligation {
    predicate: usize,
    cube: Cube,
    /// The obligation that it is a premise of, and its position there.
    parent: Option<(usize, Progress, usize)>,
    progress: Option<Progress>,
    distance: usize,
    /// The conjecture that it comes from, unless it comes from the goal.
    conjecture: Option<usize>,
    /// How many more obligations it may give rise to, if it is a conjecture.
    gas: usize,
    is_reached: bool,
}

pub struct Pdr<'a> {
    system: &'a System,
    frames: Frames<'a>,
    facts: Facts<'a>,
    obligations: Vec<Obligation>,
    /// The lowest level first, and there the newest obligation.
    open: BTreeSet<(usize, Reverse<usize>)>,
    /// A fact about the goal.
    refutation: Option<usize>,
}

impl<'a> Pdr<'a> {
    pub fn new(system: &'a System) -> Self {
        let (frames, facts) = (Frames::new(system), Facts::new(system));
        let (obligations, open) = (vec![Obligation::default()], [(1, Reverse(0))].into());
        Self { system, frames, facts, obligations, open, refutation: None }
    }

    /// The lemmas that are known to be inductive.
    pub fn invariants(&self) -> Invariants {
        self.frames.invariants(FOREVER)
    }

    /// Takes in formulas that are inductive.
    pub fn assume(&mut self, driver: &mut Driver, invariants: &Invariants) -> Outcome {
        for (predicate, formulas) in invariants.iter().enumerate() {
            formulas
                .iter()
                .try_for_each(|&formula| self.frames.add_invariant(driver, predicate, formula))?;
        }
        Ok(())
    }

    pub fn run(&mut self, driver: &mut Driver) -> Outcome<Verdict> {
        loop {
            if let Some(fact) = self.refutation {
                return Ok(self
                    .facts
                    .derivation(driver, fact)?
                    .map_or(Verdict::Unknown, Verdict::Unsafe));
            }
            if self.frames.blocked_up_to(driver, GOAL, &[])? == FOREVER {
                return Ok(Verdict::Safe(self.invariants()));
            }
            if let Some(&(level, Reverse(at))) = self.open.first() {
                if self.work_on(driver, at, level)?.is_none() {
                    return Ok(Verdict::Unknown);
                }
            } else if let Some(level) = self.frames.propagate(driver)? {
                return Ok(Verdict::Safe(self.frames.invariants(level + 1)));
            } else {
                self.frames.top += 1;
                log::debug!("Horn clauses: level {}", self.frames.top);
                self.obligations = vec![Obligation::default()];
                self.open.insert((self.frames.top, Reverse(0)));
            }
        }
    }

    /// Settles an obligation at a level, or else adds one for a premise. `None` if a subsolver has failed.
    fn work_on(&mut self, driver: &mut Driver, at: usize, level: usize) -> Outcome<Option<()>> {
        let Obligation { predicate, conjecture, is_reached, .. } = self.obligations[at];
        if is_reached || conjecture.is_some_and(|root| self.obligations[root].gas == 0) {
            self.open.remove(&(level, Reverse(at)));
            return Ok(Some(()));
        }
        let cube = self.obligations[at].cube.clone();
        if let Some(progress) = self.obligations[at].progress.clone() {
            match self.resume(driver, &progress, &cube, level)? {
                Reply::Sat(mut model) => {
                    return self.advance(driver, at, level, progress, &mut model);
                }
                Reply::Unsat(_) => self.obligations[at].progress = None,
                Reply::Unknown => return Ok(None),
            }
        }
        let known = self.frames.blocked_up_to(driver, predicate, &cube)?;
        if known >= level {
            self.postpone(at, level, known);
            return Ok(Some(()));
        }
        if let Some(fact) = self.facts.meeting(driver, predicate, &cube)? {
            self.reach(at, level, fact);
            return Ok(Some(()));
        }
        let start = driver.budget.work();
        match self.frames.query(driver, predicate, &cube, level, None)? {
            Query::Blocked(part, reach) => {
                let count = self.frames.lemmas(predicate).len();
                let cost = driver.budget.work() - start;
                let reach = self.frames.learn(driver, predicate, part, reach, cost)?;
                self.postpone(at, level, reach);
                if conjecture.is_none()
                    && reach != FOREVER
                    && self.frames.lemmas(predicate).len() > count
                {
                    self.guess(driver, predicate, reach)?;
                }
                Ok(Some(()))
            }
            Query::Entered(rule, mut model) => {
                let premises = vec![None; self.system.rules[rule].body.len()];
                self.advance(driver, at, level, Progress { rule, premises }, &mut model)
            }
            Query::Unknown => Ok(None),
        }
    }

    fn guess(&mut self, driver: &mut Driver, predicate: usize, level: usize) -> Outcome {
        if let Some((cube, family)) = self.frames.conjecture(driver, predicate)? {
            let (conjecture, gas) = (Some(self.obligations.len()), GAS_PER_LEMMA * family);
            self.open.insert((level, Reverse(self.obligations.len())));
            self.obligations.push(Obligation {
                predicate,
                cube,
                conjecture,
                gas,
                ..Obligation::default()
            });
        }
        Ok(())
    }

    /// For an obligation at `level` that is blocked up to `reach`.
    fn postpone(&mut self, at: usize, level: usize, reach: usize) {
        self.open.remove(&(level, Reverse(at)));
        let top = self.frames.top;
        if reach < top && self.obligations[at].distance <= MAX_DISTANCE_PER_LEVEL * top {
            self.open.insert((reach + 1, Reverse(at)));
        }
    }

    /// Asks whether the rule still leads into `cube`, with the facts that it has.
    fn resume(
        &mut self,
        driver: &mut Driver,
        progress: &Progress,
        cube: &[Term],
        level: usize,
    ) -> Outcome<Reply> {
        let (rule, length) = (progress.rule, self.system.rules[progress.rule].body.len());
        if level == 1 && progress.premises.contains(&None) {
            return Ok(Reply::Unsat(Vec::new()));
        }
        let mut assumptions =
            self.facts.assumed(driver, &mut self.frames.solvers, rule, &progress.premises)?;
        assumptions.extend(self.frames.solvers.all_at(driver, rule, length, cube)?);
        self.frames.prepare(driver, rule)?;
        for position in (0..length).filter(|&position| progress.premises[position].is_none()) {
            assumptions.push(self.frames.activation(driver, rule, position, level - 1));
        }
        self.frames.solvers.check(driver, rule, &assumptions)
    }

    /// Goes on to the next atom of a rule that `model` takes into the cube of an obligation.
    fn advance(
        &mut self,
        driver: &mut Driver,
        at: usize,
        level: usize,
        progress: Progress,
        model: &mut Model,
    ) -> Outcome<Option<()>> {
        let (rule, premises, solvers) =
            (progress.rule, &progress.premises, &mut self.frames.solvers);
        let (own, obligation) = (&self.system.rules[rule], &self.obligations[at]);
        let turn = (0..premises.len()).map(|at| (at + self.frames.top) % premises.len());
        let open: Vec<usize> = turn.filter(|&position| premises[position].is_none()).collect();
        let Some((&position, later)) = open.split_first() else {
            let fact = self.facts.add(driver, solvers, rule, premises.clone(), model)?;
            return Ok(fact.map(|fact| self.reach(at, level, fact)));
        };
        let mut formulas = self.facts.assumed(driver, solvers, rule, premises)?;
        formulas.extend(solvers.all_at(driver, rule, own.body.len(), &obligation.cube)?);
        formulas.push(own.constraint);
        for &other in later {
            let clauses = self.frames.clauses(own.body[other].predicate, level - 1);
            formulas.extend(self.frames.solvers.all_at(driver, rule, other, &clauses)?);
        }
        let next = &own.body[position];
        let Some(cube) = self.system.project(driver, model, formulas, next, |_| true)? else {
            return Ok(None);
        };
        let child = Obligation {
            predicate: next.predicate,
            cube,
            distance: obligation.distance + 1,
            conjecture: obligation.conjecture,
            parent: Some((at, progress, position)),
            ..Obligation::default()
        };
        child.conjecture.into_iter().for_each(|root| self.obligations[root].gas -= 1);
        self.open.insert((level - 1, Reverse(self.obligations.len())));
        self.obligations.push(child);
        Ok(Some(()))
    }

    /// Notes that the cube of an obligation meets `fact`.
    fn reach(&mut self, at: usize, level: usize, fact: usize) {
        self.open.remove(&(level, Reverse(at)));
        self.obligations[at].is_reached = true;
        if self.obligations[at].predicate == GOAL {
            self.refutation = Some(fact);
        } else if let Some((parent, mut progress, position)) = self.obligations[at].parent.take() {
            progress.premises[position] = Some(fact);
            self.obligations[parent].progress = Some(progress);
            self.open.insert((self.frames.top.min(level + 1), Reverse(parent)));
        }
    }
}
