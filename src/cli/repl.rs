//! The prompt: line editing, history, completion, and errors that point into what was typed.

use crate::smtlib::reader::{Item, Reader};
use crate::smtlib::{Diagnostic, Session};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper};
use std::io::{self, Write};
use std::path::Path;

const HISTORY_FILE: &str = ".tollens_history";

struct Assistant {
    vocabulary: Vec<String>,
}

impl Helper for Assistant {}
impl Highlighter for Assistant {}
impl Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start =
            line[..cursor].rfind(['(', ')', ' ', '\t', '\n']).map_or(0, |separator| separator + 1);
        let mut words: Vec<String> = self
            .vocabulary
            .iter()
            .filter(|word| word.starts_with(&line[start..cursor]))
            .cloned()
            .collect();
        words.sort_unstable();
        words.dedup();
        Ok((start, words))
    }
}

/// Enter starts a new line for as long as a parenthesis is open.
impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let (mut reader, mut input) = (Reader::default(), context.input().as_bytes());
        while reader.fill(&mut input)? {
            while reader.next_item().is_some() {}
        }
        Ok(match reader.finish() {
            Some(Item::Unfinished(_)) => ValidationResult::Incomplete,
            _ => ValidationResult::Valid(None),
        })
    }
}

fn show_error(Diagnostic { message, source, span }: &Diagnostic) {
    let excerpt = Snippet::source(source).annotation(AnnotationKind::Primary.span(span.clone()));
    let renderer =
        if std::env::var_os("NO_COLOR").is_some() { Renderer::plain() } else { Renderer::styled() };
    let _ = writeln!(
        io::stdout(),
        "{}",
        renderer.render(&[Level::ERROR.primary_title(message).element(excerpt)])
    );
}

pub fn run(session: &mut Session) -> io::Result<()> {
    let config =
        Config::builder().completion_type(CompletionType::List).auto_add_history(true).build();
    let mut editor: Editor<Assistant, FileHistory> =
        Editor::with_config(config).map_err(io::Error::other)?;
    // The prompt works without a history file, so failing to read or write one is no error.
    let history = ["HOME", "USERPROFILE"]
        .into_iter()
        .find_map(std::env::var_os)
        .map(|home| Path::new(&home).join(HISTORY_FILE));
    if let Some(path) = &history {
        let _ = editor.load_history(path);
    }
    session.host.show_error = Some(show_error);
    session.host.shows_decimals = true;
    writeln!(
        io::stdout(),
        "Tollens {}. Type (help) for the commands, and Ctrl-D to leave.",
        env!("CARGO_PKG_VERSION")
    )?;
    while !session.has_exited {
        editor.set_helper(Some(Assistant { vocabulary: session.vocabulary() }));
        match editor.readline("tollens> ") {
            Ok(entry) => {
                if let Some(path) = &history {
                    let _ = editor.append_history(path);
                }
                let commands = match entry.trim() {
                    "help" => "(help)",
                    "quit" | "exit" => "(exit)",
                    _ => &entry,
                };
                session.run(&mut commands.as_bytes())?;
            }
            Err(ReadlineError::Interrupted) => {}
            Err(ReadlineError::Eof) => break,
            Err(problem) => return Err(io::Error::other(problem)),
        }
    }
    Ok(())
}
