//! Variable elimination: solving asserted equations for constants, and substituting the solutions
//! (solved forms; Shostak, JACM 1984).
//!
//! From `x = y + 1`, the pass records the definition `x ↦ y + 1` and replaces `x` everywhere. A
//! model gives `x` its value by evaluating that definition.
//!
//! Invariant: a constant that occurred in an earlier batch, an assumption or a tracked assertion is
//! never defined, even if it has since been substituted away. Those are the constants that
//! `first_seen` held before this batch began. So the search never knows a defined constant, and an
//! old definition never mentions a new one: only the definitions of one round could form a cycle.

use super::aliases::Aliases;
use super::pass::{Pass, Preserves};
use super::{distinct_constants, slices};
use crate::base::{Budget, Counter, IndexVec, ScopedMap, Stop, Technique, walk};
use crate::model::Definitions;
use crate::rewrite::{MAX_SOLVED_LEAVES, Rewriter, is_large_choice, solved_form};
use crate::term::{Args, Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Substitute, preserves: Preserves::EquivalenceWithDefinitions };

/// A further round rewrites the whole batch again. It runs only if it eliminates at least one
/// constant for this many terms of the batch.
const MAX_TERMS_PER_GAIN: usize = 200;

#[derive(Clone, Default)]
pub(super) struct Substitution {
    pub definitions: Definitions,
    pub aliases: Aliases,
    /// The steps of all passes.
    /// The equations between wide bit-vectors that were met since the last round, for [`slices`].
    wide_equations: Vec<Term>,
    /// How many were met since the last batch, which tells whether to look for chains of them.
    pub numeric_ites: usize,
    /// Whether one of them is left for `switches` to compare.
    pub has_large_choice: bool,
    visits: IndexVec<Term, Visit>,
    /// Normal forms after substitution.
    results: ScopedMap<Term, Term>,
    /// Scratch space for [`Substitution::apply_to_closed_terms`].
    open_results: ScopedMap<Term, Term>,
    /// What that has made of quantifiers, so that they give the same atom wherever else they occur.
    postponed: ScopedMap<Term, Term>,
    /// The constants that have ever been in `results`, numbered in order.
    first_seen: ScopedMap<Term, u32>,
    /// The sorts some of whose values have been given to constants.
    named_sorts: ScopedMap<Sort, ()>,
}

#[derive(Clone)]
pub(super) struct Mark {
    definitions: usize,
    results: usize,
    first_seen: usize,
    named_sorts: usize,
    aliases: usize,
    postponed: usize,
}

impl Mark {
    pub fn is_initial(&self) -> bool {
        self.results == 0
    }
}

impl Substitution {
    /// Puts the definitions into a term, and normalises it.
    pub fn apply(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        root: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let results = &mut self.results;
        walk(root, |term, needs| {
            budget.spend(1)?;
            let definition = self.definitions.get(term).or_else(|| self.postponed.get(term));
            let parts = if definition.is_some() { definition.as_slice() } else { terms.args(term) };
            if results.contains(term)
                || needs.wait_for(parts.iter().copied().filter(|&p| !results.contains(p)))
            {
                return Ok(());
            }
            let parts: Args =
                parts.iter().map(|&part| self.aliases.resolve(results[part])).collect();
            let mut replaced =
                if definition.is_some() { parts[0] } else { terms.with_args(term, &parts) };
            // The body of a macro may mention constants too.
            if let Op::Call(_) = terms.op(replaced)
                && let Some(body) = terms.expand(replaced, budget)?
            {
                if !results.contains(body) {
                    needs.push(body);
                    return Ok(());
                }
                replaced = results[body];
            }
            if terms.is_constant(term) {
                self.first_seen.insert(term, self.first_seen.len() as u32);
            }
            let result = rewriter.rewrite(terms, replaced, budget)?;
            results.insert(term, result);
            self.numeric_ites +=
                usize::from(terms.op(result) == Op::Ite && terms.sort(result).is_numeric());
            self.has_large_choice |= parts.iter().any(|&part| is_large_choice(terms, part));
            if terms.op(term) == Op::Eq && terms.width(parts[0]) >= slices::MIN_CONDITIONAL_WIDTH {
                self.wide_equations.push(result);
            }
            Ok(())
        })?;
        Ok(self.aliases.resolve(results[root]))
    }

