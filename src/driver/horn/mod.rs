//! Solving linear constrained Horn clauses, by finding inductive invariants (after Bjørner, PhD
//! thesis, 1998, chapter 1).
//!
//! The [`clauses`] become rules that take the state of one predicate to that of another. Simple
//! [`auxiliary`] invariants are found by forward analysis. Then [`pdr`] works backward from the
//! goal. Both answers are checked: an invariant against the assertions as written, and a derivation
//! of `false` by refuting its ground instances.

mod auxiliary;
mod clauses;
mod pdr;

use super::{Decision, Driver, Outcome};
use crate::kernel::Reply;
use crate::model::interpret;
use crate::model::{Definitions, Model};
use crate::term::{Op, Term};
use clauses::System;
use pdr::{Cube, Verdict};
use rustc_hash::FxHashMap;

/// `Unknown` if the formulas are not linear Horn clauses, or a constraint cannot be decided.
pub fn decide(driver: &mut Driver, formulas: &[Term]) -> Outcome<Decision> {
    let Some(system) = System::new(driver, formulas)? else { return Ok(Decision::Unknown) };
    let auxiliary = auxiliary::invariants(driver, &system)?;
    match pdr::search(driver, &system, auxiliary)? {
        Verdict::Invariants(invariants) => confirm_model(driver, &system, invariants, formulas),
        Verdict::Derivation(steps) => confirm_refutation(driver, &system, &steps),
        Verdict::Unknown => Ok(Decision::Unknown),
    }
}

fn confirm_model(
    driver: &mut Driver,
    system: &System,
    invariants: Vec<Vec<Term>>,
    formulas: &[Term],
) -> Outcome<Decision> {
    let mut model = Box::<Model>::default();
    for (predicate, conjuncts) in system.predicates.iter().zip(invariants) {
        let Some(func) = predicate.func else { continue };
        let conjuncts = driver.irredundant(conjuncts)?;
        let invariant = driver.terms.all(&conjuncts);
        let invariant =
            driver.rewrite(invariant).and_then(|invariant| driver.readable(invariant))?;
        let parameters: Vec<Term> = predicate
            .now
            .iter()
            .map(|&own| driver.terms.fresh_bound(driver.terms.sort(own)))
            .collect();
        let body = driver.replace(invariant, &predicate.now, &parameters)?;
        if parameters.is_empty() {
            let value = driver.value(&mut model, body)?;
            model.set(driver.terms.make(Op::Apply(func), &[]), value);
        } else {
            model.complete(func, driver.terms.define("", &parameters, body), true);
        }
    }
    for &formula in formulas {
        let meaning = interpret(
            driver.terms,
            &mut model,
            &Definitions::default(),
            formula,
            FxHashMap::default(),
            driver.budget,
        )?;
        let denial = meaning.map_or(Term::TRUE, |meaning| driver.terms.not(meaning));
        if !matches!(driver.solve(vec![denial])?, Reply::Unsat(_)) {
            log::info!("an invariant could not be confirmed");
            return Ok(Decision::Unknown);
        }
    }
    Ok(Decision::Sat(model))
}

/// Each step is a rule, and where its head must end up. The first rule has no body.
fn confirm_refutation(
    driver: &mut Driver,
    system: &System,
    steps: &[(usize, Cube)],
) -> Outcome<Decision> {
    let (mut state, mut instances) = (Vec::new(), Vec::new());
    for (rule, goal) in steps {
        let rule = &system.rules[*rule];
        let (head, now) = (
            &system.predicates[rule.head],
            rule.body.map_or(&[][..], |body| &system.predicates[body].now),
        );
        let goal = driver.terms.all(goal);
        let mut formulas = driver.equations(now, &state);
        formulas.extend([rule.constraint, head.primed(driver, goal)?]);
        let Reply::Sat(mut model) = driver.solve(formulas)? else { return Ok(Decision::Unknown) };
        let mut variables = driver.subterms(&[rule.constraint])?;
        variables.retain(|&term| driver.terms.is_constant(term));
        let (Some(values), Some(next)) =
            (driver.literals(&mut model, &variables)?, driver.literals(&mut model, &head.next)?)
        else {
            return Ok(Decision::Unknown);
        };
        let premises = [
            rule.body.map_or(Term::TRUE, |body| system.predicates[body].at(driver, &state)),
            driver.replace(rule.constraint, &variables, &values)?,
        ];
        let sides = [driver.terms.all(&premises), head.at(driver, &next)];
        instances.push(driver.terms.make(Op::Implies, &sides));
        state = next;
    }
    // The derivation may rest on what a model chose for a division by zero or a wrong selector.
    Ok(if let Reply::Unsat(_) = driver.solve(instances)? {
        Decision::Unsat
    } else {
        Decision::Unknown
    })
}
