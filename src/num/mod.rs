//! Exact numbers. Integers and rationals live in machine words until they outgrow them. Real
//! algebraic numbers are roots of polynomials. Floating-point numbers have any format.
//!
//! Costly operations charge the budget by formulas in the degrees and the lengths of their
//! operands. The coefficients of those formulas are rough estimates.

mod bits;
pub mod cost;
mod delta;
mod factor;
mod float;
mod gcd;
mod integer;
mod modular;
mod number_field;
mod operators;
mod rational;
mod real;
#[cfg(test)]
mod tests;
mod univariate;

pub use bits::Bits;
pub use delta::DeltaRational;
pub use float::{Float, Format, MAX_EXPONENT_WIDTH, MAX_PRECISION, Rounding};
pub use integer::Integer;
pub use number_field::Element;
pub use rational::Rational;
pub use real::{Algebraic, InField, Real, product_range};
pub use univariate::Univariate;
