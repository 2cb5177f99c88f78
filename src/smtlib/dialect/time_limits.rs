//! The time limit of a z3 tactic, even one that is not supported.
//!
//! `check-sat-using` runs the same search whatever the tactic. For example, `(or-else (try-for sat 10)
//! (try-for smt 20))` is a plain check with a limit of 30 ms.

use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use std::time::Duration;

/// Tactics are read by recursion. What lies deeper sets no limit.
const MAX_DEPTH: usize = 100;

/// `None` for no limit.
type Limit = Option<Duration>;

/// Reads the rest of `check-sat-using` or `apply`.
pub fn time_limit(mut lexer: Lexer) -> Result<Limit> {
    if lexer.take_close() { Ok(None) } else { with_parameters(&mut lexer, 0) }
}

pub fn stricter(a: Limit, b: Limit) -> Limit {
    a.into_iter().chain(b).min()
}

fn milliseconds(lexer: &mut Lexer) -> Result<Limit> {
    let count = lexer.count()?;
    Ok((count > 0).then(|| Duration::from_millis(count)))
}

/// A tactic, and keywords with their values up to a closing parenthesis.
fn with_parameters(lexer: &mut Lexer, depth: usize) -> Result<Limit> {
    let mut limit = tactic(lexer, depth)?;
    while !lexer.take_close() {
        let word = lexer.skip()?;
        if lexer.text[word] == *b":timeout" {
            limit = stricter(limit, milliseconds(lexer)?);
        }
    }
    Ok(limit)
}

fn tactic(lexer: &mut Lexer, depth: usize) -> Result<Limit> {
    let mut inside = lexer.clone();
    let is_list = inside.next()?.kind == Kind::Open;
    let head = inside.next()?;
    if !is_list || head.kind != Kind::Symbol || depth == MAX_DEPTH {
        return lexer.skip().map(|_| None);
    }
    *lexer = inside;
    let combinator = lexer.bytes(head);
    match combinator {
        b"try-for" => {
            let limit = stricter(tactic(lexer, depth + 1)?, milliseconds(lexer)?);
            return lexer.close().map(|()| limit);
        }
        b"!" | b"using-params" | b"with" => return with_parameters(lexer, depth + 1),
        // The probe.
        b"if" | b"cond" => lexer.skip().map(drop)?,
        _ => {}
    }
    let mut parts = Vec::new();
    while !lexer.take_close() {
        parts.push(tactic(lexer, depth + 1)?);
    }
    let limits = parts.iter().flatten().copied();
    let are_all_limited = !parts.contains(&None);
    Ok(match combinator {
        // The earlier steps only prepare the goal for the last.
        b"then" | b"and-then" | b"par-then" if matches!(parts.last(), Some(Some(_))) => {
            limits.reduce(Duration::saturating_add)
        }
        b"or-else" if are_all_limited => limits.reduce(Duration::saturating_add),
        b"par-or" | b"if" | b"cond" if are_all_limited => limits.max(),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tactic_allows_the_time_that_its_parts_do() {
        let deep = format!("{}(try-for smt 1){}", "(then ".repeat(50_000), ")".repeat(50_000));
        for (text, expected) in [
            ("smt", None),
            ("(try-for smt 100)", Some(100)),
            ("(try-for smt 0)", None),
            ("(try-for (try-for smt 20) 100)", Some(20)),
            ("smt :random-seed 1 :timeout 30", Some(30)),
            ("(using-params (try-for smt 50) :timeout 40)", Some(40)),
            ("(then simplify (try-for smt 100))", Some(100)),
            ("(then (try-for simplify 100) smt)", None),
            ("(or-else (try-for sat 10) (try-for smt 20))", Some(30)),
            ("(or-else (try-for sat 10) smt)", None),
            ("(par-or (try-for sat 10) (try-for smt 20))", Some(20)),
            ("(if (> size 9) (try-for sat 10) (try-for smt 5))", Some(10)),
            ("(repeat (try-for smt 10))", None),
            (&deep, None),
        ] {
            let limit = time_limit(Lexer::new(format!("{text})").as_bytes())).unwrap();
            assert_eq!(limit, expected.map(Duration::from_millis), "{text}");
        }
    }
}
