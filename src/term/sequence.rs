//! Sort rules and builders for sequences.

use super::signature::{Checked, arity, at_least};
use super::{Linear, Op, Sort, SortKind, Term, Terms};

impl Terms {
    pub fn is_sequence(&self, term: Term) -> bool {
        self.sorts.element(self.sort(term)).is_some()
    }

    /// The concatenation of any number of pieces.
    pub fn join(&mut self, pieces: &[Term], sort: Sort) -> Term {
        match *pieces {
            [] if self.sorts.is_string(sort) => self.text(&[]),
            [] => self.make_sorted(Op::SeqEmpty, &[], sort),
            [only] => only,
            _ => self.make(Op::SeqConcat, pieces),
        }
    }

    /// What `sequence` is the concatenation of.
    pub fn pieces(&self, sequence: Term) -> Vec<Term> {
        match self.op(sequence) {
            Op::SeqConcat | Op::SeqEmpty => self.args(sequence).into(),
            _ if self.as_text(sequence) == Some(&[]) => Vec::new(),
            _ => vec![sequence],
        }
    }

    /// The total length of `pieces`.
    pub fn length(&mut self, pieces: &[Term]) -> Linear {
        let (mut parts, mut units) = (Vec::new(), 0);
        for piece in pieces.iter().flat_map(|&piece| self.pieces(piece)).collect::<Vec<_>>() {
            match self.op(piece) {
                Op::SeqUnit => units += 1,
                _ if let Some(text) = self.as_text(piece) => units += text.len() as i64,
                _ => parts.push((self.make(Op::SeqLen, &[piece]), 1.into())),
            }
        }
        Linear::sum(self, parts).shifted(units)
    }

    pub fn nth(&mut self, sequence: Term, index: &Linear) -> Term {
        let index = index.to_term(self, Sort::INT);
        self.make(Op::SeqNth, &[sequence, index])
    }

    /// For a selector or `seq.nth`: the formula under which it has its proper meaning.
    pub fn guard(&mut self, read: Term) -> Option<Term> {
        match (self.op(read), self.args(read)) {
            (Op::Field(constructor, _), &[data]) => Some(self.make(Op::Is(constructor), &[data])),
            (Op::SeqNth, &[sequence, index]) => {
                let bounds = self.fits(sequence, &Linear::of(self, index), &Linear::constant(1));
                Some(self.all(&bounds))
            }
            _ => None,
        }
    }

    /// That `sequence` has `length` positions from `offset` on.
    pub fn fits(&mut self, sequence: Term, offset: &Linear, length: &Linear) -> [Term; 2] {
        let room = self.length(&[sequence]).minus(offset);
        [self.at_most(&Linear::default(), offset), self.at_most(length, &room)]
    }

    pub fn slice(&mut self, sequence: Term, start: &Linear, length: &Linear) -> Term {
        let [start, length] = [start, length].map(|sum| sum.to_term(self, Sort::INT));
        self.make(Op::SeqExtract, &[sequence, start, length])
    }

    /// What is left of `sequence` from `start` on.
    pub fn suffix(&mut self, sequence: Term, start: &Linear) -> Term {
        let length = self.length(&[sequence]).minus(start);
        self.slice(sequence, start, &length)
    }

    /// The function of a `seq.map` or a fold, at the item in this position. A fold has the result `so_far`.
    pub fn applied_to_item(
        &mut self,
        term: Term,
        position: &Linear,
        so_far: Option<Term>,
        item: Term,
    ) -> Term {
        let [function, start] = self.unpack(term);
        let index = matches!(self.op(term), Op::SeqMapFrom | Op::SeqFoldFrom)
            .then(|| Linear::of(self, start).plus(position, &1.into()).to_term(self, Sort::INT));
        let args = index.into_iter().chain(so_far).chain([item]);
        args.fold(function, |function, arg| self.make(Op::Select, &[function, arg]))
    }

    pub(super) fn check_sequence(&mut self, op: Op, args: &mut [Term]) -> Checked {
        use Op::*;
        if let Some(checked) = self.check_string(op, args) {
            return checked;
        }
        at_least(args, 1)?;
        let sort = self.sort(args[0]);
        if op == SeqUnit {
            return arity(args, 1)
                .and_then(|()| self.sorts.make(SortKind::Sequence(sort)).map(drop));
        } else if op.takes_function() {
            return self.check_traversal(op, args);
        } else if !self.is_sequence(args[0]) {
            return Err(self.not_a("a sequence", 0, args));
        }
        match op {
            SeqConcat => self.expect_from(1, args, sort),
            SeqLen | SeqRev => arity(args, 1),
            SeqNth | SeqAt => self.expect_sorts(args, &[sort, Sort::INT]),
            SeqExtract => self.expect_sorts(args, &[sort, Sort::INT, Sort::INT]),
            SeqUpdate => self.expect_sorts(args, &[sort, Sort::INT, sort]),
            SeqIndexOf if args.len() != 2 => self.expect_sorts(args, &[sort, sort, Sort::INT]),
            SeqReplace | SeqReplaceAll => self.expect_sorts(args, &[sort; 3]),
            _ => self.expect_sorts(args, &[sort, sort]),
        }
    }

    /// The arguments are a function, perhaps a first index, perhaps a first result, and a sequence.
    /// The function takes the same, but with an item for the sequence.
    fn check_traversal(&mut self, op: Op, args: &mut [Term]) -> Checked {
        let is_indexed = matches!(op, Op::SeqMapFrom | Op::SeqFoldFrom);
        let is_fold = matches!(op, Op::SeqFold | Op::SeqFoldFrom);
        let last = 1 + usize::from(is_indexed) + usize::from(is_fold);
        arity(args, last + 1)?;
        let item = self.sorts.element(self.sort(args[last])).ok_or(self.not_a(
            "a sequence",
            last,
            args,
        ))?;
        if is_indexed {
            self.expect(1, args, Sort::INT)?;
        }
        let (misfit, mut result) =
            (self.not_a("a function that fits the others", 0, args), self.sort(args[0]));
        for sort in args[1..last].iter().map(|&arg| self.sort(arg)).chain([item]) {
            result = self
                .sorts
                .array_parts(result)
                .filter(|parts| parts.0 == sort)
                .ok_or(misfit.clone())?
                .1;
        }
        if !is_fold {
            return self.sorts.make(SortKind::Sequence(result)).map(drop);
        }
        if result == self.sort(args[last - 1]) { Ok(()) } else { Err(misfit) }
    }

    pub(super) fn sequence_result_sort(&mut self, op: Op, args: &[Term]) -> Sort {
        use Op::*;
        let result_of = |sort| self.sorts.array_parts(sort).expect("a function").1;
        let item = match op {
            _ if op.builds_regex() => return self.sorts.regex(),
            SeqPrefix | SeqSuffix | SeqContains | StrLt | StrLe | StrIsDigit | StrInRe
            | ReEquivalent => {
                return Sort::BOOL;
            }
            SeqLen | SeqIndexOf | SeqLastIndexOf | StrToCode | StrToInt => return Sort::INT,
            StrFromCode | StrFromInt => return self.sorts.string(),
            SeqNth => return self.sorts.element(self.sort(args[0])).expect("a sequence"),
            SeqFold | SeqFoldFrom => return self.sort(args[args.len() - 2]),
            SeqUnit => self.sort(args[0]),
            SeqMap => result_of(self.sort(args[0])),
            SeqMapFrom => result_of(result_of(self.sort(args[0]))),
            _ => return self.sort(args[0]),
        };
        self.sorts.make(SortKind::Sequence(item)).expect("checked when the sort was first used")
    }
}
