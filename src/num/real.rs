//! Real algebraic numbers, with exact arithmetic and comparison.
//!
//! An irrational number is represented by its minimal polynomial and its index among the real roots
//! of that: √2 is root 1 of `x² - 2`. It also carries an isolating interval, which is open, holds
//! no other root, and is bisected on demand. Sums and products are found through the power sums of
//! the roots (Bostan, Flajolet, Salvy and Schost, Journal of Symbolic Computation, 2006).
//!
//! Invariant: equal numbers have the same polynomial and index.

use super::factor::MAX_DEGREE;
use super::{Integer, Rational, Univariate};
use crate::base::{Budget, Stop};
use std::cell::RefCell;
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

/// The isolating interval. It takes no part in comparing and hashing.
#[derive(Clone, Debug)]
struct Enclosure {
    ends: RefCell<[Rational; 2]>,
    /// The sign of the polynomial between the lower end and the root.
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
pub fn product_range([a, b]: &[Rational; 2], [c, d]: &[Rational; 2]) -> [Rational; 2] {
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
                let enclosure =
                    Enclosure { sign_below: polynomial.sign_at(&ends[0]), ends: ends.into() };
                let polynomial = polynomial.clone();
                let root = Real::Algebraic(Algebraic { polynomial, index, enclosure }.into());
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
    pub fn range(&self) -> [Rational; 2] {
        match self {
            Real::Rational(value) => [value.clone(), value.clone()],
            Real::Algebraic(root) => root.enclosure.ends.borrow().clone(),
        }
    }

    /// Halves the range.
    fn bisect(&self) {
        if let Real::Algebraic(root) = self {
            let mut ends = root.enclosure.ends.borrow_mut();
            let middle = ends[0].midpoint(&ends[1]);
            let is_above = root.polynomial.sign_at(&middle) != root.enclosure.sign_below;
            ends[usize::from(is_above)] = middle;
        }
    }

    /// The work of one bisection.
    pub fn cost(&self) -> usize {
        match self {
            Real::Rational(value) => value.words(),
            Real::Algebraic(root) => {
                30 + 4 * root.polynomial.cost() * root.enclosure.ends.borrow()[0].words()
            }
        }
    }

    pub fn refine(&self, bisections: usize, budget: &Budget) -> Result<(), Stop> {
        (0..bisections).try_for_each(|_| budget.spend(self.cost()).map(|()| self.bisect()))
    }

    /// Shrinks the ranges of two different numbers until they are apart.
    pub fn separate(&self, other: &Real, budget: &Budget) -> Result<(), Stop> {
        while self != other && overlap(&self.range(), &other.range()) {
            self.refine(1, budget)?;
            other.refine(1, budget)?;
        }
        Ok(())
    }

    /// The numeric order. It is quick after [`Real::separate`], or if one number is rational.
    pub fn compare(&self, other: &Real) -> Ordering {
        match (self, other) {
            (Real::Rational(a), Real::Rational(b)) => a.cmp(b),
            (Real::Rational(_), _) => other.compare(self).reverse(),
            (Real::Algebraic(root), Real::Rational(value)) => {
                let ends = root.enclosure.ends.borrow();
                let is_greater = *value <= ends[0]
                    || (*value < ends[1]
                        && root.polynomial.sign_at(value) == root.enclosure.sign_below);
                if is_greater { Ordering::Greater } else { Ordering::Less }
            }
            _ if self == other => Ordering::Equal,
            _ => {
                while overlap(&self.range(), &other.range()) {
                    self.bisect();
                    other.bisect();
                }
                self.range().cmp(&other.range())
            }
        }
    }

    pub fn floor(&self) -> Rational {
        while let [low, high] = self.range()
            && high - &low > Rational::ONE
        {
            self.bisect();
        }
        let candidate = self.range()[1].floor();
        if self.compare(&Real::Rational(candidate.clone())).is_lt() {
            candidate - &Rational::ONE
        } else {
            candidate
        }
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
        range: impl Fn(&[Rational; 2], &[Rational; 2]) -> [Rational; 2],
        budget: &Budget,
    ) -> Result<Real, Stop> {
        let (a, b) = (self, other);
        if let [low, high] = range(&a.range(), &b.range())
            && low == high
        {
            return Ok(Real::Rational(low));
        }
        let [p, q] = [a.polynomial(), b.polynomial()];
        let degree = p.degree() * q.degree();
        if degree > MAX_DEGREE {
            return Err(Stop::Work);
        }
        let (of_a, of_b, mut sums) =
            (p.power_sums(degree, budget)?, q.power_sums(degree, budget)?, Vec::new());
        for k in 0..=degree {
            sums.push(power_sum(&of_a, &of_b, k));
            budget.spend((k + 1) * sums[k].cost())?;
        }
        let polynomial = Univariate::from_power_sums(&sums, budget)?;
        let mut roots = match p.degree().min(q.degree()) {
            1 => Self::roots_of_irreducible(polynomial, budget)?,
            _ => Self::roots(&polynomial, budget)?,
        };
        loop {
            let range = range(&a.range(), &b.range());
            roots.retain(|root| overlap(&root.range(), &range));
            if roots.len() == 1 {
                return Ok(roots.swap_remove(0));
            }
            roots.iter().chain([a, b]).try_for_each(|x| x.refine(2, budget))?;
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

fn overlap([a, b]: &[Rational; 2], [c, d]: &[Rational; 2]) -> bool {
    a <= d && c <= b
}
