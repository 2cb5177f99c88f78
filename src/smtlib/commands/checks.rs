//! The commands that decide satisfiability: `check-sat`, `check-sat-assuming`, `check-sat-using` and
//! `get-consequences`.
//!
//! Besides the script's own assumptions, each check assumes the axioms that declarations have
//! brought, and the instances of the assertions over sort parameters.

use super::assertions::generic_instances;
use super::queries::print;
use super::session::{Query, Reply, Session, channel};
use super::{models, profile, proofs};
use crate::base::Counter;
use crate::engine::{Answer, Consequence, Reason};
use crate::smtlib::Dialect;
use crate::smtlib::dialect::time_limits::{stricter, time_limit};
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
    session.engine.budget.limits.time = stricter(usual, time_limit(lexer)?);
    let reply = check(session, Vec::new(), span);
    session.engine.budget.limits.time = usual;
    reply
}

/// As in z3: the answer, an empty line, and an implication for each term whose value is fixed.
pub fn get_consequences(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let (assumptions, queries) = session.parse(lexer.clone(), |parser| {
        let assumptions = parser.list(assumption)?;
        let queries = parser.list(|parser| {
            let start = parser.lexer.at;
            Ok((parser.term()?, parser.lexer.tidy(start..parser.lexer.at)))
        })?;
        Ok((assumptions, queries))
    })?;
    let (mut formulas, texts): (Vec<Term>, Vec<String>) = assumptions.into_iter().unzip();
    let (terms, names): (Vec<Term>, Vec<String>) = queries.into_iter().unzip();
    formulas.extend(standing_assumptions(session, &span)?);
    let found = match session.interruptibly(|engine| engine.consequences(&formulas, &terms)) {
        Ok(_) if session.has_generic_assertions() => Err(Answer::Unknown(Reason::SortParameters)),
        found => found,
    };
    let answer = found.as_ref().map_or_else(|&answer| answer, |_| Answer::Sat);
    let mut text = format!("{answer}\n");
    for Consequence { premises, position, value } in found.unwrap_or_default() {
        let premise = match premises
            .iter()
            .filter_map(|&at| texts.get(at).cloned())
            .collect::<Vec<_>>()[..]
        {
            [] => "true".into(),
            [ref only] => only.clone(),
            ref several => format!("(and {})", several.join(" ")),
        };
        let conclusion = match (&names[position], value) {
            (name, Term::TRUE) => name.clone(),
            (name, Term::FALSE) => format!("(not {name})"),
            (name, _) => format!("(= {name} {})", print(session, |printer| printer.term(value))),
        };
        text += &format!("\n(=> {premise} {conclusion})");
    }
    session.last_check = Some(answer);
    session.assumed = Query { own: texts.len(), assumptions: formulas, texts };
    Ok(Reply::Text(text))
}

/// What every check assumes. This also brings the engine's definitions up to date.
pub(super) fn standing_assumptions(
    session: &mut Session,
    span: &std::ops::Range<usize>,
) -> Result<Vec<Term>> {
    let known_powers = session.declarations.generics.powers.len();
    let mut formulas = generic_instances(session, span)?;
    formulas.extend(session.declarations.axioms());
    session.adopt_powers(known_powers);
    session.engine.define(&session.declarations.definitions);
    Ok(formulas)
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
    terms.extend(standing_assumptions(session, &span)?);
    let query = Query { own: texts.len(), assumptions: terms, texts };
    session.host.checks += 1;
    if let Some(last) = session.host.last_check {
        session.has_exited = session.host.checks == last;
        session.problem = session.has_exited.then_some(query);
        return Ok(Reply::Success);
    }
    let answer = session.interruptibly(|engine| engine.check(&query.assumptions));
    let answer = session.conclude_check(answer, query);
    session.has_exited |= session.host.exits_when_interrupted && session.was_interrupted();
    if session.options.verbosity > 0 {
        let conflicts = session.engine.budget.statistics.get(Counter::Conflicts);
        let reason = if let Answer::Unknown(reason) = answer {
            (Dialect::STANDARD.reason)(reason)
        } else {
            ""
        };
        let space = if reason.starts_with(char::is_alphabetic) { " " } else { "" };
        let line = format!(
            "; {answer}{space}{reason} at {conflicts} conflicts and {} units of work in all",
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
    let evidence = match answer {
        Answer::Sat if session.options.print_model => models::model_text(session, &span).map(Some),
        Answer::Unsat => proofs::write_file(session, &span).map(|()| None),
        _ => Ok(None),
    };
    answer_with_evidence(session, answer.to_string(), evidence)
}

/// If the evidence could not be made, the answer still stands, and the error follows it.
pub(super) fn answer_with_evidence(
    session: &mut Session,
    answer: String,
    evidence: Result<Option<String>>,
) -> Result<Reply> {
    match evidence {
        Ok(Some(text)) => Ok(Reply::Text(format!("{answer}\n{text}"))),
        Ok(None) => Ok(Reply::Text(answer)),
        Err(problem) => {
            let _ = writeln!(session.output, "{answer}");
            Err(problem)
        }
    }
}
