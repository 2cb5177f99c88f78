//! Where a fact has come from, which says how to prove it.

use crate::term::Term;

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Assumed,
    /// By counting the members of some clique.
    Counted(usize),
    /// It is `false`, by the combination of equations that was found.
    Combined,
    /// By this tautology of the atom of an earlier fact.
    Part(Term, usize),
    /// An equation that follows by cases from one or two earlier facts.
    Cases([Term; 2]),
    /// The image of an earlier fact in some round.
    Image(Term, usize),
    /// The instance of a template after some swap.
    Swapped(Term, usize),
    /// What some swap makes of an earlier fact that lists the values of a term.
    Narrowed(Term, usize),
}
