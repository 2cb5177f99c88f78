//! What the term table records about recursively defined functions: those that have a closed form,
//! and those that have not been examined for one yet.

use super::{Func, Op, Order};
use crate::num::Rational;

/// A function, and the macro that holds its body as the script wrote it.
pub type Definition = (Func, Func);

#[derive(Clone)]
pub struct ClosedForm {
    /// The macro of the definition that it replaces.
    pub body: Func,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    /// A weighted sum of constructor counts.
    Measure(Vec<(Op, Rational)>),
    /// A Knuth-Bendix order, or its converse.
    Order { order: Order, is_converse: bool },
}

/// Functions that were defined together, and have yet to be examined for closed forms.
#[derive(Clone)]
pub struct Unexamined {
    pub definitions: Vec<Definition>,
    /// What attempts that were stopped have cost.
    pub work: u64,
}
