//! Following the search with the live index, and choosing when the waiting matches become instances.
//!
//! The cheapest go first. A few are made at once. Many of one cost may be the start of a matching loop, so
//! they wait until no goal is open, and a flood waits for a final check as well. Once a cost has been needed,
//! it no longer waits. A match beyond the eager threshold is left to the final check altogether.
//!
//! Invariant: every change to the index, the queue and the dispatch is undone with its decision level.

use super::dispatch::{Dispatch, is_matched_early};
use super::queue::{Cheapest, Queue, QueueMark, Waiting};
use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::catalog::Catalog;
use crate::quantifier::compiled::Quantifier;
use crate::quantifier::ematch::{Estimate, Found, Index, IndexMark, Limits, Member, Plan, WHOLE};
use crate::quantifier::instances::{Instances, Match};
use crate::quantifier::survey::head_of;
use crate::term::Op;
use smallvec::SmallVec;

/// Fewer matches of one cost than this are a few. The constants here were chosen on program verifiers' goals.
const MANY: usize = 50;
/// They are a flood if there is more than one for this many e-nodes, since a final check then costs less.
const NODES_PER_MATCH: usize = 3;
/// A quantifier with more relevant instances than this, and more than a third of all, is left to the final check.
const MIN_RUNAWAY: usize = 400;
/// Instances between two propagations, so that a conflict among the first spares the rest.
const BATCH: usize = 300;
/// Entries that one run of a trigger may try. A join can have billions of matches, and the final check
/// takes those in portions.
const MAX_TRIES: usize = 20_000;

/// The state before the first change at a decision level.
#[derive(Clone)]
struct Checkpoint {
    level: usize,
    index: IndexMark,
    queue: QueueMark,
    dispatch: usize,
    tally: usize,
    seen_terms: usize,
    seen_merges: usize,
}

/// The instances that have been made between decisions, and that still count.
#[derive(Clone, Default)]
struct Tally {
    /// The quantifier of each, in order.
    quantifiers: Vec<usize>,
    by_quantifier: Vec<usize>,
}

impl Tally {
    fn add(&mut self, quantifier: usize) {
        if self.by_quantifier.len() <= quantifier {
            self.by_quantifier.resize(quantifier + 1, 0);
        }
        self.by_quantifier[quantifier] += 1;
        self.quantifiers.push(quantifier);
    }

    fn truncate(&mut self, len: usize) {
        for quantifier in self.quantifiers.drain(len..) {
            self.by_quantifier[quantifier] -= 1;
        }
    }

    /// Whether it has had so large a part of them that it may be in a loop.
    #[inline]
    fn is_runaway(&self, quantifier: usize) -> bool {
        let own = self.by_quantifier.get(quantifier).copied().unwrap_or(0);
        own > MIN_RUNAWAY && 3 * own > self.quantifiers.len()
    }
}

/// It lasts for one check.
#[derive(Clone)]
pub struct Matcher {
    index: Index,
    dispatch: Dispatch,
    queue: Queue,
    tally: Tally,
    /// How many relevant terms, and how many changes of the e-graph, the index has.
    seen_terms: usize,
    seen_merges: usize,
    checkpoints: Vec<Checkpoint>,
}

impl Matcher {
    pub fn new(cx: &mut Context, catalog: &mut Catalog) -> Result<Self, Stop> {
        let (mut dispatch, queue, checkpoints): (Dispatch, _, _) = Default::default();
        dispatch.start(cx, catalog)?;
        Ok(Self {
            index: Index::live(),
            dispatch,
            queue,
            tally: Tally::default(),
            seen_terms: 0,
            seen_merges: 0,
            checkpoints,
        })
    }

    pub fn index(&self) -> &Index {
        &self.index
    }

    /// Catches up with the search: Skolemises the quantifiers that have become false, and queues the new
    /// matches.
    pub fn update(
        &mut self,
        cx: &mut Context,
        catalog: &mut Catalog,
        instances: &mut Instances,
    ) -> Result<(), Stop> {
        self.follow_levels(cx);
        self.index.merge(cx, self.seen_merges)?;
        self.seen_merges = cx.egraph.history_len();
        let mut activated = Vec::new();
        while let Some(&(term, holds)) = cx.relevancy.partial.reached().get(self.seen_terms) {
            self.seen_terms += 1;
            if head_of(cx.terms, term).is_some() {
                self.index.add_term(cx, term, instances.generation(term))?;
            } else if cx.terms.op(term) == Op::Forall && !holds {
                instances.skolemize(cx, term)?;
            } else if cx.terms.op(term) == Op::Forall && !cx.relevancy.is_background(term) {
                activated.push(catalog.add(cx.terms, term, cx.budget)?);
            }
        }
        self.match_touched(cx, catalog)?;
        for at in activated {
            let quantifier = &catalog.all()[at];
            if is_matched_early(quantifier) {
                self.dispatch.add_foreground(at, quantifier, &mut self.index);
                for trigger in 0..quantifier.triggers.len() {
                    collect(cx, &self.index, &mut self.queue, (at, quantifier), trigger, None)?;
                }
            }
        }
        Ok(())
    }

