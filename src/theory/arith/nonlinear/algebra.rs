//! Subresultants, greatest common divisors and partial factorisation of multivariate polynomials.

use super::polynomial::{Monomial, Polynomial, Variable};
use crate::base::{Budget, Stop};
use crate::num::Integer;

/// A common divisor is not looked for if that would take longer numbers. Missing one only costs
/// time later.
const MAX_GCD_BITS: usize = 60_000;
/// How many variables are tried for a factor in common with the derivative. Each try costs a gcd.
const MAX_DERIVATIVES: usize = 4;
/// The point of evaluation is this many bits longer than the coefficients, so that those of a
/// divisor are likely to fit in one digit.
const GCD_MARGIN_BITS: usize = 12;
/// Makes that point odd, since a power of two often shares a factor with the coefficients.
const GCD_POINT_OFFSET: i64 = 7;

/// A polynomial in one variable, by its coefficients. The last is not zero.
type Dense = Vec<Polynomial>;

/// The pseudo-remainder: the remainder of `a` on division by `b`, after `a` has been multiplied by
/// a power of the leading coefficient of `b`, so that no fractions arise.
pub(super) fn pseudo_remainder(
    mut a: Dense,
    b: &[Polynomial],
    budget: &Budget,
) -> Result<Dense, Stop> {
    let [lower @ .., leading] = b else { return Ok(a) };
    while a.len() > lower.len()
        && let Some(top) = a.pop()
    {
        let (top, offset) = (top.negated(), a.len() - lower.len());
        for (position, coefficient) in a.iter_mut().enumerate() {
            let cancelled =
                position.checked_sub(offset).map(|n| top.times(&lower[n], budget)).transpose()?;
            *coefficient = coefficient.times(leading, budget)?.plus(cancelled.unwrap_or_default());
        }
    }
    while a.pop_if(|last| last.is_zero()).is_some() {}
    Ok(a)
}

/// Up to sign, the principal subresultant coefficients that are not zero, each with its index, from
/// the highest down. Wherever the leading coefficients do not vanish, the degree of the common
/// divisor is the least index whose coefficient does not either.
pub(super) fn subresultants(
    p: &Polynomial,
    q: &Polynomial,
    variable: Variable,
    budget: &Budget,
) -> Result<Vec<(usize, Polynomial)>, Stop> {
    let chain = subresultant_chain(p, q, variable, budget)?;
    Ok(chain.into_iter().filter_map(|mut own| own.pop().map(|last| (own.len(), last))).collect())
}

/// The subresultants that have those as their leading coefficients. The one of that least index is
/// the common divisor.
pub(super) fn subresultant_chain(
    p: &Polynomial,
    q: &Polynomial,
    variable: Variable,
    budget: &Budget,
) -> Result<Vec<Dense>, Stop> {
    let (p, q) = (p.coefficients(variable), q.coefficients(variable));
    let (p, mut a) = if p.len() < q.len() { (q, p) } else { (p, q) };
    let mut found = Vec::new();
    let Some(leading) = a.last() else { return Ok(found) };
    let mut scale = leading.power(p.len() - a.len(), budget)?;
    if a.len() == 1 {
        return Ok(vec![vec![scale]]);
    }
    let divide = |dense: Dense, divisor: &Polynomial| -> Result<Dense, Stop> {
        dense
            .iter()
            .map(|c| Ok(c.divided_by(divisor, budget)?.expect("subresultants divide exactly")))
            .collect()
    };
    let mut b = pseudo_remainder(p, &a, budget)?;
    while let Some(leading) = b.last() {
        let gap = a.len() - b.len();
        let mut regular = b.clone();
        if gap > 1 {
            let factor = leading.power(gap - 1, budget)?;
            let widened = b.iter().map(|c| c.times(&factor, budget)).collect::<Result<_, _>>()?;
            regular = divide(widened, &scale.power(gap - 1, budget)?)?;
        }
        found.push(regular.clone());
        if b.len() == 1 {
            break;
        }
        let divisor = scale.power(gap, budget)?.times(&a[a.len() - 1], budget)?;
        b = divide(pseudo_remainder(a, &b, budget)?, &divisor)?;
        (scale, a) = (regular[regular.len() - 1].clone(), regular);
    }
    Ok(found)
}

