//! Word-level simplification of bit-vector terms, before bit-blasting.
//!
//! Extractions move inwards and concatenations outwards. Sums are regrouped only when something
//! cancels, because regrouping otherwise destroys shared subterms, and so makes the circuit larger.

use super::polynomial::Polynomial;
use super::rules::{literal_first, order_operands};
use crate::num::{Bits, Integer};
use crate::term::{Args, Op, Sort, Term, Terms};

/// Flattening every level of a long nested concatenation would take quadratic time.
const MAX_FLAT_CONCAT: usize = 64;
/// Steps of polynomial expansion for each sum or product. Every such term pays this, so it is
/// small.
const TERM_ALLOWANCE: usize = 24;
/// A mask with more runs of equal bits stays a bitwise operation, rather than becoming many slices.
const MAX_MASK_RUNS: usize = 3;
/// Operands of a nested bitwise operation that are compared up to their order. Unfolding shared
/// operands could otherwise take exponential time.
const MAX_REGROUPED: usize = 24;

rules! {
    Op::BvNot => simplify [involution, operation_on_ite_of_values],
    Op::BvNeg => simplify [involution, collapse_polynomial],
    Op::BvAnd | Op::BvOr | Op::BvXor => simplify [bitwise_with_itself, bitwise_with_mask, disjoint_fields, order_operands],
    Op::BvAdd => simplify [collapse_polynomial, gather_addends, literal_addend_last, order_operands],
    Op::BvMul => simplify [multiply_by_power_of_two, collapse_polynomial, order_operands],
    Op::BvUdiv | Op::BvUrem => simplify [divide_by_literal, divide_by_itself],
    Op::BvShl | Op::BvLshr | Op::BvAshr => simplify [shift_by_literal, shift_of_zero],
    Op::Concat => simplify [merge_pieces],
    Op::Extract(..) => simplify [slice_of_whole, slice_of_slice, slice_of_concat, slice_of_extension, slice_of_not, operation_on_ite_of_values],
    Op::SignExtend(_) => simplify [extension_of_known_sign],
    Op::BvUlt | Op::BvSlt => simplify [less_at_extremes, less_after_common_prefix],
    Op::Eq => simplify [split_equation, bitwise_equation, regrouped_operands, solve_polynomial, equal_as_integers],
    Op::UbvToInt => simplify [integer_round_trip],
    Op::IntToBv(_) => simplify [bits_round_trip],
}

fn zeros(terms: &mut Terms, width: u32) -> Term {
    terms.bits(Bits::zero(width))
}

fn slice(terms: &mut Terms, term: Term, high: u32, low: u32) -> Term {
    build!(terms, (Extract[high, low] term))
}

fn concat(terms: &mut Terms, pieces: &[Term]) -> Term {
    if let [only] = *pieces { only } else { terms.make(Op::Concat, pieces) }
}

/// The source and bounds of an `extract`.
fn as_slice(terms: &Terms, term: Term) -> Option<(Term, u32, u32)> {
    if let Op::Extract(high, low) = terms.op(term) {
        Some((terms.args(term)[0], high, low))
    } else {
        None
    }
}

fn involution(terms: &mut Terms, term: Term) -> Option<Term> {
    let [inner] = terms.matches(terms.op(term), terms.args(term)[0])?;
    Some(inner)
}

/// `f(ite(c, v, w)) = ite(c, f(v), f(w))` for literals `v` and `w`.
fn operation_on_ite_of_values(terms: &mut Terms, term: Term) -> Option<Term> {
    let [c, then, otherwise] = terms.matches(Op::Ite, terms.args(term)[0])?;
    (terms.is_value(then) && terms.is_value(otherwise))
        .then(|| build!(terms, (Ite c {terms.with_args(term, &[then])} {terms.with_args(term, &[otherwise])})))
}

/// An operand meets itself or its complement.
fn bitwise_with_itself(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a, b], width) = (terms.unpack(term), terms.width(term));
    let complementary = terms.matches(Op::BvNot, a.max(b)) == Some([a.min(b)]);
    match terms.op(term) {
        Op::BvXor if a == b => Some(zeros(terms, width)),
        _ if a == b => Some(a),
        Op::BvAnd if complementary => Some(zeros(terms, width)),
        _ => complementary.then(|| terms.bits(Bits::ones(width))),
    }
}

