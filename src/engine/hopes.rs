//! Formulas that a check assumes only for as long as it can, such as that a tree is small.
//!
//! Each is tried once. A refutation that rests on one is not an answer: the search goes on without it.

use crate::sat::Lit;
use crate::term::Term;

#[derive(Default)]
pub(super) struct Hopes {
    pub given: Vec<Term>,
    pub alive: Vec<Lit>,
}

impl Hopes {
    /// Gives up the oldest hope among the assumptions that `failed`. Returns whether there was one.
    pub fn dash(&mut self, failed: &[Lit], firm: &[Lit]) -> bool {
        let position =
            self.alive.iter().position(|lit| failed.contains(lit) && !firm.contains(lit));
        position.map(|position| self.alive.remove(position)).is_some()
    }
}
