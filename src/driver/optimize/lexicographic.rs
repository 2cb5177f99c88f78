//! Several objectives in order of priority: each is optimised among the best models of those before.
//!
//! An objective that is unbounded, or whose optimum is not attained, has no best models. The later ones
//! are then optimised without it. Their results count only if, afterwards, models are shown to come near all
//! such optima at once. Otherwise just one bound on the next objective is known.

use super::bounds::{Bound, Objective, Optimum};
use super::optimizer::{Attempt, Failure, Optimizer};
use crate::model::Model;
use crate::num::Rational;
use crate::term::{Op, Sort, Term};

pub struct Solution {
    /// The best that was found, even after a failure.
    pub model: Option<Box<Model>>,
    pub optima: Vec<Optimum>,
    /// For each objective, the literal for its optimum, if `model` attains it.
    pub values: Vec<Option<Term>>,
    pub failure: Option<Failure>,
}

impl Solution {
    pub fn unknown(objectives: &[Objective], failure: Option<Failure>) -> Self {
        let optima = objectives.iter().map(Optimum::unknown).collect();
        Self { model: None, optima, values: vec![None; objectives.len()], failure }
    }
}

impl Optimizer<'_> {
    /// Optimises one objective, and leaves the problem as it was.
    pub fn independently(&mut self, objective: &Objective) -> Solution {
        let known = self.formulas.len();
        self.solver.push();
        let solution = self.lexicographically(std::slice::from_ref(objective));
        self.solver.pop();
        self.formulas.truncate(known);
        solution
    }

    /// Afterwards the problem has only the best models.
    pub fn lexicographically(&mut self, objectives: &[Objective]) -> Solution {
        let mut solution = Solution::unknown(objectives, None);
        solution.failure = self.optimize_all(objectives, &mut solution).err();
        solution.model = self.best.take();
        solution
    }

    fn optimize_all(&mut self, objectives: &[Objective], solution: &mut Solution) -> Attempt {
        let goals = objectives.iter().map(|objective| self.with_proxies(objective.term));
        let goals = goals.collect::<Attempt<Vec<Term>>>()?;
        if !self.improve(&[])? {
            return Err(Failure::Unsat);
        }
        let mut unattained = Vec::new();
        let outcome = self.optimize_in_order(objectives, &goals, solution, &mut unattained);
        let Some(next) = unattained.first().map(|own| own.0 + 1).filter(|&next| next < goals.len())
        else {
            return outcome;
        };
        let costs = unattained.into_iter().map(|(_, cost, least)| (cost, least));
        let are_compatible = outcome.and_then(|()| self.approach_together(costs));
        if are_compatible != Ok(true) {
            let known = solution.optima[next].clone();
            for (optimum, objective) in solution.optima.iter_mut().zip(objectives).skip(next) {
                *optimum = Optimum::unknown(objective);
            }
            match objectives[next].is_maximized {
                true => solution.optima[next].upper = known.upper,
                false => solution.optima[next].lower = known.lower,
            }
        }
        are_compatible.map(drop)
    }

    /// Lists the objectives whose optima are `unattained`, each with its position, its cost and the least value of that.
    fn optimize_in_order(
        &mut self,
        objectives: &[Objective],
        goals: &[Term],
        solution: &mut Solution,
        unattained: &mut Vec<(usize, Term, Bound)>,
    ) -> Attempt {
        for (at, (objective, &goal)) in objectives.iter().zip(goals).enumerate() {
            let outcome = self.optimize(objective, goal);
            solution.optima[at] = objective.optimum(self.driver.terms, &self.lower, &self.upper);
            if !outcome? {
                let cost = objective.cost(self.driver.terms, goal);
                unattained.push((at, cost, self.upper.clone()));
                continue;
            }
            let value = self.literal(goal)?;
            solution.values[at] = Some(value);
            if self.lower != self.upper {
                let optimum = &mut solution.optima[at];
                (optimum.lower, optimum.upper) =
                    (Bound::Irrational(value), Bound::Irrational(value));
            }
        }
        Ok(())
    }

    /// Whether it can be shown that models come near these least values of all costs at once.
    fn approach_together(&mut self, costs: impl Iterator<Item = (Term, Bound)>) -> Attempt<bool> {
        let terms = &mut *self.driver.terms;
        let (mut finite, mut least, mut unbounded) = (Vec::new(), Rational::ZERO, None);
        for (cost, bound) in costs {
            let cost = terms.coerce(cost, Sort::REAL).ok_or(Failure::Incomplete)?;
            if let Bound::Finite(value) = bound {
                finite.push(cost);
                least += &value.real;
            } else {
                unbounded = Some(
                    unbounded.map_or(cost, |other| build!(terms, (Ite (Le cost other) other cost))),
                );
            }
        }
        // The sum of the finite costs, and the greatest of the unbounded ones.
        let sum = terms.apply(Op::Add, &finite).ok();
        let Some(first) = sum.or(unbounded) else { return Ok(true) };
        (self.objective, self.lower, self.upper) =
            (None, Bound::MinusInfinity, Bound::PlusInfinity);
        if !self.improve(&[])? || self.minimize_number(first)? {
            return Ok(false);
        }
        match (&self.upper, sum, unbounded) {
            (upper, None, _) => Ok(*upper == Bound::MinusInfinity),
            (Bound::Finite(value), Some(sum), Some(greatest)) if value.real == least => {
                self.has_ray(greatest, sum, &least)
            }
            (upper, ..) => Ok(matches!(upper, Bound::Finite(value) if value.real == least)),
        }
    }

    /// Returns whether the optimum is attained. Then only the models that attain it are left.
    fn optimize(&mut self, objective: &Objective, goal: Term) -> Attempt<bool> {
        (self.lower, self.upper) = (Bound::MinusInfinity, Bound::PlusInfinity);
        self.objective = Some(objective.clone());
        let cost = objective.cost(self.driver.terms, goal);
        if self.driver.terms.width(cost) > 0 {
            return self.minimize_word(cost).map(|()| true);
        }
        match self.as_conditions(cost)? {
            Some(sum) => self.minimize_conditions(cost, sum).map(|()| true),
            None => self.minimize_number(cost),
        }
    }
}
