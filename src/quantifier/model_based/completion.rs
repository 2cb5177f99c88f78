//! Model completion: choosing the universe of each uninterpreted sort, and the result of each
//! function at the arguments that no relevant term has.
//!
//! Any choice is sound, since the quantifiers are checked against the result, but a good one makes
//! them true. In order of preference, a function takes the body of a quantifier that defines it as
//! a macro, a shape that keeps it injective if it should be, the result at the nearest known
//! arguments (the projection functions of Ge and de Moura, CAV 2009), or its most frequent result.

use super::injection::Injection;
use super::injective_completion;
use crate::base::Stop;
use crate::kernel::{Choices, Context};
use crate::model::interpret;
use crate::model::{Composite, Model, Value};
use crate::term::{Args, Func, Linear, Op, Quantified, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The decision tree is built by recursion on the arguments, so this bounds the depth of the stack.
const MAX_PROJECTED_ARITY: usize = 64;

/// How the defaults of arrays relate to the finite universes. This matters because the evaluator
/// compares arrays as if uninterpreted sorts were infinite.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Defaults {
    /// All arrays over those sorts have the same default, so they differ only at elements.
    #[default]
    Alike,
    /// A spare element, which no closed term has, tells their defaults apart.
    Spare,
    /// Some array is indexed by arrays over those sorts. Such indices may run out even with a spare
    /// element, so the model cannot be trusted.
    Unsure,
}

