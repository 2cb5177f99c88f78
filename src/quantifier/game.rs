//! Deciding a quantifier over numbers, trees and queues in a model, with any alternation (after
//! Bjørner and Janota's game of quantified satisfaction).
//!
//! Its [`Opponent`] assumes what the model says about a growing list of atoms. If it finds no
//! counterexample, the atoms that it needed imply the quantifier. If it finds one, the model is either
//! inside that one's region, which is a lemma, or the region's atoms join the list. Inner quantifiers
//! are the subsolver's own business.

use crate::base::{Stop, Technique};
use crate::kernel::{Context, Reply};
use crate::model::{Model, Value};
use crate::projection::{Fragment, Opponent};
use crate::proof::Rule;
use crate::term::{Op, Term};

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
    pub fn new(cx: &mut Context, quantifier: Term) -> Result<Option<Self>, Stop> {
        let Some(settings) = cx.nested_settings().filter(|s| s.uses(Technique::Projection)) else {
            return Ok(None);
        };
        let Some(opponent) = Opponent::new(cx.terms, quantifier, settings, cx.spawn, cx.budget)?
        else {
            return Ok(None);
        };
        let has_structures = opponent.fragment == Fragment::Structures;
        let mut own_reads = cx.terms.subterms(&[quantifier], |_| has_structures, cx.budget)?;
        own_reads.retain(|&term| {
            matches!(cx.terms.op(term), Op::Field(..) | Op::SeqNth) && !cx.terms.has_bound(term)
        });
        let (atoms, grounds) = Default::default();
        Ok(Some(Self { quantifier, opponent, has_structures, own_reads, atoms, grounds }))
    }

    /// Whether an atom of a projection reads what is not there in this model, so that its truth is chance.
    fn is_misapplied(&self, cx: &mut Context, model: &mut Model, atom: Term) -> Result<bool, Stop> {
        let read = if cx.terms.is_tester(atom) { cx.terms.args(atom)[0] } else { atom };
        for term in cx.terms.subterms(&[read], |_| true, cx.budget)? {
            if self.own_reads.binary_search(&term).is_err()
                && let Some(guard) = cx.terms.guard(term)
                && !cx.holds(model, &[guard])?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn play(&mut self, cx: &mut Context, model: &mut Model) -> Result<Outcome, Stop> {
        let mut literals: Vec<[Term; 2]> = Vec::new();
        loop {
            for &(theirs, ours) in &self.atoms[literals.len()..] {
                let Value::Bool(holds) = cx.value(model, ours)? else {
                    return Ok(Outcome::Unknown);
                };
                literals.push(
                    match self.has_structures && self.is_misapplied(cx, model, ours)? {
                        true => [Term::TRUE; 2],
                        false => {
                            [theirs, ours].map(|atom| if holds { atom } else { cx.terms.not(atom) })
                        }
                    },
                );
            }
            let assumptions: Vec<Term> = literals.iter().map(|&[theirs, _]| theirs).collect();
            let mut counterexample =
                match self.opponent.solver.check(cx.terms, &assumptions, cx.budget)? {
                    Reply::Sat(counterexample) => counterexample,
                    Reply::Unsat(core) => {
                        self.grounds = core.into_iter().map(|at| literals[at][1]).collect();
                        return Ok(Outcome::Holds);
                    }
                    Reply::Unknown => return Ok(Outcome::Unknown),
                };
            let Some(projected) = self.opponent.region(cx.terms, &mut counterexample, cx.budget)?
            else {
                return Ok(Outcome::Unknown);
            };
            let mut region = Vec::new();
            for literal in projected {
                let theirs = cx.rewrite(literal)?;
                let ours = self.opponent.restore(cx.terms, theirs, cx.budget)?;
                let atom = |term| cx.terms.as_literal(term).0;
                if !self.atoms.iter().any(|&(known, _)| known == atom(theirs)) {
                    self.atoms.push((atom(theirs), atom(ours)));
                }
                region.push(ours);
            }
            if cx.holds(model, &region)? {
                region.push(self.quantifier);
                let clause = cx.conclude(Rule::Projection, &region, Term::FALSE)?;
                // The model keeps the values of functions only at relevant terms.
                if self.opponent.has_stand_ins || self.has_structures {
                    cx.relevancy.depend(clause, &[self.quantifier]);
                }
                return Ok(Outcome::Refined);
            }
            if self.atoms.len() == literals.len() {
                return Ok(Outcome::Unknown);
            }
        }
    }
}
