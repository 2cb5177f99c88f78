//! The steps of a proof under construction, and the axioms that many of them need.
//!
//! Invariant: a step is used only by unit propagation, or as an equation. So any step may be replaced by one with
//! fewer literals, and a tautology needs none.

use crate::base::{Budget, Counter, Stop};
use crate::checker::axioms;
use crate::checker::connectives::{self, Literals, stripped};
use crate::proof::{Inference, Refutation};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The position of a step.
pub(super) type Id = usize;
/// A formula, and whether it is negated.
pub(super) type Literal = (Term, bool);
pub(super) type Outcome<T = ()> = Result<T, Stop>;

pub(super) struct Steps<'a> {
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    pub proof: Refutation,
    /// The axioms so far, by a term and a number that tells them apart.
    tautologies: FxHashMap<(Term, usize), Id>,
    axioms: FxHashMap<(&'static str, Term), Vec<Id>>,
}

/// The proof whose only step is a hole: that the `assertions` are contradictory.
pub fn trusted(terms: &mut Terms, assertions: &[Term], budget: &Budget) -> Refutation {
    let mut steps = Steps::new(terms, budget);
    let premises =
        assertions.iter().map(|&formula| steps.unit("assume", formula, &[], &[])).collect();
    let (rule, hole, clause, args) =
        ("refutation", Some(Counter::TrustedLemmas), Literals::new(), Vec::new());
    steps.proof.inferences.push(Inference { rule, hole, clause, premises, args });
    steps.proof
}

impl<'a> Steps<'a> {
    pub fn new(terms: &'a mut Terms, budget: &'a Budget) -> Self {
        let (proof, tautologies, axioms) = Default::default();
        Self { terms, budget, proof, tautologies, axioms }
    }

    pub fn clause(&self, id: Id) -> &[Literal] {
        &self.proof.inferences[id].clause
    }

    /// The same literal, with an atom that is no negation.
    #[inline]
    pub fn key(&self, literal: Literal) -> Literal {
        stripped(self.terms, literal)
    }

    pub fn add(
        &mut self,
        rule: &'static str,
        clause: &[Literal],
        premises: &[Id],
        args: &[Term],
    ) -> Id {
        let (clause, premises, args) = (clause.into(), premises.into(), args.into());
        self.proof.inferences.push(Inference { rule, hole: None, clause, premises, args });
        self.proof.inferences.len() - 1
    }

    pub fn unit(
        &mut self,
        rule: &'static str,
        formula: Term,
        premises: &[Id],
        args: &[Term],
    ) -> Id {
        self.add(rule, &[(formula, false)], premises, args)
    }

    pub fn equation(&mut self, rule: &'static str, sides: [Term; 2], premises: &[Id]) -> Id {
        let equation = self.terms.make(Op::Eq, &sides);
        self.unit(rule, equation, premises, &[])
    }

    /// A step by one of the rules that only Tollens has.
    pub fn own(&mut self, name: &'static str, clause: &[Literal], args: &[Term]) -> Id {
        let id = self.hole(name, Counter::TrustedLemmas, clause);
        self.proof.inferences[id].args = args.into();
        id
    }

    pub fn hole(&mut self, name: &'static str, kind: Counter, clause: &[Literal]) -> Id {
        let id = self.add(name, clause, &[], &[]);
        self.proof.inferences[id].hole = Some(kind);
        id
    }

    pub fn count(&mut self, number: usize) -> Term {
        self.terms.number((number as i64).into(), Sort::INT)
    }

    pub fn tautology(&mut self, formula: Term, number: usize) -> Id {
        if let Some(&id) = self.tautologies.get(&(formula, number)) {
            return id;
        }
        let (rule, clause) = connectives::tautology(self.terms, formula, number);
        let position = matches!(rule, "and_pos" | "or_neg").then(|| self.count(number));
        let id = self.add(rule, &clause, &[], position.as_slice());
        self.tautologies.insert((formula, number), id);
        id
    }

    /// Adds those of `formula` to `ids`.
    pub fn tautologies(&mut self, formula: Term, ids: &mut Vec<Id>) {
        ids.extend(
            (0..connectives::count(self.terms, formula))
                .map(|number| self.tautology(formula, number)),
        );
    }

    /// The clause that spells out a disjunction.
    pub fn disjuncts(&mut self, disjunction: Term) -> Id {
        self.tautology(disjunction, self.terms.args(disjunction).len())
    }

    /// A step that equates two formulas, with the clauses that let each imply the other.
    pub fn both_ways(&mut self, equivalence: Id) -> [Id; 3] {
        let formula = self.clause(equivalence)[0].0;
        [equivalence, self.tautology(formula, 0), self.tautology(formula, 1)]
    }

    /// The steps that `make` gives, once for each kind and term.
    pub fn cached(
        &mut self,
        kind: &'static str,
        term: Term,
        make: impl FnOnce(&mut Self) -> Vec<Id>,
    ) -> Vec<Id> {
        if !self.axioms.contains_key(&(kind, term)) {
            let ids = make(self);
            self.axioms.insert((kind, term), ids);
        }
        self.axioms[&(kind, term)].clone()
    }

    /// The clauses that define the operator of `term`, if it has any.
    pub fn definition(&mut self, term: Term) -> Vec<Id> {
        self.cached("definition", term, |this| {
            let Some((name, clauses)) = axioms::definition(this.terms, term) else {
                return Vec::new();
            };
            clauses.iter().map(|clause| this.own(name, clause, &[term])).collect()
        })
    }

    /// `a = b ∨ a[d] ≠ b[d]`, for the index `d` at which two arrays are said to differ.
    pub fn extensionality(&mut self, index: Term) -> Vec<Id> {
        self.cached("extensionality", index, |this| {
            let ([a, b], terms) = (this.terms.unpack(index), &mut *this.terms);
            let variable = terms.fresh_bound(terms.sort(index));
            let existential =
                build!(terms, (Exists variable (Not {axioms::agreement(terms, [a, b], variable)})));
            let clause =
                [(build!(terms, (Eq a b)), false), (axioms::agreement(terms, [a, b], index), true)];
            this.proof.choices.insert(index, existential);
            vec![this.own("extensionality", &clause, &[a, b, index])]
        })
    }

    pub fn constructor_cases(&mut self, data: Term) -> Vec<Id> {
        self.cached("cases", data, |this| {
            let clause = axioms::constructor_cases(this.terms, data);
            Vec::from_iter(
                (!clause.is_empty()).then(|| this.own("constructor_cases", &clause, &[data])),
            )
        })
    }
}
