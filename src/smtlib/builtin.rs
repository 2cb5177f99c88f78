//! The predefined function symbols, and the theories that we know of but do not support.

use crate::base::Budget;
use crate::model::Value;
use crate::num::{Integer, Rational, Real, Univariate};
use crate::term::{Args, Op, Sort, SortError, Term, Terms};
use rustc_hash::FxHashMap;

/// A power with a larger exponent is refused.
const MAX_EXPONENT: i64 = 1024;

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
    Const,
    Is,
    Map,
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
    ("const", Builtin::Const),
    ("is", Builtin::Is),
    ("map", Builtin::Map),
];

impl Builtin {
    pub fn all() -> impl Iterator<Item = (&'static str, Builtin)> {
        Op::NAMED.iter().map(|&(name, op)| (name, Builtin::Plain(op))).chain(OTHERS.iter().copied())
    }
}

/// The unsupported theory to which an undeclared sort or function belongs.
pub fn foreign_theory(name: &str) -> Option<&'static str> {
    Some(match name.split('.').next().unwrap_or(name) {
        "String" | "RegLan" | "RegEx" | "Unicode" | "str" | "re" | "char" => "strings",
        "FloatingPoint" | "Float16" | "Float32" | "Float64" | "Float128" | "RoundingMode"
        | "fp" | "to_fp" | "to_fp_unsigned" | "NaN" | "+oo" | "-oo" | "+zero" | "-zero" | "RNE"
        | "RNA" | "RTP" | "RTN" | "RTZ" => "floating point",
        _ if name.starts_with("roundNearest") || name.starts_with("roundToward") => {
            "floating point"
        }
        "Seq" | "seq" => "sequences",
        "Set" | "set" | "Bag" | "bag" | "Relation" | "rel" => "sets",
        "FiniteField" | "ff" => "finite fields",
        "->" | "@" => "higher-order functions",
        "sin" | "cos" | "tan" | "exp" | "sqrt" | "real" => "transcendental functions",
        "partial-order" | "linear-order" | "tree-order" | "transitive-closure" => {
            "special relations"
        }
        _ if name == "int.to.str" => "strings",
        _ => return None,
    })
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

/// A power as a product. `None` unless the exponent is a small positive numeral.
pub fn power(terms: &mut Terms, args: &[Term]) -> Option<Result<Term, SortError>> {
    let &[base, exponent] = args else {
        return Some(Err(SortError::Arity { expected: 2, found: args.len() }));
    };
    let count =
        (1..=MAX_EXPONENT).find(|&count| terms.as_number(exponent) == Some(&count.into()))?;
    let base = terms.coerce(base, terms.sort(exponent)).unwrap_or(base);
    Some(terms.apply(Op::Mul, &vec![base; count as usize]))
}

/// The real root of a polynomial in `variable` that is at `position` from 1, if there is one.
pub fn root(terms: &mut Terms, polynomial: Term, variable: Term, position: u64) -> Option<Term> {
    const MAX_WORK: u64 = 100_000_000;
    let budget = Budget::default();
    let find = || {
        // Each with its denominator.
        let mut done: FxHashMap<Term, (Univariate, Integer)> = FxHashMap::default();
        for term in terms.subterms(&[polynomial], |_| true, &budget)? {
            let Some(result) = expand(terms, term, variable, &done) else { return Ok(None) };
            budget.spend(
                (result.0.degree() + 1).pow(2)
                    * (1 + (result.0.bits() + result.1.bit_len()) / 64).pow(2),
            )?;
            done.insert(term, result);
        }
        let roots = Real::roots(&done[&polynomial].0, &budget)?;
        Ok(position.checked_sub(1).and_then(|index| roots.into_iter().nth(index as usize)))
    };
    Value::from(budget.within(MAX_WORK, find).ok()???).to_literal(terms, Sort::REAL)
}

fn expand(
    terms: &Terms,
    term: Term,
    variable: Term,
    done: &FxHashMap<Term, (Univariate, Integer)>,
) -> Option<(Univariate, Integer)> {
    let constant = |value: Integer| Univariate::new(vec![value]);
    let mut args = terms.args(term).iter().map(|arg| done[arg].clone());
    let add = |(p, a): (Univariate, Integer), (q, b): (Univariate, Integer), sign: i64| {
        (p.times(&constant(b.clone())).plus(&q.times(&constant(&a * &sign.into()))), a * &b)
    };
    match terms.op(term) {
        _ if term == variable => {
            Some((Univariate::new(vec![Integer::ZERO, Integer::ONE]), Integer::ONE))
        }
        Op::Number(_) => {
            terms.as_number(term).map(|value| (constant(value.numerator()), value.denominator()))
        }
        Op::ToReal => args.next(),
        Op::Neg => args.next().map(|(p, denominator)| (p, -&denominator)),
        Op::Add => args.reduce(|a, b| add(a, b, 1)),
        Op::Sub => args.reduce(|a, b| add(a, b, -1)),
        Op::Mul => {
            let degree: usize = args.clone().map(|(p, _)| p.degree()).sum();
            (degree <= MAX_EXPONENT as usize)
                .then(|| args.reduce(|(p, a), (q, b)| (p.times(&q), a * &b)))?
        }
        _ => None,
    }
}
