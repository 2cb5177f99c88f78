//! Sort rules: which arguments an operator takes, and the sort of its result.
//!
//! [`Terms::apply`] is the one checked way to build an application. It also spells out SMT-LIB's
//! abbreviations, so that stored terms are uniform: chains and associative lists become binary
//! (but for `and`, `or`, `distinct`, `+`, `*` and `concat`), and an Int among Reals is converted.

use super::error::MAX_WIDTH;
use super::{Args, Op, Sort, SortError, SortKind, Term, Terms, TheoryId};

pub(super) type Checked<T = ()> = Result<T, SortError>;

pub(super) fn arity(args: &[Term], expected: usize) -> Checked {
    if args.len() == expected {
        Ok(())
    } else {
        Err(SortError::Arity { expected, found: args.len() })
    }
}

pub(super) fn at_least(args: &[Term], expected: usize) -> Checked {
    arity(&args[..args.len().min(expected)], expected)
}

impl Terms {
    /// Checks and builds an application. Constructors and constant arrays, whose sort the
    /// arguments do not tell, go through [`Terms::apply_sorted`].
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Checked<Term> {
        use Op::*;
        let mut args = Args::from_slice(args);
        self.check(op, &mut args)?;
        Ok(match (op, &args[..]) {
            (And | Or, []) => Term::boolean(op == And),
            (Sub, [_]) => self.make(Neg, &args),
            (ToReal, &[arg]) => self.coerce(arg, Sort::REAL).unwrap_or(arg),
            (ToInt, &[arg]) if self.sort(arg) == Sort::INT => arg,
            (
                And | Or | Xor | Add | Mul | Concat | SeqConcat | BvAnd | BvOr | BvXor | BvAdd
                | BvMul | ReConcat | ReUnion | ReInter | SetUnion | SetInter,
                &[only],
            ) => only,
            (SeqIndexOf, &[text, pattern]) => {
                let start = self.number(0.into(), Sort::INT);
                self.make(op, &[text, pattern, start])
            }
            (SetMember | SetSubset | SetSingleton | SetInsert | SetIsEmpty | SetComplement, _) => {
                self.abbreviated_set_term(op, &args)
            }
            (Fp, _) if let Some(literal) = self.float_of_fields(&args) => literal,
            (
                Eq | Le | Lt | Ge | Gt | FpEq | FpLe | FpLt | FpGe | FpGt | StrLt | StrLe,
                [_, _, _, ..],
            ) => {
                let links: Args = args.windows(2).map(|pair| self.make(op, pair)).collect();
                self.make(And, &links)
            }
            (Implies, [premises @ .., last]) => {
                premises.iter().rfold(*last, |rest, &premise| self.make(op, &[premise, rest]))
            }
            (
                Xor | Sub | Div | IntDiv | BvAnd | BvOr | BvXor | BvXnor | BvAdd | BvSub | BvMul
                | ReDiff | SetUnion | SetInter | SetMinus,
                [first, rest @ ..],
            ) => rest.iter().fold(*first, |left, &right| self.make(op, &[left, right])),
            _ => self.make(op, &args),
        })
    }

    /// Checks and builds a constructor term or a constant array of the given sort.
    pub fn apply_sorted(&mut self, op: Op, args: &[Term], sort: Sort) -> Checked<Term> {
        let constructors = self.sorts.constructors(sort);
        let domain: Vec<Sort> = match (op, self.sorts.array_parts(sort)) {
            (Op::ConstArray, Some((_, element))) => vec![element],
            (Op::SeqEmpty, _) if self.sorts.element(sort).is_some() => Vec::new(),
            (Op::Construct(n), _) if (n as usize) < constructors.len() => {
                constructors[n as usize].fields.iter().map(|field| field.sort).collect()
            }
            _ => return Err(SortError::Index),
        };
        let mut args = Args::from_slice(args);
        self.expect_sorts(&mut args, &domain)?;
        Ok(if op == Op::SeqEmpty {
            self.join(&[], sort)
        } else {
            self.make_sorted(op, &args, sort)
        })
    }

    /// `term` as a `sort`, if it is one, or is an Int where a Real is wanted.
    pub fn coerce(&mut self, term: Term, sort: Sort) -> Option<Term> {
        if self.sort(term) == sort {
            return Some(term);
        }
        (self.sort(term) == Sort::INT && sort == Sort::REAL).then(|| match self.as_number(term) {
            Some(value) => self.number(value.clone(), sort),
            None => self.make(Op::ToReal, &[term]),
        })
    }

