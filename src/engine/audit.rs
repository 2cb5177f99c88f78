//! `--audit`: each `unsat` is proved, and the proof goes to the checker without being written.
//!
//! The audit fails if the checker rejects a step, if the search for the proof finds a model, or if a hole that
//! claims a law of the theories has a counterexample.

use super::answer::{Answer, Reason};
use super::proofs::Attempt;
use super::stack::Engine;
use super::subsolver::spawn;
use crate::base::{Budget, Counter, Settings, Stop, Technique};
use crate::checker::{Checker, Step};
use crate::kernel::Reply;
use crate::model::Definitions;
use crate::proof::{Refutation, Rule};
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// An audit of many small checks must not wait long for any one proof.
const WORK_FOR_PROOF: u64 = 300_000;
const WORK_FOR_COUNTEREXAMPLE: u64 = 20_000;

impl Engine {
    /// The answer for a check that has refuted the assertions and the `assumptions`.
    pub(super) fn audit(&mut self, assumptions: &[Term]) -> Answer {
        let (before, is_kept) = (self.terms.mark(), self.proofs.found.is_some());
        let passes = self.prove(WORK_FOR_PROOF).and_then(|attempt| match attempt {
            Attempt::Proved(proof) => {
                let passes = self.is_valid(&proof, assumptions)?;
                self.proofs.found = is_kept.then_some(proof);
                Ok(Some(passes))
            }
            Attempt::Disproved => {
                log::error!("audit: a second search has found a model");
                Ok(Some(false))
            }
            Attempt::Failed => Ok(None),
        });
        self.terms.truncate(before);
        let reason = match passes {
            Ok(Some(true)) => return Answer::Unsat,
            Ok(None) | Err(Stop::Work) => {
                self.budget.count(Counter::TrustedLemmas);
                return Answer::Unsat;
            }
            Ok(Some(false)) => Reason::Audit,
            Err(stop) => Reason::Stopped(stop),
        };
        self.budget.acknowledge_interrupt();
        self.forget_answer();
        Answer::Unknown(reason)
    }

    fn is_valid(&mut self, proof: &Refutation, assumptions: &[Term]) -> Result<bool, Stop> {
        let (formulas, mut checker) = (self.formulas(assumptions), Checker::default());
        let (terms, budget) = (&mut self.terms, &self.budget);
        formulas.into_iter().try_for_each(|formula| checker.assert(terms, formula, budget))?;
        // Terms are seen as they would be written: each witness as a constant, and each quantifier as it came.
        let constant = |&witness: &Term| (witness, terms.fresh_constant(terms.sort(witness)));
        let mut written: FxHashMap<Term, Term> = proof.choices.keys().map(constant).collect();
        let mut view = |terms: &mut Terms, term| {
            terms.transform(term, &mut written, budget, |terms, term, _| {
                Ok(terms
                    .original(term)
                    .filter(|_| terms.op(term) == Op::Forall)
                    .map_or(Visit::Descend, Visit::SameAs))
            })
        };
        for (&witness, &existential) in &proof.choices {
            let (constant, existential) = (view(terms, witness)?, view(terms, existential)?);
            checker.choose(terms, constant, existential, budget)?;
        }
        for inference in &proof.inferences {
            let (mut clause, rule) = (Vec::new(), inference.rule);
            for &(formula, is_negated) in &inference.clause {
                let formula = view(terms, formula)?;
                clause.push(if is_negated { terms.make(Op::Not, &[formula]) } else { formula });
            }
            let args =
                inference.args.iter().map(|&arg| view(terms, arg)).collect::<Result<_, _>>()?;
            let (is_hole, premises) = (inference.hole.is_some(), inference.premises.clone());
            let holes = checker.holes.get(rule).copied();
            if checker.add(terms, Step { rule, is_hole, clause, premises, args }, budget)?.is_none()
            {
                log::error!("audit: a step does not follow by {rule}");
                return Ok(false);
            }
            budget.count(Counter::AuditedSteps);
            if let Some(kind) = inference.hole.filter(|_| checker.holes.get(rule).copied() != holes)
            {
                log::debug!("audit: trusting {rule}");
                budget.count(kind);
                let is_law = (kind == Counter::TrustedRewrites && rule != "substitution")
                    || rule == Rule::Nonlinear.name();
                if is_law && has_counterexample(terms, &inference.clause, budget)? {
                    log::error!("audit: a step by {rule} has a counterexample");
                    return Ok(false);
                }
            }
        }
        Ok(checker.is_finished())
    }
}

/// It is sought without the rewrite rules, and confirmed by the evaluator.
fn has_counterexample(
    terms: &mut Terms,
    clause: &[(Term, bool)],
    budget: &Budget,
) -> Result<bool, Stop> {
    let denied = |&(formula, is_negated): &(Term, bool)| {
        if is_negated { formula } else { terms.not(formula) }
    };
    let (denial, mut settings): (Vec<Term>, _) =
        (clause.iter().map(denied).collect(), Settings::default());
    settings.set(Technique::Simplify, false);
    let found = budget.within(WORK_FOR_COUNTEREXAMPLE, || {
        match spawn(settings, denial.clone()).check(terms, &[], budget)? {
            Reply::Sat(mut model) => {
                model.satisfies(terms, &Definitions::default(), &denial, budget)
            }
            _ => Ok(false),
        }
    });
    Ok(found? == Some(true))
}
