//! The search for counterexamples to one quantifier over numbers, trees and queues.
//!
//! For `∀x. φ(x, z)`, a subsolver holds `¬φ(e, z)`. Around each of its models, projection finds a
//! *region*: literals over `z` under which there always is a counterexample.

use super::{linear, structures};
use crate::base::{Budget, Counter, Settings, Stop, Technique};
use crate::kernel::{Spawn, Subsolver};
use crate::model::Model;
use crate::term::{Linear, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// Where variables can be eliminated. The second includes the first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fragment {
    Linear,
    Structures,
}

pub struct Opponent {
    pub solver: Box<dyn Subsolver>,
    pub fragment: Fragment,
    /// Younger constants belong to the subsolver, and are projected away.
    last_outer: Term,
    /// The subsolver sees a constant for each closed term of another theory. This leads back.
    originals: FxHashMap<Term, Term>,
    pub has_stand_ins: bool,
}

fn is_linear(terms: &Terms, term: Term) -> bool {
    let is_plain = |term| terms.sort(term) == Sort::BOOL || terms.sort(term).is_numeric();
    is_plain(term)
        && match terms.op(term) {
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Ite | Op::Le => true,
            Op::Forall | Op::Hinted | Op::Bound(_) => true,
            Op::Eq => is_plain(terms.args(term)[0]),
            _ => {
                terms.is_constant(term)
                    || Linear::looks_through(terms, term)
                    || terms.is_rounding(term)
            }
        }
}

/// Whether [`elimination`] has rules for the operator of `term`.
fn is_structural(terms: &Terms, term: Term) -> bool {
    let (op, args) = (terms.op(term), terms.args(term));
    let is_known = match op {
        Op::Bound(_) | Op::Eq | Op::Ite | Op::Construct(_) | Op::Field(..) | Op::Count(..) => true,
        Op::Distinct => !terms.sort(args[0]).is_numeric(),
        Op::SeqEmpty | Op::SeqUnit | Op::SeqConcat | Op::SeqLen => true,
        Op::SeqNth | Op::SeqExtract => terms.has_bound(args[0]) || !terms.has_bound(term),
        _ => op.order().is_some() || terms.is_constant(term),
    };
    is_known
        && args
            .iter()
            .take(1)
            .chain([&term])
            .all(|&part| structures::is_covered(terms, terms.sort(part)))
}

impl Fragment {
    /// The least that has all of `subterms`.
    pub fn of(terms: &Terms, subterms: &[Term]) -> Option<Self> {
        let mut others = subterms.iter().filter(|&&term| !is_linear(terms, term)).peekable();
        let fragment =
            if others.peek().is_some() { Fragment::Structures } else { Fragment::Linear };
        others.all(|&term| is_structural(terms, term)).then_some(fragment)
    }

    /// That of the terms in which the variables of `quantifier` occur.
    pub fn of_quantifier(
        terms: &Terms,
        quantifier: Term,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        Ok(Self::of(
            terms,
            &terms.open_subterms(&[Quantified::of(terms, quantifier).body], budget)?,
        ))
    }

    /// Literals that are true in `model`, have no constant younger than `last_outer`, and imply that
    /// those have values that make the true `literals` true.
    pub fn project(
        self,
        terms: &mut Terms,
        model: &mut Model,
        literals: &[Term],
        last_outer: Term,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        budget.count(Counter::Projections);
        let linear = match self {
            Fragment::Linear => Some(literals.into()),
            Fragment::Structures => {
                structures::eliminate(terms, model, literals, last_outer, budget)?
            }
        };
        linear.map_or(Ok(None), |linear: Vec<Term>| {
            linear::project(terms, model, &linear, last_outer, budget)
        })
    }
}

impl Opponent {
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
                        let stand_in = terms.fresh_constant(terms.sort(term));
                        originals.insert(stand_in, term);
                        Visit::Become(stand_in)
                    }
                })
            },
        )?;
        if !is_pure {
            return Ok(None);
        }
        // These would hide the outer constants from the implicant.
        for technique in [Technique::Substitute, Technique::Symmetry, Technique::Opaque] {
            settings.set(technique, false);
        }
        for technique in [Technique::ConflictingInstances, Technique::Domains] {
            settings.set(technique, settings.uses(technique) && !has_structures);
        }
        settings.is_projected = has_structures;
        let (parts, last_outer) = (Quantified::of(terms, pure), terms.fresh_constant(Sort::BOOL));
        let witnesses = parts.witnesses(terms);
        let instance = parts.instance(terms, &witnesses, budget)?;
        let solver = spawn(settings, vec![terms.not(instance)]);
        Ok(Some(Self {
            solver,
            fragment,
            last_outer,
            has_stand_ins: !originals.is_empty(),
            originals,
        }))
    }

    /// The region around the subsolver's last model, over the stand-ins.
    pub fn region(
        &mut self,
        terms: &mut Terms,
        model: &mut Model,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        let Some(implicant) = self.solver.implicant(terms, budget)? else { return Ok(None) };
        self.fragment.project(terms, model, &implicant, self.last_outer, budget)
    }

    /// `term` with the originals in place of the stand-ins.
    pub fn restore(
        &mut self,
        terms: &mut Terms,
        term: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        terms.transform(term, &mut self.originals, budget, |_, _, _| Ok(Visit::Descend))
    }
}
