//! What the arithmetic operators mean on irrational algebraic numbers.

use super::Value;
use crate::base::{Budget, Stop};
use crate::num::{Rational, Real, Univariate};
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
