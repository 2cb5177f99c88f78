//! Proving that a term equals its normal form, by taking the rewriter's steps again.
//!
//! The rewriter records nothing. Its rules are functions of the term, so they give the same results a second
//! time, and only the terms that the proof uses have to be looked at.

use super::local::Hints;
use super::steps::{Id, Outcome, Steps};
use crate::base::{Counter, walk};
use crate::checker::is_identity;
use crate::rewrite::{Rewriter, plain};
use crate::term::{Args, Op, Sort, Term};
use rustc_hash::FxHashMap;

/// A sum that takes more work than this to compare with its normal form is rewritten step by step.
const WORK_FOR_SHORTCUT: u64 = 2000;

pub(super) struct Rewriting<'a> {
    pub rewriter: &'a mut Rewriter,
    /// For each term that has been looked at: the step that equates it with its normal form, unless it is that.
    done: FxHashMap<Term, Option<Id>>,
    /// For each term under way: the first step, and the term that it leads to.
    begun: FxHashMap<Term, (Id, Term)>,
}

impl Steps<'_> {
    /// Joins two steps, each of which is an equation or nothing.
    pub fn transitivity(&mut self, first: Option<Id>, second: Option<Id>) -> Option<Id> {
        let (Some(a), Some(b)) = (first, second) else { return first.or(second) };
        let sides = [(a, 0), (b, 1)].map(|(id, side)| self.terms.args(self.clause(id)[0].0)[side]);
        Some(self.equation("trans", sides, &[a, b]))
    }

    /// A step for an equation that holds, given some `hints`. If none is found, it is a hole of this `name`.
    pub fn valid_equation(
        &mut self,
        sides: [Term; 2],
        hints: &Hints,
        name: &'static str,
    ) -> Outcome<Id> {
        let equation = self.terms.make(Op::Eq, &sides);
        let goal = [(equation, false)];
        let has_words = |&side: &Term| {
            self.terms.args(side).iter().chain([&side]).any(|&own| self.terms.width(own) > 0)
        };
        let is_about_words = sides.iter().any(has_words) && hints.steps.is_empty();
        let is_structural =
            matches!(self.terms.op(sides[0]), Op::Select | Op::Store | Op::Field(..) | Op::Ite);
        let mut found =
            if is_about_words && !is_structural { self.prove_by_bits(equation)? } else { None };
        if found.is_none() && (!is_about_words || is_structural) {
            found = self.prove(&goal, hints)?;
        }
        Ok(match found {
            Some(id) => self.restated(id, equation),
            None => self.hole(name, Counter::TrustedRewrites, &goal),
        })
    }

    /// A step for just this formula, from one that may be stronger. An equation has to be stated as it is.
    pub fn restated(&mut self, id: Id, formula: Term) -> Id {
        match self.clause(id) == [(formula, false)] {
            true => id,
            false => self.unit("resolution", formula, &[id, id], &[]),
        }
    }
}

impl<'a> Rewriting<'a> {
    pub fn new(rewriter: &'a mut Rewriter) -> Self {
        Self { rewriter, done: FxHashMap::default(), begun: FxHashMap::default() }
    }

    fn normal_form(&mut self, steps: &mut Steps, term: Term) -> Outcome<Term> {
        self.rewriter.rewrite(steps.terms, term, steps.budget)
    }

