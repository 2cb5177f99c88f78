//! Real algebraic numbers, with exact arithmetic and comparison.
//!
//! An irrational number is represented by its minimal polynomial and its index among the real roots
//! of that: √2 is root 1 of `x² - 2`. It also carries an isolating interval, which is open, holds
//! no other root, and is bisected on demand. Sums and products are found through the power sums of
//! the roots (Bostan, Flajolet, Salvy and Schost, Journal of Symbolic Computation, 2006). Numbers that
//! are known to lie in one [`NumberField`] are combined there, which is far cheaper.
//!
//! Invariant: equal numbers have the same polynomial and index.

use super::factor::MAX_DEGREE;
use super::number_field::{Element, NumberField, transposed};
use super::{Integer, Rational, Univariate};
use crate::base::{Budget, Stop};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Bisections of a new root's interval, after which most comparisons need no more.
const FIRST_REFINEMENTS: usize = 6;

/// Its order is not that of the numbers; [`Real::compare`] is.
#[derive(Clone, Debug)]
pub struct Algebraic {
    pub polynomial: Univariate,
    /// How many real roots are smaller.
    pub index: usize,
    enclosure: Enclosure,
    /// The number as an element of a field, if it has come from other numbers of that.
    place: Option<Arc<Place>>,
}

type Place = (Arc<NumberField>, Element);

/// Some numbers as elements of one field.
pub type InField = (Arc<NumberField>, Vec<Element>);

/// The isolating interval.
#[derive(Clone, Debug)]
struct Enclosure {
    ends: RefCell<[Rational; 2]>,
    /// The sign of the polynomial between the lower end and the root.
    sign_below: i8,
}

impl Algebraic {
    /// All that takes part in comparing and hashing.
    fn key(&self) -> (&Univariate, usize) {
        (&self.polynomial, self.index)
    }

    fn own_field(&self) -> NumberField {
        NumberField::new(self.polynomial.clone(), self.index)
    }

    fn place(&self) -> Arc<Place> {
        self.place.clone().unwrap_or_else(|| (self.own_field().into(), Element::generator()).into())
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Algebraic {}

impl Ord for Algebraic {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Algebraic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Algebraic {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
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
                let root =
                    Real::Algebraic(Algebraic { polynomial, index, enclosure, place: None }.into());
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

    /// The numbers as elements of one field. `None` if none is known, or all are rational.
    pub fn in_one_field(numbers: &[&Real], budget: &Budget) -> Result<Option<InField>, Stop> {
        let place = |number: &&Real| match number {
            Real::Rational(value) => Err(Element::constant(value)),
            Real::Algebraic(root) => Ok(root.place()),
        };
        let places: Vec<Result<Arc<Place>, Element>> = numbers.iter().map(place).collect();
        let fields = places.iter().flatten().map(|place| &place.0);
        let Some(field) =
            fields.clone().find(|own| fields.clone().all(|other| own.contains(other)))
        else {
            return Ok(None);
        };
        let embedded = places.iter().map(|place| match place {
            Ok(place) => field.embed(&place.0, &place.1, budget),
            Err(constant) => Ok(constant.clone()),
        });
        Ok(Some((field.clone(), embedded.collect::<Result<_, _>>()?)))
    }

    /// Given that the number is a root of `p`, which has its coefficients in `field`, tries to find
    /// it in that field, or that field in its own.
    pub fn relate(
        &mut self,
        field: Arc<NumberField>,
        p: &[Element],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Real::Algebraic(root) = self else { return Ok(()) };
        let own = root.own_field();
        if field.degree().is_multiple_of(own.degree()) {
            if let Some(element) = field.common_root(p, &own, budget)? {
                root.place = Some((field, element).into());
            }
        } else if own.degree().is_multiple_of(field.degree())
            && let Some(generator) = own.common_root(&transposed(p), &field, budget)?
        {
            let own = own.with_subfield(field, generator);
            root.place = Some((own.into(), Element::generator()).into());
        }
        Ok(())
    }

    fn placed(mut self, place: Option<Place>) -> Self {
        if let Real::Algebraic(root) = &mut self {
            root.place = place.map(Arc::new);
        }
        self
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
        let in_field = |_: &NumberField, a: &Element, b: &Element| a.plus(b, budget);
        self.combine(other, power_sum, in_field, |[a, b], [c, d]| [a + c, b + d], budget)
    }

    pub fn times(&self, other: &Real, budget: &Budget) -> Result<Real, Stop> {
        let in_field = |field: &NumberField, a: &Element, b: &Element| field.times(a, b, budget);
        self.combine(other, |a, b, k| &a[k] * &b[k], in_field, product_range, budget)
    }

    /// Finds a polynomial of the result, and then the root of it that lies in the `range`.
    fn combine(
        &self,
        other: &Real,
        power_sum: impl Fn(&[Rational], &[Rational], usize) -> Rational,
        in_field: impl Fn(&NumberField, &Element, &Element) -> Result<Element, Stop>,
        range: impl Fn(&[Rational; 2], &[Rational; 2]) -> [Rational; 2],
        budget: &Budget,
    ) -> Result<Real, Stop> {
        let (a, b) = (self, other);
        if let [low, high] = range(&a.range(), &b.range())
            && low == high
        {
            return Ok(Real::Rational(low));
        }
        let place = match Self::in_one_field(&[a, b], budget)? {
            Some((field, own)) => Some((field.clone(), in_field(&field, &own[0], &own[1])?)),
            None => None,
        };
        let mut roots = match &place {
            _ if a.as_rational().or(b.as_rational()).is_some() => {
                Self::roots_of_irreducible(composed([a, b], power_sum, budget)?, budget)?
            }
            Some((field, element)) => {
                Self::roots_of_irreducible(field.minimal_polynomial(element, budget)?, budget)?
            }
            None => Self::roots(&composed([a, b], power_sum, budget)?, budget)?,
        };
        loop {
            let range = range(&a.range(), &b.range());
            roots.retain(|root| overlap(&root.range(), &range));
            if roots.len() == 1 {
                return Ok(roots.swap_remove(0).placed(place));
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
        let place = match Self::in_one_field(&[self], budget)? {
            Some((field, own)) => Some((field.clone(), field.inverse(&own[0], budget)?)),
            None => None,
        };
        Ok(roots.swap_remove(end - 1 - index).placed(place))
    }
}

/// The polynomial whose roots combine all pairs of conjugates. Their power sums are easy to compute.
fn composed(
    operands: [&Real; 2],
    power_sum: impl Fn(&[Rational], &[Rational], usize) -> Rational,
    budget: &Budget,
) -> Result<Univariate, Stop> {
    let [p, q] = operands.map(Real::polynomial);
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
    Univariate::from_power_sums(&sums, budget)
}

fn overlap([a, b]: &[Rational; 2], [c, d]: &[Rational; 2]) -> bool {
    a <= d && c <= b
}
