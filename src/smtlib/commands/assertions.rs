//! The commands that add formulas to a session: assertions, and the declarations and definitions of
//! functions, some of which bring axioms with them.

use super::session::{Declarations, Remembered, Reply, Session};
use crate::smtlib::elaborate::generic::{FunctionCommand, GenericAssertion, Replacements};
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::elaborate::symbols::Meaning;
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::lexer::Lexer;
use crate::smtlib::syntax::printer;
use crate::term::{Op, Sort, Term};

pub(super) fn function(
    session: &mut Session,
    lexer: Lexer,
    command: FunctionCommand,
) -> Result<Reply> {
    let func = match session.parse(lexer, |parser| parser.function(command))? {
        Meaning::Declared(func) => Some(func),
        Meaning::Term(term) if let Op::Apply(func) = session.engine.terms.op(term) => Some(func),
        _ => None,
    };
    let is_declared =
        matches!(command, FunctionCommand::DeclareFun | FunctionCommand::DeclareConst);
    if is_declared && let Some(func) = func {
        session.declarations.functions.push(func);
        session.declarations.axioms.extend(session.engine.terms.positive_widths(func));
    }
    Ok(Reply::Success)
}

pub(super) fn recursive(session: &mut Session, lexer: Lexer, several: bool) -> Result<Reply> {
    let definitions = session.parse(lexer, |parser| parser.recursive_functions(several))?;
    session.declarations.definitions.extend(definitions);
    session.engine.define(&session.declarations.definitions);
    session.last_check = None;
    Ok(Reply::Success)
}

pub(super) fn assert(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (first_named, source) = (session.declarations.named.len(), lexer.at..lexer.text.len() - 1);
    let read = |parser: &mut Parser| {
        let scope = parser.symbols.mark();
        let term = parser.term_of_sort(Sort::BOOL)?;
        let parameters = std::mem::take(&mut parser.sort_parameters);
        let generic = (!parameters.is_empty())
            .then(|| GenericAssertion { parameters, source: parser.source(source.start, scope) });
        Ok((term, generic))
    };
    let (term, generic) = session.parse(lexer.clone(), read)?;
    let Declarations { symbols, named, .. } = &session.declarations;
    let names = named[first_named..].iter().filter(|&&(_, named)| named == term);
    let names: Vec<String> =
        names.map(|&(name, _)| printer::symbol(symbols.spelling(name)).into()).collect();
    let position =
        session.engine.assert(term, session.options.produce_unsat_cores && !names.is_empty());
    let text = session.options.produce_assertions.then(|| lexer.tidy(source));
    if !names.is_empty() || text.is_some() || generic.is_some() {
        session.remembered.push(Remembered { position, names, text, generic });
    }
    session.last_check = None;
    Ok(Reply::Success)
}

/// The assertions over sort parameters, at the sorts at which generic functions have been used.
/// Instances beyond a limit are left out, which is safe: no check of such assertions says `sat`.
pub(super) fn generic_instances(
    session: &mut Session,
    span: &std::ops::Range<usize>,
) -> Result<Vec<Term>> {
    let Declarations { symbols, generics, .. } = &mut session.declarations;
    let mut sorts: Vec<Sort> = generics
        .made
        .iter()
        .flat_map(|(replacements, _)| replacements)
        .map(|&(_, sort)| sort)
        .collect();
    sorts.sort_unstable();
    sorts.dedup();
    let mut parser = Parser::new(&[], &mut session.engine.terms, symbols, generics);
    let mut instances = Vec::new();
    for GenericAssertion { parameters, source } in
        session.remembered.iter().filter_map(|remembered| remembered.generic.as_ref())
    {
        /// Each parameter multiplies the number of instances.
        const MAX_INSTANCES: usize = 256;
        for mut number in 0..sorts.len().saturating_pow(parameters.len() as u32).min(MAX_INSTANCES)
        {
            let digit = |&parameter| {
                let sort = sorts[number % sorts.len()];
                number /= sorts.len();
                (parameter, sort)
            };
            let replacements: Replacements = parameters.iter().map(digit).collect();
            let before = (parser.generics.mark(), parser.terms.mark());
            let read = |parser: &mut Parser| parser.term_of_sort(Sort::BOOL);
            if let Ok(instance) = parser.read_instance(source, replacements, span, read) {
                instances.push(instance);
                continue;
            }
            let is_exhausted = parser.exceeded_limit().is_some();
            parser.generics.truncate(before.0);
            parser.terms.truncate(before.1);
            if is_exhausted {
                return Ok(instances);
            }
        }
    }
    Ok(instances)
}
