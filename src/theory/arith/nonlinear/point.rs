//! A sample point with real algebraic coordinates: the signs of polynomials at it, and their roots
//! in the next variable.
//!
//! Variable `n` has coordinate `n`. Interval arithmetic settles nearly every sign. To prove that a
//! value is zero, it is computed in a number field that has the coordinates, if one is known, or the
//! last coordinate is found among the roots of the polynomial.

use super::algebra::{pseudo_remainder, resultant, subresultant_chain};
use super::polynomial::{Polynomial, Variable};
use crate::base::{Budget, Stop};
use crate::num::{Element, InField, Rational, Real, Univariate, product_range};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Rounds of refinement, each twice as long as the last, before the costly exact test for zero is
/// used.
const PATIENT_ROUNDS: u32 = 4;
/// The steps of refinement in the first round.
const FIRST_REFINEMENT: usize = 4;
/// Rounds stop growing after this many, so that none goes far beyond the precision that is needed.
const MAX_DOUBLINGS: u32 = 8;

pub(super) struct Point<'a> {
    pub coordinates: Vec<Real>,
    /// For each variable up to the next: roots over the coordinates before it.
    roots: Vec<FxHashMap<Polynomial, Vec<Real>>>,
    /// Polynomials that vanish here, from which a common field of their coordinates may yet be worked
    /// out. Each comes after its last variable and its degree in that.
    relations: BTreeSet<(Variable, u32, Polynomial)>,
    budget: &'a Budget,
}

