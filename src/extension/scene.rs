//! What an extension sees of a full assignment, and how it answers.

use super::{Relevance, Reply, Spawn};
use crate::base::{Budget, ScopedMap, Settings, Stop};
use crate::circuit::{Edge, Simulation};
use crate::egraph::{Egraph, Node};
use crate::model::{Definitions, Model, Value};
use crate::num::Rational;
use crate::rewrite::Rewriter;
use crate::term::{Linear, Op, Term, Terms};
use crate::theory::{Lemma, LemmaKind};

/// What the search has made of the terms that it has encoded.
pub struct Assignment<'a> {
    pub edges: &'a ScopedMap<Term, Edge>,
    pub nodes: &'a ScopedMap<Term, Node>,
    pub egraph: &'a Egraph,
    pub simulation: Simulation<'a>,
    /// What linear arithmetic makes of a term. To it, a product is a variable.
    pub number: &'a dyn Fn(&Terms, Term) -> Option<Rational>,
}

impl Assignment<'_> {
    pub fn is_encoded(&self, term: Term) -> bool {
        self.edges.contains(term)
    }

    /// The truth of an encoded formula, or of a part of a clause.
    pub fn truth(&mut self, terms: &Terms, formula: Term) -> bool {
        match (self.edges.get(formula), terms.op(formula), terms.args(formula)) {
            (Some(edge), ..) => self.simulation.value(edge),
            (None, Op::Not, &[inner]) => !self.truth(terms, inner),
            (None, Op::Or, parts) => parts.iter().any(|&part| self.truth(terms, part)),
            (None, op, _) => op != Op::False,
        }
    }

    pub fn root(&self, term: Term) -> Option<Node> {
        self.nodes.get(term).map(|node| self.egraph.root(node))
    }
}

pub struct Scene<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub settings: Settings,
    /// The preprocessed assertions and assumptions of this check.
    pub formulas: &'a [Term],
    pub definitions: &'a Definitions,
    pub assignment: Assignment<'a>,
    pub relevance: &'a mut Relevance,
    pub rewriter: &'a mut Rewriter,
    pub spawn: Spawn,
    pub lemmas: Vec<Lemma>,
}

impl Scene<'_> {
    pub fn rewrite(&mut self, term: Term) -> Result<Term, Stop> {
        self.rewriter.rewrite(self.terms, term, self.budget)
    }

    pub fn value(&mut self, model: &mut Model, term: Term) -> Result<Value, Stop> {
        model.evaluate(self.terms, self.definitions, term, self.budget)
    }

    pub fn holds(&mut self, model: &mut Model, formulas: &[Term]) -> Result<bool, Stop> {
        for &formula in formulas {
            if self.value(model, formula)? != Value::Bool(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What linear arithmetic makes of a sum, if it knows the leaves.
    pub fn number(&self, sum: &Linear) -> Option<Rational> {
        let add = |total, (leaf, c): &(Term, Rational)| {
            Some((self.assignment.number)(self.terms, *leaf)? * c + &total)
        };
        sum.leaves.iter().try_fold(sum.constant.clone(), add)
    }

    /// Has `model` take the relevant quantified formulas for what the search does.
    pub fn assume_quantifiers(&self, model: &mut Model) {
        let quantified =
            self.relevance.atoms.iter().filter(|&&(atom, _)| self.terms.op(atom) == Op::Forall);
        quantified.for_each(|&(atom, holds)| model.set(atom, Value::Bool(holds)));
    }

    pub fn update_relevance(&mut self) -> Result<(), Stop> {
        self.relevance.compute(self.terms, &mut self.assignment, self.formulas, self.budget)
    }

    /// The relevant atoms, each negated if it is false.
    pub fn literals(&mut self) -> Vec<Term> {
        let atoms = self.relevance.atoms.iter();
        atoms.map(|&(atom, holds)| if holds { atom } else { self.terms.not(atom) }).collect()
    }

    /// Adds the valid formula `premises → conclusion`, and returns it as a clause in normal form.
    pub fn conclude(
        &mut self,
        kind: LemmaKind,
        premises: &[Term],
        conclusion: Term,
    ) -> Result<Term, Stop> {
        let (mut lemma, mut clause) = (Lemma::new(kind), Vec::new());
        for &premise in premises {
            let premise = self.rewrite(premise)?;
            lemma.premises.push(premise);
            clause.push(self.terms.not(premise));
        }
        lemma.conclusions.push(self.rewrite(conclusion)?);
        clause.extend(&lemma.conclusions);
        self.lemmas.push(lemma);
        Ok(self.terms.any(&clause))
    }

    /// The settings for a subsolver, unless those are nested too deep for the call stack.
    pub fn nested_settings(&self) -> Option<Settings> {
        const MAX_DEPTH: u8 = 40;
        Some(self.settings.nested()).filter(|settings| settings.depth <= MAX_DEPTH)
    }

    pub fn solve(&mut self, formulas: Vec<Term>) -> Result<Reply, Stop> {
        let Some(settings) = self.nested_settings() else { return Ok(Reply::Unknown) };
        (self.spawn)(settings, formulas).check(self.terms, &[], self.budget)
    }

    /// Runs `task`, and frees the terms that it made. It must not rewrite them, or keep them.
    pub fn with_scratch_terms<T>(
        &mut self,
        model: &mut Model,
        task: impl FnOnce(&mut Self, &mut Model) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let marks = (self.terms.mark(), model.mark());
        let result = task(self, model);
        model.forget_since(marks.1);
        self.terms.truncate(marks.0);
        result
    }
}
