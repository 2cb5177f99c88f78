//! Slicing: cutting bit-vector constants so that the extractions and concatenations in equations
//! line up (Cyrluk, Möller and Rueß, CAV 1997; Bjørner, PhD thesis, chapter 7).
//!
//! A constant is defined as a concatenation of fresh ones. For an 8-bit `x`, the equation `x[7:4] =
//! x[3:0]` leads to `x = concat(a, b)`, and rewriting turns it into `a = b`. Substitution or the
//! e-graph solves such equations between whole pieces at any width.

use super::pass::{Pass, Preserves};
use crate::base::Technique;
use crate::term::{Args, Op, Term, Terms};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Slices, preserves: Preserves::EquivalenceWithDefinitions };

/// An equation that is not asserted outright is worth cutting for from this width.
pub(super) const MIN_CONDITIONAL_WIDTH: u32 = 64;

/// Each `eligible` constant that `equations` slice, or equate with a concatenation, and its pieces.
pub(super) fn cut(
    terms: &mut Terms,
    equations: impl Iterator<Item = Term>,
    eligible: impl Fn(&Terms, Term) -> bool,
) -> Vec<(Term, Term)> {
    let mut cuts: BTreeMap<Term, BTreeSet<u32>> = BTreeMap::new();
    let (mut open, mut seen): (Vec<Term>, _) = (equations.collect(), FxHashSet::default());
    while let Some(formula) = open.pop() {
        // An equation between concatenations has become a conjunction.
        if terms.op(formula) == Op::And && seen.insert(formula) {
            open.extend(terms.args(formula));
        }
        let Some([a, b]) = terms.matches(Op::Eq, formula) else { continue };
        for (side, other) in [(a, b), (b, a)] {
            let pieces = if terms.op(side) == Op::Concat { terms.args(side) } else { &[side] };
            let mut end = terms.width(side);
            for &piece in pieces {
                if let (Op::Extract(high, low), &[whole]) = (terms.op(piece), terms.args(piece))
                    && eligible(terms, whole)
                {
                    cuts.entry(whole).or_default().extend([0, low, high + 1, terms.width(whole)]);
                }
                if pieces.len() > 1 && eligible(terms, other) {
                    cuts.entry(other).or_default().extend([0, end]);
                }
                end -= terms.width(piece);
            }
        }
    }
    let definitions = cuts.into_iter().filter(|(_, ends)| ends.len() > 2).map(|(whole, ends)| {
        let spans = ends.iter().rev().zip(ends.iter().rev().skip(1));
        let pieces = spans.map(|(end, start)| {
            let sort = terms.sorts.bitvec(end - start);
            terms.fresh_constant(sort)
        });
        let pieces: Args = pieces.collect();
        (whole, terms.make(Op::Concat, &pieces))
    });
    definitions.collect()
}
