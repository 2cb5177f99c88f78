//! Subsolvers for questions about one rule at a time.
//!
//! A solver has tables in proportion to all terms, so in a large system several rules share one, each
//! under a guard. The atoms of old questions slow a solver down, so it is replaced now and then.

use super::system::System;
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::term::{Sort, Term};
use rustc_hash::FxHashMap;

const MAX_SOLVERS: usize = 48;
/// Replacing a solver costs about as much as some dozens of checks.
const CHECKS_PER_SOLVER: usize = 400;

struct Shared {
    solver: Box<dyn Subsolver>,
    checks: usize,
    /// The rules that it has, with their guards.
    rules: Vec<(usize, Term)>,
}

pub(super) struct RuleSolvers<'a> {
    system: &'a System,
    solvers: Vec<Option<Shared>>,
    /// By rule and atom: what terms over the parameters are at the arguments there.
    instances: Vec<Vec<FxHashMap<Term, Term>>>,
}

impl<'a> RuleSolvers<'a> {
    pub fn new(system: &'a System) -> Self {
        let instances = system.rules.iter().map(|rule| {
            rule.atoms()
                .map(|atom| Driver::replacements(&system.params[atom.predicate], &atom.args))
                .collect()
        });
        let solvers = (0..system.rules.len().min(MAX_SOLVERS)).map(|_| None).collect();
        Self { system, solvers, instances: instances.collect() }
    }

    /// A term over parameters, at an atom of a rule. The head comes after the atoms of the body.
    pub fn at(
        &mut self,
        driver: &mut Driver,
        rule: usize,
        atom: usize,
        term: Term,
    ) -> Outcome<Term> {
        driver.substitute(term, &mut self.instances[rule][atom])
    }

    pub fn all_at(
        &mut self,
        driver: &mut Driver,
        rule: usize,
        atom: usize,
        terms: &[Term],
    ) -> Outcome<Vec<Term>> {
        terms.iter().map(|&term| self.at(driver, rule, atom, term)).collect()
    }

    fn shared(&mut self, driver: &Driver, rule: usize) -> &mut Shared {
        let at = rule * self.solvers.len() / self.system.rules.len();
        self.solvers[at].get_or_insert_with(|| {
            let mut settings = driver.settings;
            settings.keeps_constants = true;
            Shared { solver: (driver.spawn)(settings, Vec::new()), checks: 0, rules: Vec::new() }
        })
    }

    /// Must come before each question. Returns whether the solver knows only the constraint of the rule.
    pub fn prepare(&mut self, driver: &mut Driver, rule: usize) -> bool {
        let at = rule * self.solvers.len() / self.system.rules.len();
        self.solvers[at].take_if(|shared| shared.checks >= CHECKS_PER_SOLVER * shared.rules.len());
        let is_alone = self.solvers.len() == self.system.rules.len();
        let shared = self.shared(driver, rule);
        let is_new = shared.rules.iter().all(|&(own, _)| own != rule);
        if is_new {
            let guard = if is_alone { Term::TRUE } else { driver.terms.fresh_constant(Sort::BOOL) };
            shared.rules.push((rule, guard));
            self.assert(driver, rule, self.system.rules[rule].constraint);
        }
        is_new
    }

    pub fn assert(&mut self, driver: &mut Driver, rule: usize, formula: Term) {
        let shared = self.shared(driver, rule);
        for &(_, guard) in shared.rules.iter().filter(|&&(own, _)| own == rule) {
            let cases = [driver.terms.not(guard), formula];
            shared.solver.assert(if guard == Term::TRUE {
                formula
            } else {
                driver.terms.any(&cases)
            });
        }
    }

    pub fn check(
        &mut self,
        driver: &mut Driver,
        rule: usize,
        assumptions: &[Term],
    ) -> Outcome<Reply> {
        let shared = self.shared(driver, rule);
        shared.checks += 1;
        let guards = shared.rules.iter().filter(|&&(_, guard)| guard != Term::TRUE);
        let mut all: Vec<Term> = guards
            .map(|&(own, guard)| if own == rule { guard } else { driver.terms.not(guard) })
            .collect();
        let first = all.len();
        all.extend(assumptions);
        Ok(match driver.ask(&mut shared.solver, &all)? {
            Reply::Unsat(core) => {
                Reply::Unsat(core.iter().filter_map(|at| at.checked_sub(first)).collect())
            }
            other => other,
        })
    }
}
