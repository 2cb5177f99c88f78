//! Making binders and patterns, and asking about them. Terms that must not be patterns are passed over.

use crate::ast::{Ast, Binder, Binding, Kind, Symbol};
use crate::boundary::Items;
use crate::error::{Error, Result, item};

fn binder(is_universal: bool, weight: u32) -> Binder {
    Binder { weight, ..Binder::plain(if is_universal { Binding::Forall } else { Binding::Exists }) }
}

fn parts(body: Ast, count: u32, patterns: Items<Ast>) -> Result<Vec<Ast>> {
    Ok([vec![body], patterns.take(count)?].concat())
}

fn declaring(
    binder: Binder,
    count: u32,
    sorts: Items<Ast>,
    names: Items<Symbol>,
) -> Result<Binder> {
    Ok(Binder {
        variables: names.take(count)?.into_iter().zip(sorts.take(count)?).collect(),
        ..binder
    })
}

fn pattern_terms(pattern: &Ast) -> Result<&[Ast]> {
    if pattern.kind == Kind::Pattern {
        Ok(&pattern.args)
    } else {
        Err(Error::expected("a pattern"))
    }
}

fn is(term: &Ast, binding: Binding) -> bool {
    term.as_binder().is_ok_and(|binder| binder.binding == binding)
}

api! {
    fn Z3_mk_bound(_, index: u32, sort: Ast) -> Ast { sort.as_sort().map(drop).map(|()| Ast::new(Kind::Var(index, sort), Vec::new()))? }
    fn Z3_mk_pattern(_, count: u32, terms: Items<Ast>) -> Ast {
        let terms = terms.take(count)?;
        terms.iter().try_for_each(|term| term.head().map(drop))?;
        Ast::new(Kind::Pattern, terms)
    }

    fn Z3_mk_forall(_, weight: u32, p: u32, patterns: Items<Ast>, n: u32, sorts: Items<Ast>, names: Items<Symbol>, body: Ast) -> Ast {
        declaring(binder(true, weight), n, sorts, names)?.around(parts(body, p, patterns)?)?
    }
    fn Z3_mk_exists(_, weight: u32, p: u32, patterns: Items<Ast>, n: u32, sorts: Items<Ast>, names: Items<Symbol>, body: Ast) -> Ast {
        declaring(binder(false, weight), n, sorts, names)?.around(parts(body, p, patterns)?)?
    }
    fn Z3_mk_quantifier(
        _, is_universal: bool, weight: u32, p: u32, patterns: Items<Ast>, n: u32, sorts: Items<Ast>, names: Items<Symbol>, body: Ast
    ) -> Ast {
        declaring(binder(is_universal, weight), n, sorts, names)?.around(parts(body, p, patterns)?)?
    }
    fn Z3_mk_quantifier_ex(
        _, is_universal: bool, weight: u32, name: Symbol, skolem: Symbol, p: u32, patterns: Items<Ast>, _q: u32, _others: Items<Ast>,
        n: u32, sorts: Items<Ast>, names: Items<Symbol>, body: Ast
    ) -> Ast {
        declaring(Binder { names: [name, skolem], ..binder(is_universal, weight) }, n, sorts, names)?.around(parts(body, p, patterns)?)?
    }
    fn Z3_mk_lambda(_, n: u32, sorts: Items<Ast>, names: Items<Symbol>, body: Ast) -> Ast {
        declaring(Binder::plain(Binding::Lambda), n, sorts, names)?.around(vec![body])?
    }

    fn Z3_mk_forall_const(_, weight: u32, n: u32, constants: Items<Ast>, p: u32, patterns: Items<Ast>, body: Ast) -> Ast {
        binder(true, weight).binding(&constants.take(n)?, &parts(body, p, patterns)?)?
    }
    fn Z3_mk_exists_const(_, weight: u32, n: u32, constants: Items<Ast>, p: u32, patterns: Items<Ast>, body: Ast) -> Ast {
        binder(false, weight).binding(&constants.take(n)?, &parts(body, p, patterns)?)?
    }
    fn Z3_mk_quantifier_const(_, is_universal: bool, weight: u32, n: u32, constants: Items<Ast>, p: u32, patterns: Items<Ast>, body: Ast) -> Ast {
        binder(is_universal, weight).binding(&constants.take(n)?, &parts(body, p, patterns)?)?
    }
    fn Z3_mk_quantifier_const_ex(
        _, is_universal: bool, weight: u32, name: Symbol, skolem: Symbol, n: u32, constants: Items<Ast>, p: u32, patterns: Items<Ast>,
        _q: u32, _others: Items<Ast>, body: Ast
    ) -> Ast {
        Binder { names: [name, skolem], ..binder(is_universal, weight) }.binding(&constants.take(n)?, &parts(body, p, patterns)?)?
    }
    fn Z3_mk_lambda_const(_, n: u32, constants: Items<Ast>, body: Ast) -> Ast {
        Binder::plain(Binding::Lambda).binding(&constants.take(n)?, &[body])?
    }

    fn Z3_is_quantifier_forall(_, term: Ast) -> bool { is(&term, Binding::Forall) }
    fn Z3_is_quantifier_exists(_, term: Ast) -> bool { is(&term, Binding::Exists) }
    fn Z3_is_lambda(_, term: Ast) -> bool { is(&term, Binding::Lambda) }
    fn Z3_get_quantifier_weight(_, term: Ast) -> u32 { term.as_binder()?.weight }
    fn Z3_get_quantifier_id(_, term: Ast) -> Symbol { term.as_binder()?.names[0].clone() }
    fn Z3_get_quantifier_skolem_id(_, term: Ast) -> Symbol { term.as_binder()?.names[1].clone() }
    fn Z3_get_quantifier_num_bound(_, term: Ast) -> u32 { term.as_binder()?.variables.len() as u32 }
    fn Z3_get_quantifier_bound_name(_, term: Ast, at: u32) -> Symbol { item(&term.as_binder()?.variables, at)?.0 }
    fn Z3_get_quantifier_bound_sort(_, term: Ast, at: u32) -> Ast { item(&term.as_binder()?.variables, at)?.1 }
    fn Z3_get_quantifier_body(_, term: Ast) -> Ast { term.as_binder().and(item(&term.args, 0))? }
    fn Z3_get_quantifier_num_patterns(_, term: Ast) -> u32 { term.as_binder().map(|_| term.args.len() as u32 - 1)? }
    fn Z3_get_quantifier_pattern_ast(_, term: Ast, at: u32) -> Ast { term.as_binder().and_then(|_| item(&term.args[1..], at))? }
    fn Z3_get_quantifier_num_no_patterns(_, term: Ast) -> u32 { term.as_binder().map(|_| 0)? }
    fn Z3_get_pattern_num_terms(_, pattern: Ast) -> u32 { pattern_terms(&pattern)?.len() as u32 }
    fn Z3_get_pattern(_, pattern: Ast, at: u32) -> Ast { item(pattern_terms(&pattern)?, at)? }
    fn Z3_get_index_value(_, term: Ast) -> u32 {
        let Kind::Var(index, _) = term.kind else { return Err(Error::expected("a variable")) };
        index
    }
}
