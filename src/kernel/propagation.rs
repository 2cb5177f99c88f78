//! The e-graph and the listening theories, as the one propagator that the SAT core sees.
//!
//! Cheapest goes first: a theory propagates only when neither the clauses nor the e-graph have news.

use super::egraph::Egraph;
use super::goal::View;
use super::justification::Justification;
use super::registry::Theories;
use super::steering::Steering;
use crate::base::{Budget, ScopedMap, Stop};
use crate::circuit::{Circuit, Edge};
use crate::proof::{Proof, Rule, Step};
use crate::sat::{Decision, Halt, Lit, Preferences, Propagator, Trail, Var};
use crate::term::{Term, Terms, TheoryId};

pub(super) struct Propagation<'a> {
    pub egraph: &'a mut Egraph,
    pub theories: &'a mut Theories,
    pub proof: &'a mut Proof,
    pub steering: &'a mut Steering,
    pub justification: &'a mut Justification,
    pub circuit: &'a Circuit,
    pub edges: &'a ScopedMap<Term, Edge>,
    pub interpreted: &'a ScopedMap<Term, Edge>,
    /// Given only for a search, which is all that makes decisions.
    pub terms: Option<&'a Terms>,
}

impl Propagation<'_> {
    /// Records that the literals `because` imply `lit`, or without one, that they are a conflict.
    #[inline]
    fn record(&mut self, owner: TheoryId, because: &[Lit], lit: Option<Lit>) {
        self.proof.record(|| {
            let clause: Vec<Lit> = because.iter().map(|&lit| !lit).chain(lit).collect();
            let rule = match owner {
                TheoryId::Core => Rule::Congruence,
                _ => self.theories.get_mut(owner).rule(),
            };
            Step::Clause(clause, rule)
        });
    }

    /// On a halt, also returns who caused it.
    #[inline]
    fn run(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), (TheoryId, Halt)> {
        let ((news, seen), count) = (trail.take_for_theory(), self.theories.active().len());
        if !self.egraph.is_empty() {
            news.iter().for_each(|&lit| self.egraph.assert(lit));
        }
        let mut hears_merges = false;
        for at in 0..count {
            let (id, profile) = self.theories.active()[at];
            hears_merges |= profile.hears_merges;
            if profile.hears_assignments {
                self.theories.get_mut(id).assign(news, seen).map_err(|halt| (id, halt))?;
            }
        }
        if !trail.has_unpropagated() {
            self.egraph.logs_merges = hears_merges;
            self.egraph.propagate(trail, budget).map_err(|halt| (TheoryId::Core, halt))?;
            if hears_merges {
                self.announce_merges();
            }
        }
        for at in 0..count {
            let (id, _) = self.theories.active()[at];
            if !trail.has_unpropagated() {
                self.theories
                    .get_mut(id)
                    .propagate(trail, self.egraph, budget)
                    .map_err(|halt| (id, halt))?;
            }
        }
        Ok(())
    }

    fn announce_merges(&mut self) {
        for (root, absorbed) in self.egraph.drain_merges() {
            for at in 0..self.theories.active().len() {
                let (id, profile) = self.theories.active()[at];
                if profile.hears_merges {
                    self.theories.get_mut(id).merge(root, absorbed);
                }
            }
        }
    }
}

impl Propagator for Propagation<'_> {
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        if self.is_idle() {
            trail.take_for_theory();
            return Ok(());
        }
        let Err((owner, halt)) = self.run(trail, budget) else { return Ok(()) };
        if let Halt::Conflict(lits) = &halt {
            self.record(owner, lits, None);
        }
        Err(halt)
    }

    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>) {
        let start = because.len();
        if self.egraph.owns(lit.var()) {
            self.egraph.explain(lit, because);
            return self.record(TheoryId::Core, &because[start..], Some(lit));
        }
        for at in 0..self.theories.active().len() {
            let (id, _) = self.theories.active()[at];
            let theory = self.theories.get_mut(id);
            if theory.owns(lit.var()) {
                theory.explain(lit, because);
                return self.record(id, &because[start..], Some(lit));
            }
        }
        unreachable!("only its owner implies a literal");
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.egraph.is_empty() && self.theories.active().is_empty()
    }

    #[inline]
    fn has_chains(&self) -> bool {
        self.egraph.is_empty() && !self.theories.active().is_empty()
    }

    #[inline]
    fn is_steering(&self) -> bool {
        self.steering.is_on
    }

    #[inline]
    fn steer(
        &mut self,
        trail: &Trail,
        preferences: Preferences,
        budget: &Budget,
    ) -> Result<Decision, Stop> {
        let Some(terms) = self.terms.filter(|_| self.steering.is_on) else {
            return Ok(Decision::Free);
        };
        let view = View {
            terms,
            circuit: self.circuit,
            edges: self.edges,
            interpreted: self.interpreted,
            trail,
            budget,
        };
        let theories = &mut *self.theories;
        let phase = |var| theories.phase(var);
        self.steering.decide(self.justification, view, preferences, phase)
    }

    // A theory may become present at any level, so even those that are not keep count.
    #[inline]
    fn open_level(&mut self) {
        self.egraph.open_level();
        for at in 0..self.theories.listeners().len() {
            self.theories.get_mut(self.theories.listeners()[at].0).open_level();
        }
    }

    fn backtrack(&mut self, level: usize) {
        self.egraph.backtrack(level);
        if self.steering.is_on {
            self.steering.backtrack(level, self.egraph.history_len());
            self.justification.undo_levels_from(level + 1);
        }
        for at in 0..self.theories.listeners().len() {
            self.theories.get_mut(self.theories.listeners()[at].0).backtrack(level);
        }
    }

    #[inline]
    fn phase(&mut self, var: Var) -> Option<bool> {
        self.theories.phase(var)
    }
}
