//! The theories that run inside the search, as one propagator.

use crate::base::{Budget, Settings};
use crate::egraph::Egraph;
use crate::sat::{Halt, Lit, Propagator, Trail, Var};
use crate::theory::Theory;
use crate::theory::arith::Arith;

#[derive(Default)]
pub(super) struct Theories {
    pub egraph: Egraph,
    pub arith: Arith,
}

impl Theories {
    pub fn new(settings: Settings) -> Self {
        Self { egraph: Egraph::new(), arith: Arith::new(settings) }
    }

    /// Cheapest first.
    #[inline]
    pub fn each(&mut self) -> [&mut dyn Theory; 2] {
        [&mut self.egraph, &mut self.arith]
    }
}

impl Propagator for Theories {
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        if self.is_idle() {
            trail.skip_for_theory();
            return Ok(());
        }
        while let Some(lit) = trail.next_for_theory() {
            self.each().into_iter().try_for_each(|theory| theory.assert(lit))?;
        }
        for theory in self.each() {
            if !trail.has_news() {
                theory.propagate(trail, budget)?;
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        let owner = self.each().into_iter().find(|theory| theory.owns(lit.var()));
        owner.expect("only its owner implies a literal").explain(lit, because);
    }

    fn is_idle(&self) -> bool {
        let Self { egraph, arith } = self;
        egraph.is_empty() && arith.is_empty()
    }

    fn open_level(&mut self) {
        self.each().into_iter().for_each(|theory| theory.open_level());
    }

    fn backtrack(&mut self, level: usize) {
        self.each().into_iter().for_each(|theory| theory.backtrack(level));
    }

    fn phase(&mut self, var: Var) -> Option<bool> {
        self.arith.phase(var)
    }
}
