//! Horn clauses in the engine: their check, and the questions about its answer.

use super::answer::{Answer, Core, Reason};
use super::queries::View;
use super::stack::Engine;
use crate::base::{Budget, Counter, Stop};
use crate::driver::horn::{self, Inference, Solution};
use crate::term::{Op, Term, Visit};
use rustc_hash::FxHashMap;

impl Engine {
    /// `None` if the assertions and `assumptions` are not Horn clauses, or are too hard.
    pub(super) fn solve_horn_clauses(
        &mut self,
        assumptions: &[Term],
    ) -> Result<Option<Answer>, Stop> {
        let formulas = self.hand_over(assumptions);
        Ok(match horn::solve(&mut self.driver(), &formulas)? {
            Some(Solution::Model(model)) => {
                self.has_invariants = true;
                Some(self.adopt_model(*model)?)
            }
            Some(Solution::Refutation(derivation)) => {
                let mut used: Vec<usize> =
                    derivation.iter().flat_map(|own| &own.formulas).copied().collect();
                used.sort_unstable();
                used.dedup();
                let assumptions =
                    used.iter().filter_map(|at| at.checked_sub(self.assertions.len())).collect();
                used.retain(|&at| {
                    self.assertions.get(at).is_some_and(|assertion| assertion.tracked)
                });
                self.core = Some(Core { assertions: used, assumptions });
                self.derivation = Some(derivation);
                Some(Answer::Unsat)
            }
            None => None,
        })
    }

    /// A check that only the procedure for Horn clauses may answer. It ignores the objectives.
    pub fn check_horn_clauses(&mut self, clauses: &[Term]) -> Answer {
        self.forget_answer();
        self.budget.restart();
        self.budget.count(Counter::Checks);
        match self.examine_definitions().and_then(|()| self.solve_horn_clauses(clauses)) {
            Ok(answer) => answer.unwrap_or(Answer::Unknown(Reason::Quantifiers)),
            Err(stop) => {
                self.budget.acknowledge_interrupt();
                Answer::Unknown(Reason::Stopped(stop))
            }
        }
    }

    /// After Horn clauses have been refuted. Its formulas are the assertions, and then the assumptions.
    pub fn derivation(&self) -> Option<&[Inference]> {
        self.derivation.as_deref()
    }

    /// Where a formula of a derivation stands: among the assertions that are no definitions, or else among
    /// the assumptions.
    pub fn place_of(&self, formula: usize) -> Result<usize, usize> {
        match formula.checked_sub(self.assertions.len()) {
            None => Ok(formula - self.definitions.partition_point(|&position| position < formula)),
            Some(assumption) => Err(assumption),
        }
    }

    /// What the model says of a predicate at the arguments of `call`, in a form for others to read.
    pub(super) fn invariant(&mut self, call: Term) -> Result<Option<Term>, Stop> {
        let (args, clauses) = (self.terms.copy_args(call), self.assertions());
        let formals = self.driver().fresh_copies(&args);
        let Some(View { model, terms, budget, .. }) = self.view() else { return Ok(None) };
        let general = terms.with_args(call, &formals);
        let Some(body) = model.interpretation(terms, general, None, budget)? else {
            return Ok(None);
        };
        let (prints_sizes, driver) = (self.prints_sizes, &mut self.driver());
        // The model stands, even if a limit keeps it from being put in a better form.
        let simple = horn::simplest(driver, body).unwrap_or(body);
        let body = if prints_sizes {
            simple
        } else {
            horn::portable(driver, simple, &clauses).unwrap_or(simple)
        };
        let unlimited = Budget::default();
        let replacements = &mut formals.into_iter().zip(args).collect();
        self.terms.transform(body, replacements, &unlimited, |_, _, _| Ok(Visit::Descend)).map(Some)
    }

    /// `root` with each invariant spelled out that has a quantifier, which the evaluator cannot decide.
    pub(super) fn with_quantified_invariants(&mut self, root: Term) -> Result<Term, Stop> {
        let has_invariants = self.has_invariants;
        let Some(View { model, terms, budget, .. }) = self.view().filter(|_| has_invariants) else {
            return Ok(root);
        };
        terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, args| {
            Ok(match (terms.op(term), args) {
                (Op::Apply(_), Some(args @ [_, ..])) => {
                    let call = terms.with_args(term, args);
                    let meaning = model.interpretation(terms, call, None, budget)?;
                    Visit::Become(meaning.filter(|&own| terms.has_quantifier(own)).unwrap_or(call))
                }
                (_, None) => terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs),
                _ => Visit::Descend,
            })
        })
    }
}
