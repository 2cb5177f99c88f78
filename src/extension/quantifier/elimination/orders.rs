//! Eliminating variables that a Knuth-Bendix order compares.
//!
//! The order is discrete, so if any tree fits between bounds, the successor of the lower one does. A
//! comparison that the weights settle becomes arithmetic instead.

use super::{Eliminator, Outcome};
use crate::term::{Linear, Op, Order, OrderId, Sort, Term};

impl Eliminator<'_> {
    fn is_tie(&mut self, order: OrderId, [a, b]: [Term; 2]) -> Outcome<bool> {
        let [a, b] = [a, b].map(|side| self.terms.weight(order, side));
        Ok(self.number(&a.minus(&b))?.is_zero())
    }

    /// What `term` is the successor of, if that is inner.
    fn before(&mut self, term: Term) -> Outcome<Option<(OrderId, Term)>> {
        let (Op::Next(order), &[tree]) = (self.terms.op(term), self.terms.args(term)) else {
            return Ok(None);
        };
        Ok(self.is_inner(tree)?.then_some((order, tree)))
    }

    /// `next(a) = b`, in terms of `a`.
    pub(super) fn undo_successor(&mut self, [a, b]: [Term; 2]) -> Outcome<Option<Vec<Term>>> {
        for (next, other) in [(a, b), (b, a)] {
            if let Some((order, tree)) = self.before(next)?
                && !self.terms.order(order).has_limits()
                && !self.is_inner(other)?
            {
                let (first, previous) =
                    (self.terms.first_tree(order), self.terms.make(Op::Previous(order), &[other]));
                return Ok(Some(vec![self.differ(other, first), self.terms.eq(tree, previous)]));
            }
        }
        Ok(None)
    }

    pub(super) fn simplify_comparison(
        &mut self,
        order: OrderId,
        sides @ [a, b]: [Term; 2],
        holds: bool,
    ) -> Outcome<Option<Vec<Term>>> {
        let below = |this: &mut Self, a, b| this.terms.make(Op::Below(order), &[a, b]);
        if !holds {
            let is_equal = self.value(a)? == self.value(b)?;
            return Ok(Some(vec![if is_equal { self.terms.eq(a, b) } else { below(self, b, a) }]));
        }
        if let Some((_, tree)) = self.before(b)?.filter(|&(own, _)| own == order) {
            let above = below(self, tree, a);
            return Ok(Some(vec![self.terms.not(above)]));
        }
        if let Some((_, tree)) =
            self.before(a)?.filter(|&(own, _)| own == order && !self.terms.order(own).has_limits())
        {
            let previous = self.terms.make(Op::Previous(order), &[b]);
            return Ok(Some(vec![below(self, tree, previous)]));
        }
        if !self.can_unfold(sides)? {
            return Ok(None);
        }
        if !self.is_tie(order, sides)? {
            return Ok(Some(vec![self.terms.is_lighter(order, a, b)]));
        }
        let heavier = self.terms.is_lighter(order, b, a);
        let mut facts = vec![self.terms.not(heavier)];
        let pairs = self.fields(a, &mut facts)?.into_iter().zip(self.fields(b, &mut facts)?);
        let has_same_head = self.constructor(a)? == self.constructor(b)?;
        for (a, b) in pairs.filter(|_| has_same_head) {
            if self.value(a)? != self.value(b)? {
                facts.push(below(self, a, b));
                break;
            }
            facts.push(self.terms.eq(a, b));
        }
        Ok(Some(facts))
    }

    /// A variable whose predecessor is wanted becomes the successor of a new one.
    pub(super) fn open_predecessor(&mut self, term: Term) -> Outcome<bool> {
        let (Op::Previous(order), &[variable]) = (self.terms.op(term), self.terms.args(term))
        else {
            return Ok(false);
        };
        if !self.is_variable(variable) {
            return Ok(false);
        }
        let value = self.value(term)?;
        if value == self.value(variable)? {
            return self.fix(variable).map(|()| true);
        }
        let previous = self.fresh(self.terms.sort(term), value);
        let next = self.terms.make(Op::Next(order), &[previous]);
        self.replace(&[(term, previous), (variable, next)]).map(|()| true)
    }

    /// Returns whether there was a rule for it.
    pub(super) fn eliminate_ordered(&mut self, variable: Term) -> Outcome<bool> {
        let (literals, sort) = (self.literals_of(variable)?, self.terms.sort(variable));
        let atoms: Vec<Term> = literals.iter().map(|&(atom, _)| atom).collect();
        let orders =
            self.inner_subterms(&atoms)?.into_iter().filter_map(|term| self.terms.op(term).order());
        let applies = |order: &Order| order.sort == sort && order.is_infinite();
        let Some(order) = { orders }.find(|&order| applies(self.terms.order(order))) else {
            return Ok(false);
        };
        let (mut loose, mut is_tied) = (Vec::new(), false);
        for &atom in &atoms {
            if let Some(sides) = self.terms.matches(Op::Below(order), atom) {
                if self.is_tie(order, sides)? { is_tied = true } else { loose.push(atom) }
            }
        }
        let is_measured =
            atoms.iter().any(|&atom| self.terms.sort(self.terms.args(atom)[0]).is_numeric());
        for witness in if is_tied || !is_measured || loose.is_empty() {
            self.witnesses(order, variable, &atoms)?
        } else {
            Vec::new()
        } {
            let instances = self.instances(&literals, &[(variable, witness)])?;
            let instances = self.terms.all(&instances);
            if self.holds(instances)? {
                return self.replace(&[(variable, witness)]).map(|()| true);
            }
        }
        for &atom in &loose {
            let [a, b] = self.terms.unpack(atom);
            self.literals.remove(&(atom, true));
            let lighter = self.terms.is_lighter(order, a, b);
            self.add(&[lighter])?;
        }
        Ok(!loose.is_empty())
    }

    /// The neighbours of the terms that `atoms` compare the variable with, and the ends of the
    /// weights that they give it.
    fn witnesses(&mut self, order: OrderId, variable: Term, atoms: &[Term]) -> Outcome<Vec<Term>> {
        let (own, has_limits) =
            (self.terms.weight(order, variable), self.terms.order(order).has_limits());
        let (mut above, mut below) = (vec![self.terms.first_tree(order)], Vec::new());
        let is_unbounded = self.terms.order(order).has_unbounded_weights();
        if !is_unbounded {
            // Each weight begins with a leaf, and asking for a heavier tree would assert that there is one.
            above = self.terms.leaves(order);
        }
        for &atom in atoms {
            let [a, b] = self.terms.unpack(atom);
            if self.terms.sort(a) == Sort::INT {
                let sum = Linear::difference(self.terms, a, b);
                let Some(&(leaf, ref weight)) = own.leaves.first() else { continue };
                let factor = sum.coefficient(leaf) / weight;
                if is_unbounded && factor.abs().is_one() {
                    for shift in [0, 1] {
                        let limit =
                            own.plus(&sum, &-&factor).shifted(shift).to_term(self.terms, Sort::INT);
                        let least = self.terms.make(Op::Least(order), &[limit]);
                        above.push(least);
                        below.push(least);
                    }
                }
            } else if a == variable || b == variable {
                let other = if a == variable { b } else { a };
                above.push(self.terms.make(Op::Next(order), &[other]));
                below.push(other);
            }
        }
        above.extend(
            below
                .into_iter()
                .filter(|_| !has_limits)
                .map(|term| self.terms.make(Op::Previous(order), &[term])),
        );
        let mut witnesses = Vec::new();
        for term in above {
            witnesses.extend(self.above(term, variable)?.is_empty().then_some(term));
        }
        Ok(witnesses)
    }
}
