//! The commands that ask about the session, the model or the refutation.

use crate::smtlib::syntax::error::{Cause, Error, Result, error};
use crate::smtlib::syntax::lexer::{Kind, Lexer};

use super::session::{Reply, Session};
use crate::smtlib::syntax::printer::{self, Printer};

use crate::base::Counter;
use crate::engine::{Answer, Core, Engine};
use crate::term::{Sort, Term};
use std::ops::Range;

/// The statistics name only this many of the most instantiated quantifiers, to stay readable.
const MAX_LISTED_QUANTIFIERS: usize = 10;

pub(super) type Span = Range<usize>;

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> Reply {
    Reply::Text(format!("({})", items.into_iter().collect::<Vec<_>>().join(separator)))
}

/// Checks that a command has no argument, and returns the extent of its name.
pub(super) fn no_arguments(mut lexer: Lexer) -> Result<Span> {
    let span = 1..lexer.at;
    lexer.close().map(|()| span)
}

pub(super) fn failed(span: &Span, message: &str) -> Error {
    error(Cause::Failed, span.clone(), message)
}

pub(super) fn need_model(session: &mut Session, span: &Span) -> Result {
    session.engine.budget.restart();
    match session.last_check {
        Some(_) if session.engine.has_model() => Ok(()),
        _ => Err(failed(span, "model is not available")),
    }
}

pub(super) fn print<T>(session: &Session, write: impl FnOnce(&mut Printer) -> T) -> T {
    session.print_in(session.options.notation(), write)
}

pub(super) fn value(session: &mut Session, term: Term, span: &Span) -> Result<Term> {
    match session.interruptibly(|engine| engine.value(term)) {
        Ok(Some(value)) => Ok(value),
        Ok(None) => Err(failed(span, "the model does not determine the value")),
        Err(stop) => Err(failed(span, &format!("evaluation stopped: {stop}"))),
    }
}

/// At the prompt, a comment that gives the floats among `values` as decimals. Otherwise nothing.
pub(super) fn decimals(session: &Session, values: &[Term]) -> String {
    let shown = values.iter().filter(|_| session.host.shows_decimals);
    let decimals: Vec<String> =
        shown.filter_map(|&value| session.engine.terms.as_float(value)?.to_decimal()).collect();
    if decimals.is_empty() { String::new() } else { format!(" ; {}", decimals.join(", ")) }
}

fn value_text(session: &mut Session, term: Term, span: &Span) -> Result<String> {
    let value = value(session, term, span)?;
    Ok(print(session, |printer| printer.term(value)) + &decimals(session, &[value]))
}

pub fn get_value(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    need_model(session, &(1..lexer.at))?;
    let queries = session.parse(lexer.clone(), |parser| {
        parser.list(|parser| {
            let start = parser.lexer.at;
            Ok((parser.term_or_function()?, start..parser.lexer.at))
        })
    })?;
    let (mut pairs, mut values) = (Vec::new(), Vec::new());
    for ((term, arity), span) in queries {
        let value = value(session, term, &span)?;
        let text = print(session, |printer| printer.uncurried(value, arity));
        pairs.push(format!("({} {text})", lexer.tidy(span)));
        values.push(value);
    }
    Ok(Reply::Text(format!("({}){}", pairs.join(" "), decimals(session, &values))))
}

/// Of z3's options after the term, only `:completion` has an effect.
pub fn eval(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    need_model(session, &span)?;
    let mut wants_completion = false;
    let term = session.parse(lexer, |parser| {
        let term = parser.term()?;
        while parser.lexer.peek() == b':' {
            let (keyword, value) = (parser.lexer.next()?, parser.lexer.skip()?);
            if parser.lexer.is(keyword, ":completion") {
                wants_completion = parser.lexer.text[value] == *b"true";
            }
        }
        Ok(term)
    })?;
    if !wants_completion && is_idle_label(session, term, &span)? {
        return Ok(Reply::Text(print(session, |printer| printer.term(term))));
    }
    value_text(session, term, &span).map(Reply::Text)
}

/// Whether `term` is a Boolean constant whose value does not matter, and which `eval` should
/// therefore echo. A verifier would take `false` to mean that the goal with this label has failed.
fn is_idle_label(session: &mut Session, term: Term, span: &Span) -> Result<bool> {
    // Other clients expect a value for every constant after `sat`.
    let is_verifier =
        !session.options.is_model_based || !matches!(session.last_check, Some(Answer::Sat));
    let terms = &session.engine.terms;
    let is_label = terms.sort(term) == Sort::BOOL && terms.is_constant(term);
    if !(session.dialect.eval_echoes_idle_labels && is_verifier && is_label) {
        return Ok(false);
    }
    match session.interruptibly(|engine| engine.is_relevant(term)) {
        Ok(is_relevant) => Ok(!is_relevant),
        Err(stop) => Err(failed(span, &format!("evaluation stopped: {stop}"))),
    }
}

pub fn get_assignment(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    need_model(session, &span)?;
    let mut pairs = Vec::new();
    for (name, term) in session.declarations.named.clone() {
        if session.engine.terms.sort(term) == Sort::BOOL {
            let value = value_text(session, term, &span)?;
            pairs.push(format!(
                "({} {value})",
                printer::symbol(session.declarations.symbols.spelling(name))
            ));
        }
    }
    Ok(list(pairs, " "))
}

