//! The commands for Horn clauses: `get-derivation`, and z3's `declare-rel`, `declare-var`, `rule` and `query`.
//!
//! The rules are apart from the assertions, and a query asks whether they derive a relation. So it answers
//! `sat` where the clauses, with one that denies the relation, are unsatisfiable.

use super::models::model_text;
use super::queries::{Span, failed, no_arguments, print};
use super::session::{Reply, Session};
use crate::driver::horn::Inference;
use crate::engine::Answer;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::elaborate::symbols::Meaning;
use crate::smtlib::syntax::error::{Result, invalid};
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use crate::smtlib::syntax::printer;
use crate::term::{Op, Quantified, Sort, Term, Terms};

pub(super) fn declare_rel(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let func = session.parse(lexer, |parser| {
        let ((name, span), domain) = (parser.name()?, parser.list(Parser::sort)?);
        // z3 takes hints at how to store the relation here.
        while parser.lexer.peek() != b')' {
            parser.lexer.symbol()?;
        }
        let func = parser.terms.declare(parser.symbols.spelling(name), &domain, Sort::BOOL);
        let meaning = match domain[..] {
            [] => Meaning::Term(parser.terms.make(Op::Apply(func), &[])),
            _ => Meaning::Declared(func),
        };
        parser.declare(name, span, meaning).map(|()| func)
    })?;
    session.declarations.functions.push(func);
    Ok(Reply::Success)
}

pub(super) fn declare_var(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let variable = session.parse(lexer, |parser| {
        let ((name, span), sort) = (parser.name()?, parser.sort()?);
        let func = parser.terms.declare(parser.symbols.spelling(name), &[], sort);
        let variable = parser.terms.make(Op::Apply(func), &[]);
        parser.declare(name, span, Meaning::Term(variable)).map(|()| variable)
    })?;
    session.declarations.variables.push(variable);
    Ok(Reply::Success)
}

/// Reads a relation at some arguments, after any number of quantifiers and premises if `is_rule`.
fn clause(parser: &mut Parser, variables: &[Term], is_rule: bool) -> Result<Term> {
    let start = parser.lexer.at;
    let formula = parser.term_of_sort(Sort::BOOL)?;
    let conclusion = |&part: &Term| match parser.terms.op(part) {
        Op::Forall if is_rule => Some(Quantified::of(parser.terms, part).body),
        Op::Implies if is_rule => parser.terms.args(part).last().copied(),
        _ => None,
    };
    match std::iter::successors(Some(formula), conclusion).last() {
        Some(head)
            if matches!(parser.terms.op(head), Op::Apply(_)) && !variables.contains(&head) =>
        {
            Ok(formula)
        }
        _ if is_rule => Err(invalid(start..parser.lexer.at, "a rule must conclude a relation")),
        _ => Err(invalid(start..parser.lexer.at, "expected a relation")),
    }
}

/// `formula` for all values of the declared variables.
fn closure(session: &mut Session, formula: Term, span: &Span) -> Result<Term> {
    session.engine.budget.restart();
    let (driver, variables) = (&mut session.engine.driver(), &session.declarations.variables);
    driver.closure(formula, variables).map_err(|stop| failed(span, &format!("stopped: {stop}")))
}

pub(super) fn rule(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (span, variables) = (1..lexer.at, session.declarations.variables.clone());
    let (formula, name) = session.parse(lexer, |parser| {
        let formula = clause(parser, &variables, true)?;
        let token = (parser.lexer.peek() != b')').then(|| parser.lexer.symbol()).transpose()?;
        Ok((
            formula,
            token.map(|token| printer::symbol(&parser.lexer.spelling(token)).into_owned()),
        ))
    })?;
    let name = name.unwrap_or_else(|| (session.rules.len() + 1).to_string());
    let formula = closure(session, formula, &span)?;
    session.rules.push((formula, name));
    session.last_check = None;
    Ok(Reply::Success)
}

