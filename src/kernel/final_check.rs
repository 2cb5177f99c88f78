//! The final check: on a full assignment, the theories object with lemmas, or a model is built.
//!
//! It has two halves. [`Kernel::check_classes`] changes nothing that lasts, so it can be stopped at any
//! point. [`Kernel::conclude`] adds the lemmas, or else has the theories look at the model.

use super::class_values::ClassValues;
use super::combination;
use super::context::{Assignment, Context, Problem, Status};
use super::encoder::Encoder;
use super::model_builder::ModelBuilder;
use super::opacity::Opacity;
use super::registry::Theories;
use super::state::Kernel;
use super::theory::Effort;
use crate::base::{Counter, IndexVec, Stop};
use crate::circuit::Simulation;
use crate::model::{Model, Value};
use crate::proof::Lemma;
use crate::term::{Term, TheoryId};

/// A model to which no theory objects.
pub enum Candidate {
    /// It has yet to be evaluated. That may fail only if a theory has declared itself incomplete.
    Unchecked(Box<Model>, Option<TheoryId>),
    /// A theory has shown that all formulas hold in it, quantifiers included.
    Solved(Box<Model>),
    /// A theory can neither vouch for it nor rule it out. Evaluation would prove nothing, since the
    /// model takes quantified formulas for what the search does.
    Undecided(Box<Model>, TheoryId),
}

/// What the theories have said in some rounds of checks.
#[derive(Default)]
pub(super) struct Findings {
    pub lemmas: Vec<Lemma>,
    soft_assumptions: Vec<Term>,
    restarts: Vec<TheoryId>,
    incomplete: Option<TheoryId>,
}

/// The first half of a final check.
pub struct ClassCheck {
    findings: Findings,
    /// `None` if a theory has objected.
    builder: Option<ModelBuilder>,
}

impl Kernel {
    pub(super) fn with_context<T>(
        &mut self,
        problem: &mut Problem,
        task: impl FnOnce(&mut Context, &Theories, &Opacity) -> Result<T, Stop>,
    ) -> Result<(T, Findings), Stop> {
        let encoding = &mut self.encoding;
        let is_nested = self.settings.depth > 0;
        let mut cx = Context {
            terms: problem.terms,
            budget: problem.budget,
            settings: self.settings,
            egraph: &mut encoding.egraph,
            assignment: Assignment {
                circuit: &encoding.circuit,
                words: &encoding.words,
                sat: &encoding.sat,
                edges: &encoding.edges,
                nodes: &encoding.nodes,
                simulation: Simulation::new(&encoding.circuit, &encoding.sat),
                scalars: &self.theories,
            },
            relevancy: &mut self.relevancy,
            formulas: if is_nested {
                &problem.formulas[..problem.asserted]
            } else {
                problem.formulas
            },
            all_formulas: problem.formulas,
            definitions: problem.definitions,
            rewriter: problem.rewriter,
            spawn: problem.spawn,
            lemmas: Vec::new(),
            soft_assumptions: Vec::new(),
            tried_assumptions: &self.assumptions.tried,
            running: TheoryId::Core,
            incomplete: None,
            restarts: Vec::new(),
            scalars: ClassValues::default(),
            keys: IndexVec::default(),
        };
        let result = task(&mut cx, &self.theories, &encoding.opacity)?;
        let Context { lemmas, soft_assumptions, restarts, incomplete, .. } = cx;
        Ok((result, Findings { lemmas, soft_assumptions, restarts, incomplete }))
    }

    pub(super) fn check(
        &mut self,
        effort: Effort,
        problem: &mut Problem,
        builder: &mut ModelBuilder,
    ) -> Result<(Status, Findings), Stop> {
        if !self.theories.has_check(effort) {
            return Ok((Status::Consistent, Findings::default()));
        }
        self.with_context(problem, |cx, theories, _| theories.check(effort, cx, builder))
    }

    /// Runs the checks from [`Effort::Scalars`] to [`Effort::Values`].
    pub fn check_classes(&mut self, problem: &mut Problem) -> Result<ClassCheck, Stop> {
        problem.budget.count(Counter::FinalChecks);
        // Without theories nothing can object, so the search is over.
        if self.theories.present().is_empty() {
            self.encoding.egraph.release_tables(self.settings.stress);
        }
        let mut builder = ModelBuilder::default();
        let (status, scalars) = self.check(Effort::Scalars, problem, &mut builder)?;
        if status == Status::Refined {
            return Ok(ClassCheck { findings: scalars, builder: None });
        }
        self.encoding.sat.complete_model();
        let constants = std::mem::take(&mut self.constants);
        let result = self.with_context(problem, |cx, theories, opacity| {
            cx.incomplete = scalars.incomplete;
            let has_passed = check_and_build(cx, theories, opacity, &mut builder)?;
            if has_passed {
                set_constants(cx, &constants, &mut builder.model);
            }
            Ok(has_passed)
        });
        self.constants = constants;
        let (has_passed, findings) = result?;
        Ok(ClassCheck { findings, builder: has_passed.then_some(builder) })
    }

