//! The counterexample solver for one quantifier over numbers, trees and queues.
//!
//! For `∀x. φ(x, z)`, a subsolver holds `¬φ(e, z)`, where `e` is a Skolem constant. Projecting `e`
//! out of one of its models gives a *projected cube*: a conjunction of literals over `z`, under
//! which there always is a counterexample.

use super::fragment::{Fragment, is_linear, is_structural};
use crate::base::{Budget, Settings, Stop, Technique};
use crate::kernel::{Spawn, Subsolver};
use crate::model::Model;
use crate::term::{Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

pub struct CounterexampleSolver {
    pub solver: Box<dyn Subsolver>,
    pub fragment: Fragment,
    /// Constants created after this one belong to the subsolver, and are projected away.
    last_outer: Term,
    /// The subsolver sees a fresh constant for each closed term of another theory. This maps those
    /// back.
    originals: FxHashMap<Term, Term>,
    pub has_placeholders: bool,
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
        let (mut originals, mut is_pure, has_structures) =
            (FxHashMap::default(), true, fragment == Fragment::Structures);
        let pure = terms.transform(
            quantifier,
            &mut FxHashMap::default(),
            budget,
            |terms, term, args| {
                Ok(match terms.op(term) {
                    _ if args.is_some() => Visit::Descend,
                    Op::Hinted => Visit::SameAs(terms.args(term)[0]),
                    _ if is_linear(terms, term)
                        || (has_structures && is_structural(terms, term)) =>
                    {
                        Visit::Descend
                    }
                    _ if terms.has_bound(term) => {
                        is_pure = false;
                        Visit::Become(term)
                    }
                    _ => {
                        let placeholder = terms.fresh_constant(terms.sort(term));
                        originals.insert(placeholder, term);
                        Visit::Become(placeholder)
                    }
                })
            },
        )?;
        if !is_pure {
            return Ok(None);
        }
        // These techniques would hide the outer constants from the implicant.
        for technique in [Technique::Substitute, Technique::Symmetry, Technique::Opaque] {
            settings.set(technique, false);
        }
        for technique in [Technique::ConflictingInstances, Technique::Domains] {
            settings.set(technique, settings.uses(technique) && !has_structures);
        }
        settings.is_projected = has_structures;
        let (parts, last_outer) = (Quantified::of(terms, pure), terms.fresh_constant(Sort::BOOL));
        let skolems = parts.skolem_constants(terms);
        let instance = parts.instance(terms, &skolems, budget)?;
        let solver = spawn(settings, vec![terms.not(instance)]);
        Ok(Some(Self {
            solver,
            fragment,
            last_outer,
            has_placeholders: !originals.is_empty(),
            originals,
        }))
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

    /// `term` with the original terms in place of their placeholders.
    pub fn restore(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        terms.transform(term, &mut self.originals, budget, |_, _, _| Ok(Visit::Descend))
    }
}
