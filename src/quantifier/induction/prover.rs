//! The search for a proof: best first, over the steps that the open [goals](super::goals) allow.
//!
//! A visit simplifies a goal, tests it, and gives it to a subsolver. If it stays open, further steps
//! split it, generalise it, or prove it by induction. Each lemma that is proved brings another visit to
//! the goals that it may help.
//!
//! The costs in this file are heuristic. They only order the steps.

use super::agenda::{Agenda, Step, Task};
use super::axioms::{Axioms, LEVELS};
use super::claim::{Claim, largest_calls};
use super::evidence::is_satisfied;
use super::goals::{Case, GoalId, Goals, Status, Way};
use super::recursive::{Premises, by_recursion};
use super::schemes::{self, Scheme};
use super::simplify::simplify;
use super::workspace::{MAX_CLAIM, Workspace};
use super::{conjectures, generalize, split};
use crate::base::{Budget, Stop};
use crate::quantifier::recursion::equations::called;
use crate::quantifier::recursion::patterns::{self, Images};
use crate::term::{Op, Term};

/// No step may take more work than this.
const WORK_PER_STEP: u64 = 2_500_000;
/// The sizes of the terms in the rounds of exploration, and the costs at which those start.
const EXPLORATIONS: [(usize, usize); 3] = [(4, 0), (6, 6), (7, 14)];
/// How many generalisations of a goal are tried.
const MAX_GENERALIZATIONS: usize = 3;
/// A step with a higher cost is not worth taking.
const MAX_COST: usize = 70;
/// A claim costs one more for this many symbols beyond those of the claim that it serves.
const SYMBOLS_PER_COST: usize = 4;
/// The steps of a goal wait for one more unit of cost for this many symbols.
const SYMBOLS_PER_DELAY: usize = 12;

#[derive(Clone)]
pub struct Prover {
    ws: Workspace,
    axioms: Axioms,
    goals: Goals,
    root: GoalId,
    agenda: Agenda,
    /// Tests ignore the axioms that are no equations, so they may be wrong about the problem itself.
    trusts_tests: bool,
}

impl Prover {
    pub fn new(ws: Workspace, axioms: Axioms, literals: Vec<Term>, trusts_tests: bool) -> Self {
        let (mut goals, mut agenda) = (Goals::default(), Agenda::new());
        let root = goals.add(Case::of(literals), None, 0);
        for (size, cost) in EXPLORATIONS {
            agenda.push(
                Task { goal: root, step: Step::Explore(size), cost, is_exploratory: true },
                0,
            );
        }
        let mut this = Self { ws, axioms, goals, root, agenda, trusts_tests };
        this.schedule(root, 0, Step::Visit);
        this
    }

    /// Takes steps until about this much `work` is done. Returns whether the literals are refuted, or
    /// `None` if there is more to try.
    pub fn run(&mut self, work: u64, budget: &Budget) -> Result<Option<bool>, Stop> {
        let end = budget.work().saturating_add(work);
        while self.goals.all[self.root].status == Status::Open {
            let start = budget.work();
            if start >= end {
                return Ok(None);
            }
            let Some(task) = self.agenda.pop() else { break };
            self.goals.all[task.goal].awaits_visit &= !matches!(task.step, Step::Visit);
            if self.goals.is_needed(task.goal, budget)? {
                budget.within(WORK_PER_STEP, || self.take(task, budget))?;
            }
            self.agenda.charge(task, budget.work() - start);
        }
        Ok(Some(self.goals.all[self.root].status == Status::Proved))
    }

    /// Whether goal `id` is a case of an induction on the problem. With the lemmas that a script gives,
    /// such a case often needs nothing but more time.
    fn is_first_case(&self, id: GoalId) -> bool {
        let claim = self.goals.all[id].parent.map(|parent| &self.goals.all[parent]);
        claim.is_some_and(|own| own.claim.is_some() && own.parent == Some(self.root))
    }

