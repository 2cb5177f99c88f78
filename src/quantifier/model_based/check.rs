//! One round of model-based instantiation: completing the model, and checking each true quantifier
//! in it.
//!
//! Linear arithmetic, real polynomials, trees and queues are decided by projection. Recursive
//! definitions and most recognised axioms hold by construction. The rest is left to an
//! [`Instantiator`].

use super::checker::Checker;
use super::completion::{self, Defaults};
use super::domains::Domains;
use super::instantiator::Instantiator;
use crate::base::Stop;
use crate::kernel::{Choices, Context, Status};
use crate::model::Model;
use crate::quantifier::axioms::{Axiom, RecognizedAxioms};
use crate::quantifier::catalog::Catalog;
use crate::quantifier::compiled::Quantifier;
use crate::quantifier::counterexample::{Outcome, check_real};
use crate::quantifier::instances::Instances;
use crate::quantifier::recursion::{Analysis, Consistency, WORK_PER_EVALUATION};
use crate::term::{Definition, Op, Term};

/// The work allowed for a subsolver in a round that already has instances. It is multiplied by the
/// square root of the number of rounds, so that every counterexample is found in the end.
const WORK_PER_COUNTEREXAMPLE: u64 = 20_000;
/// While enumeration finds instances, the subsolver is asked in one of this many rounds. Chosen on
/// benchmarks.
const SUBSOLVER_PERIOD: u64 = 4;

#[derive(Clone, Default)]
pub struct ModelBased {
    rounds: u64,
    /// Of the recursive definitions that were last examined.
    analysis: Analysis,
}

impl ModelBased {
    /// `catalog` has closed the scope already.
    pub fn close_scope(&mut self, catalog: &Catalog) {
        let is_kept = |&(func, _): &Definition| catalog.definition(func).is_some();
        self.rounds = 0;
        if self.analysis.uses_eliminated || !self.analysis.definitions.iter().all(is_kept) {
            self.analysis = Analysis::default();
        }
    }

    /// If `is_early`, matching has already given instances in this round, so the aim is only to
    /// find a model.
    pub fn check(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        (catalog, active): (&mut Catalog, &[usize]),
        axioms: &RecognizedAxioms,
        instances: &mut Instances,
        is_early: bool,
    ) -> Result<Status, Stop> {
        let (vacuous, active): (Vec<usize>, Vec<usize>) =
            active.iter().partition(|&&at| catalog.all()[at].is_vacuous);
        let (guaranteed, active): (Vec<usize>, Vec<usize>) =
            active.iter().partition(|&&at| axioms.guarantees(at, &catalog.all()[at]));
        for &at in &active {
            if !cx.settings.is_model_based && catalog.all()[at].definition.is_none() {
                return Ok(Status::Incomplete);
            }
            let Quantifier { checker, term, parts, .. } = catalog.for_checking(at);
            if checker.is_none() {
                *checker = Some(Checker::new(cx, *term, parts)?);
            }
        }
        self.rounds += 1;
        let all = catalog.all();
        let quantifiers = active.iter().map(|&at| &all[at]);
        let listed = guaranteed
            .iter()
            .map(|&at| &all[at])
            .filter(|own| own.axiom.as_ref().is_some_and(Axiom::needs_universe));
        let bodies = listed.map(|quantifier| quantifier.term).collect();
        let (domains, mut is_model) =
            self.complete(cx, model, quantifiers, bodies, axioms, instances)?;
        // A body that uses no variable is simply evaluated. That its instance was asserted proves nothing,
        // since a theory may be incomplete on it.
        let closed: Vec<Term> = vacuous.iter().map(|&at| all[at].parts.body).collect();
        is_model = is_model && cx.holds(model, &closed)?;
        // No instance can say that a transitive closure is the least such relation.
        is_model &= !active.iter().any(|&at| all[at].parts.is_about_closure(cx.terms));
        let (mut has_progress, mut undecided) = (false, Vec::new());
        // A quantifier with the script's own patterns gets no early instances from here.
        let is_spared = |cx: &Context, quantifier: &Quantifier, is_model: bool| {
            is_early && !is_model && quantifier.parts.is_triggered(cx.terms)
        };
        for at in active {
            let quantifier = catalog.for_checking(at);
            let outcome = match &mut quantifier.checker {
                Some(Checker::Projection(projection)) => projection.check(cx, model)?,
                Some(Checker::Real(real)) => check_real(cx, model, quantifier.term, real)?,
                _ => match instantiator(quantifier, &domains, instances) {
                    Some(_) if is_spared(cx, quantifier, is_model) => continue,
                    Some(mut instantiator) => instantiator.enumerate(cx, model)?,
                    None => Outcome::Holds,
                },
            };
            if outcome == Outcome::Unknown
                && quantifier.checker.as_ref().is_some_and(Checker::has_fallback)
            {
                let checker = Some(Checker::general(cx, &quantifier.parts)?);
                let matched = Quantifier::new(
                    cx.terms,
                    quantifier.term,
                    quantifier.parts.clone(),
                    false,
                    cx.settings,
                    cx.budget,
                )?;
                catalog.replace(at, Quantifier { checker, ..matched });
                return Ok(Status::Refined);
            }
            if outcome == Outcome::Unknown {
                undecided.push(at);
            }
            has_progress |= outcome == Outcome::Refined;
            is_model &= outcome != Outcome::Refined;
        }
        // Enumeration may go on for ever without the one instance that matters, so the subsolver is
        // asked now and then anyway.
        if has_progress && !self.rounds.is_multiple_of(SUBSOLVER_PERIOD) {
            return Ok(Status::Refined);
        }
        let all = catalog.all();
        for at in undecided {
            let allowance =
                if has_progress { WORK_PER_COUNTEREXAMPLE * self.rounds.isqrt() } else { u64::MAX };
            let allowance = allowance.min(axioms.allowance(at));
            let outcome = match instantiator(&all[at], &domains, instances) {
                Some(mut instantiator) if !is_spared(cx, &all[at], is_model) => {
                    cx.budget.within(allowance, || instantiator.refute(cx, model))?
                }
                _ => None,
            };
            has_progress |= outcome == Some(Outcome::Refined);
            is_model &= outcome == Some(Outcome::Holds);
        }
        Ok(match (is_model, has_progress) {
            (true, _) => Status::Solved,
            (_, true) => Status::Refined,
            _ => Status::Incomplete,
        })
    }

