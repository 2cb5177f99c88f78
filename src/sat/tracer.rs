//! The clausal proof trace: the clauses that the SAT core is given and derives, in order. It is
//! kept only for a proof.
//!
//! It knows literals only. The reason for a given clause or a theory propagation is recorded by
//! whoever supplies it.

use super::{Lit, Var};

#[derive(Clone, Debug)]
pub enum Traced {
    Given(Vec<Lit>),
    /// It only defines a new variable.
    Definition(Vec<Lit>),
    /// Follows by unit propagation from earlier clauses, and the theories' conflicts and explanations.
    Derived(Vec<Lit>),
    /// The variables that it takes to derive the next clause.
    Support(Vec<Var>),
}

#[derive(Clone, Default)]
pub struct Tracer {
    steps: Option<Vec<Traced>>,
}

impl Tracer {
    pub(super) fn new(is_kept: bool) -> Self {
        Self { steps: is_kept.then(Vec::new) }
    }

    pub(super) fn is_kept(&self) -> bool {
        self.steps.is_some()
    }

    #[inline]
    pub(super) fn note(&mut self, step: impl FnOnce() -> Traced) {
        if let Some(steps) = &mut self.steps {
            steps.push(step());
        }
    }

    /// The steps since the last call.
    pub fn take(&mut self) -> Vec<Traced> {
        self.steps.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
