//! A check with objectives: it runs the optimiser as the priority demands, and confirms its model.
//!
//! `sat` means that the model is a best one. After `unknown` there may be a model, and bounds on each
//! optimum. Under the priorities `Box` and `Pareto`, repeating the check goes through a series of models,
//! and as in z3, `unsat` marks its end.

use super::answer::{Answer, Reason};
use super::objectives::{Goal, Priority, Series};
use super::stack::Engine;
use crate::base::Stop;
use crate::driver::optimize::{Bound, Failure, Objective, Optimizer, Optimum, Solution};
use crate::model::Model;
use crate::term::Term;

impl Engine {
    pub fn add_goal(&mut self, name: String, goal: Goal) {
        self.forget_answers();
        self.objectives.goals.push((name, goal));
    }

    pub fn set_priority(&mut self, priority: Priority) {
        if std::mem::replace(&mut self.objectives.priority, priority) != priority {
            self.objectives.series = None;
        }
    }

    pub fn has_objectives(&self) -> bool {
        !self.objectives.goals.is_empty()
    }

    pub fn has_objective(&self, name: &str) -> bool {
        self.objectives.goals.iter().rev().any(|(own, _)| own == name)
    }

    /// After a check with objectives that has not answered `unsat`.
    pub fn optima(&self) -> Option<&[Optimum]> {
        self.objectives.optima.as_deref()
    }

    pub(super) fn optimize(&mut self, assumptions: &[Term]) -> Answer {
        let objectives = self.objectives.list(&mut self.terms);
        let series =
            self.objectives.series.take().filter(|series| series.assumptions == assumptions);
        let is_first = series.is_none();
        let mut series =
            series.unwrap_or(Series { assumptions: assumptions.into(), ..Series::default() });
        let priority =
            if objectives.len() > 1 { self.objectives.priority } else { Priority::Lexicographic };
        let (mut solution, attended) = if priority == Priority::Box {
            if is_first {
                self.optimize_each(&objectives, &mut series);
            }
            let Some((at, solution)) = series.solutions.pop_front() else {
                return self.refute(assumptions);
            };
            (Solution { optima: series.optima.clone(), ..solution }, &objectives[at..=at])
        } else {
            (self.optimize_together(&objectives, &series), &objectives[..])
        };
        let points = series.exclusions.len();
        if priority == Priority::Pareto {
            match solution.failure {
                Some(Failure::Unsat) if points > 0 => return self.refute(assumptions),
                None => solution.failure = self.exclude(&objectives, &solution, &mut series).err(),
                _ => {}
            }
        }
        let optima = std::mem::take(&mut solution.optima);
        let answer = self.conclude(solution, attended, assumptions);
        self.objectives.optima = (answer != Answer::Unsat).then_some(optima);
        if self.has_dropped {
            self.distrust_optima();
        }
        // A point that could not be shown is looked for again.
        series.exclusions.truncate(points + usize::from(answer == Answer::Sat));
        if priority == Priority::Pareto || (priority == Priority::Box && answer == Answer::Sat) {
            self.objectives.series = Some(series);
        }
        answer
    }

    /// Gives up the bounds of the last check, whose models may violate something that it was not told.
    pub fn distrust_optima(&mut self) {
        for optimum in self.objectives.optima.iter_mut().flatten() {
            (optimum.lower, optimum.upper) = (Bound::MinusInfinity, Bound::PlusInfinity);
        }
    }

