//! Where the search meets the extensions: showing them an assignment, and lending them subsolvers.

use super::Assertion;
use super::encode::Feature;
use super::search::{Search, Verdict};
use crate::base::{Budget, Settings, Stop, Technique};
use crate::circuit::Simulation;
use crate::extension::{Assignment, Extension, Finding, Reply, Scene, Subsolver};
use crate::model::{Model, Value};
use crate::term::{Op, Term, Terms};
use crate::theory::{Incompleteness, Lemma, LemmaKind};

const WORK_PER_SEARCH: usize = 500;
const WORK_PER_CHECK: usize = 50;

impl Search {
    pub(super) fn has_extension_terms(&self) -> bool {
        self.encoder
            .features
            .iter()
            .any(|feature| matches!(feature, Feature::Quantifiers | Feature::Nonlinear))
    }

    /// Whether it has terms that cause work even where no formula needs them.
    pub(super) fn has_demanding_terms(&self) -> bool {
        self.encoder
            .features
            .iter()
            .any(|feature| matches!(feature, Feature::Quantifiers | Feature::Structures))
    }

    fn in_scene<T>(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
        task: impl FnOnce(&mut Scene, [(Feature, &mut dyn Extension); 2]) -> Result<T, Stop>,
    ) -> Result<(T, Vec<Lemma>), Stop> {
        // The extensions take their lemmas as added.
        self.is_resumable = false;
        self.encoder.sat.complete_model();
        let (encoder, extensions) = (&self.encoder, self.extensions.get_or_insert_default());
        extensions.relevance.prefers_guards = self.settings.is_projected;
        let (rewriter, definitions) = self.preprocessor.rewriter_and_definitions();
        let mut scene = Scene {
            terms,
            budget,
            settings: self.settings,
            // A subsolver's assumptions are linear, and no part of its implicant.
            formulas: &self.formulas
                [..if self.settings.depth > 0 { self.asserted } else { self.formulas.len() }],
            definitions,
            assignment: Assignment {
                edges: &encoder.edges,
                nodes: &encoder.nodes,
                egraph: &encoder.theories.egraph,
                simulation: Simulation::new(&encoder.circuit, &encoder.sat),
                number: &encoder.theories.arith.valuation(),
            },
            relevance: &mut extensions.relevance,
            rewriter,
            spawn,
            lemmas: Vec::new(),
        };
        // Each with the terms that it is for, in the order in which they mend a model.
        let result = task(
            &mut scene,
            [
                (Feature::Nonlinear, &mut extensions.nonlinear),
                (Feature::Quantifiers, &mut extensions.quantifiers),
            ],
        )?;
        Ok((result, scene.lemmas))
    }