    /// Completes `model`. Also returns whether it satisfies the formulas, provided that the true
    /// quantifiers hold in it. The sorts in `bodies` get finite universes too.
    fn complete<'a>(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        quantifiers: impl Iterator<Item = &'a Quantifier>,
        mut bodies: Vec<Term>,
        axioms: &RecognizedAxioms,
        instances: &Instances,
    ) -> Result<(Domains, bool), Stop> {
        let (mut definitions, mut macros, mut injections) = (Vec::new(), Vec::new(), Vec::new());
        for quantifier in quantifiers {
            match &quantifier.checker {
                Some(Checker::Definition(definition)) => definitions.push(*definition),
                Some(Checker::General { definition, injections: own, .. }) => {
                    macros.extend(definition);
                    injections.extend(own);
                    bodies.push(quantifier.term);
                }
                _ => {}
            }
        }
        let chosen = Choices::of(cx, model)?;
        let open = cx.terms.open_subterms(&bodies, cx.budget)?;
        let mut extended = chosen.clone();
        if completion::projects(self.rounds)
            && open.iter().any(|&term| cx.terms.op(term) == Op::Select)
        {
            completion::extend_arrays(cx, model, &mut extended)?;
        }
        let mut is_model = self.impose(cx, model, &extended, &definitions, instances)?;
        if !is_model {
            is_model = extended.0 != chosen.0
                && self.impose(cx, model, &chosen, &definitions, instances)?;
        }
        if !is_model {
            chosen.impose(cx, model)?;
        }
        let mut domains = Domains::default();
        if !bodies.is_empty() || !axioms.is_empty() {
            domains = Domains::new(cx, model, instances)?;
            let choices = Choices::of(cx, model)?;
            domains.defaults = completion::choose_universes(cx, model, &choices, &open);
            is_model &= domains.defaults != Defaults::Unsure;
            completion::complete_functions(cx, model, &open, (&macros, &injections), self.rounds)?;
            is_model &= axioms.complete(cx, model)?;
            choices.refresh(cx.terms, model);
            is_model =
                is_model && satisfies_the_rest(cx, model, instances, !definitions.is_empty())?;
        }
        Ok((domains, is_model))
    }

    /// Resets `model` to `choices` and the recursive definitions. Returns whether it satisfies the
    /// formulas, provided that the true quantifiers hold.
    fn impose(
        &mut self,
        cx: &mut Context,
        model: &mut Model,
        choices: &Choices,
        definitions: &[Definition],
        instances: &Instances,
    ) -> Result<bool, Stop> {
        let mut may_diverge = false;
        if !definitions.is_empty() {
            if !self.analysis.is_about(cx, definitions) {
                self.analysis = Analysis::new(cx, definitions)?;
            }
            let consistency = self.analysis.consistency;
            if consistency == Consistency::Unproven && !cx.settings.assumes_termination {
                return Ok(false);
            }
            may_diverge = consistency != Consistency::Terminating;
        }
        choices.impose(cx, model)?;
        model.define_recursively(definitions);
        if may_diverge {
            model.bound_recursion();
        }
        satisfies_the_rest(cx, model, instances, !definitions.is_empty())
    }
}

fn instantiator<'a>(
    quantifier: &'a Quantifier,
    domains: &'a Domains,
    instances: &'a mut Instances,
) -> Option<Instantiator<'a>> {
    let Some(Checker::General { candidates, .. }) = &quantifier.checker else { return None };
    Some(Instantiator { quantifier, candidates, domains, instances })
}

/// Whether the formulas hold, and the false quantifiers fail at their Skolem constants.
fn satisfies_the_rest(
    cx: &mut Context,
    model: &mut Model,
    instances: &Instances,
    is_recursive: bool,
) -> Result<bool, Stop> {
    let mut required = cx.formulas.to_vec();
    for &(atom, holds) in &cx.relevancy.atoms {
        if !holds && cx.terms.op(atom) == Op::Forall {
            required.push(instances.counterexample(atom).unwrap_or(Term::FALSE));
        }
    }
    if !is_recursive {
        return cx.holds(model, &required);
    }
    let verdict = cx.budget.within(WORK_PER_EVALUATION, || cx.holds(model, &required))?;
    Ok(verdict == Some(true))
}
