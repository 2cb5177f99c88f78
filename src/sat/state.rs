//! The state of the SAT core, and how variables, clauses and scopes enter and leave it.
//!
//! Invariant: no active clause mentions an eliminated variable, and no frozen variable is eliminated.
//! Adding a clause or freezing a variable brings back what it needs.

use super::analyze::Analyzer;
use super::clauses::Clauses;
use super::eliminated::{Eliminated, split_clauses};
use super::late::Late;
use super::order::Order;
use super::phases::Phases;
use super::reason::Reason;
use super::restart::Restarts;
use super::tracer::{Traced, Tracer};
use super::trail::Trail;
use super::turns::Turns;
use super::{Lit, Var, reduce};
use crate::base::{Idx, IndexVec, Marks, Random, Settings};

#[derive(Clone)]
struct Scope {
    vars: usize,
    /// The fixed literals that the theories had seen when it opened.
    theory_head: usize,
}

/// The count of conflicts at which a periodic task is next due, and how often it has run.
#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub due: u64,
    pub runs: u64,
}

/// See [`super::sharing`].
#[derive(Clone, Copy)]
pub(super) struct Sharing {
    /// How many variables the copies have in common.
    pub vars: usize,
    pub max_glue: usize,
    pub max_len: usize,
    /// How many fixed literals the others have been told.
    pub fixed: usize,
}

/// What inprocessing remembers from one round to the next.
#[derive(Clone, Default)]
pub(super) struct Inprocessing {
    pub rounds: u64,
    /// The search's counts at the last round.
    pub conflicts: u64,
    pub work: u64,
    /// Rounds to let pass before the next elimination, and how many passed before the last.
    pub rest: u64,
    pub last_rest: u64,
    pub growth: usize,
    pub next_probe: usize,
    pub seen: Marks<Var>,
}

#[derive(Clone, Default)]
pub struct Sat {
    pub tracer: Tracer,
    pub(super) settings: Settings,
    pub(super) random: Random,
    pub(super) trail: Trail,
    pub(super) clauses: Clauses,
    pub(super) order: Order,
    pub(super) phases: Phases,
    pub(super) restarts: Restarts,
    pub(super) analyzer: Analyzer,
    pub(super) eliminated: Eliminated,
    pub(super) frozen: IndexVec<Var, bool>,
    pub(super) assumptions: Vec<Lit>,
    /// Literals to decide next, the last first, whatever the theories would prefer.
    pub(super) preferred: Vec<Lit>,
    scopes: Vec<Scope>,
    /// If the last query was refuted: how many of the variables it had.
    pub(super) vars_at_refutation: Option<usize>,
    /// Clauses that were added above level 0 and await the search; each ends with `Lit::FALSE`.
    pub(super) pending: Vec<Lit>,
    /// The level to go back to, since a literal above it is no longer idle.
    pub(super) heeded_level: Option<usize>,
    pub(super) turns: Turns,
    pub(super) late: Late,
    pub(super) scratch: Vec<Lit>,
    /// The clauses are unsatisfiable without any assumption.
    pub(super) refuted: bool,
    pub(super) conflicts: u64,
    pub(super) reduction: Schedule,
    pub(super) inprocessing: Inprocessing,
    /// The work of propagation, in the clauses and in the theories.
    pub(super) work: u64,
    pub(super) work_at_last_walk: u64,
    /// During a race of threads.
    pub(super) sharing: Option<Sharing>,
}

impl Sat {
    pub fn new(settings: Settings) -> Self {
        let mut sat = Self { settings, random: Random::new(settings.seed), ..Self::default() };
        if !settings.stress {
            sat.reduction.due = reduce::conflicts_until_next(0);
        }
        sat.tracer = Tracer::new(settings.is_certified);
        sat.analyzer.support = settings.is_certified.then(Vec::new);
        sat.tracer.note(|| Traced::Definition(vec![Lit::TRUE]));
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

    /// Greater for a variable that the search would decide sooner. `None` if it is fixed.
    pub fn activity(&self, var: Var) -> Option<f64> {
        let is_fixed = [true, false].into_iter().any(|sign| self.trail.is_fixed(var.lit(sign)));
        (!is_fixed).then(|| self.order.priority(var))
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
        self.frozen.resize(vars, false);
    }

    /// Keeps `var` from being eliminated, because something other than the clauses reads it.
    pub fn freeze(&mut self, var: Var) {
        self.frozen[var] = true;
        if self.eliminated.contains(var) {
            self.restore(vec![var], Vec::new());
        }
    }

    /// A phase hint: saves `lit` as the phase of its variable, and moves that forward in the order.
    pub fn hint_phase(&mut self, lit: Lit) {
        self.phases.save(lit);
        self.order.promote(lit.var());
    }

    /// The same, and the next decision on its variable does not ask the theories either.
    pub fn prefer(&mut self, lit: Lit) {
        self.hint_phase(lit);
        self.freeze(lit.var());
        self.preferred.push(lit);
    }

    /// Starts a query. If the last was refuted, its activities say little, and deciding by them would solve the
    /// older formulas again. So the variables that have come since go first. After a model they do not, since the
    /// old order and the saved phases restore it at once.
    pub fn focus_on_new_variables(&mut self) {
        let first_new = self.vars_at_refutation.take().unwrap_or(usize::MAX);
        for var in (first_new..self.var_count()).rev() {
            self.order.promote(Var::new(var));
        }
    }

    /// Adds a clause, at any decision level.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|&lit| self.need(lit));
        self.add_clause_as(Traced::Given, lits);
    }

    /// Adds a clause that holds in every model of a theory, so that it needs none of its literals.
    pub fn add_theory_clause(&mut self, lits: &[Lit]) {
        self.add_clause_as(Traced::Given, lits);
    }

    /// Adds a clause of the definition of a new variable.
    pub fn add_definition(&mut self, lits: &[Lit]) {
        lits.iter().for_each(|&lit| self.need(lit));
        self.add_clause_as(Traced::Definition, lits);
    }

    fn add_clause_as(&mut self, step: fn(Vec<Lit>) -> Traced, lits: &[Lit]) {
        self.tracer.note(|| step(lits.into()));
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
        for clause in split_clauses(&restored) {
            self.add_active_clause(clause, None);
        }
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
                _ => {
                    self.clauses.add(&clause, glue);
                }
            }
        }
        self.scratch = clause;
    }

    /// After [`Outcome::Complete`], gives values to the eliminated variables.
    pub fn complete_model(&mut self) {
        self.eliminated.complete_model(&self.trail);
    }

    /// Valid for frozen variables, and for all after [`Sat::complete_model`].
    pub fn model_value(&self, lit: Lit) -> bool {
        self.eliminated.is_true(lit, &self.trail)
    }

    pub fn has_open_scope(&self) -> bool {
        !self.scopes.is_empty()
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
        self.vars_at_refutation = self.vars_at_refutation.map(|count| count.min(vars));
        self.resize(vars);
        for var in revived {
            self.order.reopen(var);
        }
        self.restore(clauses.iter().map(|lit| lit.var()).collect(), clauses);
        self.assumptions.clear();
        self.preferred.clear();
    }
}
