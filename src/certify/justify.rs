//! Proving a fact from the assertions, by following its [`Origin`] back to them.

use super::facts::Facts;
use super::local::Hints;
use super::origin::Origin;
use super::rewriting::Rewriting;
use super::steps::{Id, Literal, Outcome, Steps};
use super::symmetry::flattened;
use crate::base::{Counter, walk};
use crate::term::{Args, Op, Term, Terms};

/// What is proved in turn: a fact, or that a term equals its image in some round.
#[derive(Clone, Copy)]
enum Task {
    Fact(Term),
    Image(Term, usize),
}

impl Facts {
    /// A step for `fact`, or for the empty clause. `None` if that is no fact.
    pub(super) fn prove(
        &mut self,
        steps: &mut Steps,
        rewriting: &mut Rewriting,
        fact: Term,
    ) -> Outcome<Option<Id>> {
        if !self.origins.contains_key(&fact) {
            return Ok(None);
        }
        walk(Task::Fact(fact), |task, needs| {
            if !self.is_done(task)
                && !needs.wait_for(
                    self.needs(steps.terms, task).into_iter().filter(|&own| !self.is_done(own)),
                )
            {
                match task {
                    Task::Fact(fact) => {
                        let id = self.fact_step(steps, fact)?;
                        self.proofs.insert(fact, id);
                    }
                    Task::Image(term, round) => {
                        let id = self.image_step(steps, rewriting, term, round)?;
                        self.rounds[round].equations.insert(term, id);
                    }
                }
            }
            steps.budget.spend(4)
        })?;
        Ok(Some(self.proofs[&fact]))
    }

    fn is_done(&self, task: Task) -> bool {
        match task {
            Task::Fact(fact) => self.proofs.contains_key(&fact),
            Task::Image(term, round) => self.rounds[round].equations.contains_key(&term),
        }
    }

    fn needs(&self, terms: &mut Terms, task: Task) -> Vec<Task> {
        match task {
            Task::Fact(fact) => match self.origins[&fact] {
                Origin::Assumed => Vec::new(),
                Origin::Counted(_) | Origin::Combined => {
                    self.lemma_premises(terms, fact).into_iter().map(Task::Fact).collect()
                }
                Origin::Part(whole, _) => vec![Task::Fact(whole)],
                Origin::Swapped(template, at) => [true, false]
                    .map(|case| Task::Fact(self.swaps[at].source(case, template)))
                    .into(),
                Origin::Narrowed(wider, _) => vec![Task::Fact(wider)],
                Origin::Cases(premises) => premises.map(Task::Fact).into(),
                Origin::Image(before, round) => {
                    vec![Task::Fact(before), Task::Image(before, round)]
                }
            },
            Task::Image(term, number) => match (&self.rounds[number], number) {
                (round, 1..) if let Some((value, at)) = round.solutions.get(term) => {
                    vec![Task::Fact(round.facts[at]), Task::Image(value, number)]
                }
                (round, 1..) if round.images[&term] != term => {
                    terms.args(term).iter().map(|&arg| Task::Image(arg, number)).collect()
                }
                _ => Vec::new(),
            },
        }
    }

    /// The facts from which one follows by counting, or by combining equations.
    fn lemma_premises(&self, terms: &mut Terms, fact: Term) -> Vec<Term> {
        let mut premises = Vec::new();
        if let Origin::Counted(at) = self.origins[&fact] {
            for (position, &a) in self.cliques[at].iter().enumerate() {
                for &b in &self.cliques[at][..position] {
                    let denials = [[a, b], [b, a]].map(|[a, b]| build!(terms, (Not (Eq a b))));
                    premises.extend(denials.into_iter().find(|own| self.origins.contains_key(own)));
                }
            }
        } else if let Some(combination) = &self.combination {
            premises.extend(combination.summands.iter().map(|&[equation, _]| equation));
            premises.push(terms.not(combination.denied));
        }
        premises
    }

