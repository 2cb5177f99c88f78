//! The search loop, which ties the techniques of this module together.

use super::analyze::{Analyzer, Implications};
use super::clauses::Clauses;
use super::eliminated::{Eliminated, split_clauses};
use super::inprocess::Inprocessing;
use super::order::Order;
use super::phases::Phases;
use super::proof::{Proof, Step};
use super::propagate::propagate;
use super::restart::Restarts;
use super::trail::{Reason, Trail};
use super::{Halt, Lit, Propagator, Var, reduce, walk};
use crate::base::{Budget, Counter, Idx, IndexVec, Random, Settings, Stop, Technique};

/// Local search may do this share of the work since it last ran, in percent.
const WALK_SHARE: u64 = 5;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// Every variable has a value, and neither a clause nor theory propagation objects.
    Complete,
    /// These assumptions cannot all hold.
    Refuted(Vec<Lit>),
    /// The time to pause has come.
    Paused,
}

struct Scope {
    vars: usize,
    /// The fixed literals that the theories had seen when it opened.
    theory_head: usize,
}

/// A periodic task's next date, in conflicts, and the number of times that it has run.
#[derive(Default)]
struct Schedule {
    due: u64,
    runs: u64,
}

#[derive(Default)]
pub struct Sat {
    pub proof: Proof,
    pub(super) settings: Settings,
    random: Random,
    pub(super) trail: Trail,
    pub(super) clauses: Clauses,
    order: Order,
    phases: Phases,
    restarts: Restarts,
    analyzer: Analyzer,
    pub(super) eliminated: Eliminated,
    pub(super) frozen: IndexVec<Var, bool>,
    assumptions: Vec<Lit>,
    scopes: Vec<Scope>,
    /// Clauses that were added above level 0 and await the search; each ends with `Lit::FALSE`.
    pending: Vec<Lit>,
    scratch: Vec<Lit>,
    /// The clauses are unsatisfiable without any assumption.
    pub(super) refuted: bool,
    pub(super) conflicts: u64,
    reduction: Schedule,
    pub(super) inprocessing: Inprocessing,
    /// The work of propagation, in the clauses and in the theories.
    pub(super) work: u64,
    work_at_last_walk: u64,
}

impl Sat {
    pub fn new(settings: Settings) -> Self {
        let mut sat = Self { settings, random: Random::new(settings.seed), ..Self::default() };
        if !settings.stress {
            sat.reduction.due = reduce::conflicts_until_next(0);
        }
        sat.proof = Proof::new(settings.audit);
        sat.proof.note(|| Step::Input(vec![Lit::TRUE]));
        sat.new_var();
        sat.trail.assign(Lit::TRUE, Reason::Decision);
        sat
    }

    pub fn trail(&self) -> &Trail {
        &self.trail
    }

    pub fn var_count(&self) -> usize {
        self.frozen.len()
    }

    pub fn new_var(&mut self) -> Var {
        let var = self.trail.add_var();
        self.resize(var.index() + 1);
        self.order.add_var((self.settings.seed != 0).then_some(&mut self.random));
        var
    }

    fn resize(&mut self, vars: usize) {
        self.clauses.watches.resize(2 * vars);
        self.phases.resize(vars);
        self.eliminated.resize(vars);
        self.frozen.resize(vars, false);
    }

    /// Keeps `var` from being eliminated, because something other than the clauses reads it.
    pub fn freeze(&mut self, var: Var) {
        self.frozen[var] = true;
        if self.eliminated.contains(var) {
            self.restore(vec![var], Vec::new());
        }
    }

    /// Suggests `lit` for the next decision on its variable, and that soon.
    pub fn prefer(&mut self, lit: Lit) {
        self.phases.save(lit);
        self.order.promote(lit.var());
    }

