//! Vectors and maps of nodes.

use crate::ast::Ast;
use crate::context::Context;
use crate::error::{Error, item};
use crate::model::{Shared, share};
use crate::operators::apply;
use crate::printer::text;
use std::cell::RefCell;
use std::collections::BTreeMap;

pub type Vector = Shared<Vec<Ast>>;
/// Keys with their values, by the serial numbers of the keys.
type Map = BTreeMap<u64, [Ast; 2]>;

counted! {
    RefCell<Vec<Ast>>: Z3_ast_vector_inc_ref Z3_ast_vector_dec_ref,
    RefCell<Map>: Z3_ast_map_inc_ref Z3_ast_map_dec_ref,
}

api! {
    fn Z3_mk_ast_vector(_) -> Vector { share(Vec::new()) }
    fn Z3_ast_vector_size(_, vector: Vector) -> u32 { vector.borrow().len() as u32 }
    fn Z3_ast_vector_get(_, vector: Vector, at: u32) -> Ast { item(&vector.borrow(), at)? }
    fn Z3_ast_vector_push(_, vector: Vector, node: Ast) { vector.borrow_mut().push(node) }
    fn Z3_ast_vector_resize(_, vector: Vector, count: u32) { vector.borrow_mut().resize(count as usize, apply("true", &[])?) }
    fn Z3_ast_vector_translate(c, vector: Vector, target: &Context) -> Vector {
        target.adopt(c, &vector.borrow())?;
        target.share(vector.borrow().clone())
    }
    fn Z3_ast_vector_set(_, vector: Vector, at: u32, node: Ast) {
        item(&vector.borrow(), at)?;
        vector.borrow_mut()[at as usize] = node;
    }
    fn Z3_ast_vector_to_string(_, vector: Vector) -> String {
        vector.borrow().iter().fold("(ast-vector".into(), |all, node| format!("{all}\n  {}", text(node))) + ")"
    }

    fn Z3_mk_ast_map(_) -> Shared<Map> { share(Map::new()) }
    fn Z3_ast_map_size(_, map: Shared<Map>) -> u32 { map.borrow().len() as u32 }
    fn Z3_ast_map_contains(_, map: Shared<Map>, key: Ast) -> bool { map.borrow().contains_key(&key.serial) }
    fn Z3_ast_map_find(_, map: Shared<Map>, key: Ast) -> Ast { map.borrow().get(&key.serial).ok_or_else(|| Error::expected("a key of the map"))?[1].clone() }
    fn Z3_ast_map_insert(_, map: Shared<Map>, key: Ast, value: Ast) { map.borrow_mut().insert(key.serial, [key, value]); }
    fn Z3_ast_map_erase(_, map: Shared<Map>, key: Ast) { map.borrow_mut().remove(&key.serial); }
    fn Z3_ast_map_reset(_, map: Shared<Map>) { map.borrow_mut().clear() }
    fn Z3_ast_map_keys(_, map: Shared<Map>) -> Vector { share(map.borrow().values().map(|[key, _]| key.clone()).collect()) }
    fn Z3_ast_map_to_string(_, map: Shared<Map>) -> String {
        map.borrow().values().fold("(ast-map".into(), |all, [key, value]| format!("{all}\n  ({} {})", text(key), text(value))) + ")"
    }
}
