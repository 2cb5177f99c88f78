//! Reading and writing SMT-LIB.

use super::containers::Vector;
use super::solvers::Handle;
use crate::ast::{Ast, Symbol};
use crate::boundary::{Items, Owned};
use crate::context::Context;
use crate::error::{Code, Error, Result};
use crate::model::{Shared, share};
use crate::printer::{script, text};
use crate::reader::Reader;
use rustc_hash::FxHashSet;

fn file(path: &str) -> Result<String> {
    let bytes = std::fs::read(path)
        .map_err(|problem| Error(Code::FileAccess, format!("cannot read {path}: {problem}")))?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// Each of the `known` lists is a count, names, and the sorts or declarations that have them.
fn parse(
    context: &Context,
    script: &str,
    known: [(u32, Items<Symbol>, Items<Ast>); 2],
) -> Result<Vector> {
    let mut reader = Reader::new(context)?;
    for (count, names, nodes) in known {
        names
            .take(count)?
            .iter()
            .zip(nodes.take(count)?)
            .try_for_each(|(name, node)| reader.add(name, &node))?;
    }
    read(&mut reader, script)
}

/// The caller may assert each result in another solver, so each has its axioms.
fn read(reader: &mut Reader, script: &str) -> Result<Vector> {
    let mut formulas = reader.read(script)?;
    formulas.extend(reader.axioms_for(&formulas)?);
    Ok(share(formulas))
}

fn load(context: &Context, handle: &Handle, script: &str) -> Result {
    let solver = &mut *handle.borrow_mut();
    let mut reader = solver.reader.take().map_or_else(|| Reader::new(context), Ok)?;
    let read =
        reader.read(script).and_then(|formulas| Ok((reader.axioms_for(&formulas)?, formulas)));
    solver.reader = Some(reader);
    let (mut axioms, formulas) = read?;
    // A name lasts as long as the reader, but the solver may have popped its axiom.
    if !axioms.is_empty() {
        let present: FxHashSet<&Ast> = solver.assertions.iter().collect();
        axioms.retain(|axiom| !present.contains(axiom));
    }
    formulas.into_iter().chain(axioms).try_for_each(|formula| solver.assert(formula))
}

api! {
    fn Z3_ast_to_string(_, node: Ast) -> String { text(&node) }
    fn Z3_sort_to_string(_, node: Ast) -> String { text(&node) }
    fn Z3_func_decl_to_string(_, node: Ast) -> String { text(&node) }
    fn Z3_pattern_to_string(_, node: Ast) -> String { text(&node) }
    fn Z3_solver_to_string(_, solver: Handle) -> String { script(&solver.borrow().assertions)? }
    fn Z3_benchmark_to_smtlib_string(
        _, name: String, logic: String, status: String, _attributes: String, count: u32, assumptions: Items<Ast>, formula: Ast
    ) -> String {
        let status = if status.is_empty() { "unknown" } else { &status };
        let logic = if logic.is_empty() { logic } else { format!("(set-logic {logic})\n") };
        let problem = script(&[assumptions.take(count)?, vec![formula]].concat())?;
        format!("; {name}\n(set-info :status {status})\n{logic}{problem}(check-sat)\n")
    }

    fn Z3_parse_smtlib2_string(
        c, script: String, s: u32, sort_names: Items<Symbol>, sorts: Items<Ast>, d: u32, names: Items<Symbol>, decls: Items<Ast>
    ) -> Vector {
        parse(c, &script, [(s, sort_names, sorts), (d, names, decls)])?
    }
    fn Z3_parse_smtlib2_file(
        c, path: String, s: u32, sort_names: Items<Symbol>, sorts: Items<Ast>, d: u32, names: Items<Symbol>, decls: Items<Ast>
    ) -> Vector {
        parse(c, &file(&path)?, [(s, sort_names, sorts), (d, names, decls)])?
    }
    fn Z3_solver_from_string(c, solver: Handle, script: String) { load(c, &solver, &script)? }
    fn Z3_solver_from_file(c, solver: Handle, path: String) { load(c, &solver, &file(&path)?)? }
    fn Z3_mk_parser_context(c) -> Shared<Reader> { share(Reader::new(c)?) }
    // Unlike other calls that give up a reference, this one is followed by a look at the error code.
    fn Z3_parser_context_dec_ref(_, reader: Owned<Reader>) { drop(reader) }
    fn Z3_parser_context_inc_ref(_, reader: Shared<Reader>) { std::mem::forget(reader) }
    fn Z3_parser_context_add_sort(_, reader: Shared<Reader>, sort: Ast) { reader.borrow_mut().add(&text(&sort).trim_matches('|').into(), &sort)? }
    fn Z3_parser_context_add_decl(_, reader: Shared<Reader>, decl: Ast) { reader.borrow_mut().add(&decl.as_decl()?.name, &decl)? }
    fn Z3_parser_context_from_string(_, reader: Shared<Reader>, script: String) -> Vector { read(&mut reader.borrow_mut(), &script)? }
    fn Z3_eval_smtlib2_string(c, script: String) -> String {
        let replies = c.interpreter.borrow_mut().get_or_insert_default().run(&script);
        replies.map_err(|problem| Error(Code::Parser, format!("(error \"{problem}\")")))?
    }
}
