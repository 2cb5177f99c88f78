//! The loop that runs a script: it reads a command, dispatches it, and writes the reply.
//!
//! Invariant: a command that fails changes nothing, except that refusing an assertion for a missing
//! theory or a limit rules out `sat` until its scope is popped.

use super::session::{Reply, Session};
use super::table::COMMANDS;
use crate::smtlib::elaborate::parser::BUILTIN_SORTS;
use crate::smtlib::options::Options;
use crate::smtlib::syntax::error::{Cause, Diagnostic, Error, Result, error, invalid, suggestion};
use crate::smtlib::syntax::lexer::{Kind, Lexer, decode};
use crate::smtlib::syntax::printer;
use crate::smtlib::syntax::reader::{Item, Position, Reader};
use std::fs::File;
use std::io::{self, Read, Write};

/// Files are included by recursion, and one can reach itself under ever new names.
const MAX_INCLUDE_DEPTH: usize = 32;

/// Opens a file to include inside `files`.
fn open(path: &str, files: &[&str]) -> io::Result<File> {
    if files.contains(&path) {
        return Err(io::Error::other("it includes itself"));
    } else if files.len() == MAX_INCLUDE_DEPTH {
        return Err(io::Error::other(format!("files may nest at most {MAX_INCLUDE_DEPTH} deep")));
    }
    File::open(path)
}

/// Whether a command has a bearing on what a later check is about. Any may have, if it names a term.
fn states_problem(name: &str, text: &[u8]) -> bool {
    let prefixes =
        "de assert push pop reset check-sat include exit set-logic set-option minimize maximize";
    prefixes.split(' ').any(|prefix| name.starts_with(prefix))
        || (name != "set-info" && name != "echo" && text.windows(6).any(|part| part == b":named"))
}

/// Whether such a command is copied into the parts of a partition. Each of those ends with a check of its own.
fn belongs_in_part(name: &str) -> bool {
    !name.starts_with("check-sat") && name != "exit"
}

impl Session {
    /// Runs a script to its end or its `exit`. An error means that the output failed.
    pub fn run(&mut self, input: &mut dyn Read) -> io::Result<()> {
        self.run_within(input, &[])
    }

    /// `files` are those that are being included, the innermost last.
    fn run_within(&mut self, input: &mut dyn Read, files: &[&str]) -> io::Result<()> {
        let mut reader = Reader::default();
        while !self.has_exited {
            if let Some(item) = reader.next_item() {
                self.run_item(&mut reader, item, files)?;
                continue;
            }
            self.output.flush()?;
            match reader.fill(input) {
                Ok(true) => continue,
                Ok(false) => reader
                    .finish()
                    .map_or(Ok(()), |item| self.run_item(&mut reader, item, files))?,
                Err(problem) => self.report(&format!("cannot read the input: {problem}"))?,
            }
            break;
        }
        self.output.flush()
    }

    fn run_item(&mut self, reader: &mut Reader, item: Item, files: &[&str]) -> io::Result<()> {
        let (Item::Command(range) | Item::Stray(range) | Item::Unfinished(range)) = &item;
        let text = reader.text(range.clone());
        let mut lexer = Lexer::new(text);
        let mut reply = match item {
            Item::Command(_) => self.execute(text),
            Item::Stray(_) => {
                lexer.next().and_then(|token| Err(lexer.unexpected(token, "a command")))
            }
            Item::Unfinished(_) => Err(invalid(0..1, "the input ends inside this command")),
        };
        if let Ok(Reply::Include(path)) = &reply {
            match open(path, files) {
                Ok(mut file) => self.run_within(&mut file, &[files, &[path]].concat())?,
                Err(problem) => {
                    // The file may have had assertions.
                    self.engine.note_dropped();
                    reply = Err(error(
                        Cause::Failed,
                        1..text.len() - 1,
                        format!("cannot include '{path}': {problem}"),
                    ));
                }
            }
        }
        match reply {
            Ok(_) if self.host.last_check.is_some() => Ok(()),
            Ok(Reply::Success | Reply::Include(_)) if !self.options.print_success => Ok(()),
            Ok(Reply::Success | Reply::Include(_)) => writeln!(self.output, "success"),
            Ok(Reply::Unsupported) => writeln!(self.output, "unsupported"),
            Ok(Reply::Text(text)) => writeln!(self.output, "{text}"),
            Err(problem) if let Some(show) = self.host.show_error => {
                let [before, within] =
                    [0..problem.span.start, problem.span.clone()].map(|part| decode(&text[part]));
                let span = before.len()..before.len() + within.len();
                let source = [before, within, decode(&text[problem.span.end..])].concat();
                self.output
                    .flush()
                    .map(|()| show(&Diagnostic { message: problem.message, source, span }))
            }
            Err(problem) => {
                let Position { line, column } = reader.position(range.start + problem.span.start);
                let file = files.last().map_or(String::new(), |file| format!(" of {file}"));
                self.report(&format!("line {line} column {column}{file}: {}", problem.message))
            }
        }
    }

