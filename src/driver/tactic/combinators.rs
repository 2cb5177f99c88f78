//! Tactics that are made of others, and the probes by which they choose. Their nesting is limited where
//! they are read, so they are run by recursion.

use super::goal::{Goal, Refusal};
use super::steps::Step;
use crate::driver::{Driver, Outcome};
use crate::term::{Op, Sort, Term};
use std::sync::Arc;

pub enum Tactic {
    Skip,
    Fail,
    Step(Step),
    /// Each is applied to all goals that the one before has left.
    Then(Vec<Arc<Tactic>>),
    /// The first that does not fail.
    OrElse(Vec<Arc<Tactic>>),
    /// Again on each goal that it has changed, at most this many more times.
    Repeat(Arc<Tactic>, u64),
    If(Probe, [Arc<Tactic>; 2]),
}

/// A measure of a goal. As a condition, it holds unless it is zero.
pub enum Probe {
    Constant(f64),
    /// The number of formulas.
    Size,
    Depth,
    Subterms,
    /// The constants whose sort passes this test.
    Constants(fn(Sort) -> bool),
    IsPropositional,
    HasQuantifiers,
    Combined(fn(f64, f64) -> f64, Box<[Probe; 2]>),
}

impl Tactic {
    /// The goals that are not refuted, or else one that is.
    pub fn apply(&self, driver: &mut Driver, goal: Goal) -> Result<Vec<Goal>, Refusal> {
        driver.budget.spend(1 + goal.formulas.len())?;
        let mut goals = match self {
            Tactic::Skip => vec![goal],
            Tactic::Fail => return Err(Refusal::Failed("fail tactic")),
            Tactic::Step(step) => step.apply(driver, &goal)?,
            Tactic::Then(tactics) => {
                let mut goals = vec![goal];
                for tactic in tactics {
                    let results = goals.into_iter().map(|goal| {
                        match goal.formulas.is_empty() || goal.is_refuted() {
                            true => Ok(vec![goal]),
                            false => tactic.apply(driver, goal),
                        }
                    });
                    goals = results.collect::<Result<Vec<_>, _>>()?.concat();
                }
                goals
            }
            Tactic::OrElse(tactics) => {
                let mut results = tactics.iter().map(|tactic| tactic.apply(driver, goal.clone()));
                let first = results.find(|result| !matches!(result, Err(Refusal::Failed(_))));
                first.unwrap_or(Err(Refusal::Failed("no alternative applies")))?
            }
            Tactic::Repeat(tactic, limit) => {
                let (mut open, mut done) = (vec![(goal, *limit)], Vec::new());
                while let Some((goal, left)) = open.pop() {
                    let results = tactic.apply(driver, goal.clone())?;
                    if left == 0 || matches!(&results[..], [only] if only.formulas == goal.formulas)
                    {
                        done.extend(results);
                    } else {
                        open.extend(results.into_iter().rev().map(|goal| (goal, left - 1)));
                    }
                }
                done
            }
            Tactic::If(probe, [then, otherwise]) => {
                if probe.measure(driver, &goal)? != 0.0 { then } else { otherwise }
                    .apply(driver, goal)?
            }
        };
        if goals.iter().all(Goal::is_refuted) {
            goals.truncate(1);
        } else {
            goals.retain(|goal| !goal.is_refuted());
        }
        Ok(goals)
    }
}

impl Probe {
    fn measure(&self, driver: &Driver, goal: &Goal) -> Outcome<f64> {
        let terms = &*driver.terms;
        let count = |is_counted: &dyn Fn(Term) -> bool| {
            driver
                .subterms(&goal.formulas)
                .map(|all| all.into_iter().filter(|&term| is_counted(term)).count() as f64)
        };
        Ok(match self {
            Probe::Constant(value) => *value,
            Probe::Size => goal.formulas.len() as f64,
            Probe::Depth => goal.depth as f64,
            Probe::Subterms => count(&|_| true)?,
            Probe::Constants(fits) => {
                count(&|term| terms.is_constant(term) && fits(terms.sort(term)))?
            }
            Probe::IsPropositional => {
                let is_foreign =
                    |term| terms.sort(term) != Sort::BOOL || matches!(terms.op(term), Op::Bound(_));
                f64::from(count(&is_foreign)? == 0.0)
            }
            Probe::HasQuantifiers => {
                f64::from(goal.formulas.iter().any(|&formula| terms.has_quantifier(formula)))
            }
            Probe::Combined(combine, parts) => {
                combine(parts[0].measure(driver, goal)?, parts[1].measure(driver, goal)?)
            }
        })
    }
}
