//! Binary floating-point numbers of any format, as in IEEE 754 and SMT-LIB.
//!
//! Each operation computes its exact result on big numbers, and rounds once. None uses the hardware.

mod arithmetic;
mod convert;
mod format;
mod round;
#[cfg(test)]
mod tests;
mod value;

pub use format::{Format, MAX_EXPONENT_WIDTH, MAX_PRECISION};
pub use round::Rounding;
pub use value::Float;
