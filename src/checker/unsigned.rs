//! The rule `unsigned_value`: what is true of a bit-vector term as a number, given the numbers of its arguments.
//!
//! The axioms are linear. They define sums, slices and comparisons exactly, and give only bounds for the
//! other operators. For bytes, `a + b` is `A + B` if that is below 256, and else `A + B - 256`.

use crate::num::{Integer, Rational};
use crate::term::{Op, Sort, Term, Terms};

/// The axioms have numerals as long as the words, so a wider one has none.
const MAX_WIDTH: u32 = 4096;

fn power(exponent: u32) -> Rational {
    Integer::power_of_two(exponent).into()
}

fn is_word(terms: &Terms, term: Term) -> bool {
    (1..=MAX_WIDTH).contains(&terms.width(term))
}

fn value(terms: &mut Terms, word: Term) -> Term {
    match terms.as_bits(word) {
        Some(bits) => terms.number(bits.unsigned().into(), Sort::INT),
        None => terms.make(Op::UbvToInt, &[word]),
    }
}

/// `number + factor·other`
fn plus_multiple(terms: &mut Terms, number: Term, factor: Rational, other: Term) -> Term {
    build!(terms, (Add number (Mul {terms.number(factor, Sort::INT)} other)))
}

/// `number` if it is below 2 to the `exponent`, and else `number + shift`.
fn shifted_from(terms: &mut Terms, number: Term, exponent: u32, shift: Rational) -> Term {
    let [limit, shift] = [power(exponent), shift].map(|own| terms.number(own, Sort::INT));
    build!(terms, (Ite (Lt number limit) number (Add number shift)))
}

fn quotient(terms: &mut Terms, number: Term, exponent: u32) -> Term {
    let divisor = terms.number(power(exponent), Sort::INT);
    if exponent == 0 { number } else { build!(terms, (IntDiv number divisor)) }
}

/// The axioms about a word, or about an atom that compares two.
pub fn axioms(terms: &mut Terms, term: Term) -> Vec<Term> {
    let args = terms.copy_args(term);
    let operands = if terms.op(term) == Op::Ite { &args[1..] } else { &args[..] };
    let operands = if operands.iter().all(|&own| is_word(terms, own)) { operands } else { &[] };
    let values: Vec<Term> = operands.iter().map(|&word| value(terms, word)).collect();
    if is_word(terms, term) {
        return of_word(terms, term, &values);
    }
    let meaning = match (terms.op(term), &values[..]) {
        (Op::Eq, &[a, b]) => build!(terms, (Eq a b)),
        (Op::BvUlt, &[a, b]) => build!(terms, (Lt a b)),
        (Op::BvSlt, &[a, b]) => {
            let width = terms.width(args[0]);
            let [a, b] = [a, b].map(|own| shifted_from(terms, own, width - 1, -&power(width)));
            build!(terms, (Lt a b))
        }
        _ => return Vec::new(),
    };
    vec![build!(terms, (Eq term meaning))]
}

/// The `values` are those of its operands, if they are all words.
fn of_word(terms: &mut Terms, word: Term, values: &[Term]) -> Vec<Term> {
    let (own, width) = (value(terms, word), terms.width(word));
    let [zero, ones] =
        [Rational::ZERO, power(width) - &Rational::ONE].map(|end| terms.number(end, Sort::INT));
    let mut axioms = vec![build!(terms, (Le zero own)), build!(terms, (Le own ones))];
    if let Some(exact) = exact_value(terms, word, values, [zero, ones]) {
        axioms.push(build!(terms, (Eq own exact)));
        return axioms;
    }
    let &[a, b] = values else { return axioms };
    axioms.extend(match terms.op(word) {
        Op::BvAnd => vec![
            build!(terms, (Le own a)),
            build!(terms, (Le own b)),
            build!(terms, (Le (Add a b) (Add own ones))),
        ],
        Op::BvOr => vec![
            build!(terms, (Le a own)),
            build!(terms, (Le b own)),
            build!(terms, (Le own (Add a b))),
        ],
        Op::BvXor => vec![build!(terms, (Le own (Add a b)))],
        Op::BvLshr => vec![build!(terms, (Le own a))],
        Op::BvUdiv => vec![build!(terms, (Ite (Le b zero) (Eq own ones) (Le own a)))],
        Op::BvUrem => vec![
            build!(terms, (Ite (Le b zero) (Eq own a) (Lt own b))),
            build!(terms, (Ite (Lt a b) (Eq own a) (Le (Add own b) a))),
        ],
        _ => Vec::new(),
    });
    axioms
}

