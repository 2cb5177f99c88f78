//! The store of instances and Skolemisations made so far, and the generation of each term.
//!
//! An instance is made once. It is relevant only while the terms that it was matched on are, and is
//! *asleep* otherwise. Finding it again makes it relevant again without a new lemma.

use super::recursion;
use crate::base::{Counter, ScopedMap, Stop};
use crate::kernel::Context;
use crate::proof::Rule;
use crate::term::{Args, Op, Quantified, Sort, Term, Terms};
use rustc_hash::FxHashMap;

pub struct Match {
    pub quantifier: Term,
    pub values: Args,
    /// The matched terms. The instance is relevant for as long as they are.
    pub sources: Args,
    pub generation: u32,
}

#[derive(Clone)]
pub struct Instance {
    pub quantifier: Term,
    pub values: Args,
    pub clause: Term,
    /// Of the matched terms, one of the latest generation.
    pub cause: Term,
}

#[derive(Clone, Default)]
pub struct Instances {
    pub made: Vec<Instance>,
    clauses: FxHashMap<(Term, Args), Term>,
    /// For each false quantifier, the negated instance at its Skolem constants.
    skolemized: FxHashMap<Term, Term>,
    placeholders: FxHashMap<Sort, Term>,
    /// The terms of the input are not listed, and have generation 0.
    generations: ScopedMap<Term, u32>,
}

/// Makes an instance relevant: between decisions until the search backtracks, and otherwise for as long as
/// its `sources` are.
fn keep(cx: &mut Context, clause: Term, sources: &[Term]) {
    if cx.relevancy.is_partial {
        cx.relevancy.partial.require(clause);
    } else {
        cx.relevancy.depend(clause, sources);
    }
}

impl Instances {
    pub fn len(&self) -> usize {
        self.made.len()
    }

    pub fn generation(&self, term: Term) -> u32 {
        self.generations.get(term).unwrap_or(0)
    }

    /// A constant to instantiate with, for a sort that has no other term.
    pub fn placeholder(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        *self.placeholders.entry(sort).or_insert_with(|| terms.fresh_constant(sort))
    }

    pub fn counterexample(&self, quantifier: Term) -> Option<Term> {
        self.skolemized.get(&quantifier).copied()
    }

    /// Gives `generation` to the terms in `root` that the search has not seen.
    pub fn set_generation(&mut self, cx: &Context, root: Term, generation: u32) {
        let mut open = vec![root];
        while let Some(term) = open.pop() {
            if generation > 0
                && !cx.assignment.is_internalized(term)
                && !self.generations.contains(term)
            {
                self.generations.insert(term, generation);
                if !cx.terms.op(term).is_binder() {
                    open.extend(cx.terms.args(term));
                }
            }
        }
    }

    /// Adds `premise → conclusion`, where that is or negates the body of a quantifier at `values`.
    fn conclude(
        cx: &mut Context,
        rule: fn(Vec<Term>) -> Rule,
        premise: Term,
        conclusion: Term,
        values: &[Term],
    ) -> Result<Term, Stop> {
        let details =
            if cx.is_proof_wanted() { [&[conclusion], values].concat() } else { Vec::new() };
        cx.conclude(rule(details), &[premise], conclusion)
    }

    /// Adds the lemma `¬∀x. φ(x) → ¬φ(k)` for new constants `k`, unless that has been done.
    pub fn skolemize(&mut self, cx: &mut Context, quantifier: Term) -> Result<(), Stop> {
        if self.counterexample(quantifier).is_none() {
            let original = cx.terms.original(quantifier);
            let parts = Quantified::of(cx.terms, original.unwrap_or(quantifier));
            let skolems = parts.skolem_constants(cx.terms);
            let instance = parts.instance(cx.terms, &skolems, cx.budget)?;
            let [premise, mut conclusion] = [quantifier, instance].map(|term| cx.terms.not(term));
            if original.is_some() {
                conclusion = cx.terms.make(Op::Not, &[instance]);
            }
            let clause = Self::conclude(cx, Rule::Skolemization, premise, conclusion, &skolems)?;
            self.skolemized.insert(quantifier, cx.terms.args(clause)[1]);
            self.set_generation(cx, clause, self.generation(quantifier));
            cx.relevancy.depend(clause, &[quantifier]);
        }
        Ok(())
    }

    /// Makes the instance, or makes it relevant again if it exists. Returns whether it was not
    /// relevant before.
    pub fn add(
        &mut self,
        cx: &mut Context,
        parts: &Quantified,
        found: Match,
    ) -> Result<bool, Stop> {
        let Match { quantifier, values, mut sources, generation } = found;
        sources.push(quantifier);
        let key = (quantifier, values);
        if let Some(&clause) = self.clauses.get(&key) {
            let is_asleep = !cx.relevancy.contains(clause);
            if is_asleep {
                keep(cx, clause, &sources);
                cx.budget.count(Counter::Revivals);
            }
            return Ok(is_asleep);
        }
        let clause = if let Some(original) = cx.terms.original(quantifier) {
            // A proof knows only the formula as it was written, which may have further variables.
            let written = Quantified::of(cx.terms, original);
            let value =
                |variable: &Term| match parts.variables.iter().position(|own| own == variable) {
                    Some(at) => key.1[at],
                    None => self.placeholder(cx.terms, cx.terms.sort(*variable)),
                };
            let values: Args = written.variables.iter().map(value).collect();
            let instance = written.instance(cx.terms, &values, cx.budget)?;
            Self::conclude(cx, Rule::Instance, quantifier, instance, &values)?
        } else {
            let instance = parts.instance(cx.terms, &key.1, cx.budget)?;
            Self::conclude(cx, Rule::Instance, quantifier, instance, &key.1)?
        };
        for &hint in &parts.hints {
            match (cx.terms.op(hint), cx.lemmas.last_mut()) {
                (Op::Tag(name), _) => {
                    cx.budget.statistics.count_instance(cx.terms.function(name).name)
                }
                (Op::Defines(..), Some(lemma)) => {
                    let is_new = |term| !cx.assignment.is_internalized(term);
                    lemma.phase_hints =
                        recursion::base_case_hints(cx.terms, lemma.conclusions[0], is_new);
                }
                _ => {}
            }
        }
        cx.budget.count(Counter::Instances);
        self.set_generation(cx, clause, generation);
        keep(cx, clause, &sources);
        let latest = sources.iter().rev().copied().max_by_key(|&source| self.generation(source));
        let cause = latest.unwrap_or(quantifier);
        self.made.push(Instance { quantifier, values: key.1.clone(), clause, cause });
        self.clauses.insert(key, clause);
        Ok(true)
    }
}
