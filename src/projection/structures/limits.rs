//! The rules that a Knuth-Bendix order needs when a constructor with one field has weight 0.
//!
//! Each weight then has infinitely many trees, and some trees are *limits*: no tree's successor. So
//! `next(x) = y` cannot be solved by stepping the other literals forward. It becomes `x =
//! previous(y)`, where the predecessor of a limit is itself. The literal `previous(t) = t` says
//! that `t` is a limit.

use super::successors::Run;
use super::{Eliminator, Outcome};
use crate::term::{Linear, Op, OrderId, Term};
use crate::theory::datatype::kbo::leaf_successors;

impl Eliminator<'_> {
    /// Removes the predecessor of an inner tree, unless it only says that a variable is a limit.
    pub(super) fn open_previous(&mut self, term: Term) -> Outcome<bool> {
        let (Op::Previous(order), &[tree]) = (self.terms.op(term), self.terms.args(term)) else {
            return Ok(false);
        };
        let value = self.value(term)?;
        if value != self.value(tree)? {
            let before = self.fresh(self.terms.sort(tree), value);
            let next = self.after(order, before, 1);
            let same = self.terms.eq(next, tree);
            self.replace(&[(term, before)])?;
            self.add(&[same])?;
            return Ok(true);
        }
        let mut facts = vec![self.terms.is_limit(order, tree)];
        match self.terms.op(tree) {
            Op::Least(_) if self.terms.order(order).has_limits() => facts.clear(),
            _ if !self.terms.order(order).has_limits() => {
                let first = self.terms.first_tree(order);
                facts = vec![self.terms.eq(tree, first)];
            }
            Op::Construct(_) => {
                let last = self.terms.args(tree).last().copied();
                facts = Vec::from_iter(last.map(|last| self.terms.is_limit(order, last)));
                for next in leaf_successors(self.terms, order, self.budget)? {
                    facts.push(self.differ(tree, next));
                }
            }
            _ => {
                let uses = self.literals_of(term)?;
                if matches!(uses[..], [(atom, true)] if self.terms.args(atom).contains(&tree)
                    && self.terms.args(atom).contains(&term)
                    && self.terms.op(atom) == Op::Eq)
                {
                    return Ok(false);
                }
            }
        }
        self.replace(&[(term, tree)])?;
        self.add(&facts)?;
        Ok(true)
    }

    /// Rewrites one literal that has a successor of a variable other than below an upper bound.
    /// Returns whether there was one.
    pub(super) fn shorten_run(&mut self, order: OrderId) -> Outcome<bool> {
        for (atom, holds) in self.literals.clone() {
            let (op, &[a, b]) = (self.terms.op(atom), self.terms.args(atom)) else { continue };
            let is_run = |side| {
                let Run { base, steps } = self.run(order, side);
                steps > 0 && self.is_variable(base)
            };
            let (other, side) = if is_run(b) { (a, b) } else { (b, a) };
            if !is_run(side) {
                continue;
            }
            let Run { base, steps } = self.run(order, side);
            let facts = match op {
                Op::Below(own) if own == order && side == b => {
                    let mut cases = vec![self.terms.below(order, other, base)];
                    for step in 0..steps {
                        let earlier = self.after(order, base, step);
                        cases.push(self.terms.eq(other, earlier));
                    }
                    self.true_ones(&cases)?
                }
                Op::Eq if !holds => {
                    let cases = [(a, b), (b, a)].map(|(a, b)| self.terms.below(order, a, b));
                    self.true_ones(&cases)?
                }
                Op::Eq if let Some([theirs]) = self.terms.matches(Op::Next(order), other) => {
                    vec![self.terms.eq(self.terms.args(side)[0], theirs)]
                }
                Op::Eq if !self.is_inner(other)? => {
                    let before = self.terms.make(Op::Previous(order), &[other]);
                    let ours = self.terms.args(side)[0];
                    vec![self.terms.eq(ours, before), self.differ(before, other)]
                }
                Op::Eq if matches!(self.terms.op(other), Op::Construct(_)) => {
                    self.open(base)?;
                    return Ok(true);
                }
                _ => continue,
            };
            self.literals.remove(&(atom, holds));
            self.add(&facts)?;
            return Ok(true);
        }
        Ok(false)
    }

    /// If `atom` compares a successor of a tree with the weightless constructor on the same tree: true
    /// literals about its weight, which settle that. Taking the tree apart would not end.
    pub(super) fn settle_towers(&mut self, atom: Term) -> Outcome<Option<Vec<Term>>> {
        let (op, &[a, b]) = (self.terms.op(atom), self.terms.args(atom)) else { return Ok(None) };
        for (side, other) in [(a, b), (b, a)] {
            if let Op::Next(order) = self.terms.op(side)
                && (op == Op::Eq || op == Op::Below(order))
                && self.terms.order(order).has_limits()
                && let Run { base, .. } = self.run(order, side)
                && self.is_tower_on(order, other, base)
            {
                let (facts, has_leaf) = self.among_leaves(order, base)?;
                // At the weight of a leaf, a search could not get an outer atom back from the facts.
                return Ok((!has_leaf || self.is_inner(atom)?).then_some(facts));
            }
        }
        Ok(None)
    }

    /// Whether `tree` is `base` under successors and at least one weightless constructor.
    fn is_tower_on(&self, order: OrderId, mut tree: Term, base: Term) -> bool {
        let last = self.terms.order(order).symbols.last();
        let weightless = last.map(|symbol| Op::Construct(symbol.constructor));
        let mut is_built = false;
        loop {
            tree = self.run(order, tree).base;
            if Some(self.terms.op(tree)) != weightless {
                return is_built && tree == base;
            }
            (tree, is_built) = (self.terms.args(tree)[0], true);
        }
    }

    /// How the weight of `tree` compares with that of each leaf, which settles how towers on it compare.
    /// Also returns whether a leaf has that weight.
    ///
    /// Let `f` be the weightless constructor. The trees of one weight are first those with another
    /// head, then `f` of each of those, and so on. If the former are `n` leaves, `f` is `n`
    /// successors, whatever the tree. If one has a field they are infinitely many, and `f` exceeds any
    /// number of successors. That is so for each weight that no leaf has.
    fn among_leaves(&mut self, order: OrderId, tree: Term) -> Outcome<(Vec<Term>, bool)> {
        let (weight, mut facts) = (self.terms.weight(order, tree), Vec::new());
        for leaf in self.terms.leaves(order) {
            let own = Linear::constant(self.weigh(order, leaf)?);
            match self.apart(&weight, &own)? {
                Some(fact) => facts.push(fact),
                None => return Ok((vec![self.equal_sums(&weight, &own)], true)),
            }
        }
        Ok((facts, false))
    }

    fn true_ones(&mut self, cases: &[Term]) -> Outcome<Vec<Term>> {
        let mut found = Vec::new();
        for &case in cases {
            found.extend(self.holds(case)?.then_some(case));
        }
        self.has_failed |= found.is_empty();
        Ok(found)
    }

    /// Where the weights are those of the leaves: bounds that give `run` its weight in the model.
    pub(super) fn between_leaves(&mut self, order: OrderId, run: Term) -> Outcome<Vec<Term>> {
        let (weight, mut leaves) = (self.weigh(order, run)?, Vec::new());
        for leaf in self.terms.leaves(order) {
            leaves.push((self.weigh(order, leaf)?, leaf));
        }
        // The sort is stable, so the leaves of one weight stay in rising precedence.
        leaves.sort_by(|a, b| a.0.cmp(&b.0));
        let mut bounds = Vec::new();
        if let Some(&(_, first)) = leaves.iter().find(|(own, _)| *own == weight) {
            let too_light = self.terms.below(order, run, first);
            bounds.push(self.terms.not(too_light));
        }
        if let Some(&(_, end)) = leaves.iter().find(|(own, _)| *own > weight) {
            bounds.push(self.terms.below(order, run, end));
        }
        Ok(bounds)
    }
}
