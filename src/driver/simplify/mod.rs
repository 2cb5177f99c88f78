//! The two ways to simplify a term: [`canonize`] gives a normal form, and [`diagram`] a decision
//! diagram. A [`style`] can then change how the result looks.

mod arrays;
pub mod canonize;
pub mod diagram;
mod parameters;
mod slices;
pub mod style;
