//! The axioms and the lemmas so far, and asking a subsolver whether they refute a case.
//!
//! Invariant: no axiom has a variable of the [`Workspace`], so it holds in every case.

use super::claim::{largest_calls, with_triggers};
use super::goals::Case;
use super::simplify::add_rule;
use super::workspace::Workspace;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Reply, Spawn};
use crate::quantifier::recursion::equations::called;
use crate::quantifier::recursion::patterns::Images;
use crate::term::{Func, Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// For each level of effort: the work allowed, and the longest chain of instances.
pub const LEVELS: [(u64, u32); 3] = [(25_000, 4), (200_000, 6), (1_500_000, 8)];

#[derive(Clone)]
struct Axiom {
    formula: Term,
    functions: BTreeSet<Func>,
    /// It can have an instance only where all the functions of one of these sets occur.
    triggers: Vec<BTreeSet<Func>>,
}

#[derive(Clone)]
pub struct Axioms {
    all: Vec<Axiom>,
    /// The equations of the functions that have been needed, as formulas.
    equations: FxHashMap<Func, Vec<Term>>,
    settings: Settings,
    spawn: Spawn,
}

impl Axioms {
    pub fn new(mut settings: Settings, spawn: Spawn) -> Self {
        settings.is_model_based = false;
        settings.set(Technique::Induction, false);
        Self { all: Vec::new(), equations: FxHashMap::default(), settings, spawn }
    }

    /// `formula` is in normal form.
    pub fn add(&mut self, ws: &mut Workspace, formula: Term, budget: &Budget) -> Result<(), Stop> {
        add_rule(ws, formula, budget)?;
        let functions = called(&ws.terms, &[formula], budget)?;
        let mut triggers = Vec::new();
        for call in largest_calls(&ws.terms, formula, budget)? {
            triggers.push(called(&ws.terms, &[call], budget)?);
        }
        if triggers.is_empty() || ws.terms.has_given_trigger(formula) {
            triggers.extend(functions.iter().map(|&func| BTreeSet::from([func])));
        }
        let formula = with_triggers(&mut ws.terms, formula, budget)?;
        self.all.push(Axiom { formula, functions, triggers });
        Ok(())
    }

    pub fn refute(
        &mut self,
        ws: &mut Workspace,
        case: &Case,
        level: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let own = [&case.context[..], &case.literals].concat();
        let is_lambda = |&term: &Term| ws.terms.op(term) == Op::Lambda;
        let has_lambda = ws.terms.open_subterms(&own, budget)?.iter().any(is_lambda);
        let mut formulas = [self.relevant(ws, &own, budget)?, own].concat();
        if has_lambda {
            separate_lambdas(&mut ws.terms, &mut formulas, budget)?;
        }
        let (mut settings, (work, generation)) = (self.settings, LEVELS[level]);
        settings.max_generation = generation;
        let (before, mut solver) = (ws.terms.mark(), (self.spawn)(settings, formulas));
        let reply = budget.within(work, || solver.check(&mut ws.terms, &[], budget));
        ws.terms.truncate(before);
        Ok(matches!(reply?, Some(Reply::Unsat(_))))
    }

    /// The equations and axioms that `roots` may lead to an instance of.
    fn relevant(
        &mut self,
        ws: &mut Workspace,
        roots: &[Term],
        budget: &Budget,
    ) -> Result<Vec<Term>, Stop> {
        let (mut functions, mut found) = (called(&ws.terms, roots, budget)?, Vec::new());
        let mut others = Vec::from_iter(&self.all);
        loop {
            budget.spend(others.len())?;
            functions = ws.program.reachable(functions);
            let is_triggered = |axiom: &mut &Axiom| {
                axiom.functions.is_empty()
                    || axiom.triggers.iter().any(|own| own.is_subset(&functions))
            };
            let triggered: Vec<&Axiom> = others.extract_if(.., is_triggered).collect();
            if triggered.is_empty() {
                break;
            }
            functions.extend(triggered.iter().flat_map(|axiom| &axiom.functions));
            found.extend(triggered.iter().map(|axiom| axiom.formula));
        }
        for func in functions {
            let Some(function) = ws.program.functions.get(&func) else { continue };
            if let std::collections::hash_map::Entry::Vacant(entry) = self.equations.entry(func) {
                let own = function.equations.iter().map(|own| own.formula(&mut ws.terms, budget));
                entry.insert(own.collect::<Result<_, _>>()?);
            }
            found.extend(&self.equations[&func]);
        }
        Ok(found)
    }
}

/// Gives each closed lambda variables of its own. The instances of a claim share them, and the subsolver
/// may substitute one such lambda into another.
fn separate_lambdas(terms: &mut Terms, formulas: &mut [Term], budget: &Budget) -> Result<(), Stop> {
    let mut done = Images::default();
    for formula in formulas {
        *formula = terms.transform(*formula, &mut done, budget, |terms, term, _| {
            if terms.op(term) == Op::Lambda && !terms.has_free_variable(term) {
                return terms.substitute(term, Images::default(), budget).map(Visit::Become);
            }
            Ok(if terms.has_bound(term) { Visit::Descend } else { Visit::Become(term) })
        })?;
    }
    Ok(())
}