    /// The step that equates a closed term with its normal form, unless it is that.
    pub fn equation(&mut self, steps: &mut Steps, root: Term) -> Outcome<Option<Id>> {
        walk(root, |term, needs| {
            if self.done.contains_key(&term) {
                return Ok(());
            }
            let goal = self.normal_form(steps, term)?;
            if goal == term {
                self.done.insert(term, None);
            } else if let Some(&(first, next)) = self.begun.get(&term) {
                // If the rules have led in a circle, the rest is not done yet.
                let whole = match self.done.get(&next) {
                    Some(&rest) => steps.transitivity(Some(first), rest),
                    None => Some(trusted(steps, [term, goal], "rewrite")),
                };
                self.done.insert(term, whole);
            } else if let Some(id) = self.shortcut(steps, term, goal)? {
                self.done.insert(term, Some(id));
            } else if steps.terms.op(term).is_binder()
                || !needs.wait_for(
                    steps
                        .terms
                        .args(term)
                        .iter()
                        .copied()
                        .filter(|arg| !self.done.contains_key(arg)),
                )
            {
                let (id, next) = self.first_step(steps, term, goal)?;
                self.begun.insert(term, (id, next));
                needs.push(next);
            }
            steps.budget.spend(4)
        })?;
        Ok(self.done[&root])
    }

    /// One step for all that happens to a universal formula, or to a sum whose leaves stay as they are.
    fn shortcut(&mut self, steps: &mut Steps, term: Term, goal: Term) -> Outcome<Option<Id>> {
        let rule = match steps.terms.op(term) {
            Op::Forall => "refl",
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::ToReal
                if steps.budget.within(WORK_FOR_SHORTCUT, || {
                    is_identity(steps.terms, [term, goal], steps.budget)
                })? == Some(true) =>
            {
                "poly_simp"
            }
            _ => return Ok(None),
        };
        Ok(Some(steps.equation(rule, [term, goal], &[])))
    }

    /// A step towards the `goal`, and where it leads. The arguments of `term` are done, unless it is a binder.
    fn first_step(&mut self, steps: &mut Steps, term: Term, goal: Term) -> Outcome<(Id, Term)> {
        let op = steps.terms.op(term);
        if op.is_binder() {
            return Ok(match plain::outer_step(steps.terms, term) {
                Some(dual) => (steps.equation("connective_def", [term, dual], &[]), dual),
                None => (trusted(steps, [term, goal], "lambda"), goal),
            });
        }
        let args = steps.terms.copy_args(term);
        let premises: Vec<Id> = args.iter().filter_map(|arg| self.done[arg]).collect();
        if !premises.is_empty() {
            let args: Args =
                args.iter().map(|&arg| self.normal_form(steps, arg)).collect::<Outcome<_>>()?;
            let next = steps.terms.with_args(term, &args);
            return Ok((steps.equation("cong", [term, next], &premises), next));
        }
        let Some((name, mut next)) = self.rewriter.step(steps.terms, term, steps.budget)? else {
            return Ok((trusted(steps, [term, goal], "rewrite"), goal));
        };
        if self.normal_form(steps, next)? != goal {
            return Ok((trusted(steps, [term, goal], name), goal));
        }
        let rule = match op {
            Op::Distinct => "distinct_elim",
            Op::And | Op::Or if name == "normalize_junction" && steps.terms.op(next) == op => {
                "aci_simp"
            }
            _ if steps.terms.sort(term).is_numeric()
                && is_identity(steps.terms, [term, next], steps.budget)? =>
            {
                "poly_simp"
            }
            _ => {
                // A comparison takes several steps, each of which would cost as much as all together.
                let atom = steps.key((goal, false)).0;
                let is_comparison = |own| {
                    steps
                        .terms
                        .args(own)
                        .first()
                        .is_some_and(|&side| steps.terms.sort(side).is_numeric())
                };
                if steps.terms.sort(term) == Sort::BOOL
                    && (op == Op::Implies || (is_comparison(term) && is_comparison(atom)))
                {
                    next = goal;
                }
                return Ok((steps.valid_equation([term, next], &Hints::default(), name)?, next));
            }
        };
        Ok((steps.equation(rule, [term, next], &[]), next))
    }
}

fn trusted(steps: &mut Steps, sides: [Term; 2], name: &'static str) -> Id {
    let equation = steps.terms.make(Op::Eq, &sides);
    steps.hole(name, Counter::TrustedRewrites, &[(equation, false)])
}
