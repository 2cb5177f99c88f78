//! Sorts, operators and the hash-consed term DAG.
//!
//! Everything here is a handle into [`Terms`], which grows and shrinks like a stack.

mod alpha;
mod datatype;
mod linear;
mod op;
mod order;
mod quantifier;
mod recursion;
mod rounding;
mod sequence;
mod signature;
mod sort;
mod store;
mod substitute;
mod table;
mod width;

pub use datatype::{Constructor, Field};
pub use linear::Linear;
pub use op::{Func, Op, Skolem};
pub use order::{MAX_WEIGHT, Order, OrderId, Symbol};
pub use quantifier::Quantified;
pub use recursion::{ClosedForm, Definition, Shape, Unexamined};
pub use signature::SortError;
pub use sort::{Head, MAX_WIDTH, Sort, SortKind, Sorts};
pub use store::{Args, Term, Terms, TermsMark};
pub use substitute::Visit;
pub use table::{Form, Matching, Meaning, TheoryId};
