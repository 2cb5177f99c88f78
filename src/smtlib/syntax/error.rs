//! Errors in a script, with the bytes that they are about. The [`Cause`] of an error decides what
//! the session takes back, and whether a later check may still answer `sat`.

use std::ops::Range;

/// A suggestion may differ from the name by one edit for this many characters.
const CHARACTERS_PER_EDIT: usize = 4;
/// With more edits than this, a name is seldom the one that was meant.
const MAX_EDITS: usize = 3;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Cause {
    /// The command is wrong.
    Invalid,
    /// It uses a name that is not declared.
    Undeclared,
    /// It may be right, but needs a theory that we lack or is beyond a limit.
    Refused,
    /// It was understood, but could not be carried out.
    Failed,
}

#[derive(Debug)]
pub struct Problem {
    pub cause: Cause,
    pub message: String,
    /// Bytes of the command.
    pub span: Range<usize>,
}

/// Boxed, so that results stay small on the path without errors.
pub type Error = Box<Problem>;
pub type Result<T = ()> = std::result::Result<T, Error>;

#[cold]
pub fn error(cause: Cause, span: Range<usize>, message: impl Into<String>) -> Error {
    Box::new(Problem { cause, message: message.into(), span })
}

#[cold]
pub fn invalid(span: Range<usize>, message: impl Into<String>) -> Error {
    error(Cause::Invalid, span, message)
}

/// An error as a person is shown it.
pub struct Diagnostic {
    pub message: String,
    /// The command, and the bytes of it that are at fault.
    pub source: String,
    pub span: Range<usize>,
}

/// "; did you mean …?", if a candidate is close to `name`.
pub fn suggestion<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    /// Edit distance takes quadratic time, so long names get no suggestion.
    const MAX_COMPARED_LEN: usize = 64;
    /// A script may have millions of names, and many errors.
    const MAX_CANDIDATES: usize = 5000;
    let tolerance = name.len().div_ceil(CHARACTERS_PER_EDIT).min(MAX_EDITS);
    let similar = candidates.take(MAX_CANDIDATES).filter(|other| {
        (2..MAX_COMPARED_LEN).contains(&name.len()) && other.len().abs_diff(name.len()) <= tolerance
    });
    let distances = similar
        .map(|other| (strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase()), other));
    let closest =
        distances.filter(|&(distance, other)| distance <= tolerance && other != name).min();
    closest.map_or(String::new(), |(_, other)| format!("; did you mean '{other}'?"))
}
