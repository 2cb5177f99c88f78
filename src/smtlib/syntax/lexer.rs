//! The tokens of one command, whose parentheses and quotes are known to balance.
//!
//! Text is UTF-8 where it is valid as that, and Latin-1 where it is not.

use super::error::{Error, Result, invalid};
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Open,
    Close,
    Symbol,
    /// A symbol between bars, which is never a reserved word.
    Quoted,
    Keyword,
    /// Starts with a digit or `#`; checked by whoever wants its value.
    Literal,
    String,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(self) -> Range<usize> {
        self.start..self.end
    }

    pub fn is_symbol(self) -> bool {
        matches!(self.kind, Kind::Symbol | Kind::Quoted)
    }
}

/// Characters that word processors substitute, and that look right on the screen.
const LOOKALIKES: &[(char, &str)] = &[
    ('\u{a0}', "a no-break space; use a plain space"),
    ('\u{202f}', "a narrow no-break space; use a plain space"),
    ('\u{2009}', "a thin space; use a plain space"),
    ('\u{3000}', "an ideographic space; use a plain space"),
    ('\u{200b}', "a zero-width space; delete it"),
    ('\u{feff}', "a byte-order mark in mid-text; delete it"),
    ('\u{201c}', "a typographic quote; use a straight double quote"),
    ('\u{201d}', "a typographic quote; use a straight double quote"),
    ('\u{2018}', "a typographic quote; use a straight one"),
    ('\u{2019}', "a typographic quote; use a straight one"),
    ('\u{2212}', "a typographic minus sign; use a hyphen"),
    ('\u{2013}', "an en dash; use a hyphen"),
];

/// The printable ASCII characters that may continue a symbol, a keyword or a literal.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b'(' | b')' | b'"' | b'|' | b';' | b':');
        byte += 1;
    }
    table
};

pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
    };
    if bytes.contains(&b'\r') { text.replace("\r\n", "\n").into() } else { text }
}

