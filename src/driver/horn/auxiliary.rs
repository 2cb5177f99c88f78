//! Auxiliary invariants, by forward analysis: affine equations (Karr, Acta Informatica 1976), and
//! the inductive subset of some guessed atoms (Houdini: Flanagan and Leino, FME 2001).
//!
//! Each predicate starts out empty. Whenever a rule leads from inside the present formulas to a
//! state outside them, they are weakened to include that state: false guesses are dropped, and the
//! equations lose a dimension. That can happen only finitely often, and what is left is inductive.

use super::clauses::{Predicate, System};
use crate::driver::{Driver, Outcome};
use crate::kernel::{Reply, is_connective};
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms};
use std::collections::BTreeSet;

/// Auxiliary invariants only save time, so the search goes on without them after this much work.
const WORK: u64 = 20_000_000;
/// With more numeric arguments than this, no two are compared unless a rule compares them. The
/// pairs are quadratic.
const MAX_COMPARED: usize = 12;

struct Shape {
    guesses: Vec<Term>,
    /// Sums that are zero.
    equations: Vec<Linear>,
}

/// By predicate: formulas about its present state.
pub(super) fn invariants(driver: &mut Driver, system: &System) -> Outcome<Vec<Vec<Term>>> {
    let found = driver.budget.within(WORK, || fixpoint(driver, system))?.flatten();
    Ok(found.unwrap_or_else(|| vec![Vec::new(); system.predicates.len()]))
}

fn fixpoint(driver: &mut Driver, system: &System) -> Outcome<Option<Vec<Vec<Term>>>> {
    let mut shapes: Vec<Option<Shape>> = system.predicates.iter().map(|_| None).collect();
    let mut solvers: Vec<_> =
        system.rules.iter().map(|rule| driver.solver(vec![rule.constraint])).collect();
    let mut open: BTreeSet<usize> = (0..system.rules.len()).collect();
    while let Some(&at) = open.first() {
        let (rule, head) = (&system.rules[at], &system.predicates[system.rules[at].head]);
        let mut assumptions =
            rule.body.map_or(Vec::new(), |body| conjuncts(driver.terms, &shapes[body]));
        let inside = conjuncts(driver.terms, &shapes[rule.head]);
        let inside = driver.terms.all(&inside);
        let outside = driver.terms.not(inside);
        assumptions.push(head.primed(driver, outside)?);
        let mut model = match driver.ask(&mut solvers[at], &assumptions)? {
            Reply::Sat(model) => model,
            Reply::Unsat(_) => {
                open.remove(&at);
                continue;
            }
            Reply::Unknown => return Ok(None),
        };
        let shape = match shapes[rule.head].take() {
            Some(shape) => shape,
            None => Shape::new(driver, system, rule.head, &mut model)?,
        };
        shapes[rule.head] = Some(shape.widened(driver, head, &mut model)?);
        open.extend(
            (0..system.rules.len()).filter(|&other| system.rules[other].body == Some(rule.head)),
        );
    }
    let irredundant = |shape| {
        let conjuncts = conjuncts(driver.terms, shape);
        driver.irredundant(conjuncts)
    };
    shapes.iter().map(irredundant).collect::<Outcome<_>>().map(Some)
}

fn conjuncts(terms: &mut Terms, shape: &Option<Shape>) -> Vec<Term> {
    let Some(Shape { guesses, equations }) = shape else { return vec![Term::FALSE] };
    let equations = equations.iter().map(|sum| compared(terms, Op::Eq, sum));
    equations.chain(guesses.iter().copied()).collect()
}

fn compared(terms: &mut Terms, op: Op, sum: &Linear) -> Term {
    let sides = [sum, &Linear::default()].map(|side| side.to_term(terms, Sort::REAL));
    terms.make(op, &sides)
}

