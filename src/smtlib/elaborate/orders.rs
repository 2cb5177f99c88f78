//! `declare-kbo`, which declares a Knuth-Bendix order.

use super::parser::Parser;
use super::symbols::Meaning;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::term::{MAX_WEIGHT, Op, Order, OrderId, Sort, SortError, SortKind, Term, Terms};

impl Parser<'_> {
    pub fn declare_kbo(&mut self) -> Result {
        let (name, span) = self.name()?;
        let entries =
            self.list(|this| this.parenthesized(|this| Ok((this.name()?, this.lexer.count()?))))?;
        let owners = |name| {
            self.symbols.meanings(name).filter_map(|meaning| match meaning {
                Meaning::Constructor(head, position) => Some((head, position)),
                _ => None,
            })
        };
        let Some(((first, first_span), _)) = entries.first() else {
            return Err(invalid(span, "an order must list the constructors of a datatype"));
        };
        let coverage = |head| {
            entries
                .iter()
                .filter(|((name, _), _)| owners(*name).any(|(own, _)| own == head))
                .count()
        };
        let head = owners(*first).map(|(head, _)| head).max_by_key(|&head| coverage(head));
        let head = head.ok_or_else(|| invalid(first_span.clone(), "expected a constructor"))?;
        let mut weights = Vec::new();
        for ((name, span), weight) in &entries {
            let Some((_, position)) = owners(*name).find(|&(own, _)| own == head) else {
                return Err(invalid(span.clone(), "expected a constructor of the same datatype"));
            };
            if *weight > MAX_WEIGHT.into() {
                let message = format!("a weight may be at most {MAX_WEIGHT}");
                return Err(error(Cause::Refused, span.clone(), message));
            }
            weights.push((position, *weight as u32));
        }
        let sort = self.terms.sorts.make(SortKind::Declared(head, Box::default()));
        let sort = sort
            .map_err(|_| invalid(span.clone(), "an order needs a datatype without parameters"))?;
        let order = Order::new(&self.terms.sorts, sort, &weights);
        let order = order.map_err(|problem| invalid(span.clone(), problem))?;
        let (op, sides) = (
            Op::Below(self.terms.intern_order(order)),
            [(); 2].map(|()| self.terms.fresh_bound(sort)),
        );
        let body = self.terms.make(op, &sides);
        let func = self.terms.define(self.symbols.spelling(name), &sides, body);
        self.declare(name, span, Meaning::Macro(func))
    }
}

/// `(_ kbo.next name)`, `(_ kbo.previous name)` or `(_ kbo.least name)`
pub fn apply(
    terms: &mut Terms,
    op: fn(OrderId) -> Op,
    name: &str,
    args: &[Term],
) -> std::result::Result<Term, SortError> {
    let &[arg] = args else { return Err(SortError::Arity { expected: 1, found: args.len() }) };
    let named = terms.named_orders().find(|&(own, _)| own == name).map(|(_, order)| order.clone());
    let order = named.ok_or(SortError::Index)?;
    let (op, found) = (op(terms.intern_order(order.clone())), terms.sort(arg));
    let (sort, expected) = match op {
        Op::Least(_) => (Sort::INT, "an integer"),
        _ => (order.sort, "a tree of the order's datatype"),
    };
    if found != sort {
        return Err(SortError::Family { position: 0, expected, found });
    }
    if order.is_total(op) { Ok(terms.make(op, args)) } else { Err(SortError::Index) }
}