    /// Finishes a final check. `None` if the search should go on.
    pub fn conclude(
        &mut self,
        first_half: ClassCheck,
        problem: &mut Problem,
    ) -> Result<Option<Candidate>, Stop> {
        let ClassCheck { mut findings, builder } = first_half;
        let incomplete = findings.incomplete;
        let mut builder = match builder {
            Some(builder) => builder,
            None => {
                let mut unbuilt = ModelBuilder::default();
                if self.theories.has_check(Effort::Meanwhile) {
                    self.encoding.sat.complete_model();
                    findings
                        .lemmas
                        .extend(self.check(Effort::Meanwhile, problem, &mut unbuilt)?.1.lemmas);
                }
                if self.apply(findings, problem)? {
                    return Ok(None);
                }
                // The lemmas hold already: an operation is abstracted wrongly, or a theory is incomplete.
                unbuilt
            }
        };
        for effort in [Effort::Abstractions, Effort::LastCall] {
            if effort == Effort::LastCall && !builder.is_whole() {
                break;
            }
            let (status, findings) = self.check(effort, problem, &mut builder)?;
            let undecided = findings.incomplete;
            self.apply(findings, problem)?;
            match (status, undecided) {
                (Status::Solved, _) => return Ok(Some(Candidate::Solved(builder.model.into()))),
                (Status::Refined, _) => return Ok(None),
                (_, Some(theory)) => {
                    return Ok(Some(Candidate::Undecided(builder.model.into(), theory)));
                }
                (_, None) => {}
            }
        }
        Ok(Some(Candidate::Unchecked(builder.model.into(), incomplete)))
    }

    /// Checks the theories whose turn is due. Returns the model if one of them has solved the problem.
    pub fn give_turns(&mut self, problem: &mut Problem) -> Result<Option<Candidate>, Stop> {
        let mut builder = ModelBuilder::default();
        let (status, findings) = self.check(Effort::Turn, problem, &mut builder)?;
        self.apply(findings, problem)?;
        Ok((status == Status::Solved).then(|| Candidate::Solved(builder.model.into())))
    }

    /// Returns whether the search has anything new to go on.
    pub(super) fn apply(
        &mut self,
        findings: Findings,
        problem: &mut Problem,
    ) -> Result<bool, Stop> {
        let (terms, budget) = (&mut *problem.terms, problem.budget);
        for &formula in &findings.soft_assumptions {
            let lit = self.lit(terms, formula, budget)?;
            self.assumptions.add(formula, lit);
        }
        let mut has_news = !findings.soft_assumptions.is_empty() || !findings.restarts.is_empty();
        for lemma in &findings.lemmas {
            has_news |= self.add_lemma(terms, lemma, budget)?;
        }
        for &theory in &findings.restarts {
            self.backtrack_to_root();
            self.theories.get_mut(theory).restart(&mut Encoder {
                terms,
                budget,
                encoding: &mut self.encoding,
            })?;
            self.assert_axioms(terms, budget)?;
        }
        if !findings.soft_assumptions.is_empty() {
            self.restart_under_assumptions();
        }
        Ok(has_news)
    }

    /// After a full assignment: the relevant atoms, each with its truth.
    pub fn relevant_atoms(&mut self, problem: &mut Problem) -> Result<&[(Term, bool)], Stop> {
        if !self.relevancy.is_current {
            self.encoding.sat.complete_model();
            self.with_context(problem, |cx, _, _| cx.update_relevancy())?;
        }
        Ok(&self.relevancy.atoms)
    }
}

/// Returns whether no theory has objected, and `builder` has the model of the e-graph.
fn check_and_build(
    cx: &mut Context,
    theories: &Theories,
    opacity: &Opacity,
    builder: &mut ModelBuilder,
) -> Result<bool, Stop> {
    combination::share_scalars(cx, opacity, cx.egraph.nodes());
    if cx.is_ruled_out() {
        return Ok(false);
    }
    combination::check_congruence(cx, cx.egraph.nodes())?;
    for effort in [Effort::Standard, Effort::Full, Effort::Plan] {
        theories.check(effort, cx, builder)?;
        if cx.is_ruled_out() {
            return Ok(false);
        }
    }
    theories.build_values(cx, builder)?;
    if !cx.is_ruled_out() {
        theories.check(Effort::Values, cx, builder)?;
    }
    if cx.is_ruled_out() {
        return Ok(false);
    }
    builder.tabulate(cx);
    cx.budget.spend(cx.egraph.len()).map(|()| true)
}

/// Gives the scalar constants that have no e-node their values.
fn set_constants(cx: &Context, constants: &[Term], model: &mut Model) {
    let assignment = &cx.assignment;
    for &constant in constants {
        let truth =
            || Value::Bool(assignment.circuit.value(assignment.edges[constant], assignment.sat));
        model.set(constant, assignment.scalar(cx.terms, constant).unwrap_or_else(truth));
    }
}
