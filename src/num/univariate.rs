//! Polynomials in one variable over the integers.
//!
//! Real roots are isolated by bisection with Descartes's rule of signs (Collins and Akritas, SYMSAC
//! 1976). The square-free part uses the heuristic gcd of Char, Geddes and Gonnet (Journal of
//! Symbolic Computation, 1989).
//!
//! Invariant: the last coefficient is not zero, so the zero polynomial has none.

use super::{Integer, Rational};
use crate::base::{Budget, Stop};

/// The coefficients, from the constant one up.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Univariate(Vec<Integer>);

impl Univariate {
    pub fn new(mut coefficients: Vec<Integer>) -> Self {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        Self(coefficients)
    }

    /// The primitive polynomial with the same roots.
    pub fn from_rationals(coefficients: &[Rational]) -> Self {
        let common = coefficients.iter().fold(Integer::ONE, |all, c| all.lcm(&c.denominator()));
        let common = Rational::from(common);
        Self::new(coefficients.iter().map(|c| (c * &common).numerator()).collect()).primitive()
    }

    pub fn coefficients(&self) -> &[Integer] {
        &self.0
    }

    /// Zero for every constant.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> &Integer {
        self.0.last().unwrap_or(const { &Integer::ZERO })
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(Integer::bit_len).max().unwrap_or(0)
    }

    /// The work of one pass over the coefficients.
    pub(super) fn cost(&self) -> usize {
        self.0.len() * (1 + self.bits() / 62).min(4 + self.bits() / 256)
    }

    /// Divided by the common divisor of the coefficients, so that the leading one is positive.
    pub fn primitive(self) -> Self {
        let content = self.0.iter().fold(Integer::ZERO, |all, c| all.gcd(c));
        let content = if self.leading().is_negative() { -&content } else { content };
        Self(self.0.iter().map(|c| c.div_euclid(&content)).collect())
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().zip(0i64..).skip(1).map(|(c, n)| c * &n.into()).collect())
    }

    pub fn plus(&self, other: &Self) -> Self {
        let at = |p: &Self, n: usize| p.0.get(n).cloned().unwrap_or_default();
        Self::new(
            (0..self.0.len().max(other.0.len())).map(|n| at(self, n) + &at(other, n)).collect(),
        )
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Integer::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (sum, b) in product[i..].iter_mut().zip(&other.0) {
                sum.add_product(a, b);
            }
        }
        Self::new(product)
    }

    /// The quotient, if there is no remainder. The divisor is not zero.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        let mut quotient = vec![Integer::ZERO; (rest.len() + 1).checked_sub(divisor.0.len())?];
        for at in (0..quotient.len()).rev() {
            quotient[at] = rest[at + divisor.degree()].divided_exactly(divisor.leading())?;
            let negated = -&quotient[at];
            for (r, d) in rest[at..].iter_mut().zip(&divisor.0) {
                r.add_product(&negated, d);
            }
        }
        rest.iter().all(Integer::is_zero).then(|| Self::new(quotient))
    }

    pub fn sign_at(&self, point: &Rational) -> i8 {
        let (numerator, denominator) = (point.numerator(), point.denominator());
        let (mut value, mut scale) = (Integer::ZERO, Integer::ONE);
        for coefficient in self.0.iter().rev() {
            value *= &numerator;
            value.add_product(coefficient, &scale);
            scale *= &denominator;
        }
        value.signum()
    }

    /// The primitive polynomial that has each root of this one once.
    ///
    /// The common divisor with the derivative is read off the digits of the common divisor of their
    /// values at a large point (Char, Geddes and Gonnet). If that divides both, it is the greatest.
    pub fn square_free(self, budget: &Budget) -> Result<Self, Stop> {
        let this = self.primitive();
        if this.degree() < 2 {
            return Ok(this);
        }
        let derivative = this.derivative().primitive();
        let mut bits = this.bits().max(derivative.bits()) + 8;
        loop {
            budget.spend((this.degree() * bits / 64).pow(2) / 16 + 8 * this.cost())?;
            let base = Integer::power_of_two(bits as u32) + &Integer::ONE;
            let value = |p: &Self| p.0.iter().rfold(Integer::ZERO, |sum, c| sum * &base + c);
            let divisor = value(&this).gcd(&value(&derivative));
            let divisor = Self::new(divisor.balanced_digits(&base)).primitive();
            if derivative.divided_by(&divisor).is_some()
                && let Some(quotient) = this.divided_by(&divisor)
            {
                return Ok(quotient);
            }
            bits *= 2;
        }
    }

    /// In order, an open interval around each real root and no other. There is no multiple root,
    /// and no rational one.
    pub(super) fn isolate_roots(&self, budget: &Budget) -> Result<Vec<[Rational; 2]>, Stop> {
        let flip = |(c, n): (&Integer, usize)| if n % 2 == 1 { -c } else { c.clone() };
        let mirrored = Self(self.0.iter().zip(0..).map(flip).collect());
        let negative = mirrored.isolate_positive_roots(budget)?;
        let negative = negative.iter().rev().map(|[low, high]| [-high, -low]);
        Ok(negative.chain(self.isolate_positive_roots(budget)?).collect())
    }

    /// Bisects until Descartes's rule of signs allows at most one root in each part.
    fn isolate_positive_roots(&self, budget: &Budget) -> Result<Vec<[Rational; 2]>, Stop> {
        let degree = self.degree();
        let excess = |n: usize| (self.0[n].bit_len() + 1).saturating_sub(self.leading().bit_len());
        let reach = 1 + (0..degree).map(|n| excess(n).div_ceil(degree - n)).max().unwrap_or(0);
        let scaled = |p: &[Integer], bits: &dyn Fn(usize) -> usize| -> Vec<Integer> {
            p.iter().zip(0..).map(|(c, n)| c * &Integer::power_of_two(bits(n) as u32)).collect()
        };
        // Each polynomial has in (0, 1) the roots that this one has in the interval beside it.
        let whole = [Rational::ZERO, Integer::power_of_two(reach as u32).into()];
        let (mut open, mut found) = (vec![(scaled(&self.0, &|n| n * reach), whole)], Vec::new());
        while let Some((part, [low, high])) = open.pop() {
            budget.spend(degree * degree * (2 + part[0].bit_len() / 128))?;
            let counted = shifted_by_one(part.iter().rev().cloned().collect());
            let mut signs: Vec<i8> = counted.iter().map(Integer::signum).collect();
            signs.retain(|&sign| sign != 0);
            signs.dedup();
            if signs.len() == 2 {
                found.push([low, high]);
            } else if signs.len() > 2 {
                let (left, middle) = (scaled(&part, &|n| degree - n), low.midpoint(&high));
                open.push((shifted_by_one(left.clone()), [middle.clone(), high]));
                open.push((left, [low, middle]));
            }
        }
        Ok(found)
    }

    /// The sums of the roots to the powers `0..=count`, by Newton's identities.
    pub(super) fn power_sums(&self, count: usize, budget: &Budget) -> Result<Vec<Rational>, Stop> {
        let degree = self.degree();
        let monic = |n: usize| Rational::new(&self.0[degree - n], self.leading());
        let mut sums = vec![Rational::from(degree as i64)];
        for k in 1..=count {
            let own = if k <= degree { monic(k) * &(k as i64).into() } else { Rational::ZERO };
            let sum = (1..k.min(degree + 1)).fold(own, |sum, n| monic(n) * &sums[k - n] + &sum);
            budget.spend(degree * sum.cost())?;
            sums.push(-&sum);
        }
        Ok(sums)
    }

    /// The polynomial whose roots have these [`Univariate::power_sums`].
    pub(super) fn from_power_sums(sums: &[Rational], budget: &Budget) -> Result<Self, Stop> {
        let mut monic = vec![Rational::ONE];
        for k in 1..sums.len() {
            let sum = (0..k).fold(Rational::ZERO, |sum, n| &monic[n] * &sums[k - n] + &sum);
            budget.spend(k * sum.cost().max(sums[k].cost()))?;
            monic.push(sum / &(-(k as i64)).into());
        }
        monic.reverse();
        Ok(Self::from_rationals(&monic))
    }
}

/// `p(x + 1)`
fn shifted_by_one(mut p: Vec<Integer>) -> Vec<Integer> {
    for done in 1..p.len() {
        for at in (done..p.len()).rev() {
            p[at - 1] = &p[at - 1] + &p[at];
        }
    }
    p
}
