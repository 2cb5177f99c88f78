//! Quantifier elimination, by enumerating model-based projections.
//!
//! Each counterexample to `∀x. φ` lies in a projected cube, in which there always is a
//! counterexample. In the decidable fragments the cubes are finitely many, and the quantifier holds
//! exactly outside them.

use super::{Driver, Outcome};
use crate::kernel::Reply;
use crate::projection::{CounterexampleSolver, Finding, RealQuantifier};
use crate::term::{Op, Quantified, Sort, Term, Visit};
use rustc_hash::FxHashMap;

/// Outside the decidable fragments there may be infinitely many cubes, so it gives up after this
/// many.
const MAX_CUBES: usize = 1000;
/// If a selector is unguarded, each cube is deeper and costlier than the last, so the work is
/// limited too.
const MAX_WORK_WITH_SELECTORS: u64 = 10_000_000;
/// Dropping a literal only makes the result shorter. Among polynomials, the point that shows it to be
/// needed may have a high degree, so a literal is also kept after this much work.
const MAX_WORK_PER_POLYNOMIAL: u64 = 500_000;

/// The same as [`without_quantifiers`], but the result holds at every size of the uninterpreted sorts.
pub fn equivalent_without_quantifiers(driver: &mut Driver, formula: Term) -> Outcome<Option<Term>> {
    driver.terms.sorts.assume_sizes(Default::default());
    let result = without_quantifiers(driver, formula);
    let needed = driver.terms.sorts.retract_sizes();
    Ok(result?.filter(|_| needed.is_empty()))
}

