//! Quantifiers over trees and queues whose items are of uninterpreted sorts.
//!
//! Zhang's eliminations (2005) need to know how many items there are, and an uninterpreted sort may
//! have any number. So a subsolver first takes the sorts to be large. A model is then an infinite
//! one. A refutation has relied on only so many elements, and each smaller size is tried in turn.

use crate::base::{Stop, Technique};
use crate::kernel::{Context, Reply, Status};
use crate::model::Model;
use crate::projection::Fragment;
use crate::proof::Rule;
use crate::term::{Op, Sort, Term};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Replaces `model` or adds a lemma, if the formulas are of this kind.
pub fn decide(cx: &mut Context, model: &mut Model) -> Result<Option<Status>, Stop> {
    let settings = cx.settings;
    if settings.depth > 0 || !settings.is_model_based || !settings.uses(Technique::Projection) {
        return Ok(None);
    }
    cx.terms.sorts.assume_sizes(BTreeMap::new());
    let least = least_sizes(cx);
    cx.terms.sorts.retract_sizes();
    let Some(least) = least? else { return Ok(None) };
    let (mut open, mut seen) = (VecDeque::from([BTreeMap::new()]), BTreeSet::new());
    while let Some(finite) = open.pop_front() {
        cx.terms.sorts.assume_sizes(finite.clone());
        let reply = solve(cx);
        let needed = cx.terms.sorts.retract_sizes();
        match reply? {
            Reply::Unsat(_) => {}
            // Instantiation may have chosen universes of its own.
            Reply::Sat(found) if found.universes.is_empty() => {
                *model = *found;
                let universe = |(sort, size)| (sort, (0..size as u32).collect());
                model.universes.extend(finite.into_iter().map(universe));
                return Ok(Some(Status::Solved));
            }
            _ => return Ok(None),
        }
        for (sort, needed) in needed {
            for size in least.get(&sort).copied().unwrap_or(1)..needed {
                let mut sizes = finite.clone();
                sizes.insert(sort, size);
                open.extend(seen.insert(sizes.clone()).then_some(sizes));
            }
        }
    }
    cx.conclude(Rule::Projection, cx.formulas, Term::FALSE)?;
    Ok(Some(Status::Refined))
}

fn solve(cx: &mut Context) -> Result<Reply, Stop> {
    let mut settings = cx.settings.nested();
    // These take the elements of a sort to be unlimited, and to have no names.
    for technique in [Technique::NameElements, Technique::Symmetry] {
        settings.set(technique, false);
    }
    (cx.spawn)(settings, cx.formulas.to_vec()).check(cx.terms, &[], cx.budget)
}

/// How many elements of each sort the formulas name. `None` unless all quantifiers can be
/// eliminated, and some variable is a tree or a queue with uninterpreted items.
fn least_sizes(cx: &mut Context) -> Result<Option<BTreeMap<Sort, u64>>, Stop> {
    let (terms, mut has_items) = (&*cx.terms, false);
    for formula in cx.formulas.iter().filter(|&&formula| terms.has_quantifier(formula)) {
        let open = terms.subterms(&[*formula], |term| terms.has_quantifier(term), cx.budget)?;
        for quantifier in open.into_iter().filter(|&term| terms.op(term) == Op::Forall) {
            if Fragment::of_quantifier(terms, quantifier, cx.budget)?.is_none() {
                return Ok(None);
            }
            has_items |= terms.open_subterms(&[quantifier], cx.budget)?.into_iter().any(|term| {
                let sort = terms.sort(term);
                terms.sorts.uninterpreted_parts(sort).iter().any(|&part| part != sort)
            });
        }
    }
    if !has_items {
        return Ok(None);
    }
    let eliminated = cx.definitions.keys().iter().map(|&key| cx.definitions[key]);
    let roots: Vec<Term> = cx.formulas.iter().copied().chain(eliminated).collect();
    let mut named: BTreeMap<Sort, Vec<u32>> = BTreeMap::new();
    for term in terms.subterms(&roots, |_| true, cx.budget)? {
        let sort = terms.sort(term);
        // The canonical form of an array depends on the size of its index sort.
        if terms.sorts.parts(sort).any(|part| terms.sorts.array_parts(part).is_some())
            && !terms.sorts.uninterpreted_parts(sort).is_empty()
        {
            return Ok(None);
        }
        if let Op::Element(number) = terms.op(term) {
            named.entry(sort).or_default().push(number);
        }
    }
    // A finite sort has the elements with the lowest numbers.
    let size = |(sort, numbers): (Sort, Vec<u32>)| {
        let count = numbers.len() as u64;
        numbers.iter().all(|&number| u64::from(number) < count).then_some((sort, count))
    };
    Ok(named.into_iter().map(size).collect())
}
