//! Paths through a linear system, spelled out step by step: bounded model checking (Biere, Cimatti, Clarke
//! and Zhu, TACAS 1999) and k-induction (Sheeran, Singh and Stålmarck, FMCAD 2000).
//!
//! The solver is told that there is a path through all states so far, none of which but the last leads
//! straight to the goal. Whether the last one does is assumed.
//!
//! Invariant: a step is added whole or not at all, so a search can be stopped anywhere.

use super::clauses::{Clause, GOAL};
use super::system::{Invariants, Step, System};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, Subsolver};
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::projection::eliminate_defined;
use crate::term::{Sort, Term};
use std::collections::BTreeMap;

/// A rule as a formula over the parameters of its body, the `next` state of its head, and its `locals`.
#[derive(Clone)]
pub(super) struct Transition {
    pub rule: usize,
    pub formula: Term,
    pub next: Vec<Term>,
    pub locals: Vec<Term>,
    /// How often it uses the rule.
    pub times: Term,
}

/// Where a path may be after some steps: by predicate, whether it is there, and the state.
type Layer = BTreeMap<usize, (Term, Vec<Term>)>;

/// A transition at one step.
pub(super) struct Move {
    pub transition: usize,
    pub is_taken: Term,
    times: Term,
}

pub(super) struct Unrolling<'a> {
    pub system: &'a System,
    pub transitions: Vec<Transition>,
    pub solver: Box<dyn Subsolver>,
    pub layers: Vec<Layer>,
    /// By layer: the moves into it.
    pub moves: Vec<Vec<Move>>,
    /// The moves from the last layer to the goal.
    exits: Vec<Move>,
    invariants: Invariants,
}

fn body(rule: &Clause) -> Option<usize> {
    rule.body.first().map(|atom| atom.predicate)
}

pub(super) fn transitions(driver: &mut Driver, system: &System) -> Outcome<Vec<Transition>> {
    let (mut all, once) = (Vec::new(), driver.terms.number(Rational::ONE, Sort::INT));
    for (at, rule) in system.rules.iter().enumerate() {
        let (variables, next) = (rule.variables(driver)?, driver.fresh_copies(&rule.head.args));
        let mut conditions = vec![rule.constraint];
        for atom in &rule.body {
            conditions.extend(driver.equations(&system.params[atom.predicate], &atom.args));
        }
        conditions.extend(driver.equations(&next, &rule.head.args));
        conditions.reverse();
        let (formula, is_local) =
            (driver.terms.all(&conditions), |term| variables.binary_search(&term).is_ok());
        let Driver { terms, rewriter, budget, .. } = driver;
        let formula = eliminate_defined(terms, rewriter, formula, &mut [], is_local, budget)?;
        let mut locals = driver.constants(&[formula])?;
        locals.retain(|&term| is_local(term));
        all.push(Transition { rule: at, formula, next, locals, times: once });
    }
    Ok(all)
}

impl Transition {
    /// Its formula and its count between two states, with new locals.
    fn between(
        &self,
        driver: &mut Driver,
        system: &System,
        now: &[Term],
        next: &[Term],
    ) -> Outcome<[Term; 2]> {
        let params = body(&system.rules[self.rule]).map_or(&[][..], |body| &system.params[body]);
        let new = [now, next, &driver.fresh_copies(&self.locals)].concat();
        let mut done = Driver::replacements(&[params, &self.next, &self.locals].concat(), &new);
        Ok([driver.substitute(self.formula, &mut done)?, driver.substitute(self.times, &mut done)?])
    }
}

impl<'a> Unrolling<'a> {
    fn new(driver: &mut Driver, system: &'a System, invariants: Invariants) -> Outcome<Self> {
        let (transitions, solver) = (transitions(driver, system)?, driver.solver(Vec::new()));
        let (layers, moves, exits) = Default::default();
        Ok(Self { system, transitions, solver, layers, moves, exits, invariants })
    }

    /// For the paths that start from a fact.
    pub fn from_facts(driver: &mut Driver, system: &'a System) -> Outcome<Self> {
        let mut this = Self::new(driver, system, vec![Vec::new(); system.params.len()])?;
        this.exits = this.moves_from(driver, None, &[(GOAL, (Term::TRUE, Vec::new()))].into())?;
        Ok(this)
    }

