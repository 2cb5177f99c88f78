//! Polynomials in several variables over the integers.
//!
//! Invariants: the terms are in decreasing order (by degree, then by the greatest variables), and
//! no coefficient is zero. A monomial lists its variables in decreasing order.

use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational, Univariate};
use smallvec::SmallVec;
use std::collections::BTreeMap;

pub(super) type Variable = u32;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Default, Debug)]
pub(super) struct Monomial {
    pub degree: u32,
    pub powers: SmallVec<[(Variable, u32); 3]>,
}

impl Monomial {
    pub fn new(powers: impl IntoIterator<Item = (Variable, u32)>) -> Self {
        let mut powers: SmallVec<[_; 3]> =
            powers.into_iter().filter(|&(_, power)| power > 0).collect();
        powers.sort_unstable_by(|a, b| b.cmp(a));
        powers.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self { degree: powers.iter().map(|&(_, power)| power).sum(), powers }
    }

    fn power_of(&self, variable: Variable) -> u32 {
        self.powers.iter().find(|&&(own, _)| own == variable).map_or(0, |&(_, power)| power)
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(self.powers.iter().chain(&other.powers).copied())
    }

    pub fn divides(&self, other: &Self) -> bool {
        self.degree <= other.degree
            && self.powers.iter().all(|&(x, power)| power <= other.power_of(x))
    }

    fn apart_from(&self, variable: Variable) -> Self {
        Self::new(self.powers.iter().copied().filter(|&(x, _)| x != variable))
    }

    /// What is left after cancelling whatever the two have in common.
    pub fn without(&self, other: &Self) -> Self {
        Self::new(
            self.powers.iter().map(|&(x, power)| (x, power.saturating_sub(other.power_of(x)))),
        )
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Default, Debug)]
pub(super) struct Polynomial(Vec<(Monomial, Integer)>);

impl Polynomial {
    pub fn new(terms: impl IntoIterator<Item = (Monomial, Integer)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self(terms)
    }

    pub fn constant(value: Integer) -> Self {
        Self::new([(Monomial::default(), value)])
    }

    pub fn variable(variable: Variable) -> Self {
        Self(vec![(Monomial::new([(variable, 1)]), Integer::ONE)])
    }

    pub fn from_univariate(p: &Univariate, variable: Variable) -> Self {
        Self::new(
            p.coefficients()
                .iter()
                .zip(0..)
                .map(|(c, n)| (Monomial::new([(variable, n)]), c.clone())),
        )
    }

    /// It has at most one variable.
    pub fn to_univariate(&self) -> Univariate {
        let mut coefficients = vec![Integer::ZERO; self.degree() as usize + 1];
        for (monomial, c) in &self.0 {
            coefficients[monomial.degree as usize] = c.clone();
        }
        Univariate::new(coefficients)
    }

