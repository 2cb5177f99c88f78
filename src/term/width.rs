//! Sort rules and builders for bit-vectors of symbolic (parametric) width, such as `(_ BitVec (+ n
//! 1))`.
//!
//! A width is a linear sum over integer constants, and two such sorts are the same if their sums
//! are. Only `driver::width` knows what the terms mean, so they must not reach the search.

use super::signature::{Checked, check_width};
use super::{Func, Linear, Op, Sort, SortError, SortKind, Term, Terms};

impl Terms {
    /// The width of any bit-vector sort.
    pub fn linear_width(&self, sort: Sort) -> Option<Linear> {
        match *self.sorts.kind(sort) {
            SortKind::BitVec(width) => Some(Linear::constant(i64::from(width))),
            SortKind::SymbolicWidth(width) => Some(Linear::of(self, width)),
            _ => None,
        }
    }

    pub fn bitvec_sort(&mut self, width: &Linear) -> Checked<Sort> {
        if !width.leaves.is_empty() {
            let width = width.to_term(self, Sort::INT);
            return self.sorts.make(SortKind::SymbolicWidth(width));
        }
        let width = width.constant.to_f64() as u64;
        check_width(width).map(|()| self.sorts.bitvec(width as u32))
    }

    /// Formulas that say that the symbolic widths in the signature of `func` are positive.
    pub fn positive_widths(&mut self, func: Func) -> Vec<Term> {
        if !self.sorts.has_any_symbolic() {
            return Vec::new();
        }
        let function = self.function(func);
        let parts = function
            .domain
            .iter()
            .chain([&function.range])
            .flat_map(|&sort| self.sorts.parts(sort));
        let widths: Vec<Linear> = parts
            .filter_map(|part| self.linear_width(part))
            .filter(|width| !width.leaves.is_empty())
            .collect();
        widths.iter().map(|width| self.at_most(&Linear::constant(1), width)).collect()
    }

    /// The bits of `operand` from `high` down to `low`.
    pub fn symbolic_extract(
        &mut self,
        high: &Linear,
        low: &Linear,
        operand: Term,
    ) -> Checked<Term> {
        if self.linear_width(self.sort(operand)).is_none() {
            return Err(SortError::Family {
                position: 2,
                expected: "a bit-vector",
                found: self.sort(operand),
            });
        }
        let sort = self.bitvec_sort(&high.minus(low).shifted(1)).map_err(|_| SortError::Index)?;
        if high.leaves.is_empty() && low.leaves.is_empty() {
            let [high, low] = [high, low].map(|end| {
                u32::try_from(end.constant.to_f64() as i64).map_err(|_| SortError::Index)
            });
            return self.apply(Op::Extract(high?, low?), &[operand]);
        }
        // Checks look for symbolic terms only if there is such a sort, and here both widths may be fixed.
        self.bitvec_sort(if high.leaves.is_empty() { low } else { high })?;
        let args = [high.to_term(self, Sort::INT), low.to_term(self, Sort::INT), operand];
        Ok(self.make_sorted(Op::SymbolicExtract, &args, sort))
    }

    /// The operand of a slice or an `extract`, and its lowest and highest position.
    pub fn slice_bounds(&self, term: Term) -> Option<(Term, Linear, Linear)> {
        match (self.op(term), self.args(term)) {
            (Op::SymbolicExtract, &[high, low, operand]) => {
                Some((operand, Linear::of(self, low), Linear::of(self, high)))
            }
            (Op::Extract(high, low), &[operand]) => {
                Some((operand, Linear::constant(i64::from(low)), Linear::constant(i64::from(high))))
            }
            _ => None,
        }
    }

    /// The integer `value`, modulo two to the `width`.
    pub fn int_to_bitvec(&mut self, width: &Linear, value: Term) -> Checked<Term> {
        let sort = self.bitvec_sort(width)?;
        let mut args = [width.to_term(self, Sort::INT), value];
        self.expect_from(1, &mut args, Sort::INT)?;
        Ok(match self.sorts.width(sort) {
            Some(width) => self.make(Op::IntToBv(width), &[value]),
            None => self.make_sorted(Op::SymbolicIntToBv, &args, sort),
        })
    }

    pub(super) fn has_symbolic_operand(&self, args: &[Term]) -> bool {
        self.sorts.has_any_symbolic()
            && args.iter().any(|&arg| self.sorts.is_symbolic(self.sort(arg)))
    }

    /// Checks an operator on bit-vectors, of which one is symbolic. Returns the sort that it gives,
    /// unless that is Bool or Int.
    pub(super) fn check_symbolic(&mut self, op: Op, args: &mut [Term]) -> Checked<Sort> {
        let width = |at: usize| {
            self.linear_width(self.sort(args[at]))
                .ok_or_else(|| self.not_a("a bit-vector", at, args))
        };
        let widths: Vec<Linear> = (0..args.len()).map(width).collect::<Checked<_>>()?;
        let total = match op {
            Op::Concat => {
                widths.iter().fold(Linear::default(), |total, width| total.plus(width, &1.into()))
            }
            Op::Extract(high, low) if low <= high => Linear::constant(i64::from(high - low) + 1),
            Op::ZeroExtend(extra) | Op::SignExtend(extra)
                if check_width(u64::from(extra).max(1)).is_ok() =>
            {
                widths[0].shifted(extra.into())
            }
            Op::Repeat(count @ 1..) => Linear::default().plus(&widths[0], &i64::from(count).into()),
            Op::Extract(..) | Op::Repeat(_) | Op::ZeroExtend(_) | Op::SignExtend(_) => {
                return Err(SortError::Index);
            }
            Op::RotateLeft(_) | Op::RotateRight(_) => {
                return Err(self.not_a("of a fixed width", 0, args));
            }
            _ => {
                self.expect_from(1, args, self.sort(args[0]))?;
                if matches!(op, Op::BvComp | Op::BvRedOr | Op::BvRedAnd) {
                    Linear::constant(1)
                } else {
                    widths[0].clone()
                }
            }
        };
        self.bitvec_sort(&total)
    }
}
