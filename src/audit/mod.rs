//! An independent check of `unsat`, written to be plainly right rather than fast.
//!
//! It shares no reasoning with the search. Learned clauses are re-derived by unit propagation, and
//! each theory lemma is checked from the meaning of its literals, by its kind. What it takes on
//! trust is that the input clauses, and those meanings, encode the assertions.

mod closure;
mod farkas;
mod instances;
mod lemmas;
mod propagation;
#[cfg(test)]
mod tests;

use crate::base::{Budget, Counter, Stop};
use crate::model::{Definitions, Model, Value};
use crate::sat::{Lit, Step, Var};
use crate::term::{Linear, Term, Terms};
use crate::theory::Lemma;
use lemmas::Facts;
use propagation::Propagation;
use std::collections::BTreeMap;

/// What a theory's variable says.
#[derive(Clone)]
pub enum Atom {
    Holds(Term),
    /// `sum ≤ 0`
    AtMostZero(Linear),
}

#[derive(Default)]
pub struct Auditor {
    clauses: Propagation,
    /// The literal that says so, for each atom.
    atoms: BTreeMap<Var, (Lit, Atom)>,
    /// The first step that did not check.
    pub failure: Option<String>,
}

impl Auditor {
    pub fn define(&mut self, lit: Lit, atom: Atom) {
        if lit.var() != Lit::TRUE.var() {
            self.atoms.entry(lit.var()).or_insert((lit, atom));
        }
    }

    fn require(&mut self, holds: bool, what: impl FnOnce() -> String) {
        if !holds {
            self.failure.get_or_insert_with(what);
        }
    }

    /// What the truth of `lits` says, unless one is not an atom.
    fn facts(&self, lits: impl Iterator<Item = Lit>) -> Option<Facts> {
        let mut facts = Facts::default();
        for lit in lits {
            match self.atoms.get(&lit.var())? {
                (own, Atom::Holds(term)) => facts.formulas.push((*term, *own == lit)),
                (own, Atom::AtMostZero(sum)) => facts.bounds.push((sum.clone(), *own == lit)),
            }
        }
        Some(facts)
    }

    /// Follows what the SAT core has done. If this is stopped, the auditor is of no further use.
    pub fn replay(&mut self, terms: &Terms, steps: Vec<Step>, budget: &Budget) -> Result<(), Stop> {
        for step in steps {
            match step {
                Step::Input(clause) => self.clauses.add(&clause),
                Step::Derived(clause) => {
                    let follows = self.clauses.implies(&clause);
                    self.require(follows, || format!("unit propagation does not give {clause:?}"));
                    self.clauses.add(&clause);
                }
                Step::Theory(clause) => {
                    let facts = self.facts(clause.iter().map(|&lit| !lit));
                    let is_valid = facts.is_some_and(|facts| facts.are_contradictory(terms));
                    self.require(is_valid, || format!("no theory gives {clause:?}"));
                    self.clauses.add(&clause);
                }
            }
            budget.count(Counter::AuditedSteps);
            budget.spend(16)?;
        }
        Ok(())
    }

    /// Checks a lemma of a final check, whose clause will then be replayed as an input.
    pub fn check_lemma(&mut self, terms: &Terms, lemma: &Lemma) {
        let facts = self.facts(lemma.because.iter().copied());
        let is_valid = facts.is_some_and(|facts| lemmas::is_valid(terms, lemma, facts));
        self.require(is_valid, || format!("{lemma:?} is not valid"));
    }

    /// A valid lemma is true in any model, and so in the one that it was made to rule out, once
    /// products have their true values there.
    pub fn check_in_model(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        lemma: &Lemma,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut is_false = true;
        for (formulas, truth) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
            for &formula in formulas {
                is_false &= model.evaluate(terms, &Definitions::default(), formula, budget)?
                    == Value::Bool(truth);
            }
        }
        self.require(!is_false, || format!("{lemma:?} has a counterexample"));
        Ok(())
    }

    /// Checks that the steps so far refute `assumptions`.
    pub fn check_refutation(&mut self, assumptions: &[Lit]) {
        let is_refuted =
            self.clauses.implies(&assumptions.iter().map(|&lit| !lit).collect::<Vec<_>>());
        self.require(is_refuted, || "the clauses are not refuted".into());
    }

    /// Forgets the variables from `first_dead` on.
    pub fn truncate(&mut self, first_dead: Var) {
        self.atoms.split_off(&first_dead);
        self.clauses.truncate(first_dead);
    }
}
