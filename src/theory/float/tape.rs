//! Formulas laid out as a list of cells, for the searches that evaluate them many times.
//!
//! Invariant: a cell comes after its arguments.

use super::double;
use crate::base::{Budget, Idx, IndexVec, Lists, Stop, index_type};
use crate::num::{Format, Rounding};
use crate::term::{Op, Sort, Term, Terms};
use smallvec::SmallVec;

index_type!(
    /// A subterm.
    CellId
);

#[derive(Clone)]
pub(super) struct Cell {
    pub term: Term,
    pub op: Op,
    /// An operator that takes a mode has it first.
    pub args: SmallVec<[CellId; 3]>,
    /// For a float that an `f64` can hold.
    pub format: Option<Format>,
    pub is_formula: bool,
    /// For an operator whose mode is a literal.
    pub mode: Option<Rounding>,
    /// Whether it is a literal.
    pub is_fixed: bool,
}

impl Cell {
    /// The arguments without the mode.
    #[inline]
    pub fn operands(&self) -> &[CellId] {
        &self.args[usize::from(self.op.takes_mode())..]
    }
}

#[derive(Clone)]
pub(super) struct Tape {
    pub cells: IndexVec<CellId, Cell>,
    pub parents: Lists<CellId, CellId>,
    /// The cells of the formulas.
    pub roots: Vec<CellId>,
}

impl Tape {
    /// No formula has a bound variable.
    pub fn new(terms: &Terms, formulas: &[Term], budget: &Budget) -> Result<Self, Stop> {
        let subterms = terms.subterms(formulas, |_| true, budget)?;
        let id_of = |term: &Term| CellId::new(subterms.partition_point(|other| other < term));
        let (mut cells, mut parents) = (IndexVec::<CellId, Cell>::default(), Lists::default());
        parents.resize(subterms.len());
        for &term in &subterms {
            let (op, args) = (terms.op(term), terms.args(term));
            let id = cells.add(Cell {
                term,
                op,
                args: args.iter().map(id_of).collect(),
                format: terms.format(term).filter(|&format| double::covers(format)),
                is_formula: terms.sort(term) == Sort::BOOL,
                mode: args.first().and_then(|&first| terms.as_mode(first)),
                is_fixed: terms.is_value(term),
            });
            cells[id].args.iter().for_each(|&arg| parents.push(arg, id));
        }
        Ok(Self { cells, parents, roots: formulas.iter().map(id_of).collect() })
    }
}

/// A set of cells, from which the first or the last can be taken quickly.
#[derive(Clone)]
pub(super) struct Agenda {
    words: Vec<u64>,
    /// No word outside this range has a member.
    occupied: std::ops::Range<usize>,
}

impl Agenda {
    pub fn new(tape: &Tape) -> Self {
        Self { words: vec![0; tape.cells.len().div_ceil(64)], occupied: 0..0 }
    }

    #[inline]
    pub fn insert(&mut self, id: CellId) {
        let (at, old) = (id.index() / 64, &self.occupied);
        self.occupied =
            if old.is_empty() { at..at + 1 } else { old.start.min(at)..old.end.max(at + 1) };
        self.words[at] |= 1 << (id.index() % 64);
    }

    #[inline]
    pub fn pop_first(&mut self) -> Option<CellId> {
        let at = self.occupied.find(|&at| self.words[at] != 0)?;
        self.occupied.start = at;
        Some(self.remove(at, self.words[at].trailing_zeros()))
    }

    #[inline]
    pub fn pop_last(&mut self) -> Option<CellId> {
        let at = self.occupied.rfind(|&at| self.words[at] != 0)?;
        self.occupied.end = at + 1;
        Some(self.remove(at, self.words[at].ilog2()))
    }

    fn remove(&mut self, at: usize, bit: u32) -> CellId {
        self.words[at] ^= 1 << bit;
        CellId::new(64 * at + bit as usize)
    }

    pub fn clear(&mut self) {
        self.words[std::mem::take(&mut self.occupied)].fill(0);
    }
}