/// Gives each uninterpreted sort in `open` the elements that the choices use, and perhaps a spare.
pub fn choose_universes(
    cx: &mut Context,
    model: &mut Model,
    choices: &Choices,
    open: &[Term],
) -> Defaults {
    let terms = &*cx.terms;
    let mut mentioned: Vec<Term> =
        cx.definitions.keys().iter().map(|&key| cx.definitions[key]).collect();
    mentioned.extend(&cx.relevancy.terms);
    mentioned.extend(open.iter().flat_map(|&term| terms.args(term)));
    let mut universes: BTreeMap<Sort, BTreeSet<u32>> = BTreeMap::new();
    let sorts: BTreeSet<Sort> = open.iter().map(|&term| terms.sort(term)).collect();
    for part in sorts.into_iter().flat_map(|sort| terms.sorts.uninterpreted_parts(sort)) {
        universes.entry(part).or_default().insert(0);
    }
    if universes.is_empty() {
        return Defaults::Alike;
    }
    // A closed part of a body may hide a named element or a constant array at any depth.
    let (mut seen, mut arrays) = (FxHashSet::default(), BTreeSet::new());
    let mut values: Vec<Value> = choices.0.values().cloned().collect();
    while let Some(term) = mentioned.pop() {
        if seen.insert(term) {
            mentioned.extend(terms.args(term));
            values.extend(Value::of_literal(terms, term));
            if matches!(terms.op(term), Op::ConstArray | Op::Lambda) {
                arrays.insert(terms.sort(term));
            }
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(value) = values.pop() {
        match value {
            Value::Element(sort, number) => {
                if let Some(own) = universes.get_mut(&sort) {
                    own.insert(number);
                }
            }
            Value::Composite(id) if seen.insert(id) => {
                values.extend(model.heap.parts(&value));
                if let Some(Composite::Table { sort, default, .. }) =
                    model.heap.get(&value).cloned()
                    && let Some((_, element)) = terms.sorts.array_parts(sort)
                    && default != model.heap.nth(&terms.sorts, element, 0)
                {
                    arrays.insert(sort);
                }
            }
            _ => {}
        }
    }
    let is_finite = |part: &Sort| universes.contains_key(part);
    let index_parts = |array| {
        terms.sorts.array_parts(array).into_iter().flat_map(|(index, _)| terms.sorts.parts(index))
    };
    let indices: Vec<Sort> = arrays.into_iter().flat_map(index_parts).collect();
    let is_unsure = indices.iter().flat_map(|&part| index_parts(part)).any(|part| is_finite(&part));
    let spare: BTreeSet<Sort> = indices.into_iter().filter(is_finite).collect();
    for (sort, mut universe) in universes {
        let next = universe.last().map_or(0, |last| last + 1);
        if spare.contains(&sort) {
            universe.insert(next);
        }
        model.universes.insert(sort, universe.into_iter().collect());
    }
    if is_unsure {
        Defaults::Unsure
    } else if spare.is_empty() {
        Defaults::Alike
    } else {
        Defaults::Spare
    }
}

/// Sets the default of each array indexed by numbers or bit-vectors to its element at the newest
/// index that is not written to. Finite sets stay as they are.
pub fn extend_arrays(
    cx: &mut Context,
    model: &mut Model,
    choices: &mut Choices,
) -> Result<(), Stop> {
    let mut indices: BTreeMap<Sort, BTreeMap<Term, Value>> = BTreeMap::new();
    let mut written = FxHashSet::default();
    for term in cx.relevancy.terms.clone() {
        if let (op @ (Op::Select | Op::Store), &[_, index, ..]) =
            (cx.terms.op(term), cx.terms.args(term))
            && (cx.terms.sort(index).is_numeric() || cx.terms.width(index) > 0)
        {
            let (sort, value) = (cx.terms.sort(index), cx.value(model, index)?);
            if op == Op::Store {
                written.insert(value.clone());
            }
            indices.entry(sort).or_default().insert(term, value);
        }
    }
    for (&term, value) in &mut choices.0 {
        if let Some((index_sort, element)) = cx.terms.sorts.array_parts(cx.terms.sort(term))
            && !(element == Sort::BOOL && cx.terms.sorts.has_finite_sets)
            && let (Some(indices), Some(Composite::Table { .. })) =
                (indices.get(&index_sort), model.heap.get(value))
            && let Some(youngest) = indices.values().rev().find(|index| !written.contains(*index))
        {
            let read =
                |index: &Value| model.heap.read(value, index, &mut 0).unwrap_or(Value::Unknown);
            let (default, entries) =
                (read(youngest), indices.values().map(|i| (i.clone(), read(i))).collect());
            *value = model.heap.table(&cx.terms.sorts, cx.terms.sort(term), default, entries);
            cx.budget.spend(indices.len())?;
        }
    }
    Ok(())
}

/// A function applied to all the variables of a quantifier, and the term that the body equates it
/// with.
#[derive(Clone, Copy)]
pub struct Macro {
    call: Term,
    body: Term,
    /// Whether the quantifier only compares the two.
    is_bound: bool,
}

/// Reads a body such as `f(x, y) = t`, `f(x, y) ≤ t` or `p(x, y)` as a definition of its function.
pub fn find_macro(terms: &mut Terms, parts: &Quantified) -> Option<Macro> {
    let is_head = |terms: &Terms, term| {
        let args: BTreeSet<Term> = terms.args(term).iter().copied().collect();
        matches!(terms.op(term), Op::Apply(_))
            && args.len() == terms.args(term).len()
            && args == parts.variables.iter().copied().collect()
    };
    let (atom, is_positive) = terms.as_literal(parts.body);
    if is_head(terms, atom) {
        return Some(Macro { call: atom, body: Term::boolean(is_positive), is_bound: false });
    }
    let [a, b] = terms.matches(Op::Eq, atom).or(terms.matches(Op::Le, atom))?;
    if terms.sort(a).is_numeric() {
        let mut sum = Linear::difference(terms, a, b);
        sum.constant -= &i64::from(!is_positive).into();
        let is_whole = sum.has_integer_leaves(terms) && sum.is_integral();
        let own = sum.leaves.iter().rposition(|(leaf, c)| {
            is_head(terms, *leaf)
                && (terms.sort(*leaf) == Sort::REAL || (is_whole && c.abs().is_one()))
        })?;
        let (call, coefficient) = sum.leaves.remove(own);
        sum.scale(&(crate::num::Rational::MINUS_ONE / &coefficient));
        let is_bound = terms.op(atom) == Op::Le || !is_positive;
        return Some(Macro { call, body: sum.to_term(terms, terms.sort(call)), is_bound });
    }
    let (call, body) = [(b, a), (a, b)].into_iter().find(|&(call, _)| is_head(terms, call))?;
    if is_positive {
        Some(Macro { call, body, is_bound: false })
    } else {
        (terms.sort(call) == Sort::BOOL).then(|| Macro {
            call,
            body: terms.not(body),
            is_bound: false,
        })
    }
}

/// Whether tables are extended from the nearest arguments in this round. The guesses take turns.
pub fn projects(round: u64) -> bool {
    round % 2 == 1
}

/// Completes the functions that are applied in `open`.
pub fn complete_functions(
    cx: &mut Context,
    model: &mut Model,
    open: &[Term],
    (macros, injections): (&[Macro], &[Injection]),
    round: u64,
) -> Result<(), Stop> {
    let projects = projects(round);
    let functions_in = |terms: &Terms, open: &[Term]| -> BTreeSet<Func> {
        let ops = open.iter().filter_map(|&term| {
            if let Op::Apply(func) = terms.op(term) { Some(func) } else { None }
        });
        ops.collect()
    };
    let mut waiting: BTreeMap<Func, Option<(Macro, BTreeSet<Func>)>> = functions_in(cx.terms, open)
        .into_iter()
        .filter(|&func| !model.is_recursive(func))
        .map(|func| (func, None))
        .collect();
    for &found in macros.iter().filter(|found| !cx.terms.has_quantifier(found.body)) {
        let parts = cx.terms.open_subterms(&[found.body], cx.budget)?;
        let needs = functions_in(cx.terms, &parts);
        let is_printable = !parts.iter().any(|&part| matches!(cx.terms.op(part), Op::Count(..)));
        if let Op::Apply(func) = cx.terms.op(found.call)
            && is_printable
            && let Some(slot @ None) = waiting.get_mut(&func)
            && !needs.iter().any(|&other| other == func || model.is_recursive(other))
        {
            *slot = Some((found, needs));
        }
    }
    // An injection may hold on a finite range only, so every third round does without.
    if !round.is_multiple_of(3) {
        for &injection in BTreeSet::from_iter(injections) {
            let own = [injection.func, injection.inverse().unwrap_or(injection.func)];
            let is_free = |func| match waiting.get(func) {
                Some(Some((found, _))) => found.is_bound,
                other => other.is_some(),
            };
            if own.iter().all(is_free)
                && injective_completion::complete(cx.terms, model, injection, round % 3 == 1)
            {
                waiting.retain(|func, _| !own.contains(func));
                cx.budget.spend(waiting.len() + model.table_size(cx.terms, injection.func))?;
            }
        }
    }
    // Macros go last, each after those that it uses. To break a cycle, one of them is completed by
    // its table instead.
    let plain: Vec<Func> =
        waiting.extract_if(.., |_, found| found.is_none()).map(|(func, _)| func).collect();
    for func in plain {
        complete_by_table(cx.terms, model, func, projects);
    }
    while let Some(&first) = waiting.keys().next() {
        let is_ready =
            |needs: &BTreeSet<Func>| needs.iter().all(|other| !waiting.contains_key(other));
        let ready = waiting.iter().find_map(|(&func, found)| {
            Some((func, found.as_ref().filter(|(_, needs)| is_ready(needs))?.0))
        });
        cx.budget.spend(waiting.len())?;
        waiting.remove(&ready.map_or(first, |(func, _)| func));
        match ready {
            Some((func, Macro { call, body, .. })) => {
                let body = interpret(
                    cx.terms,
                    model,
                    cx.definitions,
                    body,
                    FxHashMap::default(),
                    cx.budget,
                )?;
                let parameters = cx.terms.copy_args(call);
                if let Some(body) = body {
                    model.complete(func, cx.terms.define("", &parameters, body), false);
                }
            }
            None => complete_by_table(cx.terms, model, first, projects),
        }
    }
    Ok(())
}

fn complete_by_table(terms: &mut Terms, model: &mut Model, func: Func, projects: bool) {
    let (domain, range) = (terms.function(func).domain.to_vec(), terms.function(func).range);
    let parameters: Args = domain.iter().map(|&sort| terms.fresh_bound(sort)).collect();
    let call = terms.make(Op::Apply(func), &parameters);
    let entries = model.entries(terms, call);
    // Irrational numbers are not sorted by size.
    let is_sorted =
        !entries.iter().flat_map(|(args, _)| args).any(|arg| matches!(arg, Value::Irrational(_)));
    let projects = projects && is_sorted && parameters.len() <= MAX_PROJECTED_ARITY;
    let body = if projects {
        nearest(terms, model, &parameters, &entries, range)
    } else {
        let mut counts: BTreeMap<&Value, usize> = BTreeMap::new();
        for (_, result) in &entries {
            *counts.entry(result).or_default() += 1;
        }
        let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count);
        commonest.and_then(|(result, _)| model.heap.to_term(terms, result, range))
    };
    if let Some(body) = body {
        model.complete(func, terms.define("", &parameters, body), projects);
    }
}

/// A decision tree on the `parameters`, which are the last of the arguments in the sorted
/// `entries`. An argument of an ordered sort is rounded down to a known one. Any other unknown
/// argument is treated as the first known one that has its constructor, or else as the very first.
fn nearest(
    terms: &mut Terms,
    model: &Model,
    parameters: &[Term],
    entries: &[(Box<[Value]>, Value)],
    range: Sort,
) -> Option<Term> {
    let [parameter, rest @ ..] = parameters else {
        return model.heap.to_term(terms, &entries.first()?.1, range);
    };
    let position = entries.first()?.0.len() - parameters.len();
    let (mut tree, mut constructors, mut cases) = (None, BTreeSet::new(), Vec::new());
    for group in entries.chunk_by(|a, b| a.0[position] == b.0[position]) {
        let branch = nearest(terms, model, rest, group, range)?;
        let known = model.heap.to_term(terms, &group[0].0[position], terms.sort(*parameter))?;
        let test = match terms.width(known) {
            0 if terms.sort(known).is_numeric() => Op::Le,
            0 => Op::Eq,
            _ => Op::BvUle,
        };
        match terms.op(known) {
            Op::Construct(constructor) if constructors.insert(constructor) && tree.is_some() => {
                let test = terms.make(Op::Is(constructor), &[*parameter]);
                tree = tree.map(|below| terms.make(Op::Ite, &[test, branch, below]));
            }
            _ if tree.is_none() => tree = Some(branch),
            _ => cases.push((terms.make(test, &[known, *parameter]), branch)),
        }
    }
    let case = |below, (test, branch)| terms.make(Op::Ite, &[test, branch, below]);
    Some(cases.into_iter().fold(tree?, case))
}
