//! Preprocessing that a proof can follow: conjunctions are split, formulas are rewritten, the constants that
//! equations define are replaced, values are counted, and [symmetries](super::symmetry) are broken.
//!
//! Each fact remembers where it has come from, and is [proved](super::justify) only if the refutation needs it.
//! A constant that occurs under a binder is never replaced.

use super::origin::Origin;
use super::steps::{Id, Outcome};
use super::swap::Swap;
use super::symmetry::{Relabeling, flattened};
use crate::base::Budget;
use crate::preprocess::ideals::{self, Combination};
use crate::preprocess::symmetry::breaking_clauses;
use crate::preprocess::{cliques, common_equalities, domains, guarded};
use crate::projection::Solutions;
use crate::rewrite::Rewriter;
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each round may expose more equations, but adds a step for each term that it changes.
const MAX_ROUNDS: usize = 3;

/// The first round has no solutions, and so only rewrites.
#[derive(Default)]
pub(super) struct Round {
    pub solutions: Solutions,
    pub flattens: bool,
    /// The facts that it has started from.
    pub facts: Vec<Term>,
    pub images: FxHashMap<Term, Term>,
    /// The steps that equate terms with their images.
    pub equations: FxHashMap<Term, Option<Id>>,
}

#[derive(Default)]
pub struct Facts {
    /// What the search is given: formulas in normal form.
    pub formulas: Vec<Term>,
    /// A fact comes after those that it rests on.
    pub(super) origins: FxHashMap<Term, Origin>,
    pub(super) rounds: Vec<Round>,
    pub(super) swaps: Vec<Swap>,
    pub(super) cliques: Vec<Vec<Term>>,
    pub(super) combination: Option<Combination>,
    pub(super) proofs: FxHashMap<Term, Id>,
}

impl Facts {
    /// The `assertions` have no macros.
    pub fn new(
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        assertions: &[Term],
        stress: bool,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut this = Self::default();
        this.split(terms, assertions.iter().map(|&formula| (formula, Origin::Assumed)).collect());
        for fact in this.formulas.clone() {
            for equation in common_equalities::learn(terms, &[fact], budget)? {
                this.split(terms, vec![(equation, Origin::Cases([fact; 2]))]);
            }
        }
        let mut binders = terms.subterms(assertions, |term| terms.has_bound(term), budget)?;
        binders.retain(|&term| terms.op(term).is_binder());
        let protected = terms.subterms(&binders, |_| true, budget)?;
        this.run(Round::default(), terms, rewriter, budget)?;
        let recovered = guarded::recover(terms, &mut this.formulas, budget)?;
        let mut is_normal = recovered.is_empty();
        this.split(
            terms,
            recovered
                .into_iter()
                .map(|(equation, clauses)| (equation, Origin::Cases(clauses)))
                .collect(),
        );
        for _ in 0..MAX_ROUNDS {
            let is_free = |constant| protected.binary_search(&constant).is_err();
            let solutions = Solutions::of(terms, &this.formulas, is_free, budget)?;
            if std::mem::replace(&mut is_normal, true) && solutions.is_empty() {
                break;
            }
            this.run(Round { solutions, ..Round::default() }, terms, rewriter, budget)?;
        }
        if this.add_consequences(terms, stress, budget)? {
            this.run(Round::default(), terms, rewriter, budget)?;
        }
        Ok(this)
    }

    /// Replaces the formulas by their images.
    fn run(
        &mut self,
        mut round: Round,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        budget: &Budget,
    ) -> Outcome {
        let (number, mut images) = (self.rounds.len(), Vec::new());
        round.facts = std::mem::take(&mut self.formulas);
        for &fact in &round.facts {
            let image = match number {
                0 => rewriter.rewrite(terms, fact, budget)?,
                _ => terms.transform(fact, &mut round.images, budget, |terms, term, args| {
                    Ok(match (args, round.solutions.get(term)) {
                        (_, Some((value, _))) => Visit::SameAs(value),
                        (None, _) if terms.op(term).is_binder() => Visit::Become(term),
                        (None, _) => Visit::Descend,
                        (Some(args), _) => {
                            let term = terms.with_args(term, args);
                            let term = if round.flattens { flattened(terms, term) } else { term };
                            budget.spend(terms.args(term).len())?;
                            Visit::Become(rewriter.rewrite(terms, term, budget)?)
                        }
                    })
                })?,
            };
            images.push((image, Origin::Image(fact, number)));
        }
        self.rounds.push(round);
        self.split(terms, images);
        Ok(())
    }

    /// Makes the formulas ones about other constants, among which some symmetries are broken.
    pub fn break_symmetries(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        budget: &Budget,
    ) -> Outcome {
        if self.formulas.iter().any(|&formula| terms.has_bound(formula))
            || breaking_clauses(terms, self.formulas.clone(), budget)?.is_empty()
        {
            return Ok(());
        }
        self.run(Round { flattens: true, ..Round::default() }, terms, rewriter, budget)?;
        let clauses = breaking_clauses(terms, self.formulas.clone(), budget)?;
        let mut relabeling = Relabeling::new(terms, rewriter, self.formulas.clone(), budget);
        for breaking in &clauses {
            if !relabeling.add(breaking)? {
                break;
            }
        }
        (self.formulas, self.swaps) = (relabeling.formulas(), relabeling.swaps);
        for (fact, origin) in relabeling.facts {
            self.origins.entry(fact).or_insert(origin);
        }
        self.run(Round::default(), terms, rewriter, budget)
    }

    /// Adds what counting and algebra show at once, and a search only in exponential time. Returns whether there is any.
    fn add_consequences(
        &mut self,
        terms: &mut Terms,
        stress: bool,
        budget: &Budget,
    ) -> Outcome<bool> {
        self.combination = ideals::contradiction(terms, &self.formulas, budget)?;
        self.cliques = domains::cliques(terms, &self.formulas, stress, budget)?;
        let mut facts =
            Vec::from_iter(self.combination.is_some().then_some((Term::FALSE, Origin::Combined)));
        for (at, clique) in self.cliques.iter().enumerate() {
            facts.extend(
                cliques::consequences(terms, clique)
                    .into_iter()
                    .map(|fact| (fact, Origin::Counted(at))),
            );
        }
        let is_any = !facts.is_empty();
        self.split(terms, facts);
        Ok(is_any)
    }

    /// Makes the conjuncts of some facts the present formulas.
    fn split(&mut self, terms: &mut Terms, mut open: Vec<(Term, Origin)>) {
        let mut seen = FxHashSet::default();
        open.reverse();
        while let Some((formula, origin)) = open.pop() {
            if formula == Term::TRUE || !seen.insert(formula) {
                continue;
            }
            self.origins.entry(formula).or_insert(origin);
            let (atom, is_positive) = terms.as_literal(formula);
            let args = terms.copy_args(atom);
            let parts: Vec<(Term, usize)> = match (terms.op(atom), is_positive) {
                (Op::And, true) => args.into_iter().zip(0..).collect(),
                (Op::Or, false) => args.into_iter().map(|arg| terms.not(arg)).zip(0..).collect(),
                (Op::Implies, false) => vec![(args[0], 1), (terms.not(args[1]), 2)],
                _ => Vec::new(),
            };
            self.formulas.extend(parts.is_empty().then_some(formula));
            open.extend(
                parts.into_iter().rev().map(|(part, number)| (part, Origin::Part(formula, number))),
            );
        }
    }
}
