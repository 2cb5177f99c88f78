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
            [] => self.make_sorted(Op::SeqEmpty, &[], sort),
            [only] => only,
            _ => self.make(Op::SeqConcat, pieces),
        }
    }

    /// What `sequence` is the concatenation of.
    pub fn pieces(&self, sequence: Term) -> Vec<Term> {
        match self.op(sequence) {
            Op::SeqConcat | Op::SeqEmpty => self.args(sequence).into(),
            _ => vec![sequence],
        }
    }

    /// The total length of `pieces`.
    pub fn length(&mut self, pieces: &[Term]) -> Linear {
        let (mut parts, mut units) = (Vec::new(), 0);
        for piece in pieces.iter().flat_map(|&piece| self.pieces(piece)).collect::<Vec<_>>() {
            match self.op(piece) {
                Op::SeqUnit => units += 1,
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

    pub(super) fn check_sequence(&mut self, op: Op, args: &mut [Term]) -> Checked {
        at_least(args, 1)?;
        let sort = self.sort(args[0]);
        if op == Op::SeqUnit {
            return arity(args, 1)
                .and_then(|()| self.sorts.make(SortKind::Sequence(sort)).map(drop));
        }
        if !self.is_sequence(args[0]) {
            return Err(self.not_a("a sequence", 0, args));
        }
        match op {
            Op::SeqConcat => self.expect_from(1, args, sort),
            Op::SeqLen | Op::SeqRev => arity(args, 1),
            Op::SeqNth | Op::SeqAt => self.expect_sorts(args, &[sort, Sort::INT]),
            Op::SeqExtract => self.expect_sorts(args, &[sort, Sort::INT, Sort::INT]),
            _ => self.expect_sorts(args, &[sort, sort]),
        }
    }
}
