//! The *default* of an array: its element at all but finitely many indices, as z3 has it.
//!
//! An array that is defined index by index has the default that its definition gives on the defaults of
//! its operands. For example, that of `λi. ite(i = k, 0, a[i] + 1)` is `default(a) + 1`.

use super::signature::{Checked, arity};
use super::{Op, Term, Terms, Visit};
use crate::base::{Budget, Stop};
use rustc_hash::FxHashMap;

/// A script could write to every index of a smaller sort, and then no element would be the default. An
/// uninterpreted sort may be that small.
const MIN_INDICES: u64 = 1 << 32;

impl Terms {
    pub(super) fn check_default(&self, args: &[Term]) -> Checked {
        arity(args, 1)?;
        let index =
            self.sorts.array_parts(self.sort(args[0])).ok_or(self.not_a("an array", 0, args))?.0;
        let is_large = self.sorts.size(index).least >= MIN_INDICES;
        if is_large { Ok(()) } else { Err(self.not_a("an array with a large index sort", 0, args)) }
    }

    /// The default of a combination of sets or of a lambda, by those of other arrays. `None` if the lambda
    /// computes with its variable.
    pub fn default_by_definition(
        &mut self,
        array: Term,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let [first, second] = self.unpack(array);
        if self.op(array) != Op::Lambda {
            let operands = [first, second].map(|operand| self.make(Op::Default, &[operand]));
            return Ok(Some(self.combination(self.op(array), operands)));
        }
        let index = first;
        let result =
            self.transform(second, &mut FxHashMap::default(), budget, |terms, term, _| {
                Ok(match (terms.op(term), terms.args(term)) {
                    _ if !terms.has_bound(term) || terms.op(term).is_binder() => {
                        Visit::Become(term)
                    }
                    (Op::Select, &[read, at]) if at == index => {
                        Visit::Become(terms.make(Op::Default, &[read]))
                    }
                    (op @ (Op::Eq | Op::Distinct), &([at, point] | [point, at]))
                        if at == index && !terms.has_bound(point) =>
                    {
                        Visit::Become(Term::boolean(op == Op::Distinct))
                    }
                    _ => terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs),
                })
            })?;
        Ok((!self.open_subterms(&[result], budget)?.contains(&index)).then_some(result))
    }
}