    /// For the paths that start anywhere within the invariants.
    pub fn from_anywhere(
        driver: &mut Driver,
        system: &'a System,
        invariants: Invariants,
    ) -> Outcome<Self> {
        let mut this = Self::new(driver, system, invariants)?;
        let layer = this.layer(driver, system.rules.iter().filter_map(body));
        this.add_layer(driver, layer, Vec::new(), Vec::new()).map(|()| this)
    }

    /// How many states the paths have.
    pub fn length(&self) -> usize {
        self.layers.len()
    }

    fn layer(&self, driver: &mut Driver, predicates: impl Iterator<Item = usize>) -> Layer {
        let mut layer: Layer =
            predicates.map(|predicate| (predicate, (Term::TRUE, Vec::new()))).collect();
        let is_certain = layer.len() == 1;
        for (&predicate, (is_there, state)) in &mut layer {
            *state = driver.fresh_copies(&self.system.params[predicate]);
            if !is_certain {
                *is_there = driver.terms.fresh_constant(Sort::BOOL);
            }
        }
        layer
    }

    /// Without a layer to start from, the facts.
    fn moves_from(
        &self,
        driver: &mut Driver,
        from: Option<&Layer>,
        to: &Layer,
    ) -> Outcome<Vec<Move>> {
        let (mut moves, start) = (Vec::new(), (Term::TRUE, Vec::new()));
        for (at, transition) in self.transitions.iter().enumerate() {
            let rule = &self.system.rules[transition.rule];
            let source = match (from, body(rule)) {
                (None, None) => Some(&start),
                (from, body) => from.zip(body).and_then(|(from, body)| from.get(&body)),
            };
            if let Some(((is_there, now), (_, next))) = source.zip(to.get(&rule.head.predicate)) {
                let [formula, times] = transition.between(driver, self.system, now, next)?;
                moves.push(Move {
                    transition: at,
                    is_taken: driver.terms.all(&[*is_there, formula]),
                    times,
                });
            }
        }
        Ok(moves)
    }

