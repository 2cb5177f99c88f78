//! The answer to a check, and what it rests on.

use crate::base::Stop;
use crate::proof::Refutation;
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    Unknown(Reason),
}

impl std::fmt::Display for Answer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        })
    }
}

/// Why a check has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Stopped(Stop),
    Quantifiers,
    Nonlinear,
    /// A float whose exponent is too large for its real value to be written out.
    Floats,
    /// Lambdas, datatypes nested through arrays, or a bound on the size of an uninterpreted sort.
    Arrays,
    /// Sizes, subterms, orders, infinite trees or sequences, beyond what their procedures decide.
    Structures,
    /// No small symbolic width gives a model, and the others could not be ruled out.
    Widths,
    /// There is a model, but it was not shown to be a best one.
    Objectives,
    /// An assertion was refused, and the rest is satisfiable.
    Dropped,
    /// An assertion speaks of all sorts, and holds at those that were tried.
    SortParameters,
    /// The model did not pass its check, although the procedures are complete: a bug.
    Internal,
    /// The audit rejected the proof, or found a model: a bug.
    Audit,
}

/// What an `unsat` rests on, besides the assertions that are not tracked.
#[derive(Clone, Default, Debug)]
pub struct Core {
    /// Positions among the assertions, in order.
    pub assertions: Vec<usize>,
    /// Positions among the assumptions, in order.
    pub assumptions: Vec<usize>,
}

/// What the engine keeps for the sake of proofs.
#[derive(Default)]
pub struct Proofs {
    /// Whether the next check is to look for a proof first.
    pub is_eager: bool,
    /// Whether the logic is one in which the standard reads numerals as reals.
    pub has_only_reals: bool,
    /// The work that the last check has put into a proof, before the usual search.
    pub(super) eager_work: u64,
    /// After `unsat`: the assumptions, and the work that the usual search took.
    pub(super) refuted: Option<(Vec<Term>, u64)>,
    pub(super) found: Option<Refutation>,
}
