//! Reachable facts: cubes, each point of which can be derived. They spare the search from deriving the
//! result of a recursive call again.

use crate::driver::cubes::Cube;
use crate::driver::horn::solvers::RuleSolvers;
use crate::driver::horn::system::{Step, System};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::model::Model;
use crate::num::Rational;
use crate::term::Term;
use rustc_hash::FxHashMap;

/// The rule derives each point of the cube from some points of these earlier facts.
pub(super) struct Fact {
    pub cube: Cube,
    rule: usize,
    premises: Vec<Option<usize>>,
}

pub(super) struct Facts<'a> {
    system: &'a System,
    all: Vec<Fact>,
    /// By predicate: its facts, and their disjunction.
    known: Vec<(Vec<usize>, Term)>,
    solver: Option<Box<dyn Subsolver>>,
}

impl<'a> Facts<'a> {
    pub fn new(system: &'a System) -> Self {
        let known = vec![(Vec::new(), Term::FALSE); system.params.len()];
        Self { system, all: Vec::new(), known, solver: None }
    }

    pub fn cube(&self, fact: usize) -> &[Term] {
        &self.all[fact].cube
    }

    /// The literals that put each atom of the body of a rule into its fact, if it has one.
    pub fn assumed(
        &self,
        driver: &mut Driver,
        solvers: &mut RuleSolvers,
        rule: usize,
        premises: &[Option<usize>],
    ) -> Outcome<Vec<Term>> {
        let mut literals = Vec::new();
        for (position, fact) in premises.iter().enumerate() {
            let cube = fact.map_or(&[][..], |fact| self.cube(fact));
            literals.extend(solvers.all_at(driver, rule, position, cube)?);
        }
        Ok(literals)
    }

    /// Adds the fact around the head that `model` derives from the `premises`.
    pub fn add(
        &mut self,
        driver: &mut Driver,
        solvers: &mut RuleSolvers,
        rule: usize,
        premises: Vec<Option<usize>>,
        model: &mut Model,
    ) -> Outcome<Option<usize>> {
        let (own, mut formulas) =
            (&self.system.rules[rule], self.assumed(driver, solvers, rule, &premises)?);
        formulas.push(own.constraint);
        let Some(cube) = self.system.project(driver, model, formulas, &own.head, |_| true)? else {
            return Ok(None);
        };
        let (facts, union) = &mut self.known[own.head.predicate];
        let cases = [driver.terms.all(&cube), *union];
        *union = driver.terms.any(&cases);
        facts.push(self.all.len());
        self.all.push(Fact { cube, rule, premises });
        Ok(facts.last().copied())
    }

    /// A fact that has a point in `cube`.
    pub fn meeting(
        &mut self,
        driver: &mut Driver,
        predicate: usize,
        cube: &[Term],
    ) -> Outcome<Option<usize>> {
        let (facts, union) = &self.known[predicate];
        if facts.is_empty() {
            return Ok(None);
        }
        let solver = self.solver.get_or_insert_with(|| driver.solver(Vec::new()));
        solver.push();
        cube.iter().chain([union]).for_each(|&formula| solver.assert(formula));
        let reply = driver.ask(solver, &[]);
        solver.pop();
        if let Reply::Sat(mut model) = reply? {
            for &fact in facts {
                let inside = driver.terms.all(self.cube(fact));
                if driver.holds(&mut model, inside)? {
                    return Ok(Some(fact));
                }
            }
        }
        Ok(None)
    }

    /// A derivation with values, for a fact about the goal.
    pub fn derivation(&self, driver: &mut Driver, goal: usize) -> Outcome<Option<Vec<Step>>> {
        let mut solvers = RuleSolvers::new(self.system);
        let (mut points, mut steps) = (vec![(goal, Vec::new())], Vec::new());
        let mut numbers: FxHashMap<(usize, Vec<Term>), usize> = FxHashMap::default();
        while let Some((fact, values)) = points.get(steps.len()).cloned() {
            let Fact { rule, ref premises, .. } = self.all[fact];
            let mut assumptions = self.assumed(driver, &mut solvers, rule, premises)?;
            assumptions.extend(driver.equations(&self.system.rules[rule].head.args, &values));
            solvers.prepare(driver, rule);
            let Reply::Sat(mut model) = solvers.check(driver, rule, &assumptions)? else {
                return Ok(None);
            };
            let mut step = Step { rule, premises: Vec::new(), values, times: Rational::ONE };
            for (atom, &premise) in
                self.system.rules[rule].body.iter().zip(premises.iter().flatten())
            {
                let Some(values) = driver.literals(&mut model, &atom.args)? else {
                    return Ok(None);
                };
                step.premises.push(*numbers.entry((premise, values)).or_insert_with_key(|point| {
                    points.push(point.clone());
                    points.len() - 1
                }));
            }
            steps.push((steps.len(), step));
        }
        // A fact is younger than its premises.
        steps.sort_by_key(|&(at, _)| points[at].0);
        let places: FxHashMap<usize, usize> =
            steps.iter().zip(0..).map(|(&(at, _), place)| (at, place)).collect();
        let renumbered = steps.into_iter().map(|(_, mut step)| {
            step.premises.iter_mut().for_each(|premise| *premise = places[premise]);
            step
        });
        Ok(Some(renumbered.collect()))
    }
}
