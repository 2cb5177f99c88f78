//! Eliminating a variable of any degree from a single constraint, by keeping the number of real roots.
//!
//! That number follows from the signs of the leading coefficient and of the principal subresultant
//! coefficients of the polynomial and its derivative (Sturm-Habicht sequences; Basu, Pollack and Roy,
//! "Algorithms in Real Algebraic Geometry", chapter 4). So the other variables need no cell. For
//! `x⁴ + a·x + b = 0`, this gives the signs of `a` and of the discriminant.

use super::algebra::subresultants;
use super::delineation::Delineator;
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, only};
use crate::base::Stop;

/// Constraints without `variable` that hold at the point of `cells`, and imply that it has a value
/// that satisfies `constraint`. `None` if the roots do not show that.
pub(super) fn eliminate(
    cells: &mut Delineator,
    variable: Variable,
    constraint: &Constraint,
) -> Result<Option<Vec<Constraint>>, Stop> {
    let mut coefficients = constraint.polynomial.coefficients(variable);
    let degree = cells.point.significant(&coefficients)?.saturating_sub(1);
    if degree < 2 {
        return Ok(None);
    }
    let mut kept = coefficients[degree..].to_vec();
    coefficients.truncate(degree + 1);
    let p = Polynomial::from_coefficients(&coefficients, variable);
    // The degree of the gcd with the derivative, which bounds the number of multiple roots.
    let mut shared = degree - 1;
    for (index, coefficient) in subresultants(&p, &p.derivative(variable), variable, cells.budget)?
    {
        if cells.point.sign(&coefficient)? != 0 {
            shared = index;
        }
        kept.push(coefficient);
    }
    let in_next = Polynomial::from_coefficients(&coefficients, cells.point.next_variable());
    let roots = cells.point.roots(&in_next)?.map_or(0, |roots| roots.len());
    // At a simple root the polynomial takes every sign.
    if roots <= if constraint.allows(0) { 0 } else { shared } {
        return Ok(None);
    }
    let keep_sign = |p: Polynomial| cells.point.sign(&p).map(|sign| Constraint::new(p, only(sign)));
    kept.into_iter().map(keep_sign).collect::<Result<_, _>>().map(Some)
}
