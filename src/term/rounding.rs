//! Terms that round a number to an integer, and the linear bounds that define them.
//!
//! For example, `q = x div 3` is defined by `3·q ≤ x < 3·q + 3`.

use super::{Linear, Op, Term, Terms};
use crate::num::Rational;

impl Terms {
    /// Whether `term` is a `to_int`, or a `div` by a numeral other than zero.
    pub fn is_rounding(&self, term: Term) -> bool {
        let is_proper =
            |[_, divisor]: [Term; 2]| self.as_number(divisor).is_some_and(|k| !k.is_zero());
        self.op(term) == Op::ToInt || self.matches(Op::IntDiv, term).is_some_and(is_proper)
    }

    /// For a term `q` that rounds `a` to a multiple of `k`: `0 ≤ a - k·q < |k|`.
    pub fn rounding_axiom(&mut self, term: Term) -> Term {
        let args = self.args(term);
        let step = args
            .get(1)
            .and_then(|&divisor| self.as_number(divisor))
            .map_or(Rational::ONE, Rational::clone);
        let (dividend, sort) = (args[0], self.sort(args[0]));
        let mut multiple = Linear { leaves: vec![(term, step.clone())], constant: Rational::ZERO };
        let below = multiple.to_term(self, sort);
        multiple.constant = step.abs();
        let above = multiple.to_term(self, sort);
        let too_far = self.make(Op::Le, &[above, dividend]);
        let conditions = [self.make(Op::Le, &[below, dividend]), self.not(too_far)];
        self.make(Op::And, &conditions)
    }
}
