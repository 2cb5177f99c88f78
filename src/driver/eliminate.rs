//! Quantifier elimination, by enumerating model-based projections.
//!
//! Each counterexample to `∀x. φ` lies in a projected cube, in which there always is a
//! counterexample. In the decidable fragments the cubes are finitely many, and the quantifier holds
//! exactly outside them.

use super::{Driver, Outcome};
use crate::kernel::Reply;
use crate::projection::CounterexampleSolver;
use crate::term::{Op, Term};

/// Outside the decidable fragments there may be infinitely many cubes, so it gives up after this
/// many.
const MAX_CUBES: usize = 1000;
/// If a selector is unguarded, each cube is deeper and costlier than the last, so the work is
/// limited too.
const MAX_WORK_WITH_SELECTORS: u64 = 10_000_000;

/// An equivalent formula without quantifiers, if there is a procedure for them.
pub fn without_quantifiers(driver: &mut Driver, formula: Term) -> Outcome<Option<Term>> {
    let formula = driver.rewrite(formula)?;
    let terms = &*driver.terms;
    let mut quantifiers =
        terms.subterms(&[formula], |term| terms.has_quantifier(term), driver.budget)?;
    quantifiers.retain(|&term| terms.op(term) == Op::Forall && !terms.has_free_variable(term));
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for quantifier in quantifiers {
        let outer = driver.replace(quantifier, &old, &new)?;
        let (budget, open) = (driver.budget, driver.terms.open_subterms(&[outer], driver.budget)?);
        let has_selector = open.iter().any(|&term| matches!(driver.terms.op(term), Op::Field(..)));
        let allowance = if has_selector { MAX_WORK_WITH_SELECTORS } else { u64::MAX };
        let Some(Some(equivalent)) = budget.within(allowance, || eliminate(driver, outer))? else {
            return Ok(None);
        };
        old.push(quantifier);
        new.push(equivalent);
    }
    let formula = driver.replace(formula, &old, &new)?;
    if driver.terms.has_quantifier(formula) {
        return Ok(None);
    }
    let formula = driver.rewrite(formula)?;
    driver.readable(formula).map(Some)
}

fn eliminate(driver: &mut Driver, quantifier: Term) -> Outcome<Option<Term>> {
    let Some(mut counterexamples) = CounterexampleSolver::new(
        driver.terms,
        quantifier,
        driver.settings.nested(),
        driver.spawn,
        driver.budget,
    )?
    else {
        return Ok(None);
    };
    let (mut cubes, mut exclusions) = (Vec::new(), Vec::new());
    loop {
        let mut counterexample = match driver.ask(&mut counterexamples.solver, &exclusions)? {
            Reply::Sat(counterexample) if cubes.len() < MAX_CUBES => counterexample,
            Reply::Unsat(_) => break,
            _ => return Ok(None),
        };
        let Some(cube) =
            counterexamples.projected_cube(driver.terms, &mut counterexample, driver.budget)?
        else {
            return Ok(None);
        };
        let cube: Vec<Term> =
            cube.into_iter().map(|literal| driver.rewrite(literal)).collect::<Outcome<_>>()?;
        let inside = driver.terms.all(&cube);
        if exclusions.contains(&driver.terms.not(inside)) {
            return Ok(None);
        }
        exclusions.push(driver.terms.not(inside));
        cubes.push(cube);
    }
    let clauses = widened(driver, cubes, exclusions)?;
    let clauses = driver.irredundant(clauses)?;
    let equivalent = driver.terms.all(&clauses);
    counterexamples.restore(driver.terms, equivalent, driver.budget).map(Some)
}

/// For each cube, a clause that excludes it. Literals are dropped from the cube as long as it stays
/// inside the union of all cubes.
fn widened(
    driver: &mut Driver,
    cubes: Vec<Vec<Term>>,
    exclusions: Vec<Term>,
) -> Outcome<Vec<Term>> {
    let (mut outside, mut clauses) = (driver.solver(exclusions), Vec::new());
    for mut cube in cubes {
        for at in (0..cube.len()).rev() {
            let literal = cube.remove(at);
            if !matches!(driver.ask(&mut outside, &cube)?, Reply::Unsat(_)) {
                cube.insert(at, literal);
            }
        }
        let negations: Vec<Term> =
            cube.into_iter().map(|literal| driver.terms.not(literal)).collect();
        clauses.push(driver.terms.any(&negations));
    }
    Ok(clauses)
}
