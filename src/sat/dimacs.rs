//! Clauses as text, in the DIMACS CNF format.

use super::{Lit, Sat, Var};
use crate::base::Idx;
use std::fmt::Write;

/// Literals are numbered in 32 bits, and each variable takes memory whether or not it is used.
const MAX_VARIABLES: usize = 1 << 26;

/// Reads `text`, and returns the number of variables and the clauses. The error has a position.
pub fn parse(text: &[u8]) -> Result<(usize, Vec<Lit>), String> {
    let (mut declared, mut lits) = (None, Vec::new());
    for (line, number) in text.split(|&byte| byte == b'\n').zip(1..) {
        let fail = |problem: &str| Err(format!("line {number}: {problem}"));
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let mut words = words.map(|word| str::from_utf8(word).unwrap_or_default()).peekable();
        match (words.peek().and_then(|word| word.bytes().next()), declared) {
            (Some(b'c'), _) => {}
            (Some(b'%'), _) => break,
            (Some(b'p'), None) => match words.collect::<Vec<_>>()[..] {
                ["p", "cnf", vars, _] if let Ok(vars @ ..=MAX_VARIABLES) = vars.parse() => {
                    declared = Some(vars)
                }
                _ => {
                    return fail(&format!(
                        "expected 'p cnf', at most {MAX_VARIABLES} variables, and a count of clauses"
                    ));
                }
            },
            (_, None) if words.peek().is_some() => return fail("expected a 'p cnf' line"),
            (_, vars) => {
                for word in words {
                    match word.parse::<isize>() {
                        Ok(0) => lits.push(Lit::FALSE),
                        Ok(lit) if Some(lit.unsigned_abs()) <= vars => {
                            lits.push(Var::new(lit.unsigned_abs()).lit(lit > 0))
                        }
                        _ => {
                            return fail(&format!(
                                "'{word}' is not a literal of a declared variable"
                            ));
                        }
                    }
                }
            }
        }
    }
    match (declared, lits.last()) {
        (None, _) => Err("line 1: expected a 'p cnf' line".into()),
        (Some(vars), None | Some(&Lit::FALSE)) => Ok((vars, lits)),
        _ => Err("at the end: the last clause has no closing 0".into()),
    }
}

/// The clauses of a search that has not begun, and its `assumptions`.
pub fn print(sat: &Sat, assumptions: &[Lit]) -> String {
    let (mut body, mut count) = (String::new(), 0);
    let mut print_clause = |lits: &[Lit]| {
        for lit in lits {
            let _ = write!(
                body,
                "{}{} ",
                if lit.is_positive() { "" } else { "-" },
                lit.var().index() + 1
            );
        }
        body += "0\n";
        count += 1;
    };
    for &unit in sat.trail.lits.iter().chain(assumptions) {
        print_clause(&[unit]);
    }
    if sat.refuted {
        print_clause(&[]);
    }
    let _ = sat.clauses.try_for_each(|lits, _| {
        print_clause(lits);
        Ok(())
    });
    format!("p cnf {} {count}\n{}", sat.var_count(), body.trim_end())
}
