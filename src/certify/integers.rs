//! Proofs about bit-vectors as integers, where a circuit would hide what arithmetic knows at once.
//!
//! The facts are joined by the axioms of [`unsigned`]. Each term that looks into a word, such as a comparison or
//! the word's value, is then masked by a fresh constant, which leaves a problem of linear arithmetic. A
//! refutation of that stays one when the masks are taken off.

use super::facts::Facts;
use super::rewriting::Rewriting;
use super::steps::{Id, Outcome, Steps};
use crate::base::Budget;
use crate::checker::unsigned;
use crate::proof::{Inference, Refutation};
use crate::rewrite::Rewriter;
use crate::term::{Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// Congruence is stated for pairs of words, so each word is paired with only this many before it.
const MAX_PARTNERS: usize = 8;

pub struct Integers {
    /// The masked facts and axioms.
    pub formulas: Vec<Term>,
    facts: Facts,
    /// For each axiom, the arguments of its rule.
    axioms: FxHashMap<Term, Vec<Term>>,
    /// What is behind each mask.
    unmasked: FxHashMap<Term, Term>,
}

impl Integers {
    /// For facts without binders.
    pub fn new(terms: &mut Terms, facts: Facts, budget: &Budget) -> Outcome<Self> {
        let (mut formulas, mut axioms) = (facts.formulas.clone(), FxHashMap::default());
        let mut opaque: FxHashMap<(Op, Sort), Vec<Term>> = FxHashMap::default();
        let mut add = |stated: Vec<Term>, args: &[Term]| {
            axioms.extend(stated.iter().map(|&axiom| (axiom, args.to_vec())));
            formulas.extend(&stated);
            budget.spend(1 + 32 * stated.len())
        };
        for term in terms.subterms(&facts.formulas, |term| !terms.is_value(term), budget)? {
            add(unsigned::axioms(terms, term), &[term])?;
            if unsigned::is_opaque(terms, term) {
                let alike = opaque.entry((terms.op(term), terms.sort(term))).or_default();
                for &other in alike.iter().rev().take(MAX_PARTNERS) {
                    add(unsigned::congruences(terms, [other, term]), &[other, term])?;
                }
                alike.push(term);
            }
        }
        let (mut masked, mut unmasked) = (FxHashMap::default(), FxHashMap::default());
        for formula in &mut formulas {
            *formula = terms.transform(*formula, &mut masked, budget, |terms, term, _| {
                if terms.args(term).iter().all(|&arg| terms.width(arg) == 0) {
                    return Ok(Visit::Descend);
                }
                let mask = terms.fresh_constant(terms.sort(term));
                unmasked.insert(mask, term);
                Ok(Visit::Become(mask))
            })?;
        }
        Ok(Self { formulas, facts, axioms, unmasked })
    }

    /// Makes a refutation of the assertions from one of the masked formulas.
    pub fn refutation(
        mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        masked: Refutation,
        budget: &Budget,
    ) -> Outcome<Option<Refutation>> {
        let (mut steps, mut rewriting) = (Steps::new(terms, budget), Rewriting::new(rewriter));
        let mut unmask = |terms: &mut Terms, term| {
            terms.transform(term, &mut self.unmasked, budget, |_, _, _| Ok(Visit::Descend))
        };
        for (witness, existential) in masked.choices {
            steps
                .proof
                .choices
                .insert(unmask(steps.terms, witness)?, unmask(steps.terms, existential)?);
        }
        let mut ids: Vec<Id> = Vec::new();
        for mut inference in masked.inferences {
            let formulas = inference.clause.iter_mut().map(|(formula, _)| formula);
            for term in formulas.chain(&mut inference.args) {
                *term = unmask(steps.terms, *term)?;
            }
            let Inference { rule, clause, premises, .. } = &mut inference;
            let id = match (*rule, &clause[..]) {
                ("assume", [(axiom, _)]) if let Some(args) = self.axioms.get(axiom) => {
                    steps.own("unsigned_value", clause, args)
                }
                ("assume", &[(fact, _)]) => {
                    match self.facts.prove(&mut steps, &mut rewriting, fact)? {
                        Some(id) => steps.restated(id, fact),
                        None => return Ok(None),
                    }
                }
                _ => {
                    premises.iter_mut().for_each(|premise| *premise = ids[*premise]);
                    steps.proof.inferences.push(inference);
                    steps.proof.inferences.len() - 1
                }
            };
            ids.push(id);
        }
        Ok(Some(steps.proof))
    }
}
