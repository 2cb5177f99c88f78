//! The predefined function symbols.

use super::relation_axioms::Special;
use crate::num::{Bits, Float, Format, Integer, Rational};
use crate::regex::{Char, MAX_CHAR, UNBOUNDED};
use crate::term::{Args, Op, OrderId, Sort, SortError, Sorts, Term, Terms};

/// The greatest power of two by which a real is scaled on its way to a float.
const MAX_SCALE: f64 = 65536.0;

#[derive(Clone, Copy, Debug)]
pub enum Builtin {
    Plain(Op),
    Extract,
    /// An operator with one index.
    Indexed(fn(u32) -> Op),
    Rotate(fn(u32) -> Op),
    Divisible,
    /// A comparison of the number of true arguments with the first index; weighted by the others
    /// if so marked.
    Counting(Op, bool),
    Power,
    Size,
    /// An operator whose sort must be stated.
    Sorted(Op),
    Is,
    Map,
    Count,
    /// An operator of the order that its index names.
    Ordered(fn(OrderId) -> Op),
    Relation(Special),
    Slice,
    SymbolicIntToBv,
    /// By the number of its constructor.
    RoundingMode(u32),
    /// A special value of the format that its indices give.
    Float(fn(Format) -> Float),
    /// A conversion to the format that its indices give; from an unsigned bit-vector if so marked.
    ToFloat(bool),
    /// An operator by cvc5's name, after which values of sets are written in cvc5's way.
    FiniteSets(Op),
    EmptySet,
    /// A regular expression, repeated within bounds; an exact number of times if so marked.
    Repeat(bool),
    /// The string of one character, by its code.
    Character,
}

const OTHERS: &[(&str, Builtin)] = &[
    ("implies", Builtin::Plain(Op::Implies)),
    ("iff", Builtin::Plain(Op::Eq)),
    ("bv2nat", Builtin::Plain(Op::UbvToInt)),
    ("bv2int", Builtin::Plain(Op::UbvToInt)),
    ("extract", Builtin::Extract),
    ("zero_extend", Builtin::Indexed(Op::ZeroExtend)),
    ("sign_extend", Builtin::Indexed(Op::SignExtend)),
    ("repeat", Builtin::Indexed(Op::Repeat)),
    ("int_to_bv", Builtin::Indexed(Op::IntToBv)),
    ("int2bv", Builtin::Indexed(Op::IntToBv)),
    ("rotate_left", Builtin::Rotate(Op::RotateLeft)),
    ("rotate_right", Builtin::Rotate(Op::RotateRight)),
    ("divisible", Builtin::Divisible),
    ("at-most", Builtin::Counting(Op::Le, false)),
    ("at-least", Builtin::Counting(Op::Ge, false)),
    ("pble", Builtin::Counting(Op::Le, true)),
    ("pbge", Builtin::Counting(Op::Ge, true)),
    ("pbeq", Builtin::Counting(Op::Eq, true)),
    ("^", Builtin::Power),
    ("**", Builtin::Power),
    ("dt.size", Builtin::Size),
    ("dt.count", Builtin::Count),
    ("kbo.next", Builtin::Ordered(Op::Next)),
    ("kbo.previous", Builtin::Ordered(Op::Previous)),
    ("kbo.least", Builtin::Ordered(Op::Least)),
    ("partial-order", Builtin::Relation(Special::PartialOrder)),
    ("linear-order", Builtin::Relation(Special::LinearOrder)),
    ("tree-order", Builtin::Relation(Special::TreeOrder)),
    ("piecewise-linear-order", Builtin::Relation(Special::PiecewiseLinearOrder)),
    ("transitive-closure", Builtin::Relation(Special::Closure)),
    ("pextract", Builtin::Slice),
    ("int_to_pbv", Builtin::SymbolicIntToBv),
    ("const", Builtin::Sorted(Op::ConstArray)),
    ("seq.empty", Builtin::Sorted(Op::SeqEmpty)),
    ("+zero", Builtin::Float(|format| Float::zero(format, false))),
    ("-zero", Builtin::Float(|format| Float::zero(format, true))),
    ("+oo", Builtin::Float(|format| Float::infinity(format, false))),
    ("-oo", Builtin::Float(|format| Float::infinity(format, true))),
    ("NaN", Builtin::Float(Float::nan)),
    ("to_fp", Builtin::ToFloat(false)),
    ("to_fp_unsigned", Builtin::ToFloat(true)),
    ("fp.to_ubv", Builtin::Indexed(Op::FpToUbv)),
    ("fp.to_sbv", Builtin::Indexed(Op::FpToSbv)),
    ("seq.fold_left", Builtin::Plain(Op::SeqFold)),
    ("seq.fold_lefti", Builtin::Plain(Op::SeqFoldFrom)),
    ("re.loop", Builtin::Repeat(false)),
    ("re.^", Builtin::Repeat(true)),
    ("char", Builtin::Character),
    ("str.in.re", Builtin::Plain(Op::StrInRe)),
    ("str.to.re", Builtin::Plain(Op::ReOf)),
    ("seq.in.re", Builtin::Plain(Op::StrInRe)),
    ("seq.to.re", Builtin::Plain(Op::ReOf)),
    ("str.to.int", Builtin::Plain(Op::StrToInt)),
    ("int.to.str", Builtin::Plain(Op::StrFromInt)),
    ("str.code", Builtin::Plain(Op::StrToCode)),
    ("str.replaceall", Builtin::Plain(Op::SeqReplaceAll)),
    ("re.nostr", Builtin::Plain(Op::ReNone)),
    ("re.empty", Builtin::Plain(Op::ReNone)),
    ("re.complement", Builtin::Plain(Op::ReComp)),
    ("set.empty", Builtin::EmptySet),
    ("union", Builtin::Plain(Op::SetUnion)),
    ("intersection", Builtin::Plain(Op::SetInter)),
    ("setminus", Builtin::Plain(Op::SetMinus)),
    ("subset", Builtin::Plain(Op::SetSubset)),
    ("is", Builtin::Is),
    ("map", Builtin::Map),
];

