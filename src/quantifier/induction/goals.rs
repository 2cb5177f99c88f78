//! The goals of a proof, as an AND-OR graph: a goal has several ways, and a way has several premises.
//!
//! Invariant: a goal is proved only by a way whose premises were all proved before it, so a cycle in
//! the graph proves nothing.

use super::claim::Claim;
use crate::base::{Budget, IndexVec, Stop, index_type};
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHashSet};

index_type!(
    /// A position among the [`Goals`].
    GoalId
);

/// A claim, and the variable on which a structural induction proves it.
pub type Subject = (Claim, Term);

/// Says that its `literals` and its `context` contradict the axioms.
#[derive(Clone, Default)]
pub struct Case {
    pub literals: Vec<Term>,
    /// Formulas that only the subsolver reads: universal hypotheses, and earlier forms of literals.
    pub context: Vec<Term>,
    /// The structural induction that it is a case of. Its claims hold of all parts of the `smaller`.
    pub subjects: Vec<Subject>,
    pub smaller: Vec<Term>,
}

impl Case {
    pub fn of(literals: Vec<Term>) -> Self {
        Self { literals, ..Self::default() }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Status {
    #[default]
    Open,
    Proved,
    /// A test has failed.
    Abandoned,
}

#[derive(Clone, Default)]
pub struct Goal {
    pub case: Case,
    /// Only if the case has no context.
    pub claim: Option<Claim>,
    pub status: Status,
    /// The goal that it was first made for.
    pub parent: Option<GoalId>,
    /// How unlikely the choices on the path to it are. Cheap goals go first.
    pub cost: usize,
    /// Whether it was made for theory exploration, and not for the problem.
    pub is_exploratory: bool,
    /// The case after its last simplification.
    pub simplified: Option<Case>,
    pub visits: usize,
    pub awaits_visit: bool,
    /// The ways that it is a premise of.
    uses: Vec<usize>,
}

impl Goal {
    pub fn current(&self) -> &Case {
        self.simplified.as_ref().unwrap_or(&self.case)
    }
}

#[derive(Clone)]
pub struct Way {
    pub premises: Vec<GoalId>,
    /// Several, in a mutual induction.
    pub conclusions: Vec<GoalId>,
    /// Whether the premises are cases of the conclusions, so that a counterexample carries over. If
    /// not, the one premise is a generalisation.
    pub is_exact: bool,
}

#[derive(Clone, Default)]
pub struct Goals {
    pub all: IndexVec<GoalId, Goal>,
    pub by_claim: FxHashMap<Claim, GoalId>,
    ways: Vec<Way>,
}

impl Goals {
    pub fn add(&mut self, case: Case, parent: Option<GoalId>, cost: usize) -> GoalId {
        let is_exploratory = parent.is_some_and(|parent| self.all[parent].is_exploratory);
        self.all.add(Goal { case, parent, cost, is_exploratory, ..Goal::default() })
    }

    /// Returns the claims that this proves, as [`Goals::settle`] does.
    pub fn add_way(&mut self, way: Way) -> Vec<GoalId> {
        for &premise in &way.premises {
            self.all[premise].uses.push(self.ways.len());
        }
        self.ways.push(way);
        self.propagate(vec![self.ways.len() - 1])
    }

    /// Returns the claims that are now proved by cases. The others follow from those at once, so they
    /// would be of no use as lemmas.
    pub fn settle(&mut self, goal: GoalId, status: Status) -> Vec<GoalId> {
        self.all[goal].status = status;
        self.propagate(self.all[goal].uses.clone())
    }

    fn propagate(&mut self, mut changed: Vec<usize>) -> Vec<GoalId> {
        let mut lemmas = Vec::new();
        while let Some(at) = changed.pop() {
            let way = &self.ways[at];
            let status = match self.status_of(way) {
                Status::Proved => Status::Proved,
                Status::Abandoned if way.is_exact && way.conclusions.len() == 1 => {
                    Status::Abandoned
                }
                _ => continue,
            };
            for &id in &way.conclusions {
                let goal = &mut self.all[id];
                if goal.status == Status::Open {
                    goal.status = status;
                    changed.extend(&goal.uses);
                    if status == Status::Proved && way.is_exact && goal.claim.is_some() {
                        lemmas.push(id);
                    }
                }
            }
        }
        lemmas
    }

    fn status_of(&self, way: &Way) -> Status {
        let has = |status| way.premises.iter().any(|&premise| self.all[premise].status == status);
        [Status::Abandoned, Status::Open]
            .into_iter()
            .find(|&own| has(own))
            .unwrap_or(Status::Proved)
    }

    /// Whether a proof of `goal` would still help with one that has no parent.
    pub fn is_needed(&self, goal: GoalId, budget: &Budget) -> Result<bool, Stop> {
        let (mut open, mut seen) = (vec![goal], FxHashSet::default());
        while let Some(id) = open.pop() {
            let goal = &self.all[id];
            if goal.status != Status::Open || !seen.insert(id) {
                continue;
            }
            if goal.parent.is_none() {
                return Ok(true);
            }
            budget.spend(1 + goal.uses.len())?;
            let ways = goal.uses.iter().map(|&at| &self.ways[at]);
            open.extend(
                ways.filter(|way| self.status_of(way) == Status::Open)
                    .flat_map(|way| &way.conclusions),
            );
        }
        Ok(false)
    }

    /// `goal`, its parent, and so on.
    pub fn path(&self, goal: GoalId) -> impl Iterator<Item = GoalId> {
        std::iter::successors(Some(goal), |&id| self.all[id].parent)
    }
}
