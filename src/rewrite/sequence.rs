//! Rewrite rules for sequences, which include strings. Those for strings alone are in [`super::string`].

use crate::model::occurrences;
use crate::num::Rational;
use crate::regex::Char;
use crate::term::{Linear, Op, Sort, Term, Terms};

/// Flattening shared concatenations could double their size at every level.
const MAX_PIECES: usize = 500;
/// The same holds for joining string literals.
const MAX_JOINED_LENGTH: usize = 100_000;

rules! {
    Op::SeqAt => lower [at_as_slice],
    Op::SeqPrefix | Op::SeqSuffix => lower [end_as_slice],
    Op::SeqUpdate => lower [update_as_slices],
    Op::SeqLastIndexOf => lower [last_index_by_reversal],
    Op::SeqConcat => simplify [flatten_pieces],
    Op::SeqExtract => simplify [empty_slice, slice_of_pieces],
    Op::SeqContains => simplify [evidently_contained],
    Op::SeqReplace => simplify [trivial_replacement],
    Op::Eq => simplify [cancel_common_pieces],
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
    let mut joined = Vec::new();
    for run in pieces
        .chunk_by(|&a, &b| terms.as_text(a).is_some() && terms.as_text(b).is_some())
        .collect::<Vec<_>>()
    {
        let texts: Vec<&[Char]> = run.iter().filter_map(|&piece| terms.as_text(piece)).collect();
        match texts.len() > 1
            && texts.iter().map(|text| text.len()).sum::<usize>() <= MAX_JOINED_LENGTH
        {
            true => joined.push(terms.text(&texts.concat())),
            false => joined.extend(run),
        }
    }
    Some(terms.join(&joined, terms.sort(term)))
}

/// What is written takes the place of as many items, but does not make the sequence longer.
fn update_as_slices(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence, at, written] = terms.unpack(term);
    let (zero, at) = (Linear::default(), Linear::of(terms, at));
    let (room, end) =
        (terms.length(&[sequence]).minus(&at), terms.length(&[written]).plus(&at, &1.into()));
    let pieces = [
        terms.slice(sequence, &zero, &at),
        terms.slice(written, &zero, &room),
        terms.suffix(sequence, &end),
    ];
    let updated = terms.make(Op::SeqConcat, &pieces);
    Some(build!(terms, (Ite {terms.at_most(&zero, &at)} updated sequence)))
}

fn last_index_by_reversal(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, pattern] = terms.unpack(term);
    let zero = terms.number(0.into(), Sort::INT);
    let from_end = build!(terms, (SeqIndexOf (SeqRev text) (SeqRev pattern) zero));
    let last =
        terms.length(&[text]).minus(&terms.length(&[pattern])).minus(&Linear::of(terms, from_end));
    Some(build!(terms, (Ite (Le zero from_end) {last.to_term(terms, Sort::INT)} from_end)))
}

/// Whether a sum is not negative just because lengths are not.
fn is_evidently_natural(terms: &Terms, sum: &Linear) -> bool {
    let is_length =
        |(leaf, factor): &(Term, Rational)| terms.op(*leaf) == Op::SeqLen && factor.is_positive();
    !sum.constant.is_negative() && sum.leaves.iter().all(is_length)
}

fn empty_slice(terms: &mut Terms, term: Term) -> Option<Term> {
    let [sequence, start, wanted] = terms.unpack(term);
    let (zero, start) = (Linear::default(), Linear::of(terms, start));
    let reasons = [
        zero.minus(&Linear::of(terms, wanted)),
        zero.minus(&start).shifted(-1),
        start.minus(&terms.length(&[sequence])),
    ];
    let is_empty = terms.pieces(sequence).is_empty()
        || reasons.iter().any(|sum| is_evidently_natural(terms, sum));
    is_empty.then(|| terms.join(&[], terms.sort(term)))
}

/// Drops a first or last piece that lies outside the slice, and takes out a first one that lies inside.
fn slice_of_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([sequence, start, wanted], sort) = (terms.unpack(term), terms.sort(term));
    let (start, wanted) = (Linear::of(terms, start), Linear::of(terms, wanted));
    let pieces = terms.pieces(sequence);
    let (&first, rest) = pieces.split_first()?;
    let (head, rest) = (terms.length(&[first]), terms.join(rest, sort));
    if is_evidently_natural(terms, &start.minus(&head)) {
        return Some(terms.slice(rest, &start.minus(&head), &wanted));
    }
    if start == Linear::default() && is_evidently_natural(terms, &wanted.minus(&head)) {
        let more = terms.slice(rest, &start, &wanted.minus(&head));
        return Some(terms.join(&[first, more], sort));
    }
    let front = terms.join(&pieces[..pieces.len() - 1], sort);
    let spare = terms.length(&[front]).minus(&start).minus(&wanted);
    is_evidently_natural(terms, &spare).then(|| terms.slice(front, &start, &wanted))
}

/// The pieces of the pattern are among those of the text, or it is a slice of it, or the text is empty.
fn evidently_contained(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, pattern] = terms.unpack(term);
    let pieces = terms.pieces(text);
    let is_slice = terms.op(pattern) == Op::SeqExtract && terms.args(pattern)[0] == text;
    if is_slice || occurrences(&pieces, &terms.pieces(pattern)).next().is_some() {
        return Some(Term::TRUE);
    }
    pieces.is_empty().then(|| terms.eq(text, pattern))
}

fn trivial_replacement(terms: &mut Terms, term: Term) -> Option<Term> {
    let [text, pattern, replacement] = terms.unpack(term);
    match () {
        _ if pattern == replacement => Some(text),
        _ if text == pattern => Some(replacement),
        _ => terms.pieces(pattern).is_empty().then(|| build!(terms, (SeqConcat replacement text))),
    }
}

/// `u·x = u·y` is `x = y`, and likewise at the end.
fn cancel_common_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let sides: [Term; 2] = terms.unpack(term);
    if !sides.iter().any(|&side| terms.op(side) == Op::SeqConcat) {
        return None;
    }
    let [a, b] = sides.map(|side| terms.pieces(side));
    let front = a.iter().zip(&b).take_while(|(x, y)| x == y).count();
    let back =
        a[front..].iter().rev().zip(b[front..].iter().rev()).take_while(|(x, y)| x == y).count();
    let sort = terms.sort(sides[0]);
    let [a, b] = [a, b].map(|pieces| terms.join(&pieces[front..pieces.len() - back], sort));
    (front + back > 0).then(|| terms.eq(a, b))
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
        Op::Text(_) => {
            Some(terms.text(&terms.as_text(sequence)?.iter().rev().copied().collect::<Vec<_>>()))
        }
        _ => {
            let pieces = terms.pieces(sequence).into_iter().rev();
            let pieces: Vec<Term> = pieces.map(|piece| build!(terms, (SeqRev piece))).collect();
            Some(terms.join(&pieces, terms.sort(term)))
        }
    }
}
