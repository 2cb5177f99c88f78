//! The reason for each step that a search takes, and the steps of a finished proof.
//!
//! Every clause and lemma carries a [`Rule`]. A search that a proof is to be made from records them in a
//! [`Proof`]. Any other keeps nothing, and never builds the details of a rule.

mod alethe;
mod lemma;
mod rule;
mod stream;

pub use alethe::{Inference, Refutation};
pub use lemma::Lemma;
pub use rule::Rule;
pub use stream::{Atom, Proof, Step};
