//! Monotone functions: for an axiom `R(x, y) → S(f(x), f(y))`, a path from `a` to `b` in `R` gives
//! an edge from `f(a)` to `f(b)` in `S`.
//!
//! Only applications that already exist are related, so this terminates. In the model, the result
//! at any other argument is the least upper bound of the results that must lie below it. If the
//! graph has no such element, one is added, as in the Dedekind-MacNeille completion. This
//! construction is a heuristic, so the axioms are then checked in the model like any other
//! quantifier.

use super::graph::{Graph, Relation};
use super::properties::{Monotone, Property::*, Slope};
use crate::base::Stop;
use crate::kernel::Context;
use crate::model::{Model, Table, Value};
use crate::term::{Func, Op, Term};
use crate::theory::applications::{
    Application, LemmaFilter, applications, equate_unless_same, fresh_values,
};
use std::collections::btree_map::Entry as Slot;
use std::collections::{BTreeMap, BTreeSet};

/// A function's table is not completed beyond this many tuples, which are exponential in its arity.
const MAX_TUPLES: usize = 20_000;

pub(super) type Graphs<'a> = BTreeMap<Func, Graph<'a>>;

/// The axioms that share their function and the relation between its results, with their
/// quantifiers.
pub(super) type Group<'a> = [&'a (Term, Monotone)];

pub fn by_function(axioms: &[(Term, Monotone)]) -> Vec<Vec<&(Term, Monotone)>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for axiom in axioms {
        groups.entry((axiom.1.function, axiom.1.result)).or_default().push(axiom);
    }
    groups.into_values().collect()
}

/// A condition on two tuples of arguments, under which the results are related.
pub(super) struct Lifting {
    slopes: Vec<Option<Slope>>,
    /// Whether it stands for any number of steps, each at one position.
    pub is_chained: bool,
}

impl Lifting {
    /// Whether it has each slope of `other`, at the same position.
    pub fn covers(&self, other: &Lifting) -> bool {
        self.slopes.iter().zip(&other.slopes).all(|(own, theirs)| theirs.is_none() || theirs == own)
    }
}

pub(super) fn liftings<'a>(
    axioms: &Group,
    relation: impl Fn(Func) -> &'a Relation,
) -> Vec<Lifting> {
    let (first, mut found) = (&axioms[0].1, Vec::new());
    let mut chained = vec![None; first.slopes.len()];
    for (_, Monotone { slopes, result, .. }) in axioms {
        let own: Vec<(usize, Slope)> =
            slopes.iter().enumerate().filter_map(|(at, slope)| Some((at, (*slope)?))).collect();
        let is_by_position =
            own.len() == 1 || own.iter().all(|(_, slope)| relation(slope.relation).is(Reflexive));
        if relation(*result).is(Transitive)
            && is_by_position
            && own.iter().all(|&(at, slope)| chained[at].is_none_or(|known| known == slope))
        {
            for (at, slope) in own {
                chained[at] = Some(slope);
            }
        } else {
            found.push(Lifting { slopes: slopes.clone(), is_chained: false });
        }
    }
    if chained.iter().any(Option::is_some) {
        let chained = Lifting { slopes: chained, is_chained: true };
        found.retain(|lifting| !chained.covers(lifting));
        found.push(chained);
    }
    found
}

/// A cache of the nodes that are reachable from each node, by relation and by whether edges are
/// chained.
#[derive(Default)]
struct Reach(BTreeMap<(Func, usize, bool), BTreeSet<usize>>);

impl Reach {
    fn has_path(
        &mut self,
        cx: &Context,
        graphs: &Graphs,
        relation: Func,
        ends: [&Value; 2],
        is_chained: bool,
    ) -> Result<bool, Stop> {
        let graph = &graphs[&relation];
        let [Some(from), Some(to)] = ends.map(|value| graph.find(value)) else { return Ok(false) };
        let key = (relation, from, is_chained);
        if let Slot::Vacant(slot) = self.0.entry(key) {
            slot.insert(graph.paths(from, is_chained, cx.budget)?.targets());
        }
        Ok(self.0[&key].contains(&to))
    }

