//! Sequences, strings, characters and regular expressions.

use crate::ast::{Ast, Literal, Sort};
use crate::boundary::{Items, Out};
use crate::error::{Error, Result};
use crate::literals::{escape, unescape};
use crate::operators::{apply, apply_indexed, empty_seq};

builders! {
    Z3_mk_seq_unit(a) "seq.unit", Z3_mk_seq_prefix(a, b) "seq.prefixof", Z3_mk_seq_suffix(a, b) "seq.suffixof",
    Z3_mk_seq_contains(a, b) "seq.contains", Z3_mk_seq_extract(a, at, count) "seq.extract", Z3_mk_seq_at(a, at) "seq.at",
    Z3_mk_seq_nth(a, at) "seq.nth", Z3_mk_seq_length(a) "seq.len", Z3_mk_seq_index(a, b, at) "seq.indexof",
    Z3_mk_seq_last_index(a, b) "seq.last_indexof", Z3_mk_seq_replace(a, b, c) "seq.replace",
    Z3_mk_seq_replace_all(a, b, c) "seq.replace_all", Z3_mk_seq_replace_re(a, b, c) "str.replace_re",
    Z3_mk_seq_replace_re_all(a, b, c) "str.replace_re_all", Z3_mk_str_lt(a, b) "str.<", Z3_mk_str_le(a, b) "str.<=",
    Z3_mk_str_to_int(a) "str.to_int", Z3_mk_int_to_str(a) "str.from_int", Z3_mk_string_to_code(a) "str.to_code",
    Z3_mk_string_from_code(a) "str.from_code", Z3_mk_seq_to_re(a) "str.to_re", Z3_mk_seq_in_re(a, b) "str.in_re",

    Z3_mk_re_plus(a) "re.+", Z3_mk_re_star(a) "re.*", Z3_mk_re_option(a) "re.opt", Z3_mk_re_range(a, b) "re.range",
    Z3_mk_re_complement(a) "re.comp", Z3_mk_re_diff(a, b) "re.diff",
    Z3_mk_char_le(a, b) "char.<=", Z3_mk_char_to_int(a) "char.to_int", Z3_mk_char_is_digit(a) "char.is_digit",
}

variadic_builders! {
    Z3_mk_seq_concat "seq.++", Z3_mk_re_union "re.union", Z3_mk_re_concat "re.++", Z3_mk_re_intersect "re.inter",
}

fn text(codes: Vec<u32>) -> Result<Ast> {
    Ast::of_literal(Literal::Text(codes), Ast::string())
}

fn language(name: &str, sort: &Ast) -> Result<Ast> {
    if sort.is(&Sort::Regex) {
        apply(name, &[])
    } else {
        Err(Error::expected("a sort of regular expressions"))
    }
}

api! {
    fn Z3_mk_seq_sort(_, item: Ast) -> Ast { Ast::seq(item)? }
    fn Z3_mk_string_sort(_) -> Ast { Ast::string() }
    fn Z3_mk_char_sort(_) -> Ast { Sort::Char.into() }
    fn Z3_mk_re_sort(_, words: Ast) -> Ast {
        if words != Ast::string() {
            return Err(Error::unsupported("regular expressions over other sequences than strings"));
        }
        Sort::Regex.into()
    }
    fn Z3_is_seq_sort(_, sort: Ast) -> bool { matches!(sort.as_sort()?, Sort::Seq(_)) }
    fn Z3_is_string_sort(_, sort: Ast) -> bool { sort == Ast::string() }
    fn Z3_is_char_sort(_, sort: Ast) -> bool { sort.is(&Sort::Char) }
    fn Z3_is_re_sort(_, sort: Ast) -> bool { sort.is(&Sort::Regex) }
    fn Z3_get_re_sort_basis(_, sort: Ast) -> Ast { language("re.none", &sort).map(|_| Ast::string())? }
    fn Z3_get_seq_sort_basis(_, sort: Ast) -> Ast {
        let Sort::Seq(item) = sort.as_sort()? else { return Err(Error::expected("a sort of sequences")) };
        item.clone()
    }

    fn Z3_mk_string(_, bytes: Vec<u8>) -> Ast { text(unescape(&bytes))? }
    fn Z3_mk_lstring(_, count: u32, bytes: Items<u8>) -> Ast { text(bytes.take(count)?.into_iter().map(u32::from).collect())? }
    fn Z3_mk_u32string(_, count: u32, codes: Items<u32>) -> Ast { text(codes.take(count)?)? }
    fn Z3_mk_char(_, code: u32) -> Ast { Ast::of_literal(Literal::Char(code), Sort::Char.into())? }
    fn Z3_mk_seq_empty(_, sort: Ast) -> Ast { empty_seq(sort)? }
    fn Z3_mk_ubv_to_str(_, word: Ast) -> Ast { apply("str.from_int", &[apply("ubv_to_int", &[word])?])? }
    fn Z3_is_string(_, term: Ast) -> bool { term.as_text().is_ok() }
    fn Z3_get_string(_, term: Ast) -> Vec<u8> { escape(term.as_text()?, 32..127) }
    fn Z3_get_lstring(c, term: Ast, length: Out<u32>) -> Vec<u8> {
        let bytes = escape(term.as_text()?, 1..256);
        length.set(c, [bytes.len() as u32]);
        bytes
    }
    fn Z3_get_string_length(_, term: Ast) -> u32 { term.as_text()?.len() as u32 }
    fn Z3_get_string_contents(c, term: Ast, count: u32, codes: Out<u32>) { codes.set(c, term.as_text()?.iter().copied().take(count as usize)) }

    fn Z3_mk_re_empty(_, sort: Ast) -> Ast { language("re.none", &sort)? }
    fn Z3_mk_re_full(_, sort: Ast) -> Ast { language("re.all", &sort)? }
    fn Z3_mk_re_allchar(_, sort: Ast) -> Ast { language("re.allchar", &sort)? }
    fn Z3_mk_re_power(_, a: Ast, times: u32) -> Ast { apply_indexed("re.^", &[times.into()], &[a])? }
    fn Z3_mk_re_loop(_, a: Ast, least: u32, most: u32) -> Ast {
        apply_indexed("re.loop", &[least.into(), most.into()][..1 + usize::from(most > 0)], &[a])?
    }
}
