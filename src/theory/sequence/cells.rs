//! A union-find over *cells*: the positions of all sequences, at the lengths that arithmetic has
//! chosen. Two cells are joined if they must hold the same item.
//!
//! Invariants: the cells of a class are consecutive, and once the structure is built, each cell
//! points straight at its leader.

use super::active::ActiveTerms;
use super::axioms::integer;
use super::lengths::Lengths;
use crate::base::{Idx, Stop};
use crate::kernel::{Context, Egraph, Node};
use crate::model::MAX_ITEMS;
use crate::term::{Linear, Op, Term, Terms};
use std::ops::Range;

/// More cells than this, in all sequences together, count as running out of memory.
const MAX_CELLS: usize = 4 * MAX_ITEMS;

pub(super) type Cell = usize;
/// What a cell holds. In a string it is a code point, and otherwise the number of a class.
pub(super) type Letter = u32;

/// Says that all of `piece` occurs in `whole`.
#[derive(Clone, Copy)]
pub(super) struct Overlap {
    pub whole: Node,
    pub piece: Node,
    pub offset: usize,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// The piece is this argument of the whole.
    Argument(usize),
    Slice,
    Reversal,
}

/// A cell whose item is known: that of a literal or a unit, or one that `seq.nth` reads.
#[derive(Clone, Copy)]
pub(super) struct KnownItem {
    pub cell: Cell,
    pub letter: Letter,
    pub word: Node,
    /// The literal, the unit or the read.
    pub source: Node,
    /// The position in the word.
    pub offset: usize,
}

impl KnownItem {
    pub fn index(&self, cx: &Context) -> Linear {
        match cx.op(self.source) {
            Op::SeqNth => Linear::of(cx.terms, cx.term(cx.egraph.args(self.source)[1])),
            _ => Linear::constant(self.offset as i64),
        }
    }

    pub fn is_literal(&self, cx: &Context) -> bool {
        matches!(cx.op(self.source), Op::Text(_))
    }

    pub fn item(&self, cx: &mut Context) -> Term {
        match cx.op(self.source) {
            Op::SeqNth => cx.term(self.source),
            Op::SeqUnit => cx.term(cx.egraph.args(self.source)[0]),
            _ => integer(cx.terms, self.letter.into()),
        }
    }
}

pub(super) struct Class {
    pub root: Node,
    pub cells: Range<Cell>,
    /// The overlaps in which it is the whole, and those in which it is the piece.
    overlaps: [Vec<Overlap>; 2],
}

/// A move from one cell to another with the same item.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub overlap: Overlap,
    pub is_inward: bool,
    pub target: Cell,
}

pub(super) struct Cells<'a> {
    /// In the order of their cells.
    pub classes: Vec<Class>,
    lengths: &'a Lengths,
    pub known_items: Vec<KnownItem>,
    /// The first of the cells that hold the same item.
    pub leaders: Vec<u32>,
}

impl Overlap {
    pub fn symbolic_offset(&self, terms: &mut Terms, egraph: &Egraph) -> Linear {
        match self.origin {
            Origin::Argument(position) => {
                terms.length(&terms.copy_args(egraph.term(self.whole))[..position])
            }
            Origin::Slice => Linear::of(terms, terms.args(egraph.term(self.piece))[1]),
            Origin::Reversal => Linear::default(),
        }
    }
}

impl<'a> Cells<'a> {
    pub fn new(cx: &mut Context, lengths: &'a Lengths, active: &ActiveTerms) -> Result<Self, Stop> {
        let (mut classes, mut total) = (Vec::new(), 0usize);
        for &(root, length) in &lengths.classes {
            let cells = total..total.saturating_add(length);
            total = cells.end;
            classes.push(Class { root, cells, overlaps: Default::default() });
        }
        if total > MAX_CELLS {
            return Err(Stop::Memory);
        }
        cx.budget.reserve(total * size_of::<u32>())?;
        cx.budget.spend(total)?;
        let mut this = Self {
            classes,
            lengths,
            known_items: Vec::new(),
            leaders: (0..total as u32).collect(),
        };
        for node in cx.egraph.nodes() {
            if active.contains(cx.term(node)) || cx.egraph.is_rigid(node) {
                this.add(cx, node)?;
            }
        }
        // A leader is never after its cell.
        for cell in 0..total {
            this.leaders[cell] = this.leaders[this.leaders[cell] as usize];
        }
        Ok(this)
    }

