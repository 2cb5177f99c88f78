//! Where lemmas enter the search, in the middle of it, and are counted and recorded.

use super::state::Kernel;
use crate::base::{Budget, Stop};
use crate::proof::{Lemma, Rule, Step};
use crate::sat::Lit;
use crate::term::Terms;

impl Kernel {
    /// Returns whether the lemma is news: whether it has a new atom, or the assignment does not satisfy it.
    pub fn add_lemma(
        &mut self,
        terms: &mut Terms,
        lemma: &Lemma,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.encoding.proof.record(|| Step::Lemma(lemma.clone().into()));
        if let Some(counter) = lemma.rule.counter() {
            budget.count(counter);
        }
        if lemma.rule.gives_formulas() {
            self.add_formula(terms, lemma, budget)?;
            return Ok(true);
        }
        let size = |this: &Self| {
            (this.encoding.sat.var_count(), this.encoding.egraph.len(), this.interpreted.len())
        };
        let before = size(self);
        let mut clause: Vec<Lit> = lemma.because.iter().map(|&lit| !lit).collect();
        for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
            for &formula in formulas {
                let lit = self.lit(terms, formula, budget)?;
                self.link(terms, formula, budget)?;
                if matches!(lemma.rule, Rule::Branch | Rule::SharedEquality) {
                    self.interpret(terms, formula, lit, budget)?;
                }
                // The premise of extensionality is there to be made false.
                if are_premises && !matches!(lemma.rule, Rule::Extensionality) {
                    self.encoding.sat.hint_phase(lit);
                }
                clause.push(lit.negated_if(are_premises));
            }
        }
        if self.steering.is_on {
            self.steer_by(terms, lemma);
        }
        let is_satisfied = clause.iter().any(|&lit| self.encoding.sat.trail().is_true(lit));
        self.encoding.add_clause(&clause, &Rule::LemmaClause);
        Ok(!is_satisfied || before != size(self) || self.encoding.sat.has_ignored_too_much())
    }

    /// Has the search decide on the atoms of a clause before it completes the assignment. A single
    /// conclusion follows by propagation.
    fn steer_by(&mut self, terms: &Terms, lemma: &Lemma) {
        // Their theories say when these clauses count, so only one of their cases has to become relevant.
        if matches!(lemma.rule, Rule::ConstructorSplit | Rule::ReadOverWrite(_)) {
            return;
        }
        let cases = lemma.conclusions.iter().filter(|_| lemma.conclusions.len() > 1);
        for &formula in lemma.premises.iter().chain(cases) {
            self.relevancy.partial.request_split(terms.as_literal(formula).0);
        }
    }

    /// Such a lemma has one conclusion, which can be any formula in normal form.
    fn add_formula(
        &mut self,
        terms: &mut Terms,
        lemma: &Lemma,
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.survey(terms, &lemma.conclusions);
        if let ([premise], [conclusion]) = (&lemma.premises[..], &lemma.conclusions[..]) {
            let guard = self.lit(terms, *premise, budget)?;
            self.assert_without_axioms(terms, guard, *conclusion, &Rule::LemmaClause, budget)?;
        } else {
            let mut edges = Vec::new();
            for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
                for &formula in formulas {
                    edges.push(self.internalize(terms, formula, budget)?.inverted_if(are_premises));
                }
            }
            self.encoding.assert_any(Lit::TRUE, &edges, &Rule::LemmaClause, budget)?;
        }
        for &hint in &lemma.phase_hints {
            let lit = self.lit(terms, hint, budget)?;
            self.encoding.sat.prefer(lit);
        }
        self.assert_axioms(terms, budget)
    }
}
