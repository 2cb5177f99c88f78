//! Floating point: its sorts, numerals and operators.

use crate::ast::{Ast, Sort};
use crate::boundary::Out;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::literals::{Float, decimal, ones};
use crate::operators::{apply, apply_indexed, bitvec_sort, float_sort};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

const DOUBLE: [u32; 2] = [11, 53];

builders! {
    Z3_mk_fpa_round_nearest_ties_to_even() "roundNearestTiesToEven", Z3_mk_fpa_rne() "roundNearestTiesToEven",
    Z3_mk_fpa_round_nearest_ties_to_away() "roundNearestTiesToAway", Z3_mk_fpa_rna() "roundNearestTiesToAway",
    Z3_mk_fpa_round_toward_positive() "roundTowardPositive", Z3_mk_fpa_rtp() "roundTowardPositive",
    Z3_mk_fpa_round_toward_negative() "roundTowardNegative", Z3_mk_fpa_rtn() "roundTowardNegative",
    Z3_mk_fpa_round_toward_zero() "roundTowardZero", Z3_mk_fpa_rtz() "roundTowardZero",

    Z3_mk_fpa_fp(sign, exponent, fraction) "fp", Z3_mk_fpa_abs(a) "fp.abs", Z3_mk_fpa_neg(a) "fp.neg",
    Z3_mk_fpa_add(mode, a, b) "fp.add", Z3_mk_fpa_sub(mode, a, b) "fp.sub", Z3_mk_fpa_mul(mode, a, b) "fp.mul",
    Z3_mk_fpa_div(mode, a, b) "fp.div", Z3_mk_fpa_fma(mode, a, b, c) "fp.fma", Z3_mk_fpa_sqrt(mode, a) "fp.sqrt",
    Z3_mk_fpa_rem(a, b) "fp.rem", Z3_mk_fpa_round_to_integral(mode, a) "fp.roundToIntegral",
    Z3_mk_fpa_min(a, b) "fp.min", Z3_mk_fpa_max(a, b) "fp.max", Z3_mk_fpa_leq(a, b) "fp.leq", Z3_mk_fpa_lt(a, b) "fp.lt",
    Z3_mk_fpa_geq(a, b) "fp.geq", Z3_mk_fpa_gt(a, b) "fp.gt", Z3_mk_fpa_eq(a, b) "fp.eq",
    Z3_mk_fpa_is_normal(a) "fp.isNormal", Z3_mk_fpa_is_subnormal(a) "fp.isSubnormal", Z3_mk_fpa_is_zero(a) "fp.isZero",
    Z3_mk_fpa_is_infinite(a) "fp.isInfinite", Z3_mk_fpa_is_nan(a) "fp.isNaN", Z3_mk_fpa_is_negative(a) "fp.isNegative",
    Z3_mk_fpa_is_positive(a) "fp.isPositive", Z3_mk_fpa_to_real(a) "fp.to_real", Z3_mk_fpa_to_ieee_bv(a) "fp.to_ieee_bv",
}

fn convert(name: &str, format: [u32; 2], args: &[Ast]) -> Result<Ast> {
    apply_indexed(name, &format.map(i64::from), args)
}

/// The float that is nearest to a numeral.
fn nearest(context: &Context, numeral: Ast, format: [u32; 2]) -> Result<Ast> {
    context.simplify(&convert("to_fp", format, &[apply("roundNearestTiesToEven", &[])?, numeral])?)
}

/// The sign counts only for zero.
pub fn rounded(
    context: &Context,
    value: BigRational,
    is_negative: bool,
    format: [u32; 2],
) -> Result<Ast> {
    if value.is_zero() {
        return special(format, is_negative, false, 0);
    }
    nearest(context, Ast::number(value, Sort::Real.into())?, format)
}

fn of_f64(context: &Context, value: f64, format: [u32; 2]) -> Result<Ast> {
    let double = Float::of_bits(&value.to_bits().into(), DOUBLE).into_ast()?;
    if format == DOUBLE { Ok(double) } else { nearest(context, double, format) }
}

pub fn to_f64(context: &Context, numeral: &Ast) -> Result<f64> {
    let Float { is_negative, exponent, fraction, .. } =
        nearest(context, numeral.clone(), DOUBLE)?.as_float()?;
    let magnitude =
        f64::from_bits((exponent << (DOUBLE[1] - 1) | fraction).to_u64().unwrap_or_default());
    Ok(if is_negative { -magnitude } else { magnitude })
}

