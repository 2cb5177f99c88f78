//! The solver for equations between slices, concatenations and complements of bit-vectors (Cyrluk,
//! Möller and Rueß, CAV 1997; Bjørner, PhD thesis, chapter 7). The rewriter is their canonizer.
//!
//! Any other term is a *leaf*. An equation is split where its concatenations are joined, and a leaf is
//! cut where it is sliced. Two slices of one leaf that overlap make it periodic, which takes one step
//! at any width: `x[7:2] = x[5:0]` gives `x = concat(k, k, k, k)`.

use super::parameters::{Parameters, Solution};
use crate::driver::{Driver, Outcome};
use crate::term::{Op, Term, Terms};
use std::cmp::Reverse;
use std::ops::Range;

/// One side of an equation: some bits of a term, or their complement.
struct Side {
    whole: Term,
    bits: Range<u32>,
    is_flipped: bool,
}

impl Side {
    fn of(terms: &Terms, term: Term) -> Self {
        let (mut inner, mut is_flipped) = (term, false);
        while let Some(operand) = complemented(terms, inner) {
            (inner, is_flipped) = (operand, !is_flipped);
        }
        let (whole, bits) = match terms.op(inner) {
            Op::Extract(high, low) => (terms.args(inner)[0], low..high + 1),
            _ => (inner, 0..terms.width(inner)),
        };
        Self { whole, bits, is_flipped }
    }

    /// Without the complement.
    fn plain(&self, terms: &mut Terms) -> Term {
        slice(terms, self.whole, self.bits.clone())
    }
}

/// What `term` is the complement of. In an equation, the rewriter writes that of one bit as `x + 1`.
fn complemented(terms: &Terms, term: Term) -> Option<Term> {
    let is_one = |part| terms.as_bits(part).is_some_and(|bits| bits.width() == 1 && bits.is_one());
    match (terms.op(term), terms.args(term)) {
        (Op::BvNot, &[operand]) => Some(operand),
        (Op::BvAdd, &[one, operand] | &[operand, one]) if is_one(one) => Some(operand),
        _ => None,
    }
}

fn slice(terms: &mut Terms, term: Term, bits: Range<u32>) -> Term {
    terms.make(Op::Extract(bits.end - 1, bits.start), &[term])
}

fn flipped_if(terms: &mut Terms, is_flipped: bool, term: Term) -> Term {
    if is_flipped { terms.make(Op::BvNot, &[term]) } else { term }
}

/// Leaves of higher `rank` are solved for first. `None` if there is none to solve for.
pub fn solve<K: Ord>(
    driver: &mut Driver,
    [a, b]: [Term; 2],
    rank: impl Fn(Term) -> K,
    parameters: &mut Parameters,
) -> Outcome<Option<Solution>> {
    let terms = &*driver.terms;
    let mut sides = [(a, b), (b, a)].map(|(own, other)| (Side::of(terms, own), other));
    sides.sort_by_key(|(side, _)| {
        let is_extension = matches!(terms.op(side.whole), Op::SignExtend(_));
        Reverse((
            side.bits.len() as u32 == terms.width(side.whole),
            !is_extension,
            rank(side.whole),
        ))
    });
    let is_leaf = |terms: &Terms, term| !terms.is_value(term) && terms.op(term) != Op::Concat;
    for (side, other) in &sides {
        if !is_leaf(driver.terms, side.whole) {
            continue;
        }
        let (twin, start) = (Side::of(driver.terms, *other), side.bits.start);
        let flips = side.is_flipped != twin.is_flipped;
        let (value, start) = if !driver.occurs(side.whole, &[*other])? {
            let plain = twin.plain(driver.terms);
            (flipped_if(driver.terms, flips, plain), start)
        } else if twin.whole == side.whole {
            let (lowest, period) = (start.min(twin.bits.start), start.abs_diff(twin.bits.start));
            if period == 0 {
                return Ok(None);
            }
            let first = slice(driver.terms, side.whole, lowest..lowest + period);
            let first = parameters.fresh(driver, first)?;
            (periodic(driver, first, period + driver.terms.width(a), flips)?, lowest)
        } else {
            continue;
        };
        let value = surrounded(driver, side.whole, value, start, parameters)?;
        return Ok(Some(Solution { rule: Some((side.whole, value)), rest: Vec::new() }));
    }
    Ok(split(driver.terms, &sides).map(|rest| Solution { rule: None, rest }))
}

/// `width` bits that repeat `first` from the lowest up, complemented every other time if it `flips`.
fn periodic(driver: &mut Driver, first: Term, width: u32, flips: bool) -> Outcome<Term> {
    let (period, mut pieces) = (driver.terms.width(first), Vec::new());
    for lap in (0..width.div_ceil(period)).rev() {
        driver.budget.spend(1)?;
        let piece = slice(driver.terms, first, 0..period.min(width - lap * period));
        pieces.push(flipped_if(driver.terms, flips && lap % 2 == 1, piece));
    }
    Ok(driver.terms.make(Op::Concat, &pieces))
}

/// What `leaf` is if it has `value` from bit `start` up, with parameters for its other bits.
fn surrounded(
    driver: &mut Driver,
    leaf: Term,
    mut value: Term,
    start: u32,
    parameters: &mut Parameters,
) -> Outcome<Term> {
    let above = start + driver.terms.width(value)..driver.terms.width(leaf);
    for (bits, is_above) in [(above, true), (0..start, false)] {
        if !bits.is_empty() {
            let own = slice(driver.terms, leaf, bits);
            let own = parameters.fresh(driver, own)?;
            value =
                driver.terms.make(Op::Concat, &if is_above { [own, value] } else { [value, own] });
        }
    }
    driver.rewrite(value)
}

/// An equation for each piece of a side that is a concatenation.
fn split(terms: &mut Terms, sides: &[(Side, Term)]) -> Option<Vec<Term>> {
    let (side, other) = sides.iter().find(|(side, _)| terms.op(side.whole) == Op::Concat)?;
    let (mut equations, mut end) = (Vec::new(), side.bits.end);
    for piece in terms.copy_args(side.whole) {
        let start = end - terms.width(piece);
        let theirs = slice(terms, *other, start..end);
        let theirs = flipped_if(terms, side.is_flipped, theirs);
        equations.push(terms.eq(piece, theirs));
        end = start;
    }
    Some(equations)
}
