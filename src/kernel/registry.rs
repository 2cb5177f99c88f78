//! The theories of one search, and the schedule on which they are checked.
//!
//! A theory is *present* from its first term until the scope of that term closes. One that is not
//! present is never checked, and hears of no literal.

use super::context::{Context, Scalars, Status};
use super::model_builder::ModelBuilder;
use super::theory::{Effort, Profile, Theory};
use super::wires::Wires;
use crate::base::Stop;
use crate::model::Value;
use crate::sat::Var;
use crate::term::{Term, Terms, TheoryId};
use std::any::Any;
use std::cell::{Ref, RefCell};

/// Rounds of checks, in order. All theories of a round are checked, even if the first objects; the next
/// round is reached only if none does.
pub type Schedule = &'static [(Effort, &'static [TheoryId])];

#[derive(Clone)]
struct Slot {
    /// In a cell, so that a theory can be checked while it reads the scalar values of the others.
    theory: RefCell<Box<dyn Theory>>,
    is_present: bool,
}

#[derive(Clone)]
pub struct Theories {
    /// By id. The core has none.
    slots: Vec<Option<Slot>>,
    schedule: Schedule,
    /// In order of arrival.
    present: Vec<TheoryId>,
    /// Those that hear assignments or merges, and the ones among them that are present.
    listeners: Vec<(TheoryId, Profile)>,
    active: Vec<(TheoryId, Profile)>,
}

impl Theories {
    pub fn new(schedule: Schedule) -> Self {
        let (slots, present, listeners, active) = Default::default();
        Self { slots, schedule, present, listeners, active }
    }

    pub fn register(&mut self, id: TheoryId, theory: impl Theory) {
        let profile = theory.profile();
        if profile.hears_assignments || profile.hears_merges {
            self.listeners.push((id, profile));
        }
        if self.slots.len() <= id as usize {
            self.slots.resize_with(id as usize + 1, || None);
        }
        self.slots[id as usize] =
            Some(Slot { theory: RefCell::new(Box::new(theory)), is_present: false });
    }

    fn slot(&self, id: TheoryId) -> &Slot {
        self.slots[id as usize].as_ref().expect("every owner in the table is registered")
    }

    #[inline]
    pub(super) fn get_mut(&mut self, id: TheoryId) -> &mut dyn Theory {
        let slot =
            self.slots[id as usize].as_mut().expect("every owner in the table is registered");
        slot.theory.get_mut().as_mut()
    }

    /// The theory with this id, if it has that type.
    pub fn downcast<T: Theory>(&self, id: TheoryId) -> Option<Ref<'_, T>> {
        Ref::filter_map(self.slot(id).theory.borrow(), |theory| {
            (&**theory as &dyn Any).downcast_ref()
        })
        .ok()
    }

    pub(super) fn all_mut(&mut self) -> impl Iterator<Item = &mut dyn Theory> {
        self.slots.iter_mut().flatten().map(|slot| slot.theory.get_mut().as_mut())
    }

    pub fn present(&self) -> &[TheoryId] {
        &self.present
    }

    /// Those of the theories that are present.
    pub fn profiles(&self) -> impl Iterator<Item = Profile> {
        self.present.iter().map(|&id| self.slot(id).theory.borrow().profile())
    }

    #[inline]
    pub(super) fn listeners(&self) -> &[(TheoryId, Profile)] {
        &self.listeners
    }

    #[inline]
    pub(super) fn active(&self) -> &[(TheoryId, Profile)] {
        &self.active
    }

    #[inline]
    pub(super) fn phase(&mut self, var: Var) -> Option<bool> {
        (0..self.active.len()).find_map(|at| self.get_mut(self.active[at].0).phase(var))
    }

    /// Notes that the theory has a term.
    #[inline]
    pub(super) fn wake(&mut self, id: TheoryId) {
        if !self.slot(id).is_present {
            self.present.push(id);
            self.update_presence();
        }
    }

    /// Keeps the first `count` theories that became present.
    pub(super) fn truncate_present(&mut self, count: usize) {
        if count < self.present.len() {
            self.present.truncate(count);
            self.update_presence();
        }
    }

    fn update_presence(&mut self) {
        for (position, slot) in self.slots.iter_mut().enumerate() {
            if let Some(slot) = slot {
                slot.is_present = self.present.iter().any(|&id| id as usize == position);
            }
        }
        self.active.clear();
        self.active.extend(self.listeners.iter().filter(|(id, _)| self.present.contains(id)));
    }

    pub(super) fn next_turn(&self) -> u64 {
        self.present
            .iter()
            .map(|&id| self.slot(id).theory.borrow().next_turn())
            .min()
            .unwrap_or(u64::MAX)
    }

    /// Whether a theory that is present would be checked at `effort`.
    pub(super) fn has_check(&self, effort: Effort) -> bool {
        let mut rounds = self.schedule.iter().filter(|(own, _)| *own == effort);
        rounds.any(|(_, round)| round.iter().any(|&id| self.slot(id).is_present))
    }

    /// Runs the rounds of one effort, and returns the strongest status among their checks.
    pub(super) fn check(
        &self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        let mut strongest = Status::Consistent;
        for (_, round) in self.schedule.iter().filter(|(own, _)| *own == effort) {
            for &id in round.iter().filter(|&&id| self.slot(id).is_present) {
                let mut theory = self.slot(id).theory.borrow_mut();
                if effort == Effort::Turn && cx.budget.work() < theory.next_turn() {
                    continue;
                }
                cx.running = id;
                let status = theory.check(effort, cx, builder)?;
                if status == Status::Incomplete {
                    cx.declare_incomplete();
                }
                strongest = strongest.max(status);
            }
            if strongest >= Status::Refined {
                break;
            }
        }
        Ok(strongest)
    }

    /// Has the owner of each planned class build its value.
    pub(super) fn build_values(
        &self,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<(), Stop> {
        builder.build(cx, |class, cx, builder| {
            cx.running = cx.terms.sorts.owner(cx.sort(class));
            self.slot(cx.running).theory.borrow_mut().build_values(class, cx, builder)
        })
    }
}

impl Scalars for Theories {
    fn value(&self, term: Term, terms: &Terms, wires: Wires) -> Option<Value> {
        let slot = self.slots[terms.sorts.owner(terms.sort(term)) as usize].as_ref()?;
        // A theory that is being checked knows its own values.
        slot.theory.try_borrow().ok()?.scalar(term, terms, wires)
    }
}
