//! The commands that work on the assertion stack: `push`, `pop`, `reset-assertions` and `reset`.
//!
//! Invariant: the session and the engine have the same number of open scopes.

use super::session::{Reply, Scope, Session};
use crate::engine::Engine;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::smtlib::syntax::lexer::Lexer;
use std::io::Write;

/// `(push N)` takes time and memory for each scope, so a huge `N` is refused.
const MAX_SCOPES: usize = 1_000_000;

/// The optional count of `push` or `pop`, and where it stands.
fn levels(mut lexer: Lexer) -> Result<(usize, std::ops::Range<usize>)> {
    let count = if lexer.peek() == b')' { 1 } else { lexer.count()? };
    lexer.close().map(|()| (usize::try_from(count).unwrap_or(usize::MAX), 1..lexer.at - 1))
}

pub fn push(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (count, span) = levels(lexer)?;
    if count > MAX_SCOPES.saturating_sub(session.scopes.len()) {
        return Err(error(
            Cause::Refused,
            span,
            format!("at most {MAX_SCOPES} scopes can be open"),
        ));
    }
    (0..count).for_each(|_| session.push());
    Ok(Reply::Success)
}

pub fn pop(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let ((count, span), open) = (levels(lexer)?, session.scopes.len());
    let depth = open.checked_sub(count).ok_or_else(|| {
        invalid(span, format!("cannot pop {count}: the number of open scopes is {open}"))
    })?;
    session.pop_to(depth);
    Ok(Reply::Success)
}

impl Session {
    pub fn push(&mut self) {
        self.change().push();
        self.scopes.push(Scope {
            declarations: self.declarations.mark(),
            remembered: self.remembered.len(),
            rules: self.rules.len(),
        });
    }

    pub fn pop_to(&mut self, depth: usize) {
        let Some(scope) = self.scopes.drain(depth..).next() else { return };
        self.change().pop_to(depth);
        self.declarations.truncate(scope.declarations.join(self.global));
        self.fewest_assertions = self.fewest_assertions.min(self.engine.assertion_count());
        self.engine.define(&self.declarations.definitions);
        self.remembered.truncate(scope.remembered);
        self.rules.truncate(scope.rules);
    }
}

pub fn reset_assertions(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    session.pop_to(0);
    session.engine.clear();
    session.fewest_assertions = 0;
    if !session.dialect.reset_assertions_keeps_declarations {
        session.declarations.truncate(session.global);
        session.engine.free_unpinned_terms();
    }
    session.engine.define(&session.declarations.definitions);
    session.remembered.clear();
    session.rules.clear();
    session.last_check = None;
    Ok(Reply::Success)
}

pub fn reset(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    lexer.close()?;
    let (options, dialect) = if session.dialect.reset_keeps_options {
        (session.options.clone(), session.dialect.clone())
    } else {
        session.initial.clone()
    };
    let acknowledge = session.options.print_success;
    let mut fresh = session
        .output
        .flush()
        .and_then(|()| Session::new(options, dialect))
        .map_err(|problem| error(Cause::Failed, 1..lexer.at - 1, problem.to_string()))?;
    fresh.engine = Engine::with_budget(std::mem::take(&mut session.engine.budget));
    fresh.work_at_reset = fresh.engine.budget.billed_work();
    fresh.host = session.host.clone();
    fresh.host.resets += 1;
    if fresh.host.last_check.is_some() || fresh.host.is_embedded {
        std::mem::swap(&mut fresh.output, &mut session.output);
    }
    fresh.apply_options();
    *session = fresh;
    // A client that waits for each `success` is waiting for this one too.
    Ok(if acknowledge { Reply::Text("success".into()) } else { Reply::Success })
}
