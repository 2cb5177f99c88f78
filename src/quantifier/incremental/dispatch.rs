//! Which triggers to run from an entry of the index, by its head.
//!
//! A program verifier has thousands of axioms, and one query mentions the symbols of a few. So a trigger of
//! the background waits until each of its heads has occurred, and only then is its quantifier compiled and
//! the trigger filed. It has no match before that, so none is lost.
//!
//! Invariant: triggers of the background stay filed, and the others leave in reverse order.

use crate::base::Stop;
use crate::kernel::Context;
use crate::quantifier::catalog::Catalog;
use crate::quantifier::compiled::Quantifier;
use crate::quantifier::ematch::{Index, Plan};
use crate::quantifier::survey::{Head, Heads, heads_of};
use crate::term::{Op, Quantified, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A way into a trigger, from an entry with the first head of the plan.
#[derive(Clone)]
pub(super) struct Start {
    pub quantifier: usize,
    pub trigger: usize,
    pub plan: Plan,
}

#[derive(Clone, Default)]
pub(super) struct Dispatch {
    /// By the index's number for their first head: those of the background, and those of the others.
    starts: Vec<[Vec<Start>; 2]>,
    /// The heads under which the others were filed, in order.
    foreground: Vec<u32>,
    occurred: FxHashSet<Head>,
    /// Quantifiers that the catalog has not filed, by one of the heads that a trigger lacks, with the rest.
    waiting: FxHashMap<Head, Vec<(Term, Heads)>>,
    /// The triggers of the background that are filed, by quantifier and position.
    filed: FxHashSet<(usize, usize)>,
}

/// Recognised axioms and recursive definitions have procedures of their own, which need a model.
pub(super) fn is_matched_early(quantifier: &Quantifier) -> bool {
    quantifier.axiom.is_none() && quantifier.definition.is_none()
}

impl Dispatch {
    /// Before any head has occurred: takes in the part of the background that the catalog has not filed.
    pub fn start(&mut self, cx: &mut Context, catalog: &mut Catalog) -> Result<(), Stop> {
        for &term in &cx.relevancy.background()[catalog.background_len()..] {
            let mut hints = Quantified::of(cx.terms, term).hints;
            hints.retain(|hint| cx.terms.op(*hint) == Op::Trigger);
            for &hint in &hints {
                self.wait(term, heads_of(cx.terms, hint));
            }
            if hints.is_empty() {
                let at = catalog.add(cx.terms, term, cx.budget)?;
                for trigger in &catalog.all()[at].triggers {
                    self.wait(term, trigger.heads().collect());
                }
            }
            cx.budget.spend(1 + 4 * hints.len())?;
        }
        Ok(())
    }

    /// Returns false if there is nothing to wait for.
    fn wait(&mut self, quantifier: Term, mut heads: Heads) -> bool {
        heads.retain(|head| !self.occurred.contains(head));
        let Some(head) = heads.pop() else { return false };
        self.waiting.entry(head).or_default().push((quantifier, heads));
        true
    }

    /// Files the triggers of the background that lacked only this head.
    pub fn note_head(
        &mut self,
        cx: &mut Context,
        head: Head,
        catalog: &mut Catalog,
        index: &mut Index,
    ) -> Result<(), Stop> {
        if !self.occurred.insert(head) {
            return Ok(());
        }
        let mut due: Vec<usize> = catalog.background_with(head).collect();
        for (quantifier, heads) in self.waiting.remove(&head).unwrap_or_default() {
            if !self.wait(quantifier, heads) {
                due.push(catalog.add(cx.terms, quantifier, cx.budget)?);
            }
        }
        cx.budget.spend(due.len())?;
        for at in due.into_iter().filter(|&at| is_matched_early(&catalog.all()[at])) {
            for (place, trigger) in catalog.all()[at].triggers.iter().enumerate() {
                if trigger.heads().all(|head| self.occurred.contains(&head))
                    && self.filed.insert((at, place))
                {
                    for plan in trigger.plans() {
                        let [starts, _] = self.lists(index.intern(plan.first_head()));
                        starts.push(Start { quantifier: at, trigger: place, plan });
                    }
                }
            }
        }
        Ok(())
    }

    fn lists(&mut self, head_id: u32) -> &mut [Vec<Start>; 2] {
        if self.starts.len() <= head_id as usize {
            self.starts.resize_with(head_id as usize + 1, Default::default);
        }
        &mut self.starts[head_id as usize]
    }

    /// Files the triggers of a quantifier that is true for now.
    pub fn add_foreground(&mut self, at: usize, quantifier: &Quantifier, index: &mut Index) {
        for (place, trigger) in quantifier.triggers.iter().enumerate() {
            for plan in trigger.plans() {
                let head_id = index.intern(plan.first_head());
                self.foreground.push(head_id);
                self.lists(head_id)[1].push(Start { quantifier: at, trigger: place, plan });
            }
        }
    }

    pub fn starts(&self, head_id: u32) -> impl Iterator<Item = &Start> {
        self.starts.get(head_id as usize).into_iter().flatten().flatten()
    }

    pub fn mark(&self) -> usize {
        self.foreground.len()
    }

    pub fn truncate(&mut self, mark: usize) {
        for head_id in self.foreground.drain(mark..) {
            self.starts[head_id as usize][1].pop();
        }
    }
}
