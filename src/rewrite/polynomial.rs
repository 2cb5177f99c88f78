//! Bit-vector terms as polynomials modulo 2ʷ, to find what cancels. For example, `(x + y)·z - y·z`
//! expands to `x·z`.
//!
//! Expansion can be exponential, so it runs on a small allowance, which also bounds its recursion.

use crate::num::Bits;
use crate::term::{Args, Op, Term, Terms};
use std::collections::BTreeMap;

/// Steps of expansion for an equation. It gets more than a term, since it may be decided outright.
const EQUATION_ALLOWANCE: usize = 400;
/// Steps of polynomial division, after which [`Polynomial::quotients`] gives up.
const MAX_DIVISION_STEPS: usize = 32;

/// Coefficients, never zero, by sorted lists of factors. The empty list is the constant.
#[derive(Default)]
pub struct Polynomial(pub(super) BTreeMap<Args, Bits>);

impl Polynomial {
    /// `Σ coefficient·term`, unless that takes more than `allowance` steps.
    pub fn of(terms: &mut Terms, parts: &[(Term, Bits)], mut allowance: usize) -> Option<Self> {
        let mut sum = Self::default();
        for (term, coefficient) in parts {
            sum.add_term(terms, *term, coefficient, &mut allowance)?;
        }
        Some(sum)
    }

    /// The difference of the sides, if `equation` is one and has bit-vector arithmetic on a side.
    pub fn of_equation(terms: &mut Terms, equation: Term) -> Option<Self> {
        let [a, b] = terms.matches(Op::Eq, equation)?;
        let is_arithmetic = |side| {
            matches!(terms.op(side), Op::BvAdd | Op::BvMul | Op::BvNeg | Op::BvNot | Op::BvShl)
        };
        let width = (is_arithmetic(a) || is_arithmetic(b)).then(|| terms.width(a))?;
        Self::of(terms, &[(a, Bits::one(width)), (b, Bits::ones(width))], EQUATION_ALLOWANCE)
    }

    /// Solves `self = 0` for a factor that `is_free`, stands alone, and has the coefficient ±1.
    pub fn solve(
        mut self,
        terms: &mut Terms,
        is_free: impl Fn(&Terms, Term) -> bool,
    ) -> Option<(Term, Term)> {
        let is_alone = |x| self.0.keys().filter(|factors| factors.contains(&x)).count() == 1;
        let (solved, scale) = self.0.iter().rev().find_map(|(factors, c)| match factors[..] {
            [x] if is_free(terms, x) && (c.is_one() || c.is_ones()) && is_alone(x) => {
                Some((x, c.neg()))
            }
            _ => None,
        })?;
        self.0.remove(&[solved][..]);
        Some((solved, self.times(terms, &scale)))
    }

    /// The term for a multiple of it.
    pub fn times(self, terms: &mut Terms, scale: &Bits) -> Term {
        let mut sum = terms.bits(Bits::zero(scale.width()));
        for (factors, coefficient) in self.0.into_iter().rev() {
            let coefficient = coefficient.mul(scale);
            let product = factors.into_iter().reduce(|a, b| build!(terms, (BvMul a b)));
            let summand = match product {
                None => terms.bits(coefficient),
                Some(product) if coefficient.is_ones() => build!(terms, (BvNeg product)),
                Some(product) => build!(terms, (BvMul product {terms.bits(coefficient)})),
            };
            sum = build!(terms, (BvAdd sum summand));
        }
        sum
    }

    /// The leading monomial, in a graded order that multiplication preserves.
    fn leading(&self) -> Option<(&Args, &Bits)> {
        self.0.iter().max_by_key(|(factors, _)| factors.len())
    }

