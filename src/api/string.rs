//! The strings of the public interface.

use std::fmt;

/// A string of SMT-LIB: a list of code points. Unlike a Rust `String`, it may hold surrogates.
///
/// ```
/// # use tollens::SmtString;
/// assert_eq!(SmtString::from("né").code_points(), [0x6e, 0xe9]);
/// assert_eq!(SmtString::from_iter([0x61, 0xd800]).to_string(), "a\u{fffd}");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct SmtString(Vec<u32>);

impl SmtString {
    /// The characters, by their numbers.
    pub fn code_points(&self) -> &[u32] {
        &self.0
    }
}

impl From<&str> for SmtString {
    fn from(text: &str) -> Self {
        text.chars().map(u32::from).collect()
    }
}

impl From<String> for SmtString {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl FromIterator<u32> for SmtString {
    fn from_iter<I: IntoIterator<Item = u32>>(code_points: I) -> Self {
        Self(code_points.into_iter().collect())
    }
}

/// The text without quotes or escapes, and with U+FFFD for each surrogate.
impl fmt::Display for SmtString {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let character = |&code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        out.pad(&self.0.iter().map(character).collect::<String>())
    }
}
