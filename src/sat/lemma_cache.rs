//! Keeps the short clauses of the theories that a conflict has used, as learned clauses.
//!
//! The theory would find them again, but only after the clauses have propagated, and perhaps with a worse
//! explanation. It also makes some of their implications in one direction only: from `a = b` and
//! `f(a) ≠ f(c)`, the e-graph does not conclude `b ≠ c`.

use super::Lit;
use super::clauses::Clauses;
use super::reduce::CORE_GLUE;
use super::trail::Trail;

/// Longer clauses seldom propagate. A heuristic value.
const MAX_LEN: usize = 12;

#[derive(Clone, Default)]
pub(super) struct LemmaCache {
    /// Those of the present conflict. Each ends with `Lit::FALSE`.
    lits: Vec<Lit>,
    clause: Vec<Lit>,
}

impl LemmaCache {
    /// Notes a valid clause, given in two parts.
    pub fn note(&mut self, lits: &[Lit], implied: Option<Lit>) {
        if lits.len() + usize::from(implied.is_some()) <= MAX_LEN {
            self.lits.extend(lits.iter().copied().chain(implied).filter(|&lit| lit != Lit::FALSE));
            self.lits.push(Lit::FALSE);
        }
    }

    /// After the backjump: adds the noted clauses that have two unassigned literals to watch.
    pub fn store(&mut self, trail: &Trail, clauses: &mut Clauses) {
        for lit in self.lits.drain(..) {
            if lit != Lit::FALSE {
                self.clause.push(lit);
                continue;
            }
            self.clause.sort_unstable_by_key(|&lit| (trail.is_assigned(lit), lit));
            self.clause.dedup();
            if self.clause.get(1).is_some_and(|&second| !trail.is_assigned(second)) {
                // Its glue is not known yet, and must not make it permanent.
                clauses.add(&self.clause, Some((self.clause.len() - 1).max(CORE_GLUE + 1)));
            }
            self.clause.clear();
        }
    }

    pub fn clear(&mut self) {
        self.lits.clear();
    }
}
