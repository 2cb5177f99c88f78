//! The theories, each of which works in one or both of two ways.
//!
//! *Inside the search*, as a [`Theory`]: equality and arithmetic hear of each literal and
//! propagate. (Bit-vectors become circuits, so the SAT core does this for them.)
//!
//! *On a full assignment*, through a [`Candidate`]: arrays, data structures and the combination
//! look for an axiom that the candidate model violates, and answer with [`Lemma`]s. Arithmetic has
//! by then made sure in the same way that the integers are integers.

pub mod arith;
pub mod array;
mod bisimulation;
pub mod bitvec;
mod candidate;
pub mod combination;
pub mod datatype;
mod equality;
pub mod order;
mod pigeonhole;
pub mod sequence;
pub mod size;
pub mod subterm;
pub mod valuation;

pub use candidate::Candidate;

use crate::base::Budget;
use crate::sat::{Halt, Lit, Trail, Var};
use crate::term::Term;

/// A decision procedure that runs inside the search. Each Boolean variable has at most one owner.
pub trait Theory {
    fn owns(&self, var: Var) -> bool;

    /// Notes that `lit` is true, if the theory owns it.
    fn assert(&mut self, lit: Lit) -> Result<(), Halt>;

    /// Finds a conflict among the asserted literals, or implies others of its own.
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt>;

    /// Appends the literals, all asserted before, from which it implied `lit`.
    fn explain(&mut self, lit: Lit, because: &mut Vec<Lit>);

    fn open_level(&mut self);

    /// Forgets what was asserted above `level`. Registered terms stay.
    fn backtrack(&mut self, level: usize);

    /// At level 0, with nothing left to propagate.
    fn open_scope(&mut self);

    /// At level 0: forgets all that was registered or asserted since the scope opened.
    fn close_scope(&mut self);
}

/// Why a procedure could neither accept a candidate model nor rule it out.
///
/// Only a procedure that has declared one may leave a wrong model. Any other is an internal error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Incompleteness {
    Quantifiers,
    Nonlinear,
    /// Lambdas, datatypes nested through arrays, or a bound on the size of an uninterpreted sort.
    Arrays,
    /// Sizes, subterms, orders, infinite trees or sequences, beyond what their procedures decide.
    Structures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LemmaKind {
    /// `a ∨ ¬a` for a new atom.
    Branch,
    /// A bound that only the integer points obey.
    Cut,
    /// An equality of the e-graph, made known to the theory of its sort.
    SharedEquality,
    Congruence,
    ReadOverWrite,
    ConstantArray,
    Extensionality,
    ConstructorSplit,
    Acyclicity,
    /// About sizes, subterms, orders, infinite trees or sequences.
    Structure,
    /// Of a universal formula.
    Instance,
    /// Of one that is false, at fresh constants.
    Witness,
    /// A universal formula is false in a region.
    Projection,
    /// Follows from the axioms of a relation, or of an associative and commutative symbol.
    Law,
    Nonlinear,
    /// The formulas have no least counterexample.
    Induction,
}

/// A valid formula: if all of `because` and `premises` hold, one of `conclusions` does.
///
/// Its terms are not rewritten, so they may use only the operators that rewriting leaves.
#[derive(Debug)]
pub struct Lemma {
    pub kind: LemmaKind,
    /// Literals that are true now.
    pub because: Vec<Lit>,
    /// Formulas that the search should try to make true.
    pub premises: Vec<Term>,
    pub conclusions: Vec<Term>,
    /// For an audit. A cut's split; a read's index, and then other terms that the reasoning needs;
    /// an instance before rewriting, and then the terms for its variables.
    pub hints: Vec<Term>,
    /// Formulas in the conclusions that the search should try to make true.
    pub wishes: Vec<Term>,
}

impl Lemma {
    pub fn new(kind: LemmaKind) -> Self {
        Self {
            kind,
            because: Vec::new(),
            premises: Vec::new(),
            conclusions: Vec::new(),
            hints: Vec::new(),
            wishes: Vec::new(),
        }
    }
}
