//! Deciding a quantifier over numbers, trees and queues in a model, with any alternation (after Bjørner and
//! Janota's game of quantified satisfaction).
//!
//! For `∀x. φ(x, z)`, a subsolver holds `¬φ(e, z)`, and assumes what the model says about a growing
//! list of atoms over `z`. If it finds no counterexample, the atoms that it needed imply the
//! quantifier. If it finds one, [`projection`] gives a region of `z` in which there always is one.
//! Either the model lies in that region, and a lemma rules it out, or its atoms join the list.
//! Quantifiers inside `φ` are the subsolver's business, which plays games of its own.

use super::{elimination, projection};
use crate::base::{Counter, Stop, Technique};
use crate::extension::{Reply, Scene, Subsolver};
use crate::model::{Model, Value};
use crate::term::{Linear, Op, Quantified, Sort, Term, Terms, Visit};
use crate::theory::{LemmaKind, arith};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Holds,
    /// It does not, and there is a lemma.
    Refined,
    Unknown,
}

pub(super) struct Game {
    quantifier: Term,
    solver: Box<dyn Subsolver>,
    /// Younger constants belong to the subsolver, and are projected away.
    last_outer: Term,
    /// The subsolver sees a constant for each closed term of another theory. This leads back.
    originals: FxHashMap<Term, Term>,
    has_stand_ins: bool,
    pub has_structures: bool,
    /// The closed selectors and reads in the quantifier, which need not be guarded.
    own_reads: Vec<Term>,
    /// Each as the subsolver has it, and as the model does.
    atoms: Vec<(Term, Term)>,
    /// After [`Outcome::Holds`]: true literals that imply the quantifier.
    pub grounds: Vec<Term>,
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
                    || arith::is_rounding(terms, term)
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
            .all(|&part| elimination::is_covered(terms, terms.sort(part)))
}

/// Whether the variables occur in trees or queues, and only where they can be eliminated.
pub(super) fn is_about_structures(scene: &Scene, quantifier: Term) -> Result<bool, Stop> {
    let (terms, body) = (&*scene.terms, Quantified::of(scene.terms, quantifier).body);
    let mut open = terms.open_subterms(&[body], scene.budget)?;
    open.retain(|&term| !is_linear(terms, term));
    Ok(!open.is_empty() && open.iter().all(|&term| is_structural(terms, term)))
}

impl Game {
    /// `None` unless the variables occur only where they can be eliminated.
    pub fn new(scene: &mut Scene, quantifier: Term) -> Result<Option<Self>, Stop> {
        let Some(mut settings) = scene.nested_settings().filter(|s| s.uses(Technique::Projection))
        else {
            return Ok(None);
        };
        let (mut originals, mut is_pure) = (FxHashMap::default(), true);
        let has_structures = is_about_structures(scene, quantifier)?;
        let pure = scene.terms.transform(
            quantifier,
            &mut FxHashMap::default(),
            scene.budget,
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
                    _ => Visit::Become(stand_in(terms, term, &mut originals)),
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
        let mut own_reads =
            scene.terms.subterms(&[quantifier], |_| has_structures, scene.budget)?;
        own_reads.retain(|&term| {
            matches!(scene.terms.op(term), Op::Field(..) | Op::SeqNth)
                && !scene.terms.has_bound(term)
        });
        let (parts, last_outer) =
            (Quantified::of(scene.terms, pure), scene.terms.fresh_constant(Sort::BOOL));
        let witnesses = parts.witnesses(scene.terms);
        let instance = parts.instance(scene.terms, &witnesses, scene.budget)?;
        let solver = (scene.spawn)(settings, vec![scene.terms.not(instance)]);
        let (has_stand_ins, atoms, grounds) = (!originals.is_empty(), Vec::new(), Vec::new());
        Ok(Some(Self {
            quantifier,
            solver,
            last_outer,
            originals,
            has_stand_ins,
            has_structures,
            own_reads,
            atoms,
            grounds,
        }))
    }

    /// Whether an atom of a projection reads what is not there in this model, so that its truth is chance.
    fn is_misapplied(
        &self,
        scene: &mut Scene,
        model: &mut Model,
        atom: Term,
    ) -> Result<bool, Stop> {
        let read = if scene.terms.is_tester(atom) { scene.terms.args(atom)[0] } else { atom };
        for term in scene.terms.subterms(&[read], |_| true, scene.budget)? {
            if self.own_reads.binary_search(&term).is_err()
                && let Some(guard) = scene.terms.guard(term)
                && !scene.holds(model, &[guard])?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn play(&mut self, scene: &mut Scene, model: &mut Model) -> Result<Outcome, Stop> {
        let mut literals: Vec<[Term; 2]> = Vec::new();
        loop {
            for &(theirs, ours) in &self.atoms[literals.len()..] {
                let Value::Bool(holds) = scene.value(model, ours)? else {
                    return Ok(Outcome::Unknown);
                };
                literals.push(
                    match self.has_structures && self.is_misapplied(scene, model, ours)? {
                        true => [Term::TRUE; 2],
                        false => [theirs, ours]
                            .map(|atom| if holds { atom } else { scene.terms.not(atom) }),
                    },
                );
            }
            let assumptions: Vec<Term> = literals.iter().map(|&[theirs, _]| theirs).collect();
            let mut counterexample =
                match self.solver.check(scene.terms, &assumptions, scene.budget)? {
                    Reply::Sat(counterexample) => counterexample,
                    Reply::Unsat(core) => {
                        self.grounds = core.into_iter().map(|at| literals[at][1]).collect();
                        return Ok(Outcome::Holds);
                    }
                    Reply::Unknown => return Ok(Outcome::Unknown),
                };
            let mut implicant = self.solver.implicant(scene.terms, scene.budget)?;
            if let Some(literals) = implicant.take_if(|_| self.has_structures) {
                implicant = elimination::eliminate(
                    scene.terms,
                    &mut counterexample,
                    &literals,
                    self.last_outer,
                    scene.budget,
                )?;
            }
            let Some(implicant) = implicant else { return Ok(Outcome::Unknown) };
            let Some(projected) = projection::project(
                scene.terms,
                &mut counterexample,
                &implicant,
                self.last_outer,
                scene.budget,
            )?
            else {
                return Ok(Outcome::Unknown);
            };
            let mut region = Vec::new();
            for literal in projected {
                let theirs = scene.rewrite(literal)?;
                let ours = scene.terms.transform(
                    theirs,
                    &mut self.originals,
                    scene.budget,
                    |_, _, _| Ok(Visit::Descend),
                )?;
                let atom = |term| scene.terms.matches(Op::Not, term).map_or(term, |[atom]| atom);
                if !self.atoms.iter().any(|&(known, _)| known == atom(theirs)) {
                    self.atoms.push((atom(theirs), atom(ours)));
                }
                region.push(ours);
            }
            scene.budget.count(Counter::Projections);
            if scene.holds(model, &region)? {
                region.push(self.quantifier);
                let clause = scene.conclude(LemmaKind::Projection, &region, Term::FALSE)?;
                // The model keeps the values of functions only at relevant terms.
                if self.has_stand_ins || self.has_structures {
                    scene.relevance.depend(clause, &[self.quantifier]);
                }
                return Ok(Outcome::Refined);
            }
            if self.atoms.len() == literals.len() {
                return Ok(Outcome::Unknown);
            }
        }
    }
}

fn stand_in(terms: &mut Terms, term: Term, originals: &mut FxHashMap<Term, Term>) -> Term {
    let constant = terms.fresh_constant(terms.sort(term));
    originals.insert(constant, term);
    constant
}
