//! The interface between the SAT core and the theories, as in DPLL(T) (Nieuwenhuis, Oliveras and
//! Tinelli, JACM 2006).
//!
//! Theories are called after unit propagation has reached a fixpoint. Explanations are lazy: a
//! theory is asked why it implied a literal only if conflict analysis reaches that literal.

use super::order::Order;
use super::phases::Phases;
use super::{Lit, Trail, Var};
use crate::base::{Budget, Stop};

/// Why theory propagation did not finish.
#[derive(Debug)]
pub enum Halt {
    /// These literals are true, and cannot all be.
    Conflict(Vec<Lit>),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stop(stop)
    }
}

/// What the search should do next, when nothing is left to propagate.
#[derive(Clone, Copy)]
pub enum Decision {
    /// Whatever its own order says.
    Free,
    /// Make this open literal true.
    Assign(Lit),
    /// Give this open variable the value that it would choose itself.
    Split(Var),
    /// Return to the caller, who may add clauses.
    Pause,
}

/// What the search would decide if it were not steered.
#[derive(Clone, Copy)]
pub struct Preferences<'a> {
    pub(super) order: &'a Order,
    pub(super) phases: &'a Phases,
}

impl Preferences<'_> {
    /// How much `var` has taken part in recent conflicts.
    pub fn activity(&self, var: Var) -> f64 {
        self.order.activity(var)
    }

    pub fn saved_phase(&self, var: Var) -> bool {
        self.phases.saved[var]
    }
}

/// The search's view of the theories. The default methods describe the empty theory.
pub trait Propagator {
    /// Takes the literals that [`Trail::take_for_theory`] gives, and may [`Trail::imply`] more.
    fn propagate(&mut self, _trail: &mut Trail, _budget: &Budget) -> Result<(), Halt> {
        Ok(())
    }

    /// Appends true literals, all assigned before `lit`, that made the theory imply it.
    fn explain(&mut self, _lit: Lit, _because: &mut Vec<Lit>) {}

    /// Whether there are no atoms, so that a restart costs the theories nothing.
    fn is_idle(&self) -> bool {
        true
    }

    /// Whether its atoms imply each other in long chains, as bounds do. A learned clause then has only
    /// the last of each chain, so the atoms just behind those deserve activity too.
    fn has_chains(&self) -> bool {
        false
    }

    /// Whether it takes part in decisions. If so, it may add clauses between any two.
    fn is_steering(&self) -> bool {
        false
    }

    /// Asked before each decision, if it is steering.
    fn steer(
        &mut self,
        _trail: &Trail,
        _preferences: Preferences,
        _budget: &Budget,
    ) -> Result<Decision, Stop> {
        Ok(Decision::Free)
    }

    fn open_level(&mut self) {}

    /// Forgets everything above decision level `level`.
    fn backtrack(&mut self, _level: usize) {}

    /// The value for `var` that would cost the theory least.
    fn phase(&mut self, _var: Var) -> Option<bool> {
        None
    }
}

pub struct NoTheory;

impl Propagator for NoTheory {}
