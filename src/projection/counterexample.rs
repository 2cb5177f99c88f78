//! The counterexample solver for one quantifier over numbers, trees and queues.
//!
//! For `∀x. φ(x, z)`, a subsolver holds `¬φ(e, z)`, where `e` is a Skolem constant. Projecting `e`
//! out of one of its models gives a *projected cube*: a conjunction of literals over `z`, under
//! which there always is a counterexample.

use super::fragment::{Fragment, is_linear, is_structural};
use super::placeholders::Placeholders;
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Spawn, Subsolver};
use crate::model::Model;
use crate::term::{Quantified, Sort, Term, Terms};

#[derive(Clone)]
pub struct CounterexampleSolver {
    pub solver: Box<dyn Subsolver>,
    pub fragment: Fragment,
    /// Constants created after this one belong to the subsolver, and are projected away.
    last_outer: Term,
    pub placeholders: Placeholders,
}

impl CounterexampleSolver {
    /// `None` unless the variables occur only where they can be eliminated.
    pub fn new(
        terms: &mut Terms,
        quantifier: Term,
        mut settings: Settings,
        spawn: Spawn,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        let Some(fragment) = Fragment::of_quantifier(terms, quantifier, budget)? else {
            return Ok(None);
        };
        let has_structures = fragment == Fragment::Structures;
        let is_known = |terms: &Terms, term| {
            is_linear(terms, term) || (has_structures && is_structural(terms, term))
        };
        let Some((pure, placeholders)) = Placeholders::hide(terms, quantifier, is_known, budget)?
        else {
            return Ok(None);
        };
        // The outer constants must not be hidden from the implicant.
        settings.keeps_constants = true;
        settings.set(Technique::Opaque, false);
        for technique in [Technique::ConflictingInstances, Technique::Domains] {
            settings.set(technique, settings.uses(technique) && !has_structures);
        }
        settings.is_projected = has_structures;
        let (parts, last_outer) = (Quantified::of(terms, pure), terms.fresh_constant(Sort::BOOL));
        let skolems = parts.skolem_constants(terms);
        let instance = parts.instance(terms, &skolems, budget)?;
        let solver = spawn(settings, vec![terms.not(instance)]);
        Ok(Some(Self { solver, fragment, last_outer, placeholders }))
    }

    /// The projected cube around the subsolver's last model. It may mention the placeholders for
    /// closed terms.
    pub fn projected_cube(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let Some(implicant) = self.solver.implicant(terms, budget)? else { return Ok(None) };
        self.fragment.project(terms, model, &implicant, self.last_outer, budget)
    }
}