    fn check(&mut self, op: Op, args: &mut [Term]) -> Checked {
        use Op::*;
        match op {
            True | False => arity(args, 0),
            Not => self.expect_sorts(args, &[Sort::BOOL]),
            And | Or => self.expect_from(0, args, Sort::BOOL),
            Xor => at_least(args, 1).and(self.expect_from(0, args, Sort::BOOL)),
            Implies => at_least(args, 2).and(self.expect_from(0, args, Sort::BOOL)),
            Eq | Distinct => at_least(args, 2).and_then(|()| self.unify_from(0, args)),
            Ite => {
                arity(args, 3)?;
                self.expect(0, args, Sort::BOOL)?;
                self.unify_from(1, args)
            }
            Add | Sub | Mul => at_least(args, 1).and_then(|()| self.expect_numbers(args)),
            Le | Lt | Ge | Gt => at_least(args, 2).and_then(|()| self.expect_numbers(args)),
            Neg | Abs | ToReal | ToInt => arity(args, 1).and_then(|()| self.expect_numbers(args)),
            Div => at_least(args, 2).and(self.expect_from(0, args, Sort::REAL)),
            IntDiv => at_least(args, 2).and(self.expect_from(0, args, Sort::INT)),
            #[cfg(test)]
            Gcd => self.expect_sorts(args, &[Sort::INT, Sort::INT]),
            Mod => self.expect_sorts(args, &[Sort::INT, Sort::INT]),
            Default => self.check_default(args),
            IsInt | Radical(_) => self.expect_sorts(args, &[Sort::REAL]),
            IntToBv(width) => check_width(width.into()).and(self.expect_sorts(args, &[Sort::INT])),
            Select | Store => {
                let count = if op == Select { 2 } else { 3 };
                arity(args, count)?;
                let array = self.sort(args[0]);
                let (index, element) =
                    self.sorts.array_parts(array).ok_or(self.not_a("an array", 0, args))?;
                self.expect_sorts(args, &[array, index, element][..count])
            }
            Apply(func) | Call(func) => {
                arity(args, self.function(func).domain.len())?;
                (0..args.len())
                    .try_for_each(|i| self.expect(i, args, self.function(func).domain[i]))
            }
            Field(constructor, _) | Is(constructor) => {
                arity(args, 1)?;
                let exists =
                    (constructor as usize) < self.sorts.constructors(self.sort(args[0])).len();
                if exists { Ok(()) } else { Err(self.not_a("a datatype", 0, args)) }
            }
            Count(sort, _) => {
                arity(args, 1)?;
                let is_related = self.sorts.are_mutually_recursive(sort, self.sort(args[0]));
                if is_related { Ok(()) } else { Err(self.not_a("a datatype", 0, args)) }
            }
            Subterm => arity(args, 2).and_then(|()| self.unify_from(0, args)),
            Forall | Exists => {
                at_least(args, 2).and_then(|()| self.expect(args.len() - 1, args, Sort::BOOL))
            }
            Lambda => {
                arity(args, 2)?;
                self.sorts.make(SortKind::Array(self.sort(args[0]), self.sort(args[1]))).map(drop)
            }
            Number(_) | Bits(_) | Element(_) | Bound(_) | ConstArray | Difference
            | InfiniteUniverse | Construct(_) | Hinted | Trigger | NoTrigger | Weight(_)
            | Tag(_) | Defines(..) | Root(_) | SeqEmpty | Below(_) | Next(_) | Previous(_)
            | Least(_) | Cyclic(_) | BackReference(_) | Skolem(_) | Closes | SymbolicExtract
            | SymbolicIntToBv | Float(_) | Text(_) => Err(SortError::Index),
            _ if op.info().owner == TheoryId::Arrays => self.check_set(op, args),
            _ if op.info().owner == TheoryId::Floats => self.check_float(op, args),
            _ if op.is_about_sequences() => self.check_sequence(op, args),
            _ => self.check_bitvec(op, args),
        }
    }

    fn check_bitvec(&mut self, op: Op, args: &mut [Term]) -> Checked {
        use Op::*;
        match op {
            Concat | BvAnd | BvOr | BvXor | BvAdd | BvMul => at_least(args, 1)?,
            BvXnor | BvSub => at_least(args, 2)?,
            BvNot | BvNeg | BvNegO | BvRedOr | BvRedAnd | UbvToInt | SbvToInt | Extract(..)
            | ZeroExtend(_) | SignExtend(_) | Repeat(_) | RotateLeft(_) | RotateRight(_) => {
                arity(args, 1)?
            }
            _ => arity(args, 2)?,
        }
        if self.has_symbolic_operand(args) {
            return self.check_symbolic(op, args).map(drop);
        }
        if let Some(position) = args.iter().position(|&arg| self.width(arg) == 0) {
            return Err(self.not_a("a bit-vector", position, args));
        }
        match op {
            Extract(high, low) if low > high || high >= self.width(args[0]) => {
                return Err(SortError::Index);
            }
            Concat => {}
            _ => self.expect_from(1, args, self.sort(args[0]))?,
        }
        check_width(self.result_width(op, args))
    }

