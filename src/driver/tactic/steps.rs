//! The basic tactics, each by the pass or the driver that does its work.

use super::goal::{Goal, Refusal};
use super::normal_forms;
use crate::base::{Settings, Technique};
use crate::driver::eliminate::equivalent_without_quantifiers;
use crate::driver::simplify::{canonize, style::Style};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::preprocess::{Placement, Preprocessor};
use crate::sat::{Lit, dimacs};
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashMap;

/// A formula is pruned as a tree, with two queries for each part, so only its top is.
const MAX_PRUNED_DEPTH: usize = 8;

#[derive(Clone, Copy)]
pub enum Step {
    Simplify(Style),
    /// Each formula is brought to its normal form relative to the others.
    Propagate,
    /// The parts of each formula that the others decide are removed, by queries.
    Prune,
    /// One pass of the preprocessor.
    Preprocess(Technique),
    EliminateQuantifiers,
    NegationNormalForm,
    ConjunctiveNormalForm,
    BitBlast,
    SplitClause,
    Decide,
}

impl Step {
    pub(super) fn apply(self, driver: &mut Driver, goal: &Goal) -> Result<Vec<Goal>, Refusal> {
        let (mut formulas, depth) = (goal.formulas.clone(), goal.depth + 1);
        match self {
            Step::SplitClause => return split_clause(driver, goal),
            Step::Simplify(style) => {
                for formula in &mut formulas {
                    *formula = canonize::normal_form(driver, *formula, &[])?;
                }
                formulas = Goal::new(driver.terms, &formulas, depth).formulas;
                for formula in &mut formulas {
                    *formula = style.apply(driver, *formula)?;
                }
                return Ok(vec![Goal::new(driver.terms, &formulas, depth)]);
            }
            Step::Propagate => each_among_others(driver, &mut formulas, |driver, own, others| {
                canonize::normal_form(driver, own, others)
            })?,
            Step::Prune => {
                let mut solver = driver.solver(Vec::new());
                each_among_others(driver, &mut formulas, |driver, own, others| {
                    let own = driver.rewrite(own)?;
                    let pruned = prune(driver, &mut solver, own, others, MAX_PRUNED_DEPTH)?;
                    driver.rewrite(pruned)
                })?;
            }
            Step::Preprocess(technique) => formulas = preprocess(driver, formulas, technique)?,
            Step::EliminateQuantifiers => {
                for formula in &mut formulas {
                    let normal = driver.rewrite(*formula)?;
                    *formula = equivalent_without_quantifiers(driver, normal)?.unwrap_or(normal);
                }
            }
            Step::NegationNormalForm => formulas = normal_forms::negation(driver, &formulas)?,
            Step::ConjunctiveNormalForm => formulas = normal_forms::conjunctive(driver, &formulas)?,
            Step::BitBlast => formulas = bit_blast(driver, formulas)?,
            Step::Decide => {
                formulas = match driver.solve(formulas)? {
                    Reply::Sat(_) => Vec::new(),
                    Reply::Unsat(_) => vec![Term::FALSE],
                    Reply::Unknown => return Err(Refusal::Failed("the goal could not be decided")),
                }
            }
        }
        let formulas = formulas
            .into_iter()
            .map(|formula| driver.readable(formula))
            .collect::<Outcome<Vec<_>>>()?;
        Ok(vec![Goal::new(driver.terms, &formulas, depth)])
    }
}

fn split_clause(driver: &mut Driver, goal: &Goal) -> Result<Vec<Goal>, Refusal> {
    let terms = &*driver.terms;
    let at = goal.formulas.iter().position(|&formula| terms.op(formula) == Op::Or);
    let at = at.ok_or(Refusal::Failed("the goal has no clause to split"))?;
    let case = |&literal: &Term| {
        let mut formulas = goal.formulas.clone();
        formulas[at] = literal;
        Goal::new(terms, &formulas, goal.depth + 1)
    };
    Ok(terms.args(goal.formulas[at]).iter().map(case).collect())
}

/// Replaces each formula in turn by one that is equivalent where the others, as they then are, hold.
fn each_among_others(
    driver: &mut Driver,
    formulas: &mut [Term],
    mut simplify: impl FnMut(&mut Driver, Term, &[Term]) -> Outcome<Term>,
) -> Outcome {
    for at in (0..formulas.len()).rev() {
        let others = [&formulas[..at], &formulas[at + 1..]].concat();
        driver.budget.spend(others.len())?;
        formulas[at] = simplify(driver, formulas[at], &others)?;
    }
    Ok(())
}

/// Contextual simplification (Dillig, Dillig and Aiken, "Small Formulas for Large Programs", SAS 2010).
fn prune(
    driver: &mut Driver,
    solver: &mut Box<dyn Subsolver>,
    formula: Term,
    context: &[Term],
    depth: usize,
) -> Outcome<Term> {
    for (case, truth) in [(formula, Term::FALSE), (driver.terms.not(formula), Term::TRUE)] {
        if let Reply::Unsat(_) = driver.ask(solver, &[context, &[case]].concat())? {
            return Ok(truth);
        }
    }
    let (op, mut parts) = (driver.terms.op(formula), driver.terms.copy_args(formula));
    if depth == 0 || !matches!(op, Op::And | Op::Or | Op::Not) {
        return Ok(formula);
    }
    each_among_others(driver, &mut parts, |driver, own, others| {
        // A disjunct matters only where the others are false.
        let siblings =
            others.iter().map(|&other| if op == Op::Or { driver.terms.not(other) } else { other });
        let context: Vec<Term> = siblings.chain(context.iter().copied()).collect();
        prune(driver, solver, own, &context, depth - 1)
    })?;
    Ok(driver.terms.make(op, &parts))
}

fn preprocess(
    driver: &mut Driver,
    formulas: Vec<Term>,
    technique: Technique,
) -> Outcome<Vec<Term>> {
    let mut settings = Settings::default();
    for &other in Technique::ALL {
        settings.set(other, other == technique || other == Technique::Simplify);
    }
    Preprocessor::new(settings).process(
        driver.terms,
        formulas,
        Placement::Retractable,
        |_, _| Ok(true),
        driver.budget,
    )
}

/// Clauses over new constants, if the formulas have bit-vectors and no other theory.
fn bit_blast(driver: &mut Driver, formulas: Vec<Term>) -> Outcome<Vec<Term>> {
    let normal =
        formulas.iter().map(|&formula| driver.rewrite(formula)).collect::<Outcome<Vec<_>>>()?;
    if !driver.subterms(&normal)?.into_iter().any(|term| driver.terms.width(term) > 0) {
        return Ok(normal);
    }
    let mut settings = driver.settings.for_clauses_alone();
    settings.keeps_constants = true;
    let mut solver = (driver.spawn)(settings, normal.clone());
    let text = solver.dimacs(driver.terms, driver.budget)?;
    let Some((_, literals)) = text.and_then(|text| dimacs::parse(text.as_bytes()).ok()) else {
        return Ok(normal);
    };
    let (terms, mut constants) = (&mut *driver.terms, FxHashMap::default());
    let (mut clauses, mut clause) = (Vec::new(), Vec::new());
    for lit in literals {
        if lit == Lit::FALSE {
            clauses.push(terms.any(&std::mem::take(&mut clause)));
            continue;
        }
        let constant =
            *constants.entry(lit.var()).or_insert_with(|| terms.fresh_constant(Sort::BOOL));
        clause.push(if lit.is_positive() { constant } else { terms.not(constant) });
    }
    Ok(clauses)
}
