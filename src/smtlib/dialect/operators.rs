//! The operators that z3 adds to the standard theories, each reduced to the core operators.
//!
//! A name is looked up here only when no declaration and no standard symbol fits, so a script's own
//! meaning always wins.

use super::characters;
use crate::num::{Bits, Rational};
use crate::term::{Op, Sort, SortError, Term, Terms};

pub type Checked = Result<Term, SortError>;

const SYNONYMS: &[(&str, Op)] = &[
    ("if", Op::Ite),
    ("if_then_else", Op::Ite),
    ("equals", Op::Eq),
    ("equiv", Op::Eq),
    ("~", Op::Eq),
    ("&&", Op::And),
    // These leave division by zero to the implementation, and z3's is the standard's.
    ("bvudiv_i", Op::BvUdiv),
    ("bvsdiv_i", Op::BvSdiv),
    ("bvurem_i", Op::BvUrem),
    ("bvsrem_i", Op::BvSrem),
    ("bvsmod_i", Op::BvSmod),
    ("sbv2int", Op::SbvToInt),
    ("to_ieee_bv", Op::FpToBits),
    ("default", Op::Default),
];

/// `None` if there is no such operator with these numerals as `indices`.
pub fn apply(terms: &mut Terms, name: &str, indices: &[u32], args: &[Term]) -> Option<Checked> {
    Some(match (name, indices) {
        ("~", []) if args.len() == 1 => terms.apply(Op::Neg, args),
        (_, []) if let Some(&(_, op)) = SYNONYMS.iter().find(|own| own.0 == name) => {
            terms.apply(op, args)
        }
        ("distinct", []) if args.len() == 1 => Ok(Term::TRUE),
        ("rem", []) => remainder(terms, args),
        ("ext_rotate_left", []) => rotate(terms, [Op::BvShl, Op::BvLshr], args),
        ("ext_rotate_right", []) => rotate(terms, [Op::BvLshr, Op::BvShl], args),
        ("bvumul_noovfl", []) => {
            terms.apply(Op::BvUmulO, args).map(|overflows| terms.not(overflows))
        }
        ("bvsmul_noovfl", []) => signed_product_fits(terms, Op::Xor, args),
        ("bvsmul_noudfl", []) => signed_product_fits(terms, Op::Eq, args),
        ("nat2bv", &[width]) => terms.apply(Op::IntToBv(width), args),
        ("bit0" | "bit1", []) if args.is_empty() => Ok(bit(terms, name == "bit1")),
        ("bit2bool", &[position]) => terms
            .apply(Op::Extract(position, position), args)
            .map(|own| build!(terms, (Eq own {bit(terms, true)}))),
        ("mkbv", []) => {
            let [one, zero] = [true, false].map(|is_set| bit(terms, is_set));
            let bits = args.iter().rev().map(|&arg| terms.apply(Op::Ite, &[arg, one, zero]));
            bits.collect::<Result<Vec<_>, _>>().and_then(|bits| terms.apply(Op::Concat, &bits))
        }
        _ => return characters::apply(terms, name, indices, args),
    })
}

fn bit(terms: &mut Terms, is_set: bool) -> Term {
    terms.bits(Bits::from_u64(1, is_set.into()))
}

/// z3's remainder is `mod` with the sign of the divisor.
fn remainder(terms: &mut Terms, args: &[Term]) -> Checked {
    let (modulo, zero) = (terms.apply(Op::Mod, args)?, terms.number(Rational::ZERO, Sort::INT));
    Ok(build!(terms, (Ite (Ge {args[1]} zero) modulo (Neg modulo))))
}

/// Two shifts: the first by the distance modulo the width, and the second by the rest of the width.
fn rotate(terms: &mut Terms, [forward, backward]: [Op; 2], args: &[Term]) -> Checked {
    let shifted = terms.apply(forward, args)?;
    let [word, distance] = terms.unpack(shifted);
    if terms.has_symbolic_width(word) {
        return Err(SortError::NestedWidth);
    }
    let width = terms.bits(Bits::from_u64(terms.width(word), terms.width(word).into()));
    let distance = build!(terms, (BvUrem distance width));
    let rest = build!(terms, (BvSub width distance));
    Ok(
        build!(terms, (BvOr {terms.make(forward, &[word, distance])} {terms.make(backward, &[word, rest])})),
    )
}

/// That a signed product is in range, or that the signs of its factors stand in the relation `excuse`: a
/// product of unlike signs cannot be too large, and one of like signs cannot be too small.
fn signed_product_fits(terms: &mut Terms, excuse: Op, args: &[Term]) -> Checked {
    let is_out_of_range = terms.apply(Op::BvSmulO, args)?;
    let signs = terms
        .unpack::<2>(is_out_of_range)
        .map(|word| build!(terms, (BvSlt word (BvXor word word))));
    Ok(build!(terms, (Or (Not is_out_of_range) {terms.make(excuse, &signs)})))
}

/// `((_ update-field f) data value)`, which leaves a value of another constructor as it is. `None` if the
/// sort of `data` has no such field.
pub fn update_field(terms: &mut Terms, field: &str, args: &[Term]) -> Option<Checked> {
    let &[data, value] = args else {
        return Some(Err(SortError::Arity { expected: 2, found: args.len() }));
    };
    let mut constructors = terms.sorts.constructors(terms.sort(data)).iter().zip(0..);
    let (constructor, count, position) = constructors.find_map(|(own, number)| {
        Some((number, own.fields.len(), own.fields.iter().position(|own| *own.name == *field)?))
    })?;
    let fields = (0..count as u32).map(|at| terms.make(Op::Field(constructor, at), &[data]));
    let mut fields: Vec<Term> = fields.collect();
    fields[position] = value;
    let updated = terms.apply_sorted(Op::Construct(constructor), &fields, terms.sort(data));
    Some(updated.map(|updated| match terms.sorts.constructors(terms.sort(data)).len() {
        1 => updated,
        _ => build!(terms, (Ite (Is[constructor] data) updated data)),
    }))
}

/// The arguments of a sum or a product, with each formula as 1 or 0. `true` and `false` themselves stay
/// errors, since nobody means them as numbers.
pub fn formulas_as_numbers(terms: &mut Terms, args: &[Term]) -> Vec<Term> {
    let [one, zero] = [Rational::ONE, Rational::ZERO].map(|value| terms.number(value, Sort::INT));
    let as_number = |&arg: &Term| match terms.sort(arg) == Sort::BOOL && !terms.is_value(arg) {
        true => terms.make(Op::Ite, &[arg, one, zero]),
        false => arg,
    };
    args.iter().map(as_number).collect()
}
