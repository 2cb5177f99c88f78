//! The reason for each step that the solver takes, and an independent check of those steps.
//!
//! Every clause, lemma, rewrite and preprocessing step carries a [`Rule`]. If someone listens, they
//! are recorded in a [`Proof`], which the [`Auditor`] reads. Otherwise nothing is kept, and the details
//! of a rule, such as Farkas coefficients, are never built.

mod audit;
mod lemma;
mod rule;
mod stream;

pub use audit::Auditor;
pub use lemma::Lemma;
pub use rule::Rule;
pub use stream::{Atom, Proof, Step};
