//! The segments of a bit-vector whose width is `a·N + b`, for large `N`: `a` long runs, and single
//! bits around them.
//!
//! Every run has about `N` bits. So a cut, or the end of a run in another word of the same width,
//! always falls a fixed distance from one of its ends, and is reached by peeling off single bits.

use crate::driver::{Driver, Outcome};
use crate::term::{Linear, Sort, Term};
use std::collections::{BTreeMap, VecDeque};

/// `N + extra` bits. The one at `i` is the formula `bit` at the position `i + shift`.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub bit: Term,
    pub shift: i64,
    pub extra: i64,
    pub parameter: Term,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Bit(Term),
    Run(Run),
}

/// The lowest bit comes first.
pub(super) type Word = VecDeque<Piece>;

/// `runs·N + extra`
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub runs: usize,
    pub extra: i64,
}

pub(super) struct Cutter {
    /// The variable in the formulas of runs.
    pub position: Term,
    /// By parameter: from which value on every run so far has a bit.
    pub thresholds: BTreeMap<Term, i64>,
}

impl Run {
    pub fn length(&self) -> Linear {
        Linear { leaves: vec![(self.parameter, 1.into())], constant: self.extra.into() }
    }
}

impl Cutter {
    pub fn note(&mut self, run: Run) -> Piece {
        let threshold = self.thresholds.entry(run.parameter).or_insert(1);
        *threshold = (*threshold).max(1 - run.extra);
        Piece::Run(run)
    }

    pub fn bit_at(&self, driver: &mut Driver, run: &Run, index: &Linear) -> Outcome<Term> {
        let index = index.shifted(run.shift).to_term(driver.terms, Sort::INT);
        driver.terms.substitute(
            run.bit,
            [(self.position, index)].into_iter().collect(),
            driver.budget,
        )
    }

    /// Takes off the lowest bit, or the highest.
    pub fn peel(
        &mut self,
        driver: &mut Driver,
        word: &mut Word,
        is_high: bool,
    ) -> Outcome<Option<Term>> {
        let run = match if is_high { word.pop_back() } else { word.pop_front() } {
            Some(Piece::Run(run)) => run,
            Some(Piece::Bit(bit)) => {
                driver.budget.spend(1)?;
                return Ok(Some(bit));
            }
            None => return Ok(None),
        };
        let rest =
            self.note(Run { shift: run.shift + i64::from(!is_high), extra: run.extra - 1, ..run });
        if is_high {
            word.push_back(rest)
        } else {
            word.push_front(rest)
        }
        self.bit_at(
            driver,
            &run,
            &if is_high { run.length().shifted(-1) } else { Linear::default() },
        )
        .map(Some)
    }

    /// Takes off the lowest bits. `None` if there are not so many.
    pub fn take(
        &mut self,
        driver: &mut Driver,
        word: &mut Word,
        wanted: Extent,
    ) -> Outcome<Option<Word>> {
        let (mut taken, mut extent) = (Word::new(), Extent { runs: 0, extra: 0 });
        while extent.runs < wanted.runs {
            let Some(piece) = word.pop_front() else { return Ok(None) };
            taken.push_back(piece);
            match piece {
                Piece::Bit(_) => extent.extra += 1,
                Piece::Run(run) => {
                    extent = Extent { runs: extent.runs + 1, extra: extent.extra + run.extra }
                }
            }
        }
        for _ in extent.extra..wanted.extra {
            let Some(bit) = self.peel(driver, word, false)? else { return Ok(None) };
            taken.push_back(Piece::Bit(bit));
        }
        for _ in wanted.extra..extent.extra {
            let Some(bit) = self.peel(driver, &mut taken, true)? else { return Ok(None) };
            word.push_front(Piece::Bit(bit));
        }
        Ok(Some(taken))
    }

    /// The word whose bits are `combine` of those of two others, of one width.
    pub fn zip(
        &mut self,
        driver: &mut Driver,
        [mut a, mut b]: [Word; 2],
        combine: impl Fn(&mut Driver, Term, Term) -> Term,
    ) -> Outcome<Word> {
        let mut result = Word::new();
        loop {
            if let (Some(&Piece::Run(first)), Some(&Piece::Run(second))) = (a.front(), b.front()) {
                let (extra, index) =
                    (first.extra.min(second.extra), Linear::of(driver.terms, self.position));
                for word in [&mut a, &mut b] {
                    self.take(driver, word, Extent { runs: 1, extra })?;
                }
                let bits =
                    [self.bit_at(driver, &first, &index)?, self.bit_at(driver, &second, &index)?];
                result.push_back(Piece::Run(Run {
                    bit: combine(driver, bits[0], bits[1]),
                    shift: 0,
                    extra,
                    ..first
                }));
            } else if let (Some(first), Some(second)) =
                (self.peel(driver, &mut a, false)?, self.peel(driver, &mut b, false)?)
            {
                result.push_back(Piece::Bit(combine(driver, first, second)));
            } else {
                return Ok(result);
            }
        }
    }
}
