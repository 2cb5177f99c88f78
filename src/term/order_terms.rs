//! Builders for the terms and formulas that speak of a Knuth-Bendix order.

use super::{Linear, Op, Order, OrderId, Sort, Term, Terms};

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