/// With the least or the greatest exponent.
fn special(format: [u32; 2], is_negative: bool, is_greatest: bool, fraction: u8) -> Result<Ast> {
    let exponent = if is_greatest { ones(format[0]) } else { BigUint::zero() };
    Float { format, is_negative, exponent, fraction: fraction.into() }.into_ast()
}

fn of_fields(format: [u32; 2], is_negative: bool, exponent: i64, fraction: u64) -> Result<Ast> {
    let exponent = (BigInt::from(ones(format[0] - 1)) + exponent)
        .to_biguint()
        .filter(|own| *own <= ones(format[0]));
    let exponent = exponent.ok_or_else(|| Error::expected("an exponent that the sort has"))?;
    Float { format, is_negative, exponent, fraction: ones(format[1] - 1) & BigUint::from(fraction) }
        .into_ast()
}

fn number(numeral: &Ast) -> Result<Float> {
    Some(numeral.as_float()?)
        .filter(|float| !float.is_nan())
        .ok_or_else(|| Error::expected("a float other than NaN"))
}

/// Without its bias, that of zero is 0, and that of a subnormal number is the least normal one.
fn exponent(float: &Float, is_biased: bool) -> BigInt {
    match is_biased || float.is_zero() {
        true => float.exponent.clone().into(),
        false => {
            BigInt::from(float.exponent.clone()).max(1.into())
                - BigInt::from(ones(float.format[0] - 1))
        }
    }
}

/// As a decimal below 2.
fn significand(float: &Float) -> String {
    let fraction =
        BigRational::new(float.fraction.clone().into(), BigInt::from(1) << (float.format[1] - 1));
    decimal(
        &(fraction + BigInt::from(float.is_finite() && !float.exponent.is_zero())),
        float.format[1],
    )
}

pub fn text(float: &Float) -> String {
    let sign = if float.is_negative { "-" } else { "+" };
    match () {
        () if float.is_nan() => "NaN".into(),
        () if float.is_zero() => format!("{sign}zero"),
        () if !float.is_finite() => format!("{sign}oo"),
        () => {
            format!("{}{} {}", sign.trim_matches('+'), significand(float), exponent(float, false))
        }
    }
}

