//! The kernel's state, its scopes, and the running of the SAT core.

use super::encoder::{Encoder, Encoding, EncodingMark};
use super::propagation::Propagation;
use super::registry::Theories;
use super::relevancy::Relevancy;
use super::soft_assumptions::SoftAssumptions;
use super::steering::Steering;
use super::theory::CheckStart;
use super::wires::Words;
use crate::base::{Budget, ScopedMap, Settings, Stop, Technique};
use crate::circuit::{Circuit, Edge};
use crate::proof::{Rule, Step};
use crate::sat::{Lit, Outcome, Sat, dimacs};
use crate::term::{Op, Term, Terms, TheoryId};

#[derive(Clone)]
pub struct Kernel {
    pub(super) settings: Settings,
    pub(super) encoding: Encoding,
    pub(super) theories: Theories,
    pub(super) relevancy: Relevancy,
    pub(super) steering: Steering,
    pub(super) assumptions: SoftAssumptions,
    /// The internalised constants of scalar sorts.
    pub(super) constants: Vec<Term>,
    /// Equations between scalars that the e-graph has a node for.
    pub(super) linked: ScopedMap<Term, ()>,
    /// Equations between scalars that the theory of their sort has encoded, each with that edge.
    pub(super) interpreted: ScopedMap<Term, Edge>,
    /// How much of the background the theories have prepared. `None` until a scope has closed, since
    /// a single query gains nothing from it.
    prepared: Option<usize>,
}

/// The steps of a search, with what its terms have become.
pub struct Trace<'a> {
    pub steps: Vec<Step>,
    pub circuit: &'a Circuit,
    pub words: &'a Words,
    pub edges: &'a ScopedMap<Term, Edge>,
}

#[derive(Clone)]
pub struct KernelMark {
    encoding: EncodingMark,
    present: usize,
    constants: usize,
    linked: usize,
    interpreted: usize,
    background: usize,
    prepared: usize,
}

impl Kernel {
    pub fn new(settings: Settings, theories: Theories) -> Self {
        Self {
            settings,
            encoding: Encoding::new(settings),
            theories,
            relevancy: Relevancy::default(),
            steering: Steering::default(),
            assumptions: SoftAssumptions::default(),
            constants: Vec::new(),
            linked: ScopedMap::default(),
            interpreted: ScopedMap::default(),
            prepared: None,
        }
    }

    pub fn theories(&self) -> &Theories {
        &self.theories
    }

    /// The number of internalised terms.
    pub fn size(&self) -> usize {
        self.encoding.edges.len()
    }

    pub fn variable_count(&self) -> usize {
        self.encoding.sat.var_count()
    }

    /// To be called before it is copied for this many `workers` in all.
    pub fn start_sharing(&mut self, workers: usize) {
        self.encoding.sat.start_sharing(workers);
    }

    pub fn stop_sharing(&mut self) {
        self.encoding.sat.stop_sharing();
    }

