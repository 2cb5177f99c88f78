//! Rationals of any size, in sixteen bytes. They are kept in two `i64`s while they fit, and on the
//! heap otherwise.
//!
//! Invariant: lowest terms and a positive denominator. A value whose parts both have magnitude at
//! most `i64::MAX` is `Small`, and no other is, so equal values have one form.

use super::Integer;
use super::gcd::gcd_u64;
use super::operators::forward_operator;
use dashu::rational::RBig;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Rational(Form);

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
enum Form {
    Small(i64, NonZeroI64),
    Big(Box<RBig>),
}
use Form::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    pub const ZERO: Self = Self(Small(0, UNIT));
    pub const ONE: Self = Self(Small(1, UNIT));
    pub const MINUS_ONE: Self = Self(Small(-1, UNIT));

    /// The denominator is not zero.
    #[inline]
    pub fn new(numerator: &Integer, denominator: &Integer) -> Self {
        match (numerator, denominator) {
            (Integer::Small(n), Integer::Small(d @ (1 | -1))) => Self(Small(n * d, UNIT)),
            (Integer::Small(n), Integer::Small(d)) => {
                let common = gcd(*n, *d) * d.signum();
                Self::reduced((n / common).into(), (d / common).into())
            }
            _ => Self::from_big(RBig::from_parts_signed(
                numerator.to_big().into_owned(),
                denominator.to_big().into_owned(),
            )),
        }
    }

    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).map(NonZeroI64::new)) {
            (Ok(n), Ok(Some(d))) if n != i64::MIN => Self(Small(n, d)),
            _ => Self::spill(numerator, denominator),
        }
    }

    #[cold]
    fn spill(numerator: i128, denominator: i128) -> Self {
        Self::from_big(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    fn from_big(value: RBig) -> Self {
        let denominator = i64::try_from(value.denominator()).map(NonZeroI64::new);
        match (i64::try_from(value.numerator()), denominator) {
            (Ok(n), Ok(Some(d))) if n != i64::MIN => Self(Small(n, d)),
            _ => Self(Big(Box::new(value))),
        }
    }

    fn to_big(&self) -> Cow<'_, RBig> {
        match &self.0 {
            Small(n, UNIT) => Cow::Owned(RBig::from(*n)),
            Small(n, d) => Cow::Owned(RBig::from_parts_signed((*n).into(), d.get().into())),
            Big(value) => Cow::Borrowed(value),
        }
    }

    #[inline(never)]
    fn big_operation(&self, other: &Self, operation: fn(&RBig, &RBig) -> RBig) -> Self {
        Self::from_big(operation(&self.to_big(), &other.to_big()))
    }

    pub fn numerator(&self) -> Integer {
        match &self.0 {
            Small(n, _) => Integer::Small(*n),
            Big(value) => value.numerator().clone().into(),
        }
    }

    pub fn denominator(&self) -> Integer {
        match &self.0 {
            Small(_, d) => Integer::Small(d.get()),
            Big(value) => value.denominator().as_ibig().clone().into(),
        }
    }

    /// Within a few units in the last place, unless the value is beyond the range of `f64`.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(n, UNIT) => *n as f64,
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(value) => value.to_f64_fast(),
        }
    }

    /// The machine words in the value: a measure of what arithmetic on it costs.
    #[inline]
    pub fn words(&self) -> usize {
        match &self.0 {
            Small(..) => 1,
            Big(value) => {
                value.numerator().as_sign_words().1.len() + value.denominator().as_words().len()
            }
        }
    }

    /// The work of a multiplication and an addition with numbers of this size.
    pub fn cost(&self) -> usize {
        if self.words() == 1 { 2 } else { self.words() * (8 + self.words() / 4) }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == UNIT,
            Big(value) => value.is_int(),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(value) => value.sign() == dashu::base::Sign::Negative,
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn floor(&self) -> Self {
        self.numerator().div_euclid(&self.denominator()).into()
    }

    pub fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The nearest integer; halves go up.
    pub fn round(&self) -> Self {
        (self + &Self::reduced(1, 2)).floor()
    }

    pub fn midpoint(&self, other: &Self) -> Self {
        (self + other) * &Self::reduced(1, 2)
    }

    /// What is left above the floor: in `[0, 1)`.
    pub fn fraction(&self) -> Self {
        self - &self.floor()
    }
}

