//! Building terms of Booleans, numbers, bit-vectors, arrays and sets.

use crate::ast::{Ast, Binder, Binding, Sort};
use crate::boundary::Items;
use crate::error::{Error, Result, item};
use crate::operators::{apply, apply_indexed, call, const_array};

builders! {
    Z3_mk_true() "true", Z3_mk_false() "false", Z3_mk_not(a) "not", Z3_mk_eq(a, b) "=", Z3_mk_iff(a, b) "=",
    Z3_mk_implies(a, b) "=>", Z3_mk_xor(a, b) "xor", Z3_mk_ite(a, b, c) "if",

    Z3_mk_unary_minus(a) "-", Z3_mk_mod(a, b) "mod", Z3_mk_rem(a, b) "rem", Z3_mk_power(a, b) "^", Z3_mk_abs(a) "abs",
    Z3_mk_lt(a, b) "<", Z3_mk_le(a, b) "<=", Z3_mk_gt(a, b) ">", Z3_mk_ge(a, b) ">=",
    Z3_mk_int2real(a) "to_real", Z3_mk_real2int(a) "to_int", Z3_mk_is_int(a) "is_int",

    Z3_mk_bvnot(a) "bvnot", Z3_mk_bvneg(a) "bvneg", Z3_mk_bvredand(a) "bvredand", Z3_mk_bvredor(a) "bvredor",
    Z3_mk_bvand(a, b) "bvand", Z3_mk_bvor(a, b) "bvor", Z3_mk_bvxor(a, b) "bvxor", Z3_mk_bvnand(a, b) "bvnand",
    Z3_mk_bvnor(a, b) "bvnor", Z3_mk_bvxnor(a, b) "bvxnor", Z3_mk_bvadd(a, b) "bvadd", Z3_mk_bvsub(a, b) "bvsub",
    Z3_mk_bvmul(a, b) "bvmul", Z3_mk_bvudiv(a, b) "bvudiv", Z3_mk_bvsdiv(a, b) "bvsdiv", Z3_mk_bvurem(a, b) "bvurem",
    Z3_mk_bvsrem(a, b) "bvsrem", Z3_mk_bvsmod(a, b) "bvsmod", Z3_mk_bvult(a, b) "bvult", Z3_mk_bvslt(a, b) "bvslt",
    Z3_mk_bvule(a, b) "bvule", Z3_mk_bvsle(a, b) "bvsle", Z3_mk_bvuge(a, b) "bvuge", Z3_mk_bvsge(a, b) "bvsge",
    Z3_mk_bvugt(a, b) "bvugt", Z3_mk_bvsgt(a, b) "bvsgt", Z3_mk_concat(a, b) "concat", Z3_mk_bvshl(a, b) "bvshl",
    Z3_mk_bvlshr(a, b) "bvlshr", Z3_mk_bvashr(a, b) "bvashr", Z3_mk_extract[high, low](a) "extract",
    Z3_mk_sign_ext[by](a) "sign_extend", Z3_mk_zero_ext[by](a) "zero_extend", Z3_mk_repeat[times](a) "repeat",
    Z3_mk_rotate_left[by](a) "rotate_left", Z3_mk_rotate_right[by](a) "rotate_right", Z3_mk_bit2bool[at](a) "bit2bool",
    Z3_mk_ext_rotate_left(a, b) "ext_rotate_left", Z3_mk_ext_rotate_right(a, b) "ext_rotate_right",
    Z3_mk_int2bv[width](a) "int_to_bv", Z3_mk_bvmul_no_underflow(a, b) "bvsmul_noudfl",

    Z3_mk_select(a, i) "select", Z3_mk_store(a, i, e) "store", Z3_mk_array_default(a) "default",
    Z3_mk_set_difference(a, b) "setminus", Z3_mk_set_complement(a) "complement", Z3_mk_set_subset(a, b) "subset",
}

variadic_builders! {
    Z3_mk_distinct "distinct", Z3_mk_and "and", Z3_mk_or "or", Z3_mk_add "+", Z3_mk_mul "*",
    Z3_mk_set_union "union", Z3_mk_set_intersect "intersection",
}

fn not(name: &str, args: &[Ast]) -> Result<Ast> {
    apply("not", &[apply(name, args)?])
}

/// That a signed operation stays in range on the side that its first operand `leans` to: that is where it would leave it.
fn stays_within(overflows: &str, leans: &str, args: [Ast; 2]) -> Result<Ast> {
    let zero = Ast::integer(0, args[0].sort()?)?;
    not("and", &[apply(overflows, &args)?, apply(leans, &[args[0].clone(), zero])?])
}

fn weighted(
    name: &str,
    count: u32,
    args: Items<Ast>,
    weights: Items<i32>,
    limit: i32,
) -> Result<Ast> {
    let indices: Vec<i64> =
        [limit].into_iter().chain(weights.take(count)?).map(i64::from).collect();
    apply_indexed(name, &indices, &args.take(count)?)
}

/// The array that has `element` at each index.
fn tabulated(index_sort: Ast, element: impl FnOnce(&Ast) -> Result<Ast>) -> Result<Ast> {
    let index = Ast::local("i".into(), index_sort)?;
    let body = element(&index)?;
    Binder::plain(Binding::Lambda).binding(&[index], &[body])
}

