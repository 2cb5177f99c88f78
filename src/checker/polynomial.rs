//! Polynomials over numbers, or over bit-vectors of one width.

use crate::base::{Budget, Stop, walk};
use crate::num::{Integer, Rational};
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A product whose size would be more than this is taken as a factor of its own.
const MAX_PRODUCT: usize = 4096;

/// The coefficient of each sorted list of factors. None is zero.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Polynomial(BTreeMap<Vec<Factor>, Rational>);

/// A term, or if the flag is set, 2 to the power of that bit-vector.
type Factor = (Term, bool);

impl Polynomial {
    fn single(factors: Vec<Factor>, coefficient: Rational) -> Self {
        Self(Some((factors, coefficient)).into_iter().filter(|(_, own)| !own.is_zero()).collect())
    }

    /// Adds `factor·other`, modulo 2 to the `width` if that is not zero.
    fn add(&mut self, other: &Self, factor: &Self, width: u32) {
        for ((left, a), (right, b)) in
            other.0.iter().flat_map(|own| factor.0.iter().map(move |next| (own, next)))
        {
            let mut factors = [&left[..], right].concat();
            factors.sort_unstable();
            let mut sum = self.0.remove(&factors).unwrap_or_default() + &(a * b);
            if width > 0 {
                sum = sum.numerator().rem_euclid(&Integer::power_of_two(width)).into();
            }
            self.0.extend((!sum.is_zero()).then_some((factors, sum)));
        }
    }

    /// `a - b`. It looks inside only the terms that `is_open`.
    pub fn difference(
        terms: &Terms,
        [a, b]: [Term; 2],
        is_open: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (mut done, width) = (FxHashMap::<Term, Self>::default(), terms.width(a));
        for root in [a, b] {
            walk(root, |term, needs| {
                let parts = if is_open(term) { operands(terms, term) } else { None };
                let unfinished =
                    parts.iter().flatten().copied().filter(|part| !done.contains_key(part));
                if !done.contains_key(&term) && !needs.wait_for(unfinished) {
                    let parts =
                        parts.map(|parts| Vec::from_iter(parts.iter().map(|part| &done[part])));
                    let own = parts.and_then(|parts| combined(terms, term, &parts, width));
                    let own =
                        own.unwrap_or_else(|| Self::single(vec![(term, false)], Rational::ONE));
                    budget.spend(1 + own.size())?;
                    done.insert(term, own);
                }
                Ok(())
            })?;
        }
        let mut difference = done[&a].clone();
        difference.add(&done[&b], &Self::single(Vec::new(), Rational::MINUS_ONE), width);
        Ok(difference)
    }

    /// The number of its terms, of which those with many factors or digits count several times.
    fn size(&self) -> usize {
        self.0.iter().map(|(factors, own)| 1 + (factors.len() + own.words()) / 16).sum()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Over bit-vectors: whether an odd multiple of the one is an odd multiple of the other.
    pub fn has_same_roots(&self, other: &Self, width: u32) -> bool {
        let is_odd = |own: &Rational| !own.numerator().rem_euclid(&2i64.into()).is_zero();
        let pairs = self.0.iter().filter_map(|(factors, own)| Some((own, other.0.get(factors)?)));
        let odd = pairs
            .filter(|(a, b)| is_odd(a) && is_odd(b))
            .take(1)
            .map(|(a, b)| (a.clone(), b.clone()));
        odd.chain([(Rational::ONE, Rational::ONE), (Rational::ONE, Rational::MINUS_ONE)]).any(
            |(a, b)| {
                let mut sum = Self::default();
                sum.add(self, &Self::single(Vec::new(), b), width);
                sum.add(other, &Self::single(Vec::new(), -&a), width);
                sum.is_zero()
            },
        )
    }
}

/// If `term` is the low bits of a word above some zeros: that word, and how many zeros there are.
fn as_shift(terms: &Terms, term: Term) -> Option<(Term, u32)> {
    let [high, low] = terms.matches(Op::Concat, term)?;
    let (Op::Extract(_, 0), &[word]) = (terms.op(high), terms.args(high)) else { return None };
    (terms.as_bits(low)?.is_zero() && terms.width(word) == terms.width(term))
        .then(|| (word, terms.width(low)))
}

/// `None` unless `term` is a polynomial in them.
fn operands(terms: &Terms, term: Term) -> Option<Vec<Term>> {
    use Op::*;
    match terms.op(term) {
        Number(_) | Bits(_) | Add | Sub | Neg | Mul | ToReal => Some(terms.args(term).into()),
        BvAdd | BvSub | BvNeg | BvMul | BvNot => Some(terms.args(term).into()),
        Div => terms
            .as_number(terms.args(term)[1])
            .filter(|own| !own.is_zero())
            .map(|_| terms.args(term)[..1].into()),
        BvShl => Some(terms.args(term)[..1].into()),
        _ => as_shift(terms, term).map(|(word, _)| vec![word]),
    }
}

fn combined(terms: &Terms, term: Term, parts: &[&Polynomial], width: u32) -> Option<Polynomial> {
    let number = |value: Rational| Polynomial::single(Vec::new(), value);
    let (mut total, op) = (Polynomial::default(), terms.op(term));
    match op {
        Op::Number(_) => total = number(terms.as_number(term)?.clone()),
        Op::Bits(_) => total = number(terms.as_bits(term)?.unsigned().into()),
        Op::Div => total.add(
            parts[0],
            &number(Rational::ONE / terms.as_number(terms.args(term)[1])?),
            width,
        ),
        Op::BvShl => total.add(
            parts[0],
            &Polynomial::single(vec![(terms.args(term)[1], true)], Rational::ONE),
            width,
        ),
        Op::Concat => total.add(
            parts[0],
            &number(Integer::power_of_two(as_shift(terms, term)?.1).into()),
            width,
        ),
        Op::Mul | Op::BvMul => {
            total = number(Rational::ONE);
            for part in parts {
                let before = Some(std::mem::take(&mut total))
                    .filter(|own| own.size() * part.size() <= MAX_PRODUCT)?;
                total.add(&before, part, width);
            }
        }
        _ => {
            for (at, part) in parts.iter().enumerate() {
                let is_negated = matches!(
                    (op, at),
                    (Op::Neg | Op::BvNeg | Op::BvNot, _) | (Op::Sub | Op::BvSub, 1..)
                );
                total.add(
                    part,
                    &number(if is_negated { Rational::MINUS_ONE } else { Rational::ONE }),
                    width,
                );
            }
            total.add(
                &number(i64::from(op == Op::BvNot).into()),
                &number(Rational::MINUS_ONE),
                width,
            );
        }
    }
    Some(total)
}

/// Whether two terms are one polynomial.
pub fn is_identity(terms: &Terms, sides: [Term; 2], budget: &Budget) -> Result<bool, Stop> {
    Ok(Polynomial::difference(terms, sides, |_| true, budget)?.is_zero())
}
