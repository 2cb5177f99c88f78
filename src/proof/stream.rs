//! The steps of a search, in the order in which it took them.

use super::{Lemma, Rule};
use crate::circuit::Edge;
use crate::sat::{Lit, Var};
use crate::term::{Linear, Term};

/// What a theory's literal says.
#[derive(Clone, Debug)]
pub enum Atom {
    Holds(Term),
    /// `sum ≤ 0`
    AtMostZero(Linear),
}

#[derive(Clone, Debug)]
pub enum Step {
    Atom(Lit, Atom),
    /// In a plain encoding: a gate or an input is made for just this formula.
    Named(Term, Edge),
    /// In a plain encoding: a theory has made this edge of a formula.
    Encoded(Term, Edge),
    /// In a plain encoding: the word of this term is new inputs.
    Word(Term),
    /// In a plain encoding: the next clause that is no definition asserts this formula.
    Statement(Term),
    /// See [`crate::sat::Traced::Support`].
    Support(Vec<Var>),
    Lemma(Box<Lemma>),
    Clause(Vec<Lit>, Rule),
}

/// Keeps steps only if someone listens.
#[derive(Clone, Default)]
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
