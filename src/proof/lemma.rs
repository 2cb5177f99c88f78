//! A lemma: what a theory tells the search about a full assignment.

use super::Rule;
use crate::sat::Lit;
use crate::term::Term;

/// A valid formula: if all of `because` and `premises` hold, one of `conclusions` does.
///
/// Its terms are not rewritten, so they may use only the operators that rewriting leaves.
#[derive(Clone, Debug)]
pub struct Lemma {
    pub rule: Rule,
    /// Literals that are true now.
    pub because: Vec<Lit>,
    /// Formulas that the search should try to make true.
    pub premises: Vec<Term>,
    pub conclusions: Vec<Term>,
    /// Formulas in the conclusions that the search should try to make true.
    pub phase_hints: Vec<Term>,
}

impl Lemma {
    pub fn new(rule: Rule) -> Self {
        Self {
            rule,
            because: Vec::new(),
            premises: Vec::new(),
            conclusions: Vec::new(),
            phase_hints: Vec::new(),
        }
    }
}