impl Shape {
    /// The initial guesses and equations, taken from the next state in `model`.
    fn new(driver: &mut Driver, system: &System, at: usize, model: &mut Model) -> Outcome<Self> {
        let Predicate { now, next, .. } = &system.predicates[at];
        let (mut equations, mut sums, mut atoms) = (Vec::new(), Vec::new(), Vec::new());
        let numbers: Vec<Term> =
            now.iter().copied().filter(|&own| driver.terms.sort(own).is_numeric()).collect();
        for (&own, &after) in now.iter().zip(next) {
            let (sort, value) = (driver.terms.sort(own), driver.value(model, after)?);
            if let Value::Number(value) = value {
                let alone = Linear::of(driver.terms, own);
                equations.push(alone.minus(&Linear::constant(value)));
                let others =
                    numbers.iter().filter(|&&other| other < own && numbers.len() <= MAX_COMPARED);
                sums.extend(
                    others
                        .map(|&other| Linear::difference(driver.terms, own, other))
                        .chain([alone]),
                );
            }
            if sort == Sort::INT {
                let [zero, two] = [0, 2].map(|n| driver.terms.number(n.into(), sort));
                let parity = driver.terms.make(Op::Mod, &[own, two]);
                atoms.push(driver.terms.eq(parity, zero));
            }
            let constructors = 0..driver.terms.sorts.constructors(sort).len() as u32;
            atoms.extend(
                constructors.map(|constructor| driver.terms.make(Op::Is(constructor), &[own])),
            );
        }
        sums.extend(equations.iter().cloned());
        for atom in atoms_about(driver, system, at)? {
            match *driver.terms.args(atom) {
                [a, b] if driver.terms.sort(a).is_numeric() => {
                    sums.push(Linear::difference(driver.terms, a, b))
                }
                _ => atoms.push(atom),
            }
        }
        for sum in sums {
            atoms.extend([Op::Le, Op::Ge].map(|op| compared(driver.terms, op, &sum)));
            // A loop ends one step beyond its condition, so those bounds are guessed too.
            atoms.extend(
                [(Op::Le, -1), (Op::Ge, 1)]
                    .map(|(op, step)| compared(driver.terms, op, &sum.shifted(step))),
            );
        }
        let mut guesses = BTreeSet::new();
        for atom in atoms {
            let atom = driver.rewrite(atom)?;
            guesses.extend([atom, driver.terms.not(atom)]);
        }
        Ok(Self { guesses: guesses.into_iter().collect(), equations })
    }

    /// Weakens the guesses and equations until they hold of the next state in `model`.
    fn widened(
        self,
        driver: &mut Driver,
        predicate: &Predicate,
        model: &mut Model,
    ) -> Outcome<Self> {
        let (mut guesses, mut equations, mut broken) =
            (Vec::new(), Vec::new(), None::<(Linear, Rational)>);
        for guess in self.guesses {
            let after = predicate.primed(driver, guess)?;
            if driver.holds(model, after)? {
                guesses.push(guess);
            }
        }
        for sum in self.equations {
            let term = sum.to_term(driver.terms, Sort::REAL);
            let after = predicate.primed(driver, term)?;
            match (driver.value(model, after)?, &broken) {
                (Value::Number(error), _) if error.is_zero() => equations.push(sum),
                (Value::Number(error), None) => broken = Some((sum, error)),
                (Value::Number(error), Some((first, its_error))) => {
                    equations.push(sum.plus(first, &-&(error / its_error)))
                }
                _ => {}
            }
        }
        Ok(Self { guesses, equations })
    }
}

/// The atoms in the rules that mention only one state of the predicate, renamed to the present
/// state.
fn atoms_about(driver: &mut Driver, system: &System, at: usize) -> Outcome<Vec<Term>> {
    let (Predicate { now, next, .. }, mut found) = (&system.predicates[at], Vec::new());
    let rules = system.rules.iter().filter(|rule| rule.head == at || rule.body == Some(at));
    let constraints: Vec<Term> = rules.map(|rule| rule.constraint).collect();
    for atom in driver.subterms(&constraints)? {
        if driver.terms.sort(atom) == Sort::BOOL
            && !is_connective(driver.terms, atom)
            && !driver.terms.has_bound(atom)
        {
            let mut constants = driver.subterms(&[atom])?;
            constants.retain(|&term| driver.terms.is_constant(term));
            if [now, next]
                .iter()
                .any(|state| constants.iter().all(|constant| state.contains(constant)))
            {
                found.push(driver.replace(atom, next, now)?);
            }
        }
    }
    Ok(found)
}
