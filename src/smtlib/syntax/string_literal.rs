//! The literals of the theory of strings.
//!
//! Their only escapes are `\ud₃d₂d₁d₀` and `\u{d₀}` to `\u{d₄d₃d₂d₁d₀}`, up to the greatest character.
//! Any other backslash stands for itself, so `"\n"` has two characters.

use crate::regex::{Char, MAX_CHAR};

/// The characters of a literal, from the text between its quotes. `None` if one is out of range.
pub fn read(mut text: &str) -> Option<Vec<Char>> {
    let mut found = Vec::with_capacity(text.len());
    while let Some(first) = text.chars().next() {
        let (code, rest) = escape(text).unwrap_or((first.into(), &text[first.len_utf8()..]));
        found.push(Some(code).filter(|&code| code <= MAX_CHAR)?);
        text = rest;
    }
    Some(found)
}

/// The character of the escape that `text` starts with, and what follows it.
fn escape(text: &str) -> Option<(Char, &str)> {
    let text = text.strip_prefix("\\u")?;
    let (digits, rest) = match text.strip_prefix('{') {
        Some(inside) => {
            let end = inside.bytes().take(6).position(|byte| byte == b'}')?;
            (&inside[..end], &inside[end + 1..])
        }
        None => text.split_at_checked(4)?,
    };
    let code = Char::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    (code <= MAX_CHAR).then_some((code, rest))
}

/// The literal with its quotes, in printable ASCII.
pub fn write(text: &[Char]) -> String {
    let mut written = String::from('"');
    for (at, &code) in text.iter().enumerate() {
        match char::from_u32(code) {
            Some('"') => written += "\"\"",
            Some('\\') if text.get(at + 1) == Some(&'u'.into()) => written += "\\u{5c}",
            Some(plain @ ' '..='~') => written.push(plain),
            _ => written += &format!("\\u{{{code:x}}}"),
        }
    }
    written + "\""
}