    /// Whether the results of two applications are in `relation`.
    fn relates(
        &mut self,
        cx: &Context,
        graphs: &Graphs,
        relation: Func,
        [lower, upper]: [&Application; 2],
    ) -> Result<bool, Stop> {
        let is_trivial = lower.value == upper.value && graphs[&relation].relation.is(Reflexive);
        Ok(is_trivial
            || self.has_path(cx, graphs, relation, [&lower.value, &upper.value], false)?)
    }

    /// If monotonicity relates the results at these two tuples, returns the positions at which that
    /// rests on a path between the arguments.
    fn lifts(
        &mut self,
        cx: &Context,
        graphs: &Graphs,
        lifting: &Lifting,
        [lower, upper]: [&[Value]; 2],
    ) -> Result<Option<Vec<usize>>, Stop> {
        cx.budget.spend(2)?;
        let (mut steps, mut has_moved) = (Vec::new(), false);
        for (at, slope) in lifting.slopes.iter().enumerate() {
            let is_same = lower[at] == upper[at];
            let Some(Slope { relation, is_falling }) = *slope else {
                if is_same { continue } else { return Ok(None) }
            };
            let ends = if is_falling { [&upper[at], &lower[at]] } else { [&lower[at], &upper[at]] };
            if is_same && graphs[&relation].relation.is(Reflexive) {
                has_moved = true;
            } else if self.has_path(cx, graphs, relation, ends, lifting.is_chained)? {
                steps.push(at);
            } else if !(is_same && lifting.is_chained) {
                return Ok(None);
            }
        }
        Ok((has_moved || !steps.is_empty()).then_some(steps))
    }
}

pub fn check(
    cx: &mut Context,
    model: &mut Model,
    axioms: &Group,
    graphs: &Graphs,
    filter: &mut LemmaFilter,
) -> Result<(), Stop> {
    let (Monotone { function, result, .. }, mut reach) = (&axioms[0].1, Reach::default());
    let mut applications = applications(cx, model, *function)?;
    applications.sort_by(|a, b| a.args.cmp(&b.args));
    applications.dedup_by(|a, b| a.args == b.args);
    let mut quantifiers: Vec<Term> = axioms.iter().map(|&&(quantifier, _)| quantifier).collect();
    quantifiers.extend(
        axioms
            .iter()
            .flat_map(|(_, axiom)| axiom.slopes.iter().flatten())
            .flat_map(|slope| graphs[&slope.relation].axioms()),
    );
    quantifiers.extend(graphs[result].axioms());
    for lifting in liftings(axioms, |func| graphs[&func].relation) {
        for [lower, upper] in pairs(&applications) {
            if reach.relates(cx, graphs, *result, [lower, upper])? {
                continue;
            }
            let subjects = [&quantifiers[..], &[lower.term, upper.term]].concat();
            match reach.lifts(cx, graphs, &lifting, [&lower.args, &upper.args])? {
                Some(steps) => {
                    let mut premises = quantifiers.clone();
                    explain(cx, graphs, &lifting, &steps, [lower, upper], &mut premises)?;
                    let conclusion = cx.terms.make(Op::Apply(*result), &[lower.term, upper.term]);
                    filter.add(cx, premises, conclusion, &subjects)?;
                }
                // A linear order will relate the arguments one way or the other, so the search must
                // choose which.
                None => {
                    for (at, slope) in lifting
                        .slopes
                        .iter()
                        .enumerate()
                        .filter_map(|(at, slope)| Some((at, (*slope)?)))
                    {
                        let (graph, [a, b]) =
                            (&graphs[&slope.relation], [&lower.args[at], &upper.args[at]]);
                        if graph.relation.is(Connex)
                            && a != b
                            && !reach.has_path(cx, graphs, slope.relation, [a, b], false)?
                            && !reach.has_path(cx, graphs, slope.relation, [b, a], false)?
                        {
                            let mut args = [lower, upper]
                                .map(|application| cx.terms.args(application.term)[at]);
                            args.sort_unstable();
                            graph.compare(cx, filter, args, &subjects)?;
                        }
                    }
                }
            }
        }
    }
    Ok(())
}

