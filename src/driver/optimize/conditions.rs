//! Costs that are weighted sums of conditions: soft assertions, sums of `ite`s between numerals, and sums of
//! integers that are 0 or 1.
//!
//! Core-guided [`maxsat`](super::maxsat) is best where the constraints are clauses, and hopeless on a
//! knapsack, which branch and bound solves at once. So if the first does not finish quickly and the
//! constraints have arithmetic, the two take turns. The second has a subsolver of its own, in which each
//! condition is an integer that all sums share.

use super::maxsat::Cores;
use super::optimizer::{Attempt, Optimizer};
use crate::base::Idx;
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

/// An atom, and the values of a number where that holds and where it does not.
type Choice = (Term, [Rational; 2]);

impl WeightedConditions {
    /// `constant + Σ coefficient·choice`
    fn new(terms: &mut Terms, mut constant: Rational, summands: Vec<(Choice, Rational)>) -> Self {
        let mut by_atom: BTreeMap<Term, Rational> = BTreeMap::new();
        for ((atom, [with, without]), coefficient) in summands {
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
        Self { constant, weights }
    }
}

impl Optimizer<'_> {
    /// `cost` as such a sum: as it stands, or else with the definitions that the problem gives its constants.
    ///
    /// No condition may have a constant that preprocessing has introduced. A subsolver that is stopped at a bad
    /// moment starts again, with new ones.
    pub(super) fn as_conditions(&mut self, cost: Term) -> Attempt<Option<WeightedConditions>> {
        let (normal, facts) =
            self.solver.preprocessed(self.driver.terms, cost, self.driver.budget)?;
        let (facts, written): (FxHashSet<Term>, _) =
            (facts.iter().copied().collect(), self.driver.rewrite(cost)?);
        let is_introduced = |&part: &Term| {
            self.driver.terms.is_constant(part) && part.index() >= self.first_introduced
        };
        let is_lasting = !self.driver.subterms(&[normal])?.iter().any(is_introduced);
        for form in [written].into_iter().chain(is_lasting.then_some(normal)) {
            let Linear { leaves, constant } = Linear::of(self.driver.terms, form);
            let summand = |(leaf, coefficient)| {
                Ok(self.as_choice(leaf, &facts)?.map(|choice| (choice, coefficient)))
            };
            if let Some(summands) =
                leaves.into_iter().map(summand).collect::<Attempt<Option<_>>>()?
            {
                return Ok(Some(WeightedConditions::new(self.driver.terms, constant, summands)));
            }
        }
        Ok(None)
    }

    /// `None` unless `leaf` has only two values, by its form or by the preprocessed `facts`.
    fn as_choice(&mut self, leaf: Term, facts: &FxHashSet<Term>) -> Attempt<Option<Choice>> {
        let terms = &mut *self.driver.terms;
        if let Some(choice) = terms.as_choice(leaf) {
            return Ok(Some(choice));
        }
        let (normal, _) = self.solver.preprocessed(terms, leaf, self.driver.budget)?;
        let values = terms.as_choice(normal).map(|(_, values)| values).or_else(|| {
            if let Some(value) = terms.as_number(normal) {
                return Some([value.clone(), value.clone()]);
            }
            let sum = Linear::of(terms, Some(normal).filter(|&own| terms.sort(own) == Sort::INT)?);
            let [is_negative, is_small] =
                [-1, 1].map(|limit| terms.at_most(&sum, &Linear::constant(limit)));
            (facts.contains(&is_small) && facts.contains(&terms.not(is_negative)))
                .then_some([Rational::ZERO, Rational::ONE])
        });
        Ok(values.map(|mut values| {
            values.sort();
            (build!(terms, (Le leaf {terms.number(values[0].clone(), terms.sort(leaf))})), values)
        }))
    }

    /// `sum` equals `cost` in every model.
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
