//! Translating problems whose numbers are all 0 or 1 into Boolean formulas, by the BDD encoding of
//! pseudo-Boolean constraints (Eén and Sörensson, JSAT 2006).
//!
//! Each constant becomes `ite(b, 1, 0)`, and each comparison a decision diagram over the `b`s. For
//! example, `x + y ≤ 1` becomes `¬bx ∨ ¬by`. Unit propagation then finds every bound, and the
//! simplex is not needed.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique, walk};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The counted work of visiting one node of a diagram. A rough estimate.
const WORK_PER_NODE: usize = 4;

pub(super) const PASS: Pass =
    Pass { technique: Technique::ZeroOne, preserves: Preserves::EquivalenceWithDefinitions };

/// With fewer constants, the simplex has no trouble.
const MIN_CONSTANTS: usize = 100;
/// Diagrams can be exponentially large. The translation is abandoned beyond this many nodes for
/// each argument in the formula.
const MAX_NODES_PER_SUMMAND: usize = 4;

pub(super) struct Translation {
    pub facts: Vec<Term>,
    pub definitions: Vec<(Term, Term)>,
}

/// `None` unless `facts` bound all of `constants` by 0 and 1, and have no other numbers.
pub(super) fn translate(
    terms: &mut Terms,
    facts: &[Term],
    constants: &[Term],
    stress: bool,
    budget: &Budget,
) -> Result<Option<Translation>, Stop> {
    if constants.len() < if stress { 1 } else { MIN_CONSTANTS } {
        return Ok(None);
    }
    let mut bounds: BTreeMap<Term, [bool; 2]> = BTreeMap::new();
    for &fact in facts {
        let (atom, is_positive) = terms.as_literal(fact);
        if let Some([constant, limit]) = terms.matches(Op::Le, atom)
            && terms.sort(constant) == Sort::INT
            && terms.as_number(limit)
                == Some(&if is_positive { Rational::ONE } else { Rational::MINUS_ONE })
        {
            bounds.entry(constant).or_default()[usize::from(is_positive)] = true;
        }
    }
    if !constants.iter().all(|constant| bounds.get(constant) == Some(&[true; 2])) {
        return Ok(None);
    }
    let bits: BTreeMap<Term, Term> =
        constants.iter().map(|&constant| (constant, terms.fresh_constant(Sort::BOOL))).collect();
    let (mut diagrams, mut done, mut translated) =
        (Diagrams { bits, allowance: 0, has_failed: false }, FxHashMap::default(), Vec::new());
    let subterms = terms.subterms(facts, |_| true, budget)?;
    diagrams.allowance =
        MAX_NODES_PER_SUMMAND * subterms.iter().map(|&term| terms.args(term).len()).sum::<usize>();
    for &fact in facts {
        translated.push(terms.transform(fact, &mut done, budget, |terms, term, _| {
            let (op @ (Op::Le | Op::Eq), &[a, b]) = (terms.op(term), terms.args(term)) else {
                diagrams.has_failed |= terms.sort(term) != Sort::BOOL;
                return Ok(Visit::Descend);
            };
            if !terms.sort(a).is_numeric() {
                return Ok(Visit::Descend);
            }
            let mut parts = Vec::new();
            for &(a, b) in &[(a, b), (b, a)][..if op == Op::Eq { 2 } else { 1 }] {
                parts.push(diagrams.at_most_zero(
                    terms,
                    Linear::difference(terms, a, b),
                    budget,
                )?);
            }
            Ok(Visit::Become(terms.all(&parts)))
        })?);
        if diagrams.has_failed {
            return Ok(None);
        }
    }
    let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| terms.number(value, Sort::INT));
    let definitions = diagrams
        .bits
        .into_iter()
        .map(|(constant, bit)| (constant, terms.make(Op::Ite, &[bit, one, zero])));
    Ok(Some(Translation { facts: translated, definitions: definitions.collect() }))
}

struct Diagrams {
    bits: BTreeMap<Term, Term>,
    allowance: usize,
    has_failed: bool,
}

impl Diagrams {
    fn at_most_zero(
        &mut self,
        terms: &mut Terms,
        sum: Linear,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        /// Coefficients this small can be summed in an `i64`.
        const MAX_BITS: usize = 31;
        let small = |n: &Rational| {
            (n.is_integer() && n.numerator().bit_len() <= MAX_BITS).then(|| n.to_f64() as i64)
        };
        let summands =
            sum.leaves.iter().map(|(leaf, c)| small(c).zip(self.bits.get(leaf).copied()));
        let Some((mut summands, constant)) =
            summands.collect::<Option<Vec<_>>>().zip(small(&sum.constant))
        else {
            self.has_failed = true;
            return Ok(Term::TRUE);
        };
        // `-c·b` is `c·¬b - c`.
        let mut limit = -constant;
        for (weight, literal) in summands.iter_mut().filter(|(weight, _)| *weight < 0) {
            (limit, *weight, *literal) = (limit - *weight, -*weight, terms.not(*literal));
        }
        summands.sort_unstable();
        let totals = summands
            .iter()
            .scan(0, |total, (weight, _)| Some(std::mem::replace(total, *total + weight) + weight));
        let totals: Vec<i64> = [0].into_iter().chain(totals).collect();
        // A node says that the first so many summands come to at most so much.
        let mut nodes: FxHashMap<(usize, i64), Term> = FxHashMap::default();
        let known = |nodes: &FxHashMap<_, _>, (count, limit): (usize, i64)| match limit {
            ..0 => Some(Term::FALSE),
            _ if limit >= totals[count] => Some(Term::TRUE),
            _ => nodes.get(&(count, limit)).copied(),
        };
        let root = (summands.len(), limit);
        walk(root, |node @ (count, limit), needs| {
            self.has_failed |= self.allowance == 0;
            if !self.has_failed && known(&nodes, node).is_none() {
                let (weight, literal) = summands[count - 1];
                let branches = [(count - 1, limit - weight), (count - 1, limit)];
                if let [Some(with), Some(without)] = branches.map(|branch| known(&nodes, branch)) {
                    // Whatever holds with the summand holds without it.
                    let mut either = terms.not(literal);
                    if with != Term::FALSE {
                        either = terms.any(&[with, either]);
                    }
                    nodes.insert(
                        node,
                        if without == Term::TRUE { either } else { terms.all(&[without, either]) },
                    );
                    self.allowance -= 1;
                } else {
                    needs.wait_for(branches);
                }
            }
            budget.spend(WORK_PER_NODE)
        })?;
        Ok(known(&nodes, root).unwrap_or(Term::TRUE))
    }
}
