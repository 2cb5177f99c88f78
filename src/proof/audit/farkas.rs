//! Refuting linear inequalities by Farkas's lemma: some sum of them, with non-negative multipliers,
//! has no variable left and is false.
//!
//! Only [`Inequality::new`] and [`add_up_to_false`] need to be trusted. Where a step does not come with
//! its multipliers, a textbook simplex finds them.

use crate::num::{DeltaRational, Integer, Rational};
use crate::term::{Linear, Sort, Term, Terms};
use std::collections::BTreeMap;

type Sum<K> = BTreeMap<K, Rational>;

/// `Σ terms ≤ limit`
#[derive(Clone)]
pub(super) struct Inequality {
    terms: Sum<Term>,
    limit: DeltaRational,
}

fn add_multiple<K: Ord + Copy>(sum: &mut Sum<K>, other: &Sum<K>, factor: &Rational) {
    other
        .iter()
        .for_each(|(&key, coefficient)| *sum.entry(key).or_default() += &(coefficient * factor));
    sum.retain(|_, coefficient| !coefficient.is_zero());
}

impl Inequality {
    /// `sum ≤ 0`, or its negation. Over the integers, the limit is rounded down.
    pub fn new(terms: &Terms, sum: &Linear, holds: bool) -> Self {
        let denominator =
            sum.leaves.iter().fold(Integer::ONE, |all, (_, c)| all.lcm(&c.denominator()));
        let divisor = sum
            .leaves
            .iter()
            .fold(Integer::ZERO, |all, (_, c)| all.gcd(&(c * &(&denominator).into()).numerator()));
        let size =
            if divisor.is_zero() { Rational::ONE } else { Rational::new(&denominator, &divisor) };
        let (factor, delta) =
            if holds { (size, Rational::ZERO) } else { (-&size, Rational::MINUS_ONE) };
        let mut limit = DeltaRational { real: -&(&sum.constant * &factor), delta };
        if sum.leaves.iter().all(|&(leaf, _)| terms.sort(leaf) == Sort::INT) {
            limit = limit.floor().into();
        }
        Self { terms: sum.leaves.iter().map(|(leaf, c)| (*leaf, c * &factor)).collect(), limit }
    }
}

pub(super) fn are_infeasible(inequalities: &[Inequality]) -> bool {
    find_multipliers(inequalities)
        .is_some_and(|multipliers| add_up_to_false(inequalities, &multipliers))
}

/// Whether the `bounds`, each with its truth, add up to a false one with these multipliers.
pub(super) fn refutes(terms: &Terms, bounds: &[(Linear, bool)], multipliers: &[Integer]) -> bool {
    let inequalities: Vec<_> =
        bounds.iter().map(|(sum, holds)| Inequality::new(terms, sum, *holds)).collect();
    bounds.len() == multipliers.len()
        && add_up_to_false(
            &inequalities,
            &multipliers.iter().map(Rational::from).enumerate().collect(),
        )
}

fn add_up_to_false(inequalities: &[Inequality], multipliers: &Sum<usize>) -> bool {
    let (mut terms, mut limit) = (Sum::new(), DeltaRational::default());
    for (&position, multiplier) in multipliers {
        add_multiple(&mut terms, &inequalities[position].terms, multiplier);
        limit.add_product(&inequalities[position].limit, multiplier);
    }
    multipliers.values().all(Rational::is_positive)
        && terms.is_empty()
        && limit < DeltaRational::default()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    /// Unbounded; at zero while it is not basic.
    Leaf(Term),
    /// The left side of an inequality; at its limit while it is not basic.
    Side(usize),
}

/// Bland's rule. Leaves never leave the basis, so their rows are not kept.
fn find_multipliers(inequalities: &[Inequality]) -> Option<Sum<usize>> {
    let row_of = |inequality: &Inequality| {
        inequality.terms.iter().map(|(&leaf, c)| (Column::Leaf(leaf), c.clone())).collect()
    };
    let mut rows: BTreeMap<usize, Sum<Column>> =
        inequalities.iter().map(row_of).enumerate().collect();
    loop {
        let is_violated = |(position, row): &(&usize, &Sum<Column>)| {
            let mut value = DeltaRational::default();
            for (column, coefficient) in *row {
                if let Column::Side(other) = *column {
                    value.add_product(&inequalities[other].limit, coefficient);
                }
            }
            value > inequalities[**position].limit
        };
        let leaving = *rows.iter().find(is_violated)?.0;
        let mut row = rows.remove(&leaving)?;
        row.insert(Column::Side(leaving), Rational::MINUS_ONE);
        let Some((&entering, pivot)) =
            row.iter().find(|(column, c)| matches!(column, Column::Leaf(_)) || c.is_positive())
        else {
            let sides = row.iter().filter_map(|(column, c)| {
                if let Column::Side(side) = column { Some((*side, -c)) } else { None }
            });
            return Some(sides.collect());
        };
        if let Column::Side(side) = entering {
            rows.insert(side, Sum::from([(entering, Rational::ONE)]));
        }
        for other in rows.values_mut() {
            if let Some(factor) = other.get(&entering).map(|coefficient| -&(coefficient / pivot)) {
                add_multiple(other, &row, &factor);
            }
        }
    }
}