    /// Puts the definitions into an asserted quantifier, but leaves its open terms to be normalised when it is
    /// first matched. `None` if it calls a macro on a variable, since that may hide a constant.
    pub fn apply_to_closed_terms(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        root: Term,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        if let Some(known) = self.results.get(root) {
            return Ok(Some(known));
        }
        let (mut done, mut has_call) = (std::mem::take(&mut self.open_results), false);
        done.truncate(0);
        walk(root, |term, needs| {
            if done.contains(term) {
                return Ok(());
            }
            let mut args = terms.copy_args(term);
            if needs.wait_for(
                args.iter().copied().filter(|&arg| terms.has_bound(arg) && !done.contains(arg)),
            ) {
                return Ok(());
            }
            has_call |= matches!(terms.op(term), Op::Call(_)) || self.definitions.contains(term);
            for arg in &mut args {
                *arg = match done.get(*arg).or_else(|| self.results.get(*arg)) {
                    Some(known) => known,
                    None => self.apply(terms, rewriter, *arg, budget)?,
                };
            }
            done.insert(term, terms.with_args(term, &args));
            budget.spend(1)
        })?;
        let result = done.get(root).filter(|_| !has_call);
        self.open_results = done;
        let result = result.map(|result| rewriter.leave_alone(result));
        if let Some(result) = result {
            self.results.insert(root, result);
            if result != root {
                self.postponed.insert(root, result);
            }
        }
        Ok(result)
    }

