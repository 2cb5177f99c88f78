//! The ways to write a number, a bit-vector or a float, among which options choose.
//!
//! Invariant: what is written is exact, unless it ends in `?`. Then it is cut off, never rounded.

use crate::base::{Budget, Stop};
use crate::num::{Bits, Float, Integer, Rational, Real, Univariate};
use crate::term::Sort;

/// How often a root's interval is halved before its digits are looked at again.
const BISECTIONS_PER_LOOK: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Radix {
    Binary = 2,
    Decimal = 10,
    /// Binary where the width is no multiple of four.
    #[default]
    Hexadecimal = 16,
}

#[derive(Clone, Copy, Default)]
pub struct Notation {
    pub radix: Radix,
    /// If given, reals are written as decimals with at most this many places.
    pub decimal_places: Option<usize>,
    /// Whether an algebraic number is `root-of-with-ordering`, rather than `root-obj`.
    pub has_ordered_roots: bool,
    /// Whether values are written as in z3's models, which no script can read back.
    pub is_z3_model: bool,
}

impl Notation {
    pub fn bits(self, value: &Bits) -> String {
        match self.radix {
            Radix::Binary => {
                let digits =
                    (0..value.width()).rev().map(|at| if value.bit(at) { '1' } else { '0' });
                format!("#b{}", digits.collect::<String>())
            }
            Radix::Decimal => format!("(_ bv{} {})", value.unsigned(), value.width()),
            Radix::Hexadecimal => value.to_string(),
        }
    }

    /// The fields are binary, as the standard's literals have them. z3's models use hexadecimal where
    /// that fits.
    pub fn float(self, value: &Float) -> String {
        let (e, p) = (value.format().exponent_width(), value.format().precision());
        let sign = if value.is_negative() { '-' } else { '+' };
        if value.is_nan() {
            return format!("(_ NaN {e} {p})");
        } else if value.is_zero() || value.is_infinite() {
            return format!("(_ {sign}{} {e} {p})", if value.is_zero() { "zero" } else { "oo" });
        }
        let fields = if self.is_z3_model { self } else { Self { radix: Radix::Binary, ..self } };
        let [sign, exponent, fraction] = [(e + p - 1, e + p - 1), (e + p - 2, p - 1), (p - 2, 0)]
            .map(|(high, low)| fields.bits(&value.to_bits().extract(high, low)));
        format!("(fp {sign} {exponent} {fraction})")
    }

    pub fn number(self, value: &Rational, sort: Sort) -> String {
        let (magnitude, denominator) = (value.numerator().abs(), value.denominator());
        let signed = |text| with_sign(value.is_negative(), text);
        if sort != Sort::REAL {
            signed(magnitude.to_string())
        } else if value.is_integer() {
            signed(format!("{magnitude}.0"))
        } else if let Some(places) = self.decimal_places {
            let scaled = value.abs() * &power_of_ten(places);
            signed(decimal(&scaled.floor(), places, scaled.is_integer()))
        } else if self.is_z3_model {
            signed(format!("(/ {magnitude}.0 {denominator}.0)"))
        } else {
            format!("(/ {} {denominator})", signed(magnitude.to_string()))
        }
    }

    /// The real root of `polynomial` that has `index` smaller ones.
    pub fn root(self, polynomial: &Univariate, index: usize) -> String {
        if let Some(places) = self.decimal_places
            && let Ok(Some(text)) = decimal_root(polynomial, index, places)
        {
            return text;
        }
        let coefficients = polynomial.coefficients().iter();
        if self.has_ordered_roots {
            let coefficients: Vec<String> = coefficients.map(integer).collect();
            return format!("(root-of-with-ordering (coeffs {}) {index})", coefficients.join(" "));
        }
        let summands = coefficients.enumerate().rev().filter(|(_, c)| !c.is_zero());
        let summands = summands.map(|(degree, coefficient)| {
            let power = if degree == 1 { "x".into() } else { format!("(^ x {degree})") };
            match degree {
                0 => integer(coefficient),
                _ if coefficient.is_one() => power,
                _ => format!("(* {} {power})", integer(coefficient)),
            }
        });
        format!("(root-obj (+ {}) {})", summands.collect::<Vec<_>>().join(" "), index + 1)
    }
}

fn with_sign(is_negative: bool, magnitude: String) -> String {
    if is_negative { format!("(- {magnitude})") } else { magnitude }
}

fn integer(value: &Integer) -> String {
    with_sign(value.is_negative(), value.abs().to_string())
}

fn power_of_ten(exponent: usize) -> Rational {
    (0..exponent).fold(Rational::ONE, |power, _| power * &Rational::from(10))
}

/// The natural number `digits`, with a point before its last `places`.
fn decimal(digits: &Rational, places: usize, is_exact: bool) -> String {
    let digits = format!("{:0>1$}", digits.to_string(), places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    if is_exact {
        format!("{whole}.{}", fraction.trim_end_matches('0'))
    } else {
        format!("{whole}.{fraction}?")
    }
}

/// `None` unless the root is irrational.
fn decimal_root(
    polynomial: &Univariate,
    index: usize,
    places: usize,
) -> Result<Option<String>, Stop> {
    // No limit is needed: these roots were isolated once before, and the places are few.
    let budget = Budget::default();
    let root = Real::roots(polynomial, &budget)?.into_iter().nth(index);
    let Some(root @ Real::Algebraic(_)) = root else { return Ok(None) };
    let scale = power_of_ten(places);
    loop {
        let [low, high] = root.range();
        let [below, above] = [&low, &high].map(|end| (end.abs() * &scale).floor());
        if below == above && low.is_negative() == high.is_negative() {
            return Ok(Some(with_sign(low.is_negative(), decimal(&below, places, false))));
        }
        root.refine(BISECTIONS_PER_LOOK, &budget)?;
    }
}
