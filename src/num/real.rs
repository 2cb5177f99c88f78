//! Real algebraic numbers, exactly.
//!
//! Invariant: an irrational one is known by its minimal polynomial and its place among the real
//! roots of that, so equal numbers have one form. It also carries an open interval that holds no
//! other root, and that shrinks on demand.

use super::{Integer, Rational, Univariate};
use crate::base::{Budget, Stop};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// Bisections of a new root's interval, after which most comparisons need no more.
const FIRST_REFINEMENTS: usize = 6;

/// Its derived order is not that of the numbers; [`Real::compare`] is.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Algebraic {
    pub polynomial: Univariate,
    /// How many real roots are smaller.
    pub index: usize,
    enclosure: Enclosure,
}

/// Takes no part in comparing and hashing.
#[derive(Clone, Debug)]
struct Enclosure {
    ends: [Rational; 2],
    sign_below: i8,
}

impl PartialEq for Enclosure {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Enclosure {}

impl Ord for Enclosure {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Enclosure {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Enclosure {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Real {
    Rational(Rational),
    Algebraic(Box<Algebraic>),
}

/// The least and greatest product of numbers from two closed intervals.
pub fn product_range([a, b]: [&Rational; 2], [c, d]: [&Rational; 2]) -> [Rational; 2] {
    let mut corners = [a * c, a * d, b * c, b * d];
    corners.sort_unstable();
    let [least, _, _, greatest] = corners;
    [least, greatest]
}

impl Real {
    /// The different real roots, in order. A constant has none.
    pub fn roots(polynomial: &Univariate, budget: &Budget) -> Result<Vec<Real>, Stop> {
        let mut roots = Vec::new();
        for factor in polynomial.factors(budget)? {
            roots.extend(Self::roots_of_irreducible(factor, budget)?);
        }
        roots.sort_by(Real::compare);
        Ok(roots)
    }

    fn roots_of_irreducible(polynomial: Univariate, budget: &Budget) -> Result<Vec<Real>, Stop> {
        if let [constant, leading] = polynomial.coefficients() {
            return Ok(vec![Real::Rational(Rational::new(&-constant, leading))]);
        }
        let roots =
            polynomial.isolate_roots(budget)?.into_iter().enumerate().map(|(index, ends)| {
                let enclosure = Enclosure { sign_below: polynomial.sign_at(&ends[0]), ends };
                let polynomial = polynomial.clone();
                let mut root = Real::Algebraic(Algebraic { polynomial, index, enclosure }.into());
                root.refine(FIRST_REFINEMENTS, budget).map(|()| root)
            });
        roots.collect()
    }

    pub fn as_rational(&self) -> Option<&Rational> {
        if let Real::Rational(value) = self { Some(value) } else { None }
    }

    /// The minimal polynomial.
    pub fn polynomial(&self) -> Univariate {
        match self {
            Real::Rational(value) => {
                Univariate::new(vec![-&value.numerator(), value.denominator()])
            }
            Real::Algebraic(root) => root.polynomial.clone(),
        }
    }

    /// Rationals below and above an irrational number; a rational one twice.
    pub fn range(&self) -> [&Rational; 2] {
        match self {
            Real::Rational(value) => [value, value],
            Real::Algebraic(root) => root.enclosure.ends.each_ref(),
        }
    }

    /// Halves the range.
    pub fn bisect(&mut self) {
        if let Real::Algebraic(root) = self {
            let middle = root.enclosure.ends[0].midpoint(&root.enclosure.ends[1]);
            let is_above = root.polynomial.sign_at(&middle) != root.enclosure.sign_below;
            root.enclosure.ends[usize::from(is_above)] = middle;
        }
    }

    pub fn refine(&mut self, bisections: usize, budget: &Budget) -> Result<(), Stop> {
        for _ in 0..bisections {
            if let Real::Algebraic(root) = self {
                budget.spend(8 + 2 * root.polynomial.cost() * root.enclosure.ends[0].words())?;
            }
            self.bisect();
        }
        Ok(())
    }

