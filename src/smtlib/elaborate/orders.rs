//! `declare-kbo`, which declares a Knuth-Bendix order.

use super::parser::Parser;
use super::symbols::Meaning;
use crate::smtlib::syntax::error::{Cause, Result, error, invalid};
use crate::term::{MAX_WEIGHT, Op, Order, SortKind};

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
