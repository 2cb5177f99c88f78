//! The subterm relation, on finite and infinite trees (after Bjørner, PhD thesis, 1998, sections
//! 6.2.5 and 6.2.6).
//!
//! The classes form a [`graph`], with an edge to each field and to each asserted subterm. Lemmas
//! push negative constraints down all edges, and positive ones down to the classes without a
//! constructor. For each of those, [`grow`] builds a new tree that has the required subterms and
//! none of the forbidden ones. If the signature has no such tree, [`small_signatures`] gives a
//! lemma. If the trees have sizes, [`counts`] checks that the subterms fit.

mod check;
mod counts;
mod graph;
mod grow;
mod small_signatures;

pub use check::{check, check_values};
pub use graph::Subterms;
