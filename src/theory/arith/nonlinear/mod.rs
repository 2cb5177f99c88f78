//! Non-linear arithmetic.
//!
//! The simplex treats a product as a variable, so the product's value may be wrong. Each round then
//! tries these procedures in order, until one gives a lemma or a model. The [`portfolio`] limits
//! all but the last to a share of the work.
//!
//! 1. [`intervals`], [`residues`] and [`groebner`] look for a conflict among the relevant literals.
//! 2. [`fixing`] makes the formulas linear by fixing some factors, and looks for a model of those.
//! 3. [`covering`] decides the literals, if it finishes within its limit.
//! 4. [`splitting`] and [`bit_blasting`] look for a model in which some or all numbers are small.
//! 5. [`linearize`] cuts off the wrong values by linear lemmas.
//!
//! Before those, [`remainders`] by the same divisor are compared.
//!
//! For quantifiers, [`projection`] eliminates real variables around a model.

mod algebra;
mod bit_blasting;
mod bounds;
mod cell;
mod congruences;
mod covering;
mod decide;
mod definitions;
mod delineation;
mod fixing;
mod groebner;
mod intervals;
mod linearize;
mod point;
mod polynomial;
mod portfolio;
mod projection;
mod remainders;
mod residues;
mod root_count;
mod splitting;
mod system;
#[cfg(test)]
mod tests;
mod theory;
mod virtual_substitution;

pub use projection::project;
pub use theory::Nonlinear;
