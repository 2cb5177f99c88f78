//! Finding an instance of one quantifier that is false in a completed model.
//!
//! Tuples of existing terms are evaluated first, oldest first, as in enumerative instantiation
//! (Reynolds, Barbosa and Fontaine, TACAS 2018). Then a subsolver looks for any counterexample. Its
//! values are replaced by terms where possible, since an instance at a term rules out more models.

use super::completion::Defaults;
use super::domains::Domains;
use super::selection::Candidates;
use crate::base::{Stop, Technique};
use crate::kernel::{Context, Reply};
use crate::model::{Model, Value};
use crate::model::{in_universe, interpret};
use crate::quantifier::compiled::Quantifier;
use crate::quantifier::counterexample::Outcome;
use crate::quantifier::instances::{Instances, Match};
use crate::quantifier::recursion::WORK_PER_EVALUATION;
use crate::term::{Args, Sort, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many tuples are evaluated for one quantifier in one round. There are exponentially many.
const MAX_TUPLES: usize = 256;
/// How many false tuples become instances. One is enough to change the model.
const MAX_FALSE_TUPLES: usize = 3;

pub struct Instantiator<'a> {
    pub quantifier: &'a Quantifier,
    /// For each variable.
    pub candidates: &'a [Candidates],
    pub domains: &'a Domains,
    pub instances: &'a mut Instances,
}