/// A simple mask keeps, fixes or flips whole slices.
fn bitwise_with_mask(terms: &mut Terms, term: Term) -> Option<Term> {
    let [mask, a] = literal_first(terms, term);
    let mask = terms.as_bits(mask)?.clone();
    let starts = (0..mask.width()).filter(|&i| i == 0 || mask.bit(i) != mask.bit(i - 1));
    let starts: Vec<u32> = starts.take(MAX_MASK_RUNS + 1).collect();
    if starts.len() > MAX_MASK_RUNS {
        return None;
    }
    let (mut pieces, mut end) = (Args::new(), mask.width());
    for &start in starts.iter().rev() {
        pieces.push(match (terms.op(term), mask.bit(start)) {
            (Op::BvAnd, false) | (Op::BvOr, true) => terms.bits(mask.extract(end - 1, start)),
            (Op::BvXor, true) => build!(terms, (BvNot (Extract[end - 1, start] a))),
            _ => slice(terms, a, end - 1, start),
        });
        end = start;
    }
    Some(concat(terms, &pieces))
}

/// Packing: where each bit of one operand meets a literal zero of the other, `|` and `^` concatenate.
fn disjoint_fields(terms: &mut Terms, term: Term) -> Option<Term> {
    let sides: [Term; 2] = terms.unpack(term);
    let is_short =
        |&side: &Term| terms.op(side) == Op::Concat && terms.args(side).len() < MAX_FLAT_CONCAT;
    if terms.op(term) == Op::BvAnd || !sides.iter().all(is_short) {
        return None;
    }
    // The pieces that are not zero, each after its lowest position.
    let mut fields = Vec::new();
    for side in sides {
        let mut start = terms.width(side);
        for &piece in terms.args(side) {
            start -= terms.width(piece);
            fields.extend(
                (!terms.as_bits(piece).is_some_and(Bits::is_zero)).then_some((start, piece)),
            );
        }
    }
    fields.sort_unstable();
    let (mut pieces, mut end) = (Args::new(), terms.width(term));
    for (start, piece) in fields.into_iter().rev() {
        let gap = end.checked_sub(start + terms.width(piece))?;
        pieces.extend((gap > 0).then(|| zeros(terms, gap)).into_iter().chain([piece]));
        end = start;
    }
    pieces.extend((end > 0).then(|| zeros(terms, end)));
    Some(concat(terms, &pieces))
}

/// Arithmetic that comes to `c`, `x + c` or `-x`.
fn collapse_polynomial(terms: &mut Terms, term: Term) -> Option<Term> {
    let width = terms.width(term);
    let mut sum = Polynomial::of(terms, &[(term, Bits::one(width))], TERM_ALLOWANCE)?;
    let constant = sum.take_constant(width);
    let Some((factors, coefficient)) = sum.0.pop_first() else { return Some(terms.bits(constant)) };
    match factors[..] {
        [x] if sum.0.is_empty() && coefficient.is_one() => Some(plus_literal(terms, x, constant)),
        [x] if sum.0.is_empty() && coefficient.is_ones() && constant.is_zero() => {
            Some(build!(terms, (BvNeg x)))
        }
        _ => None,
    }
}

fn plus_literal(terms: &mut Terms, term: Term, literal: Bits) -> Term {
    if literal.is_zero() {
        return term;
    }
    let literal = terms.bits(literal);
    terms.make(Op::BvAdd, &[term.min(literal), term.max(literal)])
}

/// `c + (d + x) = (c + d) + x` and `0 + x = x`
fn gather_addends(terms: &mut Terms, term: Term) -> Option<Term> {
    let [first, mut rest] = literal_first(terms, term);
    let mut literal = terms.as_bits(first)?.clone();
    if terms.op(rest) == Op::BvAdd
        && let [second, inner] = literal_first(terms, rest)
        && let Some(second) = terms.as_bits(second)
    {
        (literal, rest) = (literal.add(second), inner);
    }
    Some(plus_literal(terms, rest, literal))
}