    /// Shrinks the ranges of two different numbers until they are apart.
    pub fn separate(&mut self, other: &mut Real) {
        while overlap(self.range(), other.range()) {
            self.bisect();
            other.bisect();
        }
    }

    pub fn compare(&self, other: &Real) -> Ordering {
        if self == other {
            return Ordering::Equal;
        }
        if !overlap(self.range(), other.range()) {
            return self.range()[0].cmp(other.range()[0]);
        }
        let (mut a, mut b) = (self.clone(), other.clone());
        a.separate(&mut b);
        a.range()[0].cmp(b.range()[0])
    }

    pub fn floor(&self) -> Rational {
        let mut this = self.clone();
        while this.range()[0].floor() != this.range()[1].floor() {
            this.bisect();
        }
        this.range()[0].floor()
    }

    pub fn plus(&self, other: &Real, budget: &Budget) -> Result<Real, Stop> {
        let power_sum = |a: &[Rational], b: &[Rational], k: usize| {
            let (mut sum, mut binomial) = (Rational::ZERO, Integer::ONE);
            for n in 0..=k {
                sum += &(&a[n] * &b[k - n] * &(&binomial).into());
                binomial = (binomial * &((k - n) as i64).into()).div_euclid(&(n as i64 + 1).into());
            }
            sum
        };
        self.combine(other, power_sum, |[a, b], [c, d]| [a + c, b + d], budget)
    }

    pub fn times(&self, other: &Real, budget: &Budget) -> Result<Real, Stop> {
        self.combine(other, |a, b, k| &a[k] * &b[k], product_range, budget)
    }

    /// The result is a root of the polynomial whose roots combine all pairs of conjugates, and the
    /// power sums of those are easy to compute.
    fn combine(
        &self,
        other: &Real,
        power_sum: impl Fn(&[Rational], &[Rational], usize) -> Rational,
        range: impl Fn([&Rational; 2], [&Rational; 2]) -> [Rational; 2],
        budget: &Budget,
    ) -> Result<Real, Stop> {
        let (mut a, mut b) = (self.clone(), other.clone());
        if let [low, high] = range(a.range(), b.range())
            && low == high
        {
            return Ok(Real::Rational(low));
        }
        let [p, q] = [a.polynomial(), b.polynomial()];
        let degree = p.degree() * q.degree();
        budget.spend(degree * degree * (20 + degree * (p.bits() + q.bits()) / 32))?;
        let (of_a, of_b) = (p.power_sums(degree), q.power_sums(degree));
        let sums: Vec<Rational> = (0..=degree).map(|k| power_sum(&of_a, &of_b, k)).collect();
        let polynomial = Univariate::from_power_sums(&sums);
        let mut roots = match p.degree().min(q.degree()) {
            1 => Self::roots_of_irreducible(polynomial, budget)?,
            _ => Self::roots(&polynomial, budget)?,
        };
        loop {
            let [low, high] = range(a.range(), b.range());
            roots.retain(|root| overlap(root.range(), [&low, &high]));
            if roots.len() == 1 {
                return Ok(roots.swap_remove(0));
            }
            roots.iter_mut().chain([&mut a, &mut b]).try_for_each(|x| x.refine(2, budget))?;
        }
    }

    /// The number is not zero.
    pub fn inverse(&self, budget: &Budget) -> Result<Real, Stop> {
        let reversed = self.polynomial().coefficients().iter().rev().cloned().collect();
        let mut roots = Self::roots_of_irreducible(Univariate::new(reversed).primitive(), budget)?;
        // Inverting reverses the order among the negative roots, and among the positive ones.
        let zero = Real::Rational(Rational::ZERO);
        let negative = roots.iter().filter(|root| root.compare(&zero).is_lt()).count();
        let index = if let Real::Algebraic(root) = self { root.index } else { 0 };
        let end = if index < negative { negative } else { negative + roots.len() };
        Ok(roots.swap_remove(end - 1 - index))
    }
}

fn overlap([a, b]: [&Rational; 2], [c, d]: [&Rational; 2]) -> bool {
    a <= d && c <= b
}
