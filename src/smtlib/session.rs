//! The state of a script, and the loop that runs it.
//!
//! Invariant: a command that fails changes nothing, except that refusing an assertion for a
//! missing theory or a limit rules out `sat` until its scope is popped.

use super::annotations::Label;
use super::commands::{COMMANDS, Reply};
use super::error::{Cause, Diagnostic, Error, Result, invalid, suggestion};
use super::generic::{GenericAssertion, Generics, GenericsMark};
use super::lexer::{Kind, Lexer, decode};
use super::options::Options;
use super::parser::Parser;
use super::reader::{Item, Position, Reader};
use super::symbols::{Name, Symbols, SymbolsMark};
use super::{Dialect, printer};
use crate::base::Stop;
use crate::engine::{Answer, Engine, Reason};
use crate::term::{Func, Term};
use std::fs::OpenOptions;
use std::io::{self, BufWriter, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// What declarations have made, apart from the terms themselves.
#[derive(Default)]
pub(super) struct Declarations {
    pub symbols: Symbols,
    pub generics: Generics,
    /// The functions and constants that a model defines.
    pub functions: Vec<Func>,
    pub named: Vec<(Name, Term)>,
    pub labels: Vec<Label>,
    /// Formulas that last as long as their functions do, and that every check assumes: recursive
    /// definitions, and that widths are positive.
    pub axioms: Vec<Term>,
    /// How many declarations were refused. What uses them cannot be told from a mistake.
    pub refused: usize,
}

/// Later marks are greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DeclarationsMark {
    symbols: SymbolsMark,
    generics: GenericsMark,
    functions: usize,
    named: usize,
    labels: usize,
    axioms: usize,
    refused: usize,
}

impl Declarations {
    /// With those of the special relations.
    pub fn axioms(&self) -> impl Iterator<Item = Term> {
        self.axioms
            .iter()
            .chain(self.generics.relations.iter().flat_map(|relation| &relation.axioms))
            .copied()
    }

    pub fn mark(&self) -> DeclarationsMark {
        DeclarationsMark {
            symbols: self.symbols.mark(),
            generics: self.generics.mark(),
            functions: self.functions.len(),
            named: self.named.len(),
            labels: self.labels.len(),
            axioms: self.axioms.len(),
            refused: self.refused,
        }
    }

    pub fn truncate(&mut self, mark: DeclarationsMark) {
        self.symbols.truncate(mark.symbols);
        self.generics.truncate(mark.generics);
        self.functions.truncate(mark.functions);
        self.named.truncate(mark.named);
        self.labels.truncate(mark.labels);
        self.axioms.truncate(mark.axioms);
        self.refused = mark.refused;
    }
}

/// An assertion about which the script may ask later.
pub(super) struct Remembered {
    pub position: usize,
    pub names: Vec<String>,
    pub text: Option<String>,
    pub generic: Option<GenericAssertion>,
}

pub(super) struct Scope {
    pub declarations: DeclarationsMark,
    pub remembered: usize,
}

/// What the session shares with the program around it. `reset` leaves it alone.
#[derive(Clone)]
pub struct Host {
    /// Shows an error in place of the standard reply.
    pub show_error: Option<fn(&Diagnostic)>,
    pub exits_when_interrupted: bool,
    /// False while a check is running.
    pub is_idle: Arc<AtomicBool>,
    pub has_failed: bool,
}

pub struct Session {
    pub engine: Engine,
    pub options: Options,
    pub(super) dialect: Dialect,
    /// What `reset` returns to.
    pub(super) initial: (Options, Dialect),
    pub(super) declarations: Declarations,
    /// Declarations up to here are global.
    pub(super) global: DeclarationsMark,
    pub(super) remembered: Vec<Remembered>,
    pub(super) scopes: Vec<Scope>,
    pub(super) has_logic: bool,
    /// The count of work at the last `reset`.
    pub(super) work_at_reset: u64,
    /// The answer of the last check, while the assertions are unchanged, and its assumptions.
    pub(super) last_check: Option<(Answer, Vec<String>)>,
    pub(super) output: BufWriter<Box<dyn Write>>,
    pub host: Host,
    pub has_exited: bool,
}

/// Opens `stdout`, `stderr`, or a file to append to.
pub(super) fn channel(name: &str) -> io::Result<Box<dyn Write>> {
    Ok(match name {
        "stdout" => Box::new(io::stdout()),
        "stderr" => Box::new(io::stderr()),
        path => Box::new(OpenOptions::new().append(true).create(true).open(path)?),
    })
}

impl Session {
    pub fn new(options: Options, dialect: Dialect) -> io::Result<Self> {
        let declarations = Declarations::default();
        let mut session = Self {
            engine: Engine::default(),
            output: BufWriter::new(channel(&options.regular_output)?),
            initial: (options.clone(), dialect.clone()),
            options,
            dialect,
            global: declarations.mark(),
            declarations,
            remembered: Vec::new(),
            scopes: Vec::new(),
            has_logic: false,
            work_at_reset: 0,
            last_check: None,
            host: Host {
                show_error: None,
                exits_when_interrupted: false,
                is_idle: Arc::new(true.into()),
                has_failed: false,
            },
            has_exited: false,
        };
        session.apply_options();
        Ok(session)
    }

