//! Polynomials in one variable modulo a prime, and their factors: distinct-degree factorisation,
//! then the randomised equal-degree splitting of Cantor and Zassenhaus (Mathematics of Computation,
//! 1981).
//!
//! Invariant: coefficients are reduced, and the last one is not zero.

use crate::base::{Budget, Random, Stop};

/// No prime has more bits, so that long sums of products fit in a `u64`.
const PRIME_BITS: u32 = 25;

pub(super) type Residues = Vec<u64>;

/// Arithmetic modulo an odd prime.
#[derive(Clone, Copy)]
pub(super) struct Field(pub u64);

pub(super) fn trimmed(mut p: Residues) -> Residues {
    while p.pop_if(|last| *last == 0).is_some() {}
    p
}

impl Field {
    /// By Fermat's little theorem: `value` to the power `p - 2`.
    pub fn inverse(self, value: u64) -> u64 {
        let square_and_multiply = |power: u64, bit: u32| {
            power * power % self.0 * if (self.0 - 2) >> bit & 1 == 1 { value } else { 1 } % self.0
        };
        (0..PRIME_BITS).rev().fold(1, square_and_multiply)
    }

    pub fn times(self, a: &[u64], b: &[u64]) -> Residues {
        let mut product = vec![0; a.len() + b.len()];
        for (i, a) in a.iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(b) {
                *sum += a * b;
            }
        }
        trimmed(product.into_iter().map(|sum| sum % self.0).collect())
    }

    fn minus(self, a: &[u64], b: &[u64]) -> Residues {
        let at = |p: &[u64], n: usize| p.get(n).copied().unwrap_or(0);
        trimmed(
            (0..a.len().max(b.len())).map(|n| (at(a, n) + self.0 - at(b, n)) % self.0).collect(),
        )
    }

    /// The quotient and the remainder.
    pub fn divide(self, a: &[u64], b: &[u64]) -> [Residues; 2] {
        let (mut rest, degree) = (a.to_vec(), b.len() - 1);
        let scale = if b[degree] == 1 { 1 } else { self.inverse(b[degree]) };
        let mut quotient = vec![0; a.len().saturating_sub(degree)];
        for at in (0..quotient.len()).rev() {
            quotient[at] = rest[at + degree] % self.0 * scale % self.0;
            for (r, b) in rest[at..].iter_mut().zip(b) {
                *r += (self.0 - quotient[at]) * b;
            }
        }
        [quotient, trimmed(rest.iter().take(degree).map(|r| r % self.0).collect())]
    }

    pub fn times_modulo(self, a: &[u64], b: &[u64], modulus: &[u64]) -> Residues {
        let [_, remainder] = self.divide(&self.times(a, b), modulus);
        remainder
    }

    fn power_modulo(self, base: &[u64], exponent: u64, modulus: &[u64]) -> Residues {
        (0..=exponent.ilog2()).rev().fold(vec![1], |power, bit| {
            let square = self.times_modulo(&power, &power, modulus);
            if exponent >> bit & 1 == 1 {
                self.times_modulo(&square, base, modulus)
            } else {
                square
            }
        })
    }

    /// The monic common divisor `g`, and `s` with `s·a = g` modulo `b`. Not both are zero.
    pub fn gcd(self, a: &[u64], b: &[u64]) -> [Residues; 2] {
        let (mut this, mut next) = ([a.to_vec(), vec![1]], [b.to_vec(), Vec::new()]);
        while !next[0].is_empty() {
            let [quotient, remainder] = self.divide(&this[0], &next[0]);
            let factor = self.minus(&this[1], &self.times(&quotient, &next[1]));
            this = std::mem::replace(&mut next, [remainder, factor]);
        }
        let scale = [self.inverse(this[0][this[0].len() - 1])];
        this.map(|part| self.times(&part, &scale))
    }

    /// The monic irreducible factors of a monic polynomial without repeated ones.
    pub fn factors(self, whole: &[u64], budget: &Budget) -> Result<Vec<Residues>, Stop> {
        // Raising to the power of the prime is linear, so a matrix does it.
        let step = self.power_modulo(&[0, 1], self.0, whole);
        let (mut rows, cost) = (vec![vec![1]], 10 + whole.len().pow(2) / 8);
        while rows.len() + 1 < whole.len() {
            rows.push(self.times_modulo(&rows[rows.len() - 1], &step, whole));
            budget.spend(cost)?;
        }
        let frobenius = |p: &[u64]| {
            let mut image = vec![0; rows.len()];
            for (c, row) in p.iter().zip(&rows) {
                for (sum, entry) in image.iter_mut().zip(row) {
                    *sum += c * entry;
                }
            }
            trimmed(image.into_iter().map(|sum| sum % self.0).collect())
        };
        let (mut rest, mut power, mut factors) = (whole.to_vec(), vec![0, 1], Vec::new());
        let mut random = Random::default();
        for degree in 1.. {
            if rest.len() <= 2 * degree {
                break;
            }
            power = frobenius(&power);
            let [of_degree, _] = self.gcd(&self.minus(&power, &[0, 1]), &rest);
            [rest, _] = self.divide(&rest, &of_degree);
            let mut open = vec![of_degree];
            while let Some(part) = open.pop() {
                budget.spend(cost * if part.len() > 1 { degree } else { 1 })?;
                if part.len() <= degree + 1 {
                    if part.len() > 1 {
                        factors.push(part);
                    }
                    continue;
                }
                // The norm of a random polynomial is a square modulo half of the factors.
                let mut conjugate =
                    trimmed(part[1..].iter().map(|_| random.bits() % self.0).collect());
                let mut norm = vec![1];
                for _ in 0..degree {
                    norm = self.times_modulo(&norm, &conjugate, &part);
                    conjugate = frobenius(&conjugate);
                }
                let sign = self.power_modulo(&norm, self.0 / 2, &part);
                let [half, _] = self.gcd(&self.minus(&sign, &[1]), &part);
                let [other, _] = self.divide(&part, &half);
                open.extend([half, other]);
            }
        }
        if rest.len() > 1 {
            factors.push(rest);
        }
        Ok(factors)
    }
}