fn exact_value(
    terms: &mut Terms,
    word: Term,
    values: &[Term],
    [zero, ones]: [Term; 2],
) -> Option<Term> {
    let (args, width) = (terms.copy_args(word), terms.width(word));
    let is_divisor = |number| terms.as_number(number).is_some_and(Rational::is_positive);
    Some(match (terms.op(word), values) {
        (Op::Ite, &[a, b]) => build!(terms, (Ite {args[0]} a b)),
        (Op::BvNot, &[a]) => build!(terms, (Sub ones a)),
        (Op::BvNeg, &[a]) => {
            build!(terms, (Ite (Le a zero) zero (Sub {terms.number(power(width), Sort::INT)} a)))
        }
        (Op::BvAdd, &[a, b]) => {
            let sum = build!(terms, (Add a b));
            shifted_from(terms, sum, width, -&power(width))
        }
        (Op::BvMul, &[a, b]) if terms.is_value(a) || terms.is_value(b) => {
            let product = build!(terms, (Mul a b));
            let turns = quotient(terms, product, width);
            plus_multiple(terms, product, -&power(width), turns)
        }
        (Op::BvUdiv, &[a, b]) if is_divisor(b) => build!(terms, (IntDiv a b)),
        (Op::BvUrem, &[a, b]) if is_divisor(b) => build!(terms, (Mod a b)),
        (Op::Concat, &[first, ref rest @ ..]) => {
            rest.iter().zip(&args[1..]).fold(first, |upper, (&number, &piece)| {
                let scale = power(terms.width(piece));
                plus_multiple(terms, number, scale, upper)
            })
        }
        (Op::Extract(high, low), &[a]) if high + 1 == terms.width(args[0]) => {
            quotient(terms, a, low)
        }
        (Op::Extract(high, low), &[a]) => {
            let [from, above] = [low, high + 1].map(|at| quotient(terms, a, at));
            plus_multiple(terms, from, -&power(width), above)
        }
        (Op::SignExtend(more), &[a]) => {
            shifted_from(terms, a, width - more - 1, power(width) - &power(width - more))
        }
        _ => return None,
    })
}

/// Whether `word` applies an operator to words, and may have bounds alone.
pub fn is_opaque(terms: &Terms, word: Term) -> bool {
    use Op::*;
    let args = terms.args(word);
    matches!(
        terms.op(word),
        BvAnd | BvOr | BvXor | BvMul | BvUdiv | BvUrem | BvShl | BvLshr | BvAshr | Apply(_)
    ) && !args.is_empty()
        && args.iter().chain([&word]).all(|&own| is_word(terms, own))
}

/// For two such words with one operator: that they are equal if their operands are.
pub fn congruences(terms: &mut Terms, words: [Term; 2]) -> Vec<Term> {
    let [first, second] = words.map(|word| terms.copy_args(word));
    let [shape, other] =
        words.map(|word| (terms.op(word), terms.sort(word), terms.args(word).len()));
    if shape != other || !words.iter().all(|&word| is_opaque(terms, word)) {
        return Vec::new();
    }
    let mut orders = vec![second.clone()];
    if matches!(shape.0, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvMul) {
        orders.push(second.into_iter().rev().collect());
    }
    let mut same = |pair: [Term; 2], holds: bool| {
        let sides = pair.map(|word| value(terms, word));
        let equation = terms.make(Op::Eq, &sides);
        if holds { equation } else { terms.not(equation) }
    };
    let clause = |order: crate::term::Args| {
        let mut cases: Vec<Term> =
            first.iter().zip(order).map(|(&a, b)| same([a, b], false)).collect();
        cases.push(same(words, true));
        cases
    };
    let clauses: Vec<Vec<Term>> = orders.into_iter().map(clause).collect();
    clauses.iter().map(|cases| terms.make(Op::Or, cases)).collect()
}
