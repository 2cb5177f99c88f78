//! A model in z3's older format, which Boogie and Silicon read: one string, with `name -> value`
//! for each constant and a table for each function.
//!
//! Invariant: a row is one line, and an array is a reference to a table of its own. The readers
//! work by lines, and Silicon's takes no list at the head of a list, as in `((as const …) 0)`.

use super::queries::{Span, failed, value};
use super::session::Session;
use crate::smtlib::syntax::error::Result;
use crate::smtlib::syntax::notation::Notation;
use crate::smtlib::syntax::printer::Printer;
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashSet;

struct Table {
    /// Arguments and results.
    rows: Vec<(Vec<Term>, Term)>,
    variables: Vec<Term>,
    /// The result off the rows, over the variables. `None` if it is not known.
    otherwise: Option<Term>,
}

/// `calls` apply the declared symbols to variables.
pub fn text(session: &mut Session, calls: &[Term], span: &Span) -> Result<String> {
    let (mut constants, mut functions) = (Vec::new(), Vec::new());
    for &call in calls {
        let terms = &session.engine.terms;
        let Op::Apply(func) = terms.op(call) else { continue };
        let name = terms.function(func).name.to_string();
        if terms.args(call).is_empty() {
            constants.push((name, value(session, call, span)?));
        } else {
            functions.push((name, function_table(session, call, span)?));
        }
    }
    let terms = &session.engine.terms;
    let notation = Notation { is_z3_model: true, ..session.options.notation() };
    let entries = session.print_in(notation, |printer| {
        let mut entries = Vec::new();
        for (name, value) in constants {
            entries.push(format!("{name} -> {}", printer.term(value)));
        }
        for (name, table) in functions {
            entries.push(table_text(printer, &name, &table));
        }
        while let Some((name, array)) = printer.next_array() {
            entries.push(table_text(printer, &name, &array_table(terms, array)));
        }
        entries
    });
    Ok(format!("\"{}\"", entries.join("\n").replace('"', "\\\"")))
}

/// It keeps the rows that agree with the result elsewhere: a client finds its terms by them.
fn function_table(session: &mut Session, call: Term, span: &Span) -> Result<Table> {
    let engine = &mut session.engine;
    let rows = engine.table(call).ok_or_else(|| failed(span, "model is not available"))?;
    let mut otherwise = engine.interpretation(call, None);
    let (terms, variables) = (&engine.terms, engine.terms.args(call).to_vec());
    let listed: FxHashSet<&[Term]> = rows.iter().map(|(args, _)| &args[..]).collect();
    while let Some([test, _, rest]) = otherwise.and_then(|body| terms.matches(Op::Ite, body))
        && tested_point(terms, test, &variables).is_some_and(|args| listed.contains(&args[..]))
    {
        otherwise = Some(rest);
    }
    Ok(Table { rows, variables, otherwise })
}

/// What `test` equates the `variables` with, if that is all it does.
fn tested_point(terms: &Terms, test: Term, variables: &[Term]) -> Option<Vec<Term>> {
    let equations = if terms.op(test) == Op::And { terms.args(test) } else { &[test] };
    if equations.len() != variables.len() {
        return None;
    }
    let sides = equations.iter().zip(variables).map(|(&equation, &variable)| {
        let [left, right] = terms.matches(Op::Eq, equation)?;
        (left == variable).then_some(right)
    });
    sides.collect()
}

/// `array` is stores over a constant array or a lambda.
fn array_table(terms: &Terms, mut array: Term) -> Table {
    let (mut rows, mut written) = (Vec::new(), FxHashSet::default());
    while let Some([inner, index, element]) = terms.matches(Op::Store, array) {
        if written.insert(index) {
            rows.push((vec![index], element));
        }
        array = inner;
    }
    rows.reverse();
    let mut variables = terms.args(array).to_vec();
    let otherwise = variables.pop();
    Table { rows, variables, otherwise }
}

fn table_text(printer: &mut Printer, name: &str, table: &Table) -> String {
    printer.set_parameters(&table.variables);
    let mut text = format!("{name} -> {{\n");
    for (args, result) in &table.rows {
        let args: Vec<String> = args.iter().map(|&arg| printer.term(arg)).collect();
        text += &format!("  {} -> {}\n", args.join(" "), printer.term(*result));
    }
    let label = if table.rows.is_empty() { "" } else { "else -> " };
    let otherwise = table.otherwise.map_or("#unspecified".into(), |body| printer.term(body));
    format!("{text}  {label}{otherwise}\n}}")
}
