//! Counterexample-guided instantiation, which decides a quantifier over numbers, trees and queues
//! with any alternation (after Bjørner and Janota, "Playing with Quantified Satisfaction", LPAR
//! 2015).
//!
//! A [`CounterexampleSolver`] looks for a counterexample, while assuming the truth values that our
//! model gives to a growing list of atoms. There are three outcomes:
//!
//! - It finds none. The assumptions in its unsat core then imply the quantifier.
//! - It finds one whose projected cube is true in our model. The lemma is that the cube refutes the
//!   quantifier.
//! - It finds one whose cube is false in our model. The atoms of the cube join the list, and it is
//!   asked again.
//!
//! Nested quantifiers are handled by the subsolver, in the same way. A quantifier over polynomials is
//! left to a [`RealQuantifier`], whose cubes become the same lemmas.

use crate::base::{Stop, Technique};
use crate::kernel::{Context, Reply};
use crate::model::{Model, Value};
use crate::projection::{CounterexampleSolver, Finding, Fragment, RealQuantifier};
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    /// The quantifier is true in the model.
    Holds,
    /// It is false there, and a lemma has been added.
    Refined,
    Unknown,
}

/// Decides whether `quantifier`, which is `real`, holds in `model`, and adds a lemma if it does not.
pub fn check_real(
    cx: &mut Context,
    model: &mut Model,
    quantifier: Term,
    real: &mut RealQuantifier,
) -> Result<Outcome, Stop> {
    Ok(match real.check(cx.terms, model, cx.definitions, cx.budget)? {
        Finding::Holds(_) => Outcome::Holds,
        Finding::Unknown => Outcome::Unknown,
        Finding::Fails(mut cube) => {
            cube.push(quantifier);
            let clause = cx.conclude(Rule::Projection, &cube, Term::FALSE)?;
            // Products are checked only in relevant literals.
            cx.relevancy.depend(clause, &[quantifier]);
            Outcome::Refined
        }
    })
}

#[derive(Clone)]
pub struct ProjectionChecker {
    quantifier: Term,
    counterexamples: CounterexampleSolver,
    /// Whether the quantifier is over trees or queues, and not only over numbers.
    pub has_structures: bool,
    /// The closed selectors and reads in the quantifier, which need not be guarded.
    own_reads: Vec<Term>,
    /// The atoms whose truth is assumed, each as the subsolver has it and as our model does.
    atoms: Vec<(Term, Term)>,
    /// The lemmas so far.
    lemmas: FxHashSet<Term>,
    /// After [`Outcome::Holds`]: true literals that imply the quantifier.
    pub grounds: Vec<Term>,
}

impl ProjectionChecker {
    /// `None` unless the variables occur only where they can be eliminated.
    pub fn new(cx: &mut Context, quantifier: Term) -> Result<Option<Self>, Stop> {
        let Some(settings) = cx.nested_settings().filter(|s| s.uses(Technique::Projection)) else {
            return Ok(None);
        };
        let Some(counterexamples) =
            CounterexampleSolver::new(cx.terms, quantifier, settings, cx.spawn, cx.budget)?
        else {
            return Ok(None);
        };
        let has_structures = counterexamples.fragment == Fragment::Structures;
        let mut own_reads = cx.terms.subterms(&[quantifier], |_| has_structures, cx.budget)?;
        own_reads.retain(|&term| {
            matches!(cx.terms.op(term), Op::Field(..) | Op::SeqNth) && !cx.terms.has_bound(term)
        });
        let (atoms, lemmas, grounds) = Default::default();
        Ok(Some(Self {
            quantifier,
            counterexamples,
            has_structures,
            own_reads,
            atoms,
            lemmas,
            grounds,
        }))
    }

    /// Whether an atom of a projection applies a selector to the wrong constructor in this model,
    /// or reads outside a sequence, other than by the `allowed` terms. Its truth is then arbitrary, and
    /// must not be assumed.
    fn is_misapplied(
        cx: &mut Context,
        model: &mut Model,
        atom: Term,
        allowed: &[Term],
    ) -> Result<bool, Stop> {
        let read = if cx.terms.is_tester(atom) { cx.terms.args(atom)[0] } else { atom };
        for term in cx.terms.subterms(&[read], |_| true, cx.budget)? {
            if allowed.binary_search(&term).is_err()
                && let Some(guard) = cx.terms.guard(term)
                && !cx.holds(model, &[guard])?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Decides whether the quantifier holds in `model`, and adds a lemma if it does not.
    pub fn check(&mut self, cx: &mut Context, model: &mut Model) -> Result<Outcome, Stop> {
        // Most reads are guarded, and the guard is a better ground than what is read without it.
        match self.check_allowing(cx, model, &[])? {
            Outcome::Unknown if !self.own_reads.is_empty() => {
                self.check_allowing(cx, model, &self.own_reads.clone())
            }
            outcome => Ok(outcome),
        }
    }

    fn check_allowing(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        reads: &[Term],
    ) -> Result<Outcome, Stop> {
        let mut literals: Vec<[Term; 2]> = Vec::new();
        loop {
            for &(theirs, ours) in &self.atoms[literals.len()..] {
                let Value::Bool(holds) = cx.value(model, ours)? else {
                    return Ok(Outcome::Unknown);
                };
                literals.push(
                    if self.has_structures && Self::is_misapplied(cx, model, ours, reads)? {
                        [Term::TRUE; 2]
                    } else {
                        [theirs, ours].map(|atom| if holds { atom } else { cx.terms.not(atom) })
                    },
                );
            }
            let assumptions: Vec<Term> = literals.iter().map(|&[theirs, _]| theirs).collect();
            let mut counterexample =
                match self.counterexamples.solver.check(cx.terms, &assumptions, cx.budget)? {
                    Reply::Sat(counterexample) => counterexample,
                    Reply::Unsat(core) => {
                        self.grounds = core.into_iter().map(|at| literals[at][1]).collect();
                        return Ok(Outcome::Holds);
                    }
                    Reply::Unknown => return Ok(Outcome::Unknown),
                };
            let Some(projected) =
                self.counterexamples.projected_cube(cx.terms, &mut counterexample, cx.budget)?
            else {
                return Ok(Outcome::Unknown);
            };
            let mut cube = Vec::new();
            for literal in projected {
                let theirs = cx.rewrite(literal)?;
                let ours =
                    self.counterexamples.placeholders.restore(cx.terms, theirs, cx.budget)?;
                let atom = |term| cx.terms.as_literal(term).0;
                if !self.atoms.iter().any(|&(known, _)| known == atom(theirs)) {
                    self.atoms.push((atom(theirs), atom(ours)));
                }
                cube.push(ours);
            }
            if cx.holds(model, &cube)? {
                cube.push(self.quantifier);
                let clause = cx.conclude(Rule::Projection, &cube, Term::FALSE)?;
                // The model keeps the values of functions only at relevant terms. And a lemma comes
                // twice if the model was mended for its products, which heeds only relevant ones.
                let has_functions = !self.counterexamples.placeholders.is_empty();
                if has_functions || self.has_structures || !self.lemmas.insert(clause) {
                    cx.relevancy.depend(clause, &[self.quantifier]);
                }
                return Ok(Outcome::Refined);
            }
            if self.atoms.len() == literals.len() {
                return Ok(Outcome::Unknown);
            }
        }
    }
}
