//! Refuting a bit-vector disequality whose polynomial is a combination of asserted equations'.
//!
//! Loop invariants of this kind are immediate by division, and hopeless for a multiplier's circuit.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::rewrite::Polynomial;
use crate::term::{Op, Term, Terms};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Simplify, preserves: Preserves::Equivalence };

const MAX_EQUATIONS: usize = 16;

pub(super) fn are_contradictory(
    terms: &mut Terms,
    facts: &[Term],
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut divisors = Vec::new();
    for &fact in facts {
        if divisors.len() < MAX_EQUATIONS {
            divisors.extend(Polynomial::of_equation(terms, fact));
        }
    }
    for &fact in facts.iter().filter(|_| !divisors.is_empty()) {
        if let Some([atom]) = terms.matches(Op::Not, fact)
            && let Some(polynomial) = Polynomial::of_equation(terms, atom)
        {
            budget.spend(16 * divisors.len())?;
            if polynomial.reduces_to_zero(&divisors) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
