//! Preprocessing that a proof can follow: conjunctions are split, formulas are rewritten, the constants that
//! equations define are replaced, and [symmetries](super::symmetry) are broken.
//!
//! Each fact remembers where it has come from, and is proved only if the refutation needs it. A constant that
//! occurs under a binder is never replaced.

use super::local::Hints;
use super::origin::Origin;
use super::rewriting::Rewriting;
use super::steps::{Id, Outcome, Steps};
use super::swap::Swap;
use super::symmetry::{Relabeling, flattened};
use crate::base::{Budget, Counter, walk};
use crate::preprocess::symmetry::breaking_clauses;
use crate::preprocess::{common_equalities, guarded, unproved_facts};
use crate::projection::Solutions;
use crate::rewrite::Rewriter;
use crate::term::{Args, Op, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each round may expose more equations, but adds a step for each term that it changes.
const MAX_ROUNDS: usize = 3;

/// The first round has no solutions, and so only rewrites.
#[derive(Default)]
struct Round {
    solutions: Solutions,
    flattens: bool,
    /// The facts that it has started from.
    facts: Vec<Term>,
    images: FxHashMap<Term, Term>,
    /// The steps that equate terms with their images.
    equations: FxHashMap<Term, Option<Id>>,
}

#[derive(Default)]
pub struct Facts {
    /// What the search is given: formulas in normal form.
    pub formulas: Vec<Term>,
    /// A fact comes after those that it rests on.
    origins: FxHashMap<Term, Origin>,
    rounds: Vec<Round>,
    swaps: Vec<Swap>,
    proofs: FxHashMap<Term, Id>,
}

/// What is proved in turn: a fact, or that a term equals its image in some round.
#[derive(Clone, Copy)]
enum Task {
    Fact(Term),
    Image(Term, usize),
}

impl Facts {
    /// The `assertions` have no macros.
    pub fn new(
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        assertions: &[Term],
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut this = Self::default();
        this.split(terms, assertions.iter().map(|&formula| (formula, Origin::Assumed)).collect());
        for fact in this.formulas.clone() {
            for equation in common_equalities::learn(terms, &[fact], budget)? {
                this.split(terms, vec![(equation, Origin::Cases([fact; 2]))]);
            }
        }
        let mut binders = terms.subterms(assertions, |term| terms.has_bound(term), budget)?;
        binders.retain(|&term| terms.op(term).is_binder());
        let protected = terms.subterms(&binders, |_| true, budget)?;
        this.run(Round::default(), terms, rewriter, budget)?;
        let recovered = guarded::recover(terms, &mut this.formulas, budget)?;
        let mut is_normal = recovered.is_empty();
        this.split(
            terms,
            recovered
                .into_iter()
                .map(|(equation, clauses)| (equation, Origin::Cases(clauses)))
                .collect(),
        );
        for _ in 0..MAX_ROUNDS {
            let is_free = |constant| protected.binary_search(&constant).is_err();
            let solutions = Solutions::of(terms, &this.formulas, is_free, budget)?;
            if std::mem::replace(&mut is_normal, true) && solutions.is_empty() {
                break;
            }
            this.run(Round { solutions, ..Round::default() }, terms, rewriter, budget)?;
        }
        Ok(this)
    }

    /// Replaces the formulas by their images.
    fn run(
        &mut self,
        mut round: Round,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        budget: &Budget,
    ) -> Outcome {
        let (number, mut images) = (self.rounds.len(), Vec::new());
        round.facts = std::mem::take(&mut self.formulas);
        for &fact in &round.facts {
            let image = match number {
                0 => rewriter.rewrite(terms, fact, budget)?,
                _ => terms.transform(fact, &mut round.images, budget, |terms, term, args| {
                    Ok(match (args, round.solutions.get(term)) {
                        (_, Some((value, _))) => Visit::SameAs(value),
                        (None, _) if terms.op(term).is_binder() => Visit::Become(term),
                        (None, _) => Visit::Descend,
                        (Some(args), _) => {
                            let term = terms.with_args(term, args);
                            let term = if round.flattens { flattened(terms, term) } else { term };
                            budget.spend(terms.args(term).len())?;
                            Visit::Become(rewriter.rewrite(terms, term, budget)?)
                        }
                    })
                })?,
            };
            images.push((image, Origin::Image(fact, number)));
        }
        self.rounds.push(round);
        self.split(terms, images);
        Ok(())
    }

    /// Makes the formulas ones about other constants, among which some symmetries are broken.
    pub fn break_symmetries(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        budget: &Budget,
    ) -> Outcome {
        if self.formulas.iter().any(|&formula| terms.has_bound(formula))
            || breaking_clauses(terms, self.formulas.clone(), budget)?.is_empty()
        {
            return Ok(());
        }
        self.run(Round { flattens: true, ..Round::default() }, terms, rewriter, budget)?;
        let clauses = breaking_clauses(terms, self.formulas.clone(), budget)?;
        let mut relabeling = Relabeling::new(terms, rewriter, self.formulas.clone(), budget);
        for breaking in &clauses {
            if !relabeling.add(breaking)? {
                break;
            }
        }
        (self.formulas, self.swaps) = (relabeling.formulas(), relabeling.swaps);
        for (fact, origin) in relabeling.facts {
            self.origins.entry(fact).or_insert(origin);
        }
        self.run(Round::default(), terms, rewriter, budget)
    }

    /// Adds what makes some problems far easier, at the price of holes.
    pub fn add_unproved(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        budget: &Budget,
    ) -> Outcome {
        let mut facts = Vec::new();
        for (fact, name) in unproved_facts(terms, &self.formulas, budget)? {
            facts.push((rewriter.rewrite(terms, fact, budget)?, Origin::Trusted(name)));
        }
        self.split(terms, facts);
        Ok(())
    }

    /// Makes the conjuncts of some facts the present formulas.
    fn split(&mut self, terms: &mut Terms, mut open: Vec<(Term, Origin)>) {
        let mut seen = FxHashSet::default();
        open.reverse();
        while let Some((formula, origin)) = open.pop() {
            if formula == Term::TRUE || !seen.insert(formula) {
                continue;
            }
            self.origins.entry(formula).or_insert(origin);
            let (atom, is_positive) = terms.as_literal(formula);
            let args = terms.copy_args(atom);
            let parts: Vec<(Term, usize)> = match (terms.op(atom), is_positive) {
                (Op::And, true) => args.into_iter().zip(0..).collect(),
                (Op::Or, false) => args.into_iter().map(|arg| terms.not(arg)).zip(0..).collect(),
                (Op::Implies, false) => vec![(args[0], 1), (terms.not(args[1]), 2)],
                _ => Vec::new(),
            };
            self.formulas.extend(parts.is_empty().then_some(formula));
            open.extend(
                parts.into_iter().rev().map(|(part, number)| (part, Origin::Part(formula, number))),
            );
        }
    }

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

    fn needs(&self, terms: &Terms, task: Task) -> Vec<Task> {
        match task {
            Task::Fact(fact) => match self.origins[&fact] {
                Origin::Assumed | Origin::Trusted(_) => Vec::new(),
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

    fn fact_step(&mut self, steps: &mut Steps, fact: Term) -> Outcome<Id> {
        let premises = match self.origins[&fact] {
            Origin::Assumed => return Ok(steps.unit("assume", fact, &[], &[])),
            Origin::Trusted(name) => {
                return Ok(steps.hole(name, Counter::TrustedPreprocessing, &[(fact, false)]));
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
