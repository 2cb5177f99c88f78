//! Bit-vector values, with arithmetic modulo 2ʷ.
//!
//! Invariant: `value < 2^width`. Binary operations take operands of one width. The derived order
//! is the unsigned one.

use super::Integer;
use dashu::base::{BitTest, PowerOfTwo, RemEuclid};
use dashu::integer::{IBig, UBig};
use std::fmt;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Bits {
    width: u32,
    value: UBig,
}

impl Bits {
    pub(super) fn wrapping(width: u32, mut value: UBig) -> Self {
        value.clear_high_bits(width as usize);
        Self { width, value }
    }

    pub fn from_u64(width: u32, value: u64) -> Self {
        Self::wrapping(width, value.into())
    }

    pub fn zero(width: u32) -> Self {
        Self::from_u64(width, 0)
    }

    pub fn one(width: u32) -> Self {
        Self::from_u64(width, 1)
    }

    pub fn ones(width: u32) -> Self {
        Self { width, value: (UBig::ONE << width as usize) - UBig::ONE }
    }

    pub fn min_signed(width: u32) -> Self {
        Self { width, value: UBig::ONE << (width as usize - 1) }
    }

    pub fn max_signed(width: u32) -> Self {
        Self::min_signed(width).not()
    }

    /// `value` modulo 2ʷ.
    pub fn from_integer(width: u32, value: &Integer) -> Self {
        match value {
            Integer::Small(small) if *small >= 0 => Self::from_u64(width, *small as u64),
            _ => {
                let modulus = IBig::ONE << width as usize;
                Self { width, value: value.to_big().as_ref().rem_euclid(modulus) }
            }
        }
    }

    pub fn from_digits(width: u32, digits: &str, radix: u32) -> Option<Self> {
        Some(Self::wrapping(width, UBig::from_str_radix(digits, radix).ok()?))
    }

    /// Takes the bits from the least significant up.
    pub fn from_bits(bits: impl IntoIterator<Item = bool>) -> Self {
        let mut result = Self::zero(0);
        for bit in bits {
            if bit {
                result.value.set_bit(result.width as usize);
            }
            result.width += 1;
        }
        result
    }

    /// Takes 64 bits at a time from `next`.
    pub fn from_words(width: u32, mut next: impl FnMut() -> u64) -> Self {
        let bytes: Vec<u8> = (0..width.div_ceil(64)).flat_map(|_| next().to_le_bytes()).collect();
        Self::wrapping(width, UBig::from_le_bytes(&bytes))
    }

    pub(super) fn as_big(&self) -> &UBig {
        &self.value
    }

    pub fn trailing_zeros(&self) -> u32 {
        self.value.trailing_zeros().map_or(self.width, |zeros| zeros as u32)
    }

    pub fn leading_zeros(&self) -> u32 {
        self.width - self.value.bit_len() as u32
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn bit(&self, position: u32) -> bool {
        self.value.bit(position as usize)
    }

    pub fn is_negative(&self) -> bool {
        self.bit(self.width - 1)
    }

    pub fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    pub fn is_one(&self) -> bool {
        self.value.is_one()
    }

    pub fn count_ones(&self) -> u32 {
        self.value.count_ones() as u32
    }

    pub fn is_ones(&self) -> bool {
        self.count_ones() == self.width
    }

    /// `k`, if the value is 2ᵏ.
    pub fn exact_log2(&self) -> Option<u32> {
        self.value.is_power_of_two().then(|| self.value.bit_len() as u32 - 1)
    }

    /// The value as a shift distance: no more than the width.
    pub fn distance(&self) -> u32 {
        u32::try_from(&self.value).map_or(self.width, |distance| distance.min(self.width))
    }

    pub fn unsigned(&self) -> Integer {
        self.value.as_ibig().clone().into()
    }

    pub fn signed(&self) -> Integer {
        if self.is_negative() { -&self.neg().unsigned() } else { self.unsigned() }
    }

    pub fn not(&self) -> Self {
        self.xor(&Self::ones(self.width))
    }

    pub fn and(&self, other: &Self) -> Self {
        Self { width: self.width, value: &self.value & &other.value }
    }

    pub fn or(&self, other: &Self) -> Self {
        Self { width: self.width, value: &self.value | &other.value }
    }

    pub fn xor(&self, other: &Self) -> Self {
        Self { width: self.width, value: &self.value ^ &other.value }
    }

    pub fn neg(&self) -> Self {
        Self::wrapping(self.width, (UBig::ONE << self.width as usize) - &self.value)
    }

    pub fn add(&self, other: &Self) -> Self {
        Self::wrapping(self.width, &self.value + &other.value)
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Self) -> Self {
        Self::wrapping(self.width, &self.value * &other.value)
    }

    /// All ones for a zero divisor.
    pub fn udiv(&self, divisor: &Self) -> Self {
        if divisor.is_zero() {
            return Self::ones(self.width);
        }
        Self { width: self.width, value: &self.value / &divisor.value }
    }

    /// The dividend for a zero divisor.
    pub fn urem(&self, divisor: &Self) -> Self {
        if divisor.is_zero() {
            return self.clone();
        }
        Self { width: self.width, value: &self.value % &divisor.value }
    }

    /// The multiplicative inverse, which exactly the odd values have.
    pub fn inverse(&self) -> Option<Self> {
        if !self.bit(0) {
            return None;
        }
        // Newton's iteration doubles the number of correct low bits.
        let two = Self::from_u64(self.width, 2);
        let mut inverse = Self::one(self.width);
        for _ in 0..=self.width.ilog2() {
            inverse = inverse.mul(&two.sub(&self.mul(&inverse)));
        }
        Some(inverse)
    }

    pub fn shl(&self, distance: u32) -> Self {
        Self::wrapping(self.width, &self.value << distance as usize)
    }

    pub fn lshr(&self, distance: u32) -> Self {
        Self { width: self.width, value: &self.value >> distance as usize }
    }

    pub fn extract(&self, high: u32, low: u32) -> Self {
        Self::wrapping(high - low + 1, &self.value >> low as usize)
    }

    pub fn concat(&self, low: &Self) -> Self {
        let value = (&self.value << low.width as usize) | &low.value;
        Self { width: self.width + low.width, value }
    }
}

/// The SMT-LIB literal: hexadecimal where the width allows.
impl fmt::Display for Bits {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (prefix, digits, len) = match self.width % 4 {
            0 => ("#x", format!("{:x}", self.value), self.width / 4),
            _ => ("#b", format!("{:b}", self.value), self.width),
        };
        write!(out, "{prefix}{}{digits}", "0".repeat(len as usize - digits.len()))
    }
}
