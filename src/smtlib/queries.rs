//! The commands that ask about the session, the model or the refutation.

use super::commands::{COMMANDS, Reply};
use super::error::{Cause, Error, Result, error};
use super::lexer::{Kind, Lexer};
use super::printer::{self, Printer, sort_text};
use super::session::Session;
use super::symbols::Meaning;
use crate::base::Counter;
use crate::engine::{Answer, Core, Engine};
use crate::term::{Op, Sort, Term};
use std::ops::Range;

const MAX_LISTED_QUANTIFIERS: usize = 10;

type Span = Range<usize>;

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> Reply {
    Reply::Text(format!("({})", items.into_iter().collect::<Vec<_>>().join(separator)))
}

/// Checks that a command has no argument, and returns the extent of its name.
fn no_arguments(mut lexer: Lexer) -> Result<Span> {
    let span = 1..lexer.at;
    lexer.close().map(|()| span)
}

fn failed(span: &Span, message: &str) -> Error {
    error(Cause::Failed, span.clone(), message)
}

fn need_model(session: &mut Session, span: &Span) -> Result {
    session.engine.budget.restart();
    match session.last_check {
        Some(_) if session.engine.has_model() => Ok(()),
        _ => Err(failed(span, "model is not available")),
    }
}

pub(super) fn print<T>(session: &Session, write: impl FnOnce(&mut Printer) -> T) -> T {
    let symbols = &session.declarations.symbols;
    let meanings =
        |name: &str| symbols.find(name.as_bytes()).map_or(0, |name| symbols.meanings(name).count());
    write(&mut Printer::new(&session.engine.terms, &meanings))
}

fn value(session: &mut Session, term: Term, span: &Span) -> Result<Term> {
    match session.interruptibly(|engine| engine.value(term)) {
        Ok(Some(value)) => Ok(value),
        Ok(None) => Err(failed(span, "the model does not determine the value")),
        Err(stop) => Err(failed(span, &format!("evaluation stopped: {stop}"))),
    }
}

fn value_text(session: &mut Session, term: Term, span: &Span) -> Result<String> {
    let value = value(session, term, span)?;
    Ok(print(session, |printer| printer.term(value)))
}

pub fn get_value(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    need_model(session, &(1..lexer.at))?;
    let queries = session.parse(lexer.clone(), |parser| {
        parser.list(|parser| {
            let start = parser.lexer.at;
            Ok((parser.term_or_function()?, start..parser.lexer.at))
        })
    })?;
    let pairs = queries.iter().map(|(term, span)| {
        Ok(format!("({} {})", lexer.tidy(span.clone()), value_text(session, *term, span)?))
    });
    Ok(list(pairs.collect::<Result<Vec<_>>>()?, " "))
}