    fn schedule(&mut self, id: GoalId, extra: usize, step: Step) {
        let is_first_case = self.is_first_case(id);
        let goal = &mut self.goals.all[id];
        let task =
            Task { goal: id, step, cost: goal.cost + extra, is_exploratory: goal.is_exploratory };
        if task.cost <= MAX_COST {
            goal.awaits_visit |= matches!(step, Step::Visit);
            let size = self.ws.occurrences(&goal.current().literals).len();
            // The problem is worth an induction however large it is.
            let is_exempt = goal.parent == Some(self.root) && goal.claim.is_some()
                || is_first_case && matches!(step, Step::Insist(_));
            self.agenda.push(task, if is_exempt { 0 } else { size / SYMBOLS_PER_DELAY });
        }
    }

    fn take(&mut self, task: Task, budget: &Budget) -> Result<(), Stop> {
        let Task { goal: id, step, cost, .. } = task;
        let goal = &self.goals.all[id];
        let case = goal.current().clone();
        match step {
            Step::Visit => {
                if self.visit(id, budget)? {
                    self.plan(id, budget)?;
                }
            }
            Step::Insist(level) => {
                if self.axioms.refute(&mut self.ws, &case, level, budget)? {
                    self.settle(id, Status::Proved, budget)?;
                }
            }
            Step::Generalize => self.generalize(id, &case, budget)?,
            Step::SplitConditions => {
                let cases = split::on_conditions(&mut self.ws, &case, budget)?;
                let extra = if goal.claim.is_some() { 3 } else { 0 };
                self.by_cases(
                    &[id],
                    Premises { cases, ..Premises::default() },
                    cost + extra,
                    budget,
                )?;
            }
            Step::SplitObstacle => {
                let cases = split::on_obstacle(&mut self.ws, &case, budget)?;
                if !cases.is_empty() {
                    self.by_cases(
                        &[id],
                        Premises { cases, ..Premises::default() },
                        cost + 2,
                        budget,
                    )?;
                }
            }
            Step::Induct(scheme) => self.induct(id, scheme, cost, budget)?,
            Step::Explore(size) => {
                let claims = conjectures::find(&mut self.ws, &case.literals, size, budget)?;
                for (rank, claim) in claims.into_iter().enumerate() {
                    let cost = size + rank / 8;
                    self.claim_goal(claim, None, cost, budget)?;
                }
            }
        }
        Ok(())
    }

    /// Returns whether the goal stays open, in a form that it has not had before.
    fn visit(&mut self, id: GoalId, budget: &Budget) -> Result<bool, Stop> {
        let goal = &mut self.goals.all[id];
        let simplified = simplify(&mut self.ws, &goal.case.literals, budget)?;
        let mut case = Case { literals: simplified.literals, ..goal.case.clone() };
        // A hypothesis may match only what has been simplified away.
        if case.literals != goal.case.literals {
            case.context.extend(goal.case.literals.iter().chain(&simplified.links));
        }
        let is_new = goal.simplified.as_ref().is_none_or(|own| own.literals != case.literals);
        goal.visits += 1;
        let status = if case.literals.contains(&Term::FALSE) {
            Status::Proved
        } else if is_new && self.trusts_tests && is_satisfied(&mut self.ws, &case.literals, budget)?
        {
            Status::Abandoned
        } else if self.axioms.refute(&mut self.ws, &case, 0, budget)? {
            Status::Proved
        } else {
            goal.simplified = Some(case);
            return Ok(is_new);
        };
        self.settle(id, status, budget).map(|()| false)
    }

