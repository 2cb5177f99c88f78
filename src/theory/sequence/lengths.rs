//! The length that arithmetic has chosen for each class of sequences.
//!
//! Invariant: the lengths obey the [`super::axioms`], so every piece fits into its whole.

use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::term::{Linear, Op};
use rustc_hash::FxHashMap;

/// Up to here, lengths are read exactly, and their sums do not overflow.
const MAX_LENGTH: u64 = 1 << 48;

#[derive(Default)]
pub(super) struct Lengths {
    /// Each root with its length.
    pub classes: Vec<(Node, usize)>,
    positions: FxHashMap<Node, usize>,
}

impl Lengths {
    /// `None` if there are no sequences, or if shorter ones are to be tried first. Those that are no longer
    /// than the literals and `tolerated` together are short enough.
    pub fn new(cx: &mut Context, tolerated: usize) -> Result<Option<Self>, Stop> {
        let (mut this, mut measures, mut written) = (Self::default(), Vec::new(), 0);
        for node in cx.egraph.nodes() {
            written += cx.terms.as_text(cx.term(node)).map_or(0, <[_]>::len);
            if cx.op(node) == Op::SeqLen {
                let root = cx.egraph.root(cx.egraph.args(node)[0]);
                this.positions.entry(root).or_insert_with(|| {
                    measures.push(cx.term(node));
                    this.classes.push((root, cx.natural(node).unwrap_or(0)));
                    this.classes.len() - 1
                });
            }
        }
        for (&measure, &(_, length)) in measures.iter().zip(&this.classes) {
            if length > written + tolerated {
                cx.prefer_smaller(&Linear::of(cx.terms, measure), length);
            }
        }
        if this.classes.is_empty() || cx.is_ruled_out() {
            return Ok(None);
        }
        if this.classes.iter().any(|&(_, length)| length as u64 > MAX_LENGTH) {
            return Err(Stop::Memory);
        }
        Ok(Some(this))
    }

    /// Where the class of `word` stands in `classes`.
    pub fn position(&self, cx: &Context, word: Node) -> usize {
        self.positions[&cx.egraph.root(word)]
    }

    pub fn of(&self, cx: &Context, word: Node) -> usize {
        self.classes[self.position(cx, word)].1
    }

    /// Where a slice or a read starts in its sequence, unless it lies outside.
    pub fn offset(&self, cx: &Context, part: Node) -> Option<usize> {
        let args = cx.egraph.args(part);
        let size = if cx.op(part) == Op::SeqNth { 1 } else { self.of(cx, part) };
        cx.natural(args[1]).filter(|start| start.saturating_add(size) <= self.of(cx, args[0]))
    }
}
