//! What the arithmetic operators mean on irrational algebraic numbers.

use super::Value;
use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational, Real, Univariate};
use crate::term::Op;

impl From<Real> for Value {
    fn from(real: Real) -> Self {
        match real {
            Real::Rational(value) => Value::Number(value),
            Real::Algebraic(root) => Value::Irrational(root),
        }
    }
}

impl Value {
    pub fn as_real(&self) -> Option<Real> {
        match self {
            Value::Number(value) => Some(Real::Rational(value.clone())),
            Value::Irrational(root) => Some(Real::Algebraic(root.clone())),
            _ => None,
        }
    }
}

/// `op` on numbers. `None` if the result is open, or if `op` is not about numbers alone.
pub(super) fn apply(op: Op, args: &[Value], budget: &Budget) -> Result<Option<Value>, Stop> {
    let Some(args) = args.iter().map(Value::as_real).collect::<Option<Vec<Real>>>() else {
        return Ok(None);
    };
    let [zero, minus_one] = [Rational::ZERO, Rational::MINUS_ONE].map(Real::Rational);
    let negated = |a: &Real| a.times(&minus_one, budget);
    Ok(Some(match (op, &args[..]) {
        (Op::Root(index), _) => {
            let coefficients = args.iter().map(|c| c.floor().numerator()).collect();
            let roots = Real::roots(&Univariate::new(coefficients), budget)?;
            return Ok(roots.into_iter().nth(index as usize).map(Value::from));
        }
        (Op::Radical(degree), [a]) => radical(a, degree as usize, budget)?.into(),
        (Op::Add, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |sum, next| sum.plus(next, budget))?.into()
        }
        (Op::Mul, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |product, next| product.times(next, budget))?.into()
        }
        (Op::Sub, [a, b]) => a.plus(&negated(b)?, budget)?.into(),
        (Op::Div, [a, b]) if *b != zero => a.times(&b.inverse(budget)?, budget)?.into(),
        (Op::Abs, [a]) if a.compare(&zero).is_gt() => a.clone().into(),
        (Op::Neg | Op::Abs, [a]) => negated(a)?.into(),
        (Op::ToInt, [a]) => Value::Number(a.floor()),
        (Op::IsInt, _) => Value::Bool(false),
        (Op::Le, [a, b]) => Value::Bool(a.compare(b).is_le()),
        (Op::Lt, [a, b]) => Value::Bool(a.compare(b).is_lt()),
        (Op::Ge, [a, b]) => Value::Bool(a.compare(b).is_ge()),
        (Op::Gt, [a, b]) => Value::Bool(a.compare(b).is_gt()),
        _ => return Ok(None),
    }))
}

/// If `p(a) = 0`, then the root is one of `p(xⁿ)`.
fn radical(a: &Real, degree: usize, budget: &Budget) -> Result<Real, Stop> {
    let polynomial = a.polynomial();
    let mut spread = vec![Integer::ZERO; polynomial.degree() * degree + 1];
    for (power, coefficient) in polynomial.coefficients().iter().enumerate() {
        spread[power * degree] = coefficient.clone();
    }
    for root in Real::roots(&Univariate::new(spread), budget)?.into_iter().rev() {
        let power = (1..degree).try_fold(root.clone(), |power, _| power.times(&root, budget))?;
        if power.compare(a).is_eq() {
            return Ok(root);
        }
    }
    Ok(Real::Rational(Rational::ZERO))
}