#[inline]
fn gcd(a: i64, b: i64) -> i64 {
    gcd_u64(a.unsigned_abs(), b.unsigned_abs()) as i64
}

#[inline]
fn wide(a: i64, b: i64) -> i128 {
    i128::from(a) * i128::from(b)
}

/// `a/b + c/d`. Only a factor that the denominators share can cancel.
fn add_fractions(a: i64, b: i64, c: i64, d: i64) -> Rational {
    let shared = gcd(b, d);
    if shared == 1 {
        return Rational::reduced(wide(a, d) + wide(c, b), wide(b, d));
    }
    let numerator = wide(a, d / shared) + wide(c, b / shared);
    match i64::try_from(numerator) {
        Ok(0) => Rational::ZERO,
        Ok(numerator) => {
            let common = gcd(numerator, shared);
            Rational::reduced((numerator / common).into(), wide(b / shared, d / common))
        }
        Err(_) => Rational::spill(numerator, wide(b / shared, d)),
    }
}

/// `a/b * c/d`, with both denominators positive.
fn multiply_fractions(a: i64, b: i64, c: i64, d: i64) -> Rational {
    let (first, second) = (gcd(a, d), gcd(c, b));
    if first | second == 1 {
        return Rational::reduced(wide(a, c), wide(b, d));
    }
    Rational::reduced(wide(a / first, c / second), wide(b / second, d / first))
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::reduced(*a as i128 + *c as i128, 1),
            (_, Small(0, _)) => self.clone(),
            (Small(0, _), _) => other.clone(),
            (Small(a, b), Small(c, d)) => add_fractions(*a, b.get(), *c, d.get()),
            _ => self.big_operation(other, |a, b| a + b),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::reduced(*a as i128 - *c as i128, 1),
            (_, Small(0, _)) => self.clone(),
            (Small(a, b), Small(c, d)) => add_fractions(*a, b.get(), -c, d.get()),
            _ => self.big_operation(other, |a, b| a - b),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(c, UNIT)) => Rational::reduced(wide(*a, *c), 1),
            (Small(0, _), _) | (_, Small(0, _)) => Rational::ZERO,
            (_, Small(1, UNIT)) => self.clone(),
            (_, Small(-1, UNIT)) => -self,
            (Small(a, b), Small(c, d)) => multiply_fractions(*a, b.get(), *c, d.get()),
            _ => self.big_operation(other, |a, b| a * b),
        }
    }
}

/// The divisor is not zero.
impl Div for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, other: &Rational) -> Rational {
        debug_assert!(!other.is_zero());
        match (&self.0, &other.0) {
            (Small(0, _), _) | (_, Small(1, UNIT)) => self.clone(),
            (Small(a, b), Small(c, d)) => {
                multiply_fractions(*a, b.get(), d.get() * c.signum(), c.abs())
            }
            _ => self.big_operation(other, |a, b| a / b),
        }
    }
}

forward_operator!(Rational, Add::add, AddAssign::add_assign);
forward_operator!(Rational, Sub::sub, SubAssign::sub_assign);
forward_operator!(Rational, Mul::mul, MulAssign::mul_assign);
forward_operator!(Rational, Div::div);

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Small(n, d) => Rational(Small(-n, *d)),
            Big(value) => Rational(Big(Box::new(-&**value))),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => wide(*a, d.get()).cmp(&wide(*c, b.get())),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(value: i64) -> Self {
        Self::reduced(value.into(), 1)
    }
}

impl From<Integer> for Rational {
    #[inline]
    fn from(value: Integer) -> Self {
        match value {
            Integer::Small(value) => Self(Small(value, UNIT)),
            Integer::Big(value) => Self(Big(Box::new((*value).into()))),
        }
    }
}

impl From<&Integer> for Rational {
    #[inline]
    fn from(value: &Integer) -> Self {
        value.clone().into()
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.to_big().fmt(out)
    }
}
