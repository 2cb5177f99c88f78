//! Bit-vectors whose widths depend on integer constants, the *parameters* (Bjørner, PhD thesis,
//! 1998, section 7.4).
//!
//! An [`abstraction`] of the formulas proposes values for the parameters, small ones first. The
//! [`instance`] at those is an ordinary problem. If it has no model, the values are ruled out and
//! the abstraction is asked again, until it has none left. For equations in one parameter it is
//! exact from some width on, so that ends.

mod abstraction;
mod instance;
mod segments;

pub use instance::Instance;

use super::{Decision, Driver, Outcome};
use crate::base::Counter;
use crate::kernel::{Reply, Subsolver};
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The enumeration of widths need not end. After this many instances that the abstraction failed to
/// rule out, it goes on only if the parameters are bounded.
const MAX_MISSES: usize = 64;
/// The same after this much work.
const MAX_WORK: u64 = 30_000_000;
/// The bound that the parameters must then have, so that trying all their values is feasible.
const MAX_EXHAUSTED: i64 = 1024;

/// After `Sat`, `instance` leads from terms to those that the model has values for.
pub fn decide(
    driver: &mut Driver,
    formulas: &[Term],
    instance: &mut Instance,
) -> Outcome<Decision> {
    let formulas = expanded(driver, formulas)?;
    let (parameters, mut conditions) = well_sorted(driver, &formulas)?;
    let (abstraction, is_large) = abstraction::of(driver, &formulas)?;
    let mut proposer = driver.solver([&conditions[..], &abstraction].concat());
    let (mut bound, mut misses, mut is_incomplete, mut has_abstraction) =
        (Rational::ONE, 0, false, true);
    let start = driver.budget.work();
    loop {
        let mut proposal = match propose(driver, &mut proposer, &parameters, &mut bound)? {
            Reply::Sat(proposal) => proposal,
            Reply::Unsat(_) if !is_incomplete => return Ok(Decision::Unsat),
            Reply::Unknown if std::mem::take(&mut has_abstraction) => {
                proposer = driver.solver(conditions.clone());
                continue;
            }
            _ => return Ok(Decision::Unknown),
        };
        let Some(values) = driver.literals(&mut proposal, &parameters)? else {
            return Ok(Decision::Unknown);
        };
        let equations = driver.equations(&parameters, &values);
        *instance = Instance::default();
        match solve_instance(driver, &formulas, &equations, &mut proposal, instance)? {
            Reply::Sat(model) => return Ok(Decision::Sat(model)),
            reply => is_incomplete |= matches!(reply, Reply::Unknown),
        }
        let tried = driver.terms.all(&equations);
        conditions.push(driver.terms.not(tried));
        proposer.assert(driver.terms.not(tried));
        misses += usize::from(!has_abstraction || driver.holds(&mut proposal, is_large)?);
        if misses >= MAX_MISSES || (misses > 0 && driver.budget.work() - start > MAX_WORK) {
            let are_few = within(driver, &parameters, &MAX_EXHAUSTED.into());
            let are_many = driver.terms.not(are_few);
            if is_incomplete || !matches!(driver.ask(&mut proposer, &[are_many])?, Reply::Unsat(_))
            {
                return Ok(Decision::Unknown);
            }
        }
    }
}

/// Without the macros that lead to symbolic widths.
fn expanded(driver: &mut Driver, formulas: &[Term]) -> Outcome<Vec<Term>> {
    let (mut done, budget) = (FxHashMap::default(), driver.budget);
    let expand = |&formula| {
        driver.terms.transform(formula, &mut done, budget, |terms, term, args| {
            Ok(match terms.op(term) {
                _ if !terms.has_symbolic_width(term) => Visit::Become(term),
                Op::Call(_) if args.is_none() => {
                    terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs)
                }
                _ => Visit::Descend,
            })
        })
    };
    formulas.iter().map(expand).collect()
}

/// The parameters, and what they must obey for the formulas to be well sorted.
fn well_sorted(driver: &mut Driver, formulas: &[Term]) -> Outcome<(Vec<Term>, Vec<Term>)> {
    let (terms, mut naturals) = (&mut *driver.terms, Vec::new());
    for term in terms.subterms(formulas, |term| terms.has_symbolic_width(term), driver.budget)? {
        let widths =
            terms.sorts.parts(terms.sort(term)).filter_map(|part| terms.linear_width(part));
        naturals.extend(widths.map(|width| width.shifted(-1)));
        if let Some((word, low, high)) = terms.slice_bounds(term) {
            naturals.extend(
                terms.linear_width(terms.sort(word)).map(|width| width.minus(&high).shifted(-1)),
            );
            naturals.push(low);
        }
    }
    let parameters: BTreeSet<Term> =
        naturals.iter().flat_map(|sum| &sum.leaves).map(|&(leaf, _)| leaf).collect();
    let conditions: BTreeSet<Term> =
        naturals.iter().map(|sum| terms.at_most(&Linear::default(), sum)).collect();
    Ok((parameters.into_iter().collect(), conditions.into_iter().collect()))
}

fn within(driver: &mut Driver, parameters: &[Term], bound: &Rational) -> Term {
    let [low, high] = [-bound, bound.clone()].map(|end| driver.terms.number(end, Sort::INT));
    let pairs = parameters.iter().flat_map(|&parameter| [[low, parameter], [parameter, high]]);
    let bounds: Vec<Term> = pairs.map(|sides| driver.terms.make(Op::Le, &sides)).collect();
    driver.terms.all(&bounds)
}

/// A model in which the parameters are within `bound`, which grows until there is one.
fn propose(
    driver: &mut Driver,
    proposer: &mut Box<dyn Subsolver>,
    parameters: &[Term],
    bound: &mut Rational,
) -> Outcome<Reply> {
    let mut has_model = false;
    loop {
        let are_small = within(driver, parameters, bound);
        match driver.ask(proposer, &[are_small])? {
            Reply::Unsat(_) if has_model => *bound = &*bound * &Rational::from(2),
            Reply::Unsat(_) => match driver.ask(proposer, &[])? {
                Reply::Sat(_) => has_model = true,
                reply => return Ok(reply),
            },
            reply => return Ok(reply),
        }
    }
}

/// The `equations` give the parameters the values that they have in `proposal`.
fn solve_instance(
    driver: &mut Driver,
    formulas: &[Term],
    equations: &[Term],
    proposal: &mut Model,
    instance: &mut Instance,
) -> Outcome<Reply> {
    driver.budget.count(Counter::WidthInstances);
    let mut fixed = equations.to_vec();
    for &formula in formulas {
        let Some(formula) =
            instance.of(driver.terms, proposal, &Definitions::default(), formula, driver.budget)?
        else {
            return Ok(Reply::Unknown);
        };
        fixed.push(formula);
    }
    let mut reply = driver.solve(fixed.clone())?;
    if let Reply::Sat(model) = &mut reply {
        for formula in fixed {
            let value = driver.value(model, formula)?;
            // The search has checked the quantifiers.
            if value != Value::Bool(true)
                && !(value == Value::Unknown && driver.terms.has_quantifier(formula))
            {
                return Ok(Reply::Unknown);
            }
        }
    }
    Ok(reply)
}
