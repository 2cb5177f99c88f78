//! Algebraic datatypes, and the data structures built on them.
//!
//! Plain datatypes need only [`splitting`], and co-datatypes [`codatatype`] too. Sizes, subterms and
//! Knuth-Bendix orders each have a procedure: [`size`], [`subterm`] and [`kbo`]. Arithmetic picks the
//! constructor counts of each tree first; those three then try to build [`values`] to match, and object
//! only where they cannot.

mod codatatype;
pub mod kbo;
pub mod size;
mod splitting;
mod subterm;
mod theory;
mod values;

pub use splitting::split_greedily;
pub use theory::Datatypes;
