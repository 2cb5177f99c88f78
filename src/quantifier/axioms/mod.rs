//! Recognised axioms: quantifiers that are handed to a decision procedure instead of being
//! instantiated.
//!
//! [`recognize`] identifies them by their structure. [`dispatch`] passes those of relations and
//! monotone functions to [`crate::theory::relation`], and those of AC symbols to
//! [`crate::theory::ac`].

mod dispatch;
mod recognize;

pub use dispatch::RecognizedAxioms;
pub use recognize::Axiom;