    pub fn terms(&self) -> &[(Monomial, Integer)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> u32 {
        self.0.first().map_or(0, |(monomial, _)| monomial.degree)
    }

    pub fn degree_in(&self, variable: Variable) -> u32 {
        self.0.iter().map(|(monomial, _)| monomial.power_of(variable)).max().unwrap_or(0)
    }

    /// The sign of the first coefficient, and so of a constant.
    pub fn leading_sign(&self) -> i8 {
        self.0.first().map_or(0, |(_, coefficient)| coefficient.signum())
    }

    /// In increasing order.
    pub fn variables(&self) -> Vec<Variable> {
        let mut all: Vec<Variable> =
            self.0.iter().flat_map(|(m, _)| m.powers.iter().map(|&(x, _)| x)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn top_variable(&self) -> Option<Variable> {
        self.0.iter().filter_map(|(monomial, _)| Some(monomial.powers.first()?.0)).max()
    }

    pub fn bits(&self) -> usize {
        self.0.iter().map(|(_, coefficient)| coefficient.bit_len()).max().unwrap_or(0)
    }

    /// The work of one pass over the terms.
    pub fn cost(&self) -> usize {
        self.0.len() * (3 + self.bits() / 32).min(8 + self.bits() / 128)
    }

    pub fn content(&self) -> Integer {
        self.0.iter().fold(Integer::ZERO, |all, (_, coefficient)| all.gcd(coefficient))
    }

    /// Divided by a positive number, so that the coefficients are coprime.
    pub fn reduced(mut self) -> Self {
        let content = self.content();
        for (_, coefficient) in &mut self.0 {
            *coefficient = coefficient.div_euclid(&content);
        }
        self
    }

    /// The same polynomial for all non-zero multiples of this one: its coefficients are coprime,
    /// and the first is positive.
    pub fn normalized(self) -> Self {
        if self.leading_sign() < 0 { self.negated().reduced() } else { self.reduced() }
    }

    pub fn negated(&self) -> Self {
        self.scaled(&Integer::from(-1i64))
    }

    pub fn scaled(&self, factor: &Integer) -> Self {
        self.shifted(&Monomial::default(), factor)
    }

    /// This polynomial times `factor·monomial`.
    pub fn shifted(&self, monomial: &Monomial, factor: &Integer) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        Self(self.0.iter().map(|(m, c)| (m.times(monomial), c * factor)).collect())
    }

    pub fn plus(self, other: Self) -> Self {
        Self::new(self.0.into_iter().chain(other.0))
    }

    pub fn times(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        budget.spend(2 * (self.cost() * other.0.len()).max(other.cost() * self.0.len()))?;
        let (short, long) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        Ok(Self::new(short.0.iter().flat_map(|(monomial, c)| long.shifted(monomial, c).0)))
    }

    pub fn power(&self, exponent: usize, budget: &Budget) -> Result<Self, Stop> {
        (0..exponent).try_fold(Self::constant(Integer::ONE), |power, _| power.times(self, budget))
    }

    /// The quotient, if there is no remainder. The divisor is not zero.
    pub fn divided_by(&self, divisor: &Self, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (mut rest, mut quotient) = (BTreeMap::from_iter(self.0.iter().cloned()), Vec::new());
        let ((lead, leading), cost) = (&divisor.0[0], divisor.0.len() * (8 + self.bits() / 64));
        while let Some((monomial, coefficient)) = rest.pop_last() {
            if coefficient.is_zero() {
                continue;
            }
            let Some(factor) =
                coefficient.divided_exactly(leading).filter(|_| lead.divides(&monomial))
            else {
                return Ok(None);
            };
            let (shift, negated) = (monomial.without(lead), -&factor);
            for (m, c) in &divisor.0[1..] {
                rest.entry(m.times(&shift)).or_default().add_product(c, &negated);
            }
            quotient.push((shift, factor));
            budget.spend(cost)?;
        }
        Ok(Some(Self(quotient)))
    }

    /// As a polynomial in `variable`, from the constant coefficient up.
    pub fn coefficients(&self, variable: Variable) -> Vec<Self> {
        let mut all =
            vec![Self::default(); self.degree_in(variable) as usize + usize::from(!self.is_zero())];
        for (monomial, coefficient) in &self.0 {
            let rest = monomial.apart_from(variable);
            all[monomial.power_of(variable) as usize].0.push((rest, coefficient.clone()));
        }
        all
    }

    pub fn from_coefficients(coefficients: &[Self], variable: Variable) -> Self {
        Self::new(
            coefficients
                .iter()
                .zip(0..)
                .flat_map(|(c, n)| c.shifted(&Monomial::new([(variable, n)]), &Integer::ONE).0),
        )
    }

    pub fn derivative(&self, variable: Variable) -> Self {
        let once = Monomial::new([(variable, 1)]);
        Self::new(
            self.0
                .iter()
                .map(|(m, c)| (m.without(&once), c * &i64::from(m.power_of(variable)).into())),
        )
    }

    pub fn renamed(&self, name: impl Fn(Variable) -> Variable) -> Self {
        Self::new(
            self.0.iter().map(|(m, c)| {
                (Monomial::new(m.powers.iter().map(|&(x, n)| (name(x), n))), c.clone())
            }),
        )
    }

    /// With `value` for `variable`, times the power of its denominator that keeps it integral.
    pub fn at(&self, variable: Variable, value: &Rational) -> Self {
        let degree = self.degree_in(variable) as usize;
        let powers = |base: Integer| -> Vec<Integer> {
            std::iter::successors(Some(Integer::ONE), |power| Some(power * &base))
                .take(degree + 1)
                .collect()
        };
        let (above, below) = (powers(value.numerator()), powers(value.denominator()));
        Self::new(self.0.iter().map(|(monomial, coefficient)| {
            let power = monomial.power_of(variable) as usize;
            let rest = monomial.apart_from(variable);
            (rest, coefficient * &above[power] * &below[degree - power])
        }))
    }
}
