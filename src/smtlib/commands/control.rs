//! The commands that configure or end a session, and `echo` and `include`. None of them reads a term.

use super::session::{Reply, Session, channel};
use crate::smtlib::options::Rejection;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use crate::smtlib::syntax::printer;
use std::io::BufWriter;

pub fn set_logic(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let token = lexer.symbol()?;
    lexer.close()?;
    if std::mem::replace(&mut session.has_logic, true) {
        return Err(invalid(token.span(), "the logic is already set"));
    }
    session.engine.expects_horn_clauses = lexer.is(token, "HORN");
    let name = lexer.spelling(token);
    let theory = name.trim_start_matches("QF_").trim_start_matches("UF");
    session.engine.proofs.has_only_reals = matches!(theory, "LRA" | "NRA" | "RDL");
    Ok(Reply::Success)
}

pub fn set_info(_: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.expect(Kind::Keyword, "a keyword").map(|_| Reply::Success)
}

pub fn set_option(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let keyword = lexer.expect(Kind::Keyword, "the name of an option")?;
    let (first, span) = (lexer.clone().next()?, lexer.skip()?);
    lexer.close()?;
    let (name, value) = (&lexer.spelling(keyword)[1..], lexer.spelling(first));
    let mut options = session.options.clone();
    match (options.set(name, &value), name, &value[..]) {
        // While a script is read for a proof, no other option has a bearing, and some would write files.
        (Ok(()), ..) if session.host.last_check.is_some() => {
            session.options.global_declarations = options.global_declarations;
            return Ok(Reply::Success);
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

pub fn echo(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let token = lexer.expect(Kind::String, "a string")?;
    lexer.close()?;
    let text = lexer.spelling(token);
    Ok(Reply::Text(if session.dialect.quotes_echo { printer::string(&text) } else { text.into() }))
}

pub fn include(_: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let token = lexer.expect(Kind::String, "the name of a file")?;
    lexer.close().map(|()| Reply::Include(lexer.spelling(token).into()))
}

pub fn exit(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    session.has_exited = true;
    Ok(Reply::Success)
}
