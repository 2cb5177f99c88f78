//! Model-based projection (Komuravelli, Gurfinkel and Chaki, CAV 2014; Bjørner and Janota, LPAR
//! 2015).
//!
//! Given literals that a model satisfies, it eliminates some variables, but computes only the one
//! disjunct of full quantifier elimination that holds in that model. Quantifiers, `get-qe` and Horn
//! clauses all rest on it.

mod counterexample;
mod equations;
mod fragment;
mod linear;
mod mixed;
mod placeholders;
mod reals;
mod structures;

pub use counterexample::CounterexampleSolver;
pub use equations::{Solutions, eliminate_defined};
pub use fragment::Fragment;
pub use mixed::Projection;
pub use reals::{Finding, RealQuantifier};
