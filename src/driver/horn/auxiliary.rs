//! Auxiliary invariants, by forward analysis: affine equations (Karr, Acta Informatica 1976), bounds on
//! sums, and the inductive subset of some guessed atoms (Houdini: Flanagan and Leino, FME 2001).
//!
//! Each predicate starts out empty. Whenever a rule leads from inside the present formulas to a
//! state outside them, they are weakened to include that state: false guesses are dropped, bounds move
//! out, and the equations lose a dimension. That can happen only finitely often, and what is left is
//! inductive. A thorough analysis does the same for each side of each test in the rules, which finds the
//! invariants of loops that work in phases.
//!
//! Invariant: it can be stopped anywhere, since a formula is only ever weakened.

use super::candidates::{Candidates, candidates};
use super::solvers::RuleSolvers;
use super::system::{Invariants, System};
use crate::driver::cubes::sorted;
use crate::driver::farkas::compared;
use crate::driver::{Driver, Outcome};
use crate::kernel::Reply;
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Term};
use std::collections::BTreeSet;

/// Each test doubles as two cases, each of which has all the guesses.
const MAX_TESTS: usize = 12;

/// `sum ≤ limit`
#[derive(Clone, PartialEq)]
struct Bound {
    sum: Linear,
    limit: Rational,
    /// What the limit may move to, the least last.
    thresholds: Vec<Rational>,
}

/// A conjunction that holds of all states seen so far.
#[derive(Clone, PartialEq)]
struct Shape {
    guesses: Vec<Term>,
    /// Sums that are zero.
    equations: Vec<Linear>,
    bounds: Vec<Bound>,
}

/// The states of a predicate in which `condition` holds. Without a shape there are none.
struct Case {
    condition: Term,
    shape: Option<Shape>,
    /// Those of the shape, in order.
    conjuncts: Vec<Term>,
    /// What the case adds to the invariant.
    formulas: Vec<Term>,
}

pub(super) struct Analysis<'a> {
    system: &'a System,
    solvers: RuleSolvers<'a>,
    candidates: Vec<Candidates>,
    cases: Vec<Vec<Case>>,
    /// The places in `order` of the rules that may lead outside the formulas.
    open: BTreeSet<usize>,
    /// The rules, in an order in which facts flow forward.
    order: Vec<usize>,
}

impl<'a> Analysis<'a> {
    pub fn new(driver: &mut Driver, system: &'a System, is_thorough: bool) -> Outcome<Self> {
        let candidates = candidates(driver, system, is_thorough)?;
        let cases = candidates.iter().map(|own| {
            let mut conditions = vec![Term::TRUE];
            for &test in own.tested.iter().take(if is_thorough { MAX_TESTS } else { 0 }) {
                conditions.extend([test, driver.terms.not(test)]);
            }
            let case = |condition| Case {
                condition,
                shape: None,
                conjuncts: vec![Term::FALSE],
                formulas: vec![driver.terms.not(condition)],
            };
            conditions.into_iter().map(case).collect()
        });
        let (cases, order) = (cases.collect(), system.forward_order());
        let (solvers, open) = (RuleSolvers::new(system), (0..order.len()).collect());
        Ok(Self { system, solvers, candidates, cases, open, order })
    }

    fn formulas(&self, predicate: usize) -> Vec<Term> {
        self.cases[predicate].iter().flat_map(|case| &case.formulas).copied().collect()
    }

    /// `None` if a rule cannot be decided.
    pub fn run(&mut self, driver: &mut Driver) -> Outcome<Option<Invariants>> {
        while let Some(&place) = self.open.first() {
            let (at, system) = (self.order[place], self.system);
            let (rule, mut assumptions) = (&system.rules[at], Vec::new());
            let head = rule.head.predicate;
            for (position, atom) in rule.body.iter().enumerate() {
                let formulas = self.formulas(atom.predicate);
                assumptions.extend(self.solvers.all_at(driver, at, position, &formulas)?);
            }
            let inside = self.formulas(head);
            let outside = driver.exclusion(&inside);
            assumptions.push(self.solvers.at(driver, at, rule.body.len(), outside)?);
            self.solvers.prepare(driver, at);
            match self.solvers.check(driver, at, &assumptions)? {
                Reply::Sat(mut model) => {
                    let is_user = |&place: &usize| {
                        system.rules[self.order[place]]
                            .body
                            .iter()
                            .any(|atom| atom.predicate == head)
                    };
                    self.open.extend((0..self.order.len()).filter(is_user));
                    let widen =
                        |driver: &mut Driver, model: &mut Model| self.widen(driver, head, model);
                    system.with_values(driver, &mut model, &rule.head, widen)?;
                    if self.formulas(head) == inside {
                        return Ok(None);
                    }
                }
                Reply::Unsat(_) => drop(self.open.remove(&place)),
                Reply::Unknown => return Ok(None),
            }
        }
        Ok(Some((0..self.cases.len()).map(|predicate| self.formulas(predicate)).collect()))
    }

