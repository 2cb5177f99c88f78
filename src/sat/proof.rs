//! A record of where each clause came from, kept only for an audit.

use super::Lit;

#[derive(Debug)]
pub enum Step {
    Input(Vec<Lit>),
    /// Follows from earlier clauses by unit propagation.
    Derived(Vec<Lit>),
    /// Holds in a theory.
    Theory(Vec<Lit>),
}

#[derive(Default)]
pub struct Proof {
    steps: Option<Vec<Step>>,
}

impl Proof {
    pub(super) fn new(is_kept: bool) -> Self {
        Self { steps: is_kept.then(Vec::new) }
    }

    pub(super) fn is_kept(&self) -> bool {
        self.steps.is_some()
    }

    #[inline]
    pub(super) fn note(&mut self, step: impl FnOnce() -> Step) {
        if let Some(steps) = &mut self.steps {
            steps.push(step());
        }
    }

    /// The steps since the last call.
    pub fn take(&mut self) -> Vec<Step> {
        self.steps.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
