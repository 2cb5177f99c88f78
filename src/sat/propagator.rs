//! The interface between the SAT core and the theories, as in DPLL(T) (Nieuwenhuis, Oliveras and
//! Tinelli, JACM 2006).
//!
//! Theories are called after unit propagation has reached a fixpoint. Explanations are lazy: a
//! theory is asked why it implied a literal only if conflict analysis reaches that literal.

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
