//! `get-interpolant`, in the forms of z3 and of cvc5, and `get-interpolants`.
//!
//! They need no check before them, leave the assertions and the model as they are, and free the terms that
//! they make.

use super::queries::{Span, failed, print};
use super::session::{Reply, Session};
use crate::driver::interpolate::Interpolation;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::printer;
use crate::term::{Sort, Term};

fn formula(parser: &mut Parser) -> Result<Term> {
    parser.term_of_sort(Sort::BOOL)
}

/// If the first argument is a symbol without a meaning, it names the result, as in cvc5.
pub(super) fn get_interpolant(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let (name, first, second) = session.parse(lexer, |parser| {
        let token = parser.lexer.clone().next()?;
        let is_known = parser.symbols.find(parser.lexer.bytes(token)).is_some_and(|name| {
            parser.symbols.builtin(name).is_some() || parser.symbols.meanings(name).next().is_some()
        });
        if is_known || !token.is_symbol() {
            return Ok((None, formula(parser)?, formula(parser)?));
        }
        parser.lexer.next()?;
        let name = printer::symbol(&parser.lexer.spelling(token)).into_owned();
        Ok((Some(name), Term::TRUE, formula(parser)?))
    })?;
    let Some(name) = name else {
        return Ok(match interpolate(session, &[first, second], &[], &span)? {
            Interpolation::Found(texts) => Reply::Text(texts.concat()),
            Interpolation::Satisfiable => Reply::Text("sat".into()),
            Interpolation::Unknown => Reply::Unsupported,
        });
    };
    let assertions = session.engine.assertions();
    let parts = [session.engine.terms.all(&assertions), session.engine.terms.not(second)];
    Ok(Reply::Text(match interpolate(session, &parts, &[], &span)? {
        Interpolation::Found(texts) => format!("(define-fun {name} () Bool {})", texts.concat()),
        Interpolation::Satisfiable | Interpolation::Unknown => "fail".into(),
    }))
}

/// A name stands for its formula, so `(and a b)` is a group. The assertions in no part are the background.
pub(super) fn get_interpolants(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let parts = session.parse(lexer, |parser| {
        let mut parts = vec![formula(parser)?];
        while parser.lexer.peek() != b')' {
            parts.push(formula(parser)?);
        }
        Ok(parts)
    })?;
    if parts.len() < 2 {
        return Err(invalid(span, "expected at least two parts"));
    }
    let (mut background, terms) = (session.engine.assertions(), &mut session.engine.terms);
    let mut listed: Vec<Term> = parts.iter().flat_map(|&part| terms.conjuncts(part)).collect();
    listed.sort_unstable();
    background
        .retain(|&own| terms.conjuncts(own).iter().any(|part| listed.binary_search(part).is_err()));
    match interpolate(session, &parts, &background, &span)? {
        Interpolation::Found(texts) => Ok(Reply::Text(format!("({})", texts.join(" ")))),
        Interpolation::Satisfiable => {
            Err(failed(&span, "the parts are satisfiable, so there are no interpolants"))
        }
        Interpolation::Unknown => Ok(Reply::Unsupported),
    }
}

fn interpolate(
    session: &mut Session,
    parts: &[Term],
    background: &[Term],
    span: &Span,
) -> Result<Interpolation<String>> {
    let axioms: Vec<Term> = session
        .declarations
        .axioms()
        .chain(session.declarations.definitions.iter().copied())
        .collect();
    let before = session.engine.terms.mark();
    let found = session.interruptibly(|engine| engine.interpolants(parts, background, &axioms));
    let texts = found.map(|found| match found {
        Interpolation::Found(found) => Interpolation::Found(
            found.into_iter().map(|own| print(session, |printer| printer.term(own))).collect(),
        ),
        Interpolation::Satisfiable => Interpolation::Satisfiable,
        Interpolation::Unknown => Interpolation::Unknown,
    });
    session.engine.terms.truncate(before);
    texts.map_err(|stop| failed(span, &format!("stopped: {stop}")))
}
