//! Eliminating variables that a Knuth-Bendix order compares.
//!
//! The order is discrete, so if any tree fits between bounds, the successor of the lower one does.
//! A variable's weight becomes two more bounds: the least trees of that weight and of the next. The
//! greatest variable is under a constructor only where weights or least trees settle the
//! comparison.

use super::successors::Run;
use super::{Eliminator, Outcome};
use crate::term::{Linear, Op, Order, OrderId, Sort, Term};
use crate::theory::datatype::kbo::WeightCounts;

impl Eliminator<'_> {
    fn is_tie(&mut self, order: OrderId, [a, b]: [Term; 2]) -> Outcome<bool> {
        Ok(self.weigh(order, a)? == self.weigh(order, b)?)
    }

    pub(super) fn simplify_comparison(
        &mut self,
        order: OrderId,
        sides @ [a, b]: [Term; 2],
        holds: bool,
    ) -> Outcome<Option<Vec<Term>>> {
        if !holds {
            let is_equal = self.value(a)? == self.value(b)?;
            let fact = if is_equal { self.terms.eq(a, b) } else { self.terms.below(order, b, a) };
            return Ok(Some(vec![fact]));
        }
        if matches!(self.terms.op(b), Op::Construct(_)) && self.terms.args(b).contains(&a) {
            return Ok(Some(Vec::new()));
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
        if has_same_head {
            for (a, b) in pairs {
                if self.value(a)? != self.value(b)? {
                    facts.push(self.terms.below(order, a, b));
                    break;
                }
                facts.push(self.terms.eq(a, b));
            }
        }
        Ok(Some(facts))
    }

    /// An infinite order on `sort` that `atoms` use.
    fn order_on(&mut self, sort: Sort, atoms: &[Term]) -> Outcome<Option<OrderId>> {
        let subterms = self.inner_subterms(atoms)?;
        let applies = |order: &Order| order.sort == sort && order.is_infinite();
        let mut orders = subterms.into_iter().filter_map(|term| self.terms.op(term).order());
        Ok(orders.find(|&order| applies(self.terms.order(order))))
    }

    /// Takes one step on the variables of `sort`, if they are only compared and weighed. Returns
    /// whether there was a rule for that.
    pub(super) fn eliminate_ordered(&mut self, sort: Sort) -> Outcome<bool> {
        let atoms = self.atoms();
        let Some(order) = self.order_on(sort, &atoms)? else { return Ok(false) };
        if self.terms.order(order).has_limits() && self.shorten_run(order)? {
            return Ok(true);
        }
        let (mut variables, mut weighed, mut nested) = (Vec::new(), Vec::new(), Vec::new());
        for term in self.inner_subterms(&atoms)? {
            let (op, mut args) = (self.terms.op(term), self.terms.copy_args(term));
            args.retain(|arg| self.terms.sort(*arg) == sort);
            match op {
                _ if self.is_variable(term) && self.terms.sort(term) == sort => {
                    variables.push((self.weigh(order, term)?, term));
                }
                Op::Count(..) if !args.is_empty() && !weighed.contains(&args[0]) => {
                    weighed.push(args[0]);
                }
                Op::Count(..) | Op::Eq => {}
                Op::Below(own) | Op::Next(own) | Op::Previous(own) if own == order => {}
                _ => nested.extend(args.iter().map(|&arg| self.run(order, arg).base)),
            }
        }
        if !self.is_only_weighed(order, &weighed)? {
            return Ok(false);
        }
        variables.sort_by(|a, b| b.cmp(a));
        for &(_, variable) in variables.iter().filter(|(_, own)| !nested.contains(own)) {
            let is_gone = match weighed.iter().find(|&&run| self.run(order, run).base == variable) {
                Some(&run) => self.trade_weight(order, run)?,
                None => self.try_test_points(order, variable, true)?,
            };
            if is_gone {
                return Ok(true);
            }
        }
        variables.first().map_or(Ok(false), |&(_, heaviest)| self.bring_out(order, heaviest))
    }

    fn trade_weight(&mut self, order: OrderId, run: Term) -> Outcome<bool> {
        let is_unbounded = self.terms.order(order).has_unbounded_weights();
        if is_unbounded && WeightCounts::new(self.terms.order(order), 1, self.budget)?.is_none() {
            return Ok(false);
        }
        let (weight, counts) = self.weight_as_number(order, run)?;
        let bounds = if is_unbounded {
            let [first, end] =
                [0, 1].map(|shift| self.terms.least_tree(order, &weight.shifted(shift)));
            let [too_light, fits] = [first, end].map(|bound| self.terms.below(order, run, bound));
            vec![self.terms.not(too_light), fits]
        } else {
            let value = Linear::constant(self.weigh(order, run)?);
            [self.between_leaves(order, run)?, vec![self.equal_sums(&weight, &value)]].concat()
        };
        self.replace(&counts)?;
        self.add(&bounds)?;
        Ok(true)
    }

    /// Removes a literal in which `heaviest` lies under a constructor. That term outweighs all
    /// variables, so a run on a variable can only have the same weight if it has passed a least
    /// tree.
    fn bring_out(&mut self, order: OrderId, heaviest: Term) -> Outcome<bool> {
        let sort = self.terms.sort(heaviest);
        for (atom, holds) in self.literals_of(heaviest)? {
            let &[a, b] = self.terms.args(atom) else { continue };
            let is_built = |side| matches!(self.terms.op(side), Op::Construct(_));
            let (built, other) = if is_built(a) { (a, b) } else { (b, a) };
            if ![Op::Eq, Op::Below(order)].contains(&self.terms.op(atom))
                || self.terms.sort(a) != sort
                || !is_built(built)
                || self.above(built, heaviest)?.is_empty()
            {
                continue;
            }
            let [ours, theirs] = [built, other].map(|side| self.terms.weight(order, side));
            let facts = match self.apart(&ours, &theirs)? {
                Some(fact) => Some(vec![fact]),
                None => self.pass_least(order, (atom, holds), other)?,
            };
            if let Some(facts) = facts {
                self.literals.remove(&(atom, holds));
                self.add(&facts)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Restates the literal's `side` as a run on a least tree, if it steps from one weight to
    /// another.
    fn pass_least(
        &mut self,
        order: OrderId,
        (atom, holds): (Term, bool),
        side: Term,
    ) -> Outcome<Option<Vec<Term>>> {
        let Run { base, steps } = self.run(order, side);
        if !self.is_variable(base) {
            return Ok(None);
        }
        for step in 1..=steps {
            let [last, next] = [step - 1, step].map(|steps| self.after(order, base, steps));
            if !self.is_tie(order, [last, next])? {
                let heavier = self.terms.weight(order, last).shifted(1);
                let least = self.terms.least_tree(order, &heavier);
                let same = self.after(order, least, steps - step);
                let restated = self.with_side(atom, holds, side, same);
                return Ok(Some(vec![self.terms.eq(next, least), restated]));
            }
        }
        Ok(None)
    }

    /// A heuristic for a variable that the rules above do not cover. Returns whether anything has
    /// changed.
    pub(super) fn attempt_ordered(&mut self, variable: Term) -> Outcome<bool> {
        let atoms: Vec<Term> = self.literals_of(variable)?.iter().map(|&(atom, _)| atom).collect();
        let Some(order) = self.order_on(self.terms.sort(variable), &atoms)? else {
            return Ok(false);
        };
        let (mut untied, mut is_tied) = (Vec::new(), false);
        for &atom in &atoms {
            if let Some(sides) = self.terms.matches(Op::Below(order), atom) {
                if self.is_tie(order, sides)? { is_tied = true } else { untied.push(atom) }
            }
        }
        let is_measured =
            atoms.iter().any(|&atom| self.terms.sort(self.terms.args(atom)[0]).is_numeric());
        if (is_tied || !is_measured || untied.is_empty())
            && self.try_test_points(order, variable, false)?
        {
            return Ok(true);
        }
        for &atom in &untied {
            let [a, b] = self.terms.unpack(atom);
            self.literals.remove(&(atom, true));
            let lighter = self.terms.is_lighter(order, a, b);
            self.add(&[lighter])?;
        }
        // Its constructor says more than its value would, which is the last resort.
        let opens = untied.is_empty() && self.terms.order(order).has_limits();
        if opens {
            self.open(variable)?;
        }
        Ok(opens || !untied.is_empty())
    }

    /// Replaces `variable` by a test point at one of its bounds, if the literals stay true. If it
    /// `is_bare`, the literals only compare runs on it. In an order like that of the naturals, a
    /// test point that lies some steps back then needs no term, because the other sides can go
    /// forward instead.
    fn try_test_points(&mut self, order: OrderId, variable: Term, is_bare: bool) -> Outcome<bool> {
        let literals = self.literals_of(variable)?;
        let can_go_back = is_bare && !self.terms.order(order).has_limits();
        for (test_point, back) in self.test_points(order, variable, &literals)? {
            let (back, mut moved) = (if can_go_back { back } else { 0 }, Vec::new());
            for &(atom, holds) in &literals {
                let mut sides = self.terms.copy_args(atom);
                for side in &mut sides {
                    if self.run(order, *side).base != variable {
                        *side = self.after(order, *side, back);
                    }
                }
                moved.push((self.terms.with_args(atom, &sides), holds));
            }
            let mut facts = self.instances(&moved, &[(variable, test_point)])?;
            if back > 0 {
                let first = self.terms.first_tree(order);
                let earliest = self.after(order, first, back - 1);
                facts.push(self.terms.below(order, earliest, test_point));
            }
            let all = self.terms.all(&facts);
            if self.holds(all)? {
                self.literals.retain(|literal| !literals.contains(literal));
                self.add(&facts)?;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What could be the least value of `variable`, as a term and a number of steps back from it.
    fn test_points(
        &mut self,
        order: OrderId,
        variable: Term,
        literals: &[(Term, bool)],
    ) -> Outcome<Vec<(Term, usize)>> {
        let own = self.terms.weight(order, variable);
        let is_unbounded = self.terms.order(order).has_unbounded_weights();
        // If each weight begins with a leaf, asking for a heavier tree would assert that there is
        // one.
        let firsts = if is_unbounded {
            vec![self.terms.first_tree(order)]
        } else {
            self.terms.leaves(order)
        };
        let mut found: Vec<_> = firsts.into_iter().map(|first| (first, 0)).collect();
        for &(atom, holds) in literals {
            let [a, b] = self.terms.unpack(atom);
            if self.terms.sort(a) == Sort::INT {
                let sum = Linear::difference(self.terms, a, b);
                let (leaf, weight) = &own.leaves[0];
                let factor = sum.coefficient(*leaf) / weight;
                if is_unbounded && factor.abs().is_one() {
                    for shift in 0..2 {
                        let limit = own.plus(&sum, &-&factor).shifted(shift);
                        found.push((self.terms.least_tree(order, &limit), 0));
                    }
                }
            }
            for (side, other) in [(a, b), (b, a)] {
                let Run { base, steps } = self.run(order, side);
                let is_exact = holds && self.terms.op(atom) == Op::Eq;
                if base == variable {
                    found.push((self.after(order, other, usize::from(!is_exact)), steps));
                    if steps > 0 && !is_exact {
                        found.push((other, 0));
                    }
                    // The first tree of the next weight is a limit.
                    if is_unbounded && self.terms.order(order).has_limits() {
                        let heavier = self.terms.weight(order, other).shifted(1);
                        found.push((self.terms.least_tree(order, &heavier), 0));
                    }
                }
            }
        }
        let mut test_points = Vec::new();
        for (term, back) in found {
            let is_free = term != variable && self.above(term, variable)?.is_empty();
            if is_free {
                test_points.push((term, back));
            }
        }
        Ok(test_points)
    }
}
