//! Refuting a bit-vector disequality by ideal membership: its polynomial is a combination of those
//! of asserted equations.
//!
//! For example, `x = y + z` refutes `x·w ≠ y·w + z·w`. Polynomial division shows that at once,
//! while the circuits of the multipliers would be very hard for the SAT core. Loop invariants often
//! have this form. No Gröbner basis is computed, so the test is incomplete.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::num::Bits;
use crate::rewrite::Polynomial;
use crate::term::{Op, Term, Terms};

/// The counted work of one division, for each equation. A rough estimate.
const WORK_PER_DIVISOR: usize = 16;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Simplify, preserves: Preserves::Equivalence };

/// Each step of a division tries every equation, so only the first few are used.
const MAX_EQUATIONS: usize = 16;

/// An equation that a fact denies, though it is a sum of multiples of others.
pub struct Combination {
    pub denied: Term,
    /// The facts that are those others, each with its multiplier.
    pub summands: Vec<[Term; 2]>,
}

pub fn contradiction(
    terms: &mut Terms,
    facts: &[Term],
    budget: &Budget,
) -> Result<Option<Combination>, Stop> {
    let with_polynomial = |&fact: &Term| Some((fact, Polynomial::of_equation(terms, fact)?));
    let (equations, divisors): (Vec<Term>, Vec<Polynomial>) =
        facts.iter().filter_map(with_polynomial).take(MAX_EQUATIONS).unzip();
    if divisors.is_empty() {
        return Ok(None);
    }
    for &fact in facts {
        if let Some([denied]) = terms.matches(Op::Not, fact)
            && let Some(polynomial) = Polynomial::of_equation(terms, denied)
        {
            budget.spend(WORK_PER_DIVISOR * divisors.len())?;
            if let Some(quotients) = polynomial.quotients(&divisors) {
                let one = Bits::one(terms.width(terms.args(denied)[0]));
                let summands =
                    quotients.into_iter().map(|(at, own)| [equations[at], own.times(terms, &one)]);
                return Ok(Some(Combination { denied, summands: summands.collect() }));
            }
        }
    }
    Ok(None)
}
