//! The commands that decide satisfiability: `check-sat`, `check-sat-assuming` and
//! `check-sat-using`.
//!
//! Besides the script's own assumptions, each check assumes the axioms that declarations have
//! brought, and the instances of the assertions over sort parameters.

use super::assertions::generic_instances;
use super::session::{Reply, Session, channel};
use super::{models, profile, tactics};
use crate::base::Counter;
use crate::engine::{Answer, Reason};
use crate::smtlib::Dialect;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::Lexer;
use crate::term::{Sort, Term};
use std::io::Write;

pub fn check_sat(session: &mut Session, lexer: Lexer) -> Result<Reply> {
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

pub fn check_sat_assuming(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let assumptions = session.parse(lexer, |parser| parser.list(assumption))?;
    check(session, assumptions, span)
}

pub fn check_sat_using(session: &mut Session, lexer: Lexer) -> Result<Reply> {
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
    if let Some(report) = session.engine.report.take() {
        let text = profile::text(session, &report);
        let _ = channel(&session.options.diagnostic_output)
            .and_then(|mut channel| channel.write_all(text.as_bytes()));
    }
    if answer == Answer::Sat && session.options.print_model {
        return Ok(Reply::Text(format!("sat\n{}", models::model_text(session, &span)?)));
    }
    Ok(Reply::Text(answer.to_string()))
}