    /// What the extensions add to the objections of the theories.
    pub(super) fn extend_assignment(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Lemma>, Stop> {
        if !self.encoder.features.contains(&Feature::Quantifiers) {
            return Ok(Vec::new());
        }
        let ((), lemmas) = self.in_scene(terms, budget, |scene, extensions| {
            extensions.into_iter().try_for_each(|(_, extension)| extension.on_assignment(scene))
        })?;
        Ok(lemmas)
    }

    /// `None` if the search should go on.
    pub(super) fn extend_model(
        &mut self,
        terms: &mut Terms,
        mut model: Box<Model>,
        incompleteness: Option<Incompleteness>,
        budget: &Budget,
    ) -> Result<Option<Verdict>, Stop> {
        let features = self.encoder.features.clone();
        let (findings, lemmas) = self.in_scene(terms, budget, |scene, extensions| {
            scene.update_relevance()?;
            scene.assume_quantifiers(&mut model);
            let wanted = extensions.into_iter().filter(|(feature, _)| features.contains(feature));
            wanted
                .map(|(feature, extension)| Ok((feature, extension.on_model(scene, &mut model)?)))
                .collect::<Result<Vec<_>, _>>()
        })?;
        if let Some(auditor) = &mut self.encoder.auditor {
            for lemma in lemmas.iter().filter(|lemma| lemma.kind == LemmaKind::Nonlinear) {
                auditor.check_in_model(terms, &mut model, lemma, budget)?;
            }
        }
        self.add_lemmas(terms, lemmas, budget)?;
        Ok(match findings.last() {
            Some((_, Finding::Refined)) => None,
            Some((Feature::Quantifiers, Finding::Satisfied)) => Some(Verdict::Proven(model)),
            // Right products say nothing of what another theory has left open.
            Some((_, Finding::Satisfied)) | None => Some(Verdict::Candidate(model, incompleteness)),
            Some((_, Finding::CannotTell)) => {
                let cause = match findings[0] {
                    (Feature::Nonlinear, Finding::CannotTell) => Incompleteness::Nonlinear,
                    _ => Incompleteness::Quantifiers,
                };
                Some(Verdict::Open(model, cause))
            }
        })
    }
}

pub(super) fn spawn(mut settings: Settings, formulas: Vec<Term>) -> Box<dyn Subsolver> {
    settings.may_name_elements = true;
    let assertions = formulas.into_iter().map(|term| Assertion { term, depth: 0, tracked: false });
    Box::new(Helper { search: Search::new(settings, 0), assertions: assertions.collect() })
}

/// Whether a short search decides a 0/1 problem as arithmetic.
pub(super) fn yields_to_simplex(
    mut settings: Settings,
    terms: &mut Terms,
    facts: &[Term],
    budget: &Budget,
) -> Result<bool, Stop> {
    const WORK: u64 = 500_000;
    settings.set(Technique::ZeroOne, false);
    let reply = budget.within(WORK, || spawn(settings, facts.into()).check(terms, &[], budget))?;
    Ok(reply.is_some())
}

struct Helper {
    search: Search,
    assertions: Vec<Assertion>,
}

impl Subsolver for Helper {
    fn assert(&mut self, term: Term) {
        self.assertions.push(Assertion { term, depth: 0, tracked: false });
    }

    fn check(
        &mut self,
        terms: &mut Terms,
        assumptions: &[Term],
        budget: &Budget,
    ) -> Result<Reply, Stop> {
        if !self.search.is_resumable() {
            self.search = Search::new(self.search.settings, 0);
        }
        // A new search sets up tables by term.
        budget.spend(if self.search.size() == 0 {
            WORK_PER_SEARCH + terms.len() / 4
        } else {
            WORK_PER_CHECK
        })?;
        self.search.catch_up(terms, &self.assertions, 0, assumptions, budget)?;
        let mut model = match self.search.run(terms, None, budget)? {
            Verdict::Unsat(core) => return Ok(Reply::Unsat(core.assumptions)),
            Verdict::Proven(model) => model,
            Verdict::Candidate(mut model, incompleteness) => {
                let is_exact = incompleteness.is_none() && self.search.encoder.features.is_empty();
                if !is_exact && !self.search.is_satisfied_by(&mut model, terms, budget)? {
                    return Ok(Reply::Unknown);
                }
                model
            }
            Verdict::Open(..) | Verdict::Unsound => return Ok(Reply::Unknown),
        };
        // The caller does not know which constants were eliminated.
        let definitions = self.search.definitions();
        for &constant in definitions.keys() {
            if model.evaluate(terms, definitions, constant, budget)? == Value::Unknown {
                return Ok(Reply::Unknown);
            }
        }
        Ok(Reply::Sat(model))
    }

    fn implicant(&mut self, terms: &mut Terms, budget: &Budget) -> Result<Option<Vec<Term>>, Stop> {
        if !self.search.has_extension_terms() {
            self.search.in_scene(terms, budget, |scene, _| scene.update_relevance())?;
            self.search.is_resumable = true;
        }
        let (extensions, mut literals) =
            (self.search.extensions.get_or_insert_default(), Vec::new());
        for &(atom, holds) in &extensions.relevance.atoms {
            match (terms.op(atom), holds) {
                (Op::Forall, true) => match extensions.quantifiers.grounds(atom) {
                    Some(grounds) => literals.extend(grounds),
                    None => return Ok(None),
                },
                // The literals about its witnesses are among the others.
                (Op::Forall, false) => {}
                (_, true) => literals.push(atom),
                (_, false) => literals.push(terms.not(atom)),
            }
        }
        Ok(Some(literals))
    }
}
