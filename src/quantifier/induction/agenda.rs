//! The order of the prover's steps: the cheapest first, and among those the oldest.
//!
//! The steps for the problem and those of theory exploration wait in separate queues, which get equal
//! shares of the work. So neither can starve the other, whatever their costs.

use super::goals::GoalId;
use super::schemes::Scheme;
use std::collections::BTreeMap;

/// Exploration starts after this much other work, since most proofs need none.
const WORK_BEFORE_EXPLORING: u64 = 700_000;

#[derive(Clone, Copy)]
pub enum Step {
    /// Simplifies a goal, tests it, and has the subsolver try it briefly.
    Visit,
    /// Has the subsolver work at this level of effort.
    Insist(usize),
    Generalize,
    SplitConditions,
    SplitObstacle,
    Induct(Scheme),
    /// Conjectures equations between terms up to this size.
    Explore(usize),
}

#[derive(Clone, Copy)]
pub struct Task {
    pub goal: GoalId,
    pub step: Step,
    /// The goals that it makes start from this cost.
    pub cost: usize,
    pub is_exploratory: bool,
}

#[derive(Clone)]
pub struct Agenda {
    queues: [BTreeMap<(usize, usize), Task>; 2],
    work: [u64; 2],
    count: usize,
}

impl Agenda {
    pub fn new() -> Self {
        Self { queues: Default::default(), work: [0, WORK_BEFORE_EXPLORING], count: 0 }
    }

    /// `delay` adds to the cost of this task alone.
    pub fn push(&mut self, task: Task, delay: usize) {
        self.count += 1;
        self.queues[usize::from(task.is_exploratory)].insert((task.cost + delay, self.count), task);
    }

    pub fn pop(&mut self) -> Option<Task> {
        let queues = self.queues.iter_mut().zip(self.work).filter(|own| !own.0.is_empty());
        queues.min_by_key(|own| own.1)?.0.pop_first().map(|(_, task)| task)
    }

    pub fn charge(&mut self, task: Task, work: u64) {
        self.work[usize::from(task.is_exploratory)] += work;
    }
}
