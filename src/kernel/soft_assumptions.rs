//! Soft assumptions.
//!
//! A theory can ask the search to try a formula first, such as "this tree has at most 8 nodes". If a
//! refutation uses the assumption, it is retracted and the search goes on. Each is tried once in a
//! check. This is how small models are found early, as in finite model finding (Reynolds et al., CAV 2013).

use crate::sat::Lit;
use crate::term::Term;

#[derive(Clone, Default)]
pub(super) struct SoftAssumptions {
    /// The assumptions of the check itself, which are never retracted.
    firm: Vec<Lit>,
    /// All that the theories have asked for in this check.
    pub tried: Vec<Term>,
    in_force: Vec<Lit>,
}

impl SoftAssumptions {
    pub fn new(firm: Vec<Lit>) -> Self {
        Self { firm, ..Self::default() }
    }

    pub fn add(&mut self, formula: Term, lit: Lit) {
        self.tried.push(formula);
        self.in_force.push(lit);
    }

    /// What the search should assume now.
    pub fn with_firm(&self) -> Vec<Lit> {
        [&self.firm[..], &self.in_force].concat()
    }

    /// Retracts the oldest soft assumption among those that `failed`. Returns whether there was one.
    pub fn retract(&mut self, failed: &[Lit]) -> bool {
        let is_to_blame = |lit| failed.contains(lit) && !self.firm.contains(lit);
        let Some(position) = self.in_force.iter().position(is_to_blame) else { return false };
        self.in_force.remove(position);
        true
    }
}
