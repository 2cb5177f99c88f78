//! A prover for small valid clauses, such as one rewrite or one lemma.
//!
//! It is DPLL(T) at its simplest. The clauses are the tautologies and definitions of the terms near the top of the
//! goal. Once they all hold, [`super::closure`] and Farkas's lemma look at the atoms, and add the steps of a
//! conflict. If that fails, it looks deeper into the terms.

use super::arithmetic::{bound, inequalities};
use super::closure::{Closure, Finding};
use super::resolution::Assignment;
use super::steps::{Id, Literal, Outcome, Steps};
use crate::checker::{connectives, words};
use crate::term::{Op, Sort, Term};
use rustc_hash::FxHashSet;

/// How many levels of the goal it looks into, attempt by attempt.
const DEPTHS: [usize; 6] = [2, 3, 4, 8, 40, usize::MAX];
/// For each attempt. A step that takes more is left as a hole.
const WORK: u64 = 3_000_000;

/// What a goal may need besides its own terms.
#[derive(Default)]
pub(super) struct Hints {
    pub steps: Vec<Id>,
    /// Atoms to split on.
    pub splits: Vec<Term>,
    /// Where to read arrays.
    pub indices: Vec<Term>,
    /// Further terms for the congruence closure.
    pub terms: Vec<Term>,
}

