//! Recovering `ite`s from their clauses: `c → x = a` and `¬c → x = b` become `x = ite(c, a, b)`.
//!
//! Many tools name each `ite` in this way. If `a - b` is a multiple of some number, as where a sum wraps
//! around, substituting `x` lets rewriting see its value modulo that number. The search would have to find
//! that out again for each combination of conditions. So these `ite`s are recovered, and those that are
//! built on them. Others gain nothing, and stay clauses.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::num::{Integer, Rational};
use crate::rewrite::solved_form;
use crate::term::{Linear, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Guarded, preserves: Preserves::Equivalence };

/// Only short equations are solved, so a longer one is not even read.
const MAX_EQUATION_SIZE: usize = 32;

/// `constant = ite(condition, then, otherwise)`, as two clauses say it.
struct Definition {
    constant: Term,
    choice: [Term; 3],
    clauses: [Term; 2],
    equations: [Term; 2],
}

fn difference(terms: &Terms, a: Term, b: Term) -> Option<Linear> {
    Linear::bounded(terms, [(a, Rational::ONE), (b, Rational::MINUS_ONE)], MAX_EQUATION_SIZE)
}

/// The integer constants that `formula` can be solved for, if it is an equation.
fn unknowns(terms: &Terms, formula: Term) -> Vec<Term> {
    let sides = terms.matches(Op::Eq, formula).filter(|&[side, _]| terms.sort(side) == Sort::INT);
    let sum = sides.and_then(|[a, b]| difference(terms, a, b));
    let leaves = sum.into_iter().flat_map(|sum| sum.leaves).rev();
    leaves.filter(|(x, c)| terms.is_constant(*x) && c.abs().is_one()).map(|(x, _)| x).collect()
}

fn definitions(
    terms: &mut Terms,
    facts: &[Term],
    budget: &Budget,
) -> Result<Vec<Definition>, Stop> {
    // By a literal and a constant: a clause with an equation that holds unless the literal does.
    let mut halves: FxHashMap<(Term, bool, Term), [Term; 2]> = FxHashMap::default();
    let mut found = Vec::new();
    for &fact in facts {
        let Some([first, second]) = terms.matches(Op::Or, fact) else { continue };
        for (unless, equation) in [(first, second), (second, first)] {
            let (atom, is_positive) = terms.as_literal(unless);
            for constant in unknowns(terms, equation) {
                budget.spend(4)?;
                halves.insert((atom, is_positive, constant), [fact, equation]);
                let mut solve = |equation| solved_form(terms, equation, |_, x| x == constant);
                if let Some(&[clause, other]) = halves.get(&(atom, !is_positive, constant))
                    && let (Some((_, then)), Some((_, otherwise))) = (solve(other), solve(equation))
                {
                    let (clauses, equations) =
                        ([fact, clause], [equation.min(other), equation.max(other)]);
                    found.push(Definition {
                        constant,
                        choice: [unless, then, otherwise],
                        clauses,
                        equations,
                    });
                    break;
                }
            }
        }
    }
    Ok(found)
}

/// Removes pairs of clauses from `facts`, and returns each with an equation that is equivalent to it.
pub fn recover(
    terms: &mut Terms,
    facts: &mut Vec<Term>,
    budget: &Budget,
) -> Result<Vec<(Term, [Term; 2])>, Stop> {
    let definitions = definitions(terms, facts, budget)?;
    let (mut ready, mut waiting) = (Vec::new(), FxHashMap::<Term, Vec<&Definition>>::default());
    for definition in &definitions {
        let [_, then, otherwise] = definition.choice;
        let Some(step) = difference(terms, then, otherwise) else { continue };
        let numbers = step.leaves.iter().map(|(_, c)| c).chain([&step.constant]);
        let modulus = numbers.fold(Integer::ZERO, |all, number| all.gcd(&number.numerator()));
        if modulus > Integer::ONE && !terms.is_value(then) && !terms.is_value(otherwise) {
            ready.push(definition);
        }
        step.leaves.iter().for_each(|(leaf, _)| waiting.entry(*leaf).or_default().push(definition));
    }
    let (mut recovered, mut defined, mut removed) =
        (Vec::new(), FxHashSet::default(), FxHashSet::default());
    while let Some(Definition { constant, choice, clauses, equations }) = ready.pop() {
        if defined.insert(constant) {
            let choice = terms.make(Op::Ite, choice);
            recovered.push((terms.eq(*constant, choice), *clauses));
            // Some tools add the resolvent of the two clauses.
            removed.extend(clauses.iter().copied().chain([terms.make(Op::Or, equations)]));
            ready.extend(waiting.remove(constant).into_iter().flatten());
        }
    }
    if !removed.is_empty() {
        facts.retain(|fact| !removed.contains(fact));
    }
    Ok(recovered)
}