    fn follow_levels(&mut self, cx: &mut Context) {
        if let Some(undone) = cx.relevancy.partial.take_lowest_undone() {
            let kept = self.checkpoints.partition_point(|checkpoint| checkpoint.level < undone);
            if let Some(state) = self.checkpoints.drain(kept..).next() {
                self.index.truncate(state.index);
                self.queue.truncate(state.queue);
                self.dispatch.truncate(state.dispatch);
                self.tally.truncate(state.tally);
                (self.seen_terms, self.seen_merges) = (state.seen_terms, state.seen_merges);
            }
        }
        if self.checkpoints.is_empty() {
            // The index is empty, so the earlier merges mean nothing to it.
            self.seen_merges = cx.egraph.history_len();
        }
        let level = cx.assignment.level();
        if self.checkpoints.last().is_none_or(|last| last.level < level) {
            self.checkpoints.push(Checkpoint {
                level,
                index: self.index.mark(),
                queue: self.queue.mark(),
                dispatch: self.dispatch.mark(),
                tally: self.tally.quantifiers.len(),
                seen_terms: self.seen_terms,
                seen_merges: self.seen_merges,
            });
        }
    }

    fn match_touched(&mut self, cx: &mut Context, catalog: &mut Catalog) -> Result<(), Stop> {
        let mut touched = std::mem::take(&mut self.index.touched);
        for &(at, position) in &touched {
            let entry = &self.index.entries[at as usize];
            if position == WHOLE && self.index.with_head(entry.head_id)[0] == at {
                self.dispatch.note_head(cx, entry.head, catalog, &mut self.index)?;
            }
        }
        for (at, position) in touched.drain(..) {
            let entry = &self.index.entries[at as usize];
            if entry.is_redundant {
                continue;
            }
            for start in self.dispatch.starts(entry.head_id) {
                if start.plan.depends_on(position)
                    && !self.tally.is_runaway(start.quantifier)
                    && start.plan.may_match(&self.index, entry)
                {
                    let quantifier = (start.quantifier, &catalog.all()[start.quantifier]);
                    let from = Some((&start.plan, at));
                    collect(cx, &self.index, &mut self.queue, quantifier, start.trigger, from)?;
                }
            }
        }
        self.index.touched = touched;
        Ok(())
    }

    /// Makes the cheapest instances that are due. `generation` is the greatest cost that has been needed, and
    /// `is_stuck` says that the search has nothing else to go on. Returns whether there were any.
    pub fn instantiate(
        &mut self,
        cx: &mut Context,
        catalog: &Catalog,
        instances: &mut Instances,
        generation: &mut u32,
        is_stuck: bool,
    ) -> Result<bool, Stop> {
        let (many, batch) = if cx.settings.stress { (2, 2) } else { (MANY, BATCH) };
        while let Some(Cheapest { cost, waiting, total }) = self.queue.cheapest() {
            let is_flood = total >= many && NODES_PER_MATCH * waiting > cx.egraph.len();
            let is_due = cost <= *generation || total < many || (is_stuck && !is_flood);
            if !is_due {
                break;
            }
            let mut has_progress = false;
            for &Waiting { quantifier: at, ref values, ref sources } in self.queue.take(cost, batch)
            {
                if self.tally.is_runaway(at) {
                    continue;
                }
                let quantifier = &catalog.all()[at];
                if let Some(estimator) = &quantifier.estimator {
                    cx.budget.spend(estimator.size())?;
                    let members: SmallVec<[Member; 8]> =
                        values.iter().map(|&value| self.index.member(cx, value)).collect();
                    if estimator.estimate(cx, &self.index, &members, false) == Estimate::Firm(true)
                    {
                        continue;
                    }
                }
                let (values, sources) = (values.clone(), sources.clone());
                let found =
                    Match { quantifier: quantifier.term, values, sources, generation: cost };
                if instances.add(cx, &quantifier.parts, found)? {
                    has_progress = true;
                    self.tally.add(at);
                }
            }
            if has_progress {
                if is_stuck {
                    *generation = cost.max(*generation);
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Queues the matches of one trigger: all of them, or those that use one entry.
fn collect(
    cx: &mut Context,
    index: &Index,
    queue: &mut Queue,
    (at, quantifier): (usize, &Quantifier),
    trigger: usize,
    start: Option<(&Plan, u32)>,
) -> Result<(), Stop> {
    let mut limits = Limits { generation: u32::MAX, tries: MAX_TRIES, skipped: None };
    let mut report = |cx: &mut Context, found: Found| {
        let cost = found.generation.saturating_add(quantifier.weight);
        if cost <= cx.settings.eager_generation {
            queue.push(at, found, cost);
        }
        Ok(true)
    };
    let variables = &quantifier.parts.variables;
    quantifier.triggers[trigger].run(cx, index, variables, start, &mut limits, &mut report)
}
