//! Relevancy (de Moura and Bjørner, "Relevancy propagation", 2007): which terms it takes to see that
//! the formulas are true in a full assignment.
//!
//! A true disjunction needs one true part, and an `ite` one branch: in `p ∨ f(x) = 0` with `p` true, `f(x)`
//! is irrelevant, and triggers no instance. A lemma counts only while the terms that gave rise to it do, so
//! what was derived in another part of the search causes no work. It is computed anew for each final
//! check, except for the *background*: the quantified formulas that are asserted outright, and so always
//! relevant. Between final checks, the [`Justification`] keeps track of the same.
//!
//! Invariant: `terms` and `atoms` both start with the background.

use super::justification::Justification;
use crate::base::{Budget, Marks, ScopedMap, Stop};
use crate::model::{Definitions, Model, Value};
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
pub struct Relevancy {
    /// What was relevant on the way to this assignment. It also keeps the lemmas.
    pub partial: Justification,
    background: ScopedMap<Term, ()>,
    /// The other relevant terms.
    marks: Marks<Term>,
    /// Whether to pass over what a guard makes needless, such as a selector on the wrong constructor.
    pub prefers_guards: bool,
    /// Whether the rest is of the present assignment.
    pub(super) is_current: bool,
    /// Whether the assignment is partial, so that only `partial` and the background are of any use.
    pub is_partial: bool,
    /// In the order in which they were reached.
    pub terms: Vec<Term>,
    /// The formulas among them that are not connectives, with their truth values.
    pub atoms: Vec<(Term, bool)>,
}

pub fn is_connective(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Implies | Op::Xor => true,
        Op::Ite | Op::Eq => terms.sort(terms.args(term)[1]) == Sort::BOOL,
        _ => false,
    }
}

/// Whether `formula` tests a constructor or compares a length.
pub fn is_guard(terms: &Terms, formula: Term) -> bool {
    let atom = terms.as_literal(formula).0;
    terms.is_tester(atom)
        || terms.args(atom).iter().any(|&side| matches!(terms.op(side), Op::SeqLen | Op::SeqEmpty))
}

/// The arguments whose values account for that of `term`. Where one is enough, it is the one of
/// least `cost`. `truth` may leave some open.
pub fn reasons(
    terms: &Terms,
    term: Term,
    mut truth: impl FnMut(Term) -> Option<bool>,
    cost: impl Fn(Term) -> u8,
) -> Args {
    let (op, args) = (terms.op(term), terms.args(term));
    let chosen = match op {
        _ if op.hides_args() => return Args::new(),
        Op::Ite if let Some(holds) = truth(args[0]) => {
            return [args[0], args[if holds { 1 } else { 2 }]][..].into();
        }
        Op::And | Op::Or | Op::Implies => {
            let decisive = |position| op == Op::Or || (op == Op::Implies && position == 1);
            let enough = args.iter().zip(0..).filter(|&(&arg, n)| truth(arg) == Some(decisive(n)));
            enough.map(|(&arg, _)| arg).min_by_key(|&arg| cost(arg))
        }
        _ => None,
    };
    chosen.as_ref().map_or(args, std::slice::from_ref).into()
}

