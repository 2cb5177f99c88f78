//! Choosing which recognised axioms are left to their decision procedures, and running those.
//!
//! A symbol is decided only if every true quantifier that applies it to a variable is a recognised
//! axiom. Each procedure looks at the values of the relevant applications in the candidate model.
//! It either adds lemmas, or gives the symbol a total interpretation in which the axioms hold.
//!
//! Where that interpretation fails, the check retreats to the next [`Stage`], and in the end to plain
//! instantiation. So recognising an axiom loses no answer.

use super::recognize::Axiom;
use crate::base::{Stop, Technique};
use crate::kernel::Context;
use crate::model::Model;
use crate::quantifier::compiled::Quantifier;
use crate::term::{Func, Op, Sort, Term, Terms};
use crate::theory::ac::Semigroup;
use crate::theory::applications::LemmaFilter;
use crate::theory::relation::{Graph, Monotone, Property, Relation, free_model, monotone};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry as Slot;
use std::collections::{BTreeMap, BTreeSet};

/// The functions that a quantifier applies to variables, and the sorts that its variables reach.
type Uses = (BTreeSet<Func>, BTreeSet<Sort>);

/// The check retreats once this many finite models of monotone functions have failed. A finite model
/// can be printed, but each failure brings instances with more terms.
const ROUNDS: u32 = 3;
/// It waits this long if the next stage is instantiation, and that could refute no more.
const PATIENT_ROUNDS: u32 = 30;
/// See [`RecognizedAxioms::allowance`]. A heuristic value.
const WORK_PER_TABLE: u64 = 3_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// Monotone functions get finite tables, which are checked.
    #[default]
    Finite,
    /// They get their free model, where that exists.
    Free,
    /// No axiom is decided.
    Instantiated,
}

#[derive(Clone, Default)]
pub struct RecognizedAxioms {
    stage: Stage,
    /// How often the ground terms have obeyed the axioms of monotone functions in this stage.
    rounds: u32,
    /// Whether the axioms of monotone functions need no instances at new terms.
    is_local: bool,
    has_free_model: bool,
    /// Whether a true quantifier says that a relation on an uninterpreted sort is transitive.
    pub has_order: bool,
    /// The positions of the true quantifiers for which the other fields were computed.
    active: Vec<usize>,
    /// The positions of those that are left to a decision procedure.
    decided: BTreeSet<usize>,
    relations: BTreeMap<Func, Relation>,
    monotone: Vec<(Term, Monotone)>,
    semigroups: BTreeMap<Func, Semigroup>,
    uses: FxHashMap<Term, Uses>,
    filter: LemmaFilter,
}

impl RecognizedAxioms {
    pub fn is_empty(&self) -> bool {
        self.decided.is_empty()
    }

    /// Whether the quantifier at this position needs no triggers.
    pub fn decides(&self, at: usize) -> bool {
        self.decided.contains(&at)
    }

    /// Whether [`RecognizedAxioms::complete`] makes the quantifier true, so that it needs no check
    /// in the model.
    pub fn guarantees(&self, at: usize, quantifier: &Quantifier) -> bool {
        self.decides(at)
            && (self.is_free() || !matches!(quantifier.axiom, Some(Axiom::Monotone(_))))
    }

    /// The work allowed for checking the quantifier at this position in a model. A finite table is
    /// not worth much work if the free model, which needs no check, comes next.
    pub fn allowance(&self, at: usize) -> u64 {
        if self.has_free_model && self.decides(at) { WORK_PER_TABLE } else { u64::MAX }
    }

    fn is_free(&self) -> bool {
        self.stage == Stage::Free && self.has_free_model
    }

    pub fn begin_check(&mut self) {
        if self.stage == Stage::Instantiated {
            self.active.clear();
        }
        (self.stage, self.rounds) = Default::default();
    }

    /// Moves on to the next stage. Returns whether there is one.
    pub fn retreat(&mut self) -> bool {
        if self.is_empty() {
            return false;
        }
        self.rounds = 0;
        if self.stage == Stage::Finite && self.has_free_model {
            self.stage = Stage::Free;
        } else {
            (self.stage, self.has_free_model) = (Stage::Instantiated, false);
            self.decided.clear();
            self.gather(&[]);
        }
        true
    }