/// Whether the graph of the results has each path that monotonicity demands of `applications`.
pub(super) fn is_obeyed(
    cx: &Context,
    axioms: &Group,
    applications: &[Application],
    graphs: &Graphs,
) -> Result<bool, Stop> {
    let mut reach = Reach::default();
    for lifting in liftings(axioms, |func| graphs[&func].relation) {
        for pair in pairs(applications) {
            if !reach.relates(cx, graphs, axioms[0].1.result, pair)?
                && reach.lifts(cx, graphs, &lifting, pair.map(|own| &own.args[..]))?.is_some()
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn pairs(applications: &[Application]) -> impl Iterator<Item = [&Application; 2]> {
    applications.iter().flat_map(move |lower| applications.iter().map(move |upper| [lower, upper]))
}

fn explain(
    cx: &mut Context,
    graphs: &Graphs,
    lifting: &Lifting,
    steps: &[usize],
    mut sides: [&Application; 2],
    premises: &mut Vec<Term>,
) -> Result<(), Stop> {
    let [lower, upper] = sides;
    for (at, slope) in lifting.slopes.iter().enumerate() {
        sides = if slope.is_some_and(|slope| slope.is_falling) {
            [upper, lower]
        } else {
            [lower, upper]
        };
        let ends = sides.map(|application| cx.terms.args(application.term)[at]);
        if steps.contains(&at)
            && let Some(graph) = slope.map(|slope| &graphs[&slope.relation])
            && let [Some(from), Some(to)] =
                sides.map(|application| graph.find(&application.args[at]))
        {
            graph.paths(from, lifting.is_chained, cx.budget)?.explain(cx.terms, to, ends, premises);
        } else {
            premises.extend(equate_unless_same(cx.terms, ends[0], ends[1]));
        }
    }
    Ok(())
}

/// Gives the monotone functions results at all arguments, adding nodes to the graphs as needed.
pub fn complete(
    cx: &mut Context,
    model: &mut Model,
    axioms: &[(Term, Monotone)],
    graphs: &mut Graphs,
) -> Result<(), Stop> {
    let mut functions = Vec::new();
    for axioms in by_function(axioms) {
        let applications = applications(cx, model, axioms[0].1.function)?;
        let graph =
            graphs.get_mut(&axioms[0].1.result).expect("each relation of an axiom has a graph");
        for application in &applications {
            graph.node(&application.value);
        }
        graph.linearize(cx, model)?;
        functions.push((axioms, applications));
    }
    let mut bounds = Bounds::default();
    // New elements are possible arguments too, so this repeats until no graph grows.
    let size = |graphs: &Graphs| graphs.values().map(|graph| graph.values.len()).sum::<usize>();
    loop {
        let before = size(graphs);
        for (axioms, applications) in &functions {
            if complete_one(cx, model, axioms, applications, graphs, &mut bounds)?.is_none() {
                return Ok(());
            }
        }
        if size(graphs) == before {
            return Ok(());
        }
    }
}

/// Builds the table of one function. `None` if it has too many tuples of arguments, or its sort too
/// few values.
fn complete_one(
    cx: &mut Context,
    model: &mut Model,
    axioms: &Group,
    applications: &[Application],
    graphs: &mut Graphs,
    bounds: &mut Bounds,
) -> Result<Option<()>, Stop> {
    let (&Monotone { function, result, .. }, liftings) =
        (&axioms[0].1, liftings(axioms, |func| graphs[&func].relation));
    let (domain, range) =
        (cx.terms.function(function).domain.to_vec(), cx.terms.function(function).range);
    let Some(bottom) = bounds.above(cx, model, graphs, result, &[])? else { return Ok(None) };
    let mut tuples = vec![Vec::new()];
    for at in 0..domain.len() {
        let slopes = axioms.iter().filter_map(|(_, axiom)| axiom.slopes[at]);
        let nodes = slopes.flat_map(|slope| &graphs[&slope.relation].values);
        let column: BTreeSet<&Value> =
            nodes.chain(applications.iter().map(|application| &application.args[at])).collect();
        if tuples.len() * column.len() > MAX_TUPLES {
            return Ok(None);
        }
        tuples = tuples
            .iter()
            .flat_map(|tuple| column.iter().map(|&value| [tuple, &[value.clone()][..]].concat()))
            .collect();
    }
    let (mut table, mut reach) = (Table::default(), Reach::default());
    table.extend(
        applications
            .iter()
            .map(|application| (application.args[..].into(), application.value.clone())),
    );
    tuples.retain(|tuple| !table.contains_key(&tuple[..]));
    for tuple in tuples {
        let mut lower = Vec::new();
        for (application, lifting) in applications
            .iter()
            .flat_map(|application| liftings.iter().map(move |lifting| (application, lifting)))
        {
            if reach.lifts(cx, graphs, lifting, [&application.args, &tuple])?.is_some() {
                lower.push(&application.value);
            }
        }
        let Some(value) = bounds.above(cx, model, graphs, result, &lower)? else {
            return Ok(None);
        };
        if value != bottom {
            table.insert(tuple.into(), value);
        }
    }
    model.tabulate(cx.terms, function, table);
    let parameters: Vec<Term> = domain.iter().map(|&sort| cx.terms.fresh_bound(sort)).collect();
    let body = model.heap.to_term(cx.terms, &bottom, range);
    Ok(body.map(|body| model.complete(function, cx.terms.define("", &parameters, body), false)))
}

/// By relation: its completion to a lattice, as far as it has been needed.
#[derive(Default)]
struct Bounds(BTreeMap<Func, Cuts>);

/// The Dedekind-MacNeille completion of one relation. An element is identified by the set of
/// original nodes above it.
struct Cuts {
    /// By original node.
    above: Vec<BTreeSet<usize>>,
    elements: BTreeMap<BTreeSet<usize>, usize>,
}

impl Cuts {
    fn new(cx: &Context, graph: &Graph) -> Result<Self, Stop> {
        let (mut above, mut elements) = (Vec::new(), BTreeMap::new());
        for node in 0..graph.values.len() {
            let mut own = graph.paths(node, false, cx.budget)?.targets();
            if graph.relation.is(Reflexive) {
                own.insert(node);
            }
            if graph.relation.is(Transitive) && own.contains(&node) {
                elements.insert(own.clone(), node);
            }
            above.push(own);
        }
        Ok(Self { above, elements })
    }
}

impl Bounds {
    /// The least upper bound of `lower`, which is added to the graph if need be. If the relation is
    /// not transitive, it is an element to which all others are related.
    fn above(
        &mut self,
        cx: &Context,
        model: &mut Model,
        graphs: &mut Graphs,
        relation: Func,
        lower: &[&Value],
    ) -> Result<Option<Value>, Stop> {
        let graph = graphs.get_mut(&relation).expect("each relation of an axiom has a graph");
        let is_transitive = graph.relation.is(Transitive);
        let Cuts { above, elements } = match self.0.entry(relation) {
            Slot::Occupied(known) => known.into_mut(),
            Slot::Vacant(slot) => slot.insert(Cuts::new(cx, graph)?),
        };
        let lower: Vec<usize> = if is_transitive {
            lower.iter().filter_map(|value| graph.find(value)).collect()
        } else {
            Vec::new()
        };
        cx.budget.spend(above.len() * (1 + lower.len()))?;
        let cut: BTreeSet<usize> = (0..above.len())
            .filter(|node| lower.iter().all(|&own| above[own].contains(node)))
            .collect();
        if !elements.contains_key(&cut) {
            let sort = cx.terms.function(relation).domain[0];
            let universe = model.universes.get(&sort).cloned().unwrap_or_default();
            let is_taken = |value: &Value| {
                graph.find(value).is_some()
                    || matches!(value, Value::Element(_, n) if universe.contains(n))
            };
            let Some(fresh) = fresh_values(cx.terms, model, sort, 1, is_taken) else {
                return Ok(None);
            };
            let new = graph.node(&fresh[0]);
            elements.insert(cut.clone(), new);
            cx.budget.spend(above.len() * (above.len() + elements.len()) / 8)?;
            for (own, node) in
                above.iter().zip(0..).chain(elements.iter().map(|(own, &node)| (own, node)))
            {
                if cut.is_subset(own) || !is_transitive {
                    graph.connect(node, new);
                }
                if node != new
                    && (cut.contains(&node) || (node >= above.len() && own.is_subset(&cut)))
                {
                    graph.connect(new, node);
                }
            }
        }
        Ok(Some(graph.values[elements[&cut]].clone()))
    }
}
