//! Arithmetic terms as linear combinations, such as `2·x + f(y) - 3`, and builders for linear
//! constraints.
//!
//! Sums, multiples by a leading numeral and `to_real` are looked through. Any other term is a
//! *leaf*. Invariant: the leaves are in increasing order, and no coefficient is zero.

use super::{Args, Op, Sort, Term, Terms};
use crate::base::{Budget, MAX_NUMBER_WORDS, Stop};
use crate::num::cost::{self, CHEAP_WORDS};
use crate::num::{Integer, Rational};
use smallvec::{SmallVec, smallvec};
use std::collections::binary_heap::{BinaryHeap, PeekMut};
use std::convert::Infallible;

#[derive(Clone, Default, Debug, PartialEq)]
pub struct Linear {
    pub leaves: Vec<(Term, Rational)>,
    pub constant: Rational,
}

impl Linear {
    pub fn of(terms: &Terms, term: Term) -> Linear {
        Self::sum(terms, [(term, Rational::ONE)])
    }

    pub fn sum(terms: &Terms, parts: impl IntoIterator<Item = (Term, Rational)>) -> Linear {
        let Ok(sum) = Self::flatten(terms, parts, |_| Ok(()), |_, _| Ok::<_, Infallible>(()));
        sum.merged()
    }

    /// `a - b`
    pub fn difference(terms: &Terms, a: Term, b: Term) -> Linear {
        Self::sum(terms, [(a, Rational::ONE), (b, Rational::MINUS_ONE)])
    }

    /// The sum of `parts`, unless that takes visiting more than `max_visits` subterms, or numbers
    /// beyond the limit.
    pub fn bounded(
        terms: &Terms,
        parts: impl IntoIterator<Item = (Term, Rational)>,
        max_visits: usize,
    ) -> Option<Linear> {
        let allow = |is_allowed: bool| if is_allowed { Ok(()) } else { Err(()) };
        let compute = |a: &Rational, b: &Rational| allow(a.words() + b.words() <= MAX_NUMBER_WORDS);
        let sum = Self::flatten(terms, parts, |visits| allow(visits <= max_visits), compute);
        sum.ok().map(Linear::merged)
    }

    /// Charges the budget for [`Linear::difference`] and [`Linear::normalize`], which cannot be
    /// interrupted. Where numbers may grow large, it first does a trial run that can be.
    pub fn pay_for_difference(
        terms: &Terms,
        a: Term,
        b: Term,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if Self::stays_small(terms, a, b) {
            return Ok(());
        }
        let compute = |a: &Rational, b: &Rational| {
            // Integers of any size can be added, or multiplied by a word, in linear time.
            if a.words().min(b.words()) == 1 && a.is_integer() && b.is_integer() {
                return budget.spend(a.words() + b.words() - 2);
            }
            cost::pay_for_pair(a.words(), b.words(), budget)
        };
        let parts = [(a, Rational::ONE), (b, Rational::MINUS_ONE)];
        let sum = Self::flatten(terms, parts, |_| Ok(()), compute)?;
        let words = cost::pay_for_sum(sum.leaves.iter().map(|(_, c)| c), budget)?;
        // Normalising multiplies every coefficient by the common denominator.
        let held: usize = sum.leaves.iter().map(|(_, c)| c.words() - 1 + words).sum();
        budget.reserve(held * size_of::<u64>())?;
        budget.spend(held)
    }

    /// Whether so few numerals meet in `a - b` that none can grow large. It is quick to tell.
    fn stays_small(terms: &Terms, a: Term, b: Term) -> bool {
        let (mut open, mut words): (SmallVec<[Term; 16]>, _) = (smallvec![a, b], 0);
        while let Some(term) = open.pop() {
            let (scale, rest) = match terms.matches(Op::Mul, term) {
                Some([first, rest]) if terms.is_value(first) => (first, rest),
                _ => (term, term),
            };
            if let Some(number) = terms.as_number(scale) {
                words += number.words() - usize::from(number.is_integer());
            }
            if !terms.args(rest).is_empty() && Self::looks_through(terms, rest) {
                words += 1;
                open.extend_from_slice(terms.args(rest));
            }
            if words > CHEAP_WORDS {
                return false;
            }
        }
        true
    }

