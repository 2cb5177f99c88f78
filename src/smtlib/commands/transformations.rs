//! The commands that answer with an equivalent term: `simplify`, `get-qe` and `display`.
//!
//! They leave the assertions and the model as they are, and free the terms that they make.

use super::queries::print;
use super::session::{Reply, Session};
use crate::base::Stop;
use crate::driver::{Driver, Style, canonize, diagram, eliminate};
use crate::smtlib::dialect::tactics::read_style;
use crate::smtlib::elaborate::parser::Parser;
use crate::smtlib::syntax::error::{Cause, Result, error};
use crate::smtlib::syntax::lexer::{Kind, Lexer};
use crate::smtlib::syntax::printer::{self, Printer};
use crate::term::{Op, Sort, Term, Terms};
use std::collections::BTreeSet;
use std::ops::Range;

struct SimplifyOptions {
    style: Style,
    context: bool,
    diagram: bool,
    graphviz: bool,
}

/// Reads the keywords after the term. Those of z3's that have no [`Style`] only choose among equivalent forms, so
/// they are skipped.
fn simplify_options(parser: &mut Parser) -> Result<SimplifyOptions> {
    let mut options =
        SimplifyOptions { style: Style::PLAIN, context: false, diagram: false, graphviz: false };
    while parser.lexer.peek() == b':' {
        let keyword = parser.lexer.expect(Kind::Keyword, "a keyword")?;
        let flag = match parser.lexer.bytes(keyword) {
            b":context" => &mut options.context,
            b":diagram" => &mut options.diagram,
            b":graphviz" => &mut options.graphviz,
            _ => {
                read_style(&mut parser.lexer, keyword, &mut options.style)?;
                continue;
            }
        };
        *flag = parser.lexer.boolean()?;
    }
    Ok(options)
}

pub fn simplify(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (start, mut end) = (lexer.at, lexer.at);
    let (term, options) = session.parse(lexer.clone(), |parser| {
        let term = parser.term()?;
        end = parser.lexer.at;
        Ok((term, simplify_options(parser)?))
    })?;
    let mut facts = if options.context { session.engine.assertions() } else { Vec::new() };
    facts.retain(|&fact| !session.engine.terms.has_symbolic_width(fact));
    if !options.diagram && !options.graphviz {
        let text = answer(
            session,
            term,
            1..start,
            |driver| {
                let normal = canonize::normal_form(driver, term, &facts)?;
                options.style.apply(driver, normal).map(Some)
            },
            |printer, _, term| printer.term(term),
        )?;
        // If the result cannot be written, the input is echoed: it is equivalent to itself.
        return Ok(Reply::Text(text.unwrap_or_else(|| lexer.tidy(start..end))));
    }
    let build = |driver: &mut Driver| {
        let formula =
            if options.context { canonize::normal_form(driver, term, &facts)? } else { term };
        if driver.terms.sort(formula) == Sort::BOOL {
            diagram::diagram(driver, formula)
        } else {
            Ok(None)
        }
    };
    let write = if options.graphviz {
        graphviz
    } else {
        |printer: &mut Printer, _: &Terms, root| printer.diagram(root)
    };
    Ok(answer(session, term, 1..start, build, write)?.map_or(Reply::Unsupported, Reply::Text))
}

pub fn display(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let (span, source) = (1..lexer.at, lexer.at..lexer.text.len() - 1);
    let term = session.parse(lexer.clone(), |parser| parser.term())?;
    let text =
        answer(session, term, span, |_| Ok(Some(term)), |printer, _, term| printer.term(term))?;
    Ok(Reply::Text(text.unwrap_or_else(|| lexer.tidy(source))))
}

pub fn get_qe(session: &mut Session, lexer: Lexer) -> Result<Reply> {
    let span = 1..lexer.at;
    let formula = session.parse(lexer, |parser| parser.term_of_sort(Sort::BOOL))?;
    let text = answer(
        session,
        formula,
        span,
        |driver| eliminate::equivalent_without_quantifiers(driver, formula),
        |printer, _, term| printer.term(term),
    )?;
    Ok(text.map_or(Reply::Unsupported, Reply::Text))
}

/// `None` if there is no result for `input`, or none that can be written.
fn answer(
    session: &mut Session,
    input: Term,
    span: Range<usize>,
    transform: impl FnOnce(&mut Driver) -> std::result::Result<Option<Term>, Stop>,
    write: fn(&mut Printer, &Terms, Term) -> String,
) -> Result<Option<String>> {
    if session.engine.terms.has_symbolic_width(input) {
        return Ok(None);
    }
    let before = session.engine.terms.mark();
    let result = session.interruptibly(|engine| {
        engine.budget.restart();
        engine.examine_definitions()?;
        let driver = &mut engine.driver();
        let Some(result) = transform(driver)? else { return Ok(None) };
        let parts = driver.terms.subterms(&[result], |_| true, driver.budget)?;
        Ok(parts.into_iter().all(|part| printer::can_write(driver.terms, part)).then_some(result))
    });
    let text = result.map(|term| {
        term.map(|term| print(session, |printer| write(printer, &session.engine.terms, term)))
    });
    session.engine.terms.truncate(before);
    text.map_err(|stop: Stop| error(Cause::Failed, span, format!("stopped: {stop}")))
}

/// A solid edge is taken where the guard holds.
fn graphviz(printer: &mut Printer, terms: &Terms, root: Term) -> String {
    let (mut nodes, mut open) = (BTreeSet::new(), vec![root]);
    while let Some(node) = open.pop() {
        if nodes.insert(node) {
            open.extend(terms.args(node).iter().skip(1));
        }
    }
    let nodes = Vec::from_iter(nodes);
    let number = |node| nodes.len() - 1 - nodes.partition_point(|&other| other < node);
    let mut text = String::from("digraph diagram {\n");
    for &node in nodes.iter().rev() {
        let own = number(node);
        text += &match terms.matches(Op::Ite, node) {
            Some([guard, then, otherwise]) => {
                let label = printer.term(guard).replace('\\', "\\\\").replace('"', "\\\"");
                let [then, otherwise] = [then, otherwise].map(number);
                format!(
                    "  n{own} [label=\"{label}\"]; n{own} -> n{then}; n{own} -> n{otherwise} [style=dashed];\n"
                )
            }
            None => format!("  n{own} [label=\"{}\", shape=box];\n", node == Term::TRUE),
        };
    }
    text + "}"
}