api! {
    fn Z3_mk_app(_, function: Ast, count: u32, args: Items<Ast>) -> Ast { call(&function, &args.take(count)?)? }
    fn Z3_mk_sub(_, count: u32, args: Items<Ast>) -> Ast {
        let args = args.take(count)?;
        args.iter().skip(1).try_fold(item(&args, 0)?, |rest, arg| apply("-", &[rest, arg.clone()]))?
    }
    fn Z3_mk_div(_, a: Ast, b: Ast) -> Ast { apply(if a.sort()?.is(&Sort::Int) { "div" } else { "/" }, &[a, b])? }
    fn Z3_mk_divides(_, a: Ast, b: Ast) -> Ast { apply("=", &[apply("mod", &[b, a])?, Ast::integer(0, Sort::Int.into())?])? }

    fn Z3_mk_atmost(_, count: u32, args: Items<Ast>, limit: u32) -> Ast { apply_indexed("at-most", &[limit.into()], &args.take(count)?)? }
    fn Z3_mk_atleast(_, count: u32, args: Items<Ast>, limit: u32) -> Ast { apply_indexed("at-least", &[limit.into()], &args.take(count)?)? }
    fn Z3_mk_pble(_, count: u32, args: Items<Ast>, weights: Items<i32>, limit: i32) -> Ast { weighted("pble", count, args, weights, limit)? }
    fn Z3_mk_pbge(_, count: u32, args: Items<Ast>, weights: Items<i32>, limit: i32) -> Ast { weighted("pbge", count, args, weights, limit)? }
    fn Z3_mk_pbeq(_, count: u32, args: Items<Ast>, weights: Items<i32>, limit: i32) -> Ast { weighted("pbeq", count, args, weights, limit)? }

    fn Z3_mk_bv2int(_, a: Ast, is_signed: bool) -> Ast { apply(if is_signed { "sbv_to_int" } else { "ubv_to_int" }, &[a])? }
    fn Z3_mk_bvadd_no_overflow(_, a: Ast, b: Ast, is_signed: bool) -> Ast {
        if is_signed { stays_within("bvsaddo", "bvsge", [a, b])? } else { not("bvuaddo", &[a, b])? }
    }
    fn Z3_mk_bvadd_no_underflow(_, a: Ast, b: Ast) -> Ast { stays_within("bvsaddo", "bvslt", [a, b])? }
    fn Z3_mk_bvsub_no_overflow(_, a: Ast, b: Ast) -> Ast { stays_within("bvssubo", "bvsge", [a, b])? }
    fn Z3_mk_bvsub_no_underflow(_, a: Ast, b: Ast, is_signed: bool) -> Ast {
        if is_signed { stays_within("bvssubo", "bvslt", [a, b])? } else { apply("bvule", &[b, a])? }
    }
    fn Z3_mk_bvsdiv_no_overflow(_, a: Ast, b: Ast) -> Ast { not("bvsdivo", &[a, b])? }
    fn Z3_mk_bvneg_no_overflow(_, a: Ast) -> Ast { not("bvnego", &[a])? }
    fn Z3_mk_bvmul_no_overflow(_, a: Ast, b: Ast, is_signed: bool) -> Ast {
        apply(if is_signed { "bvsmul_noovfl" } else { "bvumul_noovfl" }, &[a, b])?
    }

    fn Z3_mk_select_n(_, array: Ast, count: u32, indices: Items<Ast>) -> Ast { apply("select", &[vec![array], indices.take(count)?].concat())? }
    fn Z3_mk_store_n(_, array: Ast, count: u32, indices: Items<Ast>, element: Ast) -> Ast {
        apply("store", &[vec![array], indices.take(count)?, vec![element]].concat())?
    }
    fn Z3_mk_const_array(_, index: Ast, element: Ast) -> Ast { const_array(index, element)? }
    fn Z3_mk_map(_, function: Ast, count: u32, arrays: Items<Ast>) -> Ast {
        let arrays = arrays.take(count)?;
        let Sort::Array(index, _) = item(&arrays, 0)?.sort()?.as_sort()?.clone() else { return Err(Error::expected("an array")) };
        tabulated(index, |at| {
            let reads = arrays.into_iter().map(|array| apply("select", &[array, at.clone()]));
            call(&function, &reads.collect::<Result<Vec<_>>>()?)
        })?
    }
    fn Z3_mk_as_array(_, function: Ast) -> Ast {
        tabulated(item(&function.as_decl()?.domain, 0)?, |at| call(&function, std::slice::from_ref(at)))?
    }
    fn Z3_mk_empty_set(_, member: Ast) -> Ast { const_array(member, apply("false", &[])?)? }
    fn Z3_mk_full_set(_, member: Ast) -> Ast { const_array(member, apply("true", &[])?)? }
    fn Z3_mk_set_add(_, set: Ast, member: Ast) -> Ast { apply("store", &[set, member, apply("true", &[])?])? }
    fn Z3_mk_set_del(_, set: Ast, member: Ast) -> Ast { apply("store", &[set, member, apply("false", &[])?])? }
    fn Z3_mk_set_member(_, member: Ast, set: Ast) -> Ast { apply("select", &[set, member])? }
}
