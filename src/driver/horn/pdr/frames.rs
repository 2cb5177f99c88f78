//! The lemmas, by level, and the questions that assume them.
//!
//! A lemma at level `k` says that no derivation of height up to `k` ends in its cube. When all lemmas of
//! some level also hold at the next, those above it are inductive.
//!
//! The solver of a rule hears of a lemma only when it is next asked. There, each atom of the body has an
//! activation literal for each level, which implies that of the next.

use crate::base::Counter;
use crate::driver::cubes::{Cube, sorted};
use crate::driver::farkas::Inequality;
use crate::driver::horn::solvers::RuleSolvers;
use crate::driver::horn::system::{Invariants, System};
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::model::Model;
use crate::num::{DeltaRational, Rational};
use crate::term::{Sort, Term};
use rustc_hash::FxHashMap;

/// The level of a lemma that holds of all derivations.
pub(super) const FOREVER: usize = usize::MAX;

/// A literal as `form ≤ limit`. One that is no inequality is its own form.
pub(super) type Bound = (Term, DeltaRational);

pub(super) struct Lemma {
    pub cube: Cube,
    /// The literals of the cube, by form.
    pub bounds: Vec<Bound>,
    clause: Term,
    level: usize,
    is_subsumed: bool,
    /// The rule that kept it from the next level, and the time then.
    obstacle: Option<(usize, u64)>,
}

#[derive(Default)]
struct Summary {
    lemmas: Vec<Lemma>,
    /// Each lemma with each level that it has had, and the time when it got there.
    log: Vec<(usize, usize, u64)>,
}

/// What the solver of a rule knows about one atom of its body.
#[derive(Default)]
struct Premise {
    /// How much of the log it has heard.
    heard: usize,
    activations: Vec<Term>,
}

pub(super) enum Query {
    /// No rule leads into the cube, nor even into this larger one, up to this level.
    Blocked(Cube, usize),
    /// This rule leads into the cube, as the model shows.
    Entered(usize, Box<Model>),
    Unknown,
}

pub(super) struct Frames<'a> {
    pub system: &'a System,
    pub solvers: RuleSolvers<'a>,
    /// The level at which the goal is being ruled out.
    pub top: usize,
    summaries: Vec<Summary>,
    premises: Vec<Vec<Premise>>,
    bounds: FxHashMap<Term, Bound>,
    /// How many entries the logs have.
    time: u64,
}

/// Whether the cube of the first bounds contains that of the second.
fn contains(wide: &[Bound], narrow: &[Bound]) -> bool {
    let mut narrow = narrow.iter().peekable();
    wide.iter().all(|(form, limit)| {
        while narrow.next_if(|(own, _)| own < form).is_some() {}
        narrow.peek().is_some_and(|(own, tighter)| own == form && tighter <= limit)
    })
}

impl<'a> Frames<'a> {
    pub fn new(system: &'a System) -> Self {
        Self {
            system,
            solvers: RuleSolvers::new(system),
            top: 1,
            summaries: system.params.iter().map(|_| Summary::default()).collect(),
            premises: system.rules.iter().map(|_| Vec::new()).collect(),
            bounds: FxHashMap::default(),
            time: 0,
        }
    }

    pub fn bound(&mut self, driver: &mut Driver, literal: Term) -> Bound {
        let bound = self.bounds.entry(literal).or_insert_with(|| {
            let Some(Inequality { mut sum, is_strict }) = Inequality::of(driver.terms, literal)
            else {
                return (literal, DeltaRational::default());
            };
            let real = -&std::mem::take(&mut sum.constant);
            let delta = if is_strict { Rational::MINUS_ONE } else { Rational::ZERO };
            (sum.to_term(driver.terms, Sort::REAL), DeltaRational { real, delta })
        });
        bound.clone()
    }

    pub fn bounds(&mut self, driver: &mut Driver, cube: &[Term]) -> Vec<Bound> {
        let mut bounds: Vec<Bound> =
            cube.iter().map(|&literal| self.bound(driver, literal)).collect();
        bounds.sort_unstable();
        bounds
    }

    /// All that there have been, oldest first.
    pub fn lemmas(&self, predicate: usize) -> &[Lemma] {
        &self.summaries[predicate].lemmas
    }

