//! Arithmetic over the reals and the integers. [`linear`] treats each product as a variable, and
//! [`nonlinear`] then checks the products in the model.

mod linear;
mod nonlinear;

pub use linear::{Constraint, LinearArithmetic, Minimum, Relation, minimize};
pub use nonlinear::{Nonlinear, project};