/// Literals that are true in `model`, and imply the `formulas`, which are too.
pub fn implicant(
    terms: &mut Terms,
    model: &mut Model,
    formulas: &[Term],
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let mut truths = FxHashMap::default();
    for term in terms.subterms(formulas, |_| true, budget)? {
        if let Value::Bool(holds) = model.evaluate(terms, &Definitions::default(), term, budget)? {
            truths.insert(term, holds);
        }
    }
    let (mut open, mut seen, mut literals) = (formulas.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(term) = open.pop() {
        if seen.insert(term) {
            open.extend(reasons(
                terms,
                term,
                |part| truths.get(&part).copied(),
                |part| u8::from(!is_guard(terms, part)),
            ));
            if let Some(&holds) = truths.get(&term).filter(|_| !is_connective(terms, term)) {
                literals.push(if holds { term } else { terms.not(term) });
            }
        }
    }
    Ok(literals)
}

impl Relevancy {
    pub fn contains(&self, term: Term) -> bool {
        let is_marked =
            if self.is_partial { self.partial.contains(term) } else { self.marks.contains(term) };
        is_marked || self.background.contains(term)
    }

    pub fn background(&self) -> &[Term] {
        self.background.keys()
    }

    pub fn is_background(&self, term: Term) -> bool {
        self.background.contains(term)
    }

    /// The relevant terms outside the background.
    pub fn foreground(&self) -> &[Term] {
        &self.terms[self.background.len()..]
    }

    pub(super) fn add_background(&mut self, formula: Term) {
        if !self.background.contains(formula) {
            self.forget_assignment();
            self.background.insert(formula, ());
            self.terms.push(formula);
            self.atoms.push((formula, true));
        }
    }

    /// Forgets all lemmas, and all but the first `len` formulas of the background.
    pub(super) fn truncate(&mut self, len: usize) {
        self.partial.forget_dependents();
        self.background.truncate(len);
        self.forget_assignment();
    }

    pub(super) fn begin_check(&mut self, formulas: &[Term]) {
        self.partial
            .restart(formulas.iter().copied().filter(|&term| !self.background.contains(term)));
    }

    fn forget_assignment(&mut self) {
        self.is_current = false;
        self.marks.clear();
        self.terms.truncate(self.background.len());
        self.atoms.truncate(self.background.len());
    }

    /// From the next assignment on, `lemma` counts whenever all of `subjects` do.
    pub fn depend(&mut self, lemma: Term, subjects: &[Term]) {
        let subjects = subjects.iter().copied().filter(|&term| !self.background.contains(term));
        self.partial.add_dependent(lemma, subjects.collect());
    }

    /// `root_of` gives the term at the root of another's class.
    pub(super) fn compute(
        &mut self,
        terms: &Terms,
        mut truth: impl FnMut(Term) -> bool,
        root_of: impl Fn(Term) -> Option<Term>,
        formulas: &[Term],
        budget: &Budget,
    ) -> Result<(), Stop> {
        self.forget_assignment();
        for &formula in formulas {
            if !self.background.contains(formula) {
                self.reach(terms, &mut truth, &root_of, formula);
            }
        }
        for at in 0..self.partial.required.len() {
            self.reach(terms, &mut truth, &root_of, self.partial.required[at]);
        }
        let mut waiting: Vec<usize> = (0..self.partial.dependents.len()).collect();
        loop {
            let reached = self.terms.len();
            budget.spend(waiting.len())?;
            waiting.retain(|&at| {
                let (lemma, subjects) = &self.partial.dependents[at];
                let is_due = subjects.iter().all(|&subject| self.contains(subject));
                if is_due {
                    self.reach(terms, &mut truth, &root_of, *lemma);
                }
                !is_due
            });
            if self.terms.len() == reached {
                self.is_current = true;
                return budget.spend(2 * self.foreground().len());
            }
        }
    }

    fn reach(
        &mut self,
        terms: &Terms,
        truth: &mut impl FnMut(Term) -> bool,
        root_of: &impl Fn(Term) -> Option<Term>,
        root: Term,
    ) {
        let mut open: Args = [root][..].into();
        while let Some(term) = open.pop() {
            if self.background.contains(term) || !self.marks.insert(term) {
                continue;
            }
            self.terms.push(term);
            // Of several parts that would do, one that is relevant anyway adds least.
            let cost = |part| {
                if self.prefers_guards && is_guard(terms, part) {
                    return 0;
                }
                let atom = terms.as_literal(part).0;
                let is_new = !self.contains(part) && !self.partial.contains(atom);
                1 + u8::from(is_new) + u8::from(terms.has_quantifier(part))
            };
            let mut parts = reasons(terms, term, |part| Some(truth(part)), cost);
            if self.prefers_guards && terms.is_tester(term) {
                parts.truncate(1);
            }
            open.extend(parts.into_iter().rev());
            if terms.sort(term) == Sort::BOOL && !is_connective(terms, term) {
                self.atoms.push((term, truth(term)));
            } else if terms.sorts.is_datatype(terms.sort(term)) && !self.prefers_guards {
                // A case split may have given it a constructor that no formula mentions.
                open.extend(
                    root_of(term).filter(|&root| matches!(terms.op(root), Op::Construct(_))),
                );
            }
        }
    }
}
