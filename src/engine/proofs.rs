//! Proofs of `unsat`.
//!
//! A proof comes from a search of its own, over all the formulas of the check and without scopes. So the usual
//! search pays nothing for proofs, and keeps all its techniques. To spare a single query from being solved twice, the
//! first check may try that search before the usual one.

use super::search::{Assertion, Search, Verdict};
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::{Stop, Technique};
use crate::certify::{self, Facts, Integers};
use crate::checker::with_real_numerals;
use crate::kernel::Candidate;
use crate::proof::Refutation;
use crate::term::{Op, Term};
use crate::theory::bitvec::int_blasting_ratio;

/// A fraction of a second. It is the most that a first check can lose, if its answer has to come from the usual search.
const WORK_BEFORE_SEARCH: u64 = 30_000_000;
/// Before a proof gets more holes, it may take a few seconds, and some multiple of what the answer took.
const WORK_FOR_PROOF: u64 = 200_000_000;
const PROOF_PER_ANSWER: u64 = 30;
/// With quantifiers, a search that has not ended within a part of that work seldom does.
const QUANTIFIED_FRACTION: u64 = 8;
/// Integers mostly help at once or not at all, so they get a part of the work that the circuits do.
const INTEGER_FRACTION: u64 = 10;

/// How far a search for a proof goes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Means {
    /// With bit-vectors as integers, if that suits them. A model then shows nothing.
    Integers,
    Cheap,
    /// With symmetry breaking too, whose proof is many times as long as the assertions.
    Provable,
    /// With the techniques that leave holes too.
    Trusting,
}

pub(super) enum Attempt {
    Proved(Refutation),
    /// The formulas have a model.
    Disproved,
    Failed,
}

impl Engine {
    /// Returns whether it has refuted the assertions. It would not know a core, so it is not tried where one is needed.
    pub(super) fn prove_eagerly(&mut self, assumptions: &[Term]) -> Result<bool, Stop> {
        let needs_core =
            !assumptions.is_empty() || self.assertions.iter().any(|assertion| assertion.tracked);
        if !std::mem::take(&mut self.proofs.is_eager) || needs_core || self.has_objectives() {
            return Ok(false);
        }
        let formulas = self.formulas_without_macros(&[])?;
        let (start, billed) = (self.budget.work(), self.budget.billed_work());
        let mut plan = vec![(Means::Cheap, WORK_BEFORE_SEARCH)];
        if self.suits_integers(&formulas)? {
            let work = WORK_BEFORE_SEARCH / INTEGER_FRACTION;
            plan.splice(..0, [(Means::Cheap, work / INTEGER_FRACTION), (Means::Integers, work)]);
        }
        match self.first_success(&formulas, &plan) {
            Ok(Attempt::Proved(proof)) => {
                (self.core, self.proofs.found) = (Some(self.whole_core(0)), Some(proof))
            }
            // The usual search still has the whole of any limit on work.
            Ok(_) | Err(Stop::Work) => self.budget.exempt(self.budget.billed_work() - billed),
            Err(stop) => return Err(stop),
        }
        self.proofs.eager_work = self.budget.work() - start;
        Ok(self.proofs.found.is_some())
    }

    pub(super) fn formulas_without_macros(
        &mut self,
        assumptions: &[Term],
    ) -> Result<Vec<Term>, Stop> {
        let formulas = self.formulas(assumptions);
        let whole = self.terms.make(Op::And, &formulas);
        let expanded = self.driver().expanded(whole)?;
        let mut formulas: Vec<Term> = self.terms.args(expanded).into();
        for formula in formulas.iter_mut().filter(|_| self.proofs.has_only_reals) {
            *formula = with_real_numerals(&mut self.terms, *formula, &self.budget)?;
        }
        Ok(formulas)
    }

    /// `None` unless the last check has refuted the assertions and its assumptions.
    pub fn proof(&mut self) -> Result<Option<Refutation>, Stop> {
        match self.prove(WORK_FOR_PROOF)? {
            Attempt::Proved(proof) => Ok(Some(proof)),
            Attempt::Disproved => Ok(None),
            Attempt::Failed => self.trusted_proof(),
        }
    }

