//! Elaborating the special relations: orders such as `(_ partial-order n)`, and `(_ transitive-closure R)`.
//!
//! The first use of a relation at a sort makes its function and its axioms. Later uses find them
//! again.

use super::parser::Parser;
use super::relation_axioms::{Key, Relation, Special, operator};
use super::symbols::Meaning;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::smtlib::syntax::lexer::Token;
use crate::term::{Func, Sort, SortError, Term};

impl Parser<'_> {
    pub fn special_relation(
        &mut self,
        special: Special,
        index: Token,
        args: &[Term],
    ) -> Result<std::result::Result<Term, SortError>> {
        let &[a, b] = args else {
            return Ok(Err(SortError::Arity { expected: 2, found: args.len() }));
        };
        let is_real = [a, b].map(|arg| self.terms.sort(arg)) == [Sort::INT, Sort::REAL];
        let sort = self.terms.sort(if is_real { b } else { a });
        let key = match special {
            Special::Closure => Key::Closure(self.base_relation(index, sort)?),
            _ if index.is_symbol() => {
                let message = "an order with a symbol as its index is not supported";
                return Err(error(Cause::Refused, index.span(), message));
            }
            _ => Key::Order(special, self.lexer.as_count(index)?, sort),
        };
        let known = self
            .generics
            .relations
            .iter()
            .find(|relation| relation.key == key)
            .map(|relation| relation.func);
        let func = known.unwrap_or_else(|| {
            let relation = Relation::new(self.terms, key);
            self.generics.relations.push_mut(relation).func
        });
        Ok(self.terms.apply(operator(self.terms, func), args))
    }

    /// The relation that `token` names, over `sort` if there is a choice.
    fn base_relation(&mut self, token: Token, sort: Sort) -> Result<Func> {
        let name = self.intern(token);
        let relations = self.symbols.meanings(name).filter_map(|meaning| {
            let (Meaning::Declared(func) | Meaning::Macro(func)) = meaning else { return None };
            let function = self.terms.function(func);
            let &[a, b] = function.domain else { return None };
            (a == b && function.range == Sort::BOOL).then_some((a != sort, func))
        });
        let found = relations.min().map(|(_, func)| func);
        found.ok_or_else(|| {
            if self.symbols.meanings(name).any(|meaning| matches!(meaning, Meaning::Generic(_))) {
                let message = "the closure of a relation over sort parameters is not supported";
                return error(Cause::Refused, token.span(), message);
            }
            invalid(token.span(), "expected a relation between two values of one sort")
        })
    }
}
