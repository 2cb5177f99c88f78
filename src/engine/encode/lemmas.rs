//! The one door by which lemmas enter the search, where they are counted and audited.

use super::Encoder;
use crate::base::{Budget, Counter, Stop};
use crate::sat::Lit;
use crate::term::Terms;
use crate::theory::bitvec::Refinement;
use crate::theory::{Lemma, LemmaKind};

impl Encoder {
    /// Returns whether the lemma is news: whether it has a new atom, or the assignment does not satisfy it.
    pub fn add_lemma(
        &mut self,
        terms: &mut Terms,
        lemma: Lemma,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        use LemmaKind::*;
        if let Some(auditor) = &mut self.auditor {
            auditor.check_lemma(terms, &lemma);
        }
        budget.count(match lemma.kind {
            Branch => Counter::Branches,
            Cut => Counter::Cuts,
            SharedEquality | Congruence => Counter::EqualityLemmas,
            ReadOverWrite | ConstantArray | Extensionality => Counter::ArrayLemmas,
            ConstructorSplit => Counter::ConstructorSplits,
            Acyclicity | Structure => Counter::DatatypeLemmas,
            Instance | Witness | Projection | Law | Nonlinear | Induction => {
                return self.add_formula(terms, &lemma, budget).map(|()| true);
            }
        });
        let size = |this: &Self| {
            (this.sat.var_count(), this.theories.egraph.len(), this.interpreted.len())
        };
        let before = size(self);
        let mut clause: Vec<Lit> = lemma.because.iter().map(|&lit| !lit).collect();
        for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
            for &formula in formulas {
                let lit = self.lit(terms, formula, budget)?;
                self.link(terms, formula, budget)?;
                if matches!(lemma.kind, Branch | SharedEquality) {
                    self.interpret(terms, formula, lit, budget)?;
                }
                if are_premises && lemma.kind != Extensionality {
                    self.sat.prefer(lit);
                }
                clause.push(lit.negated_if(are_premises));
            }
        }
        let is_satisfied = clause.iter().any(|&lit| self.sat.trail().is_true(lit));
        self.sat.add_clause(&clause);
        Ok(!is_satisfied || before != size(self))
    }

    /// A lemma of an extension has one conclusion, which can be any formula.
    fn add_formula(
        &mut self,
        terms: &mut Terms,
        lemma: &Lemma,
        budget: &Budget,
    ) -> Result<(), Stop> {
        match lemma.kind {
            LemmaKind::Nonlinear => budget.count(Counter::NonlinearLemmas),
            LemmaKind::Law => budget.count(Counter::LawLemmas),
            _ => {}
        }
        self.opacity.survey(terms, &lemma.conclusions, |term| self.edges.contains(term));
        if let ([premise], [conclusion]) = (&lemma.premises[..], &lemma.conclusions[..]) {
            let guard = self.lit(terms, *premise, budget)?;
            self.assert_without_axioms(terms, guard, *conclusion, budget)?;
        } else {
            let mut edges = Vec::new();
            for (formulas, are_premises) in [(&lemma.premises, true), (&lemma.conclusions, false)] {
                for &formula in formulas {
                    edges.push(self.encode(terms, formula, budget)?.inverted_if(are_premises));
                }
            }
            self.circuit.assert_any(Lit::TRUE, &edges, &mut self.sat, budget)?;
        }
        for &wish in &lemma.wishes {
            let lit = self.lit(terms, wish, budget)?;
            self.sat.prefer(lit);
        }
        self.assert_axioms(terms, budget)
    }

    /// Adds what is known of an abstracted operation.
    pub fn refine(&mut self, refinement: Refinement, budget: &Budget) -> Result<(), Stop> {
        let edge = self.blaster.refine(refinement, &mut self.circuit, budget)?;
        self.circuit.assert(Lit::TRUE, edge, &mut self.sat, budget)
    }

    /// Lets the auditor, if there is one, catch up with the SAT core.
    pub fn audit(&mut self, terms: &Terms, budget: &Budget) -> Result<(), Stop> {
        self.auditor
            .as_mut()
            .map_or(Ok(()), |auditor| auditor.replay(terms, self.sat.proof.take(), budget))
    }
}
