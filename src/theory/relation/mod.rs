//! Decision procedures for special relations, such as partial and linear orders and transitive
//! closures, and for functions that are monotone in them (Bjørner, PhD thesis, 1998, chapter 4).
//!
//! [`graph`] decides one relation by searching for paths, and [`monotone`] carries paths between
//! arguments over to the results. Where that needs infinitely many elements, [`free_model`] shows that
//! there is a model.

pub mod free_model;
mod graph;
pub mod monotone;
mod properties;

pub use graph::{Graph, Relation};
pub use properties::{Monotone, Property, Slope};
