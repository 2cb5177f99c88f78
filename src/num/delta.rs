//! Delta-rationals, as in the simplex of Dutertre and de Moura (CAV 2006).
//!
//! A symbolic infinitesimal δ turns strict bounds into weak ones: `x < 3` is `x ≤ 3 - δ`.

use super::Rational;
use std::ops::{Add, Mul, Sub};

/// `real + delta·δ` for an arbitrarily small positive δ. The derived, lexicographic order is the
/// numeric one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct DeltaRational {
    pub real: Rational,
    pub delta: Rational,
}

impl DeltaRational {
    pub fn is_integer(&self) -> bool {
        self.delta.is_zero() && self.real.is_integer()
    }

    pub fn floor(&self) -> Rational {
        if self.real.is_integer() && self.delta.is_negative() {
            &self.real - &Rational::ONE
        } else {
            self.real.floor()
        }
    }

    pub fn ceil(&self) -> Rational {
        if self.is_integer() { self.real.clone() } else { self.floor() + &Rational::ONE }
    }

    /// `self += other * factor`
    #[inline]
    pub fn add_product(&mut self, other: &Self, factor: &Rational) {
        self.real += &(&other.real * factor);
        if !other.delta.is_zero() {
            self.delta += &(&other.delta * factor);
        }
    }

    /// The value with `delta` in place of δ.
    pub fn at(&self, delta: &Rational) -> Rational {
        &self.delta * delta + &self.real
    }
}

impl From<Rational> for DeltaRational {
    fn from(real: Rational) -> Self {
        Self { real, delta: Rational::ZERO }
    }
}

impl Add for &DeltaRational {
    type Output = DeltaRational;
    fn add(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real + &other.real, delta: &self.delta + &other.delta }
    }
}

impl Sub for &DeltaRational {
    type Output = DeltaRational;
    fn sub(self, other: &DeltaRational) -> DeltaRational {
        DeltaRational { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }
}

impl Mul<&Rational> for &DeltaRational {
    type Output = DeltaRational;
    fn mul(self, factor: &Rational) -> DeltaRational {
        DeltaRational { real: &self.real * factor, delta: &self.delta * factor }
    }
}