impl Instantiator<'_> {
    /// Evaluates the body at tuples of existing terms, and instantiates it at those that make it
    /// false. The terms for a variable come from the argument positions in which it occurs.
    pub fn enumerate(&mut self, cx: &mut Context, model: &mut Model) -> Result<Outcome, Stop> {
        let Self { quantifier, candidates, domains, .. } = *self;
        if cx.terms.has_quantifier(quantifier.parts.body)
            || !cx.settings.uses(Technique::Enumeration)
        {
            return Ok(Outcome::Unknown);
        }
        let (mut columns, mut is_complete) = (Vec::new(), domains.defaults == Defaults::Alike);
        for (&variable, candidates) in quantifier.parts.variables.iter().zip(candidates) {
            let sort = cx.terms.sort(variable);
            let closed = candidates.solutions.iter().filter(|&&term| !cx.terms.has_bound(term));
            let placed =
                candidates.places.iter().filter_map(|place| domains.by_place.get(place)).flatten();
            let mut column: Vec<Term> = placed.take(MAX_TUPLES).chain(closed).copied().collect();
            column.sort_by_key(|&term| self.instances.generation(term));
            let size = model
                .universes
                .get(&sort)
                .map_or(cx.terms.sorts.size(sort).in_model, |own| own.len() as u64);
            if sort == Sort::BOOL {
                column = vec![Term::FALSE, Term::TRUE];
            } else if column.is_empty()
                || model.universes.contains_key(&sort)
                || cx.terms.sorts.is_datatype(sort)
            {
                column.extend(domains.by_sort.get(&sort).into_iter().flatten().take(MAX_TUPLES));
            }
            let (mut seen, mut distinct) = (FxHashSet::default(), Vec::new());
            for term in column {
                if seen.insert(cx.value(model, term)?) {
                    distinct.push(term);
                }
            }
            is_complete &= distinct.len() as u64 == size && !seen.contains(&Value::Unknown);
            columns.push(distinct);
        }
        let mut added = 0;
        for (values, count) in tuples(&columns).zip(1..) {
            let verdict = self.truth_at(cx, model, &values)?;
            is_complete &= verdict == Some(true) && count < MAX_TUPLES;
            if verdict == Some(false) {
                added += usize::from(self.instantiate(cx, values)?);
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
    pub fn refute(&mut self, cx: &mut Context, model: &mut Model) -> Result<Outcome, Stop> {
        let Self { quantifier, candidates, domains, .. } = *self;
        let parts = &quantifier.parts;
        let found = cx.with_scratch_terms(model, |cx, model| {
            let skolems = parts.skolem_constants(cx.terms);
            let done = parts.variables.iter().copied().zip(skolems.iter().copied()).collect();
            let Some(body) =
                interpret(cx.terms, model, cx.definitions, parts.body, done, cx.budget)?
            else {
                return Ok(Err(Outcome::Unknown));
            };
            let formulas = vec![cx.terms.not(body), in_universe(cx.terms, model, &skolems)];
            let mut theirs = match cx.solve(formulas)? {
                Reply::Sat(theirs) => theirs,
                Reply::Unsat(_) => return Ok(Err(Outcome::Holds)),
                Reply::Unknown => return Ok(Err(Outcome::Unknown)),
            };
            let mut values = Vec::new();
            for skolem in skolems {
                let value = theirs.evaluate(cx.terms, &Default::default(), skolem, cx.budget)?;
                let spelled = theirs.heap.to_term(cx.terms, &value, cx.terms.sort(skolem));
                // The term of a lambda would not outlive the scratch terms, so such a value is
                // given up.
                values.push(spelled.filter(|&term| !cx.terms.has_bound(term)).map(|_| value));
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
            let Some(spelled) = heap.to_term(cx.terms, value, cx.terms.sort(variable)) else {
                return Ok(Outcome::Unknown);
            };
            literals.push(domains.without_elements(cx, spelled, self.instances)?);
        }
        let mut chosen = literals.clone();
        for (position, candidates) in candidates.iter().enumerate() {
            chosen[position] = self.generalize(cx, model, &chosen, position, candidates)?;
        }
        let is_new = self.instantiate(cx, chosen)? || self.instantiate(cx, literals)?;
        Ok(if is_new { Outcome::Refined } else { Outcome::Unknown })
    }

    fn truth_at(
        &self,
        cx: &mut Context,
        model: &mut Model,
        values: &[Term],
    ) -> Result<Option<bool>, Stop> {
        let value = cx.budget.within(WORK_PER_EVALUATION, || {
            cx.with_scratch_terms(model, |cx, model| {
                let instance = self.quantifier.parts.instance(cx.terms, values, cx.budget)?;
                cx.value(model, instance)
            })
        })?;
        Ok(if let Some(Value::Bool(holds)) = value { Some(holds) } else { None })
    }

    /// A term to put for the value at `position`, such that the tuple is still a counterexample.
    fn generalize(
        &self,
        cx: &mut Context,
        model: &mut Model,
        values: &[Term],
        position: usize,
        candidates: &Candidates,
    ) -> Result<Term, Stop> {
        let (wanted, mut values) = (cx.value(model, values[position])?, Args::from_slice(values));
        let (literal, parts) = (values[position], &self.quantifier.parts);
        let replacements: FxHashMap<Term, Term> =
            parts.variables.iter().copied().zip(values.iter().copied()).collect();
        for &solution in &candidates.solutions {
            values[position] = cx.terms.substitute(solution, replacements.clone(), cx.budget)?;
            if cx.value(model, values[position])? == wanted
                || (!cx.terms.has_quantifier(parts.body)
                    && self.truth_at(cx, model, &values)? == Some(false))
            {
                return Ok(values[position]);
            }
        }
        Ok(self.domains.names.get(&(cx.terms.sort(literal), wanted)).copied().unwrap_or(literal))
    }

    fn instantiate(&mut self, cx: &mut Context, mut values: Args) -> Result<bool, Stop> {
        for value in &mut values {
            *value = cx.rewrite(*value)?;
        }
        let generation = values
            .iter()
            .map(|&value| self.instances.generation(value))
            .max()
            .unwrap_or(0)
            .saturating_add(1);
        let found =
            Match { quantifier: self.quantifier.term, values, sources: Args::new(), generation };
        self.instances.add(cx, &self.quantifier.parts, found)
    }
}

/// All tuples with one term from each column, in order of the last row that they use.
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
