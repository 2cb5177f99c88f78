//! Equality with free functions: the e-graph, as a theory.

use super::Theory;
use crate::base::Budget;
use crate::egraph::Egraph;
use crate::sat::{Halt, Lit, Trail, Var};

impl Theory for Egraph {
    fn owns(&self, var: Var) -> bool {
        Egraph::owns(self, var)
    }

    #[inline]
    fn assert(&mut self, lit: Lit) -> Result<(), Halt> {
        Egraph::assert(self, lit);
        Ok(())
    }

    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        Egraph::propagate(self, trail, budget)
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        Egraph::explain(self, lit, because);
    }

    fn open_level(&mut self) {
        Egraph::open_level(self);
    }

    fn backtrack(&mut self, level: usize) {
        Egraph::backtrack(self, level);
    }

    fn open_scope(&mut self) {
        Egraph::open_scope(self);
    }

    fn close_scope(&mut self) {
        Egraph::close_scope(self);
    }
}