    /// Schedules the steps that a goal allows, after a visit.
    fn plan(&mut self, id: GoalId, budget: &Budget) -> Result<(), Stop> {
        let goal = &self.goals.all[id];
        let literals = goal.current().literals.clone();
        let (claim, is_first) = (goal.claim.clone(), goal.visits == 1);
        let is_general = claim.is_some();
        let condition = split::condition(&self.ws, &literals, budget)?;
        if let Some(claim) = claim.filter(|_| is_first) {
            let mut schemes = schemes::candidates(&mut self.ws, &claim, budget)?;
            schemes.sort_by_key(|&(cost, _)| cost);
            // Cases make better claims than one with conditions inside its terms.
            let has_ite = self
                .ws
                .ground_subterms(&literals, budget)?
                .iter()
                .any(|&own| self.ws.terms.op(own) == Op::Ite);
            for (cost, scheme) in schemes {
                self.schedule(id, cost + usize::from(has_ite), Step::Induct(scheme));
            }
        }
        if !is_general || !is_first {
            let extra = if condition.is_some() && id != self.root { 5 } else { 0 };
            self.schedule(id, extra, Step::Generalize);
        }
        match condition {
            Some(_) => self.schedule(id, 3 * usize::from(is_general), Step::SplitConditions),
            None if !is_general => self.schedule(id, 2, Step::SplitObstacle),
            None => {}
        }
        for level in 1..LEVELS.len() {
            let extra = if self.is_first_case(id) { 2 * (level - 1) } else { 4 * level * level };
            self.schedule(id, extra, Step::Insist(level));
        }
        Ok(())
    }

    fn generalize(&mut self, id: GoalId, case: &Case, budget: &Budget) -> Result<(), Stop> {
        let mut claims = generalize::generalizations(&mut self.ws, case, budget)?;
        let path: Vec<GoalId> = self.goals.path(id).collect();
        let is_circular = |goals: &Goals, claim: &Claim| {
            goals.by_claim.get(claim).is_some_and(|own| path.contains(own))
        };
        claims.retain(|claim| !is_circular(&self.goals, claim));
        let mut ranked: Vec<_> = (1..).step_by(2).zip(claims).take(MAX_GENERALIZATIONS).collect();
        // As it stands, the problem is the most likely claim of all. A case leads to a nested induction.
        let is_problem = path.iter().all(|&own| self.goals.all[own].claim.is_none());
        if is_problem || self.ws.occurrences(&case.literals).len() <= MAX_CLAIM {
            let claim = self.ws.claim(&case.literals, budget)?;
            if !is_circular(&self.goals, &claim) {
                ranked.insert(0, (if is_problem { 1 } else { 7 }, claim));
            }
        }
        // The axioms may be about the very calls that simplification unfolds.
        if id == self.root {
            let (ws, written) = (&mut self.ws, &self.goals.all[id].case.literals);
            ranked.push((1, ws.claim(written, budget)?));
            let general = generalize::with_any_residue(ws, written, budget)?;
            ranked.splice(0..0, general.map(|claim| (0, claim)));
        }
        let base = self.goals.all[id].cost;
        let above = path
            .iter()
            .find_map(|&own| self.goals.all[own].claim.as_ref())
            .map(|own| &own.literals);
        let allowed = self.ws.occurrences(above.unwrap_or(&case.literals)).len();
        for (extra, claim) in ranked {
            // Lemmas that grow from one to the next are a sign of divergence.
            let growth = self.ws.occurrences(&claim.literals).len().saturating_sub(allowed);
            let premise =
                self.claim_goal(claim, Some(id), base + extra + growth / SYMBOLS_PER_COST, budget)?;
            let lemmas = self.goals.add_way(Way {
                premises: vec![premise],
                conclusions: vec![id],
                is_exact: false,
            });
            self.learn(lemmas, budget)?;
        }
        Ok(())
    }

    /// The goal for `claim`. One that turns up again is started afresh if it has become more urgent.
    fn claim_goal(
        &mut self,
        claim: Claim,
        parent: Option<GoalId>,
        cost: usize,
        budget: &Budget,
    ) -> Result<GoalId, Stop> {
        let is_exploratory = parent.is_none_or(|parent| self.goals.all[parent].is_exploratory);
        if let Some(&id) = self.goals.by_claim.get(&claim) {
            let goal = &self.goals.all[id];
            let is_urgent = (is_exploratory, cost + 3) < (goal.is_exploratory, goal.cost);
            if goal.status != Status::Open || !is_urgent && self.goals.is_needed(id, budget)? {
                return Ok(id);
            }
        }
        let id = self.goals.add(Case::of(claim.literals.clone()), parent, cost);
        let earlier = self.goals.by_claim.insert(claim.clone(), id);
        (self.goals.all[id].claim, self.goals.all[id].is_exploratory) =
            (Some(claim), is_exploratory);
        self.goals.add_way(Way {
            premises: vec![id],
            conclusions: Vec::from_iter(earlier),
            is_exact: false,
        });
        self.schedule(id, 0, Step::Visit);
        Ok(id)
    }

