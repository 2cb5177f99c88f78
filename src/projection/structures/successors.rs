//! Taking apart the successors and least trees that eliminating under an order has left behind.
//!
//! A *run* is a tree with any number of successors on top. One on a constructor term unfolds. One
//! on a least tree has a weight and a place within it that depend only on a residue. What remains
//! are runs on variables, which [`super::orders`] eliminates.

use super::{Eliminator, Outcome};
use crate::num::Rational;
use crate::term::{Linear, Op, OrderId, Sort, Term};
use crate::theory::datatype::kbo::{Case, Unfolder, WeightCounts};

#[derive(Clone, Copy)]
pub(super) struct Run {
    pub base: Term,
    pub steps: usize,
}

/// The tree that comes `steps` after the least of `weight`, and has that weight too.
struct Place {
    weight: Linear,
    steps: usize,
}

impl Eliminator<'_> {
    pub(super) fn run(&self, order: OrderId, term: Term) -> Run {
        let mut run = Run { base: term, steps: 0 };
        while let Some([base]) = self.terms.matches(Op::Next(order), run.base) {
            run = Run { base, steps: run.steps + 1 };
        }
        run
    }

    pub(super) fn after(&mut self, order: OrderId, tree: Term, steps: usize) -> Term {
        (0..steps).fold(tree, |tree, _| self.terms.make(Op::Next(order), &[tree]))
    }

    pub(super) fn weigh(&mut self, order: OrderId, tree: Term) -> Outcome<Rational> {
        let weight = self.terms.weight(order, tree);
        self.number(&weight)
    }

    fn is_run_on_least(&mut self, order: OrderId, term: Term) -> Outcome<bool> {
        let base = self.run(order, term).base;
        Ok(self.terms.op(base) == Op::Least(order) && self.is_inner(base)?)
    }

    /// The tree of the case that the model falls into.
    fn choose(&mut self, cases: Option<Vec<Case>>, facts: &mut Vec<Term>) -> Outcome<Option<Term>> {
        for Case { condition, tree } in cases.into_iter().flatten() {
            if self.holds(condition)? {
                facts.push(condition);
                return Ok(Some(tree));
            }
            facts.push(self.terms.not(condition));
        }
        Ok(None)
    }

    /// Where `term` is, if it is a run on an inner least tree.
    fn locate(
        &mut self,
        order: OrderId,
        term: Term,
        facts: &mut Vec<Term>,
    ) -> Outcome<Option<Place>> {
        let Run { base, steps } = self.run(order, term);
        if !self.is_run_on_least(order, term)? {
            return Ok(None);
        }
        let Some(weight_counts) =
            WeightCounts::new(self.terms.order(order), steps + 1, self.budget)?
        else {
            return Ok(None);
        };
        let asked = Linear::of(self.terms, self.terms.args(base)[0]);
        let (value, reached) = (self.number(&asked)?, self.weigh(order, term)?);
        let lightest = Rational::from(self.terms.order(order).first().weight as i64);
        let [threshold, period] =
            [weight_counts.threshold, weight_counts.period].map(|n| (n as i64).into());
        let weight = if value >= threshold {
            facts.push(self.terms.at_most(&Linear::constant(threshold), &asked));
            if !period.is_one() {
                let whole = (&value / &period).floor();
                let residue = Linear::constant(&value - &(&whole * &period));
                let multiple = residue.plus(&self.fresh_number(whole), &period);
                facts.push(self.equal_sums(&asked, &multiple));
            }
            asked.plus(&Linear::constant(&reached - &value), &Rational::ONE)
        } else {
            facts.push(if value <= lightest {
                self.terms.at_most(&asked, &Linear::constant(lightest))
            } else {
                self.equal_sums(&asked, &Linear::constant(value))
            });
            Linear::constant(reached.clone())
        };
        let mut place = Place { weight, steps: 0 };
        for earlier in 0..steps {
            let tree = self.after(order, base, earlier);
            place.steps += usize::from(self.weigh(order, tree)? == reached);
        }
        Ok(Some(place))
    }

    /// The tree at `place`, as an outer term or a run on a constructor term.
    fn spell(
        &mut self,
        order: OrderId,
        place: &Place,
        facts: &mut Vec<Term>,
    ) -> Outcome<Option<Term>> {
        let mut least = Some(self.terms.least_tree(order, &place.weight));
        if !place.weight.leaves.is_empty() {
            let cases = Unfolder::new(self.terms, order, self.budget)?.least(&place.weight)?;
            least = self.choose(cases, facts)?;
        }
        Ok(least.map(|least| self.after(order, least, place.steps)))
    }

    /// A true comparison or an equation, without the run on a least tree that is on one side.
    pub(super) fn simplify_least(&mut self, atom: Term, holds: bool) -> Outcome<Option<Vec<Term>>> {
        let [a, b] = self.terms.unpack(atom);
        for (side, other) in [(a, b), (b, a)] {
            let Some(order) = self.terms.op(side).order() else { continue };
            let is_built = matches!(self.terms.op(other), Op::Construct(_));
            let is_ready = (is_built && !self.terms.is_tester(atom))
                || !self.is_inner(other)?
                || self.is_run_on_least(order, other)?;
            let mut facts = Vec::new();
            if !is_ready || ![Op::Eq, Op::Below(order)].contains(&self.terms.op(atom)) {
                continue;
            }
            let Some(place) = self.locate(order, side, &mut facts)? else { continue };
            let rival = self.locate(order, other, &mut facts)?.map(|place| place.weight);
            let theirs = rival.clone().unwrap_or_else(|| self.terms.weight(order, other));
            if let Some(fact) = self.apart(&place.weight, &theirs)? {
                return Ok(Some([facts, vec![fact]].concat()));
            }
            facts.push(self.equal_sums(&place.weight, &theirs));
            if rival.is_none() {
                let tree = if self.is_inner(other)? {
                    let Some(tree) = self.spell(order, &place, &mut facts)? else { continue };
                    tree
                } else {
                    let least = self.terms.least_tree(order, &theirs);
                    self.after(order, least, place.steps)
                };
                facts.push(self.with_side(atom, holds, side, tree));
            }
            return Ok(Some(facts));
        }
        Ok(None)
    }

    /// Removes a successor of a constructor term, or a selector or count of a run.
    pub(super) fn open_run(&mut self, term: Term) -> Outcome<bool> {
        let (op, &[tree]) = (self.terms.op(term), self.terms.args(term)) else { return Ok(false) };
        let mut facts = Vec::new();
        let replacements = match (op, self.terms.op(tree).order()) {
            (Op::Next(order), _) if matches!(self.terms.op(tree), Op::Construct(_)) => {
                let cases = Unfolder::new(self.terms, order, self.budget)?.next(tree)?;
                self.choose(cases, &mut facts)?.map(|next| vec![(term, next)])
            }
            (Op::Field(..), Some(order)) => match self.locate(order, tree, &mut facts)? {
                Some(place) => self.spell(order, &place, &mut facts)?.map(|own| vec![(tree, own)]),
                None => {
                    let base = self.run(order, tree).base;
                    if !self.is_variable(base) {
                        return Ok(false);
                    }
                    self.open(base)?;
                    return Ok(true);
                }
            },
            (Op::Count(..), Some(order))
                if self.is_run_on_least(order, tree)?
                    && self.is_only_weighed(order, &[tree])? =>
            {
                let Some(place) = self.locate(order, tree, &mut facts)? else { return Ok(false) };
                let (weight, counts) = self.weight_as_number(order, tree)?;
                facts.push(self.equal_sums(&weight, &place.weight));
                Some(counts)
            }
            _ => None,
        };
        let Some(replacements) = replacements else { return Ok(false) };
        self.replace(&replacements)?;
        self.add(&facts)?;
        Ok(true)
    }

    /// Whether the literals use the counts of each of `trees` only in multiples of its weight.
    pub(super) fn is_only_weighed(&mut self, order: OrderId, trees: &[Term]) -> Outcome<bool> {
        let mut sums = Vec::new();
        for term in self.inner_subterms(&self.atoms())? {
            match (self.terms.op(term), self.terms.args(term)) {
                _ if Linear::looks_through(self.terms, term) => {}
                (Op::Le | Op::Eq, &[a, b]) => sums.push(Linear::difference(self.terms, a, b)),
                (_, args) => sums.extend(args.iter().map(|&arg| Linear::of(self.terms, arg))),
            }
        }
        self.budget.spend(sums.len() * trees.len())?;
        let sort = self.terms.order(order).sort;
        Ok(trees.iter().all(|&tree| {
            let weight = self.terms.weight(order, tree);
            let counts = self.terms.sorts.counts(sort);
            let counts: Vec<Term> =
                counts.into_iter().map(|op| self.terms.make(op, &[tree])).collect();
            let (first, unit) = &weight.leaves[0];
            sums.iter().all(|sum| {
                let factor = sum.coefficient(*first) / unit;
                counts.iter().all(|&own| sum.coefficient(own) == weight.coefficient(own) * &factor)
            })
        }))
    }

    /// A new number for the weight of `tree`, and terms for its counts that add up to that.
    pub(super) fn weight_as_number(
        &mut self,
        order: OrderId,
        tree: Term,
    ) -> Outcome<(Linear, Vec<(Term, Term)>)> {
        // Euclid's algorithm finds counts whose weight is the greatest common divisor.
        let (mut divisor, mut counts) = (Rational::ZERO, Linear::default());
        for (count, weight) in self.terms.weight(order, tree).leaves {
            let (mut rest, mut others) = (weight, Linear::of(self.terms, count));
            while !rest.is_zero() {
                let times = -&(&divisor / &rest).floor();
                let reduced = (&divisor + &(&rest * &times), counts.plus(&others, &times));
                (divisor, counts, (rest, others)) = (rest, others, reduced);
            }
        }
        let value = self.weigh(order, tree)? / &divisor;
        let units = self.fresh_number(value);
        let multiple = |factor: &Rational| Linear::default().plus(&units, factor);
        let mut replacements = Vec::new();
        for op in self.terms.sorts.counts(self.terms.sort(tree)) {
            let count = self.terms.make(op, &[tree]);
            let placeholder = multiple(&counts.coefficient(count)).to_term(self.terms, Sort::INT);
            replacements.push((count, placeholder));
        }
        Ok((multiple(&divisor), replacements))
    }
}
