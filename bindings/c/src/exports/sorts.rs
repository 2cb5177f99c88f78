//! Making sorts and declarations, and asking about them.

use crate::ast::{Ast, Literal, Meaning, Sort, Symbol};
use crate::boundary::Items;
use crate::context::Context;
use crate::error::{Error, Result, item};
use crate::operators::{bitvec_sort, call};

fn array_parts(sort: &Ast) -> Result<[Ast; 2]> {
    let Sort::Array(index, element) = sort.as_sort()? else {
        return Err(Error::expected("a sort of arrays"));
    };
    Ok([index.clone(), element.clone()])
}

/// As in z3, only its name is new, so text can refer to it.
fn fresh(context: &Context, prefix: &str, domain: Vec<Ast>, range: Ast) -> Result<Ast> {
    let number = context.fresh_names.replace(context.fresh_names.get().wrapping_add(1));
    Ast::decl(format!("{prefix}!{number}")[..].into(), Meaning::Declared, domain, range)
}

/// In `Z3_decl_kind`.
fn decl_kind(function: &Ast) -> Result<u32> {
    let decl = function.as_decl()?;
    Ok(match &decl.meaning {
        Meaning::Operator(code, _) => *code,
        Meaning::Literal(Literal::Number(_))
            if matches!(decl.range.as_sort()?, Sort::BitVec(_)) =>
        {
            1024
        }
        Meaning::Literal(Literal::Number(_)) => 512,
        Meaning::Literal(Literal::Algebraic(_)) => 513,
        Meaning::Literal(Literal::Char(_)) => 1599,
        Meaning::Literal(Literal::Text(_)) => 49165,
        Meaning::Literal(Literal::Float(_)) => match call(function, &[])?.as_float()? {
            float if float.is_nan() => 45064,
            float if float.is_zero() => 45065 + u32::from(float.is_negative),
            float if !float.is_finite() => 45062 + u32::from(float.is_negative),
            _ => 45061,
        },
        Meaning::Construct(_) => 2048,
        Meaning::Test(_) => 2050,
        Meaning::Field(..) => 2051,
        Meaning::Recursive => 49166,
        Meaning::Declared
        | Meaning::Fresh(_)
        | Meaning::Local(_)
        | Meaning::Literal(Literal::Element(_)) => 49167,
    })
}

#[derive(Clone)]
enum Parameter {
    Index(i32),
    Sort(Ast),
    Decl(Ast),
}

fn parameters(function: &Ast) -> Result<Vec<Parameter>> {
    let decl = function.as_decl()?;
    Ok(match &decl.meaning {
        Meaning::Operator(..) if decl.name == "const".into() => {
            vec![Parameter::Sort(decl.range.clone())]
        }
        Meaning::Operator(_, indices) => {
            indices.iter().map(|&index| Parameter::Index(index as i32)).collect()
        }
        &Meaning::Literal(Literal::Char(code)) => vec![Parameter::Index(code as i32)],
        &Meaning::Test(at) => vec![Parameter::Decl(decl.domain[0].member(Meaning::Construct(at))?)],
        _ => Vec::new(),
    })
}

