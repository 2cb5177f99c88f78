//! Values, models, and the evaluator that checks them.
//!
//! This is the one plain statement of what each operator means. The rewriter and the theories are
//! tested against it, and no `sat` is printed without its consent.

mod closed_forms;
mod enumerate;
mod evaluate;
mod interpret;
mod irrational;
mod knots;
mod literals;
pub mod meaning;
mod ranking;
mod sequence;
mod spell;
#[cfg(test)]
mod tests;
mod trees;
mod universes;
mod value;

pub use evaluate::{Definitions, MAX_SHORT_CIRCUIT, Model, Table};
pub use interpret::{in_universe, interpret};
pub use ranking::Ranking;
pub use sequence::{MAX_ITEMS, occurrences};
use value::CompositeId;
pub use value::{Composite, Heap, Value};
