//! Optimisation modulo theories: a model in which some terms are as small or as large as they can be.
//!
//! Each objective becomes a *cost* to minimise, and a subsolver is asked for better and better models.
//! The form of the cost picks the method: [`words`] for a bit-vector, [`conditions`] for a weighted sum of
//! formulas, which is what soft assertions come to, and [`numbers`] for any other. [`lexicographic`] takes
//! several objectives in order.
//!
//! Invariant: an optimum that is attained rests on a model and on refutations by the subsolver alone.
//! Only "unbounded" and "approached but not attained" rest on a linear program, over a [`region`].

mod bounds;
mod conditions;
mod lexicographic;
mod maxsat;
mod numbers;
mod optimizer;
mod region;
mod totalizer;
mod words;

pub use bounds::{Bound, Objective, Optimum};
pub use lexicographic::Solution;
pub use optimizer::{Failure, Optimizer};
