//! Values, models, and the evaluator that checks them.
//!
//! This is the reference semantics of every operator. The rewriter and the theories are tested
//! against it, and `sat` is printed only after the assertions have been checked in the model.

mod closed_forms;
mod cyclic;
mod enumerate;
mod evaluate;
pub mod floats;
mod incremental;
mod interpret;
mod irrational;
mod literals;
pub mod meaning;
mod numbering;
mod pointwise;
mod ranking;
mod sequence;
mod sets;
mod strings;
#[cfg(test)]
mod tests;
mod to_terms;
mod trees;
mod universes;
mod valuation;
mod value;

pub use evaluate::{Definitions, MAX_SHORT_CIRCUIT, Model, Table};
pub use incremental::IncrementalEvaluator;
pub use interpret::{in_universe, interpret};
pub use pointwise::Dependencies;
pub use ranking::Ranking;
pub use sequence::{MAX_ITEMS, occurrences};
pub use valuation::{Cell, CellId, Valuation};
use value::CompositeId;
pub use value::{Composite, Heap, Value};
