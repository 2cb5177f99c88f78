//! Literals: making them, and reading and writing their text.

use crate::ast::{Ast, Literal, Meaning, Sort};
use crate::error::{Code, Error, Result};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

const MAX_CHARACTER: u32 = 0x2FFFF;
/// A numeral with a greater exponent would take too much memory.
const MAX_EXPONENT: u32 = 1_000_000;

impl Ast {
    /// The literal must be a value of the sort.
    pub fn of_literal(literal: Literal, sort: Ast) -> Result<Ast> {
        let name = match (&literal, sort.as_sort()?) {
            (Literal::Text(codes), _) if codes.iter().any(|&code| code > MAX_CHARACTER) => {
                return Err(Error::expected("characters up to U+2FFFF"));
            }
            (&Literal::Char(code), _) if code > MAX_CHARACTER => {
                return Err(Error::expected("a character up to U+2FFFF"));
            }
            (Literal::Element(number), Sort::Uninterpreted(name)) => {
                &format!("{name}!val!{number}")
            }
            (Literal::Algebraic(_), _) => "root-obj",
            (Literal::Float(_), _) => "fp.numeral",
            (Literal::Text(_), _) => "String",
            (Literal::Char(_), _) => "Char",
            (_, Sort::Int) => "Int",
            (_, Sort::Real) => "Real",
            _ => "bv",
        };
        Ast::constant(name.into(), Meaning::Literal(literal), sort)
    }

    /// An Int, a Real or a bit-vector.
    pub fn number(value: BigRational, sort: Ast) -> Result<Ast> {
        let value = match *sort.as_sort()? {
            Sort::Real => value,
            Sort::Int if value.is_integer() => value,
            Sort::BitVec(width) if value.is_integer() => {
                (value.to_integer() & ((BigInt::one() << width) - 1u8)).into()
            }
            _ => return Err(Error::expected("a numeral that the sort has")),
        };
        Ast::of_literal(Literal::Number(value), sort)
    }

    pub fn integer(value: impl Into<BigInt>, sort: Ast) -> Result<Ast> {
        Ast::number(value.into().into(), sort)
    }

    pub fn as_number(&self) -> Result<&BigRational> {
        if let Some(Literal::Number(value)) = self.literal() {
            Ok(value)
        } else {
            Err(Error::expected("a numeral"))
        }
    }

    pub fn as_text(&self) -> Result<&[u32]> {
        if let Some(Literal::Text(codes)) = self.literal() {
            Ok(codes)
        } else {
            Err(Error::expected("a string literal"))
        }
    }

    pub fn format(&self) -> Result<[u32; 2]> {
        let &Sort::Float(exponent, precision) = self.as_sort()? else {
            return Err(Error::expected("a floating-point sort"));
        };
        Ok([exponent, precision])
    }

    pub fn as_float(&self) -> Result<Float> {
        let Some(Literal::Float(bits)) = self.literal() else {
            return Err(Error::expected("a floating-point numeral"));
        };
        Ok(Float::of_bits(bits, self.sort()?.format()?))
    }
}

/// The fields of IEEE 754.
pub struct Float {
    pub format: [u32; 2],
    pub is_negative: bool,
    pub exponent: BigUint,
    pub fraction: BigUint,
}

pub fn ones(count: u32) -> BigUint {
    (BigUint::one() << count) - 1u8
}

impl Float {
    pub fn of_bits(bits: &BigUint, format @ [width, precision]: [u32; 2]) -> Self {
        let (exponent, fraction) =
            ((bits >> (precision - 1)) & ones(width), bits & ones(precision - 1));
        Self { format, is_negative: bits.bit((width + precision - 1).into()), exponent, fraction }
    }

    pub fn is_finite(&self) -> bool {
        self.exponent != ones(self.format[0])
    }

    pub fn is_nan(&self) -> bool {
        !self.is_finite() && !self.fraction.is_zero()
    }