    fn optimizer(
        &mut self,
        objectives: &[Objective],
        series: &Series,
    ) -> Result<Optimizer<'_>, Failure> {
        self.examine_definitions()?;
        let goals = objectives.iter().map(|objective| objective.term);
        if self.has_symbolic_widths(
            &goals.chain(series.assumptions.iter().copied()).collect::<Vec<_>>(),
        ) {
            return Err(Failure::Incomplete);
        }
        let mut formulas: Vec<Term> =
            self.assertions.iter().map(|assertion| assertion.term).collect();
        formulas.extend(series.assumptions.iter().chain(&series.exclusions));
        Ok(Optimizer::new(self.driver(), formulas)?)
    }

    /// Whatever beats a model outside the exclusions is outside them too. So the lexicographically best
    /// such model is a new point of the Pareto front.
    fn optimize_together(&mut self, objectives: &[Objective], series: &Series) -> Solution {
        match self.optimizer(objectives, series) {
            Ok(mut optimizer) => optimizer.lexicographically(objectives),
            Err(failure) => Solution::unknown(objectives, Some(failure)),
        }
    }

    /// Fills the series of a box. If one objective fails, the first solution says so.
    fn optimize_each(&mut self, objectives: &[Objective], series: &mut Series) {
        series.optima = objectives.iter().map(Optimum::unknown).collect();
        let mut optimizer = match self.optimizer(objectives, series) {
            Ok(optimizer) => optimizer,
            Err(failure) => {
                return series
                    .solutions
                    .push_back((0, Solution::unknown(&objectives[..1], Some(failure))));
            }
        };
        for (at, objective) in objectives.iter().enumerate() {
            let solution = optimizer.independently(objective);
            series.optima[at] = solution.optima[0].clone();
            let failure = solution.failure;
            series.solutions.push_back((at, solution));
            if failure.is_some() {
                series.solutions[0].1.failure = failure;
            }
            if matches!(failure, Some(Failure::Unsat | Failure::Stopped(_))) {
                break;
            }
        }
    }

    /// Keeps later checks from a point of the Pareto front. There is no such point unless all optima are attained.
    fn exclude(
        &mut self,
        objectives: &[Objective],
        point: &Solution,
        series: &mut Series,
    ) -> Result<(), Failure> {
        let gains = objectives.iter().zip(&point.values);
        let gains = gains
            .map(|(objective, value)| Some(objective.is_better_than(&mut self.terms, (*value)?)));
        let gains = gains.collect::<Option<Vec<Term>>>().ok_or(Failure::Incomplete)?;
        series.exclusions.push(self.terms.any(&gains));
        Ok(())
    }

    /// Answers `unsat`, with a core that leaves nothing out.
    fn refute(&mut self, assumptions: &[Term]) -> Answer {
        self.core = Some(self.whole_core(assumptions.len()));
        self.search = None;
        Answer::Unsat
    }

    /// The answer that goes with `solution`, whose model or core becomes the engine's.
    fn conclude(
        &mut self,
        solution: Solution,
        objectives: &[Objective],
        assumptions: &[Term],
    ) -> Answer {
        let Solution { model, values, failure, .. } = solution;
        let is_plain =
            assumptions.is_empty() && !self.assertions.iter().any(|assertion| assertion.tracked);
        let optimal = objectives.iter().zip(values);
        let optimal: Vec<Term> = optimal
            .filter_map(|(objective, value)| Some(self.terms.eq(objective.term, value?)))
            .collect();
        let demands = [assumptions, &optimal].concat();
        let confirmed = match (failure, model) {
            (Some(Failure::Unsat), _) if is_plain => return self.refute(&[]),
            (Some(Failure::Stopped(stop)), model) => {
                (self.search, self.model) = (None, model.map(|model| *model));
                Err(stop)
            }
            (_, Some(model)) => self.adopt(*model, &demands),
            (_, None) => Ok(false),
        };
        let answer = match confirmed {
            Ok(true) => Answer::Sat,
            // The usual search finds the core, the reason for `unknown`, or a model that it can vouch for.
            Ok(false) => match self.decide(&demands) {
                Answer::Unsat if !optimal.is_empty() => {
                    self.core = None;
                    Answer::Unknown(Reason::Objectives)
                }
                answer => answer,
            },
            Err(stop) => {
                self.budget.acknowledge_interrupt();
                Answer::Unknown(Reason::Stopped(stop))
            }
        };
        if answer == Answer::Sat && failure.is_some() {
            Answer::Unknown(Reason::Objectives)
        } else {
            answer
        }
    }

    /// Takes `model` if evaluation alone shows that it satisfies the assertions as they were written, and
    /// the `demands`.
    fn adopt(&mut self, mut model: Model, demands: &[Term]) -> Result<bool, Stop> {
        let asserted = self.assertions.iter().map(|assertion| assertion.term);
        let formulas: Vec<Term> = asserted.chain(demands.iter().copied()).collect();
        let is_confirmed = !self.has_dropped
            && model.universes.is_empty()
            && !model.heap.has_lambda()
            && model.satisfies(&mut self.terms, &self.no_definitions, &formulas, &self.budget)?;
        if is_confirmed {
            (self.search, self.model) = (None, Some(model));
        }
        Ok(is_confirmed)
    }
}