/// z3's options after the term, such as `:completion true`, change nothing: models are total.
pub fn eval(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    need_model(session, &span)?;
    let term = session.parse(lexer, |parser| {
        let term = parser.term()?;
        while parser.lexer.peek() == b':' {
            parser.lexer.next().and_then(|_| parser.lexer.skip())?;
        }
        Ok(term)
    })?;
    value_text(session, term, &span).map(Reply::Text)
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

pub fn get_model(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    model_text(session, &no_arguments(lexer)?).map(Reply::Text)
}

pub fn model_text(session: &mut Session, span: &Span) -> Result<String> {
    need_model(session, span)?;
    let mut functions = session.declarations.functions.clone();
    functions.extend(session.declarations.generics.made.iter().filter_map(|&(_, instance)| {
        match instance {
            Meaning::Declared(func) => Some(func),
            Meaning::Term(term) if let Op::Apply(func) = session.engine.terms.op(term) => {
                Some(func).filter(|func| !session.declarations.functions.contains(func))
            }
            _ => None,
        }
    }));
    let mut text = String::from("(\n");
    for func in functions {
        let terms = &mut session.engine.terms;
        let variables: Vec<Term> = terms
            .function(func)
            .domain
            .clone()
            .iter()
            .map(|&sort| terms.fresh_bound(sort))
            .collect();
        let call = terms.make(Op::Apply(func), &variables);
        let call = session.engine.at_model_widths(call).ok().flatten();
        let call =
            call.ok_or_else(|| failed(span, "a declared width is out of range in the model"))?;
        let body = match variables.is_empty() {
            true => value(session, call, span)?,
            false => session.engine.interpretation(call, None).ok_or_else(|| {
                failed(span, "a function of the model is too large to write down")
            })?,
        };
        text += &definition(session, "define-fun", call, body);
    }
    if session.options.print_choices {
        for call in session.engine.partial_operators() {
            let body = session
                .engine
                .interpretation(call, Some(call))
                .ok_or_else(|| failed(span, "model is not available"))?;
            text += &definition(session, "refine-fun", call, body);
        }
    }
    Ok(text + ")")
}

/// One line of a model, where `call` applies the function to its variables.
fn definition(session: &Session, keyword: &str, call: Term, body: Term) -> String {
    let terms = &session.engine.terms;
    print(session, |printer| {
        let name = match terms.op(call) {
            Op::Apply(func) => printer::symbol(&terms.function(func).name).into(),
            _ => printer.head(call),
        };
        let variables = printer.variables(terms.args(call));
        format!(
            "  ({keyword} {name} {variables} {} {})\n",
            sort_text(terms, terms.sort(call)),
            printer.term(body)
        )
    })
}

fn core(session: &mut Session, span: &Span) -> Result<Core> {
    if session.options.minimize_cores {
        session.interruptibly(Engine::minimize_core);
    }
    session
        .engine
        .core()
        .cloned()
        .filter(|_| session.last_check.is_some())
        .ok_or_else(|| failed(span, "unsat core is not available"))
}

fn failed_assumptions<'a>(session: &'a Session, core: &'a Core) -> impl Iterator<Item = String> {
    let texts = session.last_check.as_ref().map_or(&[][..], |(_, texts)| texts);
    core.assumptions.iter().filter_map(|&position| texts.get(position).cloned())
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
    let assumptions =
        failed_assumptions(session, &core).filter(|_| session.dialect.cores_list_assumptions);
    Ok(list(used.filter_map(|remembered| remembered.names.last().cloned()).chain(assumptions), " "))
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
    let value = session.options.get(&name).or((name == "produce-proofs").then(|| "false".into()));
    Ok(value.map_or(Reply::Unsupported, Reply::Text))
}

pub fn get_info(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (name, span) = keyword(lexer)?;
    let value = match (&name[..], &session.last_check) {
        ("name", _) => printer::string(session.dialect.name),
        ("version", _) => printer::string(session.dialect.version),
        ("authors", _) => printer::string("The Tollens authors"),
        ("error-behavior", _) => "continued-execution".into(),
        ("assertion-stack-levels", _) => session.scopes.len().to_string(),
        ("rlimit", _) => session.engine.budget.work().to_string(),
        ("all-statistics", _) => return Ok(Reply::Text(session.statistics())),
        ("reason-unknown", Some((Answer::Unknown(reason), _))) => {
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

pub fn help(_: &mut Session, _: Lexer) -> Result<Reply> {
    let lines = COMMANDS.iter().filter_map(|command| {
        let (arguments, purpose) = command.help.rsplit_once(": ")?;
        Some(format!("; ({})\n;     {purpose}", format!("{} {arguments}", command.name).trim_end()))
    });
    Ok(Reply::Text(lines.collect::<Vec<_>>().join("\n")))
}

impl Session {
    /// The reply to `(get-info :all-statistics)`.
    pub fn statistics(&self) -> String {
        let budget = &self.engine.budget;
        let counters = Counter::ALL
            .iter()
            .map(|&counter| format!(":{} {}\n ", counter.name(), budget.statistics.get(counter)));
        let quantifiers =
            budget.statistics.most_instantiated().into_iter().take(MAX_LISTED_QUANTIFIERS);
        let quantifiers: Vec<String> = quantifiers
            .map(|(name, count)| format!("({} {count})", printer::symbol(&name)))
            .collect();
        let listed = (!quantifiers.is_empty())
            .then(|| format!(":most-instantiated ({})\n ", quantifiers.join(" ")));
        format!("({}:rlimit-count {})", counters.chain(listed).collect::<String>(), budget.work())
    }
}
