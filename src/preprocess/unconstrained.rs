//! Elimination of unconstrained bit-vector terms (Brummayer, PhD thesis, 2009; Bruttomesso, PhD
//! thesis, 2008).
//!
//! If `x` occurs once, `x + t` can take any value, so a fresh `y` replaces it and `t` may be gone. Here
//! that is a change of variables, `x ↦ y - t`, which loses no model. So `x` may still occur in later
//! assertions and assumptions, and the pass may run in any scope.
//!
//! Where many values of `x` give the same result, its definition has a *spare* constant `v` to reach
//! them all: `x` is `v` if that gives the result, and a fixed witness if not.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::num::Bits;
use crate::term::{Args, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Unconstrained, preserves: Preserves::EquivalenceWithDefinitions };

/// A later assertion about an eliminated constant pays for its definition. So the pass must save one
/// gate in this many.
const GATES_PER_SAVED_GATE: u64 = 4;

pub(super) struct Elimination {
    pub facts: Vec<Term>,
    pub definitions: Vec<(Term, Term)>,
}

/// How some arguments can give a term the value `result`, whatever the others are.
struct Inverse {
    result: Term,
    /// By position.
    witnesses: Vec<(usize, Term)>,
    /// Whether no other values of those arguments would do.
    is_unique: bool,
}

/// Only the `eligible` constants are defined. `None` if too little is gained.
pub(super) fn eliminate(
    terms: &mut Terms,
    facts: &[Term],
    eligible: Vec<Term>,
    stress: bool,
    budget: &Budget,
) -> Result<Option<Elimination>, Stop> {
    let has_words = eligible.iter().any(|&constant| terms.width(constant) > 0);
    if !has_words || facts.iter().any(|&fact| terms.has_bound(fact)) {
        return Ok(None);
    }
    let subterms = terms.subterms(facts, |_| true, budget)?;
    let mut uses = FxHashMap::<Term, u32>::default();
    for &used in subterms.iter().flat_map(|&term| terms.args(term)).chain(facts) {
        *uses.entry(used).or_default() += 1;
    }
    let is_single = |term: &Term| uses.get(term) == Some(&1);
    let mut free: FxHashSet<Term> = eligible.into_iter().filter(is_single).collect();
    let (mut images, mut definitions) = (FxHashMap::default(), Vec::new());
    for &term in &subterms {
        budget.spend(1)?;
        let args = terms.args(term).iter().map(|arg| *images.get(arg).unwrap_or(arg));
        let args: Args = args.collect();
        let is_free: Vec<bool> = args.iter().map(|arg| free.contains(arg)).collect();
        let mut image = terms.with_args(term, &args);
        if is_free.contains(&true)
            && let Some(inverse) = invert(terms, image, &is_free)
        {
            definitions.extend(inverse.definitions(terms, image));
            image = inverse.result;
            if is_single(&term) && terms.is_constant(image) {
                free.insert(image);
            }
        }
        if image != term {
            images.insert(term, image);
        }
    }
    if definitions.is_empty() {
        return Ok(None);
    }
    let facts: Vec<Term> = facts.iter().map(|fact| *images.get(fact).unwrap_or(fact)).collect();
    let after = gates(terms, &terms.subterms(&facts, |_| true, budget)?);
    let before = gates(terms, &subterms);
    let pays = stress || after <= before - before / GATES_PER_SAVED_GATE;
    Ok(pays.then_some(Elimination { facts, definitions }))
}

/// Roughly the size of the circuit.
fn gates(terms: &Terms, subterms: &[Term]) -> u64 {
    let of_term = |&term: &Term| {
        let width = terms.args(term).last().map_or(0, |&arg| u64::from(terms.width(arg)));
        match terms.op(term) {
            Op::BvMul | Op::BvUdiv | Op::BvUrem => width * width,
            Op::Concat | Op::Extract(..) | Op::SignExtend(_) | Op::BvNot => 0,
            _ => 1 + width,
        }
    };
    subterms.iter().map(of_term).fold(0, u64::saturating_add)
}

