//! Deriving a clause from a few others, by unit propagation.

use super::steps::{Id, Literal, Outcome, Steps};
use crate::checker::connectives::Literals;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;

/// The formulas that have a value, in order, each with the step that forced it unless it was assumed.
#[derive(Default)]
pub(super) struct Assignment {
    pub trail: Vec<(Literal, Option<Id>)>,
    places: FxHashMap<Term, usize>,
}

impl Assignment {
    /// For a literal whose atom is no negation.
    pub fn truth(&self, (atom, is_negated): Literal) -> Option<bool> {
        self.places.get(&atom).map(|&place| self.trail[place].0.1 == is_negated)
    }

    /// Returns false if the literal is false already.
    pub fn assign(&mut self, literal: Literal, reason: Option<Id>) -> bool {
        self.truth(literal).unwrap_or_else(|| {
            self.places.insert(literal.0, self.trail.len());
            self.trail.push((literal, reason));
            true
        })
    }

    pub fn truncate(&mut self, len: usize) {
        for ((atom, _), _) in self.trail.drain(len..) {
            self.places.remove(&atom);
        }
    }
}

impl Steps<'_> {
    /// Assumes that `clause` is false. `None` if it is a tautology.
    pub fn denial(&self, clause: &[Literal]) -> Option<Assignment> {
        let mut assignment = Assignment::default();
        let mut denied =
            clause.iter().map(|&(formula, is_negated)| self.key((formula, !is_negated)));
        denied.all(|literal| assignment.assign(literal, None)).then_some(assignment)
    }

    /// Returns a step whose clause has become false.
    pub fn propagate(&self, assignment: &mut Assignment, steps: &[Id]) -> Outcome<Option<Id>> {
        loop {
            let before = assignment.trail.len();
            for &id in steps {
                let literals = self.clause(id).iter().map(|&literal| self.key(literal));
                let mut open = literals.filter(|&literal| assignment.truth(literal) != Some(false));
                let Some(first) = open.next() else { return Ok(Some(id)) };
                if open.all(|other| other == first) {
                    assignment.assign(first, Some(id));
                }
            }
            self.budget.spend(2 * steps.len())?;
            if assignment.trail.len() == before {
                return Ok(None);
            }
        }
    }

    /// The resolvent of a conflict with its reasons. It denies some of what was assumed.
    pub fn learn(&mut self, assignment: &Assignment, conflict: Id) -> Id {
        let mut is_used = vec![false; assignment.trail.len()];
        let (mut clause, mut premises) = (Literals::new(), Vec::new());
        let mut resolve = |id, is_used: &mut [bool]| {
            premises.push(id);
            self.clause(id)
                .iter()
                .for_each(|&own| is_used[assignment.places[&self.key(own).0]] = true);
        };
        resolve(conflict, &mut is_used);
        for (place, &((atom, is_negated), reason)) in assignment.trail.iter().enumerate().rev() {
            match reason {
                _ if !is_used[place] => {}
                Some(reason) => resolve(reason, &mut is_used),
                None => clause.push((atom, !is_negated)),
            }
        }
        if let [only] = premises[..] {
            only
        } else {
            self.add("resolution", &clause, &premises, &[])
        }
    }

    /// A step for some literals of `clause`, if propagation on `steps` gives one.
    pub fn derive(&mut self, clause: &[Literal], steps: &[Id]) -> Outcome<Option<Id>> {
        let Some(mut assignment) = self.denial(clause) else { return Ok(None) };
        let mut conflict = self.propagate(&mut assignment, steps)?;
        if conflict.is_none() {
            let constants = [Term::TRUE, Term::FALSE].map(|constant| self.tautology(constant, 0));
            conflict = self.propagate(&mut assignment, &[&constants, steps].concat())?;
        }
        Ok(conflict.map(|conflict| self.learn(&assignment, conflict)))
    }

    /// `¬c ∨ t = a` and `c ∨ t = b`, where `t` is `ite(c, a, b)`.
    pub fn choice(&mut self, term: Term) -> Vec<Id> {
        self.cached("choice", term, |this| {
            let ([condition, a, b], terms) = (this.terms.unpack(term), &mut *this.terms);
            let [then, otherwise] = [a, b].map(|branch| terms.make(Op::Eq, &[term, branch]));
            let cases = terms.make(Op::Ite, &[condition, then, otherwise]);
            let both = terms.make(Op::And, &[Term::TRUE, cases]);
            let introduction = this.equation("ite_intro", [Term::TRUE, both], &[]);
            let forward = this.both_ways(introduction)[2];
            let premises =
                [this.tautology(both, 1), forward, introduction, this.tautology(Term::TRUE, 0)];
            let holds = this.unit("resolution", cases, &premises, &[]);
            let case = |(number, clause): (usize, [Literal; 2])| {
                let premises = [this.tautology(cases, number), holds];
                this.add("resolution", &clause, &premises, &[])
            };
            [(1, [(condition, true), (then, false)]), (0, [(condition, false), (otherwise, false)])]
                .map(case)
                .into()
        })
    }
}
