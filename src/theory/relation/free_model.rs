//! The free model of monotone functions, which is infinite (Bjørner, PhD thesis, 1998, section 4.3).
//!
//! In each of infinitely many stages, every function gets a new element as its result wherever it has
//! none yet, with the edges that monotonicity demands. A linear order is then extended to them. This
//! is a model if no stage relates two old elements anew, or closes a forbidden cycle:
//!
//! - A path through new results comes from steps between their arguments. If those compose to one
//!   step, its ends were related already. Steps of a relation that is not transitive compose only in
//!   the results, so no stage may add to that relation.
//! - A cycle through new results comes from a path between arguments. Under an antisymmetric order its
//!   members are merged, which must bear on no other relation. A strict order needs arguments that
//!   have no cycle.
//!
//! The model is not written down. The symbols are known only at the terms of the formulas.

use super::graph::Relation;
use super::monotone::{self, Graphs, Group};
use super::properties::{Monotone, Property::*, Slope};
use crate::base::Stop;
use crate::kernel::Context;
use crate::model::Model;
use crate::term::{Func, Sort, Term, Terms};
use crate::theory::applications::applications;
use std::collections::BTreeMap;

/// Whether no stage changes what holds of the old elements. A refutation then needs no new term, and
/// if [`has_room`], there is a free model whenever the ground terms obey the axioms.
pub fn is_local(axioms: &[(Term, Monotone)], relations: &BTreeMap<Func, Relation>) -> bool {
    monotone::by_function(axioms).iter().all(|group| is_conservative(group, axioms, relations))
}

/// Whether each function has infinitely many results, and no more tuples of arguments. No other quantifier may
/// bound an uninterpreted sort.
pub fn has_room(terms: &Terms, axioms: &[(Term, Monotone)]) -> bool {
    let sorts = &terms.sorts;
    let is_endless = |sort: Sort| {
        let mut fields = sorts.constructors(sort).iter().flat_map(|own| &own.fields);
        sort.is_numeric()
            || sorts.uninterpreted_parts(sort) == [sort]
            || sorts.has_finite_trees(sort) && fields.any(|field| field.sort == sort)
    };
    let is_countable = |sort: Sort| {
        !sorts.has_codata(sort)
            && sorts.parts(sort).all(|part| part != Sort::REAL && sorts.array_parts(part).is_none())
    };
    axioms.iter().map(|(_, axiom)| terms.function(axiom.function)).all(|own| {
        is_endless(own.range)
            && own.domain.iter().all(|&sort| sort == own.range || is_countable(sort))
    })
}

fn is_conservative(
    group: &Group,
    all: &[(Term, Monotone)],
    relations: &BTreeMap<Func, Relation>,
) -> bool {
    let (first, result) = (&group[0].1, &relations[&group[0].1.result]);
    let is_alone =
        all.iter().all(|(_, own)| own.function != first.function || own.result == first.result);
    let gains_paths = |slope: &Slope| {
        !relations[&slope.relation].is(Transitive)
            && all.iter().any(|(_, own)| own.result == slope.relation)
    };
    let slopes = |axiom: &Monotone| -> Vec<&Relation> {
        axiom.slopes.iter().flatten().map(|slope| &relations[&slope.relation]).collect()
    };
    let composes = match &monotone::liftings(group, |func| &relations[&func])[..] {
        [only] if only.is_chained => true,
        // Take two steps, of which the lifting of one covers that of the other. Where the wider one
        // has a slope, the argument follows it once, and the other step follows the same slope or
        // stays. By transitivity that is one move. Elsewhere both stay. So the two are one step of
        // the wider lifting. That is the chained one only if both are, since `liftings` drops
        // those that it covers.
        several => {
            group.iter().all(|(_, axiom)| slopes(axiom).iter().all(|own| own.is(Transitive)))
                && several.iter().all(|a| several.iter().all(|b| a.covers(b) || b.covers(a)))
        }
    };
    let is_order =
        |own: &&Relation| own.is(Transitive) && (own.is(Irreflexive) || own.is(Antisymmetric));
    let rises = group.iter().all(|(_, axiom)| {
        let own = slopes(axiom);
        own.iter().all(is_order) && own.iter().any(|own| own.is(Irreflexive))
    });
    if !result.is(Transitive) {
        return !result.is(Irreflexive) && !result.is(Antisymmetric);
    }
    composes
        && !result.is(Symmetric)
        && !group.iter().flat_map(|(_, axiom)| axiom.slopes.iter().flatten()).any(gains_paths)
        && if result.is(Irreflexive) { rises } else { is_alone || !result.is(Antisymmetric) }
}

/// Interprets the functions at the ground terms. Returns whether those obey the axioms, and so extend
/// to the free model once the `graphs` are completed.
pub fn complete(
    cx: &mut Context,
    model: &mut Model,
    axioms: &[(Term, Monotone)],
    graphs: &mut Graphs,
) -> Result<bool, Stop> {
    let mut functions = Vec::new();
    for group in monotone::by_function(axioms) {
        let applications = applications(cx, model, group[0].1.function)?;
        // A linear order must rank all arguments and results before they are compared.
        for ((_, axiom), application) in
            group.iter().flat_map(|&own| applications.iter().map(move |one| (own, one)))
        {
            let slopes = axiom.slopes.iter().zip(&application.args);
            let places = slopes.filter_map(|(slope, arg)| Some(((*slope)?.relation, arg)));
            for (relation, value) in places.chain([(axiom.result, &application.value)]) {
                graphs.get_mut(&relation).map(|graph| graph.node(value));
            }
        }
        functions.push((group, applications));
    }
    graphs.values_mut().try_for_each(|graph| graph.linearize(cx, model))?;
    for (group, applications) in &functions {
        if !monotone::is_obeyed(cx, group, applications, graphs)? {
            return Ok(false);
        }
    }
    for (group, applications) in functions {
        let table = applications.into_iter().map(|own| (own.args[..].into(), own.value));
        model.tabulate(cx.terms, group[0].1.function, table.collect());
        model.leave_open(group[0].1.function);
    }
    Ok(true)
}