    /// If division shows that this is a sum of multiples of `divisors`: the factors, by the position of each.
    pub fn quotients(mut self, divisors: &[Polynomial]) -> Option<BTreeMap<usize, Polynomial>> {
        let mut quotients: BTreeMap<usize, Polynomial> = BTreeMap::new();
        for _ in 0..MAX_DIVISION_STEPS {
            let Some((factors, coefficient)) = self.leading() else { return Some(quotients) };
            let (at, rest, scale) = divisors.iter().enumerate().find_map(|(at, divisor)| {
                let (own, c) =
                    divisor.leading().filter(|(_, c)| c.width() == coefficient.width())?;
                let mut rest = factors.clone();
                for factor in own {
                    rest.remove(rest.iter().position(|other| other == factor)?);
                }
                Some((at, rest, coefficient.mul(&c.inverse()?)))
            })?;
            for (own, c) in &divisors[at].0 {
                self.add(product(own, &rest), c.mul(&scale).neg());
            }
            quotients.entry(at).or_default().add(rest, scale);
        }
        None
    }

    pub fn take_constant(&mut self, width: u32) -> Bits {
        self.0.remove(&Args::new()).unwrap_or_else(|| Bits::zero(width))
    }

    fn add(&mut self, factors: Args, coefficient: Bits) {
        let sum = self.0.remove(&factors).map_or(coefficient.clone(), |old| old.add(&coefficient));
        if !sum.is_zero() {
            self.0.insert(factors, sum);
        }
    }

    fn add_term(
        &mut self,
        terms: &mut Terms,
        term: Term,
        scale: &Bits,
        allowance: &mut usize,
    ) -> Option<()> {
        *allowance = allowance.checked_sub(1)?;
        let args = terms.copy_args(term);
        match (terms.op(term), &args[..]) {
            (Op::Bits(_), _) => self.add(Args::new(), scale.mul(terms.as_bits(term)?)),
            (Op::BvNeg, &[a]) => self.add_term(terms, a, &scale.neg(), allowance)?,
            (Op::BvNot, &[a]) => {
                self.add(Args::new(), scale.neg());
                self.add_term(terms, a, &scale.neg(), allowance)?;
            }
            (Op::BvAdd, &[a, b]) => {
                self.add_term(terms, a, scale, allowance)?;
                self.add_term(terms, b, scale, allowance)?;
            }
            (Op::BvShl, &[a, distance]) if !terms.as_bits(a).is_some_and(Bits::is_one) => {
                let power = build!(terms, (BvShl {terms.bits(Bits::one(scale.width()))} distance));
                let product = build!(terms, (BvMul a power));
                self.add_term(terms, product, scale, allowance)?;
            }
            (Op::BvMul, &[a, b]) => {
                let (mut left, mut right) = (Self::default(), Self::default());
                left.add_term(terms, a, scale, allowance)?;
                right.add_term(terms, b, &Bits::one(scale.width()), allowance)?;
                *allowance = allowance.checked_sub(left.0.len() * right.0.len())?;
                for (first, c) in &left.0 {
                    for (second, d) in &right.0 {
                        self.add(product(first, second), c.mul(d));
                    }
                }
            }
            _ => match as_left_shift(terms, term) {
                Some((a, distance)) => self.add_term(terms, a, &scale.shl(distance), allowance)?,
                None => self.add(Args::from_slice(&[term]), scale.clone()),
            },
        }
        Some(())
    }
}

fn product(first: &[Term], second: &[Term]) -> Args {
    let mut factors: Args = first.iter().chain(second).copied().collect();
    factors.sort_unstable();
    factors
}

/// Recognises the normal form of a shift by a literal.
fn as_left_shift(terms: &Terms, term: Term) -> Option<(Term, u32)> {
    let [high, low] = terms.matches(Op::Concat, term)?;
    let [source] = terms.matches(Op::Extract(terms.width(high) - 1, 0), high)?;
    let is_shift = terms.as_bits(low)?.is_zero() && terms.sort(source) == terms.sort(term);
    is_shift.then(|| (source, terms.width(low)))
}