/// A relation at new constants, if its bare name comes next.
fn whole_relation(parser: &mut Parser) -> Result<Option<Term>> {
    let token = parser.lexer.clone().next()?;
    let name = parser.symbols.find(parser.lexer.bytes(token)).filter(|_| token.is_symbol());
    let terms: &mut Terms = parser.terms;
    match name.and_then(|name| parser.symbols.meanings(name).next()) {
        Some(Meaning::Declared(func)) if terms.function(func).range == Sort::BOOL => {
            let domain = terms.function(func).domain.to_vec();
            let args: Vec<Term> = domain.into_iter().map(|sort| terms.fresh_bound(sort)).collect();
            let atom = terms.make(Op::Apply(func), &args);
            parser.lexer.next()?;
            Ok(Some(terms.make(Op::Exists, &[&args[..], &[atom]].concat())))
        }
        _ => Ok(None),
    }
}

pub(super) fn query(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (span, variables, mut shows_evidence) =
        (1..lexer.at, session.declarations.variables.clone(), false);
    let goal = session.parse(lexer, |parser| {
        let goal = whole_relation(parser)?.map_or_else(|| clause(parser, &variables, false), Ok)?;
        while parser.lexer.peek() != b')' {
            let keyword = parser.lexer.expect(Kind::Keyword, "a keyword")?;
            match parser.lexer.bytes(keyword) {
                b":print-certificate" | b":print-answer" => {
                    shows_evidence |= parser.lexer.boolean()?
                }
                _ => parser.lexer.skip().map(|_| ())?,
            }
        }
        Ok(goal)
    })?;
    if session.engine.assertion_count() > 0 || session.declarations.axioms().next().is_some() {
        return Err(failed(
            &span,
            "a query is about the rules alone, so there may be no assertions",
        ));
    }
    let denial = session.engine.terms.not(goal);
    let denial = closure(session, denial, &span)?;
    let (clauses, names): (Vec<Term>, _) =
        session.rules.iter().cloned().chain([(denial, "query".into())]).unzip();
    session.engine.define(&session.declarations.definitions);
    let answer = session.interruptibly(|engine| engine.check_horn_clauses(&clauses));
    session.last_check = Some((answer, names));
    session.has_exited |= session.host.exits_when_interrupted && session.was_interrupted();
    Ok(Reply::Text(match answer {
        Answer::Sat if shows_evidence => format!("unsat\n{}", model_text(session, &span)?),
        Answer::Unsat if shows_evidence => format!("sat\n{}", derivation_text(session, &span)?),
        Answer::Sat => "unsat".into(),
        Answer::Unsat => "sat".into(),
        Answer::Unknown(_) => answer.to_string(),
    }))
}

pub(super) fn get_derivation(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    derivation_text(session, &no_arguments(lexer)?).map(Reply::Text)
}

fn derivation_text(session: &Session, span: &Span) -> Result<String> {
    let (Some((_, assumptions)), Some(derivation)) =
        (&session.last_check, session.engine.derivation())
    else {
        return Err(failed(
            span,
            "a derivation is available only after Horn clauses have been refuted",
        ));
    };
    let name = |&formula: &usize| match session.engine.place_of(formula) {
        Ok(place) => {
            let remembered = session.remembered.iter().find(|own| own.position == formula);
            remembered
                .and_then(|own| own.names.last().cloned())
                .unwrap_or_else(|| (place + 1).to_string())
        }
        Err(place) => assumptions.get(place).cloned().unwrap_or_else(|| "axiom".into()),
    };
    let line =
        |(number, Inference { conclusion, formulas, premises, times }): (usize, &Inference)| {
            let mut text =
                format!("(step {number} {}", print(session, |printer| printer.term(*conclusion)));
            text += &format!(" :by ({})", formulas.iter().map(name).collect::<Vec<_>>().join(" "));
            if !premises.is_empty() {
                let numbers: Vec<String> =
                    premises.iter().map(|premise| (premise + 1).to_string()).collect();
                text += &format!(" :from ({})", numbers.join(" "));
            }
            if !times.is_one() {
                text += &format!(" :times {}", times.numerator());
            }
            text + ")"
        };
    Ok(format!("({})", (1..).zip(derivation).map(line).collect::<Vec<_>>().join("\n ")))
}