/// `(x + c) + y = (x + y) + c`, so that the literals of a long sum meet.
fn literal_addend_last(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    [(a, b), (b, a)].into_iter().find_map(|(inner, y)| {
        let [c, x] = (terms.op(inner) == Op::BvAdd).then(|| literal_first(terms, inner))?;
        (terms.is_value(c) && !terms.is_value(y)).then(|| build!(terms, (BvAdd (BvAdd x y) c)))
    })
}

fn multiply_by_power_of_two(terms: &mut Terms, term: Term) -> Option<Term> {
    let [factor, a] = literal_first(terms, term);
    let factor = terms.as_bits(factor)?;
    let distance = if factor.is_zero() { factor.width() } else { factor.exact_log2()? };
    Some(shifted_left(terms, a, distance))
}

fn shifted_left(terms: &mut Terms, a: Term, distance: u32) -> Term {
    match terms.width(a) - distance {
        0 => zeros(terms, distance),
        _ if distance == 0 => a,
        kept => build!(terms, (Concat (Extract[kept - 1, 0] a) {zeros(terms, distance)})),
    }
}

/// By zero, or by a power of two.
fn divide_by_literal(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a, divisor], width) = (terms.unpack(term), terms.width(term));
    let (divisor, is_quotient) = (terms.as_bits(divisor)?, terms.op(term) == Op::BvUdiv);
    if divisor.is_zero() {
        return Some(if is_quotient { terms.bits(Bits::ones(width)) } else { a });
    }
    Some(match divisor.exact_log2()? {
        k if is_quotient => build!(terms, (ZeroExtend[k] (Extract[width - 1, k] a))),
        0 => zeros(terms, width),
        k => build!(terms, (ZeroExtend[width - k] (Extract[k - 1, 0] a))),
    })
}

fn divide_by_itself(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a, b], width) = (terms.unpack(term), terms.width(term));
    (a == b).then(|| match (terms.op(term), zeros(terms, width)) {
        (Op::BvUrem, zero) => zero,
        (_, zero) => build!(terms, (Ite (Eq a zero) (BvNot zero) {terms.bits(Bits::one(width))})),
    })
}

fn shift_by_literal(terms: &mut Terms, term: Term) -> Option<Term> {
    let ([a, distance], width) = (terms.unpack(term), terms.width(term));
    let distance = terms.as_bits(distance)?.distance();
    Some(match terms.op(term) {
        Op::BvShl => shifted_left(terms, a, distance),
        Op::BvLshr if distance == width => zeros(terms, width),
        Op::BvLshr => build!(terms, (ZeroExtend[distance] (Extract[width - 1, distance] a))),
        _ => {
            let distance = distance.min(width - 1);
            build!(terms, (SignExtend[distance] (Extract[width - 1, distance] a)))
        }
    })
}

fn shift_of_zero(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    terms.as_bits(a)?.is_zero().then_some(a)
}

/// Flattens, and joins neighbouring literals and neighbouring slices of one term.
fn merge_pieces(terms: &mut Terms, term: Term) -> Option<Term> {
    let mut pieces = Args::new();
    for arg in terms.copy_args(term) {
        let is_short_concat =
            terms.op(arg) == Op::Concat && terms.args(arg).len() < MAX_FLAT_CONCAT;
        for piece in if is_short_concat { terms.copy_args(arg) } else { Args::from_slice(&[arg]) } {
            match pieces.last_mut().and_then(|last| Some((join(terms, *last, piece)?, last))) {
                Some((joined, last)) => *last = joined,
                None => pieces.push(piece),
            }
        }
    }
    Some(concat(terms, &pieces))
}

fn join(terms: &mut Terms, upper: Term, lower: Term) -> Option<Term> {
    if let (Some(upper), Some(lower)) = (terms.as_bits(upper), terms.as_bits(lower)) {
        return Some(terms.bits(upper.concat(lower)));
    }
    let ((a, high, above), (b, below, low)) = (as_slice(terms, upper)?, as_slice(terms, lower)?);
    (a == b && above == below + 1).then(|| slice(terms, a, high, low))
}

fn slice_of_whole(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    (terms.sort(a) == terms.sort(term)).then_some(a)
}

fn slice_of_slice(terms: &mut Terms, term: Term) -> Option<Term> {
    let (inner, high, low) = as_slice(terms, term)?;
    let (a, _, offset) = as_slice(terms, inner)?;
    Some(slice(terms, a, high + offset, low + offset))
}

