//! Costs that are weighted sums of conditions: soft assertions, sums of `ite`s between numerals, and sums of
//! integers that are 0 or 1.
//!
//! Core-guided [`maxsat`](super::maxsat) is best where the constraints are clauses, and hopeless on a
//! knapsack, which branch and bound solves at once. So if the first does not finish quickly and the
//! constraints have arithmetic, the two take turns. The second has a subsolver of its own, in which each
//! condition is an integer that all sums share.

use super::maxsat::Cores;
use super::optimizer::{Attempt, Optimizer};
use crate::kernel::Subsolver;
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The work of the first turn of each method, which is a heuristic value. Each later one has twice as much.
const FIRST_TURN: u64 = 1_000_000;
const STRESSED_TURN: u64 = 500;

/// `constant + Σ ite(condition, weight, 0)`, with positive weights.
pub(super) struct WeightedConditions {
    constant: Rational,
    weights: BTreeMap<Term, Rational>,
}

impl WeightedConditions {
    /// `None` unless each leaf of `cost` chooses between two numerals, or `facts` keep it between 0 and 1.
    pub fn of(terms: &mut Terms, cost: Term, facts: &[Term]) -> Option<Self> {
        let Linear { leaves, mut constant } = Linear::of(terms, cost);
        let facts: FxHashSet<Term> = facts.iter().copied().collect();
        let mut by_atom: BTreeMap<Term, Rational> = BTreeMap::new();
        for (leaf, coefficient) in leaves {
            let (atom, [with, without]) = terms.as_choice(leaf).or_else(|| {
                let leaf =
                    Linear::of(terms, Some(leaf).filter(|&leaf| terms.sort(leaf) == Sort::INT)?);
                let [is_negative, is_zero, is_small] =
                    [-1, 0, 1].map(|limit| terms.at_most(&leaf, &Linear::constant(limit)));
                let is_bit = facts.contains(&is_small) && facts.contains(&terms.not(is_negative));
                is_bit.then_some((is_zero, [Rational::ZERO, Rational::ONE]))
            })?;
            *by_atom.entry(atom).or_default() += &((with - &without) * &coefficient);
            constant += &(without * &coefficient);
        }
        let mut weights = BTreeMap::new();
        for (atom, weight) in by_atom {
            if weight.is_negative() {
                constant += &weight;
                weights.insert(terms.not(atom), -&weight);
            } else {
                weights.insert(atom, weight);
            }
        }
        Some(Self { constant, weights })
    }
}

impl Optimizer<'_> {
    /// `sum` is the normal form of `cost`.
    pub(super) fn minimize_conditions(&mut self, cost: Term, sum: WeightedConditions) -> Attempt {
        let mut cores = Cores::new(self.driver.terms, sum.constant, sum.weights.into_iter());
        let problem = self.formulas.len();
        let mut turn = if self.driver.settings.stress { STRESSED_TURN } else { FIRST_TURN };
        if self.within(turn, |this| this.extract_cores(cost, &mut cores))? {
            return Ok(());
        }
        let Some((mut rival, linear)) = self.integer_program(cost, problem)? else {
            return self.extract_cores(cost, &mut cores);
        };
        while !self.descend_in(&mut rival, [cost, linear], turn)? {
            turn = turn.saturating_mul(2);
            if self.within(turn, |this| this.extract_cores(cost, &mut cores))? {
                return Ok(());
            }
        }
        self.set_lower(self.upper.clone());
        let least = self.literal(cost)?;
        let is_best = self.driver.terms.make(Op::Le, &[cost, least]);
        self.assert(is_best);
        Ok(())
    }

    /// Gives `rival`, in which the cost is `linear`, a turn. Returns whether the best model is now optimal.
    fn descend_in(
        &mut self,
        rival: &mut Box<dyn Subsolver>,
        [cost, linear]: [Term; 2],
        work: u64,
    ) -> Attempt<bool> {
        let known = self.formulas.len();
        std::mem::swap(&mut self.solver, rival);
        let outcome = self.within(work, |this| {
            let reached = this.literal(cost)?;
            let better = this.driver.terms.make(Op::Lt, &[linear, reached]);
            if this.improve(&[better])? { this.minimize_number(linear).map(drop) } else { Ok(()) }
        });
        std::mem::swap(&mut self.solver, rival);
        self.formulas.truncate(known);
        outcome
    }

    /// A subsolver for the first `count` formulas with an integer for each condition, and `cost` in its terms.
    /// `None` if those formulas have no arithmetic.
    fn integer_program(
        &mut self,
        cost: Term,
        count: usize,
    ) -> Attempt<Option<(Box<dyn Subsolver>, Term)>> {
        let originals = self.formulas[..count].iter().chain([&cost]);
        let mut normal =
            originals.map(|&term| self.driver.rewrite(term)).collect::<Result<Vec<_>, _>>()?;
        if !self
            .driver
            .subterms(&normal[..count])?
            .into_iter()
            .any(|term| self.driver.terms.sort(term).is_numeric())
        {
            return Ok(None);
        }
        let (mut done, mut bits) = (FxHashMap::default(), BTreeMap::new());
        for root in &mut normal {
            *root = self.driver.terms.transform(
                *root,
                &mut done,
                self.driver.budget,
                |terms, term, _| {
                    let Some((atom, [with, without])) =
                        terms.as_choice(term).filter(|_| !terms.has_bound(term))
                    else {
                        return Ok(if terms.op(term).hides_args() {
                            Visit::Become(term)
                        } else {
                            Visit::Descend
                        });
                    };
                    let bit = *bits.entry(atom).or_insert_with(|| terms.fresh_constant(Sort::INT));
                    let sum = Linear::constant(without.clone())
                        .plus(&Linear::of(terms, bit), &(with - &without));
                    Ok(Visit::Become(sum.to_term(terms, terms.sort(term))))
                },
            )?;
        }
        let (linear, terms) = (normal.remove(count), &mut *self.driver.terms);
        let [zero, one] =
            [Rational::ZERO, Rational::ONE].map(|value| terms.number(value, Sort::INT));
        normal.extend(bits.into_iter().map(
            |(atom, bit)| build!(terms, (And (Le zero bit) (Le bit one) (Eq atom (Le one bit)))),
        ));
        Ok(Some((self.driver.solver(normal), linear)))
    }
}
