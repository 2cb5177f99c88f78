//! The CDCL loop: propagate, learn from a conflict, or decide. After a conflict it also runs
//! whatever has fallen due: sharing, inprocessing, reduction, garbage collection or a restart.
//!
//! Invariants: outside inprocessing, the theories have as many levels open as the trail. The first
//! levels hold the assumptions, one each, even an assumption that was true already.

use super::analyze::Implications;
use super::propagate::propagate;
use super::reason::Reason;
use super::tracer::Traced;
use super::{Decision, Halt, Lit, Preferences, Propagator, Sat, Var, reduce, walk};
use crate::base::{Budget, Counter, Stop, Technique};

/// The work of local search, in percent of the search's since it last ran. A heuristic value.
const WALK_SHARE: u64 = 5;

#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// Every variable has a value, and neither the clauses nor theory propagation find a conflict.
    Complete,
    /// These assumptions cannot all hold.
    Refuted(Vec<Lit>),
    /// The count of work has reached the point at which the caller asked for a pause, or the theories
    /// have asked for one.
    Paused,
}

impl Sat {
    /// Watches the pending clauses, backtracking no further than they demand.
    fn attach_pending<P: Propagator>(&mut self, theory: &mut P) {
        if let Some(level) = self.heeded_level.take() {
            self.backtrack(level, theory);
        }
        let mut pending = std::mem::take(&mut self.pending);
        for clause in pending.split_inclusive_mut(|&lit| lit == Lit::FALSE) {
            let Some((_, clause)) = clause.split_last_mut() else { continue };
            self.attach(clause, None, theory);
        }
    }

    /// For a clause that is not empty. A learned one comes with its glue.
    pub(super) fn attach<P: Propagator>(
        &mut self,
        clause: &mut [Lit],
        glue: Option<usize>,
        theory: &mut P,
    ) {
        let trail = &self.trail;
        let falsified = |lit| if trail.is_false(lit) { trail.level_of(lit) } else { usize::MAX };
        clause.sort_by_key(|&lit| std::cmp::Reverse(falsified(lit)));
        let first = falsified(clause[0]);
        match clause.get(1).map_or(0, |&lit| falsified(lit)) {
            0 if theory.is_steering() && first == usize::MAX && self.trail.level() > 0 => {
                self.late.add_unit(clause[0]);
                return;
            }
            0 => self.backtrack(0, theory),
            second if first == second && first != usize::MAX => self.backtrack(first - 1, theory),
            second if first != usize::MAX => self.backtrack(second, theory),
            _ => {}
        }
        if self.trail.level() == 0 {
            self.add_active_clause(clause, glue);
            return;
        }
        let reason = self.clauses.add(clause, glue);
        if !self.trail.is_assigned(clause[0]) && self.trail.is_false(clause[1]) {
            self.trail.assign(clause[0], reason);
        }
        let level = self.trail.level();
        if theory.is_steering()
            && self.trail.is_false(clause[1])
            && self.trail.level_of(clause[1]) < level
        {
            self.late.add(clause, level);
        }
    }

    /// Goes back to level 0, where the next search will start under `assumptions`.
    pub fn restart_under<P: Propagator>(&mut self, assumptions: Vec<Lit>, theory: &mut P) {
        self.backtrack_to_root(theory);
        self.phases.forget_target();
        for lit in &assumptions {
            self.freeze(lit.var());
        }
        self.assumptions = assumptions;
        self.preferred.clear();
    }

    /// Goes back to level 0, where clauses are cheapest to add. The assumptions stay.
    pub fn backtrack_to_root<P: Propagator>(&mut self, theory: &mut P) {
        self.backtrack(0, theory);
        self.attach_pending(theory);
        self.refuted |= self.late.imply(&mut self.trail, &mut self.clauses).is_some();
    }

