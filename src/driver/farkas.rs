//! Linear inequalities, and the sums of them that Farkas's lemma promises.
//!
//! If some inequalities have no solution, then a sum of them with non-negative multipliers is `0 < 0`
//! or `1 ≤ 0`. The part of that sum that comes from one side of a conflict is an interpolant: it follows
//! from that side, and contradicts the other (McMillan, TACAS 2004).

use super::Outcome;
use crate::base::Budget;
use crate::num::{DeltaRational, Rational};
use crate::term::{Linear, Op, Sort, Term, Terms};
use std::collections::BTreeMap;

/// `sum ≤ 0`, or `sum < 0`.
#[derive(Clone, Default)]
pub struct Inequality {
    pub sum: Linear,
    pub is_strict: bool,
}

impl Inequality {
    /// For a rewritten literal. Over the integers it is never strict.
    pub fn of(terms: &Terms, literal: Term) -> Option<Self> {
        let (atom, holds) = terms.as_literal(literal);
        let [a, b] = terms.matches(Op::Le, atom)?;
        let is_integer = terms.sort(a) == Sort::INT;
        let sum = if holds {
            Linear::difference(terms, a, b)
        } else {
            Linear::difference(terms, b, a).shifted(is_integer.into())
        };
        Some(Self { sum, is_strict: !holds && !is_integer })
    }

    /// `self + factor·other`, for a factor that is not negative.
    pub fn plus(&self, other: &Self, factor: &Rational) -> Self {
        let is_strict = self.is_strict || (other.is_strict && factor.is_positive());
        Self { sum: self.sum.plus(&other.sum, factor), is_strict }
    }

    pub fn to_term(&self, terms: &mut Terms) -> Term {
        compared(terms, if self.is_strict { Op::Lt } else { Op::Le }, &self.sum)
    }
}

/// `sum ⋈ 0`
pub(super) fn compared(terms: &mut Terms, op: Op, sum: &Linear) -> Term {
    let is_integer = sum.is_integral() && sum.has_integer_leaves(terms);
    let sort = if is_integer { Sort::INT } else { Sort::REAL };
    let sides = [sum, &Linear::default()].map(|side| side.to_term(terms, sort));
    terms.make(op, &sides)
}

/// A sum of some of `own` that contradicts the `others`. `None` if all together have a real solution.
pub(super) fn separate(
    own: &[Inequality],
    others: &[Inequality],
    budget: &Budget,
) -> Outcome<Option<Inequality>> {
    let Some(multipliers) = refute(own.iter().chain(others), budget)? else { return Ok(None) };
    let parts = multipliers.range(..own.len());
    Ok(Some(parts.fold(Inequality::default(), |sum, (&at, factor)| sum.plus(&own[at], factor))))
}

/// `sum + δ·delta + Σ slacks = 0`, where the slack of an inequality is by how much it holds. The
/// coefficient of each slack is also the multiplier with which that inequality went into the row.
struct Row {
    sum: Linear,
    delta: Rational,
    slacks: BTreeMap<usize, Rational>,
    /// The slack that is in no other row. Its coefficient is positive.
    basic: usize,
}

impl Row {
    fn add(&mut self, other: &Row, factor: &Rational) {
        self.sum = self.sum.plus(&other.sum, factor);
        self.delta += &(&other.delta * factor);
        for (&slack, coefficient) in &other.slacks {
            *self.slacks.entry(slack).or_default() += &(coefficient * factor);
        }
        self.slacks.retain(|_, coefficient| !coefficient.is_zero());
    }

    /// Whether its basic slack is negative while the others are zero.
    fn is_violated(&self) -> bool {
        let constant = DeltaRational { real: self.sum.constant.clone(), delta: self.delta.clone() };
        constant > DeltaRational::default()
    }

    fn size(&self) -> usize {
        4 * (self.sum.leaves.len() + self.slacks.len())
    }
}

/// The multipliers by position. Gaussian elimination takes out the leaves, which have no bounds, and then
/// the simplex method with Bland's rule looks for slacks that are not negative.
pub fn refute<'a>(
    inequalities: impl Iterator<Item = &'a Inequality>,
    budget: &Budget,
) -> Outcome<Option<BTreeMap<usize, Rational>>> {
    let row = |(basic, own): (usize, &Inequality)| Row {
        sum: own.sum.clone(),
        delta: i64::from(own.is_strict).into(),
        slacks: [(basic, Rational::ONE)].into(),
        basic,
    };
    let mut rows: Vec<Row> = inequalities.enumerate().map(row).collect();
    while let Some(at) = rows.iter().rposition(|row| !row.sum.leaves.is_empty()) {
        let pivot = rows.remove(at);
        let (leaf, coefficient) = &pivot.sum.leaves[0];
        budget.spend(rows.len())?;
        for row in &mut rows {
            let own = row.sum.coefficient(*leaf);
            if !own.is_zero() {
                row.add(&pivot, &-&(own / coefficient));
                budget.spend(row.size())?;
            }
        }
    }
    loop {
        let violated = (0..rows.len()).filter(|&at| rows[at].is_violated());
        let Some(at) = violated.min_by_key(|&at| rows[at].basic) else { return Ok(None) };
        let old = rows.swap_remove(at);
        let Some((&basic, coefficient)) = old.slacks.iter().find(|(_, own)| own.is_negative())
        else {
            return Ok(Some(old.slacks));
        };
        let (sum, delta, slacks) = Default::default();
        let mut pivot = Row { sum, delta, slacks, basic };
        pivot.add(&old, &(Rational::ONE / coefficient));
        budget.spend(rows.len())?;
        for row in &mut rows {
            if let Some(own) = row.slacks.get(&basic) {
                row.add(&pivot, &-own);
                budget.spend(row.size())?;
            }
        }
        rows.push(pivot);
    }
}