impl Builtin {
    pub fn all() -> impl Iterator<Item = (&'static str, Builtin)> {
        let plain = Op::NAMED.iter().chain(Op::NAMED_FOR_STRINGS).map(|&(name, op)| {
            let is_finite = (Op::SetUnion..=Op::SetIsEmpty).contains(&op);
            (name, if is_finite { Builtin::FiniteSets(op) } else { Builtin::Plain(op) })
        });
        let modes = Sorts::rounding_mode_names().map(|(name, n)| (name, Builtin::RoundingMode(n)));
        plain.chain(OTHERS.iter().copied()).chain(modes)
    }
}

pub fn divisible(terms: &mut Terms, divisor: Rational, args: &[Term]) -> Result<Term, SortError> {
    let &[dividend] = args else { return Err(SortError::Arity { expected: 1, found: args.len() }) };
    if !divisor.is_positive() {
        return Err(SortError::Index);
    }
    let [divisor, zero] = [divisor, Rational::ZERO].map(|value| terms.number(value, Sort::INT));
    let remainder = terms.apply(Op::Mod, &[dividend, divisor])?;
    terms.apply(Op::Eq, &[remainder, zero])
}

/// `Σ ite(argᵢ, weightᵢ, 0) ⋈ limit`, where `indices` is the limit and then any weights.
pub fn counting(
    terms: &mut Terms,
    comparison: Op,
    weighted: bool,
    indices: &[Rational],
    args: &[Term],
) -> Result<Term, SortError> {
    if indices.len() != 1 + if weighted { args.len() } else { 0 } {
        return Err(SortError::Index);
    }
    terms.apply(Op::And, args)?;
    let [zero, one, limit] = [&Rational::ZERO, &Rational::ONE, &indices[0]]
        .map(|value| terms.number(value.clone(), Sort::INT));
    let mut summands = Args::from_slice(&[zero]);
    for (position, &arg) in args.iter().enumerate() {
        let weight =
            indices.get(1 + position).map_or(one, |weight| terms.number(weight.clone(), Sort::INT));
        let factors = [weight, terms.make(Op::Ite, &[arg, one, zero])];
        summands.push(terms.make(Op::Mul, &factors));
    }
    let sum = terms.make(Op::Add, &summands);
    terms.apply(comparison, &[sum, limit])
}

/// `(_ to_fp e p)`, also in z3's forms: on three fields, and on a mode, a real and a numeral, in either
/// order, that gives the power of two to scale it by. `None` if that numeral is missing or too large.
pub fn to_float(
    terms: &mut Terms,
    (e, p): (u32, u32),
    args: &[Term],
) -> Option<Result<Term, SortError>> {
    let &[mode, a, b] = args else {
        return Some(terms.apply(terms.conversion_to_float((e, p), args), args));
    };
    if terms.width(mode) > 0 {
        let has_format = terms.width(a) == e && terms.width(b) + 1 == p;
        return Some(if has_format { terms.apply(Op::Fp, args) } else { Err(SortError::Index) });
    }
    let (real, exponent) = if terms.sort(b) == Sort::INT { (a, b) } else { (b, a) };
    let (exponent, sign) =
        terms.matches(Op::Neg, exponent).map_or((exponent, 1.0), |[n]| (n, -1.0));
    let exponent = sign * terms.as_number(exponent).filter(|own| own.is_integer())?.to_f64();
    let power =
        (exponent.abs() <= MAX_SCALE).then(|| Integer::power_of_two(exponent.abs() as u32))?;
    let power = terms.number(power.into(), Sort::REAL);
    let scaled = terms.apply(if exponent < 0.0 { Op::Div } else { Op::Mul }, &[real, power]);
    Some(scaled.and_then(|scaled| terms.apply(Op::FpFromReal(e, p), &[mode, scaled])))
}

/// `re.loop` or `re.^`. Older scripts give the counts as arguments, and may leave out the greatest.
/// `None` if one is too large, or no numeral.
pub fn repetition(
    terms: &mut Terms,
    is_exact: bool,
    mut counts: Vec<Rational>,
    mut args: &[Term],
) -> Option<Result<Term, SortError>> {
    if counts.is_empty() && args.len() > 1 {
        counts =
            args[1..].iter().map(|&arg| terms.as_number(arg).cloned()).collect::<Option<_>>()?;
        args = &args[..1];
    }
    let small = |count: &Rational| {
        Some(count.to_f64() as u32)
            .filter(|&own| own < UNBOUNDED && *count == i64::from(own).into())
    };
    Some(match counts.iter().map(small).collect::<Option<Vec<u32>>>()?[..] {
        [least] => terms.apply(Op::ReLoop(least, if is_exact { least } else { UNBOUNDED }), args),
        [least, most] if !is_exact => terms.apply(Op::ReLoop(least, most), args),
        _ => Err(SortError::Index),
    })
}

/// `(_ char #x61)`, or as z3 has it `(_ char 97)`, whose index has been read as a literal.
pub fn character(terms: &mut Terms, code: Term) -> Result<Term, SortError> {
    let numeral =
        terms.as_number(code).filter(|_| terms.sort(code) == Sort::INT).map(Rational::numerator);
    let code =
        terms.as_bits(code).map(Bits::unsigned).or(numeral).map(|code| code.to_f64() as Char);
    code.filter(|&code| code <= MAX_CHAR).map(|code| terms.text(&[code])).ok_or(SortError::Index)
}
