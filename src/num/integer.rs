//! Integers of any size. They are kept in an `i64` while they fit, and on the heap otherwise.
//!
//! Invariant: a value in `-i64::MAX..=i64::MAX` is `Small`, and no other is. Equal values thus
//! have one form, and negating or dividing a `Small` cannot overflow.

use super::gcd::gcd_u64;
use super::operators::forward_operator;
use dashu::base::{BitTest, DivEuclid, Gcd, Sign};
use dashu::integer::IBig;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Integer {
    Small(i64),
    Big(Box<IBig>),
}
use Integer::{Big, Small};

impl Integer {
    pub const ZERO: Self = Small(0);
    pub const ONE: Self = Small(1);

    pub fn power_of_two(exponent: u32) -> Self {
        (IBig::ONE << exponent as usize).into()
    }

    /// Reads a non-empty run of decimal digits.
    pub fn from_digits(digits: &str) -> Option<Self> {
        let small = digits.parse::<i64>().ok().map(Self::from);
        small.or_else(|| IBig::from_str_radix(digits, 10).ok().map(Self::from))
    }

    pub fn to_big(&self) -> Cow<'_, IBig> {
        match self {
            Small(value) => Cow::Owned(IBig::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().value(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Small(1))
    }

    /// Whether this is 1 or -1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(value) => *value < 0,
            Big(value) => value.sign() == Sign::Negative,
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The length of the magnitude in binary.
    #[inline]
    pub fn bit_len(&self) -> usize {
        match self {
            Small(value) => (u64::BITS - value.unsigned_abs().leading_zeros()) as usize,
            Big(value) => value.bit_len(),
        }
    }

    /// Never negative; zero only if both are.
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Small(a), Small(b)) => Small(gcd_u64(a.unsigned_abs(), b.unsigned_abs()) as i64),
            _ => IBig::from(self.to_big().as_ref().gcd(other.to_big().as_ref())).into(),
        }
    }

    pub fn lcm(&self, other: &Self) -> Self {
        (self.div_euclid(&self.gcd(other)) * other).abs()
    }

    /// The quotient that leaves a remainder in `0..|divisor|`. The divisor is not zero.
    #[inline]
    pub fn div_euclid(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (_, Small(1)) => self.clone(),
            (Small(a), Small(b)) => a.div_euclid(*b).into(),
            _ => self.to_big().as_ref().div_euclid(divisor.to_big().as_ref()).into(),
        }
    }

    pub fn rem_euclid(&self, divisor: &Self) -> Self {
        self - &(self.div_euclid(divisor) * divisor)
    }

    pub fn signum(&self) -> i8 {
        if self.is_negative() { -1 } else { i8::from(!self.is_zero()) }
    }

    /// The quotient, if there is no remainder. The divisor is not zero.
    pub fn divided_exactly(&self, divisor: &Self) -> Option<Self> {
        Some(self.div_euclid(divisor)).filter(|quotient| quotient * divisor == *self)
    }

    /// The remainder of least magnitude, for a positive modulus.
    pub fn balanced(&self, modulus: &Self) -> Self {
        let remainder = self.rem_euclid(modulus);
        if &remainder + &remainder > *modulus { remainder - modulus } else { remainder }
    }

    /// The digits of least magnitude in a base above 2, from the lowest up.
    pub fn balanced_digits(&self, base: &Self) -> Vec<Self> {
        let (mut rest, mut digits) = (self.clone(), Vec::new());
        while !rest.is_zero() {
            let digit = rest.balanced(base);
            rest = (rest - &digit).div_euclid(base);
            digits.push(digit);
        }
        digits
    }

    /// `self += a * b`
    #[inline]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        if let (Small(sum), Small(a), Small(b)) = (&*self, a, b) {
            *self = (i128::from(*sum) + i128::from(*a) * i128::from(*b)).into();
        } else {
            *self = (a.to_big().as_ref() * b.to_big().as_ref() + self.to_big().as_ref()).into();
        }
    }
}

impl Default for Integer {
    fn default() -> Self {
        Self::ZERO
    }
}

impl From<i64> for Integer {
    #[inline]
    fn from(value: i64) -> Self {
        i128::from(value).into()
    }
}

impl From<i128> for Integer {
    #[inline]
    fn from(value: i128) -> Self {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Small(small),
            _ => Big(Box::new(value.into())),
        }
    }
}

impl From<IBig> for Integer {
    fn from(value: IBig) -> Self {
        match i64::try_from(&value) {
            Ok(small) if small != i64::MIN => Small(small),
            _ => Big(Box::new(value)),
        }
    }
}

macro_rules! operator {
    ($trait:ident::$method:ident, $assign_trait:ident::$assign:ident) => {
        impl $trait for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: &Integer) -> Integer {
                match (self, other) {
                    (Small(a), Small(b)) => i128::from(*a).$method(i128::from(*b)).into(),
                    _ => self.to_big().as_ref().$method(other.to_big().as_ref()).into(),
                }
            }
        }
        forward_operator!(Integer, $trait::$method, $assign_trait::$assign);
    };
}
operator!(Add::add, AddAssign::add_assign);
operator!(Sub::sub, SubAssign::sub_assign);
operator!(Mul::mul, MulAssign::mul_assign);

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        match self {
            Small(value) => Small(-value),
            Big(value) => Big(Box::new(-&**value)),
        }
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.to_big().fmt(out)
    }
}