api! {
    fn Z3_mk_fpa_rounding_mode_sort(_) -> Ast { Sort::RoundingMode.into() }
    fn Z3_mk_fpa_sort(_, exponent: u32, precision: u32) -> Ast { float_sort(exponent.into(), precision.into())? }
    fn Z3_mk_fpa_sort_half(_) -> Ast { float_sort(5, 11)? }
    fn Z3_mk_fpa_sort_16(_) -> Ast { float_sort(5, 11)? }
    fn Z3_mk_fpa_sort_single(_) -> Ast { float_sort(8, 24)? }
    fn Z3_mk_fpa_sort_32(_) -> Ast { float_sort(8, 24)? }
    fn Z3_mk_fpa_sort_double(_) -> Ast { float_sort(11, 53)? }
    fn Z3_mk_fpa_sort_64(_) -> Ast { float_sort(11, 53)? }
    fn Z3_mk_fpa_sort_quadruple(_) -> Ast { float_sort(15, 113)? }
    fn Z3_mk_fpa_sort_128(_) -> Ast { float_sort(15, 113)? }
    fn Z3_fpa_get_ebits(_, sort: Ast) -> u32 { sort.format()?[0] }
    fn Z3_fpa_get_sbits(_, sort: Ast) -> u32 { sort.format()?[1] }

    fn Z3_mk_fpa_nan(_, sort: Ast) -> Ast { special(sort.format()?, false, true, 1)? }
    fn Z3_mk_fpa_inf(_, sort: Ast, is_negative: bool) -> Ast { special(sort.format()?, is_negative, true, 0)? }
    fn Z3_mk_fpa_zero(_, sort: Ast, is_negative: bool) -> Ast { special(sort.format()?, is_negative, false, 0)? }
    fn Z3_mk_fpa_numeral_float(c, value: f32, sort: Ast) -> Ast { of_f64(c, value.into(), sort.format()?)? }
    fn Z3_mk_fpa_numeral_double(c, value: f64, sort: Ast) -> Ast { of_f64(c, value, sort.format()?)? }
    fn Z3_mk_fpa_numeral_int(c, value: i32, sort: Ast) -> Ast { of_f64(c, value.into(), sort.format()?)? }
    fn Z3_mk_fpa_numeral_int_uint(_, is_negative: bool, exponent: i32, fraction: u32, sort: Ast) -> Ast {
        of_fields(sort.format()?, is_negative, exponent.into(), fraction.into())?
    }
    fn Z3_mk_fpa_numeral_int64_uint64(_, is_negative: bool, exponent: i64, fraction: u64, sort: Ast) -> Ast {
        of_fields(sort.format()?, is_negative, exponent, fraction)?
    }

    fn Z3_mk_fpa_to_fp_bv(_, bits: Ast, sort: Ast) -> Ast { convert("to_fp", sort.format()?, &[bits])? }
    fn Z3_mk_fpa_to_fp_float(_, mode: Ast, a: Ast, sort: Ast) -> Ast { convert("to_fp", sort.format()?, &[mode, a])? }
    fn Z3_mk_fpa_to_fp_real(_, mode: Ast, a: Ast, sort: Ast) -> Ast { convert("to_fp", sort.format()?, &[mode, a])? }
    fn Z3_mk_fpa_to_fp_signed(_, mode: Ast, a: Ast, sort: Ast) -> Ast { convert("to_fp", sort.format()?, &[mode, a])? }
    fn Z3_mk_fpa_to_fp_unsigned(_, mode: Ast, a: Ast, sort: Ast) -> Ast { convert("to_fp_unsigned", sort.format()?, &[mode, a])? }
    fn Z3_mk_fpa_to_ubv(_, mode: Ast, a: Ast, width: u32) -> Ast { apply_indexed("fp.to_ubv", &[width.into()], &[mode, a])? }
    fn Z3_mk_fpa_to_sbv(_, mode: Ast, a: Ast, width: u32) -> Ast { apply_indexed("fp.to_sbv", &[width.into()], &[mode, a])? }

    fn Z3_fpa_is_numeral(_, a: Ast) -> bool { a.as_float().is_ok() }
    fn Z3_fpa_is_numeral_nan(_, a: Ast) -> bool { a.as_float()?.is_nan() }
    fn Z3_fpa_is_numeral_zero(_, a: Ast) -> bool { a.as_float()?.is_zero() }
    fn Z3_fpa_is_numeral_inf(_, a: Ast) -> bool { a.as_float().map(|own| !own.is_finite() && !own.is_nan())? }
    fn Z3_fpa_is_numeral_normal(_, a: Ast) -> bool { a.as_float().map(|own| own.is_finite() && !own.exponent.is_zero())? }
    fn Z3_fpa_is_numeral_subnormal(_, a: Ast) -> bool { a.as_float().map(|own| own.exponent.is_zero() && !own.is_zero())? }
    fn Z3_fpa_is_numeral_positive(_, a: Ast) -> bool { a.as_float().map(|own| !own.is_negative && !own.is_nan())? }
    fn Z3_fpa_is_numeral_negative(_, a: Ast) -> bool { a.as_float()?.is_negative }
    fn Z3_fpa_get_numeral_sign(c, a: Ast, place: Out<bool>) -> bool { number(&a).map(|own| place.set(c, [own.is_negative])).map(|()| true)? }
    fn Z3_fpa_get_numeral_sign_bv(_, a: Ast) -> Ast { Ast::integer(number(&a)?.is_negative, bitvec_sort(1)?)? }
    fn Z3_fpa_get_numeral_significand_string(_, a: Ast) -> String { significand(&number(&a)?) }
    fn Z3_fpa_get_numeral_significand_bv(_, a: Ast) -> Ast {
        let float = number(&a)?;
        Ast::integer(float.fraction, bitvec_sort((float.format[1] - 1).into())?)?
    }
    fn Z3_fpa_get_numeral_significand_uint64(c, a: Ast, place: Out<u64>) -> bool {
        number(&a)?.fraction.to_u64().map(|value| place.set(c, [value])).is_some()
    }
    fn Z3_fpa_get_numeral_exponent_string(_, a: Ast, is_biased: bool) -> String { exponent(&number(&a)?, is_biased).to_string() }
    fn Z3_fpa_get_numeral_exponent_int64(c, a: Ast, place: Out<i64>, is_biased: bool) -> bool {
        exponent(&number(&a)?, is_biased).to_i64().map(|value| place.set(c, [value])).is_some()
    }
    fn Z3_fpa_get_numeral_exponent_bv(_, a: Ast, is_biased: bool) -> Ast {
        let float = number(&a)?;
        Ast::integer(exponent(&float, is_biased), bitvec_sort(float.format[0].into())?)?
    }
}