impl Inverse {
    /// The definitions of the free arguments of `term`.
    fn definitions(&self, terms: &mut Terms, term: Term) -> Vec<(Term, Term)> {
        let args = terms.copy_args(term);
        if self.is_unique {
            return self.witnesses.iter().map(|&(at, witness)| (args[at], witness)).collect();
        }
        let mut spares = args.clone();
        for &(at, _) in &self.witnesses {
            spares[at] = terms.fresh_constant(terms.sort(args[at]));
        }
        let at_spares = terms.with_args(term, &spares);
        let will_do = terms.eq(at_spares, self.result);
        let define = |&(at, witness): &(usize, Term)| {
            (args[at], terms.make(Op::Ite, &[will_do, spares[at], witness]))
        };
        self.witnesses.iter().map(define).collect()
    }
}

/// At least one argument is free.
fn invert(terms: &mut Terms, term: Term, is_free: &[bool]) -> Option<Inverse> {
    let (op, args) = (terms.op(term), terms.copy_args(term));
    let (at, are_all_free) = (is_free.iter().position(|&free| free)?, !is_free.contains(&false));
    let width = Some(terms.width(*args.last()?)).filter(|&width| width > 0)?;
    let other = args[usize::from(at == 0 && args.len() > 1)];
    let mut result = terms.fresh_constant(terms.sort(term));
    let (witnesses, is_unique) = match op {
        Op::BvNot | Op::BvNeg => (vec![(at, terms.make(op, &[result]))], true),
        Op::BvAdd => (vec![(at, terms.make(Op::BvSub, &[result, other]))], true),
        Op::BvXor => (vec![(at, terms.make(op, &[result, other]))], true),
        Op::BvMul if let Some(inverse) = terms.as_bits(other).and_then(Bits::inverse) => {
            let inverse = terms.bits(inverse);
            (vec![(at, terms.make(op, &[result, inverse]))], true)
        }
        _ if are_all_free && let Some(neutral) = right_identity(op, width) => {
            (vec![(0, result), (1, terms.bits(neutral))], false)
        }
        Op::Concat if are_all_free => {
            let mut end = terms.width(term);
            let slices = args.iter().map(|&piece| {
                let high = end - 1;
                end -= terms.width(piece);
                terms.make(Op::Extract(high, end), &[result])
            });
            (slices.enumerate().collect(), true)
        }
        Op::Extract(high, low) => {
            let padded = terms.make(Op::ZeroExtend(width - 1 - (high - low)), &[result]);
            (vec![(at, terms.make(Op::RotateLeft(low), &[padded]))], false)
        }
        Op::Ite => match *is_free {
            [_, true, true] => (vec![(1, result), (2, result)], false),
            [true, true, _] => (vec![(0, Term::TRUE), (1, result)], false),
            [true, _, true] => (vec![(0, Term::FALSE), (2, result)], false),
            _ => return None,
        },
        Op::Eq => {
            let cases = [result, other, terms.make(Op::BvNot, &[other])];
            (vec![(at, terms.make(Op::Ite, &cases))], false)
        }
        Op::BvUlt | Op::BvSlt => {
            let least = if op == Op::BvUlt { Bits::zero(width) } else { Bits::min_signed(width) };
            // The values that best make it true, and false, in the free argument's place.
            let extremes = [least.clone(), least.not()].map(|value| terms.bits(value));
            let (best, worst) = (extremes[at], extremes[1 - at]);
            let mut witnesses = vec![(at, terms.make(Op::Ite, &[result, best, worst]))];
            if are_all_free {
                witnesses.push((1, worst));
            } else if other == best {
                return None;
            } else if !terms.is_value(other) {
                let is_hopeless = terms.eq(other, best);
                let parts = [result, terms.not(is_hopeless)];
                result = terms.all(&parts);
            }
            (witnesses, false)
        }
        _ => return None,
    };
    Some(Inverse { result, witnesses, is_unique })
}

/// The second operand with which a binary operator gives its first.
fn right_identity(op: Op, width: u32) -> Option<Bits> {
    match op {
        Op::BvMul | Op::BvUdiv => Some(Bits::one(width)),
        Op::BvAnd => Some(Bits::ones(width)),
        Op::BvOr | Op::BvUrem | Op::BvShl | Op::BvLshr | Op::BvAshr => Some(Bits::zero(width)),
        _ => None,
    }
}
