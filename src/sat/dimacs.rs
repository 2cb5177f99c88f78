//! Clauses as text, in the DIMACS CNF format.

use super::{Lit, Sat, Var};
use crate::base::Idx;
use std::fmt::Write;
use std::io::{self, BufRead};

/// Literals are numbered in 32 bits, and each variable takes memory whether or not it is used.
const MAX_VARIABLES: usize = 1 << 26;

/// Returns the number of variables and the clauses. An error in the text has a position.
pub fn parse(mut input: impl BufRead) -> io::Result<(usize, Vec<Lit>)> {
    let (mut declared, mut lits, mut line) = (None, Vec::new(), Vec::new());
    for number in 1u64.. {
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        let fail = |problem: &str| io::Error::other(format!("line {number}: {problem}"));
        match (line.trim_ascii_start().first(), declared) {
            (None | Some(b'c'), _) => {}
            (Some(b'%'), _) => break,
            (Some(b'p'), None) => declared = Some(header(&line).map_err(|why| fail(&why))?),
            (_, None) => return Err(fail("expected a 'p cnf' line")),
            (_, Some(vars)) => {
                for word in words(&line) {
                    lits.push(literal(word, vars).ok_or_else(|| {
                        let word = String::from_utf8_lossy(word);
                        fail(&format!("'{word}' is not a literal of a declared variable"))
                    })?);
                }
            }
        }
    }
    match (declared, lits.last()) {
        (None, _) => Err(io::Error::other("line 1: expected a 'p cnf' line")),
        (Some(vars), None | Some(&Lit::FALSE)) => Ok((vars, lits)),
        _ => Err(io::Error::other("at the end: the last clause has no closing 0")),
    }
}

fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The number of variables that a `p` line declares.
fn header(line: &[u8]) -> Result<usize, String> {
    match words(line).collect::<Vec<_>>()[..] {
        [b"p", b"cnf", vars, _] if let Some(vars) = numeral(vars, MAX_VARIABLES) => Ok(vars),
        _ => Err(format!(
            "expected 'p cnf', at most {MAX_VARIABLES} variables, and a count of clauses"
        )),
    }
}

/// The 0 that closes a clause gives `Lit::FALSE`.
#[inline]
fn literal(word: &[u8], vars: usize) -> Option<Lit> {
    // Signs are as good as random, so there is no branch on them.
    let (is_negative, is_positive) = (word[0] == b'-', word[0] == b'+');
    let var = numeral(&word[usize::from(is_negative | is_positive)..], vars)?;
    Some(Var::new(var).lit((var > 0) & !is_negative))
}

/// A number up to `max`. Unlike `str::parse`, it needs no check for UTF-8 first.
#[inline]
fn numeral(digits: &[u8], max: usize) -> Option<usize> {
    let append = |value: usize, digit: &u8| {
        let value = 10 * value + usize::from(digit.wrapping_sub(b'0'));
        (digit.is_ascii_digit() && value <= max).then_some(value)
    };
    digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())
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