    /// Defines as many constants as `facts` allow, and returns whether there were any. If so, the
    /// facts must go through [`Substitution::apply`] again. `batch` marks where this batch began.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        facts: &[Term],
        batch: &Mark,
        may_run: impl Fn(Pass) -> bool,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut candidates: FxHashMap<Term, Term> = FxHashMap::default();
        let mut order = Vec::new();
        let is_old =
            |constant| self.first_seen.get(constant).is_some_and(|at| at < batch.first_seen as u32);
        // First, since solving for one of these constants would hide their symmetry.
        let names_elements = may_run(distinct_constants::PASS);
        let is_eligible = |term| {
            names_elements
                && terms.is_constant(term)
                && !is_old(term)
                && !self.named_sorts.contains(terms.sort(term))
        };
        let named = distinct_constants::find(terms, facts, is_eligible);
        for (&sort, constants) in &named {
            self.named_sorts.insert(sort, ());
            for (&constant, number) in constants.iter().zip(0..) {
                candidates.insert(constant, terms.make_sorted(Op::Element(number), &[], sort));
                order.push(constant);
            }
        }
        for &fact in facts {
            let is_free = |terms: &Terms, term| {
                terms.is_constant(term) && !is_old(term) && !candidates.contains_key(&term)
            };
            // A definition that mentions one named element would hide their symmetry too.
            if let Some((constant, value)) = solved_form(terms, fact, is_free)
                && !terms.has_quantifier(value)
                && (terms.args(value).is_empty()
                    || !self.named_sorts.contains(terms.sort(constant)))
            {
                candidates.insert(constant, value);
                order.push(constant);
            }
            budget.spend(1)?;
        }
        let (wide_equations, mut has_cuts) = (std::mem::take(&mut self.wide_equations), false);
        if may_run(slices::PASS) {
            let is_free = |terms: &Terms, term| {
                terms.is_constant(term)
                    && !is_old(term)
                    && !candidates.contains_key(&term)
                    && !self.definitions.contains(term)
            };
            for (constant, pieces) in
                slices::cut(terms, facts.iter().copied().chain(wide_equations), is_free)
            {
                candidates.insert(constant, pieces);
                has_cuts = true;
                order.push(constant);
            }
        }
        break_cycles(terms, order.iter().copied(), &mut candidates, &mut self.visits, budget)?;
        let batch_size = self.results.len() - batch.results;
        let is_first_round = self.definitions.len() == batch.definitions;
        if candidates.is_empty()
            || (!is_first_round && !has_cuts && candidates.len() * MAX_TERMS_PER_GAIN < batch_size)
        {
            return Ok(false);
        }
        self.forget_results(batch);
        for constant in order {
            if let Some(&value) = candidates.get(&constant) {
                budget.count(Counter::Substitutions);
                self.define(constant, value);
            }
        }
        Ok(true)
    }

    /// Has `term` replaced by `value` from now on, and evaluated as that in models.
    pub fn define(&mut self, term: Term, value: Term) {
        self.definitions.insert(term, value);
    }

    /// The constants of some sorts that this batch has brought, and not eliminated.
    pub fn new_constants(
        &self,
        terms: &Terms,
        batch: &Mark,
        is_wanted: fn(Sort) -> bool,
    ) -> Vec<Term> {
        let new = self.first_seen.keys()[batch.first_seen..].iter().copied();
        new.filter(|&constant| {
            is_wanted(terms.sort(constant))
                && self.results.contains(constant)
                && !self.definitions.contains(constant)
        })
        .collect()
    }

    /// Promises that the present results will not be forgotten.
    pub fn settle(&mut self) {
        self.results.settle();
    }

    pub fn mark(&self) -> Mark {
        Mark {
            definitions: self.definitions.len(),
            results: self.results.len(),
            first_seen: self.first_seen.len(),
            named_sorts: self.named_sorts.len(),
            aliases: self.aliases.len(),
            postponed: self.postponed.len(),
        }
    }

    pub fn truncate(&mut self, mark: &Mark) {
        self.definitions.truncate(mark.definitions);
        self.named_sorts.truncate(mark.named_sorts);
        self.wide_equations.clear();
        self.aliases.truncate(mark.aliases);
        self.postponed.truncate(mark.postponed);
        self.forget_results(mark);
        self.first_seen.truncate(mark.first_seen);
    }

    pub fn forget_results(&mut self, mark: &Mark) {
        self.results.truncate(mark.results);
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Visit {
    #[default]
    New,
    OnPath,
    /// It is known to lead to no cycle. As a sum it would have at most this many leaves.
    Done(u8),
}

/// Drops candidates until none depends on itself, by a depth-first search that keeps its path.
/// `visits` is all new, before and after it succeeds.
fn break_cycles(
    terms: &Terms,
    roots: impl Iterator<Item = Term>,
    candidates: &mut FxHashMap<Term, Term>,
    visits: &mut IndexVec<Term, Visit>,
    budget: &Budget,
) -> Result<(), Stop> {
    let (mut path, mut done) = (Vec::new(), Vec::new());
    for root in roots {
        visits.resize(terms.len(), Visit::New);
        if visits[root] == Visit::New {
            visits[root] = Visit::OnPath;
            path.push((root, 0));
        }
        while let Some((term, next)) = path.last_mut() {
            budget.spend(1)?;
            let parts = match terms.args(*term) {
                [] => candidates.get(term).map_or(&[][..], std::slice::from_ref),
                args => args,
            };
            let body = match terms.op(*term) {
                Op::Call(func) if *next == parts.len() => terms.function(func).definition.last(),
                _ => None,
            };
            let Some(&part) = parts.get(*next).or(body) else {
                let is_sum = Linear::looks_through(terms, *term)
                    || (terms.args(*term).is_empty() && terms.sort(*term).is_numeric());
                let leaves = parts.iter().map(|&part| match visits[part] {
                    Visit::Done(leaves) => leaves,
                    _ => 0,
                });
                let leaves = match leaves.fold(0, u8::saturating_add) {
                    leaves if is_sum && !terms.is_constant(*term) => leaves,
                    leaves
                        if is_sum
                            && !parts.is_empty()
                            && usize::from(leaves) <= MAX_SOLVED_LEAVES =>
                    {
                        leaves
                    }
                    _ => {
                        if is_sum {
                            candidates.remove(term);
                        }
                        1
                    }
                };
                visits[*term] = Visit::Done(leaves);
                done.push(*term);
                path.pop();
                continue;
            };
            *next += 1;
            match visits[part] {
                Visit::Done(_) => {}
                Visit::New => {
                    visits[part] = Visit::OnPath;
                    path.push((part, 0));
                }
                // The DAG has no cycle, so the last candidate on the path is part of this one.
                Visit::OnPath => {
                    while let Some(&(last, _)) = path.last()
                        && candidates.remove(&last).is_none()
                    {
                        visits[last] = Visit::New;
                        path.pop();
                    }
                }
            }
        }
    }
    for &term in &done {
        visits[term] = Visit::New;
    }
    Ok(())
}
