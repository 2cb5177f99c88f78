//! What each pass preserves, and the one rule for where it may run.
//!
//! Learned clauses outlive the scope in which they were learned, unless they mention one of its
//! variables. So a pass that removes models may run only where nothing that follows from its result
//! can be used once its input is gone.

use crate::base::{Settings, Technique};

#[derive(Clone, Copy)]
pub(super) enum Preserves {
    /// Every model, given values for the constants that the pass introduces.
    Equivalence,
    /// The same, but only together with the definitions that it records for the constants that it
    /// eliminates. The result alone says nothing about those.
    EquivalenceWithDefinitions,
    /// Satisfiability, also together with later assertions, unless those name elements of
    /// uninterpreted sorts. The search cannot tell what it has learned from such a result.
    Satisfiability,
    /// Satisfiability of exactly the present formulas. The caller asserts the result under an
    /// activation literal that holds for one check.
    PresentSatisfiability,
}

/// Where a batch of assertions stands in its search.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// In a scope that can be closed while the search lives on.
    Retractable,
    /// In the outermost scope, which takes the whole search with it.
    Permanent,
    /// It is all that the search has ever been given, and no core will be asked for.
    WholeProblem,
}

#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// The option that switches it off.
    pub technique: Technique,
    pub preserves: Preserves,
}

impl Pass {
    pub fn may_run(self, settings: Settings, placement: Placement) -> bool {
        let is_sound = match self.preserves {
            Preserves::Equivalence => true,
            _ if settings.keeps_constants => false,
            Preserves::EquivalenceWithDefinitions => true,
            Preserves::Satisfiability => {
                placement == Placement::Permanent && !settings.may_name_elements
            }
            Preserves::PresentSatisfiability => placement == Placement::WholeProblem,
        };
        is_sound && settings.uses(self.technique)
    }
}