    fn induct(
        &mut self,
        id: GoalId,
        scheme: Scheme,
        cost: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(claim) = self.goals.all[id].claim.clone() else { return Ok(()) };
        let (ws, mut conclusions) = (&mut self.ws, vec![id]);
        let cases = match scheme {
            Scheme::Structure(x) => {
                let mut subjects = vec![(claim, x)];
                if let Some((other, subject)) = schemes::partner(ws, &self.goals, id, x, budget)? {
                    conclusions.push(other);
                    subjects.push(subject);
                }
                schemes::by_structure(ws, &subjects, budget)?
            }
            Scheme::Distance(x, anchor) => schemes::by_distance(ws, &claim, [x, anchor], budget)?,
            Scheme::Recursion(call) => {
                let Some(premises) = by_recursion(ws, &claim, call, budget)? else { return Ok(()) };
                return self.by_cases(&conclusions, premises, cost, budget);
            }
        };
        self.by_cases(&conclusions, Premises { cases, ..Premises::default() }, cost, budget)
    }

    /// Visits all premises at once, since a way that leaves few of them open is a likely one.
    fn by_cases(
        &mut self,
        conclusions: &[GoalId],
        Premises { cases, obligations }: Premises,
        cost: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let count = cases.len();
        let (mut premises, mut open) = (Vec::new(), Vec::new());
        for (at, case) in cases.into_iter().chain(obligations).enumerate() {
            let id = self.goals.add(case, Some(conclusions[0]), cost);
            premises.push(id);
            if self.visit(id, budget)? {
                open.push(id);
            } else if self.goals.all[id].status == Status::Abandoned && at >= count {
                return Ok(());
            }
        }
        let lemmas =
            self.goals.add_way(Way { premises, conclusions: conclusions.to_vec(), is_exact: true });
        for &id in &open {
            self.goals.all[id].cost += open.len().ilog2() as usize;
            self.plan(id, budget)?;
        }
        self.learn(lemmas, budget)
    }

    fn settle(&mut self, id: GoalId, status: Status, budget: &Budget) -> Result<(), Stop> {
        let lemmas = self.goals.settle(id, status);
        self.learn(lemmas, budget)
    }

    /// Makes axioms of proved claims, and schedules visits to the goals that they may help.
    fn learn(&mut self, lemmas: Vec<GoalId>, budget: &Budget) -> Result<(), Stop> {
        for id in lemmas {
            let Some(claim) = &self.goals.all[id].claim else { continue };
            let ws = &mut self.ws;
            let lemma = claim.closure(&mut ws.terms, &Images::default(), budget)?;
            let lemma = ws.rewrite(lemma, budget)?;
            self.axioms.add(ws, lemma, budget)?;
            let mut calls = largest_calls(&ws.terms, lemma, budget)?;
            calls.retain(|&call| patterns::size(&ws.terms, call) <= patterns::MAX_PATTERN);
            let functions = called(&ws.terms, &[lemma], budget)?;
            let mut helped = Vec::new();
            for id in self.goals.all.indices() {
                let goal = &self.goals.all[id];
                let Some(case) = goal
                    .simplified
                    .as_ref()
                    .filter(|_| goal.status == Status::Open && !goal.awaits_visit)
                else {
                    continue;
                };
                let subterms = ws.ground_subterms(&case.literals, budget)?;
                let matches = |&call: &Term| {
                    subterms
                        .iter()
                        .any(|&own| patterns::instance_of(&ws.terms, call, own).is_some())
                };
                if calls.iter().any(matches) {
                    helped.push((id, goal.visits / 2));
                } else if !ws
                    .program
                    .reachable(called(&ws.terms, &case.literals, budget)?)
                    .is_disjoint(&functions)
                {
                    helped.push((id, 2 + goal.visits));
                }
            }
            for (id, extra) in helped {
                self.schedule(id, extra, Step::Visit);
            }
        }
        Ok(())
    }
}
