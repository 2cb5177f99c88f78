//! The table of commands, and those that change the session. The queries are in [`queries`].

use super::assertions::{assert, function, generic_instances, recursive};
use super::declarations::{DECLARE_CONST, DECLARE_FUN, DEFINE_CONST, DEFINE_FUN};
use super::error::{Cause, Result, error, invalid};
use super::lexer::{Kind, Lexer};
use super::options::Rejection;
use super::parser::Parser;
use super::session::{Scope, Session, channel};
use super::{Dialect, models, printer, queries, tactics, transformations};
use crate::base::Counter;
use crate::engine::{Answer, Engine, Reason};
use crate::term::{Sort, Term};
use std::io::{BufWriter, Write};

const MAX_SCOPES: usize = 1_000_000;

pub enum Reply {
    Success,
    Unsupported,
    Text(String),
}

pub struct Command {
    pub name: &'static str,
    /// Its arguments and what it does; empty if it only answers `unsupported`.
    pub help: &'static str,
    pub is_standard: bool,
    /// Takes the lexer just after the name.
    pub(super) run: Run,
}

type Run = fn(&mut Session, Lexer) -> Result<Reply>;

const fn standard(name: &'static str, help: &'static str, run: Run) -> Command {
    Command { name, help, is_standard: true, run }
}

const fn extension(name: &'static str, help: &'static str, run: Run) -> Command {
    Command { name, help, is_standard: false, run }
}

const fn unsupported(name: &'static str) -> Command {
    extension(name, "", |_, _| Ok(Reply::Unsupported))
}

/// The most frequent come first.
pub static COMMANDS: &[Command] = &[
    standard("assert", "TERM: state that a formula holds", assert),
    standard("declare-fun", "NAME (SORT...) SORT: declare a function", |s, l| {
        function(s, l, DECLARE_FUN, true)
    }),
    standard("declare-const", "NAME SORT: declare a constant", |s, l| {
        function(s, l, DECLARE_CONST, true)
    }),
    standard("define-fun", "NAME ((NAME SORT)...) SORT TERM: define a macro", |s, l| {
        function(s, l, DEFINE_FUN, false)
    }),
    standard("define-const", "NAME SORT TERM: name a term", |s, l| {
        function(s, l, DEFINE_CONST, false)
    }),
    standard("push", "[N]: open scopes", push),
    standard("pop", "[N]: close scopes, forgetting what was said in them", pop),
    standard("check-sat", ": decide whether the assertions can all hold", check_sat),
    standard(
        "check-sat-assuming",
        "(TERM...): the same, with formulas that hold for this check alone",
        check_sat_assuming,
    ),
    standard("get-value", "(TERM...): evaluate terms in the model", queries::get_value),
    standard("get-model", ": show the model", models::get_model),
    standard("get-assignment", ": show the truth of the named formulas", queries::get_assignment),
    standard(
        "get-unsat-core",
        ": list the named assertions that the refutation used",
        queries::get_unsat_core,
    ),
    standard(
        "get-unsat-assumptions",
        ": list the assumptions that the refutation used",
        queries::get_unsat_assumptions,
    ),
    standard("get-assertions", ": list the assertions", queries::get_assertions),
    standard("declare-sort", "NAME [N]: declare an uninterpreted sort", |s, l| {
        declaration(s, l, |p| p.declare_sort())
    }),
    standard("define-sort", "NAME (NAME...) SORT: abbreviate a sort", |s, l| {
        declaration(s, l, |p| p.define_sort())
    }),
    standard("declare-sort-parameter", "NAME: declare a sort variable", |s, l| {
        declaration(s, l, |p| p.declare_sort_parameter())
    }),
    standard(
        "declare-datatype",
        "NAME ((CONSTRUCTOR (SELECTOR SORT)...)...): declare a datatype",
        |s, l| declaration(s, l, |p| p.declare_datatype(false)),
    ),
    standard(
        "declare-datatypes",
        "((NAME N)...) (...): declare mutually recursive datatypes",
        |s, l| declaration(s, l, |p| p.declare_datatypes(false)),
    ),
    standard(
        "define-fun-rec",
        "NAME ((NAME SORT)...) SORT TERM: define a recursive function",
        |s, l| recursive(s, l, false),
    ),
    standard("define-funs-rec", "(...) (TERM...): define mutually recursive functions", |s, l| {
        recursive(s, l, true)
    }),
    standard(
        "set-logic",
        "NAME: every theory is always available; HORN asks for invariants",
        set_logic,
    ),
    standard("set-option", ":NAME VALUE: set an option", set_option),
    standard("get-option", ":NAME: show an option", queries::get_option),
    standard("set-info", ":NAME VALUE: accepted and ignored", set_info),
    standard(
        "get-info",
        ":NAME: show :reason-unknown, :all-statistics, :version and the like",
        queries::get_info,
    ),
    standard("echo", "STRING: print a string", echo),
    standard(
        "reset-assertions",
        ": forget all assertions, declarations and scopes",
        reset_assertions,
    ),
    standard("reset", ": forget those and the options too", reset),
    standard("exit", ": stop", exit),
    standard("get-proof", "", |_, _| Ok(Reply::Unsupported)),
    extension(
        "declare-codatatype",
        "NAME (...): declare a datatype whose values may be infinite",
        |s, l| declaration(s, l, |p| p.declare_datatype(true)),
    ),
    extension(
        "declare-codatatypes",
        "((NAME N)...) (...): declare mutually recursive co-datatypes",
        |s, l| declaration(s, l, |p| p.declare_datatypes(true)),
    ),
    extension(
        "declare-kbo",
        "NAME ((CONSTRUCTOR WEIGHT)...): declare a Knuth-Bendix order",
        |s, l| declaration(s, l, |p| p.declare_kbo()),
    ),
    extension("eval", "TERM: evaluate one term in the model", queries::eval),
    extension(
        "simplify",
        "TERM [:context true] [:diagram true] [:graphviz true]: show an equivalent term",
        transformations::simplify,
    ),
    extension(
        "get-qe",
        "TERM: show an equivalent formula without quantifiers",
        transformations::get_qe,
    ),
    extension(
        "check-sat-using",
        "TACTIC: act as check-sat, within the time that the tactic allows",
        check_sat_using,
    ),
    extension(
        "get-dimacs",
        ": show Boolean and bit-vector assertions as clauses in DIMACS CNF",
        queries::get_dimacs,
    ),
    extension("labels", ": list the labels that account for the model", queries::labels),
    extension("help", ": list the commands", queries::help),
    unsupported("assert-soft"),
    unsupported("minimize"),
    unsupported("maximize"),
    unsupported("get-objectives"),
    unsupported("apply"),
    unsupported("declare-tactic"),
    unsupported("help-tactic"),
];

