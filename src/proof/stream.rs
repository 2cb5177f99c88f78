//! The steps of a search, in the order in which it took them.

use super::{Lemma, Rule};
use crate::sat::Lit;
use crate::term::{Linear, Term};

/// What a theory's literal says.
#[derive(Clone, Debug)]
pub enum Atom {
    Holds(Term),
    /// `sum ≤ 0`
    AtMostZero(Linear),
}

#[derive(Debug)]
pub enum Step {
    /// The first term is replaced by the second.
    Replacement(Term, Term, Rule),
    /// Preprocessing asserts a formula that it was not given.
    Fact(Term, Rule),
    Atom(Lit, Atom),
    Lemma(Lemma),
    Clause(Vec<Lit>, Rule),
    /// A clause that reached the SAT core with no rule: a bug, which the audit reports.
    Unjustified(Vec<Lit>),
}

/// Keeps steps only if someone listens.
#[derive(Default)]
pub struct Proof {
    steps: Option<Vec<Step>>,
}

impl Proof {
    pub fn new(is_wanted: bool) -> Self {
        Self { steps: is_wanted.then(Vec::new) }
    }

    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.steps.is_some()
    }

    /// `step` is called only if the proof is wanted.
    #[inline]
    pub fn record(&mut self, step: impl FnOnce() -> Step) {
        if let Some(steps) = &mut self.steps {
            steps.push(step());
        }
    }

    /// The steps since the last call.
    pub fn take(&mut self) -> Vec<Step> {
        self.steps.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