pub fn labels(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    need_model(session, &span)?;
    let relevant = session.interruptibly(Engine::relevant_formulas);
    let relevant =
        relevant.map_err(|stop| failed(&span, &format!("evaluation stopped: {stop}")))?;
    let labels = session
        .declarations
        .labels
        .iter()
        .filter(|label| relevant.contains(&(label.formula, label.truth)));
    Ok(list(
        ["labels".into()]
            .into_iter()
            .chain(labels.map(|label| printer::symbol(&label.name).into())),
        " ",
    ))
}

fn core(session: &mut Session, span: &Span) -> Result<Core> {
    if session.options.minimize_cores {
        session.interruptibly(Engine::minimize_core);
    }
    match session.engine.core() {
        Some(core) if session.last_check.is_some() => Ok(core.clone()),
        _ => Err(failed(span, "unsat core is not available")),
    }
}

fn failed_assumptions<'a>(session: &'a Session, core: &'a Core) -> impl Iterator<Item = String> {
    core.assumptions.iter().filter_map(|&position| session.assumption_text(position))
}

pub fn get_unsat_core(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    if !session.options.produce_unsat_cores {
        return Err(failed(
            &span,
            "unsat core is not available: set :produce-unsat-cores to true before the check",
        ));
    }
    let core = core(session, &span)?;
    // An assertion over sort parameters also acts through instances, which are not tracked.
    let used = session
        .remembered
        .iter()
        .filter(|r| r.generic.is_some() || core.assertions.binary_search(&r.position).is_ok());
    let mut names: Vec<String> =
        used.filter_map(|remembered| remembered.names.last().cloned()).collect();
    if session.dialect.cores_list_assumptions {
        names.extend(failed_assumptions(session, &core));
    }
    Ok(list(names, " "))
}

pub fn get_unsat_assumptions(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let core = core(session, &no_arguments(lexer)?)?;
    Ok(list(failed_assumptions(session, &core), " "))
}

pub fn get_assertions(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    let texts: Vec<String> =
        session.remembered.iter().filter_map(|remembered| remembered.text.clone()).collect();
    if !session.options.produce_assertions || texts.len() < session.engine.assertion_count() {
        return Err(failed(
            &span,
            "assertions are not kept: set :produce-assertions to true before making them",
        ));
    }
    Ok(list(texts, "\n "))
}

pub fn get_dimacs(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    match session.interruptibly(Engine::dimacs) {
        Ok(Some(text)) if session.declarations.axioms().next().is_none() => Ok(Reply::Text(text)),
        Ok(_) => Err(failed(&span, "the assertions need a theory other than bit-vectors")),
        Err(stop) => Err(failed(&span, &format!("encoding stopped: {stop}"))),
    }
}

fn keyword(mut lexer: Lexer) -> Result<(String, Span)> {
    let token = lexer.expect(Kind::Keyword, "a keyword")?;
    lexer.close().map(|()| (lexer.spelling(token)[1..].into(), token.span()))
}

pub fn get_option(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (name, _) = keyword(lexer)?;
    Ok(session.options.get(&name).map_or(Reply::Unsupported, Reply::Text))
}

pub fn get_info(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (name, span) = keyword(lexer)?;
    let value = match (&name[..], &session.last_check) {
        ("name", _) => printer::string(session.dialect.name),
        ("version", _) => printer::string(&session.dialect.version),
        ("authors", _) => printer::string("The Tollens authors"),
        ("error-behavior", _) => "continued-execution".into(),
        ("assertion-stack-levels", _) => session.scopes.len().to_string(),
        ("rlimit", _) => session.work_since_reset().min(session.dialect.max_rlimit).to_string(),
        ("all-statistics", _) => {
            return Ok(Reply::Text(session.statistics_with(session.work_since_reset())));
        }
        ("reason-unknown", Some(Answer::Unknown(reason))) => {
            (session.dialect.reason)(*reason).into()
        }
        ("reason-unknown", _) if let Some(nothing) = session.dialect.reason_without_unknown => {
            nothing.into()
        }
        ("reason-unknown", _) => {
            return Err(failed(&span, "the last check did not answer unknown"));
        }
        _ => return Ok(Reply::Unsupported),
    };
    Ok(Reply::Text(format!("(:{name} {value})")))
}

impl Session {
    fn work_since_reset(&self) -> u64 {
        self.engine.budget.billed_work().saturating_sub(self.work_at_reset)
    }

    /// The totals of the whole run.
    pub fn statistics(&self) -> String {
        self.statistics_with(self.engine.budget.billed_work())
    }

    fn statistics_with(&self, work: u64) -> String {
        let budget = &self.engine.budget;
        let counters = Counter::ALL
            .iter()
            .map(|&counter| format!(":{} {}\n ", counter.name(), budget.statistics.get(counter)));
        let quantifiers =
            budget.statistics.most_instantiated().into_iter().take(MAX_LISTED_QUANTIFIERS);
        let quantifiers: Vec<String> = quantifiers
            .map(|(name, count)| format!("({} {count})", printer::symbol(&name)))
            .collect();
        let listed = (self.dialect.statistics_have_lists && !quantifiers.is_empty())
            .then(|| format!(":most-instantiated ({})\n ", quantifiers.join(" ")));
        format!("({}:rlimit-count {work})", counters.chain(listed).collect::<String>())
    }
}