    pub(super) fn not_a(
        &self,
        expected: &'static str,
        position: usize,
        args: &[Term],
    ) -> SortError {
        SortError::Family { position, expected, found: self.sort(args[position]) }
    }

    #[inline]
    pub(super) fn expect(&mut self, position: usize, args: &mut [Term], expected: Sort) -> Checked {
        let found = self.sort(args[position]);
        if found != expected {
            let mismatch = SortError::Mismatch { position, expected, found };
            args[position] = self.coerce(args[position], expected).ok_or(mismatch)?;
        }
        Ok(())
    }

    pub(super) fn expect_from(&mut self, first: usize, args: &mut [Term], sort: Sort) -> Checked {
        (first..args.len()).try_for_each(|position| self.expect(position, args, sort))
    }

    pub(super) fn expect_sorts(&mut self, args: &mut [Term], sorts: &[Sort]) -> Checked {
        arity(args, sorts.len())?;
        (0..args.len()).try_for_each(|position| self.expect(position, args, sorts[position]))
    }

    /// Gives the arguments from `first` on one sort.
    fn unify_from(&mut self, first: usize, args: &mut [Term]) -> Checked {
        let mut sort = self.sort(args[first]);
        if sort == Sort::INT && args[first..].iter().any(|&arg| self.sort(arg) == Sort::REAL) {
            sort = Sort::REAL;
        }
        self.expect_from(first, args, sort)
    }

    fn expect_numbers(&mut self, args: &mut [Term]) -> Checked {
        match args.iter().position(|&arg| !self.sort(arg).is_numeric()) {
            Some(position) => Err(self.not_a("an Int or a Real", position, args)),
            None => self.unify_from(0, args),
        }
    }

    fn result_width(&self, op: Op, args: &[Term]) -> u64 {
        let width = |arg| u64::from(self.width(arg));
        match op {
            Op::Concat => args.iter().copied().map(width).sum(),
            Op::Extract(high, low) => u64::from(high - low) + 1,
            Op::ZeroExtend(extra) | Op::SignExtend(extra) => width(args[0]) + u64::from(extra),
            Op::Repeat(count) => width(args[0]) * u64::from(count),
            Op::IntToBv(width) => width.into(),
            Op::BvComp | Op::BvRedOr | Op::BvRedAnd => 1,
            _ => width(args[0]),
        }
    }

    pub(super) fn result_sort(&mut self, op: Op, args: &[Term]) -> Sort {
        use Op::*;
        let array_parts = || self.sorts.array_parts(self.sort(args[0])).expect("an array");
        match op {
            True | False | Not | And | Or | Xor | Implies | Eq | Distinct | Le | Lt | Ge | Gt
            | IsInt | Is(_) | Forall | Exists | InfiniteUniverse | Subterm | Below(_) => Sort::BOOL,
            _ if op.is_bitvec_predicate() => Sort::BOOL,
            ToInt | UbvToInt | SbvToInt | Count(..) | SetCard => Sort::INT,
            Least(order) => self.order(order).sort,
            Cyclic(member) => self.sort(args[member as usize]),
            ToReal => Sort::REAL,
            Ite => self.sort(args[1]),
            Apply(func) | Call(func) => self.function(func).range,
            Select | Default => array_parts().1,
            Difference => array_parts().0,
            Field(constructor, position) => {
                let constructors = self.sorts.constructors(self.sort(args[0]));
                constructors[constructor as usize].fields[position as usize].sort
            }
            Lambda => {
                let kind = SortKind::Array(self.sort(args[0]), self.sort(args[1]));
                self.sorts.make(kind).expect("checked when the lambda was first built")
            }
            Concat | ZeroExtend(_) | SignExtend(_) | Repeat(_)
                if self.has_symbolic_operand(args) =>
            {
                self.check_symbolic(op, &mut Args::from_slice(args))
                    .expect("checked when the term was first built")
            }
            Concat | Extract(..) | ZeroExtend(_) | SignExtend(_) | Repeat(_) | IntToBv(_)
            | BvComp | BvRedOr | BvRedAnd => {
                let width = self.result_width(op, args);
                self.sorts.bitvec(width as u32)
            }
            _ if op.info().owner == TheoryId::Floats => self.float_result_sort(op, args),
            _ if op.is_about_sequences() => self.sequence_result_sort(op, args),
            _ => self.sort(args[0]),
        }
    }
}

pub(super) fn check_width(width: u64) -> Checked {
    if (1..=MAX_WIDTH.into()).contains(&width) { Ok(()) } else { Err(SortError::Width(width)) }
}
