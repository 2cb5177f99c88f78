//! Arithmetic in the field `ℚ(θ)` of one real algebraic number, its *generator*.
//!
//! Two numbers of degree `n` have a sum of degree up to `n²`, and finding it means factoring a
//! polynomial of that degree. If both are known as polynomials in `θ`, the degree stays that of `θ`.
//!
//! Invariant: an [`Element`] is in lowest terms, and of lower degree than the generator. So it is
//! zero only if its numerator is.

use super::factor::MAX_DEGREE;
use super::{Integer, Rational, Univariate};
use crate::base::{Budget, Stop};
use std::sync::Arc;

/// A polynomial in the generator of some field.
#[derive(Clone, Debug)]
pub struct Element {
    numerator: Univariate,
    denominator: Integer,
}

#[derive(Debug)]
pub struct NumberField {
    /// The generator, as its minimal polynomial and its index among the real roots of that.
    polynomial: Univariate,
    index: usize,
    /// A field that this one is known to contain, with the generator of that.
    subfield: Option<(Arc<NumberField>, Element)>,
}

impl Element {
    fn new(numerator: &[Integer], denominator: Integer) -> Self {
        let common = numerator.iter().fold(denominator.clone(), |all, c| all.gcd(c));
        let numerator = Univariate::new(numerator.iter().map(|c| c.div_euclid(&common)).collect());
        Self { numerator, denominator: denominator.div_euclid(&common) }
    }

    pub fn constant(value: &Rational) -> Self {
        Self::new(&[value.numerator()], value.denominator())
    }

    pub(super) fn generator() -> Self {
        Self::new(&[Integer::ZERO, Integer::ONE], Integer::ONE)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.coefficients().is_empty()
    }

    fn coefficient(&self, power: usize) -> Rational {
        let numerator = self.numerator.coefficients().get(power);
        Rational::new(numerator.unwrap_or(&Integer::ZERO), &self.denominator)
    }

    /// The work of one pass over the coefficients.
    fn cost(&self) -> usize {
        let words = 1 + self.numerator.bits().max(self.denominator.bit_len()) / 64;
        (1 + self.numerator.degree()) * (2 + words + words * words / 64)
    }

    pub fn plus(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        budget.spend(2 * (self.cost() + other.cost()))?;
        let common = self.denominator.lcm(&other.denominator);
        let [a, b] = [self, other].map(|own| {
            own.numerator.times(&Univariate::new(vec![common.div_euclid(&own.denominator)]))
        });
        Ok(Self::new(a.plus(&b).coefficients(), common))
    }

    fn scaled(&self, factor: &Rational) -> Self {
        let numerator = self.numerator.times(&Univariate::new(vec![factor.numerator()]));
        Self::new(numerator.coefficients(), &self.denominator * &factor.denominator())
    }

    pub(super) fn negated(&self) -> Self {
        self.scaled(&Rational::MINUS_ONE)
    }
}

/// `p` with the roles of its variable and of the generator exchanged.
pub(super) fn transposed(p: &[Element]) -> Vec<Element> {
    let common = p.iter().fold(Integer::ONE, |all, c| all.lcm(&c.denominator));
    let degree = p.iter().map(|c| c.numerator.degree()).max().unwrap_or(0);
    let scale = Rational::from(common);
    let column = |power| p.iter().map(|c| (c.coefficient(power) * &scale).numerator()).collect();
    (0..=degree)
        .map(|power| Element {
            numerator: Univariate::new(column(power)),
            denominator: Integer::ONE,
        })
        .collect()
}

impl NumberField {
    pub(super) fn new(polynomial: Univariate, index: usize) -> Self {
        Self { polynomial, index, subfield: None }
    }

    pub(super) fn degree(&self) -> usize {
        self.polynomial.degree()
    }

    /// Notes that `generator` is that of `subfield`.
    pub(super) fn with_subfield(self, subfield: Arc<Self>, generator: Element) -> Self {
        Self { subfield: Some((subfield, generator)), ..self }
    }

    /// The generators of the subfields from here down to `other`. `None` if that is not among them.
    fn descent(&self, other: &Self) -> Option<Vec<(&Self, &Element)>> {
        let (mut field, mut steps) = (self, Vec::new());
        while (field.index, &field.polynomial) != (other.index, &other.polynomial) {
            let (subfield, generator) = field.subfield.as_ref()?;
            steps.push((field, generator));
            field = subfield;
        }
        Some(steps)
    }

    pub(super) fn contains(&self, other: &Self) -> bool {
        self.descent(other).is_some()
    }

    /// An element of a field that this one [contains](Self::contains), as one of this.
    pub(super) fn embed(
        &self,
        other: &Self,
        element: &Element,
        budget: &Budget,
    ) -> Result<Element, Stop> {
        let steps = self.descent(other).expect("it is a subfield");
        steps.into_iter().rev().try_fold(element.clone(), |own, (field, generator)| {
            let value = field.evaluate(own.numerator.coefficients(), generator, budget)?;
            Ok(value.scaled(&Rational::new(&Integer::ONE, &own.denominator)))
        })
    }

