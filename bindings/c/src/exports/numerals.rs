//! Making numerals, and reading them.

use super::floats;
use crate::ast::{Ast, Literal, Sort};
use crate::boundary::{Items, Out, Output};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::literals::{decimal, parse_number};
use crate::operators::bitvec_sort;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;

/// More than an `f64` has.
const PLACES_FOR_DOUBLE: u32 = 20;

fn integer(context: &Context, value: impl Into<BigInt>, sort: Ast) -> Result<Ast> {
    match sort.format() {
        Ok(format) => floats::rounded(context, value.into().into(), false, format),
        Err(_) => Ast::integer(value, sort),
    }
}

fn fraction(numerator: i64, denominator: i64) -> Result<Ast> {
    if denominator == 0 {
        return Err(Error::expected("a denominator other than zero"));
    }
    Ast::number(BigRational::new(numerator.into(), denominator.into()), Sort::Real.into())
}

/// Returns whether the numeral is an integer that fits.
fn narrow<T: Output>(
    context: &Context,
    numeral: &Ast,
    place: Out<T>,
    convert: fn(&BigInt) -> Option<T>,
) -> Result<bool> {
    let value = Some(numeral.as_number()?)
        .filter(|own| own.is_integer())
        .and_then(|own| convert(own.numer()));
    Ok(value.map(|value| place.set(context, [value])).is_some())
}

fn small_fraction(
    context: &Context,
    numeral: &Ast,
    numerator: Out<i64>,
    denominator: Out<i64>,
) -> Result<bool> {
    let value = numeral.as_number()?;
    let Some((above, below)) = value.numer().to_i64().zip(value.denom().to_i64()) else {
        return Ok(false);
    };
    numerator.set(context, [above]);
    denominator.set(context, [below]);
    Ok(true)
}

fn decimal_text(numeral: &Ast, places: u32) -> Result<String> {
    let Some(Literal::Algebraic(text)) = numeral.literal() else {
        return Ok(decimal(numeral.as_number()?, places));
    };
    let script = format!(
        "(set-option :pp.decimal true)(set-option :pp.decimal-precision {places})(display {text})"
    );
    Ok(tollens::Solver::new().run(&script)?.trim_end().trim_end_matches(')').replace("(- ", "-"))
}

/// A rational on one side of an algebraic number, and within one in the last of these `places`.
fn approximation(numeral: &Ast, places: u32, is_above: bool) -> Result<Ast> {
    let text = decimal_text(numeral, places)?;
    let (cut, digits) = (
        text.trim_end_matches('?'),
        text.split_once('.').map_or(0, |parts| parts.1.trim_end_matches('?').len()),
    );
    // The digits are cut off towards zero.
    let steps = i32::from(is_above) - i32::from(cut.starts_with('-'));
    Ast::number(
        parse_number(cut)? + parse_number(&format!("{steps}e-{digits}"))?,
        Sort::Real.into(),
    )
}

api! {
    fn Z3_mk_numeral(c, text: String, sort: Ast) -> Ast {
        match (parse_number(&text)?, sort.format()) {
            (value, Ok(format)) => floats::rounded(c, value, text.starts_with('-'), format)?,
            (value, Err(_)) => Ast::number(value, sort)?,
        }
    }
    fn Z3_mk_real(_, numerator: i32, denominator: i32) -> Ast { fraction(numerator.into(), denominator.into())? }
    fn Z3_mk_real_int64(_, numerator: i64, denominator: i64) -> Ast { fraction(numerator, denominator)? }
    fn Z3_mk_int(c, value: i32, sort: Ast) -> Ast { integer(c, value, sort)? }
    fn Z3_mk_unsigned_int(c, value: u32, sort: Ast) -> Ast { integer(c, value, sort)? }
    fn Z3_mk_int64(c, value: i64, sort: Ast) -> Ast { integer(c, value, sort)? }
    fn Z3_mk_unsigned_int64(c, value: u64, sort: Ast) -> Ast { integer(c, value, sort)? }
    fn Z3_mk_bv_numeral(_, width: u32, bits: Items<bool>) -> Ast {
        let (sort, mut value) = (bitvec_sort(width.into())?, BigInt::default());
        bits.take(width)?.into_iter().zip(0..).for_each(|(bit, at)| value.set_bit(at, bit));
        Ast::integer(value, sort)?
    }

    fn Z3_is_algebraic_number(_, term: Ast) -> bool { matches!(term.literal(), Some(Literal::Algebraic(_))) }
    fn Z3_get_numeral_string(_, numeral: Ast) -> String {
        numeral.as_float().map_or_else(|_| numeral.as_number().map(BigRational::to_string), |float| Ok(floats::text(&float)))?
    }
    fn Z3_get_numeral_binary_string(_, numeral: Ast) -> String {
        let value = Some(numeral.as_number()?).filter(|own| own.is_integer()).and_then(|own| own.numer().to_biguint());
        value.ok_or_else(|| Error::expected("a natural number"))?.to_str_radix(2)
    }
    fn Z3_get_numeral_decimal_string(_, numeral: Ast, places: u32) -> String { decimal_text(&numeral, places)? }
    fn Z3_get_numeral_double(c, numeral: Ast) -> f64 {
        match numeral.literal() {
            Some(Literal::Float(_)) => floats::to_f64(c, &numeral)?,
            Some(Literal::Algebraic(_)) => approximation(&numeral, PLACES_FOR_DOUBLE, false)?.as_number()?.to_f64().unwrap_or(f64::NAN),
            _ => numeral.as_number()?.to_f64().unwrap_or(f64::NAN),
        }
    }
    fn Z3_get_algebraic_number_lower(_, numeral: Ast, places: u32) -> Ast { approximation(&numeral, places, false)? }
    fn Z3_get_algebraic_number_upper(_, numeral: Ast, places: u32) -> Ast { approximation(&numeral, places, true)? }
    fn Z3_get_numerator(_, numeral: Ast) -> Ast { Ast::integer(numeral.as_number()?.numer().clone(), Sort::Int.into())? }
    fn Z3_get_denominator(_, numeral: Ast) -> Ast { Ast::integer(numeral.as_number()?.denom().clone(), Sort::Int.into())? }
    fn Z3_get_numeral_int(c, numeral: Ast, place: Out<i32>) -> bool { narrow(c, &numeral, place, BigInt::to_i32)? }
    fn Z3_get_numeral_uint(c, numeral: Ast, place: Out<u32>) -> bool { narrow(c, &numeral, place, BigInt::to_u32)? }
    fn Z3_get_numeral_int64(c, numeral: Ast, place: Out<i64>) -> bool { narrow(c, &numeral, place, BigInt::to_i64)? }
    fn Z3_get_numeral_uint64(c, numeral: Ast, place: Out<u64>) -> bool { narrow(c, &numeral, place, BigInt::to_u64)? }
    fn Z3_get_numeral_small(c, numeral: Ast, above: Out<i64>, below: Out<i64>) -> bool { small_fraction(c, &numeral, above, below)? }
    fn Z3_get_numeral_rational_int64(c, numeral: Ast, above: Out<i64>, below: Out<i64>) -> bool { small_fraction(c, &numeral, above, below)? }
}
