//! Loop acceleration, for counterexamples that are too deep to unroll (Frohn and Giesl, FM 2024).
//!
//! Suppose that a rule takes each state `x` of a convex cube `G` to `x + d`. Then `n` turns take `x` to
//! `x + n·d`, if `G` holds at the first turn and at the last. That is one more transition, with `n` as a
//! local. The cubes and steps are those that the paths so far have at their ends.

use super::clauses::Atom;
use super::unroll::{Transition, Unrolling};
use crate::driver::farkas::Inequality;
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term};

/// A loop whose step is never the same would go on giving new transitions, each of which slows the search.
const MAX_TURNS: usize = 24;

/// A cube of states, and what a rule adds to each column there.
struct Turn {
    rule: usize,
    cube: Vec<Term>,
    step: Vec<Rational>,
}

#[derive(Default)]
pub(super) struct Accelerator {
    turns: Vec<Turn>,
}

/// `state + times·step`
pub(super) fn shifted(
    driver: &mut Driver,
    state: &[Term],
    step: &[Rational],
    times: &Linear,
) -> Vec<Term> {
    let moved = |(&column, amount): (&Term, &Rational)| {
        if amount.is_zero() {
            return column;
        }
        let sort = driver.terms.sort(column);
        Linear::of(driver.terms, column).plus(times, amount).to_term(driver.terms, sort)
    };
    state.iter().zip(step).map(moved).collect()
}

impl Accelerator {
    pub fn is_full(&self) -> bool {
        self.turns.len() == MAX_TURNS
    }

    /// Looks for a new kind of turn at the last step of the paths, and accelerates it for later steps.
    pub fn learn(&mut self, driver: &mut Driver, paths: &mut Unrolling) -> Outcome {
        let ([.., before, after], system) = (&paths.layers[..], paths.system) else {
            return Ok(());
        };
        let mut loops = Vec::new();
        for own in paths
            .moves
            .last()
            .into_iter()
            .flatten()
            .filter(|own| own.transition < system.rules.len())
        {
            let (rule, predicate) = (own.transition, paths.rule(own).head.predicate);
            if paths.rule(own).body[0].predicate != predicate {
                continue;
            }
            let (now, next) = (&before[&predicate].1, &after[&predicate].1);
            let mut conditions = vec![own.is_taken];
            for (&old, &new) in now.iter().zip(next) {
                conditions.extend(
                    (!driver.terms.sort(old).is_numeric()).then(|| driver.terms.eq(old, new)),
                );
            }
            for turn in self.turns.iter().filter(|turn| turn.rule == rule) {
                let moved = shifted(driver, now, &turn.step, &Linear::constant(1));
                let known = [driver.equations(next, &moved), turn.cube.clone()].concat();
                let outside = driver.exclusion(&known);
                conditions.push(driver.replace(outside, &system.params[predicate], now)?);
            }
            loops.push((rule, driver.terms.all(&conditions), now.clone(), next.clone()));
        }
        let cases: Vec<Term> = loops.iter().map(|&(_, is_new, ..)| is_new).collect();
        let is_new = driver.terms.any(&cases);
        let Reply::Sat(mut model) = driver.ask(&mut paths.solver, &[is_new])? else {
            return Ok(());
        };
        for (rule, is_new, now, next) in loops {
            if !self.is_full()
                && driver.holds(&mut model, is_new)?
                && let Some(turn) = Turn::new(driver, paths, rule, [&now, &next], &mut model)?
            {
                let transition = turn.accelerated(driver, paths)?;
                paths.transitions.extend(transition);
                self.turns.push(turn);
            }
        }
        Ok(())
    }
}

impl Turn {
    /// The turn that `model` takes from one state to the next.
    fn new(
        driver: &mut Driver,
        paths: &Unrolling,
        rule: usize,
        [now, next]: [&[Term]; 2],
        model: &mut Model,
    ) -> Outcome<Option<Self>> {
        let mut step = Vec::new();
        for (&old, &new) in now.iter().zip(next) {
            step.push(match (driver.value(model, old)?, driver.value(model, new)?) {
                (Value::Number(old), Value::Number(new)) => new - &old,
                _ => Rational::ZERO,
            });
        }
        let moved = shifted(driver, now, &step, &Linear::constant(1));
        let mut formulas = driver.equations(next, &moved);
        let own = paths.moves.last().into_iter().flatten().filter(|own| own.transition == rule);
        formulas.extend(own.map(|own| own.is_taken));
        let atom = Atom { predicate: paths.system.rules[rule].head.predicate, args: now.into() };
        let cube = paths.system.project(driver, model, formulas, &atom, |_| true)?;
        Ok(cube.map(|cube| Self { rule, cube, step }))
    }

    /// `None` unless each literal is linear in the columns that change.
    fn accelerated(&self, driver: &mut Driver, paths: &Unrolling) -> Outcome<Option<Transition>> {
        let params = &paths.system.params[paths.system.rules[self.rule].head.predicate];
        let once = shifted(driver, params, &self.step, &Linear::constant(1));
        let count = driver.terms.fresh_constant(Sort::INT);
        let times = Linear::of(driver.terms, count);
        let [last, end] =
            [-1, 0].map(|offset| shifted(driver, params, &self.step, &times.shifted(offset)));
        let next = paths.transitions[self.rule].next.clone();
        let mut conditions = [driver.equations(&next, &end), self.cube.clone()].concat();
        let two = driver.terms.number(2.into(), Sort::INT);
        conditions.push(driver.terms.make(Op::Le, &[two, count]));
        for &literal in &self.cube {
            let later = driver.replace(literal, params, &once)?;
            if driver.rewrite(later)? == literal {
                continue;
            }
            let Some(Inequality { sum, .. }) = Inequality::of(driver.terms, literal) else {
                return Ok(None);
            };
            for (leaf, _) in sum.leaves {
                if !params.contains(&leaf) && driver.replace(leaf, params, &once)? != leaf {
                    return Ok(None);
                }
            }
            conditions.push(driver.replace(literal, params, &last)?);
        }
        let formula = driver.terms.all(&conditions);
        let transition =
            Transition { rule: self.rule, formula, next, locals: vec![count], times: count };
        Ok((once != *params).then_some(transition))
    }
}