    /// The sum of `parts`, with its leaves in any order and perhaps repeated. It is stopped by an
    /// error from `visit`, which is told the count of subterms so far, or from `compute`, which is
    /// shown the operands of each sum and product first.
    #[inline]
    fn flatten<E>(
        terms: &Terms,
        parts: impl IntoIterator<Item = (Term, Rational)>,
        visit: impl Fn(usize) -> Result<(), E>,
        compute: impl Fn(&Rational, &Rational) -> Result<(), E>,
    ) -> Result<Linear, E> {
        let mut result = Linear::default();
        let mut sums = BinaryHeap::new();
        let mut add = |sums: &mut BinaryHeap<_>, term, factor: Rational| {
            let (term, factor) = match terms.matches(Op::Mul, term) {
                Some([first, rest]) if let Some(scale) = terms.as_number(first) => {
                    compute(&factor, scale)?;
                    (rest, factor * scale)
                }
                _ => (term, factor),
            };
            match terms.as_number(term) {
                Some(value) => {
                    compute(&factor, value)?;
                    let summand = factor * value;
                    compute(&result.constant, &summand)?;
                    result.constant += &summand;
                }
                None if Self::looks_through(terms, term) => sums.push((term, factor)),
                None => result.leaves.push((term, factor)),
            }
            Ok(())
        };
        parts.into_iter().try_for_each(|(term, factor)| add(&mut sums, term, factor))?;
        let mut visits = 0;
        // Taking the greatest term first opens a shared sum once, after all its parents.
        while let Some((sum, mut factor)) = sums.pop() {
            while let Some(again) = sums.peek_mut().filter(|next| next.0 == sum) {
                compute(&factor, &again.1)?;
                factor += &PeekMut::pop(again).1;
            }
            visits += terms.args(sum).len();
            visit(visits)?;
            match terms.op(sum) {
                Op::Mul => add(&mut sums, sum, factor)?,
                _ => terms
                    .args(sum)
                    .iter()
                    .try_for_each(|&arg| add(&mut sums, arg, factor.clone()))?,
            }
        }
        Ok(result)
    }

    /// Restores the invariant.
    fn merged(mut self) -> Linear {
        self.leaves.sort_unstable_by_key(|&(leaf, _)| leaf);
        self.leaves.dedup_by(|(leaf, coefficient), (kept, total)| {
            if leaf == kept {
                *total += coefficient;
            }
            leaf == kept
        });
        self.leaves.retain(|(_, coefficient)| !coefficient.is_zero());
        self
    }

    /// `self + factor·other`
    pub fn plus(&self, other: &Linear, factor: &Rational) -> Linear {
        let scaled = other.leaves.iter().map(|(leaf, coefficient)| (*leaf, coefficient * factor));
        let leaves = self.leaves.iter().cloned().chain(scaled).collect();
        Linear { leaves, constant: &other.constant * factor + &self.constant }.merged()
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus(other, &Rational::MINUS_ONE)
    }

    pub fn shifted(&self, amount: i64) -> Linear {
        Linear { leaves: self.leaves.clone(), constant: &self.constant + &amount.into() }
    }

    pub fn constant(value: impl Into<Rational>) -> Linear {
        Linear { leaves: Vec::new(), constant: value.into() }
    }

    pub fn coefficient(&self, leaf: Term) -> Rational {
        let position = self.leaves.binary_search_by_key(&leaf, |&(leaf, _)| leaf);
        position.map_or(Rational::ZERO, |position| self.leaves[position].1.clone())
    }

    /// Whether the constant and the coefficients are integers.
    pub fn is_integral(&self) -> bool {
        self.constant.is_integer() && self.leaves.iter().all(|(_, c)| c.is_integer())
    }

    /// Whether [`Linear::of`] looks inside `term`.
    pub fn looks_through(terms: &Terms, term: Term) -> bool {
        match (terms.op(term), terms.args(term)) {
            (Op::Mul, &[first, _]) => terms.as_number(first).is_some(),
            (op, _) => matches!(op, Op::Add | Op::ToReal | Op::Number(_)),
        }
    }

    pub fn has_integer_leaves(&self, terms: &Terms) -> bool {
        self.leaves.iter().all(|&(leaf, _)| terms.sort(leaf) == Sort::INT)
    }

    pub fn scale(&mut self, factor: &Rational) {
        for (_, coefficient) in &mut self.leaves {
            *coefficient *= factor;
        }
        self.constant *= factor;
    }

    /// Scales so that the coefficients are coprime integers and the first is positive. Returns
    /// whether the factor was negative.
    pub fn normalize(&mut self) -> bool {
        let Some((_, first)) = self.leaves.first() else { return false };
        let negate = first.is_negative();
        if first.is_one() && self.leaves.iter().all(|(_, coefficient)| coefficient.is_integer()) {
            return false;
        }
        let (mut divisor, mut multiple) = (Integer::ZERO, Integer::ONE);
        for (_, coefficient) in &self.leaves {
            divisor = divisor.gcd(&coefficient.numerator());
            if !coefficient.is_integer() {
                multiple = multiple.lcm(&coefficient.denominator());
            }
        }
        self.scale(&Rational::new(&multiple, &if negate { -&divisor } else { divisor }));
        negate
    }

