//! The least value of a bit-vector, bit by bit from the top (Nadel and Ryvchin, "Bit-Vector
//! Optimization", TACAS 2016).
//!
//! A bit that is 0 in the best model stays so without a query. For any other, one query says whether it
//! can be 0, given the bits above it.

use super::optimizer::{Attempt, Failure, Optimizer};
use crate::model::Value;
use crate::num::{Bits, Integer, Rational};
use crate::term::{Op, Term};

impl Optimizer<'_> {
    pub(super) fn minimize_word(&mut self, cost: Term) -> Attempt {
        let (mut best, mut least) = (self.word(cost)?, Rational::ZERO);
        self.set_lower(Rational::ZERO);
        for position in (0..best.width()).rev() {
            let terms = &mut *self.driver.terms;
            let is_clear =
                build!(terms, (Eq (Extract[position, position] cost) {terms.bits(Bits::zero(1))}));
            if best.bit(position) && self.improve(&[is_clear])? {
                best = self.word(cost)?;
            }
            if best.bit(position) {
                least += &Integer::power_of_two(position).into();
                self.set_lower(least.clone());
            }
            let fixed = if best.bit(position) { self.driver.terms.not(is_clear) } else { is_clear };
            self.assert(fixed);
        }
        Ok(())
    }

    /// The value of `cost` in the best model, which becomes the upper bound.
    fn word(&mut self, cost: Term) -> Attempt<Bits> {
        let Value::Bits(value) = self.value(cost)? else { return Err(Failure::Incomplete) };
        self.set_upper(Rational::from(value.unsigned()));
        Ok(value)
    }
}