    /// Searches from the present assignment. Pauses once the count of work reaches `pause_at`.
    pub fn search<P: Propagator>(
        &mut self,
        theory: &mut P,
        pause_at: u64,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        self.attach_pending(theory);
        self.restarts.has_theory = !theory.is_idle();
        self.choose_order();
        // The count of conflicts at which no periodic task was due. None falls due until the next.
        let mut nothing_due_at = None;
        loop {
            let before = budget.work();
            self.propagate_and_learn(theory, budget)?;
            self.work += budget.work() - before;
            if self.refuted {
                return Ok(Outcome::Refuted(Vec::new()));
            }
            if nothing_due_at == Some(self.conflicts) {
                if let Some(outcome) = self.decide(theory, budget)? {
                    return Ok(outcome);
                } else if budget.work() >= pause_at {
                    return Ok(Outcome::Paused);
                }
            } else if self.sharing.is_some() && budget.has_mail() {
                self.import(theory, budget);
            } else if self.is_inprocessing_due() {
                self.backtrack(0, theory);
                self.propagate_and_learn(theory, budget)?;
                if !self.refuted {
                    self.inprocess(!theory.is_steering(), budget)?;
                }
            } else if self.conflicts >= self.reduction.due {
                self.reduction.runs += 1;
                let wait = reduce::conflicts_until_next(self.reduction.runs);
                self.reduction.due =
                    self.conflicts + if self.settings.stress { self.reduction.runs } else { wait };
                reduce::reduce(&mut self.clauses, &mut self.trail);
            } else if self.clauses.is_mostly_garbage() {
                self.clauses.collect_garbage(&mut self.trail);
            } else if self.is_turn_over() {
                self.next_turn(theory);
            } else if self.restarts.take_due() {
                self.restart(theory, budget)?;
            } else {
                nothing_due_at = Some(self.conflicts);
            }
        }
    }

    /// With theories, conflicts are few and costly, so the heap is used: it remembers more of them.
    fn choose_order(&mut self) {
        self.order.use_heap(self.restarts.is_stable() || self.restarts.has_theory);
    }

