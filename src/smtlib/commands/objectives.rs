//! The commands of optimisation, in z3's syntax: `minimize`, `maximize`, `assert-soft` and
//! `get-objectives`.

use super::queries::{failed, no_arguments, print};
use super::session::{Reply, Session};
use crate::driver::optimize::{Bound, Optimum};
use crate::engine::Goal;
use crate::num::{DeltaRational, Rational};
use crate::smtlib::dialect::powers::numeral;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use crate::smtlib::syntax::notation::Notation;
use crate::smtlib::syntax::printer;
use crate::term::{Sort, Term};

pub fn objective(session: &mut Session, lexer: Lexer, goal: fn(Term) -> Goal) -> Result<Reply> {
    let (name, term) = session.parse(lexer, |parser| {
        parser.lexer.peek();
        let (start, term) = (parser.lexer.at, parser.term()?);
        let span = start..parser.lexer.at;
        if !parser.terms.sort(term).is_numeric() && parser.terms.width(term) == 0 {
            return Err(invalid(span, "an objective must be an Int, a Real or a bit-vector"));
        }
        Ok((parser.lexer.tidy(span), term))
    })?;
    add(session, name, goal(term))
}

pub fn assert_soft(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (mut group, mut weight) = (String::new(), Rational::ONE);
    let formula = session.parse(lexer, |parser| {
        let formula = parser.term_of_sort(Sort::BOOL)?;
        while parser.lexer.peek() == b':' {
            let keyword = parser.lexer.expect(Kind::Keyword, "a keyword")?;
            match parser.lexer.bytes(keyword) {
                b":weight" | b":dweight" => weight = read_weight(parser)?,
                b":id" => {
                    let name = parser.lexer.symbol()?;
                    group = printer::symbol(&parser.lexer.spelling(name)).into();
                }
                _ => return Err(parser.lexer.unexpected(keyword, ":weight or :id")),
            }
        }
        Ok(formula)
    })?;
    add(session, group, Goal::Soft(formula, weight))
}

fn read_weight(parser: &mut Parser) -> Result<Rational> {
    parser.lexer.peek();
    let (start, term) = (parser.lexer.at, parser.term()?);
    let weight = numeral(parser.terms, term);
    weight.ok_or_else(|| invalid(start..parser.lexer.at, "a weight must be a number"))
}

fn add(session: &mut Session, name: String, goal: Goal) -> Result<Reply> {
    session.engine.add_goal(name, goal);
    session.last_check = None;
    Ok(Reply::Success)
}

pub fn get_objectives(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = no_arguments(lexer)?;
    let optima = match session.engine.optima() {
        Some(optima) if session.last_check.is_some() => optima,
        _ if !session.engine.has_objectives() => &[],
        _ => return Err(failed(&span, "objectives are not available")),
    };
    let line = |Optimum { name, lower, upper }: &Optimum| match lower == upper {
        true => format!(" ({name} {})\n", bound(session, lower)),
        false => {
            format!(" ({name} (interval {} {}))\n", bound(session, lower), bound(session, upper))
        }
    };
    Ok(Reply::Text(format!("(objectives\n{})", optima.iter().map(line).collect::<String>())))
}

/// As z3 writes it: an integer has no decimal point, unless it stands beside `epsilon`.
fn bound(session: &Session, bound: &Bound) -> String {
    let notation = Notation { is_z3_model: true, ..session.options.notation() };
    let real = |value: &Rational| notation.number(value, Sort::REAL);
    match bound {
        Bound::MinusInfinity => "(* (- 1) oo)".into(),
        Bound::PlusInfinity => "oo".into(),
        Bound::Irrational(literal) => print(session, |printer| printer.term(*literal)),
        Bound::Finite(value) if value.is_integer() => notation.number(&value.real, Sort::INT),
        Bound::Finite(value) if value.delta.is_zero() => real(&value.real),
        Bound::Finite(DeltaRational { real: value, delta }) => {
            let epsilon = if delta.is_one() {
                "epsilon".into()
            } else {
                format!("(* {} epsilon)", real(delta))
            };
            if value.is_zero() { epsilon } else { format!("(+ {} {epsilon})", real(value)) }
        }
    }
}