    /// Works out which of the `active` quantifiers are decided here. It starts from all recognised
    /// ones, and drops those that are not supported until none is left to drop.
    pub fn survey(
        &mut self,
        cx: &mut Context,
        all: &[Quantifier],
        active: &[usize],
    ) -> Result<(), Stop> {
        if self.active == active
            || !cx.settings.uses(Technique::Laws)
            || self.stage == Stage::Instantiated
        {
            return Ok(());
        }
        self.active.clear();
        self.has_free_model = false;
        self.decided = active.iter().copied().filter(|&at| all[at].axiom.is_some()).collect();
        self.has_order = self.decided.iter().any(|&at| {
            matches!(all[at].axiom, Some(Axiom::Relation(_, [Property::Transitive])))
                && !cx
                    .terms
                    .sorts
                    .uninterpreted_parts(cx.terms.sort(all[at].parts.variables[0]))
                    .is_empty()
        });
        loop {
            self.gather(all);
            let (mut blocked, mut bounded) = Uses::default();
            if !self.decided.is_empty() {
                for &at in active {
                    let term = all[at].term;
                    if let Slot::Vacant(slot) = self.uses.entry(term) {
                        slot.insert(uses(cx, term)?);
                    }
                    if !self.decides(at) {
                        blocked.extend(&self.uses[&term].0);
                    }
                    if !self.guarantees(at, &all[at])
                        || all[at].axiom.as_ref().is_some_and(Axiom::needs_universe)
                    {
                        bounded.extend(&self.uses[&term].1);
                    }
                }
            }
            let is_lost = |axiom: &Axiom| {
                axiom.symbols().iter().any(|symbol| blocked.contains(symbol))
                    || !self.is_supported(cx, axiom, &bounded)
            };
            let lost =
                self.decided.iter().filter(|&&at| all[at].axiom.as_ref().is_some_and(is_lost));
            let lost: BTreeSet<usize> = lost.copied().collect();
            if lost.is_empty() {
                self.is_local = free_model::is_local(&self.monotone, &self.relations);
                self.has_free_model = self.is_local
                    && !self.monotone.is_empty()
                    && self.semigroups.is_empty()
                    && self.relations.values().all(|relation| !relation.is(Property::Least))
                    && free_model::has_room(cx.terms, &self.monotone)
                    && active
                        .iter()
                        .all(|&at| self.decides(at) || self.uses[&all[at].term].1.is_empty());
                self.active = active.into();
                return Ok(());
            }
            self.decided.retain(|at| !lost.contains(at));
            cx.budget.spend(active.len())?;
        }
    }

    fn gather(&mut self, all: &[Quantifier]) {
        (self.relations, self.monotone, self.semigroups) = Default::default();
        for Quantifier { term, axiom, .. } in self.decided.iter().map(|&at| &all[at]) {
            match *axiom {
                Some(Axiom::Relation(func, properties)) => {
                    let own = properties.iter().map(|&property| (property, *term));
                    self.relations.entry(func).or_default().properties.extend(own);
                }
                Some(Axiom::Inclusion { part, whole, is_closed }) => {
                    let whole = self.relations.entry(whole).or_default();
                    whole.parts.push((part, *term));
                    whole.has_base |= is_closed;
                }
                Some(Axiom::Monotone(ref axiom)) => {
                    for relation in axiom
                        .slopes
                        .iter()
                        .flatten()
                        .map(|slope| slope.relation)
                        .chain([axiom.result])
                    {
                        self.relations.entry(relation).or_default();
                    }
                    self.monotone.push((*term, axiom.clone()));
                }
                Some(Axiom::Commutative(func)) => {
                    self.semigroups.entry(func).or_default().commutativity = Some(*term)
                }
                Some(Axiom::Associative(func)) => {
                    self.semigroups.entry(func).or_default().associativity = Some(*term)
                }
                Some(Axiom::Unit(func, unit)) => {
                    self.semigroups.entry(func).or_default().units.push((unit, *term))
                }
                None => {}
            }
        }
    }