    /// Takes in the state that the parameters have in `model`.
    fn widen(&mut self, driver: &mut Driver, predicate: usize, model: &mut Model) -> Outcome {
        let (params, candidates) = (&self.system.params[predicate], &self.candidates[predicate]);
        let mut cases: Vec<Case> = Vec::new();
        for &Case { condition, ref shape, ref conjuncts, .. } in &self.cases[predicate] {
            let wider = match (shape, driver.holds(model, condition)?) {
                (Some(shape), true) => Some(shape.clone().widened(driver, model)?),
                (None, true) => Some(Shape::new(driver, params, candidates, model)?),
                (shape, false) => shape.clone(),
            };
            let changed = wider.as_ref().filter(|_| wider != *shape);
            let conjuncts = changed.map_or(Ok(conjuncts.clone()), |own| own.conjuncts(driver))?;
            let mut formulas = conjuncts.clone();
            if let Some(general) = cases.first() {
                formulas.retain(|own| {
                    general.conjuncts.binary_search(own).is_err() && *own != condition
                });
                for formula in &mut formulas {
                    *formula = driver.terms.make(Op::Implies, &[condition, *formula]);
                }
            }
            driver.budget.spend(8 * conjuncts.len())?;
            cases.push(Case { condition, shape: wider, conjuncts, formulas });
        }
        self.cases[predicate] = cases;
        Ok(())
    }
}

fn number(driver: &mut Driver, model: &mut Model, sum: &Linear) -> Outcome<Option<Rational>> {
    let mut total = sum.constant.clone();
    for (leaf, coefficient) in &sum.leaves {
        let Value::Number(value) = driver.value(model, *leaf)? else { return Ok(None) };
        total += &(value * coefficient);
    }
    Ok(Some(total))
}

impl Shape {
    /// All that holds of the state in `model`.
    fn new(
        driver: &mut Driver,
        params: &[Term],
        candidates: &Candidates,
        model: &mut Model,
    ) -> Outcome<Self> {
        let (mut guesses, mut equations, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for &atom in &candidates.atoms {
            guesses.push(if driver.holds(model, atom)? { atom } else { driver.terms.not(atom) });
        }
        for &param in params {
            if let Value::Number(value) = driver.value(model, param)? {
                equations.push(Linear::of(driver.terms, param).minus(&Linear::constant(value)));
            }
        }
        for (&form, limits) in &candidates.forms {
            for sign in [Rational::ONE, Rational::MINUS_ONE] {
                let sum = Linear::sum(driver.terms, [(form, sign.clone())]);
                let Some(limit) = number(driver, model, &sum)? else { continue };
                let mut thresholds: Vec<Rational> = limits.iter().map(|own| own * &sign).collect();
                thresholds.sort_unstable_by(|a, b| b.cmp(a));
                bounds.push(Bound { sum, limit, thresholds });
            }
        }
        Ok(Self { guesses, equations, bounds })
    }

    /// Weakened until it holds of the state in `model`.
    fn widened(self, driver: &mut Driver, model: &mut Model) -> Outcome<Self> {
        let (mut guesses, mut equations, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for guess in self.guesses {
            guesses.extend(driver.holds(model, guess)?.then_some(guess));
        }
        let mut broken = None::<(Linear, Rational)>;
        for sum in self.equations {
            match (number(driver, model, &sum)?, &broken) {
                (Some(error), _) if error.is_zero() => equations.push(sum),
                (Some(error), None) => broken = Some((sum, error)),
                (Some(error), Some((first, its_error))) => {
                    equations.push(sum.plus(first, &-&(error / its_error)))
                }
                (None, _) => {}
            }
        }
        for mut bound in self.bounds {
            let Some(value) = number(driver, model, &bound.sum)? else { continue };
            if value > bound.limit {
                bound.thresholds.retain(|threshold| *threshold >= value);
                let Some(limit) = bound.thresholds.pop() else { continue };
                bound.limit = limit;
            }
            bounds.push(bound);
        }
        Ok(Self { guesses, equations, bounds })
    }

    /// Without the bounds on sums that the equations fix.
    fn conjuncts(&self, driver: &mut Driver) -> Outcome<Vec<Term>> {
        let mut formulas: Vec<Term> =
            self.equations.iter().map(|sum| compared(driver.terms, Op::Eq, sum)).collect();
        let mut echelon: Vec<Linear> = Vec::new();
        let reduced = |echelon: &[Linear], sum: &Linear| {
            echelon.iter().fold(sum.clone(), |sum, row| {
                let (pivot, coefficient) = &row.leaves[0];
                let factor = -&(sum.coefficient(*pivot) / coefficient);
                if factor.is_zero() { sum } else { sum.plus(row, &factor) }
            })
        };
        for equation in &self.equations {
            echelon.extend(Some(reduced(&echelon, equation)).filter(|row| !row.leaves.is_empty()));
        }
        driver.budget.spend(4 * (1 + echelon.len()) * (echelon.len() + self.bounds.len()))?;
        for Bound { sum, limit, .. } in &self.bounds {
            if !reduced(&echelon, sum).leaves.is_empty() {
                formulas.push(compared(
                    driver.terms,
                    Op::Le,
                    &sum.minus(&Linear::constant(limit.clone())),
                ));
            }
        }
        let formulas = formulas.iter().chain(&self.guesses).map(|&formula| driver.rewrite(formula));
        formulas.collect::<Outcome<_>>().map(sorted)
    }
}
