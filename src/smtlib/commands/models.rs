//! The reply to `get-model`: a definition for each declared symbol, and for no other.

use super::model_v2;
use super::queries::{Span, decimals, failed, need_model, no_arguments, print, value};
use super::session::{Reply, Session};
use crate::smtlib::elaborate::symbols::Meaning;
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::printer;
use crate::term::{Func, Op, Term};

pub fn get_model(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    model_text(session, &no_arguments(lexer)?).map(Reply::Text)
}

pub fn model_text(session: &mut Session, span: &Span) -> Result<String> {
    need_model(session, span)?;
    let calls = declared_calls(session, span)?;
    if session.options.is_model_v2 {
        return model_v2::text(session, &calls, span);
    }
    let mut text = String::from("(\n");
    let mut programs = Vec::new();
    for call in calls {
        if let Some((body, callees)) = session.engine.unfolding(call) {
            programs.push(Program { call, body, callees });
            continue;
        }
        let body = if session.engine.terms.args(call).is_empty() {
            value(session, call, span)?
        } else {
            session
                .engine
                .interpretation(call, None)
                .ok_or_else(|| failed(span, "a function of the model is too large to write down"))?
        };
        text += &definition(session, "define-fun", call, body);
    }
    text += &programs_text(session, programs);
    if session.options.print_choices {
        for call in session.engine.partial_operators() {
            let body = session
                .engine
                .interpretation(call, Some(call))
                .ok_or_else(|| failed(span, "model is not available"))?;
            text += &definition(session, "refine-fun", call, body);
        }
    }
    Ok(text + ")")
}

/// Each declared symbol, applied to fresh variables.
fn declared_calls(session: &mut Session, span: &Span) -> Result<Vec<Term>> {
    let mut functions = session.declarations.functions.clone();
    functions.extend(session.declarations.generics.made.iter().filter_map(|&(_, instance)| {
        match instance {
            Meaning::Declared(func) => Some(func),
            Meaning::Term(term) if let Op::Apply(func) = session.engine.terms.op(term) => {
                Some(func).filter(|func| !session.declarations.functions.contains(func))
            }
            _ => None,
        }
    }));
    let calls = functions.into_iter().map(|func| {
        let terms = &mut session.engine.terms;
        let domain = terms.function(func).domain.to_vec();
        let variables: Vec<Term> = domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
        let call = terms.make(Op::Apply(func), &variables);
        let call = session.engine.at_model_widths(call).ok().flatten();
        call.ok_or_else(|| failed(span, "a declared width is out of range in the model"))
    });
    calls.collect()
}

/// A declared function that the model computes by a body, which may call it or others.
struct Program {
    call: Term,
    body: Term,
    callees: Vec<Func>,
}

/// Each comes after those that it calls. The rest are mutually recursive, and are defined together.
fn programs_text(session: &Session, mut programs: Vec<Program>) -> String {
    let terms = &session.engine.terms;
    let calls = |caller: &Program, callee: &Program| {
        caller.callees.iter().any(|&func| terms.op(callee.call) == Op::Apply(func))
    };
    let mut text = String::new();
    while let Some(at) = programs
        .iter()
        .position(|own| programs.iter().all(|other| other.call == own.call || !calls(own, other)))
    {
        let own = programs.remove(at);
        let keyword = if calls(&own, &own) { "define-fun-rec" } else { "define-fun" };
        text += &definition(session, keyword, own.call, own.body);
    }
    if programs.is_empty() {
        return text;
    }
    let parts = programs.iter().map(|own| signature_and_body(session, own.call, own.body));
    let (heads, bodies): (Vec<_>, Vec<_>) =
        parts.map(|(head, body)| (format!("({head})"), body)).unzip();
    format!("{text}  (define-funs-rec ({}) ({}))\n", heads.join(" "), bodies.join(" "))
}

/// One line of a model, where `call` applies the function to its variables.
fn definition(session: &Session, keyword: &str, call: Term, body: Term) -> String {
    let (signature, text) = signature_and_body(session, call, body);
    format!("  ({keyword} {signature} {text}){}\n", decimals(session, &[body]))
}

fn signature_and_body(session: &Session, call: Term, body: Term) -> (String, String) {
    let (terms, mut signature) = (&session.engine.terms, String::new());
    let body = print(session, |printer| {
        let name = match terms.op(call) {
            Op::Apply(func) => printer::symbol(terms.function(func).name).into(),
            _ => printer.head(call),
        };
        let variables = printer.variables(terms.args(call));
        signature = format!("{name} {variables} {}", printer.sort(terms.sort(call)));
        printer.term(body)
    });
    (signature, body)
}
