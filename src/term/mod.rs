//! Sorts, operators and the hash-consed term DAG.
//!
//! Everything here is a handle into [`Terms`], which grows and shrinks like a stack.

#[macro_use]
mod build;

mod alpha;
mod assumed_sizes;
mod closed_form;
mod datatype;
mod default;
mod error;
mod float;
mod functions;
mod handles;
mod linear;
mod op;
mod order;
mod order_terms;
mod predefined;
mod quantifier;
mod recursion;
mod rounding;
mod sequence;
mod set;
mod signature;
mod sort;
mod store;
mod string;
mod substitute;
mod table;
mod width;

pub use closed_form::{ClosedForm, Definition, Shape, Unexamined};
pub use error::{MAX_WIDTH, SortError};
pub use float::check_format;
pub use handles::{Func, Head, OrderId, Sort, Term};
pub use linear::Linear;
pub use op::{Op, Skolem};
pub use order::{MAX_WEIGHT, Order, Symbol};
pub use predefined::{PLANE_WIDTH, PLANES};
pub use quantifier::Quantified;

pub use sort::{Constructor, Field, Predefined, SortKind, Sorts};
pub use store::{Args, Terms, TermsMark};
pub use substitute::Visit;
pub use table::{Form, Matching, Meaning, TheoryId};