    pub(super) fn apply_options(&mut self) {
        self.engine.configure(self.options.settings());
        self.engine.budget.limits = self.options.limits();
        for remembered in self
            .remembered
            .iter()
            .filter(|r| self.options.produce_unsat_cores && !r.names.is_empty())
        {
            self.engine.track(remembered.position);
        }
    }

    /// Runs a script to its end or its `exit`. An error means that the output failed.
    pub fn run(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let mut reader = Reader::default();
        while !self.has_exited {
            if let Some(item) = reader.next_item() {
                self.run_item(&mut reader, item)?;
                continue;
            }
            self.output.flush()?;
            match reader.fill(input) {
                Ok(true) => continue,
                Ok(false) => {
                    reader.finish().map_or(Ok(()), |item| self.run_item(&mut reader, item))?
                }
                Err(problem) => self.report(&format!("cannot read the input: {problem}"))?,
            }
            break;
        }
        self.output.flush()
    }

    fn run_item(&mut self, reader: &mut Reader, item: Item) -> io::Result<()> {
        let (Item::Command(range) | Item::Stray(range) | Item::Unfinished(range)) = &item;
        let text = reader.text(range.clone());
        let mut lexer = Lexer::new(text);
        let reply = match item {
            Item::Command(_) => self.execute(text),
            Item::Stray(_) => {
                lexer.next().and_then(|token| Err(lexer.unexpected(token, "a command")))
            }
            Item::Unfinished(_) => Err(invalid(0..1, "the input ends inside this command")),
        };
        match reply {
            Ok(Reply::Success) if !self.options.print_success => Ok(()),
            Ok(Reply::Success) => writeln!(self.output, "success"),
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
                self.report(&format!("line {line} column {column}: {}", problem.message))
            }
        }
    }

    /// Clients read an error as one line, and many find its end by quotes or parentheses.
    fn report(&mut self, message: &str) -> io::Result<()> {
        self.host.has_failed = true;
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

    fn execute(&mut self, text: &[u8]) -> Result<Reply> {
        let mut lexer = Lexer::new(text);
        lexer.open()?;
        let word = lexer.expect(Kind::Symbol, "the name of a command")?;
        let Some(command) = COMMANDS.iter().find(|command| lexer.is(word, command.name)) else {
            let name = lexer.spelling(word);
            let hint = suggestion(&name, COMMANDS.iter().map(|command| command.name));
            return Err(invalid(word.span(), format!("unknown command '{name}'{hint}")));
        };
        let (declarations, terms) = (self.declarations.mark(), self.engine.terms.mark());
        let result = (command.run)(self, lexer);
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

    pub(super) fn make_global(&mut self) {
        self.global = self.declarations.mark();
        self.engine.pin_terms();
    }

    fn note_refusal(&mut self, command: &str, problem: &Error) {
        if problem.cause != Cause::Refused
            && !(problem.cause == Cause::Undeclared && self.declarations.refused > 0)
        {
            return;
        }
        if matches!(command, "assert" | "define-fun-rec" | "define-funs-rec") {
            self.engine.note_dropped();
        }
        if command == "assert" || command.starts_with("de") {
            self.declarations.refused += 1;
            if self.options.global_declarations {
                self.make_global();
            }
        }
    }

    /// Reads the rest of a command with `read`, and then its closing parenthesis.
    pub(super) fn parse<T>(
        &mut self,
        lexer: Lexer,
        read: impl FnOnce(&mut Parser) -> Result<T>,
    ) -> Result<T> {
        let Declarations { symbols, generics, named, labels, .. } = &mut self.declarations;
        let known_relations = generics.relations.len();
        let mut parser = Parser::new(lexer.text, &mut self.engine.terms, symbols, generics);
        parser.lexer.at = lexer.at;
        let result = read(&mut parser)?;
        parser.lexer.close()?;
        named.append(&mut parser.named);
        labels.append(&mut parser.labels);
        if parser.has_abstract_values {
            self.engine.note_abstract_values();
        }
        for relation in &self.declarations.generics.relations[known_relations..] {
            self.engine.leave_open(relation.func);
        }
        Ok(result)
    }

    /// Runs a search that Ctrl-C can stop.
    pub(super) fn interruptibly<T>(&mut self, search: impl FnOnce(&mut Engine) -> T) -> T {
        // Earlier replies must not be lost if we are killed. A failure shows again at the next.
        let _ = self.output.flush();
        self.host.is_idle.store(false, Ordering::SeqCst);
        let result = search(&mut self.engine);
        self.host.is_idle.store(true, Ordering::SeqCst);
        self.engine.budget.interrupt.store(false, Ordering::SeqCst);
        self.engine.budget.end_progress();
        result
    }

    pub fn was_interrupted(&self) -> bool {
        matches!(self.last_check, Some((Answer::Unknown(Reason::Stopped(Stop::Interrupted)), _)))
    }

    /// The words that a prompt can offer to complete.
    pub fn vocabulary(&self) -> Vec<String> {
        let symbols = &self.declarations.symbols;
        let names = symbols
            .spellings(false)
            .chain(symbols.spellings(true))
            .map(|name| printer::symbol(name).into_owned());
        let options = Options::ALL.iter().map(|option| format!(":{}", option.name));
        let words = COMMANDS.iter().map(|command| command.name).chain(super::parser::BUILTIN_SORTS);
        words.map(String::from).chain(options).chain(names).collect()
    }
}