    /// Takes the remainder by the minimal polynomial.
    fn reduce(&self, numerator: &Univariate, mut denominator: Integer) -> Element {
        let (mut rest, leading) = (numerator.coefficients().to_vec(), self.polynomial.leading());
        while rest.len() > self.degree()
            && let Some(top) = rest.pop()
        {
            let common = top.gcd(leading);
            let (top, scale) = (-&top.div_euclid(&common), leading.div_euclid(&common));
            rest.iter_mut().chain([&mut denominator]).for_each(|c| *c *= &scale);
            let offset = rest.len() - self.degree();
            for (c, own) in rest[offset..].iter_mut().zip(self.polynomial.coefficients()) {
                c.add_product(&top, own);
            }
        }
        Element::new(&rest, denominator)
    }

    pub fn times(&self, a: &Element, b: &Element, budget: &Budget) -> Result<Element, Stop> {
        let passes = 2 + a.numerator.degree().min(b.numerator.degree());
        budget.spend(passes * (a.cost() + b.cost()) / 2)?;
        Ok(self.reduce(&a.numerator.times(&b.numerator), &a.denominator * &b.denominator))
    }

    fn evaluate(&self, p: &[Integer], at: &Element, budget: &Budget) -> Result<Element, Stop> {
        p.iter().rev().try_fold(Element::constant(&Rational::ZERO), |higher, c| {
            self.times(&higher, at, budget)?.plus(&Element::constant(&c.into()), budget)
        })
    }

    /// The element is not zero. If it is a root of `c + x·q(x)`, its inverse is `-q(x)/c`.
    pub(super) fn inverse(&self, a: &Element, budget: &Budget) -> Result<Element, Stop> {
        if a.numerator.degree() == 0 {
            return Ok(Element::constant(&(Rational::ONE / &a.coefficient(0))));
        }
        let polynomial = self.minimal_polynomial(a, budget)?;
        let (constant, rest) = polynomial.coefficients().split_first().expect("it has a root");
        Ok(self.evaluate(rest, a, budget)?.scaled(&Rational::new(&-&Integer::ONE, constant)))
    }

    /// The norm of `x - a` is a power of it, so this takes no factoring.
    pub(super) fn minimal_polynomial(
        &self,
        a: &Element,
        budget: &Budget,
    ) -> Result<Univariate, Stop> {
        self.norm(&[a.negated(), Element::constant(&Rational::ONE)], budget)?.square_free(budget)
    }

    /// The polynomial with these coefficients, of which the last is not zero, divided by that one.
    fn monic(&self, p: &[Element], budget: &Budget) -> Result<Vec<Element>, Stop> {
        let inverse = self.inverse(&p[p.len() - 1], budget)?;
        p.iter().map(|c| self.times(c, &inverse, budget)).collect()
    }

    /// The product of the conjugates of `p`, up to a factor. The last coefficient is not zero.
    ///
    /// Newton's identities give the power sums of the roots of `p`, and their traces are those of
    /// the norm.
    pub fn norm(&self, p: &[Element], budget: &Budget) -> Result<Univariate, Stop> {
        let degree = p.len() - 1;
        if degree * self.degree() > MAX_DEGREE {
            return Err(Stop::Work);
        }
        let p = self.monic(p, budget)?;
        let mut sums = vec![Element::constant(&(degree as i64).into())];
        for k in 1..=degree * self.degree() {
            let mut sum = match degree.checked_sub(k) {
                Some(at) => p[at].scaled(&(k as i64).into()),
                None => Element::constant(&Rational::ZERO),
            };
            for n in 1..k.min(degree + 1) {
                sum = sum.plus(&self.times(&p[degree - n], &sums[k - n], budget)?, budget)?;
            }
            sums.push(sum.negated());
        }
        let of_powers = self.polynomial.power_sums(self.degree(), budget)?;
        let trace = |a: &Element| {
            let parts = a.numerator.coefficients().iter().zip(&of_powers);
            let sum = parts.fold(Rational::ZERO, |sum, (c, own)| own * &c.into() + &sum);
            sum / &(&a.denominator).into()
        };
        Univariate::from_power_sums(&Vec::from_iter(sums.iter().map(trace)), budget)
    }

    /// The generator of `other`, which must be a root of `p`, as an element of this field. `None` if
    /// a conjugate of it is a root too. The coefficients of `p` need not be reduced.
    pub(super) fn common_root(
        &self,
        p: &[Element],
        other: &Self,
        budget: &Budget,
    ) -> Result<Option<Element>, Stop> {
        let minimal = other.polynomial.coefficients();
        let mut a = Vec::from_iter(minimal.iter().map(|c| Element::constant(&c.into())));
        let mut b =
            Vec::from_iter(p.iter().map(|c| self.reduce(&c.numerator, c.denominator.clone())));
        loop {
            while b.pop_if(|last| last.is_zero()).is_some() {}
            if b.len() < 2 {
                return Ok(None);
            }
            b = self.monic(&b, budget)?;
            // The generator is a root of each remainder in Euclid's algorithm.
            if let [constant, _] = &b[..] {
                return Ok(Some(constant.negated()));
            }
            while a.len() >= b.len()
                && let Some(top) = a.pop()
            {
                let (top, offset) = (top.negated(), a.len() + 1 - b.len());
                for (c, own) in a[offset..].iter_mut().zip(&b) {
                    *c = c.plus(&self.times(&top, own, budget)?, budget)?;
                }
            }
            std::mem::swap(&mut a, &mut b);
        }
    }
}
