//! Reading symbolic widths: `(_ BitVec n)`, `pextract` and `int_to_pbv`.

use super::parser::Parser;
use crate::base::Budget;
use crate::rewrite::Rewriter;
use crate::smtlib::syntax::error::{Cause, Result, error};
use crate::term::{Linear, Sort, SortError, Term};
use std::ops::Range;

/// Reading a command is not limited otherwise, and macros can make a width of any size.
const MAX_WORK: u64 = 1_000_000;

impl Parser<'_> {
    /// A width or a position, as a sum over declared constants.
    pub fn linear(&mut self, term: Term, span: &Range<usize>) -> Result<Linear> {
        let (budget, terms) = (Budget::default(), &mut *self.terms);
        let is_plain = terms.sort(term) == Sort::INT && !terms.has_symbolic_width(term);
        let rewritten = is_plain
            .then(|| budget.within(MAX_WORK, || Rewriter::new(true).rewrite(terms, term, &budget)));
        let sum = rewritten.and_then(|outcome| outcome.ok()?).map(|term| Linear::of(terms, term));
        sum.filter(|sum| sum.leaves.iter().all(|&(leaf, _)| terms.is_constant(leaf))).ok_or_else(
            || {
                let cause =
                    if terms.sort(term) == Sort::INT { Cause::Refused } else { Cause::Invalid };
                error(
                    cause,
                    span.clone(),
                    "a width or a position must be linear in declared Int constants",
                )
            },
        )
    }

    /// The index of `BitVec`, where it is not a numeral.
    pub fn symbolic_sort(&mut self) -> Result<std::result::Result<Sort, SortError>> {
        self.lexer.peek();
        let start = self.lexer.at;
        // Sorts are read by recursion, and a term may have sorts in it.
        if std::mem::replace(&mut self.is_in_width, true) {
            return Err(error(
                Cause::Refused,
                start..start + 1,
                "a width may not have a symbolic width in it",
            ));
        }
        let term = self.term();
        self.is_in_width = false;
        let width = self.linear(term?, &(start..self.lexer.at))?;
        Ok(self.terms.bitvec_sort(&width))
    }

    pub fn slice(
        &mut self,
        args: &[Term],
        span: &Range<usize>,
    ) -> Result<std::result::Result<Term, SortError>> {
        let &[high, low, operand] = args else {
            return Ok(Err(SortError::Arity { expected: 3, found: args.len() }));
        };
        let (high, low) = (self.linear(high, span)?, self.linear(low, span)?);
        Ok(self.terms.symbolic_extract(&high, &low, operand))
    }

    pub fn int_to_bitvec(
        &mut self,
        args: &[Term],
        span: &Range<usize>,
    ) -> Result<std::result::Result<Term, SortError>> {
        let &[width, value] = args else {
            return Ok(Err(SortError::Arity { expected: 2, found: args.len() }));
        };
        let width = self.linear(width, span)?;
        Ok(self.terms.int_to_bitvec(&width, value))
    }
}