fn slice_of_concat(terms: &mut Terms, term: Term) -> Option<Term> {
    let (whole, high, low) = as_slice(terms, term).filter(|&(a, ..)| terms.op(a) == Op::Concat)?;
    let (mut pieces, mut end) = (Args::new(), terms.width(whole));
    for piece in terms.copy_args(whole) {
        let start = end - terms.width(piece);
        if start <= high && low < end {
            pieces.push(slice(terms, piece, high.min(end - 1) - start, low.max(start) - start));
        }
        end = start;
    }
    Some(concat(terms, &pieces))
}

fn slice_of_extension(terms: &mut Terms, term: Term) -> Option<Term> {
    let (extended, high, low) = as_slice(terms, term)?;
    let Op::SignExtend(_) = terms.op(extended) else { return None };
    let [a] = terms.unpack(extended);
    let top = terms.width(a) - 1;
    let (kept_high, kept_low) = (high.min(top), low.min(top));
    Some(
        build!(terms, (SignExtend[(high - low) - (kept_high - kept_low)] (Extract[kept_high, kept_low] a))),
    )
}

fn slice_of_not(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.matches(Op::BvNot, terms.args(term)[0])?;
    Some(build!(terms, (BvNot {terms.with_args(term, &[a])})))
}

/// Extending by nothing, extending an extension, or extending a literal top.
fn extension_of_known_sign(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    let extra = terms.width(term) - terms.width(a);
    match terms.op(a) {
        _ if extra == 0 => Some(a),
        Op::SignExtend(earlier) => {
            Some(build!(terms, (SignExtend[extra + earlier] {terms.args(a)[0]})))
        }
        Op::Concat => {
            let negative = terms.as_bits(terms.args(a)[0])?.is_negative();
            let top = terms.bits(if negative { Bits::ones(extra) } else { Bits::zero(extra) });
            Some(build!(terms, (Concat top a)))
        }
        _ => None,
    }
}

/// Nothing is below itself or the least value, or above the greatest. The other comparisons with
/// those, and being below the next to least, are equations.
fn less_at_extremes(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let width = terms.width(a);
    let least =
        if terms.op(term) == Op::BvUlt { Bits::zero(width) } else { Bits::min_signed(width) };
    let (left, right, greatest) = (terms.as_bits(a), terms.as_bits(b), least.not());
    if a == b || right == Some(&least) || left == Some(&greatest) {
        Some(Term::FALSE)
    } else if right == Some(&least.add(&Bits::one(width))) {
        Some(build!(terms, (Eq a {terms.bits(least)})))
    } else {
        (left == Some(&least) || right == Some(&greatest)).then(|| build!(terms, (Not (Eq a b))))
    }
}

/// The literal at the top of a term.
fn leading_literal(terms: &Terms, term: Term) -> Option<&Bits> {
    terms.as_bits(if terms.op(term) == Op::Concat { terms.args(term)[0] } else { term })
}

/// Leading literals decide a comparison, or drop out of it.
fn less_after_common_prefix(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let (first, second) = (leading_literal(terms, a)?, leading_literal(terms, b)?);
    let (width, known) = (terms.width(a), first.width().min(second.width()));
    let [top_a, top_b] = [a, b].map(|side| slice(terms, side, width - 1, width - known));
    let rest = (width - known).checked_sub(1)?;
    let rest = build!(terms, (BvUlt (Extract[rest, 0] a) (Extract[rest, 0] b)));
    Some(build!(terms, (Ite (Eq top_a top_b) rest {terms.with_args(term, &[top_a, top_b])})))
}

/// A concatenation equals a literal or another concatenation piece by piece.
fn split_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    let [other, whole] = literal_first(terms, term);
    if terms.op(whole) != Op::Concat || !matches!(terms.op(other), Op::Concat | Op::Bits(_)) {
        return None;
    }
    let (mut equations, mut end) = (Args::new(), terms.width(whole));
    for piece in terms.copy_args(whole) {
        let start = end - terms.width(piece);
        equations.push(build!(terms, (Eq piece (Extract[end - 1, start] other))));
        end = start;
    }
    Some(terms.make(Op::And, &equations))
}

