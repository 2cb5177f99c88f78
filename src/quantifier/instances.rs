//! The instances made so far, and the search for new ones in one round of matching.

use super::estimate::Estimate;
use super::index::{Classes, Index};
use super::matching::{Found, Limits};
use super::{Quantifier, recursion};
use crate::base::{Counter, Stop};
use crate::kernel::Context;
use crate::proof::Rule;
use crate::term::{Args, Op, Quantified, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// New matches of one quantifier in one round. The rest are found again later.
const MAX_MATCHES: usize = 300;
/// Entries that one search for a conflict may try.
const MAX_CONFLICT_TRIES: usize = 2000;
const MAX_CONFLICTS: usize = 4;

pub(super) struct Match {
    pub quantifier: Term,
    pub values: Args,
    /// The instance matters while these do.
    pub sources: Args,
    pub generation: u32,
}

#[derive(Default)]
pub(super) struct Instances {
    /// Each quantifier and values, with the clause that they gave.
    made: Vec<(Term, Args, Term)>,
    clauses: FxHashMap<(Term, Args), Term>,
    /// For each false quantifier, the negated instance at its witnesses.
    witnessed: FxHashMap<Term, Term>,
    stand_ins: FxHashMap<Sort, Term>,
    /// Terms of the input have none.
    generations: FxHashMap<Term, u32>,
}

impl Instances {
    pub fn len(&self) -> usize {
        self.made.len()
    }

    pub fn generation(&self, term: Term) -> u32 {
        self.generations.get(&term).copied().unwrap_or(0)
    }

    /// A constant to instantiate with, for a sort that has no other term.
    pub fn stand_in(&mut self, terms: &mut Terms, sort: Sort) -> Term {
        *self.stand_ins.entry(sort).or_insert_with(|| terms.fresh_constant(sort))
    }

    pub fn counterexample(&self, quantifier: Term) -> Option<Term> {
        self.witnessed.get(&quantifier).copied()
    }

    /// Gives `generation` to the terms in `root` that the search has not seen.
    pub fn date(&mut self, cx: &Context, root: Term, generation: u32) {
        let mut open = vec![root];
        while let Some(term) = open.pop() {
            if generation > 0
                && !cx.assignment.is_internalized(term)
                && !self.generations.contains_key(&term)
            {
                self.generations.insert(term, generation);
                open.extend(cx.terms.args(term).iter().filter(|_| !cx.terms.op(term).is_binder()));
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

    pub fn add_witnesses(&mut self, cx: &mut Context, quantifier: Term) -> Result<(), Stop> {
        if self.counterexample(quantifier).is_none() {
            let parts = Quantified::of(cx.terms, quantifier);
            let witnesses = parts.witnesses(cx.terms);
            let instance = parts.instance(cx.terms, &witnesses, cx.budget)?;
            let [premise, conclusion] = [quantifier, instance].map(|term| cx.terms.not(term));
            let clause = Self::conclude(cx, Rule::Skolemization, premise, conclusion, &witnesses)?;
            self.witnessed.insert(quantifier, cx.terms.args(clause)[1]);
            self.date(cx, clause, self.generation(quantifier));
            cx.relevancy.depend(clause, &[quantifier]);
        }
        Ok(())
    }

    /// Makes the instance, or else wakes it up. Returns whether it was not relevant before.
    pub fn add(
        &mut self,
        cx: &mut Context,
        quantifier: &Quantifier,
        found: Match,
    ) -> Result<bool, Stop> {
        let Match { values, mut sources, generation, .. } = found;
        sources.push(quantifier.term);
        let key = (quantifier.term, values);
        if let Some(&clause) = self.clauses.get(&key) {
            let is_asleep = !cx.relevancy.contains(clause);
            if is_asleep {
                cx.relevancy.depend(clause, &sources);
            }
            return Ok(is_asleep);
        }
        let instance = quantifier.parts.instance(cx.terms, &key.1, cx.budget)?;
        let clause = Self::conclude(cx, Rule::Instance, quantifier.term, instance, &key.1)?;
        for &hint in &quantifier.parts.hints {
            match (cx.terms.op(hint), cx.lemmas.last_mut()) {
                (Op::Tag(name), _) => {
                    cx.budget.statistics.count_instance(&cx.terms.function(name).name)
                }
                (Op::Defines(..), Some(lemma)) => {
                    let is_new = |term| !cx.assignment.is_internalized(term);
                    lemma.phase_hints = recursion::ways_out(cx.terms, lemma.conclusions[0], is_new);
                }
                _ => {}
            }
        }
        cx.budget.count(Counter::Instances);
        self.date(cx, clause, generation);
        cx.relevancy.depend(clause, &sources);
        self.made.push((key.0, key.1.clone(), clause));
        self.clauses.insert(key, clause);
        Ok(true)
    }
}

pub(super) struct Round<'a> {
    index: &'a Index,
    instances: &'a Instances,
    generation: u32,
    /// The instances that are relevant or on their way, up to equality.
    seen: FxHashSet<(Term, Classes)>,
    /// Those that are not, by their position.
    asleep: FxHashMap<(Term, Classes), usize>,
    matches: Vec<Match>,
    next_generation: Option<u32>,
}

impl<'a> Round<'a> {
    pub fn new(
        cx: &mut Context,
        index: &'a Index,
        instances: &'a Instances,
        generation: u32,
    ) -> Result<Self, Stop> {
        let (mut seen, mut asleep) = (FxHashSet::default(), FxHashMap::default());
        for (at, (quantifier, values, clause)) in instances.made.iter().enumerate() {
            if cx.relevancy.contains(*quantifier) {
                let key = (
                    *quantifier,
                    values.iter().map(|&value| index.member(cx, value).class).collect(),
                );
                if cx.relevancy.contains(*clause) {
                    seen.insert(key);
                } else {
                    asleep.insert(key, at);
                }
            }
        }
        cx.budget.spend(4 * instances.len())?;
        Ok(Self {
            index,
            instances,
            generation,
            seen,
            asleep,
            matches: Vec::new(),
            next_generation: None,
        })
    }

    /// Conflicting instances come first, whatever their generation.
    pub fn search(&mut self, cx: &mut Context, quantifier: &Quantifier) -> Result<(), Stop> {
        let (index, variables, start) =
            (self.index, &quantifier.parts.variables, self.matches.len());
        if let Some(trigger) = &quantifier.conflicts {
            let mut limits =
                Limits { generation: u32::MAX, tries: MAX_CONFLICT_TRIES, skipped: None };
            trigger.run(cx, index, variables, &mut limits, &mut |cx, found| {
                self.consider(cx, quantifier, found, true)?;
                Ok(self.matches.len() < start + MAX_CONFLICTS)
            })?;
        }
        let youngest = self.generation.checked_sub(quantifier.weight);
        let mut limits =
            Limits { generation: youngest.unwrap_or(0), tries: usize::MAX, skipped: None };
        for trigger in quantifier.triggers.iter().filter(|_| youngest.is_some()) {
            trigger.run(cx, index, variables, &mut limits, &mut |cx, found| {
                self.consider(cx, quantifier, found, false)?;
                Ok(self.matches.len() < start + MAX_MATCHES)
            })?;
        }
        let skipped = if youngest.is_some() { limits.skipped } else { Some(0) };
        let next = skipped.map(|generation| generation.saturating_add(quantifier.weight));
        self.next_generation = self.next_generation.into_iter().chain(next).min();
        Ok(())
    }

    fn consider(
        &mut self,
        cx: &mut Context,
        quantifier: &Quantifier,
        found: Found,
        must_conflict: bool,
    ) -> Result<(), Stop> {
        let key = (quantifier.term, found.values.iter().map(|value| value.class).collect());
        if self.seen.contains(&key) {
            return cx.budget.spend(2);
        }
        if let Some(estimator) = &quantifier.estimator {
            cx.budget.spend(estimator.size())?;
            match estimator.estimate(cx, self.index, found.values, must_conflict) {
                Estimate::Firm(false) | Estimate::Soft(false) => {}
                Estimate::Firm(true) => return Ok(()),
                _ if must_conflict => return Ok(()),
                _ => {}
            }
        }
        let values = match self.asleep.get(&key) {
            Some(&at) => self.instances.made[at].1.clone(),
            None => found.values.iter().map(|value| value.term).collect(),
        };
        self.seen.insert(key);
        let generation = found.generation.saturating_add(quantifier.weight);
        self.matches.push(Match {
            quantifier: quantifier.term,
            values,
            sources: found.sources.into(),
            generation,
        });
        Ok(())
    }

    /// The matches, and the next generation that may have more.
    pub fn finish(self) -> (Vec<Match>, Option<u32>) {
        (self.matches, self.next_generation)
    }
}
