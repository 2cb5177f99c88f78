//! The ways in which a term or a sort can be ill-formed, or too large.

use super::Sort;
use crate::num::{MAX_EXPONENT_WIDTH, MAX_PRECISION};

/// The widest bit-vector that a script may use. It keeps each operation on a value short.
pub const MAX_WIDTH: u32 = 1 << 20;

/// The most symbols that a sort may have, written out. It makes recursion on sorts safe.
pub const MAX_SORT_SIZE: u32 = 1000;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum SortError {
    #[error("expected {expected} argument{}, found {found}", if *expected == 1 { "" } else { "s" })]
    Arity { expected: usize, found: usize },
    #[error("argument {} has the wrong sort", position + 1)]
    Mismatch { position: usize, expected: Sort, found: Sort },
    #[error("argument {} must be {expected}", position + 1)]
    Family { position: usize, expected: &'static str, found: Sort },
    #[error("the indices do not fit the argument")]
    Index,
    #[error("a bit-vector width must be between 1 and {MAX_WIDTH}, not {0}")]
    Width(u64),
    #[error(
        "a floating-point format needs 2 to {MAX_EXPONENT_WIDTH} bits of exponent and 2 to {MAX_PRECISION} of significand, not {0} and {1}"
    )]
    Format(u32, u32),
    #[error(
        "the sort is too large: the limit is {MAX_SORT_SIZE} symbols, and recursion must be uniform"
    )]
    SortTooLarge,
    #[error("its sort is not determined; give it with 'as'")]
    Undetermined,
    #[error("the datatype has no finite value")]
    NotWellFounded,
    #[error("a co-datatype may not contain itself through an array or a sequence")]
    NestedCodatatype,
    #[error("a symbolic width may lie in an array, but in no other sort")]
    NestedWidth,
}

impl SortError {
    /// Whether the input is well formed, and only too large for us.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            SortError::Width(1..)
                | SortError::Format(2.., 2..)
                | SortError::SortTooLarge
                | SortError::NestedCodatatype
                | SortError::NestedWidth
        )
    }
}