    /// The normal form as a term. For `Sort::INT`, all parts must be integers.
    pub fn to_term(&self, terms: &mut Terms, sort: Sort) -> Term {
        let mut summands = Args::new();
        if !self.constant.is_zero() || self.leaves.is_empty() {
            summands.push(terms.number(self.constant.clone(), sort));
        }
        for (leaf, coefficient) in &self.leaves {
            let leaf = terms.coerce(*leaf, sort).expect("no Real leaf in an Int sum");
            summands.push(if coefficient.is_one() {
                leaf
            } else {
                let coefficient = terms.number(coefficient.clone(), sort);
                terms.make(Op::Mul, &[coefficient, leaf])
            });
        }
        if let [only] = summands[..] { only } else { terms.make(Op::Add, &summands) }
    }
}

impl Terms {
    /// Whether `term` multiplies two terms that are not numerals.
    pub fn is_product(&self, term: Term) -> bool {
        self.op(term) == Op::Mul && !Linear::looks_through(self, term)
    }

    /// If `term` chooses between two numerals: an atom, and the values where that holds and where it does not.
    pub fn as_choice(&self, term: Term) -> Option<(Term, [Rational; 2])> {
        let [condition, then, otherwise] = self.matches(Op::Ite, term)?;
        let (atom, is_positive) = self.as_literal(condition);
        let [a, b] = [self.as_number(then)?.clone(), self.as_number(otherwise)?.clone()];
        Some((atom, if is_positive { [a, b] } else { [b, a] }))
    }

    /// The number of constructor nodes in a finite tree.
    pub fn size(&mut self, tree: Term) -> Linear {
        let counts = self.sorts.counts(self.sort(tree)).into_iter();
        let counts: Vec<_> =
            counts.map(|count| (self.make(count, &[tree]), Rational::ONE)).collect();
        Linear::sum(self, counts)
    }

    /// `a ≤ b` over the integers.
    pub fn at_most(&mut self, a: &Linear, b: &Linear) -> Term {
        let mut sum = a.minus(b);
        let limit = -&std::mem::take(&mut sum.constant);
        if sum.leaves.is_empty() {
            return Term::boolean(!limit.is_negative());
        }
        let sides = [sum.to_term(self, Sort::INT), self.number(limit, Sort::INT)];
        self.make(Op::Le, &sides)
    }

    /// `a = b` over the integers, as two bounds.
    pub fn exactly(&mut self, a: &Linear, b: &Linear) -> [Term; 2] {
        [self.at_most(a, b), self.at_most(b, a)]
    }

    /// That the positive `modulus` divides an integer sum, as two bounds on a remainder. Coefficients
    /// and leaves are reduced first. So congruences share the quotients of their leaves, and any other
    /// quotient has few values to branch on.
    pub fn divides(&mut self, modulus: &Integer, sum: &Linear) -> [Term; 2] {
        let common =
            sum.leaves.iter().fold(modulus.clone(), |common, (_, c)| common.gcd(&c.numerator()));
        let mut sum = sum.clone();
        sum.scale(&Rational::new(&Integer::ONE, &common));
        let modulus = Rational::new(modulus, &common);
        if !sum.is_integral() || modulus.is_one() {
            return [Term::boolean(sum.is_integral()); 2];
        }
        let residue = |value: &Rational| -> Rational {
            value.numerator().rem_euclid(&modulus.numerator()).into()
        };
        let is_high = |value: &Rational| residue(value) > residue(&-value);
        sum.leaves.retain(|(_, coefficient)| !residue(coefficient).is_zero());
        if sum.leaves.first().is_some_and(|(_, first)| is_high(first)) {
            sum.scale(&Rational::MINUS_ONE);
        }
        for (_, value) in &mut sum.leaves {
            *value = if is_high(value) { -&residue(&-&*value) } else { residue(value) };
        }
        let wanted = residue(&-&std::mem::take(&mut sum.constant));
        let mut parts = Linear::default();
        for (leaf, coefficient) in &sum.leaves {
            parts = parts.plus(&self.remainder(&Linear::of(self, *leaf), &modulus), coefficient);
        }
        let is_reduced = matches!(&sum.leaves[..], [(_, only)] if only.is_one());
        let remainder = if is_reduced { parts } else { self.remainder(&parts, &modulus) };
        self.exactly(&remainder, &Linear::constant(wanted))
    }

    fn remainder(&mut self, sum: &Linear, modulus: &Rational) -> Linear {
        let args = [sum.to_term(self, Sort::INT), self.number(modulus.clone(), Sort::INT)];
        let quotient = self.make(Op::IntDiv, &args);
        sum.plus(&Linear::of(self, quotient), &-modulus)
    }
}
