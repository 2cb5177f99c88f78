//! A true quantifier, with what is computed once for it: its triggers, its estimator, the axiom
//! that it is recognised as, and the way to check it in a model.

use super::axioms::Axiom;
use super::ematch::{Estimator, Trigger};
use super::model_based::Checker;
use super::survey::{Head, Survey};
use crate::base::{Budget, Settings, Stop, Technique};
use crate::projection::{Fragment, RealQuantifier};
use crate::term::{Definition, Op, Quantified, Term, Terms};

#[derive(Clone)]
pub struct Quantifier {
    pub term: Term,
    pub parts: Quantified,
    /// What an instance adds to the generation of the terms that it matched.
    pub weight: u32,
    /// The number of its subterms that have a variable, which each instance copies.
    pub size: usize,
    /// Whether its body uses no variable, which can be only if that was rewritten late.
    pub is_vacuous: bool,
    pub triggers: Vec<Trigger>,
    /// Matches the instances that make no new term and are false.
    pub conflicts: Option<Trigger>,
    pub estimator: Option<Estimator>,
    pub axiom: Option<Axiom>,
    /// The recursive function that it defines.
    pub definition: Option<Definition>,
    /// Chosen when the quantifier is first checked in a model.
    pub checker: Option<Checker>,
}

impl Quantifier {
    /// If `may_project` is false, projection has failed on this quantifier, and it gets triggers
    /// instead.
    pub fn new(
        terms: &mut Terms,
        term: Term,
        parts: Quantified,
        may_project: bool,
        settings: Settings,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let weights = parts.hints.iter().filter_map(|&hint| match terms.op(hint) {
            Op::Weight(weight) => Some(weight),
            _ => None,
        });
        let weight = weights.max().unwrap_or(1).max(1);
        let survey = Survey::new(terms, &parts, budget)?;
        // Instances would only slow down projection, which decides such a quantifier.
        let is_decided = may_project
            && settings.is_model_based
            && settings.uses(Technique::Projection)
            && (Fragment::of_quantifier(terms, term, budget)? == Some(Fragment::Structures)
                || RealQuantifier::is_needed(terms, term, budget)?);
        let infers = settings.uses(Technique::Matching) && !is_decided;
        let triggers =
            if infers || parts.is_triggered(terms) { survey.triggers(terms) } else { Vec::new() };
        let estimator = Estimator::new(terms, &parts, &survey);
        let seeks_conflicts = settings.uses(Technique::ConflictingInstances)
            && estimator.is_some()
            && !parts.is_triggered(terms);
        let conflicts = seeks_conflicts.then(|| survey.conflict_trigger(terms)).flatten();
        let axiom = Axiom::of(terms, &parts);
        let size = survey.subterms.len();
        let is_vacuous = settings.postpones_axioms()
            && !parts
                .variables
                .iter()
                .any(|variable| survey.subterms.binary_search(variable).is_ok());
        let definition = parts.definition(terms);
        Ok(Self {
            term,
            parts,
            weight,
            size,
            is_vacuous,
            triggers,
            conflicts,
            estimator,
            axiom,
            definition,
            checker: None,
        })
    }

    /// Whether only a check in the model could show that it holds.
    pub fn is_ordinary(&self) -> bool {
        self.axiom.is_none() && self.definition.is_none() && !self.is_vacuous
    }

    pub fn is_matched(&self) -> bool {
        !self.triggers.is_empty() || self.conflicts.is_some()
    }

    /// There is no match unless a term with one of these heads is relevant. Some may repeat.
    pub fn heads(&self) -> impl Iterator<Item = Head> {
        let for_conflicts = self.conflicts.iter().filter_map(|trigger| trigger.heads().next());
        self.triggers.iter().flat_map(Trigger::heads).chain(for_conflicts)
    }
}