    /// Goes on with the settings of some worker. They differ only in what may change in the middle of a check.
    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        self.theories.all_mut().for_each(|theory| theory.configure(settings));
        let (sat, mut propagation) = self.sat_and_propagation();
        sat.configure(settings, &mut propagation);
    }

    /// How much a formula, or a `bit` of a word, has taken part in recent conflicts. `None` if it is fixed, or
    /// has no variable.
    pub fn activity(&self, term: Term, bit: Option<u32>) -> Option<f64> {
        let Encoding { edges, words, circuit, sat, .. } = &self.encoding;
        let edge = match bit {
            Some(at) => *words.get(term).get(at as usize)?,
            None => edges.get(term)?,
        };
        sat.activity(circuit.literal(edge)?.var())
    }

    pub fn is_internalized(&self, term: Term) -> bool {
        self.encoding.edges.contains(term)
    }

    /// Whether `term` is relevant, unless that has not been worked out for the present assignment.
    pub fn is_relevant(&self, term: Term) -> Option<bool> {
        self.relevancy.is_current.then(|| self.relevancy.contains(term))
    }

    pub(super) fn sat_and_propagation(&mut self) -> (&mut Sat, Propagation<'_>) {
        let Encoding { sat, egraph, proof, circuit, edges, .. } = &mut self.encoding;
        let (theories, steering) = (&mut self.theories, &mut self.steering);
        let justification = &mut self.relevancy.partial;
        (
            sat,
            Propagation {
                egraph,
                theories,
                proof,
                steering,
                justification,
                circuit,
                edges,
                interpreted: &self.interpreted,
                terms: None,
            },
        )
    }

    /// A literal under which formulas can be asserted, so that they hold only while it is assumed.
    pub fn new_activation_literal(&mut self) -> Lit {
        self.encoding.new_frozen_var().lit(true)
    }

    /// Gives up for good what was asserted under an activation literal.
    pub fn deactivate(&mut self, lit: Lit) {
        self.encoding.add_clause(&[!lit], &Rule::Deactivation);
    }

    /// Goes back to decision level 0, where the next search will start under `assumptions`.
    pub fn begin_check(
        &mut self,
        formulas: &[Term],
        assumptions: Vec<Lit>,
        is_partial: bool,
        budget: &Budget,
    ) {
        self.assumptions = SoftAssumptions::new(assumptions);
        self.restart_under_assumptions();
        self.encoding.sat.focus_on_new_variables();
        let may_filter = self.theories.profiles().all(|profile| profile.allows_filtering)
            && self.settings.uses(Technique::PureLiterals)
            && !self.settings.keeps_constants;
        self.encoding.sat.filter_pure_literals(may_filter);
        self.steering = Steering::default();
        let is_steered = self.theories.profiles().any(|profile| profile.follows_relevancy);
        if is_steered {
            self.steering =
                Steering::on(self.settings, budget.work(), self.encoding.egraph.history_len());
        }
        self.relevancy.begin_check(if is_steered { formulas } else { &[] });
        let (sat, egraph) = (&self.encoding.sat, &self.encoding.egraph);
        log::info!("{} variables and {} e-nodes", sat.var_count(), egraph.len());
        let start = CheckStart { work: budget.work(), size: self.size(), is_partial };
        self.theories.all_mut().for_each(|theory| theory.begin_check(start));
    }

    /// Goes back to level 0, with no assumptions.
    pub fn end_check(&mut self) {
        self.assumptions = SoftAssumptions::default();
        self.restart_under_assumptions();
    }

    pub(super) fn restart_under_assumptions(&mut self) {
        let assumptions = self.assumptions.with_firm();
        let (sat, mut propagation) = self.sat_and_propagation();
        sat.restart_under(assumptions, &mut propagation);
    }

    pub(super) fn backtrack_to_root(&mut self) {
        let (sat, mut propagation) = self.sat_and_propagation();
        sat.backtrack_to_root(&mut propagation);
    }

    /// Whether a theory wants the search to pause for it now.
    pub fn is_turn_due(&self, budget: &Budget) -> bool {
        budget.work() >= self.theories.next_turn()
    }

    /// Runs the SAT core until the assignment is full, or refuted, or a theory's turn is due, or the
    /// count of work reaches `pause_at`.
    pub fn search(
        &mut self,
        terms: &Terms,
        pause_at: u64,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        if self.encoding.egraph.has_released_tables() {
            self.backtrack_to_root();
        }
        let pause_at = self.theories.next_turn().min(pause_at);
        self.relevancy.is_current = false;
        let (sat, mut propagation) = self.sat_and_propagation();
        propagation.terms = Some(terms);
        sat.search(&mut propagation, pause_at, budget)
    }

    /// If a soft assumption is among those that `failed`, goes on without it. Returns whether one was.
    pub fn retract_soft_assumption(&mut self, failed: &[Lit]) -> bool {
        let has_retracted = self.assumptions.retract(failed);
        if has_retracted {
            self.restart_under_assumptions();
        }
        has_retracted
    }

    /// All that has happened in a search that a proof is to be made from.
    pub fn trace(&mut self) -> Trace<'_> {
        self.encoding.justify(None);
        let Encoding { proof, circuit, words, edges, .. } = &mut self.encoding;
        Trace { steps: proof.take(), circuit, words, edges }
    }

    /// Notes that `formulas`, which have been asserted, hold in every check until the scope closes.
    pub fn add_background(&mut self, terms: &Terms, formulas: &[Term]) {
        for &formula in formulas.iter().filter(|&&formula| terms.op(formula) == Op::Forall) {
            self.relevancy.add_background(formula);
        }
    }

    /// To be called before [`Kernel::open_scope`]. Returns whether the theories may now refer to
    /// more terms than before.
    pub fn prepare(&mut self, terms: &mut Terms, budget: &Budget) -> Result<bool, Stop> {
        let background = self.relevancy.background();
        if self.prepared.is_none_or(|prepared| prepared == background.len()) {
            return Ok(false);
        }
        self.prepared = Some(background.len());
        for theory in self.theories.all_mut() {
            theory.prepare(
                background,
                &mut Encoder { terms, budget, encoding: &mut self.encoding },
            )?;
        }
        Ok(true)
    }

    /// To be called at level 0.
    pub fn open_scope(&mut self, budget: &Budget) -> Result<KernelMark, Stop> {
        let (sat, mut propagation) = self.sat_and_propagation();
        sat.propagate_and_learn(&mut propagation, budget)?;
        self.theories.all_mut().for_each(|theory| theory.open_scope());
        Ok(KernelMark {
            encoding: self.encoding.open_scope(),
            present: self.theories.present().len(),
            constants: self.constants.len(),
            linked: self.linked.len(),
            interpreted: self.interpreted.len(),
            background: self.relevancy.background().len(),
            prepared: self.prepared.unwrap_or(0),
        })
    }

    /// To be called at level 0.
    pub fn close_scope(&mut self, mark: &KernelMark) {
        self.encoding.close_scope(&mark.encoding);
        self.theories.all_mut().for_each(|theory| theory.close_scope());
        self.theories.truncate_present(mark.present);
        self.relevancy.truncate(mark.background);
        self.prepared = Some(mark.prepared);
        self.constants.truncate(mark.constants);
        self.linked.truncate(mark.linked);
        self.interpreted.truncate(mark.interpreted);
    }

    /// The clauses so far and the units `activated`, unless they mean less than the formulas do.
    pub fn dimacs(&self, activated: &[Lit]) -> Option<String> {
        let are_circuits = self.theories.present().iter().all(|&id| id == TheoryId::BitVectors);
        (are_circuits && self.encoding.egraph.is_empty())
            .then(|| dimacs::print(&self.encoding.sat, activated))
    }
}
