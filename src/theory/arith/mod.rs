//! Arithmetic over the reals and the integers: [`linear`], to which a product is a variable, and
//! [`nonlinear`], which checks the products in the model.

mod linear;
mod nonlinear;

pub use linear::LinearArithmetic;
pub use nonlinear::Nonlinear;
