//! Flattening long chains of numeric `ite`s.
//!
//! Each `ite` is a variable of the simplex, tied to its branches by equations. Along a chain, pivoting turns
//! those into a dense tableau. Two kinds of chain need no such equations:
//!
//! - A *table* has one branch that leads on, as in `ite(c₁, a, ite(c₂, b, …))`. It becomes a fresh constant
//!   `r`, with the facts `c₁ → r = a`, `¬c₁ ∧ c₂ → r = b`, and so on.
//! - A *counter* leads on in both, as in `ite(c, t + 1, t)`. It becomes the sum `t + ite(c, 1, 0)`.
//!
//! A chain ends at a link that something else uses, so the result has linear size.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Marks, Stop, Technique};
use crate::num::Rational;
use crate::term::{Linear, Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Chains, preserves: Preserves::Equivalence };

/// The equations of a shorter chain do little harm, and propagate bounds better.
const MIN_LINKS: usize = 200;

/// A longer sum in a branch ends a counter, which keeps the search for links linear.
const MAX_BRANCH_SIZE: usize = 100;

pub(super) fn fewest_links(stress: bool) -> usize {
    if stress { 2 } else { MIN_LINKS }
}

fn is_link(terms: &Terms, term: Term) -> bool {
    terms.op(term) == Op::Ite && terms.sort(term).is_numeric()
}

/// How often each term is an argument. A summand counts as often as its sum does.
struct Uses(FxHashMap<Term, usize>);

impl Uses {
    fn next_in_table(&self, terms: &Terms, link: Term) -> Option<Term> {
        let [_, then, otherwise] = terms.unpack(link);
        [otherwise, then].into_iter().find(|&branch| is_link(terms, branch) && self.0[&branch] == 1)
    }

    /// The next link of a counter, which each branch is or has as a summand.
    fn next_in_counter(&self, terms: &Terms, link: Term) -> Option<Term> {
        let [then, otherwise] = branches(terms, link)?;
        let is_next = |leaf: &&(Term, Rational)| {
            is_link(terms, leaf.0)
                // A sum of reals may have integer leaves.
                && terms.sort(leaf.0) == terms.sort(link)
                && self.0[&leaf.0] == 2
                && leaf.1.is_one()
                && otherwise.leaves.contains(leaf)
        };
        // A choice between numerals is a step that rewriting has taken out already.
        then.leaves
            .iter()
            .filter(is_next)
            .map(|leaf| leaf.0)
            .find(|&next| !terms.has_value_leaves(next))
    }
}

fn branches(terms: &Terms, link: Term) -> Option<[Linear; 2]> {
    let flatten = |at: usize| {
        Linear::bounded(terms, [(terms.args(link)[at], Rational::ONE)], MAX_BRANCH_SIZE)
    };
    Some([flatten(1)?, flatten(2)?])
}

/// Facts that are equivalent to `facts`, given values for the fresh constants. `None` if there is no chain.
pub(super) fn flatten(
    terms: &mut Terms,
    facts: &[Term],
    stress: bool,
    budget: &Budget,
) -> Result<Option<Vec<Term>>, Stop> {
    let subterms = terms.subterms(facts, |term| !terms.op(term).hides_args(), budget)?;
    let mut uses = Uses(FxHashMap::default());
    for &term in subterms.iter().rev() {
        let is_sum = terms.sort(term).is_numeric() && Linear::looks_through(terms, term);
        let own = if is_sum { uses.0[&term] } else { 1 };
        for &arg in terms.args(term) {
            let count = uses.0.entry(arg).or_default();
            *count = count.saturating_add(own);
        }
    }
    let (mut facts, mut replacements, mut is_inner) =
        (facts.to_vec(), FxHashMap::default(), Marks::default());
    for &root in subterms.iter().rev() {
        if !is_link(terms, root) || is_inner.contains(root) {
            continue;
        }
        let is_counter = uses.next_in_counter(terms, root).is_some();
        let next = |&link: &Term| match is_counter {
            true => uses.next_in_counter(terms, link),
            false => uses.next_in_table(terms, link),
        };
        let links: Vec<Term> = std::iter::successors(Some(root), next).collect();
        for &link in &links {
            is_inner.insert(link);
        }
        if links.len() >= fewest_links(stress) {
            let flat =
                if is_counter { sum(terms, &links) } else { table(terms, &links, &mut facts) };
            debug_assert_eq!(terms.sort(flat), terms.sort(root));
            replacements.insert(root, flat);
        }
    }
    if replacements.is_empty() {
        return Ok(None);
    }
    let mut done = FxHashMap::default();
    for fact in &mut facts {
        *fact = terms.transform(*fact, &mut done, budget, |terms, term, _| {
            Ok(match replacements.get(&term) {
                Some(&flat) => Visit::SameAs(flat),
                None if terms.op(term).hides_args() => Visit::Become(term),
                None => Visit::Descend,
            })
        })?;
    }
    Ok(Some(facts))
}

fn sum(terms: &mut Terms, links: &[Term]) -> Term {
    let mut summands = Vec::from_iter(links.last().copied());
    for pair in links.windows(2) {
        let ([condition, then, otherwise], sort) = (terms.unpack(pair[0]), terms.sort(pair[0]));
        let step = Linear::difference(terms, then, otherwise).to_term(terms, sort);
        let zero = terms.number(Rational::ZERO, sort);
        summands.push(Linear::difference(terms, otherwise, pair[1]).to_term(terms, sort));
        summands.push(terms.make(Op::Ite, &[condition, step, zero]));
    }
    terms.make(Op::Add, &summands)
}

/// Adds the definition of the constant that it returns to `facts`.
fn table(terms: &mut Terms, links: &[Term], facts: &mut Vec<Term>) -> Term {
    let result = terms.fresh_constant(terms.sort(links[0]));
    // The condition under which the chain gets as far as the present link.
    let (mut is_reached, mut exits) = (Term::TRUE, Vec::new());
    for (at, &link) in links.iter().enumerate() {
        let [condition, then, otherwise] = terms.unpack(link);
        let cases = [(condition, then), (terms.not(condition), otherwise)];
        for (taken, branch) in
            cases.map(|(holds, branch)| (terms.make(Op::And, &[is_reached, holds]), branch))
        {
            if links.get(at + 1) == Some(&branch) {
                is_reached = taken;
            } else {
                let clause = [terms.not(taken), terms.eq(result, branch)];
                facts.push(terms.make(Op::Or, &clause));
                exits.push(branch);
            }
        }
    }
    // These bounds hold before any condition is decided.
    let numbers: Option<Vec<_>> =
        exits.iter().map(|&exit| Some((terms.as_number(exit)?, exit))).collect();
    let range =
        numbers.and_then(|numbers| Some((numbers.iter().min()?.1, numbers.iter().max()?.1)));
    if let Some((least, greatest)) = range {
        facts.extend([[least, result], [result, greatest]].map(|sides| terms.make(Op::Le, &sides)));
    }
    result
}
