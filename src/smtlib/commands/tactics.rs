//! The commands about z3's tactics: `apply`, `declare-tactic` and `help-tactic`.
//!
//! `apply` leaves the assertions and the model as they are, and frees the terms that it makes.

use super::queries::{failed, no_arguments, print};
use super::session::{Reply, Session};
use crate::base::Stop;
use crate::driver::Style;
use crate::driver::tactic::{Goal, Refusal};
use crate::engine::Engine;
use crate::smtlib::dialect::tactics::{Named, STEPS, TacticReader};
use crate::smtlib::dialect::time_limits::{stricter, time_limit};
use crate::smtlib::syntax::error::{Cause, Result};
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::printer;
use crate::term::{Op, Term, Visit};
use rustc_hash::FxHashMap;

const BEYOND_GOALS: &str = "a goal cannot hold special relations, variable exponents, sort parameters, \
    symbolic widths or refused assertions";

pub fn declare_tactic(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let name = lexer.symbol().map(|name| lexer.spelling(name).into())?;
    let mut reader = TacticReader::new(&mut lexer, &session.declarations.tactics);
    let tactic = match reader.with_options(Style::PLAIN, 0) {
        Err(refusal) if refusal.cause == Cause::Refused => Err(refusal.message),
        read => Ok(read?),
    };
    let depth = reader.deepest;
    session.declarations.tactics.push(Named { name, tactic, depth });
    Ok(Reply::Success)
}

pub fn help_tactic(_: &mut Session, lexer: Lexer) -> Result<Reply> {
    no_arguments(lexer)?;
    let steps = STEPS
        .iter()
        .map(|(names, _, purpose)| format!("; {}\n;     {purpose}\n", names.replace(' ', ", ")));
    let combinators = "; skip, fail; and the combinators then, or-else, repeat, try-for, using-params, if, when, fail-if";
    Ok(Reply::Text(steps.collect::<String>() + combinators))
}

pub fn apply(session: &mut Session, mut lexer: Lexer) -> Result<Reply> {
    let (span, limit) = (1..lexer.at, time_limit(lexer.clone())?);
    let tactic = TacticReader::new(&mut lexer, &session.declarations.tactics)
        .with_options(Style::PLAIN, 0)?;
    let (before, usual) = (session.engine.terms.mark(), session.engine.budget.limits.time);
    session.engine.budget.limits.time = stricter(usual, limit);
    // A goal would not show the axioms of these.
    let is_whole =
        session.declarations.axioms().next().is_none() && !session.has_generic_assertions();
    let powers: Vec<Op> =
        session.declarations.generics.powers.iter().map(|&(func, _)| Op::Apply(func)).collect();
    let (mut definitions, terms) =
        (session.declarations.definitions.clone(), &session.engine.terms);
    definitions.retain(|&axiom| {
        terms.defined_by(axiom).is_none_or(|func| !powers.contains(&Op::Apply(func)))
    });
    let goals = session.interruptibly(|engine| {
        engine.budget.restart();
        engine.examine_definitions()?;
        let formulas = [engine.assertions(), definitions].concat();
        let has_power = !powers.is_empty() && mentions(engine, &formulas, &powers)?;
        let has_width = formulas.iter().any(|&own| engine.terms.has_symbolic_width(own));
        if !is_whole || has_power || has_width || engine.has_dropped() {
            return Err(Refusal::Failed(BEYOND_GOALS));
        }
        let goal = Goal::new(&engine.terms, &formulas, 0);
        tactic.apply(&mut engine.driver(), goal)
    });
    let text = goals.and_then(|goals| goals_text(session, &goals));
    session.engine.budget.limits.time = usual;
    session.engine.terms.truncate(before);
    text.map(Reply::Text).map_err(|refusal| match refusal {
        Refusal::Failed(reason) => failed(&span, &format!("tactic failed: {reason}")),
        Refusal::Stopped(stop) => failed(&span, &format!("tactic failed: {stop}")),
    })
}

/// Whether one of `ops` occurs in `formulas`, or in the macros that they call.
fn mentions(engine: &mut Engine, formulas: &[Term], ops: &[Op]) -> std::result::Result<bool, Stop> {
    let (mut done, mut is_found) = (FxHashMap::default(), false);
    for &formula in formulas {
        engine.terms.transform(formula, &mut done, &engine.budget, |terms, term, _| {
            is_found |= ops.contains(&terms.op(term));
            Ok(terms.expand(term, &engine.budget)?.map_or(Visit::Descend, Visit::SameAs))
        })?;
    }
    Ok(is_found)
}

fn goals_text(session: &mut Session, goals: &[Goal]) -> std::result::Result<String, Refusal> {
    let (mut text, mut named, mut count) = (String::from("(goals\n"), FxHashMap::default(), 0);
    for goal in goals {
        text += "(goal\n";
        for &formula in &goal.formulas {
            let formula = with_names(session, formula, &mut named, &mut count)?;
            text += &format!("  {}\n", print(session, |printer| printer.term(formula)));
        }
        text += &format!("  :precision precise :depth {})\n", goal.depth);
    }
    Ok(text + ")")
}

/// `formula` with names such as `k!0` for the constants that tactics have made.
fn with_names(
    session: &mut Session,
    formula: Term,
    named: &mut FxHashMap<Term, Term>,
    count: &mut usize,
) -> std::result::Result<Term, Refusal> {
    let (symbols, engine, mut is_writable) =
        (&session.declarations.symbols, &mut session.engine, true);
    let result = engine.terms.transform(formula, named, &engine.budget, |terms, term, _| {
        if terms.op(term) == Op::Hinted {
            return Ok(Visit::SameAs(terms.args(term)[0]));
        } else if printer::can_write(terms, term) {
            return Ok(Visit::Descend);
        } else if !terms.is_constant(term) {
            is_writable = false;
            return Ok(Visit::Become(term));
        }
        let name = loop {
            let name = format!("k!{}", std::mem::replace(count, *count + 1));
            if symbols
                .find(name.as_bytes())
                .is_none_or(|name| symbols.meanings(name).next().is_none())
            {
                break name;
            }
        };
        let func = terms.declare(&name, &[], terms.sort(term));
        Ok(Visit::Become(terms.make(Op::Apply(func), &[])))
    })?;
    if is_writable {
        Ok(result)
    } else {
        Err(Refusal::Failed("the result has an operator that cannot be written"))
    }
}