impl<'a> Point<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (coordinates, relations) = Default::default();
        Self { coordinates, roots: vec![FxHashMap::default()], relations, budget }
    }

    /// The first that has no coordinate.
    pub fn next_variable(&self) -> Variable {
        self.coordinates.len() as Variable
    }

    pub fn push(&mut self, coordinate: Real) {
        let variable = self.next_variable();
        if coordinate.as_rational().is_none() {
            let known = self.roots[variable as usize].iter();
            let own = known.filter(|(_, roots)| roots.contains(&coordinate));
            self.relations.extend(own.map(|(p, _)| (variable, p.degree_in(variable), p.clone())));
        }
        self.coordinates.push(coordinate);
        self.roots.push(FxHashMap::default());
    }

    pub fn pop(&mut self) -> Option<Real> {
        self.roots.pop();
        let coordinate = self.coordinates.pop();
        let next = self.next_variable();
        self.relations.retain(|&(variable, ..)| variable < next);
        coordinate
    }

    /// The coordinates, in common fields as far as those can be found.
    pub fn into_coordinates(mut self) -> Result<Vec<Real>, Stop> {
        self.relate()?;
        Ok(self.coordinates)
    }

    /// Uses up the relations among the coordinates.
    fn relate(&mut self) -> Result<(), Stop> {
        let next = self.next_variable();
        while self.relations.first().is_some_and(|&(variable, ..)| variable < next)
            && let Some((variable, _, p)) = self.relations.pop_first()
        {
            let own = p.variables().into_iter().map(|x| &self.coordinates[x as usize]);
            if Real::in_one_field(&Vec::from_iter(own), self.budget)?.is_none()
                && let Some((field, p)) = self.in_field(&p.coefficients(variable))?
            {
                self.coordinates[variable as usize].relate(field, &p, self.budget)?;
            }
        }
        Ok(())
    }

    /// The values of the `polynomials`, if their coordinates are known to lie in one field.
    fn in_field(&self, polynomials: &[Polynomial]) -> Result<Option<InField>, Stop> {
        let variables: BTreeSet<_> = polynomials.iter().flat_map(Polynomial::variables).collect();
        let own = Vec::from_iter(variables.iter().map(|&x| &self.coordinates[x as usize]));
        let Some((field, elements)) = Real::in_one_field(&own, self.budget)? else {
            return Ok(None);
        };
        let elements: FxHashMap<_, _> = variables.into_iter().zip(elements).collect();
        let mut values = Vec::new();
        for p in polynomials {
            let mut sum = Element::constant(&Rational::ZERO);
            for (monomial, coefficient) in p.terms() {
                let mut product = Element::constant(&coefficient.into());
                for &(variable, power) in &monomial.powers {
                    for _ in 0..power {
                        product = field.times(&product, &elements[&variable], self.budget)?;
                    }
                }
                sum = sum.plus(&product, self.budget)?;
            }
            values.push(sum);
        }
        Ok(Some((field, values)))
    }

    /// A positive multiple of `p` at this point. It keeps only the variables with irrational
    /// coordinates, and those with none.
    fn specialize(&self, p: &Polynomial) -> Result<Polynomial, Stop> {
        let mut p = p.clone();
        for variable in p.variables() {
            self.budget.spend(2 * p.cost())?;
            p = match self.coordinates.get(variable as usize) {
                Some(Real::Rational(value)) => p.at(variable, value),
                Some(Real::Algebraic(root)) => {
                    let minimal = Polynomial::from_univariate(&root.polynomial, variable)
                        .coefficients(variable);
                    Polynomial::from_coefficients(
                        &pseudo_remainder(p.coefficients(variable), &minimal, self.budget)?,
                        variable,
                    )
                }
                None => continue,
            };
        }
        Ok(p.reduced())
    }

    fn range(&self, p: &Polynomial) -> Result<[Rational; 2], Stop> {
        let mut total = [Rational::ZERO, Rational::ZERO];
        for (monomial, coefficient) in p.terms() {
            let mut range = [coefficient.into(), coefficient.into()];
            for &(variable, power) in &monomial.powers {
                for _ in 0..power {
                    range = product_range(&range, &self.coordinates[variable as usize].range());
                    self.budget.spend(8 * range[0].words())?;
                }
            }
            for (total, end) in total.iter_mut().zip(&range) {
                *total += end;
            }
        }
        Ok(total)
    }

    /// Refines until the range of `p` excludes zero, or `rounds` are over.
    fn narrow(&self, p: &Polynomial, rounds: u32) -> Result<Option<i8>, Stop> {
        for round in 0..rounds {
            let [low, high] = self.range(p)?;
            if low.is_positive() || high.is_negative() {
                return Ok(Some(if low.is_positive() { 1 } else { -1 }));
            }
            for variable in p.variables() {
                self.coordinates[variable as usize]
                    .refine(FIRST_REFINEMENT << round.min(MAX_DOUBLINGS), self.budget)?;
            }
        }
        Ok(None)
    }

    /// Eliminates the variables that have coordinates, by resultants. The result vanishes wherever
    /// `p` does at this point.
    fn eliminate(&self, mut p: Polynomial) -> Result<Polynomial, Stop> {
        while let Some(&variable) =
            p.variables().iter().rfind(|&&x| (x as usize) < self.coordinates.len())
        {
            let minimal = Polynomial::from_univariate(
                &self.coordinates[variable as usize].polynomial(),
                variable,
            );
            p = resultant(&p, &minimal, variable, self.budget)?.reduced();
        }
        Ok(p)
    }

    /// A polynomial in the next variable, not zero, of which the value of `p` is a root.
    fn annihilator(&self, p: &Polynomial) -> Result<Polynomial, Stop> {
        self.eliminate(Polynomial::variable(self.next_variable()).plus(p.negated()))
    }

    /// All variables of `p` have coordinates.
    pub fn sign(&mut self, p: &Polynomial) -> Result<i8, Stop> {
        if let Some(sign) = self.quick_sign(p)? {
            return Ok(sign);
        }
        let p = self.specialize(p)?;
        if self.vanishes(&p)? {
            return Ok(0);
        }
        Ok(self.narrow(&p, u32::MAX)?.unwrap_or(0))
    }

    /// `None` if intervals do not soon tell the value from zero.
    fn quick_sign(&self, p: &Polynomial) -> Result<Option<i8>, Stop> {
        let Some(top) = p.top_variable().map(|top| top as usize) else {
            return Ok(Some(p.leading_sign()));
        };
        let is_root = self.roots[top].get(p).map(|roots| roots.contains(&self.coordinates[top]));
        if is_root == Some(true) {
            return Ok(Some(0));
        }
        let p = self.specialize(p)?;
        if p.degree() == 0 {
            return Ok(Some(p.leading_sign()));
        }
        // A non-zero polynomial of lower degree than the minimal polynomial cannot vanish at its
        // root.
        let may_vanish = p.variables().len() > 1 && is_root.is_none();
        self.narrow(&p, if may_vanish { PATIENT_ROUNDS } else { u32::MAX })
    }

    /// The variables of `p` have irrational coordinates.
    fn vanishes(&mut self, p: &Polynomial) -> Result<bool, Stop> {
        self.relate()?;
        if let Some((_, value)) = self.in_field(std::slice::from_ref(p))? {
            return Ok(value[0].is_zero());
        }
        // All relations are used up, so none is lost while the later coordinates are set aside.
        let top = p.top_variable().unwrap_or(0);
        let later = self.coordinates.split_off(top as usize);
        let later_roots = self.roots.split_off(top as usize + 1);
        let roots = self.roots(p);
        self.coordinates.extend(later);
        self.roots.extend(later_roots);
        let is_root = roots?.is_none_or(|roots| roots.contains(&self.coordinates[top as usize]));
        self.relations.extend(is_root.then(|| (top, p.degree_in(top), p.clone())));
        Ok(is_root)
    }

    /// How many coefficients of `p`, in the next variable, are left without the leading ones that
    /// vanish.
    pub fn significant(&mut self, coefficients: &[Polynomial]) -> Result<usize, Stop> {
        for (position, coefficient) in coefficients.iter().enumerate().rev() {
            if self.sign(coefficient)? != 0 {
                return Ok(position + 1);
            }
        }
        Ok(0)
    }

    /// The roots of `p` in the next variable, in order. `None` if it vanishes everywhere.
    pub fn roots(&mut self, p: &Polynomial) -> Result<Option<Vec<Real>>, Stop> {
        let next = self.coordinates.len();
        if let Some(known) = self.roots[next].get(p) {
            return Ok(Some(known.clone()));
        }
        let mut coefficients = self.specialize(p)?.coefficients(next as Variable);
        let significant = self.significant(&coefficients)?;
        coefficients.truncate(significant);
        let roots = match significant {
            0 => return Ok(None),
            1 => Vec::new(),
            _ => self.isolate(coefficients)?,
        };
        for root in &roots {
            self.roots[next]
                .values()
                .flatten()
                .try_for_each(|known| known.separate(root, self.budget))?;
        }
        self.roots[next].insert(p.clone(), roots.clone());
        Ok(Some(roots))
    }

    /// A polynomial, not zero, that has the roots of `p` in the next variable among its own.
    fn norm(&mut self, p: &Polynomial) -> Result<Univariate, Stop> {
        let next = self.next_variable();
        let coefficients = p.coefficients(next);
        // Resultants would multiply the degrees of the coordinates.
        if p.variables().len() > 2 {
            self.relate()?;
            if let Some((field, p)) = self.in_field(&coefficients)? {
                return field.norm(&p, self.budget);
            }
        }
        let mut norm = self.eliminate(p.clone())?;
        if let (true, [lower @ .., leading]) = (norm.is_zero(), &coefficients[..]) {
            // The norm is zero, because `p` vanishes identically at some conjugate of the point.
            // That cannot happen once the leading coefficient is replaced by a variable with only
            // non-zero values.
            let values = self.annihilator(leading)?.coefficients(next);
            let values = Polynomial::from_coefficients(
                &values[values.iter().take_while(|c| c.is_zero()).count()..],
                next + 1,
            );
            let guarded = Polynomial::from_coefficients(
                &[lower, &[Polynomial::variable(next + 1)]].concat(),
                next,
            );
            norm = resultant(&self.eliminate(guarded)?, &values, next + 1, self.budget)?;
        }
        Ok(norm.to_univariate())
    }

    fn isolate(&mut self, coefficients: Vec<Polynomial>) -> Result<Vec<Real>, Stop> {
        let next = self.next_variable();
        let p = Polynomial::from_coefficients(&coefficients, next);
        let candidates = Real::roots(&self.norm(&p)?, self.budget)?;
        if p.variables().len() == 1 {
            return Ok(candidates);
        }
        candidates.windows(2).try_for_each(|pair| pair[0].separate(&pair[1], self.budget))?;
        let (mut roots, mut doubtful) = (Vec::new(), Vec::new());
        for candidate in &candidates {
            let [low, high] = candidate.range().map(|end| p.at(next, &end));
            if self.sign(&low)? * self.sign(&high)? <= 0 {
                roots.push(candidate);
            } else if coefficients.len() > 2 && candidate.as_rational().is_none() {
                // Without a change of sign, it can only be a multiple root.
                self.push(candidate.clone());
                doubtful
                    .extend(matches!(self.quick_sign(&p)?, None | Some(0)).then_some(candidate));
                self.pop();
            }
        }
        if !doubtful.is_empty() {
            let multiple = self.multiple_roots(&p)?;
            roots.extend(doubtful.into_iter().filter(|candidate| multiple.contains(candidate)));
        }
        Ok(candidates.iter().filter(|candidate| roots.contains(candidate)).cloned().collect())
    }

    /// Those of the gcd of `p` and its derivative. The leading coefficient does not vanish.
    fn multiple_roots(&mut self, p: &Polynomial) -> Result<Vec<Real>, Stop> {
        let next = self.next_variable();
        let mut gcd = p.derivative(next);
        for own in subresultant_chain(p, &gcd, next, self.budget)?.into_iter().rev() {
            if self.sign(&own[own.len() - 1])? != 0 {
                gcd = Polynomial::from_coefficients(&own, next);
                break;
            }
        }
        Ok(self.roots(&gcd)?.unwrap_or_default())
    }
}