    fn fact_step(&mut self, steps: &mut Steps, fact: Term) -> Outcome<Id> {
        let premises = match self.origins[&fact] {
            Origin::Assumed => return Ok(steps.unit("assume", fact, &[], &[])),
            origin @ (Origin::Counted(_) | Origin::Combined) => {
                let premises = self.lemma_premises(steps.terms, fact);
                let mut ids: Vec<Id> =
                    premises.iter().map(|premise| self.proofs[premise]).collect();
                let mut clause: Vec<Literal> =
                    premises.iter().map(|&own| steps.key((own, true))).collect();
                clause.extend(steps.terms.args(fact).iter().map(|&case| (case, false)));
                let summands = self.combination.iter().flat_map(|own| &own.summands);
                ids.push(match origin {
                    Origin::Counted(_) => steps.own("pigeonhole", &clause, &[]),
                    _ => steps.own(
                        "bv_combination",
                        &clause,
                        &Vec::from_iter(summands.map(|own| own[1])),
                    ),
                });
                steps.tautologies(fact, &mut ids);
                ids
            }
            Origin::Part(whole, number) => {
                vec![self.proofs[&whole], steps.tautology(steps.terms.as_literal(whole).0, number)]
            }
            Origin::Swapped(template, at) => {
                let sources =
                    [true, false].map(|case| self.proofs[&self.swaps[at].source(case, template)]);
                Vec::from_iter(self.swaps[at].transport(steps, template, &sources)?)
            }
            Origin::Narrowed(wider, at) => {
                let mut hints = Hints { steps: self.swaps[at].cases(steps), ..Hints::default() };
                hints.steps.push(self.proofs[&wider]);
                steps.tautologies(wider, &mut hints.steps);
                Vec::from_iter(steps.prove(&[(fact, false)], &hints)?)
            }
            Origin::Cases([a, b]) => {
                let implication =
                    steps.prove(&[(a, true), (b, true), (fact, false)], &Hints::default())?;
                implication.into_iter().chain([self.proofs[&a], self.proofs[&b]]).collect()
            }
            Origin::Image(before, round) => {
                let equation = self.rounds[round].equations[&before].map(|id| steps.both_ways(id));
                [self.proofs[&before]].into_iter().chain(equation.into_iter().flatten()).collect()
            }
        };
        let goal = [(fact, false)];
        Ok(steps
            .derive(&goal, &premises)?
            .unwrap_or_else(|| steps.hole("preprocessing", Counter::TrustedPreprocessing, &goal)))
    }

    fn image_step(
        &self,
        steps: &mut Steps,
        rewriting: &mut Rewriting,
        term: Term,
        number: usize,
    ) -> Outcome<Option<Id>> {
        let round = &self.rounds[number];
        if number == 0 {
            return rewriting.equation(steps, term);
        } else if let Some((value, at)) = round.solutions.get(term) {
            let solution = self.solution_step(steps, round.facts[at], [term, value])?;
            return Ok(steps.transitivity(Some(solution), round.equations[&value]));
        } else if round.images[&term] == term {
            return Ok(None);
        }
        let args = steps.terms.copy_args(term);
        let premises: Vec<Id> = args.iter().filter_map(|arg| round.equations[arg]).collect();
        let next =
            steps.terms.with_args(term, &Args::from_iter(args.iter().map(|arg| round.images[arg])));
        let congruence =
            (!premises.is_empty()).then(|| steps.equation("cong", [term, next], &premises));
        let flat = if round.flattens { flattened(steps.terms, next) } else { next };
        let flattening = (flat != next).then(|| steps.equation("aci_simp", [next, flat], &[]));
        let rest = rewriting.equation(steps, flat)?;
        let rest = steps.transitivity(flattening, rest);
        Ok(steps.transitivity(congruence, rest))
    }

    /// The step that equates a constant with what `fact` says that it is.
    fn solution_step(&self, steps: &mut Steps, fact: Term, sides: [Term; 2]) -> Outcome<Id> {
        let (mut hints, equation) = (
            Hints { steps: vec![self.proofs[&fact]], ..Hints::default() },
            steps.terms.make(Op::Eq, &sides),
        );
        // A fact that is no equation, such as an `ite`, has to be taken apart.
        steps.tautologies(steps.key((fact, false)).0, &mut hints.steps);
        if steps.terms.width(sides[0]) > 0
            && fact != equation
            && fact != steps.terms.make(Op::Eq, &[sides[1], sides[0]])
        {
            let same = steps.valid_equation([fact, equation], &Hints::default(), "substitution")?;
            hints.steps.extend(steps.both_ways(same));
        }
        steps.valid_equation(sides, &hints, "substitution")
    }
}
