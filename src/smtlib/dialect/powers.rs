//! Powers: `**` of the standard's integers, and z3's `^`.
//!
//! An exponent that is a numeral gives a product, a quotient or a radical. Any other integer exponent calls
//! a recursive function. Powers are total, as in z3: `0⁰ = 1`, a negative power of zero is zero, and so is an
//! even root of a negative number. Over the integers, `1/n` is rounded towards zero.

use crate::base::MAX_NUMBER_WORDS;
use crate::num::Rational;
use crate::term::{Func, Op, Sort, SortError, Term, Terms};

/// A power becomes a product with at most this many factors.
pub const MAX_EXPONENT: i64 = 1024;
/// Finding the value of a root of higher degree would take too long.
const MAX_DEGREE: i64 = 64;

pub enum Power {
    Spelled(Term),
    /// A base and an Int, for the function that [`define`] makes at the sort of the base.
    Recursive([Term; 2]),
    /// The exponent is a Real that is not a numeral, or is too fine a fraction.
    Unsupported,
}

/// The value of a numeral, of its negation, or of a quotient of those.
pub fn numeral(terms: &Terms, term: Term) -> Option<Rational> {
    let peel = |mut term| {
        let mut sign = Rational::ONE;
        while let (op @ (Op::Neg | Op::ToReal), &[inner]) = (terms.op(term), terms.args(term)) {
            (term, sign) = (inner, if op == Op::Neg { -&sign } else { sign });
        }
        (term, sign)
    };
    let signed = |(magnitude, sign): (Term, Rational)| Some(sign * terms.as_number(magnitude)?);
    let (magnitude, sign) = peel(term);
    let Some([a, b]) = terms.matches(Op::Div, magnitude) else { return signed((magnitude, sign)) };
    Some(sign * &signed(peel(a))? / &signed(peel(b)).filter(|divisor| !divisor.is_zero())?)
}

pub fn power(terms: &mut Terms, args: &[Term]) -> Result<Power, SortError> {
    if args.len() != 2 {
        return Err(SortError::Arity { expected: 2, found: args.len() });
    }
    // A difference has the same rule for its sorts.
    let checked = terms.apply(Op::Sub, args)?;
    let ([mut base, _], exponent) = (terms.unpack(checked), args[1]);
    let Some(value) = numeral(terms, exponent) else {
        let whole = terms.matches(Op::ToReal, exponent).map_or(exponent, |[whole]| whole);
        return Ok(if terms.sort(whole) == Sort::INT {
            Power::Recursive([base, whole])
        } else {
            Power::Unsupported
        });
    };
    if value.denominator() > MAX_DEGREE.into() {
        return Ok(Power::Unsupported);
    }
    if !value.is_integer() {
        base = terms.make(Op::Radical(value.denominator().to_f64() as u32), &[base]);
    }
    let count = Rational::from(value.numerator());
    let Some(product) = product(terms, base, &count.abs()) else {
        return Ok(Power::Recursive([base, terms.number(count, Sort::INT)]));
    };
    Ok(Power::Spelled(if count.is_negative() { reciprocal(terms, base, product) } else { product }))
}

/// `None` if that has too many factors, or as a numeral too many digits.
fn product(terms: &mut Terms, base: Term, count: &Rational) -> Option<Term> {
    let sort = terms.sort(base);
    match count.to_f64() as usize {
        0 => Some(terms.number(Rational::ONE, sort)),
        count if count <= MAX_EXPONENT as usize => terms.apply(Op::Mul, &vec![base; count]).ok(),
        count => {
            let value = numeral(terms, base)?;
            let bits = value.numerator().bit_len() + value.denominator().bit_len();
            let power = (0..usize::BITS).rev().map(|at| count >> at & 1 == 1);
            let step = |power: Rational, is_odd| {
                if is_odd { &power * &power * &value } else { &power * &power }
            };
            (bits.saturating_mul(count) <= MAX_NUMBER_WORDS * 64)
                .then(|| terms.number(power.fold(Rational::ONE, step), sort))
        }
    }
}

/// One over `power`, which is a power of `base`.
fn reciprocal(terms: &mut Terms, base: Term, power: Term) -> Term {
    let sort = terms.sort(base);
    let [zero, one] = [Rational::ZERO, Rational::ONE].map(|value| terms.number(value, sort));
    match sort {
        Sort::INT => build!(terms, (Ite (Eq (Abs base) one) power zero)),
        _ => build!(terms, (Ite (Eq base zero) zero (Div one power))),
    }
}

/// The function that raises a number of `sort` to a natural number, and its defining axioms. It is written
/// as the operator itself, which is right wherever [`call`] uses its value.
pub fn define(terms: &mut Terms, sort: Sort) -> (Func, Vec<Term>) {
    let func = terms.declare(if sort == Sort::INT { "**" } else { "^" }, &[sort, Sort::INT], sort);
    let [base, exponent] = [sort, Sort::INT].map(|sort| terms.fresh_bound(sort));
    let [zero, step] = [Rational::ZERO, Rational::ONE].map(|value| terms.number(value, Sort::INT));
    let [one, lower] =
        [terms.number(Rational::ONE, sort), build!(terms, (Apply[func] base (Sub exponent step)))];
    let body = build!(terms, (Ite (Le exponent zero) one (Mul base lower)));
    let call = terms.make(Op::Apply(func), &[base, exponent]);
    (func, terms.define_recursively(&[(call, body)]))
}

/// `base` to the power `exponent`, where `natural` is the function of [`define`].
pub fn call(terms: &mut Terms, natural: Func, [base, exponent]: [Term; 2]) -> Term {
    let zero = terms.number(Rational::ZERO, Sort::INT);
    let [upward, downward] = [exponent, build!(terms, (Neg exponent))]
        .map(|count| terms.make(Op::Apply(natural), &[base, count]));
    build!(terms, (Ite (Ge exponent zero) upward {reciprocal(terms, base, downward)}))
}