    /// The lemmas that hold at `level`.
    pub fn clauses(&self, predicate: usize, level: usize) -> Vec<Term> {
        let live = self.lemmas(predicate).iter().filter(|lemma| !lemma.is_subsumed);
        live.filter(|lemma| lemma.level >= level).map(|lemma| lemma.clause).collect()
    }

    pub fn invariants(&self, level: usize) -> Invariants {
        (0..self.summaries.len()).map(|predicate| self.clauses(predicate, level)).collect()
    }

    /// The highest level at which a single lemma rules out `cube`, or zero.
    pub fn blocked_up_to(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        cube: &[Term],
    ) -> Outcome<usize> {
        let bounds = self.bounds(driver, cube);
        driver.budget.spend(self.lemmas(predicate).len())?;
        let live = self.lemmas(predicate).iter().filter(|lemma| !lemma.is_subsumed);
        let blockers = live.filter(|lemma| contains(&lemma.bounds, &bounds));
        Ok(blockers.map(|lemma| lemma.level).max().unwrap_or(0))
    }

    pub fn add(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        cube: Cube,
        level: usize,
    ) -> Outcome {
        if self.blocked_up_to(driver, predicate, &cube)? >= level {
            return Ok(());
        }
        let (bounds, clause) = (self.bounds(driver, &cube), driver.exclusion(&cube));
        let Summary { lemmas, log } = &mut self.summaries[predicate];
        for old in lemmas.iter_mut().filter(|old| !old.is_subsumed && old.level <= level) {
            old.is_subsumed = contains(&bounds, &old.bounds);
        }
        let lemma = Lemma { cube, bounds, clause, level, is_subsumed: false, obstacle: None };
        let at = lemmas.iter().position(|old| old.clause == clause).unwrap_or(lemmas.len());
        if at == lemmas.len() {
            driver.budget.count(Counter::InvariantLemmas);
            lemmas.push(lemma);
        } else {
            lemmas[at] = lemma;
        }
        self.time += 1;
        log.push((at, level, self.time));
        Ok(())
    }

    /// Takes in a formula that holds of all derivations.
    pub fn add_invariant(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        formula: Term,
    ) -> Outcome {
        let formula = driver.rewrite(formula)?;
        let cube = driver.terms.not(formula);
        let cube = sorted(driver.terms.conjuncts(cube));
        self.add(driver, predicate, cube, FOREVER)
    }

    /// Tells the solver of a rule the new lemmas.
    pub fn prepare(&mut self, driver: &mut Driver, rule: usize) -> Outcome {
        let body = &self.system.rules[rule].body;
        if self.solvers.prepare(driver, rule) {
            self.premises[rule] = body.iter().map(|_| Premise::default()).collect();
        }
        for (position, atom) in body.iter().enumerate() {
            while let summary = &self.summaries[atom.predicate]
                && let Some(&(at, level, _)) = summary.log.get(self.premises[rule][position].heard)
            {
                let lemma = &summary.lemmas[at];
                if !lemma.is_subsumed && lemma.level == level {
                    let mut cases = vec![self.solvers.at(driver, rule, position, lemma.clause)?];
                    if level != FOREVER {
                        let activation = self.activation(driver, rule, position, level);
                        cases.push(driver.terms.not(activation));
                    }
                    let formula = driver.terms.any(&cases);
                    self.solvers.assert(driver, rule, formula);
                }
                self.premises[rule][position].heard += 1;
            }
        }
        Ok(())
    }

    /// The literal that puts an atom of a prepared rule into the frame of `level`.
    pub fn activation(
        &mut self,
        driver: &mut Driver,
        rule: usize,
        position: usize,
        level: usize,
    ) -> Term {
        let activations = &mut self.premises[rule][position].activations;
        while activations.len() < level {
            let next = driver.terms.fresh_constant(Sort::BOOL);
            if let Some(&last) = activations.last() {
                let cases = [driver.terms.not(last), next];
                let implication = driver.terms.any(&cases);
                self.solvers.assert(driver, rule, implication);
            }
            activations.push(next);
        }
        activations[level - 1]
    }

