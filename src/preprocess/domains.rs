//! The direct encoding of finite domains: disequalities between terms of an enumeration become
//! clauses about its values.
//!
//! `x ≠ y` becomes `x ≠ v ∨ y ≠ v` for each value `v`. Unit propagation then does the work of the
//! e-graph, at a fraction of its cost. A term has such a range if its sort is an enumeration.
//! What follows from counting the values is left to [`cliques`].

use super::cliques;
use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::term::{Args, Op, Term, Terms};
use std::collections::{BTreeMap, BTreeSet};

/// The counted work of building one such clause. A rough estimate.
const WORK_PER_CLAUSE: usize = 8;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Domains, preserves: Preserves::Equivalence };

/// Each disequality becomes one clause for each value, so larger enumerations are left to the
/// e-graph.
const MAX_VALUES: usize = 64;
/// Those up to this size are still searched for cliques.
const MAX_COUNTED_VALUES: usize = 256;
/// With fewer disequalities than this, there is no search to speed up.
const MIN_DISEQUALITIES: usize = 16;

fn as_disequality(terms: &Terms, fact: Term) -> Option<[Term; 2]> {
    let [atom] = terms.matches(Op::Not, fact)?;
    let sides: [Term; 2] = terms.matches(Op::Eq, atom)?;
    let constructors = terms.sorts.constructors(terms.sort(sides[0]));
    let is_enumeration = (2..=MAX_COUNTED_VALUES).contains(&constructors.len())
        && constructors.iter().all(|c| c.fields.is_empty());
    (is_enumeration && !sides.into_iter().any(|side| terms.is_value(side))).then_some(sides)
}

fn equations_with_values(terms: &mut Terms, term: Term) -> Args {
    let count = terms.sorts.constructors(terms.sort(term)).len() as u32;
    (0..count).map(|constructor| terms.is_built_by(term, constructor)).collect()
}

/// One of the [`cliques`] for each enumeration, which may be empty. There is none if the disequalities are few.
pub fn cliques(
    terms: &Terms,
    facts: &[Term],
    stress: bool,
    budget: &Budget,
) -> Result<Vec<Vec<Term>>, Stop> {
    let mut by_sort = BTreeMap::<_, Vec<_>>::new();
    for sides in facts.iter().filter_map(|&fact| as_disequality(terms, fact)) {
        by_sort.entry(terms.sort(sides[0])).or_default().push(sides);
    }
    if by_sort.values().map(Vec::len).sum::<usize>() < if stress { 1 } else { MIN_DISEQUALITIES } {
        return Ok(Vec::new());
    }
    by_sort.values().map(|pairs| cliques::find(terms, pairs, budget)).collect()
}

/// Formulas whose conjunction is equivalent to that of `facts`.
pub(super) fn spell_out(
    terms: &mut Terms,
    facts: Vec<Term>,
    stress: bool,
    budget: &Budget,
) -> Result<Vec<Term>, Stop> {
    let cliques = cliques(terms, &facts, stress, budget)?;
    if cliques.is_empty() {
        return Ok(facts);
    }
    let mut spelled: Vec<Term> =
        cliques.iter().flat_map(|own| cliques::consequences(terms, own)).collect();
    let mut ranged = BTreeSet::new();
    for fact in facts {
        let is_small =
            |[side, _]: &[Term; 2]| terms.sorts.constructors(terms.sort(*side)).len() <= MAX_VALUES;
        let Some(sides) = as_disequality(terms, fact).filter(is_small) else {
            spelled.push(fact);
            continue;
        };
        let [first, second] = sides.map(|side| equations_with_values(terms, side));
        for (side, equations) in sides.into_iter().zip([&first, &second]) {
            if ranged.insert(side) {
                spelled.push(terms.make(Op::Or, equations));
            }
        }
        budget.spend(WORK_PER_CLAUSE * first.len())?;
        for (a, b) in first.into_iter().zip(second) {
            let unequal = [terms.not(a), terms.not(b)];
            spelled.push(terms.make(Op::Or, &unequal));
        }
    }
    Ok(spelled)
}
