//! Taking terms apart, and rebuilding them.

use crate::ast::{Ast, Kind, Literal, Meaning, Sort};
use crate::boundary::Items;
use crate::context::{Context, Parameters};
use crate::error::{Error, Result, item};
use crate::model::Shared;
use crate::operators::{apply, call};
use crate::rewrite::{instantiate, rebuild, same_sort, substitute};

/// A node is the same in every role, and in every context.
macro_rules! identities {
    ($($name:ident)*) => { api! {$( fn $name(_, node: Ast) -> Ast { node } )*} };
}

identities!(Z3_sort_to_ast Z3_func_decl_to_ast Z3_app_to_ast Z3_pattern_to_ast Z3_to_app Z3_to_func_decl);

/// To the caller, a pattern is an application too.
fn head(term: &Ast) -> Result<Ast> {
    if term.kind != Kind::Pattern {
        return term.head().cloned();
    }
    let domain = term.args.iter().map(Ast::sort).collect::<Result<_>>()?;
    Ast::decl("pattern".into(), Meaning::Operator(49165, Vec::new()), domain, Sort::Bool.into())
}

api! {
    fn Z3_translate(c, node: Ast, target: &Context) -> Ast { target.adopt(c, std::slice::from_ref(&node)).map(|()| node)? }
    fn Z3_is_eq_ast(_, a: Ast, b: Ast) -> bool { a == b }
    fn Z3_is_eq_sort(_, a: Ast, b: Ast) -> bool { a == b }
    fn Z3_is_eq_func_decl(_, a: Ast, b: Ast) -> bool { a == b }
    fn Z3_get_ast_id(_, node: Ast) -> u32 { node.serial as u32 }
    fn Z3_get_sort_id(_, node: Ast) -> u32 { node.serial as u32 }
    fn Z3_get_func_decl_id(_, node: Ast) -> u32 { node.serial as u32 }
    fn Z3_get_ast_hash(_, node: Ast) -> u32 { node.0.hash as u32 }
    fn Z3_get_depth(_, node: Ast) -> u32 { node.depth }
    fn Z3_get_ast_kind(_, node: Ast) -> u32 {
        match node.kind {
            Kind::App(_) if node.as_number().is_ok() => 0,
            Kind::App(_) | Kind::Pattern => 1,
            Kind::Var(..) => 2,
            Kind::Binder(_) => 3,
            Kind::Sort(_) => 4,
            Kind::Decl(_) => 5,
        }
    }
    fn Z3_get_sort(_, term: Ast) -> Ast { if term.kind == Kind::Pattern { Sort::Bool.into() } else { term.sort()? } }
    fn Z3_is_well_sorted(_, term: Ast) -> bool { term.sort().is_ok() }
    fn Z3_is_app(_, node: Ast) -> bool { node.head().is_ok() }
    fn Z3_is_ground(_, node: Ast) -> bool { node.free == 0 }
    fn Z3_is_numeral_ast(_, node: Ast) -> bool {
        let is_mode = matches!(node.meaning(), Some(Meaning::Operator(..))) && node.args.is_empty() && node.sort()?.is(&Sort::RoundingMode);
        is_mode || matches!(node.literal(), Some(Literal::Number(_) | Literal::Float(_)))
    }
    fn Z3_get_bool_value(_, term: Ast) -> i32 { i32::from(term == apply("true", &[])?) - i32::from(term == apply("false", &[])?) }
    fn Z3_get_app_decl(_, term: Ast) -> Ast { head(&term)? }
    fn Z3_get_app_num_args(_, term: Ast) -> u32 { head(&term).map(|_| term.args.len() as u32)? }
    fn Z3_get_app_arg(_, term: Ast, at: u32) -> Ast { head(&term).and(item(&term.args, at))? }
    // Arrays in models are always stores or lambdas.
    fn Z3_is_as_array(_, _term: Ast) -> bool { false }

    fn Z3_update_term(_, term: Ast, count: u32, args: Items<Ast>) -> Ast {
        match (&term.kind, &args.take(count)?[..]) {
            (Kind::App(function), args) => call(function, args)?,
            (Kind::Binder(binder), [body]) => binder.clone().around([std::slice::from_ref(body), &term.args[1..]].concat())?,
            (_, []) => term,
            _ => return Err(Error::expected("as many arguments as the term has")),
        }
    }
    fn Z3_substitute(_, term: Ast, count: u32, old: Items<Ast>, new: Items<Ast>) -> Ast { substitute(&term, &old.take(count)?, &new.take(count)?)? }
    fn Z3_substitute_vars(_, term: Ast, count: u32, values: Items<Ast>) -> Ast { instantiate(&term, &values.take(count)?)? }
    fn Z3_substitute_funs(_, term: Ast, count: u32, functions: Items<Ast>, bodies: Items<Ast>) -> Ast {
        let (functions, bodies) = (functions.take(count)?, bodies.take(count)?);
        let expand = |part: Ast| match functions.iter().position(|own| part.head().is_ok_and(|head| head == own)) {
            Some(at) => same_sort(&part, &bodies[at]).and_then(|()| instantiate(&bodies[at], &part.args)),
            None => Ok(part),
        };
        rebuild(&term, |_, _| Ok(None), expand)?
    }
    fn Z3_simplify(c, term: Ast) -> Ast { c.simplify(&term)? }
    // The parameters only choose among equivalent forms.
    fn Z3_simplify_ex(c, term: Ast, _parameters: Shared<Parameters>) -> Ast { c.simplify(&term)? }
}