fn declaration(
    session: &mut Session,
    lexer: Lexer,
    read: fn(&mut Parser) -> Result,
) -> Result<Reply> {
    session.parse(lexer, read).map(|()| Reply::Success)
}

/// The optional count of `push` or `pop`, and where it stands.
fn levels(mut lexer: Lexer) -> Result<(usize, std::ops::Range<usize>)> {
    let count = if lexer.peek() == b')' { 1 } else { lexer.count()? };
    lexer.close().map(|()| (usize::try_from(count).unwrap_or(usize::MAX), 1..lexer.at - 1))
}

fn push(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (count, span) = levels(lexer)?;
    if count > MAX_SCOPES - session.scopes.len() {
        return Err(error(
            Cause::Refused,
            span,
            format!("at most {MAX_SCOPES} scopes can be open"),
        ));
    }
    for _ in 0..count {
        session.engine.push();
        session.scopes.push(Scope {
            declarations: session.declarations.mark(),
            remembered: session.remembered.len(),
        });
        session.last_check = None;
    }
    Ok(Reply::Success)
}

fn pop(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let ((count, span), open) = (levels(lexer)?, session.scopes.len());
    let depth = open.checked_sub(count).ok_or_else(|| {
        invalid(span, format!("cannot pop {count}: the number of open scopes is {open}"))
    })?;
    pop_to(session, depth);
    Ok(Reply::Success)
}

fn pop_to(session: &mut Session, depth: usize) {
    if let Some(scope) = session.scopes.drain(depth..).next() {
        session.engine.pop_to(depth);
        session.declarations.truncate(scope.declarations.max(session.global));
        session.remembered.truncate(scope.remembered);
        session.last_check = None;
    }
}

fn reset_assertions(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    pop_to(session, 0);
    session.engine.clear();
    if !session.dialect.reset_assertions_keeps_declarations {
        session.declarations.truncate(session.global);
        session.engine.free_unpinned_terms();
    }
    session.remembered.clear();
    session.last_check = None;
    Ok(Reply::Success)
}

fn reset(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    let (options, dialect) = match session.dialect.reset_keeps_options {
        true => (session.options.clone(), session.dialect.clone()),
        false => session.initial.clone(),
    };
    let acknowledge = session.options.print_success;
    let mut fresh = session
        .output
        .flush()
        .and_then(|()| Session::new(options, dialect))
        .map_err(|problem| error(Cause::Failed, 1..lexer.at - 1, problem.to_string()))?;
    fresh.engine = Engine::with_budget(std::mem::take(&mut session.engine.budget));
    fresh.work_at_reset = fresh.engine.budget.work();
    fresh.host = session.host.clone();
    fresh.apply_options();
    *session = fresh;
    // A client that waits for each `success` is waiting for this one too.
    Ok(if acknowledge { Reply::Text("success".into()) } else { Reply::Success })
}

