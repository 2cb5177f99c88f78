//! Reading and changing models.

use super::containers::Vector;
use crate::ast::Ast;
use crate::boundary::Out;
use crate::context::Context;
use crate::error::{Error, item};
use crate::model::{Entry, Interpretation, Shared, share};
use crate::operators::call;
use crate::rewrite::same_sort;
use crate::solution::Solution;
use std::cell::RefCell;

type Model = Shared<Solution>;
type Table = Shared<Interpretation>;

counted! {
    RefCell<Solution>: Z3_model_inc_ref Z3_model_dec_ref,
    RefCell<Interpretation>: Z3_func_interp_inc_ref Z3_func_interp_dec_ref,
    RefCell<Entry>: Z3_func_entry_inc_ref Z3_func_entry_dec_ref,
}

api! {
    fn Z3_mk_model(_) -> Model { share(Solution::default()) }
    fn Z3_model_translate(c, model: Model, target: &Context) -> Model {
        let mut copy = model.borrow().model.clone();
        copy.interpretations.values_mut().for_each(|table| *table = share(table.clone().borrow().clone()));
        target.adopt(c, &[])?;
        target.share(Solution { model: copy, ..Solution::default() })
    }
    fn Z3_model_to_string(_, model: Model) -> String { model.borrow().model.to_text()? }
    fn Z3_model_eval(c, model: Model, term: Ast, completion: bool, place: Out<Ast>) -> bool {
        place.set(c, [model.borrow_mut().evaluate(c, &term, completion)?]);
        true
    }
    fn Z3_model_has_interp(_, model: Model, decl: Ast) -> bool {
        let model = &model.borrow().model;
        model.values.contains_key(&decl) || model.interpretations.contains_key(&decl)
    }
    fn Z3_model_get_const_interp(_, model: Model, decl: Ast) -> Option<Ast> { model.borrow().model.values.get(&decl).cloned() }
    fn Z3_model_get_func_interp(_, model: Model, decl: Ast) -> Option<Table> { model.borrow().model.interpretations.get(&decl).cloned() }
    fn Z3_model_get_num_consts(_, model: Model) -> u32 { model.borrow().model.constants.len() as u32 }
    fn Z3_model_get_const_decl(_, model: Model, at: u32) -> Ast { item(&model.borrow().model.constants, at)? }
    fn Z3_model_get_num_funcs(_, model: Model) -> u32 { model.borrow().model.functions.len() as u32 }
    fn Z3_model_get_func_decl(_, model: Model, at: u32) -> Ast { item(&model.borrow().model.functions, at)? }
    fn Z3_model_get_num_sorts(_, model: Model) -> u32 { model.borrow().model.universes.len() as u32 }
    fn Z3_model_get_sort(_, model: Model, at: u32) -> Ast { item(&model.borrow().model.universes, at)?.0 }
    fn Z3_model_get_sort_universe(_, model: Model, sort: Ast) -> Vector {
        let universe = model.borrow().model.universes.iter().find(|own| own.0 == sort).map(|own| own.1.clone());
        share(universe.ok_or_else(|| Error::expected("a sort of the model"))?)
    }
    fn Z3_add_const_interp(_, model: Model, decl: Ast, value: Ast) {
        same_sort(&call(&decl, &[])?, &value)?;
        model.borrow_mut().edit().set_value(decl, value);
    }
    fn Z3_add_func_interp(_, model: Model, decl: Ast, otherwise: Ast) -> Table {
        let table = share(Interpretation { arity: decl.as_decl()?.domain.len() as u32, entries: Vec::new(), otherwise });
        model.borrow_mut().edit().set_interpretation(decl, table.clone());
        table
    }

    fn Z3_func_interp_get_arity(_, table: Table) -> u32 { table.borrow().arity }
    fn Z3_func_interp_get_num_entries(_, table: Table) -> u32 { table.borrow().entries.len() as u32 }
    fn Z3_func_interp_get_entry(_, table: Table, at: u32) -> Shared<Entry> { share(item(&table.borrow().entries, at)?) }
    fn Z3_func_interp_get_else(_, table: Table) -> Ast { table.borrow().otherwise.clone() }
    fn Z3_func_interp_set_else(_, table: Table, otherwise: Ast) { table.borrow_mut().otherwise = otherwise }
    fn Z3_func_interp_add_entry(_, table: Table, point: Vector, result: Ast) {
        let (entries, point) = (&mut table.borrow_mut().entries, point.borrow());
        entries.retain(|entry| entry.0 != *point);
        entries.push((point.clone(), result));
    }
    fn Z3_func_entry_get_value(_, entry: Shared<Entry>) -> Ast { entry.borrow().1.clone() }
    fn Z3_func_entry_get_num_args(_, entry: Shared<Entry>) -> u32 { entry.borrow().0.len() as u32 }
    fn Z3_func_entry_get_arg(_, entry: Shared<Entry>, at: u32) -> Ast { item(&entry.borrow().0, at)? }
}