    /// Whether the procedure for `axiom` can give a model, beside the other axioms and with
    /// quantifiers that may limit the `bounded` sorts.
    fn is_supported(&self, cx: &Context, axiom: &Axiom, bounded: &BTreeSet<Sort>) -> bool {
        match *axiom {
            Axiom::Relation(func, _) => self.relations[&func].has_models(),
            Axiom::Inclusion { part, whole, .. } => {
                let is_result = self.monotone.iter().any(|(_, axiom)| axiom.result == whole);
                let includes =
                    |relation: &&Relation| relation.parts.iter().any(|&(own, _)| own == part);
                !self.relations.contains_key(&part)
                    && !is_result
                    && self.relations[&whole].has_models()
                    && self.relations.values().filter(includes).count() == 1
            }
            Axiom::Monotone(Monotone { function, .. }) => {
                cx.settings.is_model_based
                    && !self.semigroups.contains_key(&function)
                    && cx.terms.function(function).range != Sort::BOOL
            }
            Axiom::Commutative(func) | Axiom::Associative(func) | Axiom::Unit(func, _) => {
                self.semigroups[&func].has_models(cx.terms, func, bounded)
            }
        }
    }

    fn graphs(
        &self,
        cx: &mut Context,
        model: &mut Model,
    ) -> Result<BTreeMap<Func, Graph<'_>>, Stop> {
        let graph = |(&func, relation)| Ok((func, Graph::new(cx, model, func, relation)?));
        self.relations.iter().map(graph).collect()
    }

    /// Adds lemmas where the relevant applications break an axiom.
    pub fn check(&mut self, cx: &mut Context, model: &mut Model) -> Result<(), Stop> {
        let (mut filter, before) = (std::mem::take(&mut self.filter), cx.lemmas.len());
        let graphs = self.graphs(cx, model)?;
        for graph in graphs.values() {
            graph.check(cx, &mut filter)?;
        }
        for axioms in monotone::by_function(&self.monotone) {
            monotone::check(cx, model, &axioms, &graphs, &mut filter)?;
        }
        for (&func, semigroup) in &self.semigroups {
            semigroup.check(cx, model, func, &mut filter)?;
        }
        self.filter = filter;
        self.rounds += u32::from(cx.lemmas.len() == before && !self.monotone.is_empty());
        let limit = if self.is_local && !self.has_free_model { PATIENT_ROUNDS } else { ROUNDS };
        if self.rounds > limit && !self.is_free() {
            self.retreat();
        }
        Ok(())
    }

    /// Whether the interpretations in `model` are partial, or too large for a person to read.
    pub fn is_unwieldy(&self, terms: &Terms, model: &Model) -> bool {
        /// The number of entries in the table of an AC symbol beyond which a smaller model is
        /// sought.
        const MAX_READABLE: usize = 64;
        model.is_partial()
            || self.semigroups.keys().any(|&func| model.table_size(terms, func) > MAX_READABLE)
    }

    /// Interprets the decided symbols in `model`. Returns whether the guaranteed axioms hold there.
    pub fn complete(&self, cx: &mut Context, model: &mut Model) -> Result<bool, Stop> {
        let (mut graphs, mut holds) = (self.graphs(cx, model)?, true);
        for (&func, semigroup) in &self.semigroups {
            holds &= semigroup.complete(cx, model, func)?;
        }
        if self.is_free() {
            model.universes.clear();
            holds &= free_model::complete(cx, model, &self.monotone, &mut graphs)?;
        } else {
            graphs.values_mut().try_for_each(|graph| graph.linearize(cx, model))?;
            monotone::complete(cx, model, &self.monotone, &mut graphs)?;
        }
        // A closure may add elements, which a linear order must cover.
        let (closures, others): (Vec<_>, Vec<_>) =
            graphs.into_values().partition(|graph| graph.relation.is(Property::Least));
        for graph in closures.into_iter().chain(others) {
            holds &= graph.complete(cx, model)?;
        }
        for &func in self.relations.keys().filter(|_| self.is_free()) {
            model.leave_open(func);
        }
        Ok(holds)
    }
}

fn uses(cx: &Context, quantifier: Term) -> Result<Uses, Stop> {
    let (terms, mut uses) = (&*cx.terms, Uses::default());
    for term in terms.open_subterms(&[quantifier], cx.budget)? {
        if let Op::Apply(func) = terms.op(term) {
            uses.0.insert(func);
        }
        uses.1.insert(terms.sort(term));
    }
    uses.1 = uses.1.into_iter().flat_map(|sort| terms.sorts.uninterpreted_parts(sort)).collect();
    Ok(uses)
}
