//! The rules of linear arithmetic.

use super::connectives::stripped;
use crate::num::Rational;
use crate::term::{Linear, Op, Term, Terms};

/// Farkas's lemma: the negations of the literals, times the `factors`, add up to a false comparison of
/// numbers. A strict inequality between integers counts as a weak one that is stronger by one.
pub(super) fn is_farkas(terms: &Terms, clause: &[Term], factors: &[Term]) -> Option<bool> {
    // It says that `total ≥ 0`.
    let (mut total, mut is_strict, mut is_equation) = (Linear::default(), false, true);
    for (&literal, &factor) in clause.iter().zip(factors) {
        let (atom, holds) = stripped(terms, (literal, false));
        let (&[a, b], factor) = (terms.args(atom), terms.as_number(factor)?) else { return None };
        let (high, low, is_own_strict) = match (terms.op(atom), holds) {
            (Op::Eq, true) if terms.sort(a).is_numeric() => {
                total = total.plus(&Linear::difference(terms, a, b), factor);
                continue;
            }
            (Op::Ge, true) | (Op::Lt, false) => (a, b, false),
            (Op::Gt, true) | (Op::Le, false) => (a, b, true),
            (Op::Le, true) | (Op::Gt, false) => (b, a, false),
            (Op::Lt, true) | (Op::Ge, false) => (b, a, true),
            _ => return None,
        };
        let mut gap = Linear::difference(terms, high, low);
        if is_own_strict && gap.is_integral() && gap.has_integer_leaves(terms) {
            gap = gap.shifted(-1);
        } else {
            is_strict |= is_own_strict && !factor.is_zero();
        }
        (total, is_equation) = (total.plus(&gap, &factor.abs()), false);
    }
    let is_false = match total.constant.cmp(&Rational::ZERO) {
        std::cmp::Ordering::Less => true,
        std::cmp::Ordering::Equal => is_strict,
        std::cmp::Ordering::Greater => is_equation,
    };
    Some(clause.len() == factors.len() && total.leaves.is_empty() && is_false)
}

/// `a = b ∨ ¬(a ≤ b) ∨ ¬(b ≤ a)`
pub(super) fn is_antisymmetry(terms: &Terms, formula: Term) -> Option<bool> {
    let [equation, first, second] = terms.matches(Op::Or, formula)?;
    let denied = |literal| terms.matches::<2>(Op::Le, terms.matches::<1>(Op::Not, literal)?[0]);
    let [a, b] = terms.matches(Op::Eq, equation)?;
    Some(denied(first)? == [a, b] && denied(second)? == [b, a])
}
