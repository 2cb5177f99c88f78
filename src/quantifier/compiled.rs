//! A true quantifier, with what is computed once for it: its triggers, its estimator, the axiom
//! that it is recognised as, and the way to check it in a model.

use super::axioms::Axiom;
use super::ematch::{Estimator, Trigger};
use super::model_based::Checker;
use super::survey::Survey;
use crate::base::{Stop, Technique};
use crate::kernel::Context;
use crate::projection::Fragment;
use crate::term::{Op, Quantified, Term};

pub struct Quantifier {
    pub term: Term,
    pub parts: Quantified,
    /// What an instance adds to the generation of the terms that it matched.
    pub weight: u32,
    pub triggers: Vec<Trigger>,
    /// Matches the instances that make no new term and are false.
    pub conflicts: Option<Trigger>,
    pub estimator: Option<Estimator>,
    pub axiom: Option<Axiom>,
    /// Chosen when the quantifier is first checked in a model.
    pub checker: Option<Checker>,
}

impl Quantifier {
    /// If `may_project` is false, projection has failed on this quantifier, and it gets triggers
    /// instead.
    pub fn new(cx: &mut Context, term: Term, may_project: bool) -> Result<Self, Stop> {
        let parts = Quantified::of(cx.terms, term);
        let weights = parts.hints.iter().filter_map(|&hint| match cx.terms.op(hint) {
            Op::Weight(weight) => Some(weight),
            _ => None,
        });
        let weight = weights.max().unwrap_or(1).max(1);
        let survey = Survey::new(cx.terms, &parts, cx.budget)?;
        // Instances would only slow down projection, which decides such a quantifier.
        let is_decided = may_project
            && cx.settings.is_model_based
            && cx.settings.uses(Technique::Projection)
            && Fragment::of_quantifier(cx.terms, term, cx.budget)? == Some(Fragment::Structures);
        let infers = cx.settings.uses(Technique::Matching) && !is_decided;
        let triggers = if infers || parts.is_triggered(cx.terms) {
            survey.triggers(cx.terms)
        } else {
            Vec::new()
        };
        let estimator = Estimator::new(cx.terms, &parts, &survey);
        let seeks_conflicts = cx.settings.uses(Technique::ConflictingInstances)
            && estimator.is_some()
            && !parts.is_triggered(cx.terms);
        let conflicts = seeks_conflicts.then(|| survey.conflict_trigger(cx.terms)).flatten();
        let axiom = Axiom::of(cx.terms, &parts);
        Ok(Self { term, parts, weight, triggers, conflicts, estimator, axiom, checker: None })
    }
}
