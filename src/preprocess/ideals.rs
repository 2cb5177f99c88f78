//! Refuting a bit-vector disequality by ideal membership: its polynomial is a combination of those
//! of asserted equations.
//!
//! For example, `x = y + z` refutes `x·w ≠ y·w + z·w`. Polynomial division shows that at once,
//! while the circuits of the multipliers would be very hard for the SAT core. Loop invariants often
//! have this form. No Gröbner basis is computed, so the test is incomplete.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::rewrite::Polynomial;
use crate::term::{Op, Term, Terms};

/// The counted work of one division, for each equation. A rough estimate.
const WORK_PER_DIVISOR: usize = 16;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Simplify, preserves: Preserves::Equivalence };

/// Each step of a division tries every equation, so only the first few are used.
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
    if divisors.is_empty() {
        return Ok(false);
    }
    for &fact in facts {
        if let Some([atom]) = terms.matches(Op::Not, fact)
            && let Some(polynomial) = Polynomial::of_equation(terms, atom)
        {
            budget.spend(WORK_PER_DIVISOR * divisors.len())?;
            if polynomial.reduces_to_zero(&divisors) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
