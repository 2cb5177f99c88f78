//! Deciding a quantifier over numbers, trees and queues in a model, with any alternation (after
//! Bjørner and Janota's game of quantified satisfaction).
//!
//! Its [`Opponent`] assumes what the model says about a growing list of atoms. If it finds no
//! counterexample, the atoms that it needed imply the quantifier. If it finds one, the model is either
//! inside that one's region, which is a lemma, or the region's atoms join the list. Inner quantifiers
//! are the subsolver's own business.

use super::opponent::{Fragment, Opponent};
use crate::base::{Stop, Technique};
use crate::extension::{Reply, Scene};
use crate::model::{Model, Value};
use crate::term::{Op, Term};
use crate::theory::LemmaKind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Holds,
    /// It does not, and there is a lemma.
    Refined,
    Unknown,
}

pub(super) struct Game {
    quantifier: Term,
    opponent: Opponent,
    pub has_structures: bool,
    /// The closed selectors and reads in the quantifier, which need not be guarded.
    own_reads: Vec<Term>,
    /// Each as the subsolver has it, and as the model does.
    atoms: Vec<(Term, Term)>,
    /// After [`Outcome::Holds`]: true literals that imply the quantifier.
    pub grounds: Vec<Term>,
}

impl Game {
    /// `None` unless the variables occur only where they can be eliminated.
    pub fn new(scene: &mut Scene, quantifier: Term) -> Result<Option<Self>, Stop> {
        let Some(settings) = scene.nested_settings().filter(|s| s.uses(Technique::Projection))
        else {
            return Ok(None);
        };
        let Some(opponent) =
            Opponent::new(scene.terms, quantifier, settings, scene.spawn, scene.budget)?
        else {
            return Ok(None);
        };
        let has_structures = opponent.fragment == Fragment::Structures;
        let mut own_reads =
            scene.terms.subterms(&[quantifier], |_| has_structures, scene.budget)?;
        own_reads.retain(|&term| {
            matches!(scene.terms.op(term), Op::Field(..) | Op::SeqNth)
                && !scene.terms.has_bound(term)
        });
        let (atoms, grounds) = Default::default();
        Ok(Some(Self { quantifier, opponent, has_structures, own_reads, atoms, grounds }))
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
                match self.opponent.solver.check(scene.terms, &assumptions, scene.budget)? {
                    Reply::Sat(counterexample) => counterexample,
                    Reply::Unsat(core) => {
                        self.grounds = core.into_iter().map(|at| literals[at][1]).collect();
                        return Ok(Outcome::Holds);
                    }
                    Reply::Unknown => return Ok(Outcome::Unknown),
                };
            let Some(projected) =
                self.opponent.region(scene.terms, &mut counterexample, scene.budget)?
            else {
                return Ok(Outcome::Unknown);
            };
            let mut region = Vec::new();
            for literal in projected {
                let theirs = scene.rewrite(literal)?;
                let ours = self.opponent.restore(scene.terms, theirs, scene.budget)?;
                let atom = |term| scene.terms.as_literal(term).0;
                if !self.atoms.iter().any(|&(known, _)| known == atom(theirs)) {
                    self.atoms.push((atom(theirs), atom(ours)));
                }
                region.push(ours);
            }
            if scene.holds(model, &region)? {
                region.push(self.quantifier);
                let clause = scene.conclude(LemmaKind::Projection, &region, Term::FALSE)?;
                // The model keeps the values of functions only at relevant terms.
                if self.opponent.has_stand_ins || self.has_structures {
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
