//! The commands for Horn clauses: `get-derivation`, and z3's `declare-rel`, `declare-var`, `rule` and `query`.
//!
//! The rules are apart from the assertions, and a query asks whether they derive a relation. So it answers
//! `sat` where the clauses, with one that denies the relation, are unsatisfiable.

use super::checks::answer_with_evidence;
use super::models::model_text;
use super::queries::{Span, failed, no_arguments, print};
use super::session::{Query, Reply, Session};
use crate::driver::horn::Inference;
use crate::engine::Answer;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::elaborate::symbols::Meaning;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use crate::smtlib::syntax::printer;
use crate::term::{Op, Quantified, Sort, Term};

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

/// A formula that has been read, and where it stands.
type Placed = (Term, Span);

fn formula(parser: &mut Parser) -> Result<Placed> {
    let start = parser.lexer.at;
    Ok((parser.term_of_sort(Sort::BOOL)?, start..parser.lexer.at))
}

/// `formula` for all values of the declared variables, and what it concludes below its quantifiers and premises.
/// A failure is a refusal, so that no later query takes the rules to be complete.
fn closure(session: &mut Session, formula: Term, span: &Span) -> Result<(Term, Term)> {
    session.engine.budget.restart();
    let (driver, variables) = (&mut session.engine.driver(), &session.declarations.variables);
    let closed = driver.closure(formula, variables);
    let closed =
        closed.map_err(|stop| error(Cause::Refused, span.clone(), format!("stopped: {stop}")))?;
    let terms = &session.engine.terms;
    let conclusion = |&part: &Term| match terms.op(part) {
        Op::Forall => Some(Quantified::of(terms, part).body),
        Op::Implies => terms.args(part).last().copied(),
        _ => None,
    };
    Ok((closed, std::iter::successors(Some(closed), conclusion).last().unwrap_or(closed)))
}

pub(super) fn rule(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let ((formula, span), name) = session.parse(lexer, |parser| {
        let formula = formula(parser)?;
        let token = (parser.lexer.peek() != b')').then(|| parser.lexer.symbol()).transpose()?;
        // z3 takes a bound for its bounded engines here.
        if parser.lexer.peek() != b')' {
            parser.lexer.count()?;
        }
        Ok((
            formula,
            token.map(|token| printer::symbol(&parser.lexer.spelling(token)).into_owned()),
        ))
    })?;
    let (formula, head) = closure(session, formula, &span)?;
    if !matches!(session.engine.terms.op(head), Op::Apply(_)) {
        return Err(error(Cause::Refused, span, "a rule must conclude a relation"));
    }
    let name = name.unwrap_or_else(|| (session.rules.len() + 1).to_string());
    session.rules.push((formula, name));
    session.last_check = None;
    Ok(Reply::Success)
}

/// A relation at any arguments, as new variables and an atom, if its bare name comes next.
fn whole_relation(parser: &mut Parser) -> Result<Option<(Vec<Term>, Placed)>> {
    let token = parser.lexer.clone().next()?;
    let name = parser.symbols.find(parser.lexer.bytes(token)).filter(|_| token.is_symbol());
    let meanings: Vec<Meaning> =
        name.into_iter().flat_map(|name| parser.symbols.meanings(name)).collect();
    match meanings[..] {
        [Meaning::Declared(func)] if parser.terms.function(func).range == Sort::BOOL => {
            let domain = parser.terms.function(func).domain.to_vec();
            let args: Vec<Term> =
                domain.into_iter().map(|sort| parser.terms.fresh_bound(sort)).collect();
            let atom = parser.terms.make(Op::Apply(func), &args);
            parser.lexer.next().map(|_| Some((args, (atom, token.span()))))
        }
        [_, _, ..] => {
            Err(invalid(token.span(), "several relations have this name: give its arguments"))
        }
        _ => Ok(None),
    }
}

pub(super) fn query(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (span, mut shows_evidence) = (1..lexer.at, false);
    let (variables, (goal, place)) = session.parse(lexer, |parser| {
        let goal = whole_relation(parser)?
            .map_or_else(|| formula(parser).map(|own| (Vec::new(), own)), Ok)?;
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
    let terms = &mut session.engine.terms;
    let denial = Quantified {
        variables: variables.into(),
        body: terms.make(Op::Not, &[goal]),
        hints: Default::default(),
    };
    let denial = denial.forall(terms);
    let (denial, body) = closure(session, denial, &place)?;
    let terms = &session.engine.terms;
    if !terms.matches(Op::Not, body).is_some_and(|[atom]| matches!(terms.op(atom), Op::Apply(_))) {
        return Err(invalid(place, "expected a relation"));
    }
    let (clauses, names): (Vec<Term>, _) =
        session.rules.iter().cloned().chain([(denial, "query".into())]).unzip();
    session.engine.define(&session.declarations.definitions);
    let answer = session.interruptibly(|engine| engine.check_horn_clauses(&clauses));
    session.last_check = Some(answer);
    session.assumed = Query { own: clauses.len(), assumptions: clauses, texts: names };
    session.has_exited |= session.host.exits_when_interrupted && session.was_interrupted();
    let evidence = match answer {
        Answer::Sat if shows_evidence => model_text(session, &span).map(Some),
        Answer::Unsat if shows_evidence => derivation_text(session, &span).map(Some),
        _ => Ok(None),
    };
    let reachability = match answer {
        Answer::Sat => Answer::Unsat,
        Answer::Unsat => Answer::Sat,
        Answer::Unknown(_) => answer,
    };
    answer_with_evidence(session, reachability.to_string(), evidence)
}

pub(super) fn get_derivation(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    derivation_text(session, &no_arguments(lexer)?).map(Reply::Text)
}

fn derivation_text(session: &Session, span: &Span) -> Result<String> {
    let (Some(_), Some(derivation)) = (&session.last_check, session.engine.derivation()) else {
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
        Err(place) => session.assumption_text(place).unwrap_or_else(|| "axiom".into()),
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
