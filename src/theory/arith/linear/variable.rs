//! The variables of the simplex.

use crate::base::index_type;
use crate::num::Integer;

index_type!(
    /// A structural or slack variable.
    ArithVar
);

/// A sum of structural variables, in increasing order.
pub type Form = Vec<(ArithVar, Integer)>;
