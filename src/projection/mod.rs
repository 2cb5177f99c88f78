//! Model-based projection: eliminating variables from literals that a model satisfies, in the one case
//! that the model falls into. Quantifiers, `get-qe` and Horn clauses all rest on it.

mod linear;
mod opponent;
mod structures;

pub use opponent::{Fragment, Opponent};
