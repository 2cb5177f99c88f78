//! Equality with free functions: the e-graph, as a theory.

use super::{Lemma, LemmaKind, Theory};
use crate::base::Budget;
use crate::egraph::Egraph;
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::Terms;

/// Instances of congruence for the pairs that conflicts have used most (dynamic Ackermann lemmas).
pub fn ackermann_lemmas(egraph: &mut Egraph, terms: &mut Terms) -> Vec<Lemma> {
    let hot = std::mem::take(&mut egraph.congruences().hot);
    let lemmas = hot.into_iter().filter_map(|(a, b)| {
        let mut lemma = Lemma::new(LemmaKind::Ackermann);
        let pairs = egraph.args(a).iter().zip(egraph.args(b)).filter(|(x, y)| x != y);
        for (x, y) in pairs.chain([(&a, &b)]).map(|(&x, &y)| (egraph.term(x), egraph.term(y))) {
            // An atom between arrays is costly.
            if terms.sorts.array_parts(terms.sort(x)).is_some() {
                return None;
            }
            lemma.premises.push(terms.eq(x, y));
        }
        lemma.conclusions.extend(lemma.premises.pop());
        Some(lemma)
    });
    lemmas.collect()
}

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
