//! `get-proof`, the file of `--proof`, and checking a proof against a script.
//!
//! A proof starts with a comment that says which check of the script it is for. To check it, the script is read up to
//! there, without any command that would solve, print or write something.

use super::queries::{Span, failed, no_arguments};
use super::session::{Reply, Session};
use crate::checker::Checker;
use crate::proof::Refutation;
use crate::smtlib::elaborate::alethe::follow;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::{Cause, Result};
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::{alethe, notation::Notation};
use std::collections::BTreeMap;
use std::io::{self, BufWriter, Read};

const HEADER: &str = "; A proof of check ";

pub enum Verdict {
    /// With the number of holes of each kind, if there are any.
    Valid(BTreeMap<String, u64>),
    /// With the place and the reason.
    Invalid(String),
}

pub(super) fn get_proof(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    if !session.options.wants_proofs() {
        return Ok(Reply::Unsupported);
    }
    Ok(Reply::Text(format!("(\n{})", proof_text(session, &span)?)))
}

/// After `unsat`, if the option asks for that.
pub(super) fn write_file(session: &mut Session, span: &Span) -> Result {
    let path = session.options.proof_file.clone();
    if path.is_empty() {
        return Ok(());
    }
    let text = match proof_text(session, span) {
        // The end of a list of optima refutes nothing.
        Err(_) if session.engine.has_objectives() => return Ok(()),
        text => text?,
    };
    std::fs::write(&path, text)
        .map_err(|problem| failed(span, &format!("cannot write to '{path}': {problem}")))
}

pub(super) fn proof_text(session: &mut Session, span: &Span) -> Result<String> {
    let before = session.engine.terms.mark();
    let text = prove_and_write(session, span);
    session.engine.terms.truncate(before);
    text
}

fn prove_and_write(session: &mut Session, span: &Span) -> Result<String> {
    let stopped = |stop| failed(span, &format!("the proof was stopped: {stop}"));
    let write = |session: &Session, proof: Refutation| {
        let (terms, budget) = (&session.engine.terms, &session.engine.budget);
        session
            .print_in(Notation::default(), |printer| alethe::write(terms, printer, &proof, budget))
            .map_err(stopped)
    };
    let mut text = None;
    if session.last_check.is_some()
        && let Some(proof) = session.interruptibly(|engine| engine.proof()).map_err(stopped)?
    {
        text = write(session, proof)?;
        if text.is_none()
            && let Some(proof) = session.engine.trusted_proof().map_err(stopped)?
        {
            text = write(session, proof)?;
        }
    }
    let mut text = text.ok_or_else(|| failed(span, "proof is not available"))?;
    text.insert_str(0, &format!("{HEADER}{}\n", session.host.checks));
    Ok(text)
}

impl Session {
    /// For a new session. An error means that the check was stopped, or that the script could not be read.
    pub fn check_proof(&mut self, proof: &[u8], script: &mut dyn Read) -> io::Result<Verdict> {
        let header = proof
            .split(|&byte| byte == b'\n')
            .take(3)
            .find_map(|line| line.strip_prefix(HEADER.as_bytes()));
        let number =
            header.and_then(|rest| String::from_utf8_lossy(rest).trim().parse().ok()).unwrap_or(1);
        self.host.last_check = Some(number);
        self.output = BufWriter::new(Box::new(io::sink()));
        self.run(script)?;
        let Some(query) = self.problem.take() else {
            return Ok(Verdict::Invalid(format!("the problem has no check {number}")));
        };
        self.engine.budget.restart();
        let formulas = self.engine.formulas(&query.assumptions);
        let (mut checker, terms, budget) =
            (Checker::default(), &mut self.engine.terms, &self.engine.budget);
        formulas
            .into_iter()
            .try_for_each(|formula| checker.assert(terms, formula, budget))
            .map_err(io::Error::other)?;
        let mut parser = Parser::new(
            proof,
            terms,
            &mut self.declarations.symbols,
            &mut self.declarations.generics,
        );
        match follow(&mut parser, &mut checker, budget) {
            Ok(()) => Ok(Verdict::Valid(checker.holes)),
            Err(problem) if problem.cause == Cause::Failed => {
                Err(io::Error::other(problem.message))
            }
            Err(problem) => {
                let line = 1 + proof[..problem.span.start.min(proof.len())]
                    .iter()
                    .filter(|&&byte| byte == b'\n')
                    .count();
                Ok(Verdict::Invalid(format!("line {line}: {}", problem.message)))
            }
        }
    }
}