impl Steps<'_> {
    /// A step for some literals of `goal`, which is no tautology.
    pub fn prove(&mut self, goal: &[Literal], hints: &Hints) -> Outcome<Option<Id>> {
        for depth in DEPTHS {
            if let Some(Some(id)) =
                self.budget.within(WORK, || self.prove_at(goal, hints, depth))?
            {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// The same, for a goal whose atoms are all that matters.
    pub fn prove_by_atoms(&mut self, goal: &[Literal], hints: &Hints) -> Outcome<Option<Id>> {
        self.prove_at(goal, hints, 0)
    }

    /// For a clause of the e-graph, which needs no search.
    pub fn prove_by_congruence(&mut self, goal: &[Literal], hints: &Hints) -> Outcome<Option<Id>> {
        let Some(assignment) = self.denial(goal) else { return Ok(None) };
        for depth in [3, usize::MAX] {
            if let Finding::Conflict(ids) =
                Closure::run(self, &assignment, depth, &hints.indices, &hints.terms)?
            {
                return self.derive(goal, &ids);
            }
        }
        Ok(None)
    }

    /// The step `bv_rewrite`, if the checker accepts that for `formula`.
    pub fn prove_by_bits(&mut self, formula: Term) -> Outcome<Option<Id>> {
        // At too small a depth it is false, which can take far longer to find out than its proof does.
        let attempts = [WORK / 300, WORK / 30, WORK]
            .map(|work| [2, 3, 4, 5, 6, 8, 12, 32].map(|depth| (work, depth)));
        for (work, depth) in attempts.into_iter().flatten() {
            if self
                .budget
                .within(work, || words::is_valid(self.terms, formula, depth, self.budget))?
                == Some(true)
            {
                let depth = self.count(depth);
                return Ok(Some(self.own("bv_rewrite", &[(formula, false)], &[depth])));
            }
        }
        Ok(None)
    }

    /// The steps that say what the terms in `layer` mean, down to some depth. A negation costs no level.
    fn expansion(&mut self, mut layer: Vec<Term>, depth: usize) -> Outcome<Vec<Id>> {
        let (mut ids, mut seen) = (Vec::new(), FxHashSet::default());
        for _ in 0..depth {
            let mut next = Vec::new();
            for term in layer {
                let term = self.key((term, false)).0;
                if !seen.insert(term) || self.terms.op(term).is_binder() {
                    continue;
                }
                self.tautologies(term, &mut ids);
                next.extend(self.terms.args(term));
                let own = match self.terms.op(term) {
                    Op::Ite if self.terms.sort(term) != Sort::BOOL => self.choice(term),
                    Op::IntDiv | Op::Mod | Op::ToInt | Op::IsInt | Op::Abs | Op::Is(_) => {
                        self.definition(term)
                    }
                    _ => continue,
                };
                next.extend(
                    own.iter().flat_map(|&id| self.clause(id)).map(|&(formula, _)| formula),
                );
                ids.extend(own);
            }
            self.budget.spend(4 * next.len())?;
            layer = next;
            if layer.is_empty() {
                break;
            }
        }
        Ok(ids)
    }

    fn prove_at(&mut self, goal: &[Literal], hints: &Hints, depth: usize) -> Outcome<Option<Id>> {
        let Some(mut assignment) = self.denial(goal) else { return Ok(None) };
        let (assumed, mut splits) = (assignment.trail.len(), hints.splits.clone());
        let mut ids = hints.steps.clone();
        ids.extend([Term::TRUE, Term::FALSE].map(|constant| self.tautology(constant, 0)));
        ids.extend(self.expansion(goal.iter().map(|&(formula, _)| formula).collect(), depth)?);
        loop {
            if let Some(conflict) = self.propagate(&mut assignment, &ids)? {
                let learned = self.learn(&assignment, conflict);
                assignment.truncate(assumed);
                if self
                    .clause(learned)
                    .iter()
                    .all(|&own| assignment.truth(self.key(own)) == Some(false))
                {
                    return Ok(Some(learned));
                }
                ids.push(learned);
                continue;
            }
            let truths = |&id: &Id| {
                self.clause(id).iter().map(|&own| (self.key(own), assignment.truth(self.key(own))))
            };
            let unsatisfied = ids
                .iter()
                .map(truths)
                .find(|own| own.clone().all(|(_, truth)| truth != Some(true)));
            let mut decision = unsatisfied
                .and_then(|mut own| own.find(|(_, truth)| truth.is_none()))
                .map(|(own, _)| own);
            if decision.is_none() {
                let before = ids.len();
                self.ask_theories(&assignment, depth, hints, &mut ids, &mut splits)?;
                if ids.len() > before {
                    continue;
                }
                decision = splits
                    .iter()
                    .map(|&own| self.key((own, false)))
                    .find(|&own| assignment.truth(own).is_none());
            }
            let Some(decision) = decision else { return Ok(None) };
            assignment.assign(decision, None);
        }
    }

    /// Adds the steps of a conflict to `ids`, or else the axioms and the splits that might lead to one.
    fn ask_theories(
        &mut self,
        assignment: &Assignment,
        depth: usize,
        hints: &Hints,
        ids: &mut Vec<Id>,
        splits: &mut Vec<Term>,
    ) -> Outcome {
        let facts = || assignment.trail.iter().map(|&(literal, _)| literal);
        if let Some(conflict) = self.farkas(facts())? {
            ids.push(conflict);
            return Ok(());
        }
        let mut axioms = Vec::new();
        match Closure::run(self, assignment, depth.saturating_add(1), &hints.indices, &hints.terms)?
        {
            Finding::Conflict(conflict) => axioms = conflict,
            Finding::Consistent(open) => {
                splits.extend(open);
                for fact in facts() {
                    self.refine(fact, &mut axioms, splits)?;
                }
            }
        }
        axioms.retain(|id| !ids.contains(id));
        ids.extend(axioms);
        Ok(())
    }

    /// What the theories have yet to use about a fact.
    fn refine(
        &mut self,
        fact @ (atom, is_negated): Literal,
        axioms: &mut Vec<Id>,
        splits: &mut Vec<Term>,
    ) -> Outcome {
        for row in inequalities(self.terms, fact).into_iter().flatten() {
            if row.sum.has_integer_leaves(self.terms)
                && (!row.sum.constant.is_integer()
                    || row.sum.leaves.iter().all(|(_, own)| !own.abs().is_one()))
            {
                splits.push(bound(self.terms, row.sum).0);
            }
        }
        let Some([a, b]) =
            self.terms.matches(Op::Eq, atom).filter(|_| connectives::count(self.terms, atom) == 0)
        else {
            return Ok(());
        };
        let sort = self.terms.sort(a);
        if self.terms.width(a) > 0 {
            let denial = if is_negated { atom } else { self.terms.not(atom) };
            let mut failure = None;
            axioms.extend(self.cached("bits", denial, |this| {
                this.prove_by_bits(denial)
                    .inspect_err(|&stop| failure = Some(stop))
                    .into_iter()
                    .flatten()
                    .collect()
            }));
            return failure.map_or(Ok(()), Err);
        }
        match (is_negated, self.terms.sorts.constructors(sort).len()) {
            (false, _) => {}
            _ if sort.is_numeric() => axioms.extend(self.antisymmetry(atom)),
            _ if self.terms.sorts.array_parts(sort).is_some() => {
                let index = self.terms.make(Op::Difference, &[a, b]);
                axioms.extend(self.extensionality(index));
            }
            (_, 1) if self.terms.is_tester(atom) => axioms.extend(self.constructor_cases(a)),
            _ => {}
        }
        Ok(())
    }
}