/// An equivalent formula without quantifiers, if there is a procedure for them.
pub fn without_quantifiers(driver: &mut Driver, formula: Term) -> Outcome<Option<Term>> {
    let formula = driver.rewrite(formula)?;
    let terms = &*driver.terms;
    let mut quantifiers =
        terms.subterms(&[formula], |term| terms.has_quantifier(term), driver.budget)?;
    quantifiers.retain(|&term| terms.op(term) == Op::Forall && !terms.has_free_variable(term));
    let (mut old, mut new) = (Vec::new(), Vec::new());
    for &quantifier in &quantifiers {
        let outer = driver.replace(quantifier, &old, &new)?;
        let (budget, open) = (driver.budget, driver.terms.open_subterms(&[outer], driver.budget)?);
        let has_selector = open.iter().any(|&term| matches!(driver.terms.op(term), Op::Field(..)));
        let allowance = if has_selector { MAX_WORK_WITH_SELECTORS } else { u64::MAX };
        let has_quotient = open.iter().any(|&term| driver.terms.op(term) == Op::Div);
        let care = if has_quotient { care_set(driver, formula, quantifier)? } else { None };
        let Some(Some(equivalent)) = budget.within(allowance, || eliminate(driver, outer, care))?
        else {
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

/// Where the truth of `quantifier` may matter to `formula`. This leaves out the divisions by zero that
/// a guard around it prevents. `None` if `formula` has a lambda.
///
/// It matters only if it does to `formula` or to the body of a quantifier around it, for some values of
/// the variables there, and some truth values of the other quantifiers.
fn care_set(driver: &mut Driver, formula: Term, quantifier: Term) -> Outcome<Option<Term>> {
    let mut contexts = vec![formula];
    for term in driver.subterms(&[formula])? {
        if driver.terms.op(term) == Op::Forall
            && term != quantifier
            && driver.occurs(quantifier, &[term])?
        {
            contexts.push(Quantified::of(driver.terms, term).body);
        }
    }
    let (truth, mut cases) = (driver.terms.fresh_constant(Sort::BOOL), Vec::new());
    let mut done = FxHashMap::from_iter([(quantifier, truth)]);
    for context in contexts {
        let ground =
            driver.terms.transform(context, &mut done, driver.budget, |terms, term, _| {
                Ok(match terms.op(term) {
                    Op::Forall | Op::Bound(_) => {
                        Visit::Become(terms.fresh_constant(terms.sort(term)))
                    }
                    op if op.is_binder() => Visit::Become(term),
                    _ => Visit::Descend,
                })
            })?;
        let then = driver.replace(ground, &[truth], &[Term::TRUE])?;
        let otherwise = driver.replace(ground, &[truth], &[Term::FALSE])?;
        let same = driver.terms.eq(then, otherwise);
        if driver.terms.has_bound(ground) {
            return Ok(None);
        }
        cases.push(driver.terms.not(same));
    }
    Ok(Some(driver.terms.any(&cases)))
}

/// A formula that is equivalent to `quantifier`, at least where `care` holds.
fn eliminate(driver: &mut Driver, quantifier: Term, care: Option<Term>) -> Outcome<Option<Term>> {
    let (settings, spawn, budget) = (driver.settings.nested(), driver.spawn, driver.budget);
    let (equivalent, placeholders) = if let Some(mut real) =
        RealQuantifier::new(driver.terms, quantifier, settings, spawn, budget)?
    {
        let refute = |driver: &mut Driver, exclusions: &[Term]| {
            real.refute(driver.terms, exclusions, budget)
        };
        (outside_cubes(driver, care, MAX_WORK_PER_POLYNOMIAL, refute)?, real.into_placeholders())
    } else if let Some(mut own) =
        CounterexampleSolver::new(driver.terms, quantifier, settings, spawn, budget)?
    {
        let refute = |driver: &mut Driver, exclusions: &[Term]| {
            Ok(match driver.ask(&mut own.solver, exclusions)? {
                Reply::Sat(mut counterexample) => own
                    .projected_cube(driver.terms, &mut counterexample, budget)?
                    .map_or(Finding::Unknown, Finding::Fails),
                Reply::Unsat(_) => Finding::Holds(exclusions.into()),
                Reply::Unknown => Finding::Unknown,
            })
        };
        (outside_cubes(driver, None, u64::MAX, refute)?, own.placeholders)
    } else {
        return Ok(None);
    };
    equivalent.map(|formula| placeholders.restore(driver.terms, formula, budget)).transpose()
}

/// The formula that holds outside all the cubes that `refute` finds. It is told to avoid those so far,
/// and to stay within `care`.
fn outside_cubes(
    driver: &mut Driver,
    care: Option<Term>,
    work_per_literal: u64,
    mut refute: impl FnMut(&mut Driver, &[Term]) -> Outcome<Finding>,
) -> Outcome<Option<Term>> {
    let (mut cubes, mut exclusions) = (Vec::new(), Vec::from_iter(care));
    loop {
        let cube = match refute(driver, &exclusions)? {
            Finding::Fails(cube) if cubes.len() < MAX_CUBES => cube,
            Finding::Holds(_) => break,
            _ => return Ok(None),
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
    let mut clauses = widened(driver, cubes, exclusions, work_per_literal)?;
    driver.remove_redundant(&mut clauses)?;
    Ok(Some(driver.terms.all(&clauses)))
}

/// For each cube, a clause that excludes it. Literals are dropped from the cube as long as it stays
/// inside the union of all cubes.
fn widened(
    driver: &mut Driver,
    cubes: Vec<Vec<Term>>,
    exclusions: Vec<Term>,
    work_per_literal: u64,
) -> Outcome<Vec<Term>> {
    let (mut outside, mut clauses) = (driver.solver(exclusions), Vec::new());
    for mut cube in cubes {
        for at in (0..cube.len()).rev() {
            let literal = cube.remove(at);
            let reply =
                driver.budget.within(work_per_literal, || driver.ask(&mut outside, &cube))?;
            if !matches!(reply, Some(Reply::Unsat(_))) {
                cube.insert(at, literal);
            }
        }
        clauses.push(driver.exclusion(&cube));
    }
    Ok(clauses)
}
