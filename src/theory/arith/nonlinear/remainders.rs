//! Linear lemmas about remainders by a divisor that is no numeral, as in sequence numbers modulo a
//! window. The products that define a remainder imply them, but only after factoring out the divisor.

use crate::base::Stop;
use crate::kernel::Context;
use crate::num::Rational;
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort, Term};

/// All pairs are compared, so only this many remainders are.
const MAX_REMAINDERS: usize = 16;
/// A lemma is about dividends that are no more than this many divisors apart. So there are few.
const MAX_TURNS: i64 = 2;

/// `(a mod n + b) mod n` is `(a + b) mod n`.
pub(super) fn flatten(cx: &mut Context, remainder: Term) -> Result<(), Stop> {
    let terms = &mut *cx.terms;
    let Some([dividend, divisor]) = terms.matches(Op::Mod, remainder) else { return Ok(()) };
    let sum = Linear::of(terms, dividend);
    let leaves = sum.leaves.iter().map(|(leaf, factor)| match terms.matches(Op::Mod, *leaf) {
        Some([inner, own]) if own == divisor => (inner, factor.clone()),
        _ => (*leaf, factor.clone()),
    });
    let mut flat = Linear::sum(terms, leaves);
    flat.constant += &sum.constant;
    if flat == sum || !sum.is_integral() {
        return Ok(());
    }
    let (sides, zero) =
        ([flat.to_term(terms, Sort::INT), divisor], terms.number(0.into(), Sort::INT));
    let (flat, is_zero) = (terms.make(Op::Mod, &sides), terms.eq(divisor, zero));
    let (premise, equation) = (terms.not(is_zero), terms.eq(remainder, flat));
    let clause = cx.conclude(Rule::Nonlinear, &[premise], equation)?;
    cx.relevancy.depend(clause, &[remainder]);
    Ok(())
}

/// Adds the lemmas that the values of `relevant` remainders violate. Each says that `a mod n` is
/// `b mod n + a - b - k·n`, if that lies between zero and `n`. Here `b` may also be zero.
pub(super) fn compare(cx: &mut Context, relevant: &[Term]) -> Result<(), Stop> {
    let parts = |&term: &Term| cx.terms.matches(Op::Mod, term).map(|[a, n]| (term, a, n));
    let remainders: Vec<_> = relevant.iter().filter_map(parts).take(MAX_REMAINDERS).collect();
    for (at, &(remainder, a, n)) in remainders.iter().enumerate() {
        let earlier = remainders[..at].iter().filter(|other| other.2 == n);
        let offsets = earlier.map(|&(other, b, _)| Linear::difference(cx.terms, other, b));
        let offsets: Vec<Linear> = [Linear::default()].into_iter().chain(offsets).collect();
        let [own, a, n] = [remainder, a, n].map(|term| Linear::of(cx.terms, term));
        cx.budget.spend(offsets.len())?;
        for offset in offsets {
            if equate(cx, &[], &own, &a.plus(&offset, &Rational::ONE), &n)? {
                break;
            }
        }
    }
    Ok(())
}

/// `remainder` is one modulo `divisor`, and `premises` make it congruent to `sum`. So it is `sum`
/// less the few divisors that bring that into range. Returns whether the present values violate that.
pub(super) fn equate(
    cx: &mut Context,
    premises: &[Term],
    remainder: &Linear,
    sum: &Linear,
    divisor: &Linear,
) -> Result<bool, Stop> {
    let [Some(actual), Some(value), Some(modulus)] =
        [remainder, sum, divisor].map(|sum| cx.sum_value(sum))
    else {
        return Ok(false);
    };
    let sign = Rational::from(i64::from(modulus.numerator().signum()));
    let (divisor, modulus) = (Linear::default().plus(divisor, &sign), modulus.abs());
    let rest = |turns: i64| &value - &(&modulus * &turns.into());
    let fits = |&turns: &i64| !rest(turns).is_negative() && rest(turns) < modulus;
    let Some(turns) = (-MAX_TURNS..=MAX_TURNS).find(fits).filter(|&own| rest(own) != actual) else {
        return Ok(false);
    };
    let (rest, terms) = (sum.plus(&divisor, &(-turns).into()), &mut *cx.terms);
    let in_range =
        [terms.at_most(&Linear::default(), &rest), terms.at_most(&rest.shifted(1), &divisor)];
    let equation = terms.exactly(remainder, &rest);
    let equation = terms.all(&equation);
    cx.conclude(Rule::Nonlinear, &[premises, &in_range].concat(), equation).map(|_| true)
}