    /// Adds a clause, at any decision level.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add_clause_as(Step::Input, lits);
    }

    /// The same, with what an audit should take it for.
    pub fn add_clause_as(&mut self, step: fn(Vec<Lit>) -> Step, lits: &[Lit]) {
        self.proof.note(|| step(lits.into()));
        if lits.iter().any(|lit| self.eliminated.contains(lit.var())) {
            self.restore(lits.iter().map(|lit| lit.var()).collect(), Vec::new());
        }
        self.add_active_clause(lits, None);
    }

    /// Brings back those of `vars` that are eliminated, and the ones that their clauses mention.
    /// Adds their clauses, and those that are `restored` already.
    fn restore(&mut self, mut vars: Vec<Var>, mut restored: Vec<Lit>) {
        while let Some(var) = vars.pop() {
            if let Some(clauses) = self.eliminated.restore(var) {
                self.order.reopen(var);
                vars.extend(clauses.iter().map(|lit| lit.var()));
                restored.extend(clauses);
            }
        }
        split_clauses(&restored).for_each(|clause| self.add_active_clause(clause, None));
    }

    pub(super) fn add_active_clause(&mut self, lits: &[Lit], glue: Option<usize>) {
        let mut clause = std::mem::take(&mut self.scratch);
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| !self.trail.is_fixed(!lit)));
        clause.sort_unstable();
        clause.dedup();
        let is_tautology = clause.windows(2).any(|pair| pair[0] == !pair[1]);
        if !is_tautology && !clause.iter().any(|&lit| self.trail.is_fixed(lit)) {
            match clause[..] {
                [] => self.refuted = true,
                _ if self.trail.level() > 0 => {
                    self.pending.extend(clause.iter().chain([&Lit::FALSE]))
                }
                [unit] => self.trail.assign(unit, Reason::Decision),
                _ => drop(self.clauses.add(&clause, glue)),
            }
        }
        self.scratch = clause;
    }

    /// Watches the pending clauses, backtracking no further than they demand.
    fn attach_pending<P: Propagator>(&mut self, theory: &mut P) {
        let mut pending = std::mem::take(&mut self.pending);
        for clause in pending.split_inclusive_mut(|&lit| lit == Lit::FALSE) {
            let Some((_, clause)) = clause.split_last_mut() else { continue };
            let trail = &self.trail;
            let falsified =
                |lit| if trail.is_false(lit) { trail.level_of(lit) } else { usize::MAX };
            clause.sort_by_key(|&lit| std::cmp::Reverse(falsified(lit)));
            let first = falsified(clause[0]);
            match clause.get(1).map_or(0, |&lit| falsified(lit)) {
                0 => self.backtrack(0, theory),
                second if first == second && first != usize::MAX => {
                    self.backtrack(first - 1, theory)
                }
                second if first != usize::MAX => self.backtrack(second, theory),
                _ => {}
            }
            if self.trail.level() == 0 {
                self.add_active_clause(clause, None);
                continue;
            }
            let reason = self.clauses.add(clause, None);
            if !self.trail.is_assigned(clause[0]) && self.trail.is_false(clause[1]) {
                self.trail.assign(clause[0], reason);
            }
        }
    }

    /// Goes back to level 0, where the next search will start under `assumptions`.
    pub fn restart_under<P: Propagator>(&mut self, assumptions: Vec<Lit>, theory: &mut P) {
        self.retreat(theory);
        self.phases.forget_target();
        assumptions.iter().for_each(|lit| self.freeze(lit.var()));
        self.assumptions = assumptions;
    }

    /// Goes back to level 0, where clauses are cheapest to add. The assumptions stay.
    pub fn retreat<P: Propagator>(&mut self, theory: &mut P) {
        self.backtrack(0, theory);
        self.attach_pending(theory);
    }

    /// Pauses once the count of work reaches `pause_at`.
    pub fn search<P: Propagator>(
        &mut self,
        theory: &mut P,
        pause_at: u64,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        self.attach_pending(theory);
        self.restarts.has_theory = !theory.is_idle();
        self.choose_order();
        // Nothing falls due between conflicts.
        let mut tended_at = None;
        loop {
            let before = budget.work();
            self.settle(theory, budget)?;
            self.work += budget.work() - before;
            if self.refuted {
                return Ok(Outcome::Refuted(Vec::new()));
            }
            if tended_at == Some(self.conflicts) {
                if let Some(outcome) = self.decide(theory, budget) {
                    return Ok(outcome);
                } else if budget.work() >= pause_at {
                    return Ok(Outcome::Paused);
                }
            } else if self.is_inprocessing_due() {
                self.backtrack(0, theory);
                self.settle(theory, budget)?;
                if !self.refuted {
                    self.inprocess(budget)?;
                }
            } else if self.conflicts >= self.reduction.due {
                self.reduction.runs += 1;
                let wait = reduce::conflicts_until_next(self.reduction.runs);
                self.reduction.due =
                    self.conflicts + if self.settings.stress { self.reduction.runs } else { wait };
                reduce::reduce(&mut self.clauses, &mut self.trail);
            } else if self.clauses.is_mostly_garbage() {
                self.clauses.collect_garbage(&mut self.trail);
            } else if self.restarts.take_due() {
                self.restart(theory, budget)?;
            } else {
                tended_at = Some(self.conflicts);
            }
        }
    }

    /// With theories, conflicts are too costly for the short memory of the queue.
    fn choose_order(&mut self) {
        self.order.use_heap(self.restarts.is_stable() || self.restarts.has_theory);
    }

    /// Takes back the guesses, but for those that would be made again at once.
    fn restart<P: Propagator>(&mut self, theory: &mut P, budget: &Budget) -> Result<(), Stop> {
        budget.count(Counter::Restarts);
        self.choose_order();
        let mut level = self.assumptions.len();
        if self.phases.is_rephasing_due() {
            self.backtrack(level, theory);
            if self.phases.rephase() && theory.is_idle() && self.settings.uses(Technique::Walk) {
                let searched =
                    self.work - std::mem::replace(&mut self.work_at_last_walk, self.work);
                let (values, effort) = (&mut self.phases.saved, searched * WALK_SHARE / 100);
                walk::improve(
                    values,
                    &self.clauses,
                    &self.trail,
                    &mut self.random,
                    effort,
                    budget,
                )?;
            }
        } else if let Some(next) = self.next_open() {
            let starts = self.trail.level_starts.iter().skip(level);
            level += starts
                .take_while(|&&at| self.order.is_ahead(self.trail.lits[at].var(), next))
                .count();
        }
        self.backtrack(level, theory);
        Ok(())
    }

    fn next_open(&mut self) -> Option<Var> {
        self.order.first_open(|var| {
            !self.trail.is_assigned(var.lit(true)) && !self.eliminated.contains(var)
        })
    }

    /// Propagates and learns until nothing more follows, or the clauses are refuted.
    pub fn settle<P: Propagator>(&mut self, theory: &mut P, budget: &Budget) -> Result<(), Stop> {
        while !self.refuted {
            let (mut work, before) = (1, self.trail.propagated);
            let conflict = propagate(&mut self.trail, &mut self.clauses, &mut work);
            budget.statistics.add(Counter::Propagations, (self.trail.propagated - before) as u64);
            let conflict = match conflict {
                Some((_, Reason::Clause(clause))) => Some(self.clauses.lits(clause).to_vec()),
                Some((lit, Reason::Binary(other))) => Some(vec![lit, other]),
                _ => match self.propagate_theory(theory, budget) {
                    Ok(()) if self.trail.has_news() => None,
                    Ok(()) => return budget.spend(work),
                    Err(Halt::Stop(stop)) => return Err(stop),
                    Err(Halt::Conflict(lits)) => {
                        budget.count(Counter::TheoryConflicts);
                        let clause: Vec<Lit> = lits.into_iter().map(|lit| !lit).collect();
                        self.proof.note(|| Step::Theory(clause.clone()));
                        Some(clause)
                    }
                },
            };
            if let Some(conflict) = conflict {
                budget.count(Counter::Conflicts);
                self.learn(&conflict, theory);
            }
            budget.spend(work)?;
        }
        Ok(())
    }

    fn propagate_theory<P: Propagator>(
        &mut self,
        theory: &mut P,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let before = self.trail.lits.len();
        let result = theory.propagate(&mut self.trail, budget);
        // Analysis never asks why a literal is fixed, but an audit must know.
        if self.proof.is_kept() && self.trail.level() == 0 {
            let (trail, clauses, proof) = (&mut self.trail, &mut self.clauses, &mut self.proof);
            let mut graph = Implications { trail, clauses, theory, proof, assumed_levels: 0 };
            for at in before..graph.trail.lits.len() {
                graph.reason(graph.trail.lits[at].var(), &mut self.scratch);
            }
        }
        result
    }

    fn learn<P: Propagator>(&mut self, conflict: &[Lit], theory: &mut P) {
        debug_assert!(conflict.iter().all(|&lit| self.trail.is_false(lit)));
        // A theory or a late clause may notice a conflict some levels after it arose.
        let level = conflict.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            self.refuted = true;
            return;
        }
        self.backtrack(level, theory);
        self.conflicts += 1;
        let stable = self.restarts.is_stable();
        if stable {
            self.phases.note_conflict(&self.trail.lits[..self.trail.level_starts[level - 1]]);
        }
        let assumed_levels = self.assumptions.len();
        let (trail, clauses, proof) = (&mut self.trail, &mut self.clauses, &mut self.proof);
        let mut graph = Implications { trail, clauses, theory, proof, assumed_levels };
        let with_reasons = stable && graph.theory.is_idle();
        let glue = self.analyzer.analyze(conflict, &mut graph, with_reasons);
        self.proof.note(|| Step::Derived(self.analyzer.learned.clone()));
        self.order.note_conflict(&mut self.analyzer.involved);
        self.restarts.note_conflict(glue);

        let second = self.analyzer.learned.get(1);
        self.backtrack(second.map_or(0, |&lit| self.trail.level_of(lit)), theory);
        let reason = match &self.analyzer.learned[..] {
            [_] => Reason::Decision,
            learned => self.clauses.add(learned, Some(glue)),
        };
        self.trail.assign(self.analyzer.learned[0], reason);
    }

    /// Opens a level with the next assumption or guess, unless the search is over.
    fn decide<P: Propagator>(&mut self, theory: &mut P, budget: &Budget) -> Option<Outcome> {
        let lit = match self.assumptions.get(self.trail.level()) {
            Some(&failed) if self.trail.is_false(failed) => {
                let (trail, clauses, proof) = (&mut self.trail, &mut self.clauses, &mut self.proof);
                let mut graph = Implications { trail, clauses, theory, proof, assumed_levels: 0 };
                return Some(Outcome::Refuted(
                    self.analyzer.failed_assumptions(failed, &mut graph),
                ));
            }
            Some(&assumption) => assumption,
            None => {
                let Some(var) = self.next_open() else {
                    return Some(Outcome::Complete);
                };
                budget.count(Counter::Decisions);
                let saved = self.phases.choose(var, self.restarts.is_stable());
                var.lit(theory.phase(var).unwrap_or(saved))
            }
        };
        self.trail.level_starts.push(self.trail.lits.len());
        theory.open_level();
        if !self.trail.is_true(lit) {
            self.trail.assign(lit, Reason::Decision);
        }
        None
    }

    fn backtrack<P: Propagator>(&mut self, level: usize, theory: &mut P) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| {
                self.phases.save(lit);
                self.order.reopen(lit.var());
            });
            theory.backtrack(level);
        }
    }

    /// After [`Outcome::Complete`], gives values to the eliminated variables.
    pub fn complete_model(&mut self) {
        self.eliminated.complete_model(&self.trail);
    }

    /// Valid for frozen variables, and for all after [`Sat::complete_model`].
    pub fn model_value(&self, lit: Lit) -> bool {
        self.eliminated.is_true(lit, &self.trail)
    }

    /// To be called at level 0.
    pub fn open_scope(&mut self) {
        self.scopes.push(Scope { vars: self.var_count(), theory_head: self.trail.theory_head });
        self.clauses.open_scope();
        self.eliminated.open_scope();
    }

    /// To be called at level 0. The theories will be shown again what they saw inside the scope.
    pub fn close_scope(&mut self) {
        let Some(Scope { vars, theory_head }) = self.scopes.pop() else { return };
        let (revived, clauses) = self.eliminated.close_scope(vars);
        self.clauses.close_scope(Var::new(vars));
        self.trail.truncate(vars, theory_head);
        self.order.truncate(vars);
        self.resize(vars);
        revived.into_iter().for_each(|var| self.order.reopen(var));
        self.restore(clauses.iter().map(|lit| lit.var()).collect(), clauses);
        self.assumptions.clear();
    }
}
