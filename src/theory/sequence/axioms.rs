//! The axioms that come with a term as soon as it is internalised, and extensionality for sequences.

use crate::regex::MAX_CHAR;
use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};

/// A mismatch with a literal up to this length is spelled out, since a read at an unknown position would
/// be tried at each of them anyway.
const MAX_SPELLED_PATTERN: usize = 32;

/// The formula to assert along with `term`: the length of a sequence, the range of a number, or the
/// witness of a `seq.contains`.
pub fn axiom(terms: &mut Terms, term: Term) -> Term {
    let args = terms.copy_args(term);
    match terms.op(term) {
        Op::SeqContains => {
            let (occurs, length) =
                (occurrence(terms, args[0], args[1]).1, terms.length(&args[1..]));
            build!(terms, (Ite term occurs {terms.at_most(&Linear::constant(1), &length)}))
        }
        Op::SeqNth if terms.is_string(args[0]) => {
            let is_inside = terms.guard(term).unwrap_or(Term::TRUE);
            let cases = [terms.not(is_inside), is_code(terms, term)];
            terms.any(&cases)
        }
        Op::SeqIndexOf | Op::StrToInt => {
            let own = Linear::of(terms, term);
            let mut bounds = vec![terms.at_most(&Linear::constant(-1), &own)];
            if terms.op(term) == Op::SeqIndexOf {
                let length = terms.length(&args[..1]);
                bounds.push(terms.at_most(&own, &length));
            }
            terms.all(&bounds)
        }
        _ if terms.is_sequence(term) => length_axiom(terms, term),
        _ => Term::TRUE,
    }
}

pub(super) fn integer(terms: &mut Terms, value: i64) -> Term {
    terms.number(value.into(), Sort::INT)
}

/// An integer that depends on `args` alone.
pub(super) fn skolem(terms: &mut Terms, name: Skolem, args: &[Term]) -> Linear {
    let term = terms.make_sorted(Op::Skolem(name), args, Sort::INT);
    Linear::of(terms, term)
}

fn is_code(terms: &mut Terms, number: Term) -> Term {
    let (code, last) = (Linear::of(terms, number), Linear::constant(i64::from(MAX_CHAR)));
    let bounds = [terms.at_most(&Linear::default(), &code), terms.at_most(&code, &last)];
    terms.all(&bounds)
}

/// Where `pattern` occurs in `text` if it does at all, and the formula that says so.
pub(super) fn occurrence(terms: &mut Terms, text: Term, pattern: Term) -> (Linear, Term) {
    let (offset, length) =
        (skolem(terms, Skolem::Offset, &[text, pattern]), terms.length(&[pattern]));
    let mut occurs = Vec::from(terms.fits(text, &offset, &length));
    let sides = match terms.matches(Op::SeqUnit, pattern) {
        Some([item]) => [terms.nth(text, &offset), item],
        None => [terms.slice(text, &offset, &length), pattern],
    };
    occurs.push(terms.eq(sides[0], sides[1]));
    (offset, terms.all(&occurs))
}

fn length_axiom(terms: &mut Terms, term: Term) -> Term {
    let zero = Linear::default();
    let own = terms.make(Op::SeqLen, &[term]);
    let own = Linear::of(terms, own);
    let is = |terms: &mut Terms, length: &Linear| {
        let bounds = terms.exactly(&own, length);
        terms.all(&bounds)
    };
    let definition = match terms.op(term) {
        Op::SeqEmpty | Op::SeqUnit | Op::Text(_) => terms.length(&[term]),
        Op::SeqMap | Op::SeqMapFrom => {
            let args = terms.copy_args(term);
            terms.length(&args[args.len() - 1..])
        }
        Op::StrFromCode => {
            let ([code], item) = (terms.unpack(term), terms.nth(term, &zero));
            let spelled = [is(terms, &Linear::constant(1)), terms.eq(item, code)];
            let cases = [is_code(terms, code), terms.all(&spelled), is(terms, &zero)];
            return terms.make(Op::Ite, &cases);
        }
        Op::SeqConcat | Op::SeqRev => terms.length(&terms.copy_args(term)),
        Op::SeqExtract => {
            let [word, start, wanted] = terms.unpack(term);
            let (start, wanted) = (Linear::of(terms, start), Linear::of(terms, wanted));
            let left = terms.length(&[word]).minus(&start);
            let is_inside = [&start, &wanted, &left].map(|amount| terms.at_most(&zero, amount));
            let inside = [terms.at_most(&wanted, &left), is(terms, &wanted), is(terms, &left)];
            let cases = [terms.all(&is_inside), terms.make(Op::Ite, &inside), is(terms, &zero)];
            let facts = [terms.make(Op::Ite, &cases), terms.at_most(&zero, &own)];
            return terms.all(&facts);
        }
        _ => return terms.at_most(&zero, &own),
    };
    is(terms, &definition)
}

/// Two sequences are equal, or differ in length or at some position.
pub fn extensionality(terms: &mut Terms, a: Term, b: Term) -> Term {
    let (a, b) = if terms.as_text(a).is_some() { (b, a) } else { (a, b) };
    let lengths = [a, b].map(|word| terms.length(&[word]));
    let mut cases =
        Vec::from(terms.exactly(&lengths[0], &lengths[1]).map(|bound| terms.not(bound)));
    cases.extend([terms.eq(a, b), mismatch(terms, a, b, &Linear::default())]);
    terms.any(&cases)
}

/// That some item of `pattern` is not the one that it meets in `text`, if put there at `offset`.
pub(super) fn mismatch(terms: &mut Terms, text: Term, pattern: Term, offset: &Linear) -> Term {
    let literal = terms.as_text(pattern).filter(|codes| codes.len() <= MAX_SPELLED_PATTERN);
    if let Some(codes) = literal.map(<[_]>::to_vec) {
        let differs = |(at, code): (i64, u32)| {
            let sides = [terms.nth(text, &offset.shifted(at)), integer(terms, code.into())];
            let agree = terms.eq(sides[0], sides[1]);
            terms.not(agree)
        };
        let cases: Vec<Term> = (0..).zip(codes).map(differs).collect();
        return terms.any(&cases);
    }
    let (mut facts, mut at) = (Vec::new(), Linear::default());
    let item = match terms.matches(Op::SeqUnit, pattern) {
        Some([item]) => item,
        None => {
            let args = [text, pattern, offset.to_term(terms, Sort::INT)];
            at = skolem(terms, Skolem::Mismatch, &args);
            facts.extend(terms.fits(pattern, &at, &Linear::constant(1)));
            terms.nth(pattern, &at)
        }
    };
    let met = terms.nth(text, &at.plus(offset, &1.into()));
    let agree = terms.eq(met, item);
    facts.push(terms.not(agree));
    terms.all(&facts)
}
