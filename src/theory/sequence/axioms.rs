//! The length axiom of each sequence term, and extensionality for sequences.

use crate::term::{Linear, Op, Skolem, Sort, Term, Terms};

/// The formula to assert along with `term`, which is a sequence or a `seq.contains`.
pub fn axiom(terms: &mut Terms, term: Term) -> Term {
    let zero = Linear::default();
    if let Some([text, pattern]) = terms.matches(Op::SeqContains, term) {
        let offset = terms.make_sorted(Op::Skolem(Skolem::Offset), &[text, pattern], Sort::INT);
        let (offset, length) = (Linear::of(terms, offset), terms.length(&[pattern]));
        let mut occurs = Vec::from(terms.fits(text, &offset, &length));
        let sides = match terms.matches(Op::SeqUnit, pattern) {
            Some([item]) => [terms.nth(text, &offset), item],
            None => [terms.slice(text, &offset, &length), pattern],
        };
        occurs.push(terms.eq(sides[0], sides[1]));
        let cases = [term, terms.all(&occurs), terms.at_most(&Linear::constant(1), &length)];
        return terms.make(Op::Ite, &cases);
    }
    let own = terms.make(Op::SeqLen, &[term]);
    let own = Linear::of(terms, own);
    let is = |terms: &mut Terms, length: &Linear| {
        let bounds = terms.exactly(&own, length);
        terms.all(&bounds)
    };
    let definition = match terms.op(term) {
        Op::SeqEmpty | Op::SeqUnit => terms.length(&[term]),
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
    let lengths = [a, b].map(|word| terms.length(&[word]));
    let mut cases =
        Vec::from(terms.exactly(&lengths[0], &lengths[1]).map(|bound| terms.not(bound)));
    cases.extend([terms.eq(a, b), mismatch(terms, a, b, &Linear::default())]);
    terms.any(&cases)
}

/// That some item of `pattern` is not the one that it meets in `text`, if put there at `offset`.
pub(super) fn mismatch(terms: &mut Terms, text: Term, pattern: Term, offset: &Linear) -> Term {
    let (mut facts, mut at) = (Vec::new(), Linear::default());
    let item = match terms.matches(Op::SeqUnit, pattern) {
        Some([item]) => item,
        None => {
            let args = [text, pattern, offset.to_term(terms, Sort::INT)];
            let position = terms.make_sorted(Op::Skolem(Skolem::Mismatch), &args, Sort::INT);
            at = Linear::of(terms, position);
            facts.extend(terms.fits(pattern, &at, &Linear::constant(1)));
            terms.nth(pattern, &at)
        }
    };
    let met = terms.nth(text, &at.plus(offset, &1.into()));
    let agree = terms.eq(met, item);
    facts.push(terms.not(agree));
    terms.all(&facts)
}
