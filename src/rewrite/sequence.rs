//! Rewrite rules for sequences. Normal forms have only units, concatenation, slices, reversal,
//! length, `seq.nth` and `seq.contains`.

use crate::term::{Linear, Op, Sort, Term, Terms};

/// Flattening shared concatenations could double their size at every level.
const MAX_PIECES: usize = 500;

rules! {
    Op::SeqAt => lower [at_as_slice],
    Op::SeqPrefix | Op::SeqSuffix => lower [end_as_slice],
    Op::SeqConcat => simplify [flatten_pieces],
    Op::SeqLen => simplify [length_of_pieces],
    Op::SeqNth => simplify [nth_of_leading_unit],
    Op::SeqRev => simplify [reverse_pieces],
}

fn at_as_slice(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence, index] = terms.unpack(term);
    Some(build!(terms, (SeqExtract sequence index {terms.number(1.into(), Sort::INT)})))
}

/// A prefix or suffix test as an equation with a slice. If `part` is longer than `whole`, the slice
/// is cut short, so the equation is false as it should be.
fn end_as_slice(terms: &mut Terms, term: Term) -> Option<Term> {
    let [part, whole] = terms.unpack(term);
    let length = terms.length(&[part]);
    let start = match terms.op(term) {
        Op::SeqPrefix => Linear::default(),
        _ => terms.length(&[whole]).minus(&length),
    };
    Some(build!(terms, (Eq part {terms.slice(whole, &start, &length)})))
}

fn flatten_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let mut pieces = Vec::new();
    for &arg in terms.args(term) {
        let is_small = pieces.len() + terms.args(arg).len() <= MAX_PIECES;
        pieces.extend(if is_small { terms.pieces(arg) } else { vec![arg] });
    }
    Some(terms.join(&pieces, terms.sort(term)))
}

fn length_of_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence] = terms.unpack(term);
    let sequence = terms.matches(Op::SeqRev, sequence).map_or(sequence, |[inner]| inner);
    Some(terms.length(&[sequence]).to_term(terms, Sort::INT))
}

fn nth_of_leading_unit(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence, index] = terms.unpack(term);
    let index = terms.as_number(index).filter(|index| !index.is_negative())?.to_f64() as usize;
    let mut units =
        terms.pieces(sequence).into_iter().map_while(|piece| terms.matches(Op::SeqUnit, piece));
    units.nth(index).map(|[item]| item)
}

fn reverse_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence] = terms.unpack(term);
    match terms.op(sequence) {
        Op::SeqRev => Some(terms.args(sequence)[0]),
        Op::SeqUnit => Some(sequence),
        _ => {
            let pieces = terms.pieces(sequence).into_iter().rev();
            let pieces: Vec<Term> = pieces.map(|piece| build!(terms, (SeqRev piece))).collect();
            Some(terms.join(&pieces, terms.sort(term)))
        }
    }
}