    pub fn is_zero(&self) -> bool {
        self.exponent.is_zero() && self.fraction.is_zero()
    }

    pub fn into_ast(mut self) -> Result<Ast> {
        let [width, precision] = self.format;
        if self.is_nan() {
            (self.is_negative, self.fraction) = (false, BigUint::one());
        }
        let bits = ((BigUint::from(self.is_negative) << width | self.exponent) << (precision - 1))
            | self.fraction;
        Ast::of_literal(Literal::Float(bits), Sort::Float(width, precision).into())
    }
}

/// Such as `-3`, `1/3`, `2.5e-3`, or with a power of two `1.5p4`.
pub fn parse_number(text: &str) -> Result<BigRational> {
    let plain = |text: &str| {
        let (digits, exponent) = text.split_once(['e', 'E', 'p', 'P']).unwrap_or((text, "0"));
        let base = BigRational::from_integer(if text.contains(['p', 'P']) { 2 } else { 10 }.into());
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let scale = BigInt::from(10).pow(fraction.len() as u32);
        let exponent =
            exponent.parse::<i32>().ok().filter(|own| own.unsigned_abs() <= MAX_EXPONENT)?;
        Some(BigRational::new([whole, fraction].concat().parse().ok()?, scale) * base.pow(exponent))
    };
    let compact = text.replace(' ', "");
    let (numerator, denominator) = compact.split_once('/').unwrap_or((&compact, "1"));
    let parts = plain(numerator).zip(plain(denominator).filter(|own| !own.is_zero()));
    parts
        .filter(|_| !text.contains('_'))
        .map(|(a, b)| a / b)
        .ok_or_else(|| Error(Code::Parser, format!("'{text}' is not a numeral")))
}

/// With `?` if it is cut off.
pub fn decimal(value: &BigRational, places: u32) -> String {
    let scale = BigInt::from(10).pow(places.min(MAX_EXPONENT));
    let (scaled, sign) = (value.abs().fract() * &scale, if value.is_negative() { "-" } else { "" });
    let digits = &(scaled.to_integer() + scale).to_string()[1..];
    let fraction = if scaled.is_integer() {
        digits.trim_end_matches('0').into()
    } else {
        format!("{digits}?")
    };
    format!(
        "{sign}{}{}{fraction}",
        value.abs().to_integer(),
        if fraction.is_empty() { "" } else { "." }
    )
}

/// Each byte is a character, but for the escapes `\u{41}` and `\u0041`.
pub fn unescape(mut bytes: &[u8]) -> Vec<u32> {
    let code = |digits: &[u8]| {
        let digits = str::from_utf8(digits)
            .ok()
            .filter(|own| own.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        u32::from_str_radix(digits, 16).ok().filter(|&code| code <= MAX_CHARACTER)
    };
    let mut codes = Vec::new();
    while let [first, rest @ ..] = bytes {
        let escape = match bytes {
            [b'\\', b'u', b'{', rest @ ..] => rest
                .iter()
                .take(6)
                .position(|&byte| byte == b'}')
                .and_then(|end| Some((code(&rest[..end])?, &rest[end + 1..]))),
            [b'\\', b'u', rest @ ..] => {
                rest.split_at_checked(4).and_then(|(digits, rest)| Some((code(digits)?, rest)))
            }
            _ => None,
        };
        let character;
        (character, bytes) = escape.unwrap_or(((*first).into(), rest));
        codes.push(character);
    }
    codes
}

/// The converse, in which the characters that are `plain` stay as they are.
pub fn escape(codes: &[u32], plain: std::ops::Range<u32>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for (at, &code) in codes.iter().enumerate() {
        let looks_escaped = code == '\\' as u32 && codes.get(at + 1) == Some(&('u' as u32));
        match plain.contains(&code) && !looks_escaped {
            true => bytes.push(code as u8),
            false => bytes.extend(format!("\\u{{{code:x}}}").bytes()),
        }
    }
    bytes
}