    /// The relative-induction query: whether a derivation of height up to `level` could enter the cube
    /// from outside it, given the lemmas one level lower. The rule `first` is tried first.
    pub fn query(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        cube: &[Term],
        level: usize,
        first: Option<usize>,
    ) -> Outcome<Query> {
        let (mut needed, mut reach, system) = (Vec::new(), FOREVER, self.system);
        let others =
            system.definitions[predicate].iter().copied().filter(|&rule| Some(rule) != first);
        for rule in first.into_iter().chain(others) {
            let body = &system.rules[rule].body;
            if level == 1 && !body.is_empty() {
                reach = level;
                continue;
            }
            let inside = self.solvers.all_at(driver, rule, body.len(), cube)?;
            if let Some(at) = refuted_literal(driver, &inside, cube, &needed)? {
                needed.push(cube[at]);
                continue;
            }
            self.prepare(driver, rule)?;
            let mut assumptions: Vec<Term> = (0..body.len())
                .map(|position| self.activation(driver, rule, position, level - 1))
                .collect();
            for position in (0..body.len()).filter(|&at| body[at].predicate == predicate) {
                let outside = driver.exclusion(cube);
                assumptions.push(self.solvers.at(driver, rule, position, outside)?);
            }
            let start = assumptions.len();
            assumptions.extend(inside);
            match self.solvers.check(driver, rule, &assumptions)? {
                Reply::Sat(model) => return Ok(Query::Entered(rule, model)),
                Reply::Unsat(core) => {
                    if core.iter().any(|&at| at < body.len()) {
                        reach = level;
                    }
                    needed.extend(
                        core.into_iter().filter_map(|at| Some(cube[at.checked_sub(start)?])),
                    );
                }
                Reply::Unknown => return Ok(Query::Unknown),
            }
        }
        Ok(Query::Blocked(sorted(needed), reach))
    }

    /// Whether the frame of `level` has grown stronger since `time`, for an atom in the body of `rule`.
    fn has_news(&self, rule: usize, level: usize, time: u64) -> bool {
        self.system.rules[rule].body.iter().any(|atom| {
            let log = self.summaries[atom.predicate].log.iter().rev();
            log.take_while(|&&(.., own)| own > time).any(|&(_, own, _)| own >= level)
        })
    }

    /// Pushes each lemma to the next level if it holds there. Returns a level that has none left, which is
    /// a fixpoint.
    pub fn propagate(&mut self, driver: &mut Driver) -> Outcome<Option<usize>> {
        let is_at = |lemma: &Lemma, level| lemma.level == level && !lemma.is_subsumed;
        for level in 1..self.top {
            for predicate in 0..self.summaries.len() {
                driver.budget.spend(1 + self.lemmas(predicate).len() / 8)?;
                for at in 0..self.lemmas(predicate).len() {
                    let lemma = &self.lemmas(predicate)[at];
                    if !is_at(lemma, level)
                        || lemma
                            .obstacle
                            .is_some_and(|(rule, time)| !self.has_news(rule, level, time))
                    {
                        continue;
                    }
                    let (cube, first) = (lemma.cube.clone(), lemma.obstacle.map(|(rule, _)| rule));
                    match self.query(driver, predicate, &cube, level + 1, first)? {
                        Query::Blocked(cube, reach) => self.add(driver, predicate, cube, reach)?,
                        Query::Entered(rule, _) => {
                            self.summaries[predicate].lemmas[at].obstacle = Some((rule, self.time))
                        }
                        Query::Unknown => {}
                    }
                }
            }
            if !self.summaries.iter().flat_map(|own| &own.lemmas).any(|lemma| is_at(lemma, level)) {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }
}

/// The position of a literal of `cube` whose instance is plainly false, preferring one that is `needed` anyway.
fn refuted_literal(
    driver: &mut Driver,
    instances: &[Term],
    cube: &[Term],
    needed: &[Term],
) -> Outcome<Option<usize>> {
    let mut found = None;
    for (at, &instance) in instances.iter().enumerate() {
        if driver.rewrite(instance)? == Term::FALSE
            && (found.is_none() || needed.contains(&cube[at]))
        {
            found = Some(at);
        }
    }
    Ok(found)
}
