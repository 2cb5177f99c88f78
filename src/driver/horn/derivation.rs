//! Translating a derivation back to the clauses as they were read, and checking it there.
//!
//! Each step of an engine stands for a tree of clauses. A solver finds values for the variables of those,
//! given the values of the premises. Then each ground instance has to be valid: it may not rest on what
//! some model chose for a division by zero, or for a selector of another constructor.

use super::accelerate::shifted;
use super::clauses::{Atom, Clause, Problem};
use super::system::{Step, System};
use super::unfold::{Node, Premise, Unfolding};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// A ground atom, and how it follows from earlier ones.
pub struct Inference {
    /// A predicate at some values, or `false`.
    pub conclusion: Term,
    /// The position of the formula that is used. A loop may have several.
    pub formulas: Vec<usize>,
    pub premises: Vec<usize>,
    /// How often the formulas are used in a row. Each time adds the same to each number.
    pub times: Rational,
}

/// The last inference concludes `false`.
pub type Derivation = Vec<Inference>;

struct Translator<'a> {
    problem: &'a Problem,
    system: &'a System,
    inferences: Derivation,
    /// By inference: the arguments of its conclusion.
    values: Vec<Vec<Term>>,
    /// What has to be valid.
    conditions: Vec<Term>,
}

/// `None` if it fails its check.
pub(super) fn translate(
    driver: &mut Driver,
    problem: &Problem,
    system: &System,
    steps: &[Step],
) -> Outcome<Option<Derivation>> {
    let (inferences, values, conditions) = Default::default();
    let mut this = Translator { problem, system, inferences, values, conditions };
    let (mut unfoldings, mut places) = (FxHashMap::default(), Vec::new());
    for step in steps {
        let (unfolding, solver) = match unfoldings.entry(step.rule) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let unfolding = Unfolding::new(driver, problem, &system.rules[step.rule])?;
                let solver = driver.solver(vec![unfolding.resolvent.constraint]);
                entry.insert((unfolding, solver))
            }
        };
        let premises: Vec<usize> = step.premises.iter().map(|&premise| places[premise]).collect();
        let is_added = match step.premises[..] {
            [before] if !step.times.is_one() => {
                this.add_loop(driver, unfolding, &steps[before].values, step, premises)?
            }
            _ => this.add_step(driver, unfolding, solver, step, &premises)?,
        };
        if !is_added {
            return Ok(None);
        }
        places.push(this.inferences.len() - 1);
    }
    let denial = driver.exclusion(&this.conditions);
    Ok(matches!(driver.solve(vec![denial])?, Reply::Unsat(_)).then_some(this.inferences))
}

impl Translator<'_> {
    /// That the columns of an atom over the script's arguments have some values.
    fn has_columns(&self, driver: &mut Driver, atom: &Atom, values: &[Term]) -> Outcome<Term> {
        let equations = driver.equations(&self.system.columns[atom.predicate], values);
        let equations = driver.terms.all(&equations);
        driver.replace(equations, &self.problem.formals[atom.predicate], &atom.args)
    }

    fn add(
        &mut self,
        driver: &mut Driver,
        head: Atom,
        formulas: Vec<usize>,
        premises: Vec<usize>,
        times: Rational,
    ) {
        let conclusion = self.problem.term(driver, &head);
        self.inferences.push(Inference { conclusion, formulas, premises, times });
        self.values.push(head.args);
    }

    fn sources(&self, clause: &Clause) -> impl Iterator<Item = usize> {
        clause.origin.iter().flatten().map(|&clause| self.problem.sources[clause])
    }

    /// Returns whether there are values for it.
    fn add_step(
        &mut self,
        driver: &mut Driver,
        Unfolding { nodes, resolvent }: &Unfolding,
        solver: &mut Box<dyn Subsolver>,
        step: &Step,
        leaves: &[usize],
    ) -> Outcome<bool> {
        solver.push();
        solver.assert(self.has_columns(driver, &resolvent.head, &step.values)?);
        for (atom, &leaf) in resolvent.body.iter().zip(leaves) {
            driver
                .equations(&atom.args, &self.values[leaf])
                .into_iter()
                .for_each(|own| solver.assert(own));
        }
        let Reply::Sat(mut model) = driver.ask(solver, &[])? else { return Ok(false) };
        solver.pop();
        let first = self.inferences.len();
        for Node { clause: copy, premises } in nodes {
            let variables = copy.variables(driver)?;
            let (Some(values), Some(args)) = (
                driver.literals(&mut model, &variables)?,
                driver.literals(&mut model, &copy.head.args)?,
            ) else {
                return Ok(false);
            };
            let instance = copy.replaced(driver, &variables, &values)?;
            let place = |&premise: &Premise| match premise {
                Premise::Node(at) => first + at,
                Premise::Leaf(at) => leaves[at],
            };
            let premises: Vec<usize> = premises.iter().map(place).collect();
            self.conditions.push(instance.constraint);
            self.conditions.extend(driver.equations(&instance.head.args, &args));
            for (atom, &premise) in instance.body.iter().zip(&premises) {
                self.conditions.extend(driver.equations(&atom.args, &self.values[premise]));
            }
            let formulas = self.sources(copy).collect();
            self.add(driver, Atom { args, ..instance.head }, formulas, premises, Rational::ONE);
        }
        Ok(true)
    }

    /// For many turns of a loop, in a system whose columns determine the arguments. The condition is that
    /// at each turn, the variables have values that make the clauses take that turn.
    fn add_loop(
        &mut self,
        driver: &mut Driver,
        Unfolding { resolvent, .. }: &Unfolding,
        start: &[Term],
        step: &Step,
        premises: Vec<usize>,
    ) -> Outcome<bool> {
        let amount = |(&old, &new): (&Term, &Term)| match (
            driver.terms.as_number(old),
            driver.terms.as_number(new),
        ) {
            (Some(old), Some(new)) => (new - old) / &step.times,
            _ => Rational::ZERO,
        };
        let amounts: Vec<Rational> = start.iter().zip(&step.values).map(amount).collect();
        let turn = driver.terms.fresh_constant(Sort::INT);
        let count = Linear::of(driver.terms, turn);
        let [now, next] =
            [0, 1].map(|offset| shifted(driver, start, &amounts, &count.shifted(offset)));
        let parts = [
            resolvent.constraint,
            self.has_columns(driver, &resolvent.body[0], &now)?,
            self.has_columns(driver, &resolvent.head, &next)?,
        ];
        let (is_taken, variables) = (driver.terms.all(&parts), resolvent.variables(driver)?);
        let cases = [
            driver.terms.at_most(&count, &Linear::constant(-1)),
            driver.terms.at_most(&Linear::constant(step.times.clone()), &count),
            driver.quantified(Op::Exists, &variables, is_taken)?,
        ];
        self.conditions.push(driver.terms.any(&cases));
        let end = shifted(driver, start, &amounts, &Linear::constant(step.times.clone()));
        let predicate = resolvent.head.predicate;
        let formals = Atom { predicate, args: self.problem.formals[predicate].clone() };
        let is_end = self.has_columns(driver, &formals, &end)?;
        let Reply::Sat(mut model) = driver.solve(vec![is_end])? else { return Ok(false) };
        let Some(args) = driver.literals(&mut model, &formals.args)? else { return Ok(false) };
        let mut formulas: Vec<usize> = self.sources(&self.system.rules[step.rule]).collect();
        formulas.reverse();
        self.add(driver, Atom { predicate, args }, formulas, premises, step.times.clone());
        Ok(true)
    }
}