    /// Backtracks, but keeps the decisions that would be made again at once (trail reuse; van der
    /// Tak, Ramos and Heule, JSAT 2011).
    fn restart<P: Propagator>(&mut self, theory: &mut P, budget: &Budget) -> Result<(), Stop> {
        budget.count(Counter::Restarts);
        self.export_units(budget);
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
    pub fn propagate_and_learn<P: Propagator>(
        &mut self,
        theory: &mut P,
        budget: &Budget,
    ) -> Result<(), Stop> {
        while !self.refuted {
            if self.late.is_due()
                && let Some(conflict) = self.late.imply(&mut self.trail, &mut self.clauses)
            {
                budget.count(Counter::Conflicts);
                self.learn(&conflict, theory, budget);
                continue;
            }
            let (mut work, before) = (1, self.trail.propagated);
            let conflict = propagate(&mut self.trail, &mut self.clauses, &mut work);
            let literals = self.trail.propagated - before;
            budget.statistics.add(Counter::Propagations, literals as u64);
            let conflict = match conflict {
                Some((_, Reason::Clause(clause))) => Some(self.clauses.lits(clause).to_vec()),
                Some((lit, Reason::Binary(other))) => Some(vec![lit, other]),
                _ => match self.propagate_theory(theory, budget) {
                    Ok(()) if self.trail.has_unpropagated() => None,
                    Ok(()) => return budget.spend_on_propagation(work, literals),
                    Err(Halt::Stop(stop)) => return Err(stop),
                    Err(Halt::Conflict(lits)) => {
                        budget.count(Counter::TheoryConflicts);
                        let clause: Vec<Lit> = lits.into_iter().map(|lit| !lit).collect();
                        self.analyzer.lemmas.note(&clause, None);
                        Some(clause)
                    }
                },
            };
            if let Some(conflict) = conflict {
                budget.count(Counter::Conflicts);
                self.learn(&conflict, theory, budget);
            }
            budget.spend_on_propagation(work, literals)?;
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
        // Analysis never asks why a literal is fixed, but a proof must know.
        if self.tracer.is_kept() && self.trail.level() == 0 {
            let (trail, clauses) = (&mut self.trail, &mut self.clauses);
            let mut graph = Implications { trail, clauses, theory, assumed_levels: 0 };
            for at in before..graph.trail.lits.len() {
                graph.reason(graph.trail.lits[at].var(), &mut self.scratch);
            }
        }
        result
    }

    fn learn<P: Propagator>(&mut self, conflict: &[Lit], theory: &mut P, budget: &Budget) {
        debug_assert!(conflict.iter().all(|&lit| self.trail.is_false(lit)));
        // A theory or a late clause may notice a conflict some levels after it arose.
        let level = conflict.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            self.refuted = true;
            return self.analyzer.lemmas.clear();
        }
        self.backtrack(level, theory);
        self.conflicts += 1;
        let stable = self.restarts.is_stable();
        if stable {
            self.phases.note_conflict(&self.trail.lits[..self.trail.level_starts[level - 1]]);
        }
        let assumed_levels = self.assumptions.len();
        let (trail, clauses) = (&mut self.trail, &mut self.clauses);
        let mut graph = Implications { trail, clauses, theory, assumed_levels };
        let with_reasons = stable && graph.theory.is_idle() || graph.theory.has_chains();
        let glue = self.analyzer.analyze(conflict, &mut graph, with_reasons);
        if let Some(support) = &mut self.analyzer.support {
            self.tracer.note(|| Traced::Support(std::mem::take(support)));
        }
        self.tracer.note(|| Traced::Derived(self.analyzer.learned.clone()));
        self.export(&self.analyzer.learned, glue, budget);
        self.order.note_conflict(&mut self.analyzer.involved);
        self.restarts.note_conflict(glue);

        let second = self.analyzer.learned.get(1);
        let own_level = second.map_or(0, |&lit| self.trail.level_of(lit));
        // Where each level brings instances of quantifiers, a long jump throws away too much. So the search
        // backtracks chronologically (Nadel and Ryvchin, SAT 2018), and the implication is a late one.
        let is_late = theory.is_steering() && level > own_level.max(assumed_levels) + 1;
        self.backtrack(if is_late { level - 1 } else { own_level }, theory);
        self.analyzer.lemmas.store(&self.trail, &mut self.clauses);
        let reason = match self.analyzer.learned[..] {
            [unit] if is_late => return self.late.add_unit(unit),
            [_] => Reason::Decision,
            ref learned => self.clauses.add(learned, Some(glue)),
        };
        if is_late {
            self.late.add(&self.analyzer.learned, level - 1);
        }
        self.trail.assign(self.analyzer.learned[0], reason);
    }

    /// Opens a level with the next assumption or decision. Returns the outcome if the search is
    /// over.
    fn decide<P: Propagator>(
        &mut self,
        theory: &mut P,
        budget: &Budget,
    ) -> Result<Option<Outcome>, Stop> {
        let lit = match self.assumptions.get(self.trail.level()).copied() {
            Some(failed) if self.trail.is_false(failed) => {
                let (trail, clauses) = (&mut self.trail, &mut self.clauses);
                let mut graph = Implications { trail, clauses, theory, assumed_levels: 0 };
                let failed = self.analyzer.failed_assumptions(failed, &mut graph);
                self.vars_at_refutation = Some(self.var_count());
                return Ok(Some(Outcome::Refuted(failed)));
            }
            Some(assumption) => assumption,
            None if let Some(preferred) = self.next_preferred() => preferred,
            None => {
                let preferences = Preferences { order: &self.order, phases: &self.phases };
                let lit = match theory.steer(&self.trail, preferences, budget)? {
                    Decision::Free => match self.next_open() {
                        Some(var) => self.with_phase(var, theory),
                        None => return Ok(Some(Outcome::Complete)),
                    },
                    Decision::Assign(lit) => lit,
                    Decision::Split(var) => self.with_phase(var, theory),
                    Decision::Pause => return Ok(Some(Outcome::Paused)),
                };
                if self.eliminated.contains(lit.var()) {
                    // Its clauses come back, and the search attaches them when it goes on.
                    self.freeze(lit.var());
                    return Ok(Some(Outcome::Paused));
                }
                budget.count(Counter::Decisions);
                lit
            }
        };
        self.trail.level_starts.push(self.trail.lits.len());
        theory.open_level();
        if !self.trail.is_true(lit) {
            self.trail.assign(lit, Reason::Decision);
        }
        Ok(None)
    }

    #[inline]
    fn with_phase<P: Propagator>(&mut self, var: Var, theory: &mut P) -> Lit {
        let saved = self.phases.choose(var, self.restarts.is_stable());
        self.pure_phase(var, saved).unwrap_or_else(|| var.lit(theory.phase(var).unwrap_or(saved)))
    }

    fn next_preferred(&mut self) -> Option<Lit> {
        let trail = &self.trail;
        std::iter::from_fn(|| self.preferred.pop())
            .find(|&lit| !trail.is_true(lit) && !trail.is_false(lit))
    }

    pub fn backtrack<P: Propagator>(&mut self, level: usize, theory: &mut P) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |lit| {
                self.phases.save(lit);
                self.order.reopen(lit.var());
            });
            self.late.backtrack(level);
            theory.backtrack(level);
        }
    }
}