    pub fn of(&self, cx: &Context, word: Node) -> Range<Cell> {
        self.classes[self.lengths.position(cx, word)].cells.clone()
    }

    pub fn class_of(&self, cell: Cell) -> &Class {
        &self.classes[self.classes.partition_point(|class| class.cells.end <= cell)]
    }

    fn add(&mut self, cx: &Context, node: Node) -> Result<(), Stop> {
        match (cx.op(node), cx.egraph.args(node)) {
            (Op::Text(_), _) => {
                let codes = cx.terms.as_text(cx.term(node)).unwrap_or_default();
                self.know(cx, node, node, 0, codes);
            }
            (Op::SeqUnit, &[item]) => {
                self.know(cx, node, node, 0, &[cx.key(item).index() as Letter])
            }
            (Op::SeqNth, &[word, _]) if let Some(offset) = self.lengths.offset(cx, node) => {
                let letter = match cx.terms.is_string(cx.term(word)) {
                    true => cx.natural(node).unwrap_or(0),
                    false => cx.key(node).index(),
                };
                self.know(cx, node, word, offset, &[letter as Letter]);
            }
            (Op::SeqConcat, pieces) => {
                let mut offset = 0;
                for (position, &piece) in pieces.iter().enumerate() {
                    let origin = Origin::Argument(position);
                    self.join(cx, Overlap { whole: node, piece, offset, origin })?;
                    offset += self.of(cx, piece).len();
                }
            }
            (Op::SeqExtract, &[whole, start, _]) => {
                let offset = cx.natural(start).unwrap_or(0);
                self.join(cx, Overlap { whole, piece: node, offset, origin: Origin::Slice })?;
            }
            (Op::SeqRev, &[whole]) => {
                self.join(cx, Overlap { whole, piece: node, offset: 0, origin: Origin::Reversal })?;
            }
            _ => {}
        }
        Ok(())
    }

    fn know(&mut self, cx: &Context, source: Node, word: Node, start: usize, letters: &[Letter]) {
        let first = self.of(cx, word).start;
        let known =
            |(offset, &letter)| KnownItem { cell: first + offset, letter, word, source, offset };
        self.known_items.extend((start..).zip(letters).map(known));
    }

    fn join(&mut self, cx: &Context, overlap: Overlap) -> Result<(), Stop> {
        let (whole, piece) = (self.of(cx, overlap.whole), self.of(cx, overlap.piece));
        for (side, word) in [overlap.whole, overlap.piece].into_iter().enumerate() {
            if !piece.is_empty() {
                self.classes[self.lengths.position(cx, word)].overlaps[side].push(overlap);
            }
        }
        for (at, cell) in piece.clone().enumerate() {
            let at = if overlap.origin == Origin::Reversal { piece.len() - 1 - at } else { at };
            let [a, b] = [cell, whole.start + overlap.offset + at].map(|mut cell| {
                while self.leaders[cell] as usize != cell {
                    self.leaders[cell] = self.leaders[self.leaders[cell] as usize];
                    cell = self.leaders[cell] as usize;
                }
                cell
            });
            self.leaders[a.max(b)] = a.min(b) as u32;
        }
        cx.budget.spend(1 + piece.len())
    }

    pub fn steps(&self, cx: &Context, cell: Cell) -> impl Iterator<Item = Step> {
        let class = self.class_of(cell);
        let at = cell - class.cells.start;
        let sides = [true, false].into_iter().zip(&class.overlaps);
        let moves = sides.flat_map(|(is_inward, all)| all.iter().map(move |&one| (is_inward, one)));
        moves.filter_map(move |(is_inward, overlap)| {
            let (whole, mut piece) = (self.of(cx, overlap.whole), self.of(cx, overlap.piece));
            let target = match (overlap.origin, is_inward) {
                (Origin::Reversal, true) => piece.end - 1 - at,
                (Origin::Reversal, false) => whole.end - 1 - at,
                (_, true) => piece.nth(at.checked_sub(overlap.offset)?)?,
                (_, false) => whole.start + overlap.offset + at,
            };
            Some(Step { overlap, is_inward, target })
        })
    }
}
