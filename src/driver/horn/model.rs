//! Translating invariants back, and checking them against the formulas as they were written.
//!
//! An inlined predicate means just what its clauses derive, so those hold by construction. Every other
//! formula is put to a solver, with the model in it.

use super::clauses::{Clause, GOAL, Problem, skolemized};
use super::inline::{Fate, Reduction};
use super::system::{Invariants, System};
use super::unfold::Unfolding;
use super::unroll::{Unrolling, avoidance};
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::model::{Model, Value, interpret};
use crate::projection::eliminate_defined;
use crate::term::{Op, Term};

/// Dropping the conjuncts that others imply only helps the reader, so it gets this much work.
const WORK_FOR_BREVITY: u64 = 100_000;

pub(super) struct Certifier<'a> {
    pub formulas: &'a [Term],
    pub problem: &'a Problem,
    pub reduction: &'a Reduction,
}

impl Certifier<'_> {
    /// `None` if it fails its check.
    pub fn model(
        &self,
        driver: &mut Driver,
        system: &System,
        invariants: Invariants,
    ) -> Outcome<Option<Box<Model>>> {
        let mut invariants = system.all_original(driver, invariants)?;
        let budget = driver.budget;
        let shorten = || invariants.iter_mut().try_for_each(|own| driver.remove_redundant(own));
        budget.within(WORK_FOR_BREVITY, shorten)?;
        let meanings = self.meanings(driver, &invariants)?;
        if !self.satisfies(driver, &meanings, |_| true)? {
            log::info!("an invariant could not be confirmed");
            return Ok(None);
        }
        self.with_meanings(driver, &meanings)
    }

    /// For invariants that make the system safe by induction over some `steps`. No solver could be expected
    /// to find the instances of the quantifiers in this model. So the base case and the step are checked
    /// again instead, on the clauses as they were read.
    pub fn inductive_model(
        &self,
        driver: &mut Driver,
        system: &System,
        invariants: Invariants,
        steps: usize,
    ) -> Outcome<Option<Box<Model>>> {
        if steps == 0 {
            return self.model(driver, system, invariants);
        }
        let mut invariants = system.all_original(driver, invariants)?;
        let meanings = self.meanings(driver, &invariants)?;
        let mut clauses = Vec::new();
        for clause in &self.reduction.clauses {
            clauses.push(Unfolding::new(driver, self.problem, clause)?.resolvent);
        }
        let plain = System::new(driver, self.problem.formals.clone(), &clauses)?;
        let assumed = (0..meanings.len()).map(|at| {
            let is_kept = self.reduction.fates[at] == Fate::Kept;
            let meaning = if is_kept { meanings[at] } else { Term::TRUE };
            Ok(vec![driver.replace(meaning, &self.problem.formals[at], &plain.params[at])?])
        });
        let assumed = assumed.collect::<Outcome<_>>()?;
        let (mut base, mut step) = (
            Unrolling::from_facts(driver, &plain)?,
            Unrolling::from_anywhere(driver, &plain, assumed)?,
        );
        let is_query = |predicate| {
            predicate == GOAL || self.reduction.fates[predicate] == Fate::Constant(false)
        };
        let mut holds = self.satisfies(driver, &meanings, |head| !is_query(head))?;
        for _ in 0..steps {
            holds = holds && matches!(base.check(driver)?, Reply::Unsat(_));
            base.extend(driver)?;
            step.extend(driver)?;
        }
        for mut paths in [base, step] {
            holds = holds && matches!(paths.check(driver)?, Reply::Unsat(_));
        }
        if !holds {
            log::info!("an induction could not be confirmed");
            return Ok(None);
        }
        for (predicate, formula) in avoidance(driver, system, steps)?.into_iter().enumerate() {
            invariants[predicate].push(system.original(driver, predicate, formula)?);
        }
        let meanings = self.meanings(driver, &invariants)?;
        self.with_meanings(driver, &meanings)
    }

    /// By predicate: a formula whose only constants are its formals.
    fn meanings(&self, driver: &mut Driver, invariants: &Invariants) -> Outcome<Vec<Term>> {
        let (Problem { formals, clauses, .. }, fates) = (self.problem, &self.reduction.fates);
        let mut meanings = Vec::new();
        for (predicate, fate) in fates.iter().enumerate() {
            let invariant = match *fate {
                Fate::Constant(truth) => Term::boolean(truth),
                Fate::Kept | Fate::Inlined => driver.terms.all(&invariants[predicate]),
            };
            let invariant = driver.rewrite(invariant)?;
            meanings.push(closure(driver, Op::Forall, invariant, &formals[predicate])?);
        }
        // The definitions, with constants for what they quantify.
        let (mut open, mut definitions) = (meanings.clone(), vec![Vec::new(); fates.len()]);
        clauses.iter().for_each(|clause| definitions[clause.head.predicate].push(clause));
        for &predicate in self.reduction.order.iter().filter(|&&at| fates[at] == Fate::Inlined) {
            let cases =
                definitions[predicate].iter().map(|clause| self.derived_by(driver, clause, &open));
            let cases: Vec<Term> = cases.collect::<Outcome<_>>()?;
            open[predicate] = driver.terms.any(&cases);
            meanings[predicate] =
                closure(driver, Op::Exists, open[predicate], &formals[predicate])?;
        }
        Ok(meanings)
    }

    /// That `clause` derives the formals of its head, for some values of the other constants.
    fn derived_by(&self, driver: &mut Driver, clause: &Clause, meanings: &[Term]) -> Outcome<Term> {
        let formals = &self.problem.formals;
        let mut conditions = driver.equations(&formals[clause.head.predicate], &clause.head.args);
        conditions.push(clause.constraint);
        for atom in &clause.body {
            let (meaning, own) = (meanings[atom.predicate], &formals[atom.predicate]);
            let locals = locals(driver, meaning, own)?;
            let new = [&atom.args[..], &driver.fresh_copies(&locals)].concat();
            conditions.push(driver.replace(meaning, &[&own[..], &locals].concat(), &new)?);
        }
        let (Driver { terms, rewriter, budget, .. }, own) =
            (driver, &formals[clause.head.predicate]);
        let formula = terms.all(&conditions);
        eliminate_defined(terms, rewriter, formula, &mut [], |term| !own.contains(&term), budget)
    }

    /// Whether the formulas hold that have a clause whose head `is_checked`.
    fn satisfies(
        &self,
        driver: &mut Driver,
        meanings: &[Term],
        is_checked: impl Fn(usize) -> bool,
    ) -> Outcome<bool> {
        let mut is_due = vec![true; self.formulas.len()];
        for (clause, &source) in self.problem.clauses.iter().zip(&self.problem.sources) {
            let head = clause.head.predicate;
            is_due[source] &= self.reduction.fates[head] != Fate::Inlined && is_checked(head);
        }
        let mut solver = driver.solver(Vec::new());
        for (&formula, _) in self.formulas.iter().zip(is_due).filter(|&(_, is_due)| is_due) {
            let body = skolemized(driver, formula)?;
            let instance = self.problem.interpreted(driver, body, meanings)?;
            solver.push();
            solver.assert(driver.terms.not(instance));
            if !matches!(driver.ask(&mut solver, &[])?, Reply::Unsat(_)) {
                return Ok(false);
            }
            solver.pop();
        }
        Ok(true)
    }

    /// `None` if the truth of a predicate without arguments cannot be decided.
    fn with_meanings(&self, driver: &mut Driver, meanings: &[Term]) -> Outcome<Option<Box<Model>>> {
        let mut model = Box::<Model>::default();
        for ((&func, formals), &meaning) in
            self.problem.funcs.iter().zip(&self.problem.formals).zip(meanings)
        {
            let Some(func) = func else { continue };
            if formals.is_empty() {
                let Some(truth) = truth_in(driver, &mut model, meaning)? else { return Ok(None) };
                model.set(driver.terms.make(Op::Apply(func), &[]), Value::Bool(truth));
            } else {
                let parameters = driver.fresh_variables(formals);
                let body = driver.replace(meaning, formals, &parameters)?;
                model.complete(func, driver.terms.define("", &parameters, body), true);
            }
        }
        Ok(Some(model))
    }
}

/// For a closed formula. It may depend on what the model chooses for a division by zero.
fn truth_in(driver: &mut Driver, model: &mut Model, formula: Term) -> Outcome<Option<bool>> {
    if let Value::Bool(truth) = driver.value(model, formula)? {
        return Ok(Some(truth));
    }
    let (definitions, done) = Default::default();
    let Some(closed) = interpret(driver.terms, model, &definitions, formula, done, driver.budget)?
    else {
        return Ok(None);
    };
    Ok(match driver.solve(vec![closed])? {
        Reply::Unknown => None,
        reply => Some(matches!(reply, Reply::Sat(_))),
    })
}

fn locals(driver: &Driver, formula: Term, formals: &[Term]) -> Outcome<Vec<Term>> {
    let mut constants = driver.constants(&[formula])?;
    constants.retain(|constant| !formals.contains(constant));
    Ok(constants)
}

/// `formula` under a quantifier for its constants other than the `formals`.
fn closure(driver: &mut Driver, quantifier: Op, formula: Term, formals: &[Term]) -> Outcome<Term> {
    let locals = locals(driver, formula, formals)?;
    driver.quantified(quantifier, &locals, formula)
}