fn exit(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    session.has_exited = true;
    Ok(Reply::Success)
}

fn echo(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let token = lexer.expect(Kind::String, "a string")?;
    lexer.close()?;
    let text = lexer.spelling(token);
    Ok(Reply::Text(if session.dialect.quotes_echo { printer::string(&text) } else { text.into() }))
}

fn set_logic(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let token = lexer.symbol()?;
    lexer.close()?;
    if std::mem::replace(&mut session.has_logic, true) {
        return Err(invalid(token.span(), "the logic is already set"));
    }
    session.engine.expects_horn_clauses = lexer.is(token, "HORN");
    Ok(Reply::Success)
}

fn set_info(_: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.expect(Kind::Keyword, "a keyword").map(|_| Reply::Success)
}

fn set_option(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let keyword = lexer.expect(Kind::Keyword, "the name of an option")?;
    let (first, span) = (lexer.clone().next()?, lexer.skip()?);
    lexer.close()?;
    let (name, value) = (&lexer.spelling(keyword)[1..], lexer.spelling(first));
    let mut options = session.options.clone();
    match (options.set(name, &value), name, &value[..]) {
        (_, "produce-proofs", wish) if wish != "false" && !session.dialect.accepts_proof_option => {
            return Ok(Reply::Unsupported);
        }
        (Ok(()), ..) => {}
        (Err(Rejection::Expected(what)), ..) => {
            return Err(invalid(span, format!("the value of :{name} must be {what}")));
        }
        _ if session.dialect.reports_unknown_options => return Ok(Reply::Unsupported),
        (_, "smtlib2_compliant", "true") => {
            (session.dialect.quotes_echo, options.print_success) = (true, true)
        }
        _ => {}
    }
    let unusable = |problem| {
        error(Cause::Failed, span.clone(), format!("cannot write to '{value}': {problem}"))
    };
    if options.regular_output != session.options.regular_output {
        session.output = BufWriter::new(channel(&options.regular_output).map_err(unusable)?);
    }
    if options.diagnostic_output != session.options.diagnostic_output {
        channel(&options.diagnostic_output).map_err(unusable)?;
    }
    session.options = options;
    session.apply_options();
    Ok(Reply::Success)
}

fn check_sat(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let start = lexer.at;
    // z3 takes assumptions here too.
    let assumptions = session.parse(lexer, |parser| {
        let mut assumptions = Vec::new();
        while parser.lexer.peek() != b')' {
            assumptions.push(assumption(parser)?);
        }
        Ok(assumptions)
    })?;
    check(session, assumptions, 1..start)
}

fn check_sat_assuming(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let assumptions = session.parse(lexer, |parser| parser.list(assumption))?;
    check(session, assumptions, span)
}

fn check_sat_using(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let usual = session.engine.budget.limits.time;
    session.engine.budget.limits.time = tactics::stricter(usual, tactics::time_limit(lexer)?);
    let reply = check(session, Vec::new(), span);
    session.engine.budget.limits.time = usual;
    reply
}

fn assumption(parser: &mut Parser) -> Result<(Term, String)> {
    let start = parser.lexer.at;
    Ok((parser.term_of_sort(Sort::BOOL)?, parser.lexer.tidy(start..parser.lexer.at)))
}

fn check(
    session: &mut Session,
    assumptions: Vec<(Term, String)>,
    span: std::ops::Range<usize>,
) -> Result<Reply> {
    let (mut terms, texts): (Vec<Term>, Vec<String>) = assumptions.into_iter().unzip();
    let is_generic = session.remembered.iter().any(|remembered| remembered.generic.is_some());
    terms.extend(generic_instances(session, &span)?);
    terms.extend(session.declarations.axioms());
    let answer = match session.interruptibly(|engine| engine.check(&terms)) {
        Answer::Sat if is_generic => Answer::Unknown(Reason::SortParameters),
        answer => answer,
    };
    session.last_check = Some((answer, texts));
    session.has_exited |= session.host.exits_when_interrupted && session.was_interrupted();
    if session.options.verbosity > 0 {
        let conflicts = session.engine.budget.statistics.get(Counter::Conflicts);
        let reason = if let Answer::Unknown(reason) = answer {
            (Dialect::STANDARD.reason)(reason)
        } else {
            ""
        };
        let line = format!(
            "; {answer}{reason} at {conflicts} conflicts and {} units of work in all",
            session.engine.budget.work()
        );
        let _ = channel(&session.options.diagnostic_output)
            .and_then(|mut channel| writeln!(channel, "{line}"));
    }
    if answer == Answer::Sat && session.options.print_model {
        return Ok(Reply::Text(format!("sat\n{}", models::model_text(session, &span)?)));
    }
    Ok(Reply::Text(answer.to_string()))
}
