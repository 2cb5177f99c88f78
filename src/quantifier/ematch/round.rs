//! One round of E-matching. It collects the matches up to a given generation, and drops those that
//! equal an earlier instance modulo the present equalities.
//!
//! Instances that are false in the present assignment are sought first (Reynolds, Tinelli and de
//! Moura, "Finding Conflicting Instances of Quantified Formulas in SMT", FMCAD 2014).

use super::estimate::Estimate;
use super::index::{Classes, Index};
use super::machine::{Found, Limits};
use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::compiled::Quantifier;
use crate::quantifier::instances::{Instance, Instances, Match};
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};

/// New matches of one quantifier in one round, so that it cannot flood the search. The rest are
/// found again later.
const MAX_MATCHES: usize = 300;
/// In a large problem that limit is one match for this many entries of the index. Otherwise the rounds,
/// each of which looks at all entries, would take quadratic time.
const ENTRIES_PER_MATCH: usize = 8;
/// That is not so for a quantifier of more terms than this, whose instances cost more than the rounds.
const MAX_CHEAP_SIZE: usize = 1000;
/// Entries that one search for a conflict may try. It matches the whole body, which can be costly.
const MAX_CONFLICT_TRIES: usize = 2000;
/// Conflicting instances of one quantifier in one round. One is enough to change the assignment.
const MAX_CONFLICTS: usize = 4;

pub struct Round<'a> {
    index: &'a Index,
    instances: &'a Instances,
    generation: u32,
    /// Whether to make instances that are true already. Their new terms may be what a trigger waits for.
    pub wants_true: bool,
    /// The instances that are relevant or have been matched in this round, by the classes of their
    /// values.
    seen: FxHashSet<(Term, Classes)>,
    /// The instances that exist but are not relevant, with their positions.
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
        for (at, Instance { quantifier, values, clause, .. }) in instances.made.iter().enumerate() {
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
            wants_true: false,
            seen,
            asleep,
            matches: Vec::new(),
            next_generation: None,
        })
    }

    /// Collects the matches of one quantifier. Conflicting instances come first, whatever their
    /// generation.
    pub fn search(&mut self, cx: &mut Context, quantifier: &Quantifier) -> Result<(), Stop> {
        let (index, variables, start) =
            (self.index, &quantifier.parts.variables, self.matches.len());
        if let Some(trigger) = &quantifier.conflicts {
            let mut limits =
                Limits { generation: u32::MAX, tries: MAX_CONFLICT_TRIES, skipped: None };
            trigger.run(cx, index, variables, None, &mut limits, &mut |cx, found| {
                self.consider(cx, quantifier, found, true)?;
                Ok(self.matches.len() < start + MAX_CONFLICTS)
            })?;
        }
        let youngest = self.generation.checked_sub(quantifier.weight);
        let mut limits =
            Limits { generation: youngest.unwrap_or(0), tries: usize::MAX, skipped: None };
        if youngest.is_some() {
            let is_cheap = quantifier.size <= MAX_CHEAP_SIZE;
            let share = if is_cheap { index.entries.len() / ENTRIES_PER_MATCH } else { 0 };
            let most = MAX_MATCHES.max(share);
            for trigger in &quantifier.triggers {
                trigger.run(cx, index, variables, None, &mut limits, &mut |cx, found| {
                    self.consider(cx, quantifier, found, false)?;
                    Ok(self.matches.len() < start + most)
                })?;
            }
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
                Estimate::Firm(true) if must_conflict || !self.wants_true => return Ok(()),
                _ if must_conflict => return Ok(()),
                _ => {}
            }
        }
        let values = match self.asleep.get(&key) {
            Some(&at) => self.instances.made[at].values.clone(),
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
