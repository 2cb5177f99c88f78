//! Cutting a stream into commands.
//!
//! The reader only balances parentheses, minding strings, quoted symbols and comments. It asks for
//! more input only when a command is incomplete, so a client on a pipe never waits for a reply
//! that we are not yet working on. And however wrong a command is inside, the next one is found.

use std::io::{self, Read};
use std::ops::Range;

/// The room made for one read, once the buffer has grown. It is the usual capacity of a pipe.
const CHUNK: usize = 1 << 16;
/// The room for the first read. Small scripts should not pay for clearing a large buffer.
const FIRST_CHUNK: usize = CHUNK / 16;

static IS_STRUCTURAL: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < u8::MAX {
        table[byte as usize] = matches!(byte, b'(' | b')' | b'"' | b'|' | b';');
        byte += 1;
    }
    table
};

#[derive(Clone, Copy, PartialEq, Default, Debug)]
enum Mode {
    #[default]
    Code,
    Comment,
    /// Inside a string or a quoted symbol, which this byte will end.
    Quoted(u8),
}

#[derive(Debug, PartialEq)]
pub enum Item {
    Command(Range<usize>),
    /// Text outside any parentheses.
    Stray(Range<usize>),
    /// The input ended inside this command.
    Unfinished(Range<usize>),
}

/// A line and a column, from one. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    fn after(self, text: &[u8]) -> Position {
        let characters = |text: &[u8]| {
            text.utf8_chunks().map(|c| c.valid().chars().count() + c.invalid().len()).sum::<usize>()
        };
        match text.iter().rposition(|&byte| byte == b'\n') {
            None => Position { column: self.column + characters(text), ..self },
            Some(last) => Position {
                line: self.line + text.iter().filter(|&&byte| byte == b'\n').count(),
                column: 1 + characters(&text[last + 1..]),
            },
        }
    }
}

pub struct Reader {
    buffer: Vec<u8>,
    /// How much of the buffer holds input.
    filled: usize,
    scanned: usize,
    /// Where the item being scanned began.
    start: Option<usize>,
    depth: usize,
    mode: Mode,
    /// An offset and its position. Later calls of `position` count on from here, and never ask
    /// about an earlier offset.
    anchor: (usize, Position),
}

impl Default for Reader {
    fn default() -> Self {
        let anchor = (0, Position { line: 1, column: 1 });
        Self {
            buffer: Vec::new(),
            filled: 0,
            scanned: 0,
            start: None,
            depth: 0,
            mode: Mode::Code,
            anchor,
        }
    }
}

impl Reader {
    pub fn text(&self, range: Range<usize>) -> &[u8] {
        &self.buffer[range]
    }

    /// To be asked about offsets in increasing order.
    pub fn position(&mut self, offset: usize) -> Position {
        let (from, position) = self.anchor;
        self.anchor = (offset.max(from), position.after(&self.buffer[from..offset.max(from)]));
        self.anchor.1
    }

    /// Reads once more, dropping the finished items. Returns false at the end of the input.
    pub fn fill(&mut self, input: &mut dyn Read) -> io::Result<bool> {
        let finished = self.start.unwrap_or(self.scanned);
        if finished > 0 {
            self.anchor = (0, self.position(finished));
            self.buffer.copy_within(finished..self.filled, 0);
            self.filled -= finished;
            self.scanned -= finished;
            self.start = self.start.map(|_| 0);
        }
        let room = (2 * self.buffer.len()).clamp(FIRST_CHUNK, CHUNK);
        self.buffer.resize(self.buffer.len().max(self.filled + room), 0);
        loop {
            match input.read(&mut self.buffer[self.filled..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                count => {
                    let count = count?;
                    self.filled += count;
                    return Ok(count > 0);
                }
            }
        }
    }

    /// The next item that is complete in the input so far.
    pub fn next_item(&mut self) -> Option<Item> {
        let text = &self.buffer[..self.filled];
        loop {
            let rest = &text[self.scanned..];
            let found = match self.mode {
                Mode::Code if self.depth == 0 => rest.iter().position(|byte| {
                    !byte.is_ascii_whitespace() || (self.start.is_some() && *byte == b'\n')
                }),
                Mode::Code => rest.iter().position(|&byte| IS_STRUCTURAL[byte as usize]),
                Mode::Comment => rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')),
                Mode::Quoted(quote) => rest.iter().position(|&byte| byte == quote),
            };
            let Some(at) = found.map(|offset| self.scanned + offset) else {
                self.scanned = text.len();
                return None;
            };
            self.scanned = at + 1;
            match (self.mode, text[at]) {
                (Mode::Comment | Mode::Quoted(_), _) => self.mode = Mode::Code,
                (_, b'(' | b';' | b'\n') if self.depth == 0 && self.start.is_some() => {
                    self.scanned = at;
                    return self.start.take().map(|start| Item::Stray(start..at));
                }
                (_, b';') => self.mode = Mode::Comment,
                (_, b'(') => {
                    self.start.get_or_insert(at);
                    self.depth += 1;
                }
                (_, byte) if self.depth == 0 => {
                    self.start.get_or_insert(at);
                    self.mode =
                        if matches!(byte, b'"' | b'|') { Mode::Quoted(byte) } else { Mode::Code };
                }
                (_, b')') => {
                    self.depth -= 1;
                    if self.depth == 0 {
                        return self.start.take().map(|start| Item::Command(start..at + 1));
                    }
                }
                (_, quote) => self.mode = Mode::Quoted(quote),
            }
        }
    }

    /// What is left over at the end of the input.
    pub fn finish(&mut self) -> Option<Item> {
        let range = self.start.take()?..self.filled;
        Some(if self.depth > 0 { Item::Unfinished(range) } else { Item::Stray(range) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_do_not_depend_on_how_the_input_arrives() {
        let script = "; (\n(a \")\"\"\" |;)| ; )\n (b)) ) x\n  (é (c";
        for piece in 1..=script.len() {
            let (mut reader, mut items) = (Reader::default(), Vec::new());
            let mut note = |reader: &mut Reader, item| {
                let (Item::Command(range) | Item::Stray(range) | Item::Unfinished(range)) = item;
                let Position { line, column } = reader.position(range.start);
                items.push(format!(
                    "{line}:{column} {}",
                    String::from_utf8_lossy(reader.text(range))
                ));
            };
            for mut chunk in script.as_bytes().chunks(piece) {
                reader.fill(&mut chunk).unwrap();
                while let Some(item) = reader.next_item() {
                    note(&mut reader, item);
                }
            }
            let last = reader.finish().unwrap();
            note(&mut reader, last);
            assert_eq!(items, ["2:1 (a \")\"\"\" |;)| ; )\n (b))", "3:7 ) x", "4:3 (é (c"]);
        }
    }
}
