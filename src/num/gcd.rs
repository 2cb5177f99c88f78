//! The greatest common divisor of two machine words, by the binary algorithm (Stein, Journal of
//! Computational Physics, 1967).

/// One division comes first, because the binary algorithm is slow on operands of very different
/// sizes.
pub(super) fn gcd_u64(a: u64, b: u64) -> u64 {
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
