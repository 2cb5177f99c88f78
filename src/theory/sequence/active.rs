//! The *active* terms: those that it takes to see that the formulas are true, together with the lemmas
//! about them. Only their meaning has to be respected.
//!
//! In `p ∨ x ∈ R` with `p` true, the membership is not active, so whatever truth the search has given it
//! puts no demand on `x`. Binders hide terms that other lemmas bring in later. Where
//! there is one, every term is active.

use super::axioms::axiom;
use super::reductions::reduction;
use crate::base::{Marks, Stop};
use crate::kernel::{Context, reasons};
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Default)]
pub(super) struct ActiveTerms {
    /// The lemmas that give each term its meaning, in normal form.
    definitions: FxHashMap<Term, SmallVec<[Term; 1]>>,
    /// Other axioms and lemmas, by the term that they are about. Those under `true` are always active.
    witnesses: FxHashMap<Term, SmallVec<[Term; 1]>>,
    /// The internalised terms that take a function. They need not have an e-node.
    pub traversals: Vec<Term>,
    marks: Marks<Term>,
    /// Those among the active terms whose operator is about sequences.
    pub operations: Vec<Term>,
    pub is_total: bool,
}

impl ActiveTerms {
    pub fn contains(&self, term: Term) -> bool {
        self.marks.contains(term)
    }

    /// Finds the active terms of this assignment, and adds the lemmas that they lack.
    pub fn update(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.marks.clear();
        self.operations.clear();
        self.is_total = cx.settings.is_projected;
        let always = self.witnesses.get(&Term::TRUE).into_iter().flatten();
        self.reach(cx, always.chain(cx.all_formulas).copied().collect())?;
        if self.is_total {
            let nodes = cx.egraph.nodes().map(|node| cx.term(node));
            let all = nodes.chain(self.traversals.iter().copied()).collect();
            self.reach(cx, all)?;
        }
        Ok(())
    }

    fn reach(&mut self, cx: &mut Context, mut open: Vec<Term>) -> Result<(), Stop> {
        while let Some(term) = open.pop() {
            cx.budget.spend(1)?;
            if !self.marks.insert(term) {
                continue;
            }
            let op = cx.terms.op(term);
            self.is_total |= op.is_binder();
            if op.takes_function() {
                open.extend(&cx.terms.args(term)[1..]);
            }
            if op.is_about_sequences() {
                self.operations.push(term);
                self.require_definitions(cx, term)?;
                open.extend(self.definitions.get(&term).into_iter().flatten());
            }
            if op.is_about_sequences() || op == Op::Eq {
                open.extend(self.witnesses.get(&term).into_iter().flatten());
            }
            let (terms, assignment) = (&*cx.terms, &mut cx.assignment);
            let truth = |part| {
                let is_known = assignment.is_internalized(terms.as_literal(part).0);
                is_known.then(|| assignment.truth(terms, part))
            };
            open.extend(reasons(terms, term, truth, |part| u8::from(!self.marks.contains(part))));
        }
        Ok(())
    }

    fn require_definitions(&mut self, cx: &mut Context, term: Term) -> Result<(), Stop> {
        if matches!(cx.terms.op(term), Op::SeqContains | Op::StrFromCode) {
            self.witnesses.entry(term).or_insert_with(|| [axiom(cx.terms, term)].into());
        } else if !self.definitions.contains_key(&term)
            && let Some(formula) = reduction(cx.terms, term)
        {
            self.define(cx, term, formula)?;
        }
        // The search may have a lemma from before a `pop`, or have been stopped before it got it.
        for &formula in self.definitions.get(&term).into_iter().flatten() {
            if !cx.assignment.is_internalized(formula) || !cx.assignment.truth(cx.terms, formula) {
                cx.lemma(Rule::Sequence, Vec::new(), vec![formula]);
            }
        }
        Ok(())
    }

    /// Records a valid formula about `term`. Returns its normal form, unless that is nothing new.
    pub fn define(
        &mut self,
        cx: &mut Context,
        term: Term,
        formula: Term,
    ) -> Result<Option<Term>, Stop> {
        let formula = cx.rewrite(formula)?;
        let known = self.definitions.entry(term).or_default();
        if formula == Term::TRUE || known.contains(&formula) {
            return Ok(None);
        }
        known.push(formula);
        cx.relevancy.depend(formula, &[term]);
        Ok(Some(formula))
    }

    /// Adds a lemma whose reads count for as long as `subject` is active, and the lemma needs them.
    pub fn witness(
        &mut self,
        cx: &mut Context,
        subject: Term,
        premises: Vec<Term>,
        conclusions: Vec<Term>,
    ) {
        let mut cases: Vec<Term> = premises.iter().map(|&premise| cx.terms.not(premise)).collect();
        cases.extend(&conclusions);
        let (clause, known) = (cx.terms.any(&cases), self.witnesses.entry(subject).or_default());
        if !known.contains(&clause) {
            known.push(clause);
            // It may hold already, by reads that were not active. The search has to come back even so.
            if conclusions.iter().all(|&formula| cx.assignment.is_internalized(formula)) {
                cx.request_restart();
            }
        }
        cx.lemma(Rule::Sequence, premises, conclusions);
    }

    pub fn forget_definitions(&mut self) {
        self.witnesses.clear();
        self.definitions.clear();
    }
}
