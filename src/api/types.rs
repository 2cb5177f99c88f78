//! The handles, answers, values and errors of the public interface.

use super::float::{Float, RoundingMode};
use super::string::SmtString;
use crate::base::Stop;
use crate::{engine, term};
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A sort of one solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(pub(super) (u64, term::Sort));

/// A term of one solver. Terms built in the same way are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(pub(super) (u64, term::Term));

/// A declared or defined function of one solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(pub(super) (u64, term::Func));

/// The functions that go with one constructor of a datatype. See
/// [`Solver::declare_datatypes`](super::Solver::declare_datatypes) for an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constructor {
    /// Builds a term from its fields.
    pub make: Function,
    /// Tells whether a term was built so.
    pub test: Function,
    /// Each gives one field.
    pub fields: Vec<Function>,
}

/// The result of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, and it has been checked against the assertions.
    Sat,
    /// There is no model.
    Unsat,
    /// The check ended without an answer. The solver is still usable.
    Unknown(Reason),
}

/// Why a check ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The option `timeout`.
    Timeout,
    /// The option `memory-limit`.
    MemoryLimit,
    /// The option `reproducible-resource-limit`.
    ResourceLimit,
    /// [`Interrupt::interrupt`] was called.
    Interrupted,
    /// The problem is outside what Tollens decides.
    Incomplete,
    /// A model failed its check, or a refutation its audit: a bug in Tollens.
    Internal,
}

impl From<Stop> for Reason {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Timeout => Reason::Timeout,
            Stop::Memory => Reason::MemoryLimit,
            Stop::Work => Reason::ResourceLimit,
            Stop::Interrupted => Reason::Interrupted,
        }
    }
}

impl From<engine::Answer> for Answer {
    fn from(answer: engine::Answer) -> Self {
        match answer {
            engine::Answer::Sat => Answer::Sat,
            engine::Answer::Unsat => Answer::Unsat,
            engine::Answer::Unknown(engine::Reason::Stopped(stop)) => Answer::Unknown(stop.into()),
            engine::Answer::Unknown(engine::Reason::Internal | engine::Reason::Audit) => {
                Answer::Unknown(Reason::Internal)
            }
            engine::Answer::Unknown(_) => Answer::Unknown(Reason::Incomplete),
        }
    }
}

/// The value of a term in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A `Bool`.
    Bool(bool),
    /// An `Int`.
    Int(BigInt),
    /// A `Real`.
    Real(BigRational),
    /// A bit-vector.
    BitVec {
        /// The number of bits.
        width: u32,
        /// The bits as an unsigned number.
        value: BigUint,
    },
    /// A floating-point number.
    Float(Float),
    /// A `RoundingMode`.
    RoundingMode(RoundingMode),
    /// A `String`.
    String(SmtString),
    /// The items of a sequence.
    Seq(Vec<Value>),
    /// An array, a set, a regular expression, an irrational number or an element of an uninterpreted
    /// sort, in SMT-LIB. In one model, equal values of a sort have equal text, unless they are regular
    /// expressions. [`Solver::members`](super::Solver::members) takes a set apart.
    Text(String),
}

/// A misuse of a [`Solver`](super::Solver).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Arguments or indices do not fit their operator, or a sort is beyond the limits.
    #[error("{0}")]
    IllSorted(String),
    /// A sort, term or function was made by another solver, or in a temporary scope that is closed.
    #[error("the handle belongs to another solver, or has been freed")]
    ForeignHandle,
    /// A literal was given zero as its denominator.
    #[error("the denominator is zero")]
    ZeroDenominator,
    /// A string was given a character beyond U+2FFFF, the last that SMT-LIB has.
    #[error("the character U+{0:X} is out of range")]
    BadCharacter(u32),
    /// An option's name or value is wrong.
    #[error("{0}")]
    BadOption(String),
    /// There was a `pop` without a `push`.
    #[error("no scope is open")]
    NoScope,
    /// The last check found no model, or the assertions have changed since.
    #[error("no model is available")]
    NoModel,
    /// The last check did not answer unsat, or the assertions have changed since.
    #[error("no unsat core is available")]
    NoCore,
    /// The last check answered unsat, the problem has changed since, or the objective was popped.
    #[error("no optimum is available")]
    NoOptimum,
    /// The last check did not refute any rules, or the assertions have changed since.
    #[error("no derivation is available")]
    NoDerivation,
    /// The formulas are outside the theories in which interpolants are found.
    #[error("no interpolant was found")]
    NoInterpolant,
    /// The last check did not answer unsat, the assertions have changed since, or the proof was stopped.
    #[error("{0}")]
    NoProof(String),
    /// SMT-LIB text is wrong, or one of its commands has failed. The message has the position.
    #[error("{0}")]
    Script(String),
    /// The method does not take such a term.
    #[error("{0}")]
    Unsupported(String),
    /// Evaluating a term ran into a limit, or was interrupted.
    #[error("evaluation was stopped: {0:?}")]
    Stopped(Reason),
}

/// Stops a solver from another thread.
///
/// ```
/// # use tollens::{Answer, Reason, Solver};
/// let mut solver = Solver::new();
/// let handle = solver.interrupt_handle();
/// std::thread::spawn(move || handle.interrupt()).join().unwrap();
/// assert_eq!(solver.check(), Answer::Unknown(Reason::Interrupted));
/// assert_eq!(solver.check(), Answer::Sat);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupt(pub(super) Arc<AtomicBool>);

impl Interrupt {
    /// Stops the running check or evaluation, or else the next one.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::SeqCst);
    }
}