    /// Tries without the techniques that leave holes, and then with them. Each attempt gets a part of `work`, or all.
    pub(super) fn prove(&mut self, work: u64) -> Result<Attempt, Stop> {
        let Some((assumptions, spent)) = self.proofs.refuted.clone() else {
            return Ok(Attempt::Failed);
        };
        if let Some(proof) = self.proofs.found.take() {
            return Ok(Attempt::Proved(proof));
        } else if self.has_symbolic_widths(&assumptions) {
            return Ok(Attempt::Failed);
        }
        self.budget.restart();
        let (formulas, extra) =
            (self.formulas_without_macros(&assumptions)?, PROOF_PER_ANSWER * spent);
        let is_quantified = formulas.iter().any(|&formula| self.terms.has_bound(formula));
        let by_integers = (Means::Integers, extra + work / INTEGER_FRACTION);
        let mut plan = Vec::from_iter(self.suits_integers(&formulas)?.then_some(by_integers));
        let work = extra + if is_quantified { work / QUANTIFIED_FRACTION } else { work };
        // With quantifiers no symmetry is broken, so that would be the search that has failed before the answer.
        let is_new = !is_quantified || work > self.proofs.eager_work;
        plan.extend(is_new.then_some((Means::Provable, work)));
        plan.push((Means::Trusting, work));
        self.first_success(&formulas, &plan)
    }

    /// Goes through a `plan` of means, each with its limit on work.
    fn first_success(&mut self, formulas: &[Term], plan: &[(Means, u64)]) -> Result<Attempt, Stop> {
        for &(means, work) in plan {
            match self.attempt(formulas, means, work)? {
                Attempt::Failed => {}
                attempt => return Ok(attempt),
            }
        }
        Ok(Attempt::Failed)
    }

    fn suits_integers(&self, formulas: &[Term]) -> Result<bool, Stop> {
        if !self.settings.uses(Technique::IntBlasting) || !self.terms.sorts.has_words() {
            return Ok(false);
        }
        let subterms = self.terms.subterms(formulas, |_| true, &self.budget)?;
        Ok(int_blasting_ratio(&self.terms, &subterms, self.settings.stress).is_some())
    }

    /// The proof that is one hole. With objectives, `unsat` may only mean that there is no further optimum.
    pub fn trusted_proof(&mut self) -> Result<Option<Refutation>, Stop> {
        let Some((assumptions, _)) = self.proofs.refuted.clone().filter(|_| !self.has_objectives())
        else {
            return Ok(None);
        };
        let formulas = self.formulas_without_macros(&assumptions)?;
        Ok(Some(certify::trusted(&mut self.terms, &formulas, &self.budget)))
    }

    fn attempt(&mut self, formulas: &[Term], means: Means, work: u64) -> Result<Attempt, Stop> {
        // Otherwise `unsat` may rest on more than the formulas say.
        let is_plain =
            !self.has_objectives() && !self.has_abstract_values && means != Means::Integers;
        let (stress, mut integers) = (self.settings.stress, None);
        let (mut search, terms, budget) = (
            Search::new(self.settings.for_proof(means == Means::Trusting), 0, spawn),
            &mut self.terms,
            &self.budget,
        );
        let searched = budget.within(work, || {
            let mut facts = Facts::new(terms, search.rewriter(), formulas, stress, budget)?;
            if means > Means::Cheap && self.settings.uses(Technique::Symmetry) {
                facts.break_symmetries(terms, search.rewriter(), budget)?;
            }
            if means == Means::Integers {
                let masked = &integers.insert(Integers::new(terms, facts, budget)?).formulas;
                facts = Facts::new(terms, search.rewriter(), masked, stress, budget)?;
            }
            let assertions: Vec<Assertion> = facts
                .formulas
                .iter()
                .map(|&term| Assertion { term, depth: 0, tracked: false })
                .collect();
            search.catch_up(terms, &assertions, 0, &[], budget)?;
            Ok(match search.run(terms, None, budget)? {
                Verdict::Unsat(_) => Ok(facts),
                Verdict::Sat(Candidate::Unchecked(mut model, None)) if is_plain => {
                    let holds =
                        model.satisfies(terms, search.definitions(), &facts.formulas, budget)?;
                    Err(if holds { Attempt::Disproved } else { Attempt::Failed })
                }
                Verdict::Sat(_) => Err(Attempt::Failed),
            })
        })?;
        let facts = match searched.unwrap_or(Err(Attempt::Failed)) {
            Ok(facts) => facts,
            Err(attempt) => return Ok(attempt),
        };
        let (trace, rewriter) = search.trace();
        let proof = match (certify::refutation(terms, &trace, rewriter, facts, budget)?, integers) {
            (Some(masked), Some(integers)) => {
                integers.refutation(terms, rewriter, masked, budget)?
            }
            (proof, _) => proof,
        };
        Ok(proof.map_or(Attempt::Failed, Attempt::Proved))
    }
}