api! {
    fn Z3_mk_bool_sort(_) -> Ast { Sort::Bool.into() }
    fn Z3_mk_int_sort(_) -> Ast { Sort::Int.into() }
    fn Z3_mk_real_sort(_) -> Ast { Sort::Real.into() }
    fn Z3_mk_bv_sort(_, width: u32) -> Ast { bitvec_sort(width.into())? }
    fn Z3_mk_uninterpreted_sort(_, name: Symbol) -> Ast { Sort::Uninterpreted(name).into() }
    fn Z3_mk_array_sort(_, index: Ast, element: Ast) -> Ast { Ast::array(index, element)? }
    fn Z3_mk_set_sort(_, member: Ast) -> Ast { Ast::array(member, Sort::Bool.into())? }
    fn Z3_mk_array_sort_n(_, count: u32, indices: Items<Ast>, element: Ast) -> Ast {
        let [index] = &indices.take(count)?[..] else { return Err(Error::unsupported("an array with several indices")) };
        Ast::array(index.clone(), element)?
    }

    fn Z3_get_sort_kind(_, sort: Ast) -> u32 {
        match sort.as_sort()? {
            Sort::Uninterpreted(_) => 0,
            Sort::Bool => 1,
            Sort::Int => 2,
            Sort::Real => 3,
            Sort::BitVec(_) => 4,
            Sort::Array(..) => 5,
            Sort::Datatype(..) => 6,
            Sort::Float(..) => 9,
            Sort::RoundingMode => 10,
            Sort::Seq(_) => 11,
            Sort::Regex => 12,
            Sort::Char => 13,
        }
    }
    fn Z3_get_sort_name(_, sort: Ast) -> Symbol {
        match sort.as_sort()? {
            Sort::Uninterpreted(name) => name.clone(),
            Sort::Datatype(group, at) => group[*at].0.clone(),
            Sort::BitVec(_) => "bv".into(),
            _ => crate::printer::text(&sort).split([' ', '(']).find(|word| !["", "_"].contains(word)).unwrap_or_default().into(),
        }
    }
    fn Z3_get_bv_sort_size(_, sort: Ast) -> u32 {
        let &Sort::BitVec(width) = sort.as_sort()? else { return Err(Error::expected("a sort of bit-vectors")) };
        width
    }
    fn Z3_get_array_arity(_, sort: Ast) -> u32 { array_parts(&sort).map(|_| 1)? }
    fn Z3_get_array_sort_domain(_, sort: Ast) -> Ast { item(&array_parts(&sort)?, 0)? }
    fn Z3_get_array_sort_domain_n(_, sort: Ast, at: u32) -> Ast { item(&array_parts(&sort)?[..1], at)? }
    fn Z3_get_array_sort_range(_, sort: Ast) -> Ast { item(&array_parts(&sort)?, 1)? }
    // This library makes no such sort.
    fn Z3_is_finite_set_sort(_, _sort: Ast) -> bool { false }

    fn Z3_mk_func_decl(_, name: Symbol, count: u32, domain: Items<Ast>, range: Ast) -> Ast {
        Ast::decl(name, Meaning::Declared, domain.take(count)?, range)?
    }
    fn Z3_mk_fresh_func_decl(c, prefix: String, count: u32, domain: Items<Ast>, range: Ast) -> Ast {
        fresh(c, &prefix, domain.take(count)?, range)?
    }
    fn Z3_mk_const(_, name: Symbol, sort: Ast) -> Ast { Ast::constant(name, Meaning::Declared, sort)? }
    fn Z3_mk_fresh_const(c, prefix: String, sort: Ast) -> Ast { call(&fresh(c, &prefix, Vec::new(), sort)?, &[])? }
    fn Z3_mk_rec_func_decl(_, name: Symbol, count: u32, domain: Items<Ast>, range: Ast) -> Ast {
        Ast::decl(name, Meaning::Recursive, domain.take(count)?, range)?
    }
    fn Z3_add_rec_def(c, function: Ast, count: u32, parameters: Items<Ast>, body: Ast) {
        c.definitions.add(function, &parameters.take(count)?, &body)?
    }

    fn Z3_get_decl_name(_, function: Ast) -> Symbol { function.as_decl()?.name.clone() }
    fn Z3_get_decl_kind(_, function: Ast) -> u32 { decl_kind(&function)? }
    fn Z3_get_arity(_, function: Ast) -> u32 { function.as_decl()?.domain.len() as u32 }
    fn Z3_get_domain_size(_, function: Ast) -> u32 { function.as_decl()?.domain.len() as u32 }
    fn Z3_get_domain(_, function: Ast, at: u32) -> Ast { item(&function.as_decl()?.domain, at)? }
    fn Z3_get_range(_, function: Ast) -> Ast { function.as_decl()?.range.clone() }
    fn Z3_get_decl_num_parameters(_, function: Ast) -> u32 { parameters(&function)?.len() as u32 }
    fn Z3_get_decl_parameter_kind(_, function: Ast, at: u32) -> u32 {
        match item(&parameters(&function)?, at)? {
            Parameter::Index(_) => 0,
            Parameter::Sort(_) => 4,
            Parameter::Decl(_) => 6,
        }
    }
    fn Z3_get_decl_int_parameter(_, function: Ast, at: u32) -> i32 {
        let Parameter::Index(index) = item(&parameters(&function)?, at)? else { return Err(Error::expected("an index")) };
        index
    }
    fn Z3_get_decl_sort_parameter(_, function: Ast, at: u32) -> Ast {
        let Parameter::Sort(sort) = item(&parameters(&function)?, at)? else { return Err(Error::expected("a sort")) };
        sort
    }
    fn Z3_get_decl_func_decl_parameter(_, function: Ast, at: u32) -> Ast {
        let Parameter::Decl(decl) = item(&parameters(&function)?, at)? else { return Err(Error::expected("a declaration")) };
        decl
    }
}
