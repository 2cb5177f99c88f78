//! Solvers and their statistics, and tactics as a way to ask for a solver.

use super::containers::Vector;
use crate::ast::{Ast, Symbol};
use crate::boundary::Items;
use crate::context::{Context, Parameters};
use crate::error::{Error, Result, item};
use crate::model::{Shared, share};
use crate::solution::Solution;
use crate::solver::Solver;
use std::cell::RefCell;

pub type Handle = Shared<Solver>;
/// By name. Only the time is no integer.
pub type Statistics = Vec<(String, f64)>;
/// Every tactic gives the usual solver, so only its parameters are kept.
type Tactic = Shared<Parameters>;

const TIME: &str = "time";

counted! {
    RefCell<Solver>: Z3_solver_inc_ref Z3_solver_dec_ref,
    RefCell<Statistics>: Z3_stats_inc_ref Z3_stats_dec_ref,
    RefCell<Parameters>: Z3_tactic_inc_ref Z3_tactic_dec_ref,
}

pub fn statistics(solver: &Solver) -> Shared<Statistics> {
    let counters = solver.bridge.solver.statistics().into_iter().filter(|&(_, count)| count > 0);
    let counters = counters.map(|(name, count)| (name.replace('-', " "), count as f64));
    share(counters.chain([(TIME.into(), solver.seconds)]).collect())
}

fn configured(context: &Context, parameters: &Parameters) -> Result<Solver> {
    let mut solver = Solver::new(context)?;
    solver.configure(parameters);
    Ok(solver)
}

fn joined(tactics: &[Tactic]) -> Tactic {
    share(tactics.iter().flat_map(|own| own.borrow().clone()).collect())
}

api! {
    fn Z3_mk_solver(c) -> Handle { share(Solver::new(c)?) }
    fn Z3_mk_simple_solver(c) -> Handle { share(Solver::new(c)?) }
    fn Z3_mk_solver_from_tactic(c, tactic: Tactic) -> Handle { share(configured(c, &tactic.borrow())?) }
    fn Z3_mk_solver_for_logic(c, logic: Symbol) -> Handle { share(configured(c, &[("logic".into(), logic.to_string())].into())?) }
    fn Z3_solver_translate(c, solver: Handle, target: &Context) -> Handle {
        let solver = solver.borrow();
        target.adopt(c, &solver.assertions)?;
        let mut copy = configured(target, &solver.parameters)?;
        solver.assertions.iter().try_for_each(|formula| copy.assert(formula.clone()))?;
        (copy.trackers, copy.has_refused) = (solver.trackers.clone(), solver.has_refused);
        target.share(copy)
    }
    fn Z3_solver_reset(c, solver: Handle) {
        let fresh = configured(c, &solver.borrow().parameters)?;
        solver.replace(fresh);
    }
    fn Z3_solver_set_params(_, solver: Handle, parameters: Shared<Parameters>) { solver.borrow_mut().configure(&parameters.borrow()) }
    fn Z3_solver_push(_, solver: Handle) { solver.borrow_mut().push() }
    fn Z3_solver_pop(_, solver: Handle, count: u32) { solver.borrow_mut().pop(count)? }
    fn Z3_solver_get_num_scopes(_, solver: Handle) -> u32 { solver.borrow().scopes.len() as u32 }
    fn Z3_solver_assert(_, solver: Handle, formula: Ast) { solver.borrow_mut().assert(formula)? }
    fn Z3_solver_assert_and_track(_, solver: Handle, formula: Ast, tracker: Ast) { solver.borrow_mut().track(formula, tracker)? }
    fn Z3_solver_get_assertions(_, solver: Handle) -> Vector { share(solver.borrow().assertions.clone()) }
    fn Z3_solver_check(c, solver: Handle) -> i32 { solver.borrow_mut().check(c, Vec::new())? }
    fn Z3_solver_check_assumptions(c, solver: Handle, count: u32, assumptions: Items<Ast>) -> i32 {
        solver.borrow_mut().check(c, assumptions.take(count)?)?
    }
    fn Z3_solver_get_model(_, solver: Handle) -> Shared<Solution> { share(Solution::of(&solver)?) }
    fn Z3_solver_get_unsat_core(_, solver: Handle) -> Vector { share(solver.borrow().core.clone()) }
    fn Z3_solver_get_reason_unknown(_, solver: Handle) -> String { solver.borrow().reason.into() }
    fn Z3_solver_get_statistics(_, solver: Handle) -> Shared<Statistics> { statistics(&solver.borrow()) }

    fn Z3_stats_size(_, all: Shared<Statistics>) -> u32 { all.borrow().len() as u32 }
    fn Z3_stats_get_key(_, all: Shared<Statistics>, at: u32) -> String { item(&all.borrow(), at)?.0 }
    fn Z3_stats_is_uint(_, all: Shared<Statistics>, at: u32) -> bool { item(&all.borrow(), at)?.0 != TIME }
    fn Z3_stats_is_double(_, all: Shared<Statistics>, at: u32) -> bool { item(&all.borrow(), at)?.0 == TIME }
    fn Z3_stats_get_uint_value(_, all: Shared<Statistics>, at: u32) -> u32 { item(&all.borrow(), at)?.1 as u32 }
    fn Z3_stats_get_double_value(_, all: Shared<Statistics>, at: u32) -> f64 { item(&all.borrow(), at)?.1 }
    fn Z3_stats_to_string(_, all: Shared<Statistics>) -> String {
        let lines: Vec<String> = all.borrow().iter().map(|(name, value)| format!(":{} {value}", name.replace(' ', "-"))).collect();
        format!("({})", lines.join("\n "))
    }

    fn Z3_mk_tactic(_, name: String) -> Tactic {
        if name == "fail" {
            return Err(Error::unsupported("the tactic 'fail' in this library"));
        }
        joined(&[])
    }
    fn Z3_tactic_skip(_) -> Tactic { joined(&[]) }
    fn Z3_tactic_repeat(_, tactic: Tactic, _times: u32) -> Tactic { joined(&[tactic]) }
    fn Z3_tactic_and_then(_, first: Tactic, second: Tactic) -> Tactic { joined(&[first, second]) }
    fn Z3_tactic_par_and_then(_, first: Tactic, second: Tactic) -> Tactic { joined(&[first, second]) }
    fn Z3_tactic_using_params(_, tactic: Tactic, parameters: Shared<Parameters>) -> Tactic { joined(&[tactic, parameters]) }
    // A limit on the first choice is not one on the whole.
    fn Z3_tactic_or_else(_, _first: Tactic, second: Tactic) -> Tactic { joined(&[second]) }
    fn Z3_tactic_try_for(_, tactic: Tactic, milliseconds: u32) -> Tactic {
        joined(&[tactic, share([("timeout".into(), milliseconds.to_string())].into())])
    }
}
