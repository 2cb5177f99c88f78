//! Builders for the terms and formulas that speak of a Knuth-Bendix order.

use super::{Linear, Op, Order, OrderId, Shape, Sort, Term, Terms};

impl Terms {
    pub fn weight(&mut self, order: OrderId, tree: Term) -> Linear {
        let Order { sort, symbols } = self.order(order).clone();
        let parts = symbols.iter().map(|symbol| {
            (self.make(Op::Count(sort, symbol.constructor), &[tree]), (symbol.weight as i64).into())
        });
        let parts: Vec<_> = parts.collect();
        Linear::sum(self, parts)
    }

    pub fn is_lighter(&mut self, order: OrderId, a: Term, b: Term) -> Term {
        let [a, b] = [a, b].map(|tree| self.weight(order, tree));
        self.at_most(&a.shifted(1), &b)
    }

    pub fn below(&mut self, order: OrderId, a: Term, b: Term) -> Term {
        self.make(Op::Below(order), &[a, b])
    }

    /// The least tree of `weight` or more.
    pub fn least_tree(&mut self, order: OrderId, weight: &Linear) -> Term {
        let weight = weight.to_term(self, Sort::INT);
        self.make(Op::Least(order), &[weight])
    }

    /// That `tree` is the successor of no tree.
    pub fn is_limit(&mut self, order: OrderId, tree: Term) -> Term {
        let previous = self.make(Op::Previous(order), &[tree]);
        self.eq(previous, tree)
    }

    /// The functions that a script has declared or defined as an order, the newest first.
    pub fn named_orders(&self) -> impl Iterator<Item = (&str, &Order)> {
        self.funcs().rev().filter_map(|func| {
            let function = self.function(func);
            let order = match (function.definition, self.closed_form(func).map(|form| &form.shape))
            {
                (_, Some(Shape::Order { order, is_converse: false })) => order,
                (&[a, b, body], _)
                    if let Op::Below(order) = self.op(body)
                        && self.args(body) == [a, b] =>
                {
                    self.order(order)
                }
                _ => return None,
            };
            (!function.name.is_empty()).then_some((function.name, order))
        })
    }

    pub fn order_name(&self, order: OrderId) -> Option<&str> {
        self.named_orders().find(|&(_, own)| own == self.order(order)).map(|(name, _)| name)
    }

    pub fn leaves(&mut self, order: OrderId) -> Vec<Term> {
        let Order { sort, symbols } = self.order(order).clone();
        let leaves = symbols.iter().filter(|symbol| symbol.arity == 0);
        leaves.map(|leaf| self.make_sorted(Op::Construct(leaf.constructor), &[], sort)).collect()
    }

    pub fn first_tree(&mut self, order: OrderId) -> Term {
        let order = self.order(order);
        self.make_sorted(Op::Construct(order.first().constructor), &[], order.sort)
    }
}
