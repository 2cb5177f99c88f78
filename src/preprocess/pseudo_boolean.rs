//! Translating pseudo-Boolean constraints into formulas, by the generalised totaliser (Joshi, Martins and
//! Manquinho, CP 2015).
//!
//! Such a constraint compares a sum of choices between numerals with a numeral, as `at-most` and `pble` do.
//! Each node of a balanced tree over its summands has a formula for each weight that true summands below it
//! can add up to, and all weights beyond the limit count as one. With equal weights this is the totaliser.
//! A constraint whose tree would be large is left to the simplex.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::num::Rational;
use crate::term::{Linear, Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::ZeroOne, preserves: Preserves::Equivalence };

/// With fewer choices in all, the simplex has no trouble.
pub(super) const MIN_CHOICES: usize = 100;
/// This allows any count up to about as many, and small weights.
const MAX_GATES_PER_SUMMAND: usize = 64;

/// `None` unless the constraints that can be translated have at least `fewest` summands together.
pub(super) fn translate(
    terms: &mut Terms,
    facts: &[Term],
    fewest: usize,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let is_choice = |&summand: &Term| {
        let leaf = terms.matches(Op::Mul, summand).map_or(summand, |[_, leaf]| leaf);
        terms.as_choice(terms.matches(Op::ToReal, leaf).map_or(leaf, |[inner]| inner)).is_some()
    };
    let is_sum =
        |side: &&Term| terms.op(**side) == Op::Add && terms.args(**side).iter().all(is_choice);
    let (mut formulas, mut summands) = (Vec::new(), 0);
    for atom in terms.subterms(facts, |term| !terms.op(term).hides_args(), budget)? {
        if matches!(terms.op(atom), Op::Le | Op::Eq)
            && let Some(&sum) = terms.args(atom).iter().find(is_sum)
        {
            formulas.push(atom);
            summands += terms.args(sum).len();
        }
    }
    if summands < fewest {
        return Ok(None);
    }
    let mut translations = FxHashMap::default();
    for atom in formulas {
        let [a, b] = terms.unpack(atom);
        let sides = [(a, b), (b, a)].into_iter().take(if terms.op(atom) == Op::Eq { 2 } else { 1 });
        let bounds =
            sides.map(|(a, b)| at_most_zero(terms, Linear::difference(terms, a, b), budget));
        if let Some(bounds) = bounds.collect::<Result<Option<Vec<Term>>, Stop>>()? {
            translations.insert(atom, terms.all(&bounds));
        }
    }
    let mut done = FxHashMap::default();
    let replace = |&fact: &Term| {
        terms.transform(fact, &mut done, budget, |terms, term, _| {
            Ok(match translations.get(&term) {
                Some(&formula) => Visit::SameAs(formula),
                None if terms.op(term).hides_args() => Visit::Become(term),
                None => Visit::Descend,
            })
        })
    };
    if translations.is_empty() {
        Ok(None)
    } else {
        facts.iter().map(replace).collect::<Result<_, _>>().map(Some)
    }
}

fn at_most_zero(terms: &mut Terms, sum: Linear, budget: &Budget) -> Result<Option<Term>, Stop> {
    // The sum of the weights of the true literals is at most `limit`.
    let (mut summands, mut limit, mut total) = (Vec::new(), -&sum.constant, Rational::ZERO);
    for (leaf, coefficient) in &sum.leaves {
        let Some((atom, values)) = terms.as_choice(*leaf) else { return Ok(None) };
        let [with, without] = values.map(|value| value * coefficient);
        let weight = (&with - &without).abs();
        total += &weight;
        summands.push((weight, if with > without { atom } else { terms.not(atom) }));
        limit -= &with.min(without);
    }
    if limit.is_negative() || limit >= total {
        return Ok(Some(Term::boolean(!limit.is_negative())));
    }
    summands.retain(|(weight, _)| weight.is_positive());
    summands.sort_unstable();
    // If most literals may be true, it is cheaper to add up the false ones.
    let rest = total - &limit;
    let is_reversed = rest <= limit;
    let target = match is_reversed {
        true => Target { is_enough: |weight, bound| weight >= bound, bound: rest },
        false => Target { is_enough: |weight, bound| weight > bound, bound: limit },
    };
    for (_, literal) in summands.iter_mut().filter(|_| is_reversed) {
        *literal = terms.not(*literal);
    }
    let mut allowance = MAX_GATES_PER_SUMMAND * summands.len();
    let root = target.node(terms, &summands, true, &mut allowance, budget)?;
    Ok(root.map(|root| if is_reversed { root.is_enough } else { terms.not(root.is_enough) }))
}

/// The weight from which further summands make no difference.
struct Target {
    is_enough: fn(&Rational, &Rational) -> bool,
    bound: Rational,
}

struct Node {
    /// For each smaller weight, that some of the true summands add up to it.
    reaches: BTreeMap<Rational, Term>,
    is_enough: Term,
}

impl Target {
    /// `None` if it takes more gates than `allowance`. The recursion halves `summands`.
    fn node(
        &self,
        terms: &mut Terms,
        summands: &[(Rational, Term)],
        is_root: bool,
        allowance: &mut usize,
        budget: &Budget,
    ) -> Result<Option<Node>, Stop> {
        let mut ways = Vec::new();
        let mut enough = Vec::new();
        if summands.len() <= 1 {
            ways.extend(
                summands.iter().map(|(weight, literal)| (weight.clone(), [*literal, Term::TRUE])),
            );
        } else {
            let (left, right) = summands.split_at(summands.len() / 2);
            let Some(left) = self.node(terms, left, false, allowance, budget)? else {
                return Ok(None);
            };
            let Some(right) = self.node(terms, right, false, allowance, budget)? else {
                return Ok(None);
            };
            enough.extend(
                [left.is_enough, right.is_enough].into_iter().filter(|&own| own != Term::FALSE),
            );
            let zero = (&Rational::ZERO, &Term::TRUE);
            for (a, &first) in [zero].into_iter().chain(&left.reaches) {
                budget.spend(1 + right.reaches.len())?;
                for (b, &second) in [zero].into_iter().chain(&right.reaches) {
                    let weight = a + b;
                    let is_enough = (self.is_enough)(&weight, &self.bound);
                    if is_enough || !(is_root || weight.is_zero()) {
                        let Some(left) = allowance.checked_sub(1) else { return Ok(None) };
                        *allowance = left;
                        ways.push((weight, [first, second]));
                    }
                    // With equal weights a heavier way adds nothing, but with others it may.
                    if is_enough && summands[0].0 == summands[summands.len() - 1].0 {
                        break;
                    }
                }
            }
        }
        let mut by_weight: BTreeMap<Rational, Vec<Term>> = BTreeMap::new();
        for (weight, parts) in ways {
            let way =
                terms.all(&Vec::from_iter(parts.into_iter().filter(|&part| part != Term::TRUE)));
            if (self.is_enough)(&weight, &self.bound) {
                enough.push(way)
            } else {
                by_weight.entry(weight).or_default().push(way)
            }
        }
        let reaches =
            by_weight.into_iter().map(|(weight, ways)| (weight, terms.any(&ways))).collect();
        Ok(Some(Node { reaches, is_enough: terms.any(&enough) }))
    }
}
