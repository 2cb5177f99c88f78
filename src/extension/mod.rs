//! Procedures that sit on top of the search: non-linear arithmetic and quantifiers.
//!
//! To the search, a product is a free function and a quantified formula is a Boolean constant. Each
//! time that it has a full assignment, an [`Extension`] looks at the part that matters. It answers
//! with lemmas, or mends the model, or gives up. A problem that has no such terms never gets here.

mod choices;
mod nonlinear;
pub mod quantifier;
mod relevance;
mod scene;

pub use relevance::{Relevance, implicant, is_connective, reasons};
pub use scene::{Assignment, Scene};

use crate::base::{Budget, Settings, Stop};
use crate::model::Model;
use crate::term::{Term, Terms};
use nonlinear::Nonlinear;
use quantifier::Quantifiers;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Finding {
    /// The model, as it is now, respects what this extension's terms mean.
    Satisfied,
    /// It does not, and the scene has lemmas.
    Refined,
    CannotTell,
}

pub trait Extension {
    /// On a full assignment to which a theory objects. It may add lemmas too, so as not to starve.
    fn on_assignment(&mut self, _scene: &mut Scene) -> Result<(), Stop> {
        Ok(())
    }

    /// On a model of the theories, which it may change.
    fn on_model(&mut self, scene: &mut Scene, model: &mut Model) -> Result<Finding, Stop>;
}

/// Lasts until a scope closes.
#[derive(Default)]
pub struct Extensions {
    pub relevance: Relevance,
    pub nonlinear: Nonlinear,
    pub quantifiers: Quantifiers,
}

impl Extensions {
    pub fn begin_check(&mut self) {
        self.nonlinear.begin_check();
        self.quantifiers.begin_check();
    }
}

pub enum Reply {
    Sat(Box<Model>),
    /// With the positions of the assumptions that failed.
    Unsat(Vec<usize>),
    Unknown,
}

/// Another search over the same terms, for formulas of its own.
pub trait Subsolver: Send {
    fn assert(&mut self, formula: Term);

    fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Reply, Stop>;

    /// After [`Reply::Sat`] on linear arithmetic: literals without quantifiers that are true in the
    /// model, and imply the formulas.
    fn implicant(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Vec<Term>>, Stop>;
}

/// Starts a [`Subsolver`].
pub type Spawn = fn(Settings, Vec<Term>) -> Box<dyn Subsolver>;
