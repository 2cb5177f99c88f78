//! Several objectives in order of priority: each is optimised among the best models of those before.
//!
//! An objective that is unbounded, or whose optimum is not attained, has no best models. The later ones
//! are then optimised without it. Their results count only if it can still do as well afterwards, and
//! otherwise just one bound of each is known.

use super::bounds::{Bound, Objective, Optimum};
use super::maxsat::WeightedConditions;
use super::optimizer::{Attempt, Failure, Optimizer};
use crate::model::Model;
use crate::term::Term;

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
        self.solver.push();
        let solution = self.lexicographically(std::slice::from_ref(objective));
        self.solver.pop();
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
        for (at, (objective, &goal)) in objectives.iter().zip(&goals).enumerate() {
            let outcome = self.optimize(objective, goal);
            solution.optima[at] = objective.optimum(self.driver.terms, &self.lower, &self.upper);
            if !outcome? {
                unattained.push((at, self.upper.clone()));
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
        for (at, before) in unattained {
            if solution.values[at..].iter().all(Option::is_none) {
                break;
            }
            let has_kept =
                self.optimize(&objectives[at], goals[at]).map(|_| match (&self.upper, &before) {
                    (Bound::Finite(now), Bound::Finite(before)) => now.real == before.real,
                    (now, before) => now == before,
                });
            if has_kept != Ok(true) {
                for (optimum, objective) in solution.optima.iter_mut().zip(objectives).skip(at + 1)
                {
                    let unknown = Optimum::unknown(objective);
                    // What is attained at the cost of a more important objective says nothing.
                    match objective.is_maximized {
                        true => optimum.lower = unknown.lower,
                        false => optimum.upper = unknown.upper,
                    }
                }
                // Nor does a bound that holds only where the next objective has that value.
                for (optimum, objective) in solution.optima.iter_mut().zip(objectives).skip(at + 2)
                {
                    *optimum = Optimum::unknown(objective);
                }
                return has_kept.map(drop);
            }
        }
        Ok(())
    }

    /// Returns whether the optimum is attained. Then only the models that attain it are left.
    fn optimize(&mut self, objective: &Objective, goal: Term) -> Attempt<bool> {
        (self.lower, self.upper) = (Bound::MinusInfinity, Bound::PlusInfinity);
        self.objective = Some(objective.clone());
        let (terms, budget) = (&mut *self.driver.terms, self.driver.budget);
        let cost = objective.cost(terms, goal);
        if terms.width(cost) > 0 {
            return self.minimize_word(cost).map(|()| true);
        }
        let (normal, _) = self.solver.preprocessed(terms, cost, budget)?;
        match WeightedConditions::of(terms, normal) {
            Some(sum) => self.minimize_conditions(cost, sum).map(|()| true),
            None => self.minimize_number(cost),
        }
    }
}
