//! Checking the quantifiers in a completed model, and instantiating them where they fail.
//!
//! Linear arithmetic has its own procedure in [`game`](super::game). For the rest, tuples of existing
//! terms are tried first, oldest first, by evaluation; then a subsolver looks for any
//! counterexample, and its values are put into terms that say more than they do.

use super::Quantifier;
use super::completion::{self, Defaults, Macro};
use super::game::{Game, Outcome};
use super::index::{Head, head_of};
use super::instances::{Instances, Match};
use super::interpret::{in_universe, interpret};
use super::recursion::{self, Definition};
use super::selection::{self, Leads};
use super::triggers::Survey;
use crate::base::{Stop, Technique};
use crate::extension::choices::Choices;
use crate::extension::{Finding, Reply, Scene};
use crate::model::{Composite, Model, Value};
use crate::term::{Args, Op, Sort, Term, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// Tuples that are tried for one quantifier in one round, and how many false ones are kept.
const MAX_TUPLES: usize = 256;
const MAX_FALSE_TUPLES: usize = 3;
/// For running recursive functions on a model's values, which may be huge.
const WORK_PER_EVALUATION: u64 = 2_000_000;
/// For a subsolver, while other instances are to be had. It doubles with the square root of the rounds.
const WORK_PER_COUNTEREXAMPLE: u64 = 20_000;

pub(super) enum Checker {
    Game(Box<Game>),
    Definition(Definition),
    General { leads: Vec<Leads>, definition: Option<Macro> },
}

impl Checker {
    fn new(scene: &mut Scene, quantifier: &Quantifier) -> Result<Self, Stop> {
        let parts = &quantifier.parts;
        for &hint in &parts.hints {
            if let Op::Defines(func, body) = scene.terms.op(hint) {
                return Ok(Checker::Definition((func, body)));
            }
        }
        if scene.settings.is_model_based
            && let Some(game) = Game::new(scene, quantifier.term)?
        {
            return Ok(Checker::Game(game.into()));
        }
        let survey = Survey::new(scene.terms, parts, scene.budget)?;
        let leads =
            (0..parts.variables.len()).map(|n| selection::leads(scene.terms, &survey, n)).collect();
        Ok(Checker::General { leads, definition: completion::find_macro(scene.terms, parts) })
    }

    pub fn grounds(&self) -> Option<&[Term]> {
        if let Checker::Game(game) = self { Some(&game.grounds) } else { None }
    }
}

#[derive(Default)]
pub(super) struct ModelBased {
    rounds: u64,
    /// The definitions that were last examined, the number of eliminated constants then, and whether
    /// they terminate.
    termination: (Vec<Definition>, usize, bool),
    /// For sorts that have no term to instantiate with.
    stand_ins: FxHashMap<Sort, Term>,
}

/// The relevant terms by value, oldest first.
#[derive(Default)]
struct Domains {
    names: FxHashMap<(Sort, Value), Term>,
    by_sort: BTreeMap<Sort, Vec<Term>>,
    by_place: FxHashMap<(Head, usize), Vec<Term>>,
    defaults: Defaults,
}

impl ModelBased {
    /// If `is_early`, other instances are on their way, and only a model is really wanted.
    pub fn check(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        all: &mut [Quantifier],
        active: &[usize],
        instances: &mut Instances,
        is_early: bool,
    ) -> Result<Finding, Stop> {
        let (mut definitions, mut macros, mut bodies) = (Vec::new(), Vec::new(), Vec::new());
        for &at in active {
            let quantifier = &mut all[at];
            if !scene.settings.is_model_based
                && !quantifier
                    .parts
                    .hints
                    .iter()
                    .any(|&h| matches!(scene.terms.op(h), Op::Defines(..)))
            {
                return Ok(Finding::CannotTell);
            }
            if quantifier.checker.is_none() {
                quantifier.checker = Some(Checker::new(scene, quantifier)?);
            }
            match quantifier.checker {
                Some(Checker::Definition(definition)) => definitions.push(definition),
                Some(Checker::General { definition, .. }) => {
                    macros.extend(definition);
                    bodies.push(quantifier.term);
                }
                _ => {}
            }
        }
        self.rounds += 1;
        let chosen = Choices::of(scene, model)?;
        let open = scene.terms.open_subterms(&bodies, scene.budget)?;
        let projects = self.rounds % 2 == 1;
        let mut extended = chosen.clone();
        if projects && open.iter().any(|&term| scene.terms.op(term) == Op::Select) {
            completion::extend_arrays(scene, model, &mut extended)?;
        }
        let mut is_sound = self.impose(scene, model, &extended, &definitions, instances)?;
        if !is_sound {
            is_sound = extended.0 != chosen.0
                && self.impose(scene, model, &chosen, &definitions, instances)?;
        }
        if !is_sound {
            chosen.impose(scene, model)?;
        }
        let mut domains = Domains::default();
        if !bodies.is_empty() {
            domains = Domains::new(scene, model, instances)?;
            let choices = Choices::of(scene, model)?;
            domains.defaults = completion::choose_universes(scene, model, &choices, &open);
            is_sound &= domains.defaults != Defaults::Unsure;
            completion::complete_functions(scene, model, &open, &macros, projects)?;
            choices.refresh(scene.terms, model);
            is_sound =
                is_sound && satisfies_the_rest(scene, model, instances, !definitions.is_empty())?;
        }

        let (mut has_news, mut undecided) = (false, Vec::new());
        for &at in active {
            let quantifier = &mut all[at];
            let outcome = match &mut quantifier.checker {
                Some(Checker::Game(game)) => game.play(scene, model)?,
                Some(Checker::General { .. })
                    if is_early && !is_sound && quantifier.parts.is_triggered(scene.terms) =>
                {
                    continue;
                }
                Some(Checker::General { .. }) => {
                    self.enumerate(scene, model, quantifier, &domains, instances)?
                }
                _ => Outcome::Holds,
            };
            undecided.extend((outcome == Outcome::Unknown).then_some(at));
            has_news |= outcome == Outcome::Refined;
            is_sound &= outcome != Outcome::Refined;
        }
        // Enumeration may go on for ever without the one instance that matters.
        if has_news && !self.rounds.is_multiple_of(4) {
            return Ok(Finding::Refined);
        }
        for at in undecided {
            if is_early && !is_sound && all[at].parts.is_triggered(scene.terms) {
                continue;
            }
            let allowance =
                if has_news { WORK_PER_COUNTEREXAMPLE * self.rounds.isqrt() } else { u64::MAX };
            let outcome = scene
                .budget
                .within(allowance, || self.refute(scene, model, &all[at], &domains, instances))?;
            has_news |= outcome == Some(Outcome::Refined);
            is_sound &= outcome == Some(Outcome::Holds);
        }
        Ok(if is_sound {
            Finding::Satisfied
        } else if has_news {
            Finding::Refined
        } else {
            Finding::CannotTell
        })
    }

    /// Makes the model of `choices` and the recursive definitions. Returns whether it satisfies the
    /// formulas, if the true quantifiers do hold.
    fn impose(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        choices: &Choices,
        definitions: &[Definition],
        instances: &Instances,
    ) -> Result<bool, Stop> {
        let eliminated = scene.definitions.len();
        if !definitions.is_empty()
            && (&self.termination.0[..], self.termination.1) != (definitions, eliminated)
        {
            self.termination =
                (definitions.into(), eliminated, recursion::terminate(scene, definitions)?);
        }
        if !definitions.is_empty() && !self.termination.2 {
            return Ok(false);
        }
        choices.impose(scene, model)?;
        model.define_recursively(definitions);
        satisfies_the_rest(scene, model, instances, !definitions.is_empty())
    }

    /// Tries tuples of terms that the variables' places suggest.
    fn enumerate(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        quantifier: &Quantifier,
        domains: &Domains,
        instances: &mut Instances,
    ) -> Result<Outcome, Stop> {
        let Some(Checker::General { leads, .. }) = &quantifier.checker else {
            return Ok(Outcome::Unknown);
        };
        if scene.terms.has_quantifier(quantifier.parts.body)
            || !scene.settings.uses(Technique::Enumeration)
        {
            return Ok(Outcome::Unknown);
        }
        let (mut columns, mut is_complete) = (Vec::new(), domains.defaults == Defaults::Alike);
        for (&variable, leads) in quantifier.parts.variables.iter().zip(leads) {
            let sort = scene.terms.sort(variable);
            let closed = leads.solutions.iter().filter(|&&term| !scene.terms.has_bound(term));
            let placed =
                leads.places.iter().filter_map(|place| domains.by_place.get(place)).flatten();
            let mut column: Vec<Term> = placed.take(MAX_TUPLES).chain(closed).copied().collect();
            column.sort_by_key(|&term| instances.generation(term));
            let size = model
                .universes
                .get(&sort)
                .map_or(scene.terms.sorts.size(sort).in_model, |own| own.len() as u64);
            if sort == Sort::BOOL {
                column = vec![Term::FALSE, Term::TRUE];
            } else if column.is_empty()
                || model.universes.contains_key(&sort)
                || scene.terms.sorts.is_datatype(sort)
            {
                column.extend(domains.by_sort.get(&sort).into_iter().flatten().take(MAX_TUPLES));
            }
            let (mut seen, mut distinct) = (FxHashSet::default(), Vec::new());
            for term in column {
                if seen.insert(scene.value(model, term)?) {
                    distinct.push(term);
                }
            }
            is_complete &= distinct.len() as u64 == size && !seen.contains(&Value::Unknown);
            columns.push(distinct);
        }
        let mut added = 0;
        for (values, count) in tuples(&columns).zip(1..) {
            let verdict = truth_at(scene, model, quantifier, &values)?;
            is_complete &= verdict == Some(true) && count < MAX_TUPLES;
            if verdict == Some(false) {
                added += usize::from(instantiate(scene, quantifier, values, instances)?);
            }
            if count == MAX_TUPLES || added == MAX_FALSE_TUPLES {
                break;
            }
        }
        Ok(if added > 0 {
            Outcome::Refined
        } else if is_complete {
            Outcome::Holds
        } else {
            Outcome::Unknown
        })
    }

    /// Asks a subsolver for a counterexample.
    fn refute(
        &mut self,
        scene: &mut Scene,
        model: &mut Model,
        quantifier: &Quantifier,
        domains: &Domains,
        instances: &mut Instances,
    ) -> Result<Outcome, Stop> {
        let Some(Checker::General { leads, .. }) = &quantifier.checker else {
            return Ok(Outcome::Unknown);
        };
        let parts = &quantifier.parts;
        let found = scene.with_scratch_terms(model, |scene, model| {
            let witnesses = parts.witnesses(scene.terms);
            let done = parts.variables.iter().copied().zip(witnesses.iter().copied()).collect();
            let Some(body) =
                interpret(scene.terms, model, scene.definitions, parts.body, done, scene.budget)?
            else {
                return Ok(Err(Outcome::Unknown));
            };
            let formulas = vec![scene.terms.not(body), in_universe(scene.terms, model, &witnesses)];
            let mut theirs = match scene.solve(formulas)? {
                Reply::Sat(theirs) => theirs,
                Reply::Unsat(_) => return Ok(Err(Outcome::Holds)),
                Reply::Unknown => return Ok(Err(Outcome::Unknown)),
            };
            let mut values = Vec::new();
            for witness in witnesses {
                let value =
                    theirs.evaluate(scene.terms, &Default::default(), witness, scene.budget)?;
                let spelled = theirs.heap.to_term(scene.terms, &value, scene.terms.sort(witness));
                // A lambda would not outlive the scratch terms.
                values.push(spelled.filter(|&term| !scene.terms.has_bound(term)).map(|_| value));
            }
            Ok(values
                .into_iter()
                .collect::<Option<Vec<_>>>()
                .map(|values| (values, theirs.heap))
                .ok_or(Outcome::Unknown))
        })?;
        let (values, heap) = match found {
            Ok(found) => found,
            Err(outcome) => return Ok(outcome),
        };
        let mut literals = Args::new();
        for (value, &variable) in values.iter().zip(&parts.variables) {
            let Some(spelled) = heap.to_term(scene.terms, value, scene.terms.sort(variable)) else {
                return Ok(Outcome::Unknown);
            };
            literals.push(self.without_elements(scene, spelled, domains)?);
        }
        let mut chosen = literals.clone();
        for (position, leads) in leads.iter().enumerate() {
            chosen[position] =
                generalize(scene, model, quantifier, &chosen, position, leads, domains)?;
        }
        let is_new = instantiate(scene, quantifier, chosen, instances)?
            || instantiate(scene, quantifier, literals, instances)?;
        Ok(if is_new { Outcome::Refined } else { Outcome::Unknown })
    }

    /// An element belongs to one model. In an instance it would claim that the universe has it.
    fn without_elements(
        &mut self,
        scene: &mut Scene,
        root: Term,
        domains: &Domains,
    ) -> Result<Term, Stop> {
        scene.terms.transform(root, &mut FxHashMap::default(), scene.budget, |terms, term, _| {
            let (Op::Element(number), sort) = (terms.op(term), terms.sort(term)) else {
                return Ok(Visit::Descend);
            };
            let name = domains.names.get(&(sort, Value::Element(sort, number))).copied();
            // If no relevant term has it, an idle one probably does.
            let egraph = scene.assignment.egraph;
            let roots = egraph.nodes().filter(|&node| name.is_none() && egraph.root(node) == node);
            let idle = roots.map(|root| egraph.term(root)).find(|&root| {
                terms.sort(root) == sort && !scene.relevance.contains(root) && !terms.is_value(root)
            });
            let name = name.or(idle);
            Ok(Visit::Become(name.unwrap_or_else(|| {
                *self.stand_ins.entry(sort).or_insert_with(|| terms.fresh_constant(sort))
            })))
        })
    }
}

/// Whether the formulas hold, and the false quantifiers fail at their witnesses.
fn satisfies_the_rest(
    scene: &mut Scene,
    model: &mut Model,
    instances: &Instances,
    is_recursive: bool,
) -> Result<bool, Stop> {
    let mut required = scene.formulas.to_vec();
    for &(atom, holds) in &scene.relevance.atoms {
        if !holds && scene.terms.op(atom) == Op::Forall {
            required.push(instances.counterexample(atom).unwrap_or(Term::FALSE));
        }
    }
    if !is_recursive {
        return scene.holds(model, &required);
    }
    let verdict = scene.budget.within(WORK_PER_EVALUATION, || scene.holds(model, &required))?;
    Ok(verdict == Some(true))
}

impl Domains {
    fn new(scene: &mut Scene, model: &mut Model, instances: &Instances) -> Result<Self, Stop> {
        let (mut domains, mut relevant) = (Self::default(), scene.relevance.terms.clone());
        let eliminated = scene.definitions.keys().iter().map(|&key| scene.definitions[key]);
        relevant.extend(eliminated.filter(|&term| matches!(scene.terms.op(term), Op::Element(_))));
        relevant.retain(|&term| !scene.terms.has_quantifier(term));
        relevant
            .sort_by_key(|&term| (instances.generation(term), scene.terms.is_value(term), term));
        let mut next = 0;
        while let Some(&term) = relevant.get(next) {
            let (sort, value) = (scene.terms.sort(term), scene.value(model, term)?);
            next += 1;
            if sort != Sort::BOOL
                && *domains.names.entry((sort, value.clone())).or_insert(term) == term
            {
                domains.by_sort.entry(sort).or_default().push(term);
                // An element may occur nowhere but in a field.
                if let Some(Composite::Data { constructor, fields, .. }) = model.heap.get(&value)
                    && !scene.terms.sorts.uninterpreted_parts(sort).is_empty()
                {
                    let unnamed = (0..fields.len() as u32)
                        .map(|n| scene.terms.make(Op::Field(*constructor, n), &[term]));
                    relevant.extend(unnamed);
                }
            }
            if let Some(head) = head_of(scene.terms, term) {
                let head = if head.0 == Op::Store { (Op::Select, head.1) } else { head };
                for (position, &arg) in scene.terms.args(term).iter().enumerate() {
                    domains.by_place.entry((head, position)).or_default().push(arg);
                }
            }
        }
        Ok(domains)
    }
}

/// All tuples, in order of the furthest row that they use.
fn tuples(columns: &[Vec<Term>]) -> impl Iterator<Item = Args> {
    let rows = if columns.iter().any(Vec::is_empty) {
        0
    } else {
        columns.iter().map(Vec::len).max().unwrap_or(0)
    };
    let blocks = (0..rows).flat_map(move |row| (0..columns.len()).map(move |first| (row, first)));
    // In a block, the column `first` is the first to use `row`.
    blocks.filter(|&(row, first)| row < columns[first].len()).flat_map(move |(row, first)| {
        let size = move |n: usize| {
            if n == first { 1 } else { columns[n].len().min(row + usize::from(n > first)) }
        };
        (0..(0..columns.len()).map(size).fold(1, usize::saturating_mul)).map(move |mut number| {
            let digit = |n: usize| {
                let digit = if n == first { row } else { number % size(n) };
                number /= size(n);
                columns[n][digit]
            };
            (0..columns.len()).map(digit).collect()
        })
    })
}

fn truth_at(
    scene: &mut Scene,
    model: &mut Model,
    quantifier: &Quantifier,
    values: &[Term],
) -> Result<Option<bool>, Stop> {
    let value = scene.budget.within(WORK_PER_EVALUATION, || {
        scene.with_scratch_terms(model, |scene, model| {
            let instance = quantifier.parts.instance(scene.terms, values, scene.budget)?;
            scene.value(model, instance)
        })
    })?;
    Ok(if let Some(Value::Bool(holds)) = value { Some(holds) } else { None })
}

/// A term for one variable of a counterexample that keeps it one.
fn generalize(
    scene: &mut Scene,
    model: &mut Model,
    quantifier: &Quantifier,
    values: &[Term],
    position: usize,
    leads: &Leads,
    domains: &Domains,
) -> Result<Term, Stop> {
    let (wanted, mut values) = (scene.value(model, values[position])?, Args::from_slice(values));
    let (literal, parts) = (values[position], &quantifier.parts);
    let replacements: FxHashMap<Term, Term> =
        parts.variables.iter().copied().zip(values.iter().copied()).collect();
    for &solution in &leads.solutions {
        values[position] = scene.terms.substitute(solution, replacements.clone(), scene.budget)?;
        if scene.value(model, values[position])? == wanted
            || (!scene.terms.has_quantifier(parts.body)
                && truth_at(scene, model, quantifier, &values)? == Some(false))
        {
            return Ok(values[position]);
        }
    }
    Ok(domains.names.get(&(scene.terms.sort(literal), wanted)).copied().unwrap_or(literal))
}

fn instantiate(
    scene: &mut Scene,
    quantifier: &Quantifier,
    mut values: Args,
    instances: &mut Instances,
) -> Result<bool, Stop> {
    for value in &mut values {
        *value = scene.rewrite(*value)?;
    }
    let generation = 1 + values.iter().map(|&value| instances.generation(value)).max().unwrap_or(0);
    let found = Match { quantifier: quantifier.term, values, sources: Args::new(), generation };
    instances.add(scene, quantifier, found)
}
