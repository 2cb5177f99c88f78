//! Knuth-Bendix orders (KBO) on term algebras (after Zhang, PhD thesis, 2005).
//!
//! A KBO compares two trees by weight, then by the precedence of their heads, and then by their
//! fields from left to right. Weights settle most comparisons, and the procedure for sizes has made
//! sure that real trees have those weights. What is left are the *ties*: classes of equal weight,
//! one of which is below the other.
//!
//! The constraint [`graph`] checks ties between constructor terms by head and fields. For chains of
//! other classes, [`counting`] checks that there are enough trees, and [`trees`] then chooses them
//! from the bottom up. Only where that fails is a class split by constructor.
//!
//! Quantifier elimination adds three operators. [`steps`] has the lemmas about the successor of a
//! tree and the least tree of a weight, and [`limits`] those about predecessors.

mod axioms;
mod check;
mod counting;
mod graph;
mod limits;
mod steps;
#[cfg(test)]
mod tests;
mod trees;
mod unfold;
mod weight_counts;

pub use axioms::axiom;
pub use check::{ConstraintGraphs, Ranked, check};
pub use limits::leaf_successors;
pub use unfold::{Case, Unfolder};
pub use weight_counts::WeightCounts;
