//! Charging the budget for arithmetic on large numbers, before it is done. Sizes are in machine
//! words.
//!
//! One operation cannot be interrupted, so those that can double the size of a number have a limit:
//! products, quotients and sums of fractions. Small numbers cost nothing beyond their caller's step.

use super::{Integer, Rational};
use crate::base::{Budget, MAX_NUMBER_WORDS, Stop};

/// Arithmetic on this many words is over in microseconds.
pub const CHEAP_WORDS: usize = 64;
/// This many word operations of a long multiplication or a gcd count as one unit of work.
const STEPS_PER_UNIT: usize = 64;

/// Pays for one product, or one sum of fractions, by the words in its operands.
pub fn pay_for_pair(a: usize, b: usize, budget: &Budget) -> Result<(), Stop> {
    if a + b <= CHEAP_WORDS {
        return Ok(());
    }
    // As in a product, a machine word or an integer's denominator does not count.
    if a + b - 2 > MAX_NUMBER_WORDS {
        return Err(Stop::Memory);
    }
    budget.spend(a + b + a * b / STEPS_PER_UNIT)
}

/// Pays for adding `numbers` up. Returns the words in their common denominator, or zero if it is small.
pub fn pay_for_sum<'a>(
    numbers: impl Iterator<Item = &'a Rational> + Clone,
    budget: &Budget,
) -> Result<usize, Stop> {
    let fractions = numbers.filter(|number| !number.is_integer());
    if fractions.clone().map(Rational::words).sum::<usize>() <= CHEAP_WORDS {
        return Ok(0);
    }
    let (mut common, mut words) = (Integer::ONE, 1);
    for fraction in fractions {
        // The numerator of the sum is about as long as its denominator.
        pay_for_pair(2 * words, fraction.words(), budget)?;
        common = common.lcm(&fraction.denominator());
        words = common.bit_len().div_ceil(64);
    }
    Ok(words)
}
