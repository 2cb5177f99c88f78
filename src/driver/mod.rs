//! Drivers: procedures that put many queries to subsolvers, rather than take part in one search.
//!
//! [`optimize`] finds best models, [`horn`] finds invariants, and [`width`] decides bit-vector formulas at all widths.
//! [`interpolate`] finds interpolants, [`eliminate`] removes quantifiers from a term, and [`simplify`] gives it a normal form.
//! [`tactic`] applies z3's tactics, and [`recognize`] finds closed forms for recursive definitions. None of them sees more of the search
//! than a [`Subsolver`](crate::kernel::Subsolver).

mod context;
mod cubes;
pub mod eliminate;
pub mod farkas;
pub mod horn;
pub mod interpolate;
pub mod optimize;
mod readable;
pub mod recognize;
mod simplify;
pub mod tactic;
pub mod width;

use context::Outcome;
pub use context::{Decision, Driver};
pub use simplify::{canonize, diagram, style::Style};
