//! Goals: the places in a formula where a partial assignment has yet to say which part matters.
//!
//! A goal is *settled* by naming the parts that it needs, each with its value. Until the assignment allows
//! that, it has literals on which the search can decide.

use crate::base::{Budget, Marks, ScopedMap};
use crate::circuit::{Circuit, Edge, Support};
use crate::sat::{Lit, Trail};
use crate::term::{Op, Term, Terms};
use smallvec::SmallVec;

/// What is read to tell whether a formula holds.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub terms: &'a Terms,
    pub circuit: &'a Circuit,
    pub edges: &'a ScopedMap<Term, Edge>,
    /// What arithmetic has made of equations.
    pub interpreted: &'a ScopedMap<Term, Edge>,
    pub trail: &'a Trail,
    pub budget: &'a Budget,
}

impl View<'_> {
    #[inline]
    fn support(&self, formula: Term, value: bool) -> Support {
        match self.edges.get(formula) {
            Some(edge) => self.circuit.support(edge.inverted_if(!value), self.trail),
            None => Support::Unknown,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// One part must have this value: the term is a true disjunction or a false conjunction.
    Choose(Term, bool),
    /// The first argument of this `ite` or equivalence needs a value. The whole must have the one given.
    Branch(Term, bool),
    /// This formula needs a value, and either will do.
    Split(Term),
    /// This equation between numbers is false, so one side must be less than the other.
    Separate(Edge),
}

/// Literals, each with the formula that it is for.
pub(super) type Choices = SmallVec<[(Lit, Term); 8]>;

/// One try at settling a goal.
pub(super) struct Attempt<'a, Known> {
    pub view: View<'a>,
    /// The value of a formula that is relevant already.
    pub known: Known,
    /// Scratch space.
    pub flattened: &'a mut Marks<Term>,
    pub needed: &'a mut Vec<(Term, bool)>,
    pub open: &'a mut Choices,
}

impl<Known: Fn(Term) -> Option<bool>> Attempt<'_, Known> {
    /// Lists what is `needed` to settle the goal, or else lists the `open` literals and returns false.
    pub fn settle(self, goal: Goal) -> bool {
        let view = self.view;
        let condition = match goal {
            Goal::Choose(term, value) => return self.choose(term, value),
            Goal::Branch(term, _) => view.terms.args(term)[0],
            Goal::Split(formula) => formula,
            Goal::Separate(equation) => {
                let Support::Open(lits) = view.circuit.support_of_inputs(!equation, view.trail)
                else {
                    return true;
                };
                self.open.extend(lits.map(|lit| (lit, Term::TRUE)));
                return false;
            }
        };
        let holds = match [true, false].map(|value| view.support(condition, value)) {
            _ if let Some(holds) = (self.known)(condition) => holds,
            [Support::Holds, _] => true,
            [_, Support::Holds] => false,
            [Support::Open(lits), _] | [_, Support::Open(lits)] => {
                self.open.extend(lits.map(|lit| (lit, condition)));
                return false;
            }
            [when_true, _] => when_true != Support::Fails,
        };
        if let Goal::Branch(term, value) = goal {
            let args = view.terms.args(term);
            self.needed.push(match view.terms.op(term) {
                Op::Eq => (args[1], holds == value),
                _ => (args[if holds { 1 } else { 2 }], value),
            });
        }
        self.needed.push((condition, holds));
        true
    }

    /// Nested disjunctions that were encoded as one clause are looked at as one.
    fn choose(self, root: Term, value: bool) -> bool {
        let (view, terms) = (self.view, self.view.terms);
        let mut parts: SmallVec<[(Term, bool); 16]> =
            terms.args(root).iter().rev().map(|&arg| (arg, value)).collect();
        let (mut best, mut possible) = (None, SmallVec::<[(Term, bool); 8]>::new());
        self.flattened.clear();
        while let Some((part, value)) = parts.pop() {
            let (part, is_positive) = terms.as_literal(part);
            let value = value == is_positive;
            let is_disjunction = terms.op(part) == if value { Op::Or } else { Op::And };
            let support = match (self.known)(part) {
                // A part that is relevant anyway adds nothing.
                Some(known) if known == value => return true,
                Some(_) => Support::Fails,
                None => view.support(part, value),
            };
            match support {
                Support::Holds if best.is_none_or(|(best, _)| terms.has_quantifier(best)) => {
                    best = Some((part, value))
                }
                Support::Holds | Support::Fails => {}
                Support::Unknown if is_disjunction => {
                    if self.flattened.insert(part) {
                        parts.extend(terms.args(part).iter().rev().map(|&arg| (arg, value)));
                    }
                }
                Support::Unknown => possible.push((part, value)),
                Support::Open(lits) => self.open.extend(lits.map(|lit| (lit, part))),
            }
        }
        if best.is_none() && !self.open.is_empty() {
            return false;
        }
        // The clauses of a part without a literal hold whenever the others fail.
        self.needed.extend(best.or(possible.first().copied()));
        true
    }
}