#[derive(Clone)]
pub struct Lexer<'a> {
    pub text: &'a [u8],
    pub at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    /// The first byte of the next token, or zero at the end.
    #[inline]
    pub fn peek(&mut self) -> u8 {
        loop {
            match self.text.get(self.at) {
                None => return 0,
                Some(b';') => self.skip_while(|byte| byte != b'\n' && byte != b'\r'),
                Some(byte) if byte.is_ascii_whitespace() => self.at += 1,
                Some(&byte) => return byte,
            }
        }
    }

    #[inline]
    fn skip_while(&mut self, skip: impl Fn(u8) -> bool) {
        let rest = &self.text[self.at..];
        self.at += rest.iter().position(|&byte| !skip(byte)).unwrap_or(rest.len());
    }

    #[inline]
    pub fn next(&mut self) -> Result<Token> {
        let first = self.peek();
        let start = self.at;
        let kind = match first {
            b'(' | b')' => {
                self.at += 1;
                if first == b'(' { Kind::Open } else { Kind::Close }
            }
            b'|' | b'"' => self.quoted(first),
            _ if start == self.text.len() => Kind::End,
            _ => {
                self.at += usize::from(first == b':');
                self.skip_while(|byte| IN_WORD[byte as usize]);
                if self.at == start || self.text.get(self.at).is_some_and(|byte| !byte.is_ascii()) {
                    self.unusual_word(start)?;
                }
                match first {
                    b':' => Kind::Keyword,
                    b'0'..=b'9' | b'#' => Kind::Literal,
                    _ => Kind::Symbol,
                }
            }
        };
        Ok(Token { kind, start, end: self.at })
    }

    fn quoted(&mut self, quote: u8) -> Kind {
        loop {
            self.at += 1;
            self.skip_while(|byte| byte != quote);
            self.at = self.text.len().min(self.at + 1);
            if quote == b'|' {
                return Kind::Quoted;
            }
            if self.text.get(self.at) != Some(&quote) {
                return Kind::String;
            }
        }
    }

    /// Finishes a word with more than printable ASCII in it.
    #[cold]
    fn unusual_word(&mut self, start: usize) -> Result {
        self.skip_while(|byte| IN_WORD[byte as usize] || !byte.is_ascii());
        if self.at == start {
            return Err(invalid(
                start..start + 1,
                format!("unexpected control character U+{:04X}", self.text[start]),
            ));
        }
        let word = decode(&self.text[start..self.at]);
        for (position, (offset, character)) in word.char_indices().enumerate() {
            if let Some((_, what)) =
                LOOKALIKES.iter().find(|&&(lookalike, _)| lookalike == character)
            {
                let (offset, len) = if matches!(word, Cow::Borrowed(_)) {
                    (offset, character.len_utf8())
                } else {
                    (position, 1)
                };
                return Err(invalid(
                    start + offset..start + offset + len,
                    format!("U+{:04X} is {what}", character as u32),
                ));
            }
        }
        Ok(())
    }

    /// A token's bytes, without the bars of a quoted symbol.
    #[inline]
    pub fn bytes(&self, token: Token) -> &'a [u8] {
        let bytes = &self.text[token.span()];
        if token.kind == Kind::Quoted {
            bytes.get(1..bytes.len() - 1).unwrap_or_default()
        } else {
            bytes
        }
    }

    /// What a token spells: a string or a quoted symbol without its quoting.
    pub fn spelling(&self, token: Token) -> Cow<'a, str> {
        match (token.kind, self.bytes(token)) {
            (Kind::String, [_, inner @ .., _]) => decode(inner).replace("\"\"", "\"").into(),
            (_, bytes) => decode(bytes),
        }
    }

    /// Whether `token` is the reserved word or keyword `word`.
    #[inline]
    pub fn is(&self, token: Token, word: &str) -> bool {
        &self.text[token.span()] == word.as_bytes()
    }

    #[cold]
    pub fn unexpected(&self, token: Token, expected: &str) -> Error {
        let found = match token.kind {
            Kind::Open => "an opening parenthesis".into(),
            Kind::Close | Kind::End => "a closing parenthesis".into(),
            Kind::String => "a string".into(),
            _ => format!("'{}'", self.spelling(token)),
        };
        invalid(token.span(), format!("expected {expected}, found {found}"))
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind, expected: &str) -> Result<Token> {
        let token = self.next()?;
        if token.kind == kind { Ok(token) } else { Err(self.unexpected(token, expected)) }
    }

    pub fn open(&mut self) -> Result {
        self.expect(Kind::Open, "an opening parenthesis").map(drop)
    }

    pub fn close(&mut self) -> Result {
        self.expect(Kind::Close, "a closing parenthesis").map(drop)
    }

    /// Consumes a closing parenthesis, if one is next.
    #[inline]
    pub fn take_close(&mut self) -> bool {
        let closes = self.peek() == b')';
        self.at += usize::from(closes);
        closes
    }

    pub fn symbol(&mut self) -> Result<Token> {
        let token = self.next()?;
        if token.is_symbol() { Ok(token) } else { Err(self.unexpected(token, "a symbol")) }
    }

    pub fn boolean(&mut self) -> Result<bool> {
        let token = self.next()?;
        let is_true = self.is(token, "true");
        if is_true || self.is(token, "false") {
            Ok(is_true)
        } else {
            Err(self.unexpected(token, "true or false"))
        }
    }

    /// The value of a numeral, saturating.
    pub fn as_count(&self, token: Token) -> Result<u64> {
        let digits = self.bytes(token);
        if token.kind != Kind::Literal || !digits.iter().all(u8::is_ascii_digit) {
            return Err(self.unexpected(token, "a numeral"));
        }
        Ok(digits
            .iter()
            .fold(0u64, |sum, digit| sum.saturating_mul(10).saturating_add((digit - b'0').into())))
    }

    pub fn count(&mut self) -> Result<u64> {
        let token = self.next()?;
        self.as_count(token)
    }

    /// Skips an s-expression, and returns its extent.
    pub fn skip(&mut self) -> Result<Range<usize>> {
        let first = self.next()?;
        let mut depth = match first.kind {
            Kind::Close | Kind::End => return Err(self.unexpected(first, "a value")),
            kind => usize::from(kind == Kind::Open),
        };
        while depth > 0 {
            match self.next()?.kind {
                Kind::Open => depth += 1,
                Kind::Close | Kind::End => depth -= 1,
                _ => {}
            }
        }
        Ok(first.start..self.at)
    }

    /// The text of `span` on one line, without comments.
    pub fn tidy(&self, span: Range<usize>) -> String {
        let mut tokens = Lexer::new(&self.text[span]);
        let (mut line, mut previous) = (String::new(), Kind::Open);
        while let Some(token) = tokens.next().ok().filter(|token| token.kind != Kind::End) {
            if previous != Kind::Open && token.kind != Kind::Close {
                line.push(' ');
            }
            line.push_str(&decode(&tokens.text[token.span()]));
            previous = token.kind;
        }
        line
    }
}
