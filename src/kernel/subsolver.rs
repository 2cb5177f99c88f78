//! Searches of their own, for the theories and drivers that ask questions.

use crate::base::{Budget, Settings, Stop};
use crate::model::Model;
use crate::term::{Term, Terms};

pub enum Reply {
    Sat(Box<Model>),
    /// With the positions of the assumptions that failed.
    Unsat(Vec<usize>),
    Unknown,
}

/// Another search over the same terms. The caller must not free a term that it has been shown, unless
/// it is not used again.
pub trait Subsolver: Send {
    fn boxed_clone(&self) -> Box<dyn Subsolver>;

    fn assert(&mut self, formula: Term);

    fn push(&mut self);

    /// Retracts the formulas that were asserted since the matching [`Subsolver::push`].
    fn pop(&mut self);

    fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Reply, Stop>;

    /// After [`Reply::Sat`] on linear arithmetic: literals without quantifiers that are true in the
    /// model, and imply the formulas. It needs the setting `keeps_constants`.
    fn implicant(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Vec<Term>>, Stop>;

    /// The clauses of the assertions in DIMACS CNF, unless they mean less than the assertions do.
    fn dimacs(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<String>, Stop>;

    /// What preprocessing makes of `term`, and what it has made of the assertions. Each model of those
    /// formulas gives one of the assertions, in which `term` has the value of its new form.
    fn preprocessed(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<(Term, &[Term]), Stop>;
}

impl Clone for Box<dyn Subsolver> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// Starts a [`Subsolver`] with some formulas.
pub type Spawn = fn(Settings, Vec<Term>) -> Box<dyn Subsolver>;
