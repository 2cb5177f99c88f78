//! Linear arithmetic over the reals and the integers.
//!
//! Each leaf term is a *structural* variable. Each linear form that an atom bounds is a *slack*
//! variable, defined over structural ones with coprime integer coefficients. Every atom is an
//! upper bound on one variable; its negation is a lower bound.
//!
//! [`simplex`] keeps the asserted bounds feasible over the reals, inside the search, unless the
//! matrix of [`difference`] has taken over. While all forms are differences, [`potentials`] spares it
//! the pivots. On a full assignment, [`integer`] looks for integer values, or for a lemma.
//!
//! Outside the search, [`program`] solves linear programs for the optimiser, by [`primal`] pivots.

mod atoms;
mod basis;
mod bounds;
mod cube;
mod cut;
mod dense;
mod difference;
mod diophantine;
mod gomory;
mod integer;
mod lattice;
mod potentials;
mod primal;
mod program;
mod propagate;
mod relaxation;
mod simplex;
mod slicing;
mod spread;
mod tableau;
mod theory;
mod variable;

pub use program::{Constraint, Minimum, Relation, minimize};
pub use theory::LinearArithmetic;
use variable::{ArithVar, Form};