/// `a & b = 1…1`, `a | b = 0`, `a ^ b = 0`, and a single bit being zero.
fn bitwise_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    let [literal, other] = literal_first(terms, term);
    let value = terms.as_bits(literal)?;
    match (terms.op(other), terms.args(other)) {
        _ if value.width() == 1 && value.is_zero() => {
            Some(build!(terms, (Not (Eq other (BvNot literal)))))
        }
        (Op::BvAnd, &[a, b]) if value.is_ones() => {
            Some(build!(terms, (And (Eq a literal) (Eq b literal))))
        }
        (Op::BvOr, &[a, b]) if value.is_zero() => {
            Some(build!(terms, (And (Eq a literal) (Eq b literal))))
        }
        (Op::BvOr, &[a, b]) if value.width() == 1 => {
            Some(build!(terms, (Or (Eq a literal) (Eq b literal))))
        }
        (Op::BvXor, &[a, b]) if value.is_zero() => Some(build!(terms, (Eq a b))),
        _ => None,
    }
}

/// Both sides combine the same operands by one bitwise operator.
fn regrouped_operands(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let op = terms.op(a);
    if !matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor) || terms.op(b) != op {
        return None;
    }
    let [left, right] = [a, b].map(|side| {
        let (mut open, mut operands) = (Args::from_slice(&[side]), Args::new());
        while let Some(next) = open.pop() {
            let opens = terms.op(next) == op && open.len() + operands.len() < MAX_REGROUPED;
            if opens { open.extend_from_slice(terms.args(next)) } else { operands.push(next) }
        }
        operands.sort_unstable();
        if op != Op::BvXor {
            operands.dedup();
        }
        operands
    });
    (left == right).then_some(Term::TRUE)
}

/// An equation that comes to `0 = c`, `x = c` or `x = y + c`.
fn solve_polynomial(terms: &mut Terms, term: Term) -> Option<Term> {
    let (mut sum, width) =
        (Polynomial::of_equation(terms, term)?, terms.width(terms.args(term)[0]));
    let constant = sum.take_constant(width).neg();
    let monomials: Vec<(&[Term], &Bits)> =
        sum.0.iter().map(|(factors, c)| (&factors[..], c)).collect();
    let (x, value) = match monomials[..] {
        [] => return Some(Term::boolean(constant.is_zero())),
        [(&[x], c)] => (x, terms.bits(constant.mul(&c.inverse()?))),
        [(&[x], c), (&[y], d)] if *c == d.neg() => {
            (x, plus_literal(terms, y, constant.mul(&c.inverse()?)))
        }
        _ => return None,
    };
    Some(terms.eq(x, value))
}

/// Bit-vectors of one width are equal exactly if their integer values are.
fn equal_as_integers(terms: &mut Terms, term: Term) -> Option<Term> {
    let [first, second] = literal_first(terms, term);
    let [b] = terms.matches(Op::UbvToInt, second)?;
    let a = match terms.as_number(first).map(|number| number.numerator()) {
        Some(number) => match Bits::from_integer(terms.width(b), &number) {
            bits if bits.unsigned() == number => terms.bits(bits),
            _ => return Some(Term::FALSE),
        },
        None => terms.matches::<1>(Op::UbvToInt, first)?[0],
    };
    (terms.sort(a) == terms.sort(b)).then(|| terms.eq(a, b))
}

/// `ubv_to_int(int_to_bv(n)) = n mod 2ʷ`
fn integer_round_trip(terms: &mut Terms, term: Term) -> Option<Term> {
    let [bits] = terms.unpack(term);
    let width = terms.width(bits);
    let [n] = terms.matches(Op::IntToBv(width), bits)?;
    Some(build!(terms, (Mod n {terms.number(Integer::power_of_two(width).into(), Sort::INT)})))
}

/// `int_to_bv(ubv_to_int(a))` is `a`, cut or padded.
fn bits_round_trip(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.matches(Op::UbvToInt, terms.args(term)[0])?;
    let (from, to) = (terms.width(a), terms.width(term));
    Some(build!(terms, (ZeroExtend[to.saturating_sub(from)] (Extract[from.min(to) - 1, 0] a))))
}
