//! Optimisers, which are solvers with objectives.

use super::containers::Vector;
use super::solvers::{Handle, Statistics, statistics};
use crate::ast::{Ast, Meaning, Sort, Symbol};
use crate::boundary::Items;
use crate::context::Parameters;
use crate::error::{Error, Result};
use crate::lift::of_value;
use crate::literals::parse_number;
use crate::model::{Shared, share};
use crate::operators::apply;
use crate::solution::Solution;
use crate::solver::Solver;
use std::cell::RefCell;
use tollens::{Bound, Objective, Term};

counted! {
    RefCell<Solver>: Z3_optimize_inc_ref Z3_optimize_dec_ref,
}

/// Returns its position. The soft assertions of one group have one.
fn add_goal(solver: &mut Solver, objective: Objective) -> u32 {
    let known = solver.goals.iter().position(|&goal| goal == objective);
    solver.goals.extend(known.is_none().then_some(objective));
    known.unwrap_or(solver.goals.len() - 1) as u32
}

fn optimize(
    handle: Handle,
    term: Ast,
    direction: fn(&mut tollens::Solver, Term) -> std::result::Result<Objective, tollens::Error>,
) -> Result<u32> {
    let solver = &mut *handle.borrow_mut();
    solver.prepare_change();
    let theirs = solver.bridge.term(&term)?;
    let objective = direction(&mut solver.bridge.solver, theirs)?;
    Ok(add_goal(solver, objective))
}

/// The factors of infinity, of one and of epsilon.
fn bound(handle: &Handle, at: u32, is_upper: bool) -> Result<[Ast; 3]> {
    let found = handle.borrow().optima.get(at as usize).cloned().flatten();
    let optimum = found.ok_or(tollens::Error::NoOptimum)?;
    let integer = |value: i32| Ast::integer(value, Sort::Int.into());
    let number = |value: num_rational::BigRational| {
        let sort = if value.is_integer() { Sort::Int } else { Sort::Real };
        Ast::number(value, sort.into())
    };
    let (infinite, finite, small) = match if is_upper { optimum.upper } else { optimum.lower } {
        Bound::MinusInfinity => (-1, integer(0)?, 0),
        Bound::Below(value) => (0, number(value)?, -1),
        Bound::Exact(value) => (0, number(value)?, 0),
        Bound::Irrational(value) => (0, of_value(value)?, 0),
        Bound::Above(value) => (0, number(value)?, 1),
        Bound::PlusInfinity => (1, integer(0)?, 0),
        _ => return Err(Error::unsupported("this bound")),
    };
    Ok([integer(infinite)?, finite, integer(small)?])
}

fn bound_term([infinite, finite, small]: [Ast; 3]) -> Result<Ast> {
    let mut summands = Vec::new();
    for (factor, name, sort) in [
        (infinite, "oo", Sort::Int),
        (finite.clone(), "", Sort::Int),
        (small, "epsilon", Sort::Real),
    ] {
        let unit = Ast::constant(name.into(), Meaning::Declared, sort.into())?;
        match factor.as_number().map(|own| own.to_string()).as_deref() {
            Ok("0") => {}
            _ if name.is_empty() => summands.push(factor),
            Ok("1") => summands.push(unit),
            _ => summands.push(apply("*", &[factor, unit])?),
        }
    }
    if summands.len() > 1 { apply("+", &summands) } else { Ok(summands.pop().unwrap_or(finite)) }
}

api! {
    fn Z3_mk_optimize(c) -> Handle { share(Solver::new(c)?) }
    fn Z3_optimize_set_params(_, solver: Handle, parameters: Shared<Parameters>) { solver.borrow_mut().configure(&parameters.borrow()) }
    fn Z3_optimize_push(_, solver: Handle) { solver.borrow_mut().push() }
    fn Z3_optimize_pop(_, solver: Handle) { solver.borrow_mut().pop(1)? }
    fn Z3_optimize_assert(_, solver: Handle, formula: Ast) { solver.borrow_mut().assert(formula)? }
    fn Z3_optimize_assert_and_track(_, solver: Handle, formula: Ast, tracker: Ast) { solver.borrow_mut().track(formula, tracker)? }
    fn Z3_optimize_get_assertions(_, solver: Handle) -> Vector { share(solver.borrow().assertions.clone()) }
    fn Z3_optimize_minimize(_, solver: Handle, term: Ast) -> u32 { optimize(solver, term, tollens::Solver::minimize)? }
    fn Z3_optimize_maximize(_, solver: Handle, term: Ast) -> u32 { optimize(solver, term, tollens::Solver::maximize)? }
    fn Z3_optimize_assert_soft(_, handle: Handle, formula: Ast, weight: String, group: Symbol) -> u32 {
        let (solver, weight) = (&mut *handle.borrow_mut(), Ast::number(parse_number(&weight)?, Sort::Real.into())?);
        solver.prepare_change();
        let (formula, weight) = (solver.formula(&formula)?, solver.bridge.term(&weight)?);
        let objective = solver.bridge.solver.assert_soft(formula, weight, &group.to_string())?;
        add_goal(solver, objective)
    }
    fn Z3_optimize_check(c, solver: Handle, count: u32, assumptions: Items<Ast>) -> i32 { solver.borrow_mut().check(c, assumptions.take(count)?)? }
    fn Z3_optimize_get_model(_, solver: Handle) -> Shared<Solution> { share(Solution::of(&solver)?) }
    fn Z3_optimize_get_unsat_core(_, solver: Handle) -> Vector { share(solver.borrow().core.clone()) }
    fn Z3_optimize_get_reason_unknown(_, solver: Handle) -> String { solver.borrow().reason.into() }
    fn Z3_optimize_get_statistics(_, solver: Handle) -> Shared<Statistics> { statistics(&solver.borrow()) }
    fn Z3_optimize_get_lower(_, solver: Handle, at: u32) -> Ast { bound_term(bound(&solver, at, false)?)? }
    fn Z3_optimize_get_upper(_, solver: Handle, at: u32) -> Ast { bound_term(bound(&solver, at, true)?)? }
    fn Z3_optimize_get_lower_as_vector(_, solver: Handle, at: u32) -> Vector { share(bound(&solver, at, false)?.into()) }
    fn Z3_optimize_get_upper_as_vector(_, solver: Handle, at: u32) -> Vector { share(bound(&solver, at, true)?.into()) }
}
