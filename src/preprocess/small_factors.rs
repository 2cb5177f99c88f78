//! Making products linear where the assertions list the values of a factor.
//!
//! From `m = 0 ∨ m = 1`, the pass defines `m ↦ ite(b, 0, 1)`, and rewriting turns `m·x` into
//! `ite(b, 0, x)`. Tools that apply Motzkin's theorem state such lists for most multipliers.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Splitting, preserves: Preserves::EquivalenceWithDefinitions };

/// A product of two such factors has a case for each pair of values.
const MAX_VALUES: usize = 4;

/// A constant and the numerals, if `fact` says that it equals one of a few.
fn listed_values(terms: &Terms, fact: Term) -> Option<(Term, Args)> {
    if terms.op(fact) != Op::Or || terms.args(fact).len() > MAX_VALUES {
        return None;
    }
    let (mut constant, mut values) = (None, Args::new());
    for &case in terms.args(fact) {
        let [a, b] = terms.matches(Op::Eq, case)?;
        let (own, value) = if terms.is_value(a) { (b, a) } else { (a, b) };
        terms.as_number(value).filter(|_| *constant.get_or_insert(own) == own)?;
        values.push(value);
    }
    Some((constant.filter(|&constant| terms.is_constant(constant))?, values))
}

/// Definitions for those of the `eligible` constants that are factors, and whose values `facts` list.
pub(super) fn definitions(
    terms: &mut Terms,
    facts: &[Term],
    eligible: impl FnOnce(&Terms) -> Vec<Term>,
    budget: &Budget,
) -> Result<Vec<(Term, Term)>, Stop> {
    let mut lists: BTreeMap<Term, Args> =
        facts.iter().filter_map(|&fact| listed_values(terms, fact)).collect();
    if lists.is_empty() {
        return Ok(Vec::new());
    }
    let subterms = terms.subterms(facts, |_| true, budget)?;
    let products = subterms.iter().filter(|&&term| terms.is_product(term));
    let factors: FxHashSet<Term> =
        products.flat_map(|&product| terms.matches::<2>(Op::Mul, product)).flatten().collect();
    let eligible: FxHashSet<Term> = eligible(terms).into_iter().collect();
    lists.retain(|constant, _| factors.contains(constant) && eligible.contains(constant));
    let choice = |(constant, values): (Term, Args)| {
        let value = values[1..].iter().fold(values[0], |others, &value| {
            let cases = [terms.fresh_constant(Sort::BOOL), value, others];
            terms.make(Op::Ite, &cases)
        });
        (constant, value)
    };
    Ok(lists.into_iter().map(choice).collect())
}