    pub fn rule(&self, step: &Move) -> &'a Clause {
        &self.system.rules[self.transitions[step.transition].rule]
    }

    fn add_layer(
        &mut self,
        driver: &mut Driver,
        layer: Layer,
        moves: Vec<Move>,
        mut facts: Vec<Term>,
    ) -> Outcome {
        let places: Vec<Term> = layer.values().map(|&(is_there, _)| is_there).collect();
        facts.push(driver.terms.any(&places));
        facts.extend(self.invariants_in(driver, &layer, &self.invariants)?);
        self.exits =
            self.moves_from(driver, Some(&layer), &[(GOAL, (Term::TRUE, Vec::new()))].into())?;
        facts.into_iter().for_each(|fact| self.solver.assert(fact));
        self.layers.push(layer);
        self.moves.push(moves);
        Ok(())
    }

    fn invariants_in(
        &self,
        driver: &mut Driver,
        layer: &Layer,
        invariants: &Invariants,
    ) -> Outcome<Vec<Term>> {
        let instances = layer.iter().map(|(&predicate, (is_there, state))| {
            let invariant = driver.terms.all(&invariants[predicate]);
            let cases = [
                driver.terms.not(*is_there),
                driver.replace(invariant, &self.system.params[predicate], state)?,
            ];
            Ok(driver.terms.any(&cases))
        });
        instances.collect()
    }

    /// Takes in formulas that hold of all derivable states.
    pub fn assume(&mut self, driver: &mut Driver, mut invariants: Invariants) -> Outcome {
        for (new, old) in invariants.iter_mut().zip(&self.invariants) {
            new.retain(|formula| !old.contains(formula));
        }
        let facts = self.layers.iter().map(|layer| self.invariants_in(driver, layer, &invariants));
        let facts: Vec<Vec<Term>> = facts.collect::<Outcome<_>>()?;
        facts.into_iter().flatten().for_each(|fact| self.solver.assert(fact));
        self.invariants.iter_mut().zip(invariants).for_each(|(old, new)| old.extend(new));
        Ok(())
    }

    pub fn invariants(&self) -> &Invariants {
        &self.invariants
    }

    /// Adds a step to the paths.
    pub fn extend(&mut self, driver: &mut Driver) -> Outcome {
        let last = self.layers.last();
        let is_enabled = |rule: &&Clause| match (last, body(rule)) {
            (Some(last), Some(body)) => last.contains_key(&body),
            (last, body) => last.is_none() && body.is_none(),
        };
        let heads = self.system.rules.iter().filter(is_enabled).map(|rule| rule.head.predicate);
        let layer = self.layer(driver, heads.filter(|&head| head != GOAL));
        let (moves, mut facts) = (self.moves_from(driver, last, &layer)?, Vec::new());
        for (&predicate, &(is_there, _)) in &layer {
            let own = moves.iter().filter(|&own| self.rule(own).head.predicate == predicate);
            let mut cases: Vec<Term> = own.map(|own| own.is_taken).collect();
            cases.push(driver.terms.not(is_there));
            facts.push(driver.terms.any(&cases));
        }
        // Denying an exit that has locals would only deny some of their values.
        let closed =
            self.exits.iter().filter(|exit| self.transitions[exit.transition].locals.is_empty());
        facts.extend(closed.map(|exit| driver.terms.not(exit.is_taken)));
        self.add_layer(driver, layer, moves, facts)
    }

    /// Whether one more step can reach the goal. An empty core says that no path is this long.
    pub fn check(&mut self, driver: &mut Driver) -> Outcome<Reply> {
        let cases: Vec<Term> = self.exits.iter().map(|exit| exit.is_taken).collect();
        let is_reached = driver.terms.any(&cases);
        driver.ask(&mut self.solver, &[is_reached])
    }

    /// The path in a model of [`Unrolling::check`].
    pub fn derivation(&self, driver: &mut Driver, model: &mut Model) -> Outcome<Option<Vec<Step>>> {
        let (mut steps, mut predicate) = (Vec::new(), GOAL);
        for at in (0..=self.length()).rev() {
            let mut taken = None;
            for own in self.moves.get(at).unwrap_or(&self.exits) {
                if taken.is_none()
                    && self.rule(own).head.predicate == predicate
                    && driver.holds(model, own.is_taken)?
                {
                    taken = Some(own);
                }
            }
            let state = self.layers.get(at).map_or(&[][..], |layer| &layer[&predicate].1);
            let (Some(taken), Some(values)) = (taken, driver.literals(model, state)?) else {
                return Ok(None);
            };
            let Value::Number(times) = driver.value(model, taken.times)? else { return Ok(None) };
            let (rule, premises) =
                (self.transitions[taken.transition].rule, Vec::from_iter(at.checked_sub(1)));
            steps.push(Step { rule, premises, values, times });
            predicate = body(self.rule(taken)).unwrap_or(GOAL);
        }
        steps.reverse();
        Ok(Some(steps))
    }
}

/// By predicate: that no path of up to `length` states leads from the parameters to the goal. All other
/// constants are universally quantified. If the system is safe by induction over that many steps, this
/// is inductive in the plain sense.
pub(super) fn avoidance(driver: &mut Driver, system: &System, length: usize) -> Outcome<Vec<Term>> {
    let transitions = transitions(driver, system)?;
    let mut next: Vec<(Term, Vec<Term>)> = vec![(Term::FALSE, Vec::new()); system.params.len()];
    for step in 1..=length {
        next[GOAL].0 = Term::TRUE;
        let state =
            |own: &Vec<Term>| if step == length { own.clone() } else { driver.fresh_copies(own) };
        let mut layer: Vec<_> =
            system.params.iter().map(state).map(|state| (Term::FALSE, state)).collect();
        for transition in &transitions {
            let rule = &system.rules[transition.rule];
            let (is_doomed, state) = &next[rule.head.predicate];
            if let Some(body) = body(rule).filter(|_| *is_doomed != Term::FALSE) {
                let [formula, _] = transition.between(driver, system, &layer[body].1, state)?;
                let cases = [layer[body].0, driver.terms.all(&[formula, *is_doomed])];
                layer[body].0 = driver.terms.any(&cases);
            }
        }
        next = layer;
    }
    Ok(next.into_iter().map(|(is_doomed, _)| driver.terms.not(is_doomed)).collect())
}
