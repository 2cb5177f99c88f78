//! Algebraic datatypes, and the measures and orders on them.
//!
//! Plain datatypes need only [`splitting`], and co-datatypes need [`codatatype`] too. Sizes,
//! subterms and Knuth-Bendix orders each have a procedure: [`size`], [`subterm`] and [`kbo`].
//! Arithmetic first picks how often each constructor occurs in each tree. Those three procedures
//! then try to build [`values`] that match, and add lemmas only where they cannot.

mod codatatype;
pub mod kbo;
pub mod size;
mod splitting;
mod subterm;
mod theory;
mod values;

pub use splitting::split_greedily;
pub use theory::Datatypes;
