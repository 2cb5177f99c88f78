//! Solving a formula for one of its constants or variables: `x + 2·y = 3` gives `x = 3 - 2·y`, and
//! `¬p` gives `p = false`.
//!
//! There is no occurs check here. The solution may still mention what was solved for, and the
//! caller must test that.

use super::Polynomial;
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms};

/// An equation with more leaves is not solved, since substituting it would make many constraints
/// dense. The same limit holds for the result of a chain of substitutions.
pub const MAX_SOLVED_LEAVES: usize = 10;

/// A constant or variable that `is_free`, and a term to which `fact` says that it is equal.
pub fn solved_form(
    terms: &mut Terms,
    fact: Term,
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let (atom, is_positive) = terms.as_literal(fact);
    if is_free(terms, atom) {
        return Some((atom, Term::boolean(is_positive)));
    }
    if let Some([condition, then, otherwise]) = terms.matches(Op::Ite, fact) {
        // `ite(c, x = a, x = b)` says `x = ite(c, a, b)`.
        let [first, second] =
            [terms.matches::<2>(Op::Eq, then)?, terms.matches(Op::Eq, otherwise)?];
        let constant =
            first.into_iter().find(|&side| second.contains(&side) && is_free(terms, side))?;
        let [a, b] = [first, second].map(|[a, b]| if a == constant { b } else { a });
        return Some((constant, terms.make(Op::Ite, &[condition, a, b])));
    }
    let [a, b] = terms.matches(Op::Eq, atom)?;
    let sort = terms.sort(a);
    if sort.is_numeric() && is_positive {
        return solve_linear(terms, Linear::difference(terms, a, b), is_free);
    }
    let Some((constant, value)) =
        [(b, a), (a, b)].into_iter().find(|&(side, _)| is_free(terms, side))
    else {
        return Polynomial::of_equation(terms, fact)?.solve(terms, is_free);
    };
    if is_positive {
        Some((constant, value))
    } else if sort == Sort::BOOL {
        Some((constant, terms.not(value)))
    } else if terms.width(a) == 1 {
        Some((constant, terms.make(Op::BvNot, &[value])))
    } else {
        None
    }
}

/// Solves `sum = 0` for a Real, or for an Int whose value is then sure to be an integer.
fn solve_linear(
    terms: &mut Terms,
    mut sum: Linear,
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    sum.normalize();
    let is_integral = sum.has_integer_leaves(terms) && sum.constant.is_integer();
    let solvable = |(leaf, c): &(Term, Rational)| {
        is_free(terms, *leaf)
            && (terms.sort(*leaf) == Sort::REAL || (is_integral && c.abs().is_one()))
    };
    let position = sum.leaves.iter().rposition(solvable)?;
    if sum.leaves.len() > MAX_SOLVED_LEAVES {
        return None;
    }
    let (constant, coefficient) = sum.leaves.remove(position);
    sum.scale(&(Rational::MINUS_ONE / &coefficient));
    Some((constant, sum.to_term(terms, terms.sort(constant))))
}
