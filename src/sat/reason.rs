//! Why a literal was assigned, and the references to clauses that reasons and watches hold.

use super::Lit;
use crate::base::index_type;

index_type!(
    /// The offset of a clause in the arena.
    ClauseRef
);

/// In a watch, these stand in for the offset that a binary clause does not have.
pub(super) const BINARY: ClauseRef = ClauseRef(u32::MAX - 1);
pub(super) const LEARNED_BINARY: ClauseRef = ClauseRef(u32::MAX);

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Reason {
    Decision,
    /// The other, false, literal of a binary clause.
    Binary(Lit),
    Clause(ClauseRef),
    /// A theory implied it, and has not been asked for the explanation yet.
    Theory,
}
