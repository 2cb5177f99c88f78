//! A decision procedure for ground equations over an associative and commutative (AC) symbol, by
//! completion (Rueß, Shankar and Tiwari's tutorial on decision procedures, 2002).
//!
//! A nested product is flattened to the multiset of its factors, so `f(a, f(b, a))` and `f(f(a, a),
//! b)` are both `{a, a, b}`. [`semigroup`] translates between terms and multisets, and
//! [`multisets`] completes the equations.

mod multisets;
mod semigroup;

pub use semigroup::Semigroup;
