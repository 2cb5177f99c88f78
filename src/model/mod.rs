//! Values, models, and the evaluator that checks them.
//!
//! This is the one plain statement of what each operator means. The rewriter and the theories are
//! tested against it, and no `sat` is printed without its consent.

mod enumerate;
mod evaluate;
mod irrational;
pub mod meaning;
mod spell;
mod value;

pub use evaluate::{Definitions, MAX_SHORT_CIRCUIT, Model};
pub use value::{Composite, Heap, Value};