    /// Writes an error reply. Clients read it as one line, and many find its end by quotes or
    /// parentheses, so those characters are replaced.
    fn report(&mut self, message: &str) -> io::Result<()> {
        self.host.has_failed = true;
        if self.host.is_embedded {
            (self.host.failure, self.has_exited) = (Some(message.into()), true);
            return Ok(());
        }
        let plain = message.chars().map(|character| match character {
            '"' => '\'',
            '(' => '[',
            ')' => ']',
            '\\' => '/',
            _ if character.is_control() => ' ',
            _ => character,
        });
        writeln!(self.output, "(error {})", printer::string(&plain.collect::<String>()))?;
        self.output.flush()
    }

    /// Runs one command. If it is invalid or refused, takes back the declarations and terms that it
    /// made.
    fn execute(&mut self, text: &[u8]) -> Result<Reply> {
        let mut lexer = Lexer::new(text);
        lexer.open()?;
        let word = lexer.expect(Kind::Symbol, "the name of a command")?;
        let Some(command) = COMMANDS.iter().find(|command| lexer.is(word, command.name)) else {
            let name = lexer.spelling(word);
            let hint = suggestion(&name, COMMANDS.iter().map(|command| command.name));
            return Err(invalid(word.span(), format!("unknown command '{name}'{hint}")));
        };
        if self.host.last_check.is_some() && !states_problem(command.name, text) {
            return Ok(Reply::Success);
        }
        let (declarations, terms) = (self.declarations.mark(), self.engine.terms.mark());
        let result = (command.run)(self, lexer);
        if let (Some(transcript), Ok(Reply::Success | Reply::Text(_))) =
            (&mut self.host.transcript, &result)
            && belongs_in_part(command.name)
        {
            transcript.extend(text.iter().chain(b"\n"));
        }
        match &result {
            Ok(_)
                if self.options.global_declarations
                    && self.declarations.symbols.has_declarations_since(declarations.symbols) =>
            {
                self.make_global()
            }
            Err(problem) if problem.cause != Cause::Failed => {
                self.declarations.truncate(declarations);
                self.engine.terms.truncate(terms);
                self.note_refusal(command.name, problem);
            }
            _ => {}
        }
        result
    }

    /// Remembers that a possibly valid command was refused, so that no later check says `sat`
    /// without its formula.
    fn note_refusal(&mut self, command: &str, problem: &Error) {
        if problem.cause != Cause::Refused
            && !(problem.cause == Cause::Undeclared && self.declarations.refused > 0)
        {
            return;
        }
        if matches!(command, "assert" | "define-fun-rec" | "define-funs-rec")
            || matches!(command, "assert-soft" | "minimize" | "maximize" | "rule")
        {
            self.engine.note_dropped();
        }
        if command == "assert" || (command.starts_with("de") && command != "declare-tactic") {
            self.declarations.refused += 1;
            if self.options.global_declarations {
                self.make_global();
            }
        }
    }

    /// The words that a prompt can offer to complete.
    pub fn vocabulary(&self) -> Vec<String> {
        let symbols = &self.declarations.symbols;
        let names = symbols
            .spellings(false)
            .chain(symbols.spellings(true))
            .map(|name| printer::symbol(name).into_owned());
        let options = Options::ALL.iter().map(|option| format!(":{}", option.name));
        let words = COMMANDS.iter().map(|command| command.name).chain(BUILTIN_SORTS);
        words.map(String::from).chain(options).chain(names).collect()
    }
}