pub(super) fn resultant(
    p: &Polynomial,
    q: &Polynomial,
    variable: Variable,
    budget: &Budget,
) -> Result<Polynomial, Stop> {
    let last = subresultants(p, q, variable, budget)?.pop();
    Ok(last.filter(|&(index, _)| index == 0).map(|(_, resultant)| resultant).unwrap_or_default())
}

/// A common divisor, and nearly always the greatest. It is read off the digits of the gcd at a
/// large point (GCDHEU: Char, Geddes and Gonnet, Journal of Symbolic Computation, 1989). Neither
/// polynomial may be zero.
fn common_divisor(p: &Polynomial, q: &Polynomial, budget: &Budget) -> Result<Polynomial, Stop> {
    let content = p.content().gcd(&q.content());
    let trivial = Polynomial::constant(content.clone());
    let Some(variable) =
        p.top_variable().max(q.top_variable()).filter(|_| p.degree().min(q.degree()) > 0)
    else {
        return Ok(trivial);
    };
    let (p, q) = (p.clone().reduced(), q.clone().reduced());
    let bits = p.bits().max(q.bits()) + GCD_MARGIN_BITS;
    let length = bits * (1 + p.degree_in(variable).max(q.degree_in(variable)) as usize);
    if length > MAX_GCD_BITS {
        return Ok(trivial);
    }
    budget
        .spend((p.terms().len() + q.terms().len()) * (8 + length / 32) + (length / 256).pow(2))?;
    let base = Integer::power_of_two(bits as u32) + &Integer::from(GCD_POINT_OFFSET);
    let image =
        common_divisor(&p.at(variable, &(&base).into()), &q.at(variable, &(&base).into()), budget)?;
    let digits = image.terms().iter().flat_map(|(monomial, value)| {
        value
            .balanced_digits(&base)
            .into_iter()
            .zip(0..)
            .map(|(digit, n)| (monomial.times(&Monomial::new([(variable, n)])), digit))
    });
    let divisor = Polynomial::new(digits).normalized();
    let is_common = divisor.degree() > 0
        && p.divided_by(&divisor, budget)?.is_some()
        && q.divided_by(&divisor, budget)?.is_some();
    Ok(if is_common { divisor.scaled(&content) } else { trivial })
}

/// Normalized polynomials, none constant, of which `p` is a product of powers and a number. Only
/// those in one variable are sure to be irreducible.
pub(super) fn factors(p: &Polynomial, budget: &Budget) -> Result<Vec<Polynomial>, Stop> {
    let (mut open, mut found) = (vec![p.clone().normalized()], Vec::new());
    'open: while let Some(p) = open.pop() {
        let variables = p.variables();
        budget.spend(p.cost())?;
        match variables[..] {
            [] => continue,
            _ if p.degree() == 1 => {}
            [only] => {
                found.extend(
                    p.to_univariate()
                        .factors(budget)?
                        .iter()
                        .map(|f| Polynomial::from_univariate(f, only)),
                );
                continue;
            }
            _ => {
                // A factor that is repeated, or that lacks the variable, divides the derivative
                // too.
                for &variable in variables.iter().rev().take(MAX_DERIVATIVES) {
                    let divisor = common_divisor(&p, &p.derivative(variable), budget)?.normalized();
                    if divisor.degree() > 0 {
                        open.extend(p.divided_by(&divisor, budget)?.into_iter().chain([divisor]));
                        continue 'open;
                    }
                }
            }
        }
        found.push(p);
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}
