//! Following a proof step by step.

use super::farkas;
use super::lemmas::{self, Facts};
use super::propagation::Propagation;
use crate::base::{Budget, Counter, Stop};
use crate::model::{Definitions, Model, Value};
use crate::proof::{Atom, Lemma, Rule, Step};
use crate::sat::{Lit, Var};
use crate::term::{Sort, Terms};
use std::collections::BTreeMap;

/// About what it takes to check a clause.
const WORK_PER_CLAUSE: usize = 16;

#[derive(Default)]
pub struct Auditor {
    clauses: Propagation,
    /// The literal that says so, for each atom.
    atoms: BTreeMap<Var, (Lit, Atom)>,
    /// The first step that did not check.
    pub failure: Option<String>,
}

impl Auditor {
    fn define(&mut self, lit: Lit, atom: Atom) {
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

    /// If this is stopped, the auditor is of no further use.
    pub fn replay(&mut self, terms: &Terms, steps: Vec<Step>, budget: &Budget) -> Result<(), Stop> {
        for step in steps {
            budget.count(Counter::AuditedSteps);
            match step {
                Step::Replacement(old, new, rule) => {
                    self.require(terms.sort(old) == terms.sort(new), || {
                        format!("{rule:?} changes a sort")
                    });
                    trust(&rule, budget);
                }
                Step::Fact(formula, rule) => {
                    self.require(terms.sort(formula) == Sort::BOOL, || {
                        format!("{rule:?} gives no formula")
                    });
                    trust(&rule, budget);
                }
                Step::Atom(lit, atom) => self.define(lit, atom),
                Step::Lemma(lemma) => self.check_lemma(terms, &lemma, budget),
                Step::Clause(clause, rule) => {
                    self.check_clause(terms, &clause, &rule, budget);
                    self.clauses.add(&clause);
                    budget.spend(WORK_PER_CLAUSE)?;
                }
                Step::Unjustified(clause) => {
                    self.require(false, || format!("{clause:?} has no rule"))
                }
            }
        }
        Ok(())
    }

    fn check_clause(&mut self, terms: &Terms, clause: &[Lit], rule: &Rule, budget: &Budget) {
        let denial = || self.facts(clause.iter().map(|&lit| !lit));
        let is_valid = match rule {
            Rule::Resolution => self.clauses.implies(clause),
            Rule::Congruence => denial().is_some_and(|facts| facts.are_contradictory(terms)),
            Rule::Farkas(multipliers) => {
                denial().is_some_and(|facts| farkas::refutes(terms, &facts.bounds, multipliers))
            }
            _ => return trust(rule, budget),
        };
        self.require(is_valid, || format!("{rule:?} does not give {clause:?}"));
    }

    fn check_lemma(&mut self, terms: &Terms, lemma: &Lemma, budget: &Budget) {
        let facts = self.facts(lemma.because.iter().copied());
        match facts.map_or(Some(false), |facts| lemmas::is_valid(terms, lemma, facts)) {
            Some(is_valid) => self.require(is_valid, || format!("{lemma:?} is not valid")),
            None => trust(&lemma.rule, budget),
        }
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

/// Counts a step that is not checked.
fn trust(rule: &Rule, budget: &Budget) {
    use Rule::*;
    if let Rewrite(name) | Definition(name) | Trusted(name) = rule {
        log::debug!("audit: trusting {name}");
    } else if let Preprocessing(technique) = rule {
        log::debug!("audit: trusting {}", technique.name());
    }
    budget.count(match rule {
        Rewrite(_) | Expansion => Counter::TrustedRewrites,
        Preprocessing(_) | OuterSkolemization => Counter::TrustedPreprocessing,
        Assertion | Deactivation | Gate | SameAtom | Definition(_) | LemmaClause => {
            Counter::TrustedClauses
        }
        _ => Counter::TrustedLemmas,
    });
}
