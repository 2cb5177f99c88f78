//! E-matching: instantiating a quantifier at the terms that match its triggers modulo equality
//! (Detlefs, Nelson and Saxe, "Simplify", JACM 2005).
//!
//! For example, if `a = g(b)`, the trigger `f(g(x))` matches `f(a)` with `x = b`. [`triggers`]
//! chooses the patterns, and [`machine`] compiles them and runs them against the [`index`] of
//! relevant terms. A [`round`] collects the matches, without those that [`estimate`] shows to be
//! true already.

mod arrays;
mod estimate;
mod index;
mod machine;
mod round;
mod sequences;
mod triggers;

pub use arrays::ArrayReads;
pub use estimate::{Estimate, Estimator};
pub use index::{Classes, Index, IndexMark, Member, WHOLE};
pub use machine::{Found, Limits, Plan, Trigger};
pub use round::Round;
pub use sequences::SequenceReads;
