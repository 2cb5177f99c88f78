//! Exact numbers. Integers and rationals live in machine words until they outgrow them. Real
//! algebraic numbers are roots of polynomials.

/// Derives the by-value and assigning forms of an operator from its `&a op &b` form.
macro_rules! forward_operator {
    ($type:ty, $trait:ident::$method:ident $(, $assign_trait:ident::$assign:ident)?) => {
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        $(impl std::ops::$assign_trait<&$type> for $type {
            #[inline]
            fn $assign(&mut self, other: &$type) {
                *self = std::ops::$trait::$method(&*self, other);
            }
        })?
    };
}

mod bits;
pub mod cost;
mod delta;
mod factor;
mod integer;
mod modular;
mod rational;
mod real;
#[cfg(test)]
mod tests;
mod univariate;

pub use bits::Bits;
pub use delta::DeltaRational;
pub use integer::Integer;
pub use rational::Rational;
pub use real::{Algebraic, Real, product_range};
pub use univariate::Univariate;

/// Stein's algorithm, after one division to even out the sizes.
fn gcd_u64(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}
