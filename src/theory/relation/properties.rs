//! The properties that axioms can give to a binary relation, or to a monotone function.

use crate::term::Func;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Property {
    Reflexive,
    Irreflexive,
    Symmetric,
    Antisymmetric,
    Transitive,
    /// Of two different values, one is related to the other.
    Connex,
    /// It has no other pairs than transitivity and the relation that it closes demand.
    Least,
}

/// The premise of monotonicity at one argument: `relation(x, y)`, or `relation(y, x)` if it is
/// falling.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Slope {
    pub relation: Func,
    pub is_falling: bool,
}

/// `result(f(x…), f(y…))` holds if the arguments follow the slopes, and are equal where there is
/// none.
#[derive(Clone, Debug)]
pub struct Monotone {
    pub function: Func,
    pub slopes: Vec<Option<Slope>>,
    pub result: Func,
}
