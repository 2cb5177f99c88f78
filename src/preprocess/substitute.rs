//! Eliminating constants by asserted equations: Shostak's solved forms.
//!
//! Invariants: the definitions are acyclic; and a constant that an earlier batch, an assumption or
//! a tracked assertion has shown to the search is never defined. Those are exactly the constants
//! that `results` held before this batch began.

use super::distinct_constants;
use crate::base::{Budget, Counter, ScopedMap, Stop, walk};
use crate::model::Definitions;
use crate::num::Rational;
use crate::rewrite::Rewriter;
use crate::term::{Args, Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// Solving a longer equation would make every constraint on its constant dense.
const MAX_SOLVED_LEAVES: usize = 8;

/// A further round goes over the whole batch again, so it must eliminate this share of it.
const MAX_TERMS_PER_GAIN: usize = 200;

#[derive(Default)]
pub(super) struct Substitution {
    pub definitions: Definitions,
    pub names_elements: bool,
    /// Normal forms after substitution.
    results: ScopedMap<Term, Term>,
    /// The position of each constant among `results`.
    first_seen: ScopedMap<Term, u32>,
    /// The sorts some of whose values have been given to constants.
    named_sorts: ScopedMap<Sort, ()>,
}

pub(super) struct Mark {
    definitions: usize,
    results: usize,
    first_seen: usize,
    named_sorts: usize,
}

impl Substitution {
    /// Puts the definitions into a term in normal form, and normalises what changes.
    pub fn apply(
        &mut self,
        terms: &mut Terms,
        rewriter: &mut Rewriter,
        root: Term,
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let results = &mut self.results;
        walk(root, |term, needs| {
            let definition = self.definitions.get(term);
            let parts = if definition.is_some() { definition.as_slice() } else { terms.args(term) };
            if results.contains(term)
                || needs.wait_for(parts.iter().copied().filter(|&p| !results.contains(p)))
            {
                return Ok(());
            }
            let parts: Args = parts.iter().map(|&part| results[part]).collect();
            let replaced =
                if definition.is_some() { parts[0] } else { terms.with_args(term, &parts) };
            if terms.is_constant(term) {
                self.first_seen.insert(term, results.len() as u32);
            }
            results.insert(term, rewriter.rewrite(terms, replaced, budget)?);
            budget.spend(1)
        })?;
        Ok(results[root])
    }

    /// Defines what constants it can by `facts`, and says whether there were any. If so, the facts
    /// must go through [`Substitution::apply`] again. `batch` marks where this batch began.
    pub fn solve(
        &mut self,
        terms: &mut Terms,
        facts: &[Term],
        batch: &Mark,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let mut candidates: FxHashMap<Term, Term> = FxHashMap::default();
        let mut order = Vec::new();
        let is_old =
            |constant| self.first_seen.get(constant).is_some_and(|at| at < batch.results as u32);
        // First, since solving for one of these constants would hide their symmetry.
        let is_eligible = |term| {
            self.names_elements
                && terms.is_constant(term)
                && !is_old(term)
                && !self.named_sorts.contains(terms.sort(term))
        };
        let named = distinct_constants::find(terms, facts, is_eligible);
        for (&sort, constants) in &named {
            self.named_sorts.insert(sort, ());
            for (&constant, number) in constants.iter().zip(0..) {
                candidates.insert(constant, terms.make_sorted(Op::Element(number), &[], sort));
                order.push(constant);
            }
        }
        for &fact in facts {
            let is_free = |terms: &Terms, term| {
                terms.is_constant(term) && !is_old(term) && !candidates.contains_key(&term)
            };
            if let Some((constant, value)) = solved_form(terms, fact, is_free) {
                candidates.insert(constant, value);
                order.push(constant);
            }
            budget.spend(1)?;
        }
        break_cycles(terms, &order, &mut candidates, budget)?;
        let batch_size = self.results.len() - batch.results;
        let is_first_round = self.definitions.len() == batch.definitions;
        if candidates.is_empty()
            || (!is_first_round && candidates.len() * MAX_TERMS_PER_GAIN < batch_size)
        {
            return Ok(false);
        }
        self.forget_results(batch);
        for (constant, value) in order.into_iter().filter_map(|c| Some((c, *candidates.get(&c)?))) {
            budget.count(Counter::Substitutions);
            self.definitions.insert(constant, value);
        }
        Ok(true)
    }

    pub fn mark(&self) -> Mark {
        Mark {
            definitions: self.definitions.len(),
            results: self.results.len(),
            first_seen: self.first_seen.len(),
            named_sorts: self.named_sorts.len(),
        }
    }

    pub fn truncate(&mut self, mark: &Mark) {
        self.definitions.truncate(mark.definitions);
        self.named_sorts.truncate(mark.named_sorts);
        self.forget_results(mark);
    }

    fn forget_results(&mut self, mark: &Mark) {
        self.results.truncate(mark.results);
        self.first_seen.truncate(mark.first_seen);
    }
}

/// A constant, and a term to which `fact` says that it is equal.
fn solved_form(
    terms: &mut Terms,
    fact: Term,
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    let negated = terms.matches(Op::Not, fact);
    let atom = negated.map_or(fact, |[atom]| atom);
    if is_free(terms, atom) {
        return Some((atom, Term::boolean(negated.is_none())));
    }
    let [a, b] = terms.matches(Op::Eq, atom)?;
    let sort = terms.sort(a);
    if sort.is_numeric() && negated.is_none() {
        return solve_linear(terms, Linear::difference(terms, a, b), is_free);
    }
    let (constant, value) = [(b, a), (a, b)].into_iter().find(|&(side, _)| is_free(terms, side))?;
    match negated {
        None => Some((constant, value)),
        Some(_) if sort == Sort::BOOL => Some((constant, terms.not(value))),
        Some(_) => (terms.width(a) == 1).then(|| (constant, terms.make(Op::BvNot, &[value]))),
    }
}

/// Solves `sum = 0` for a Real, or for an Int whose value is then sure to be an integer.
fn solve_linear(
    terms: &mut Terms,
    mut sum: Linear,
    is_free: impl Fn(&Terms, Term) -> bool,
) -> Option<(Term, Term)> {
    sum.normalize();
    let is_integral = sum.has_integer_leaves(terms) && sum.constant.is_integer();
    let solvable = |(leaf, c): &(Term, Rational)| {
        is_free(terms, *leaf)
            && (terms.sort(*leaf) == Sort::REAL || (is_integral && c.abs().is_one()))
    };
    let position =
        sum.leaves.iter().rposition(solvable).filter(|_| sum.leaves.len() <= MAX_SOLVED_LEAVES)?;
    let (constant, coefficient) = sum.leaves.remove(position);
    sum.scale(&(Rational::MINUS_ONE / &coefficient));
    Some((constant, sum.to_term(terms, terms.sort(constant))))
}

/// Drops candidates until none depends on itself, by a depth-first search that keeps its path.
fn break_cycles(
    terms: &Terms,
    roots: &[Term],
    candidates: &mut FxHashMap<Term, Term>,
    budget: &Budget,
) -> Result<(), Stop> {
    // True while a term is on the path, false once it is known to lead to no cycle.
    let mut on_path: FxHashMap<Term, bool> = FxHashMap::default();
    for &root in roots {
        let mut path = vec![(root, 0)];
        on_path.entry(root).or_insert(true);
        while let Some((term, next)) = path.last_mut() {
            budget.spend(1)?;
            let parts = candidates.get(term).map_or(terms.args(*term), std::slice::from_ref);
            let Some(&part) = parts.get(*next) else {
                on_path.insert(*term, false);
                path.pop();
                continue;
            };
            *next += 1;
            match on_path.get(&part) {
                Some(false) => {}
                None => {
                    on_path.insert(part, true);
                    path.push((part, 0));
                }
                // The DAG has no cycle, so the last candidate on the path is part of this one.
                Some(true) => {
                    while let Some(&(last, _)) = path.last()
                        && candidates.remove(&last).is_none()
                    {
                        on_path.remove(&last);
                        path.pop();
                    }
                }
            }
        }
    }
    Ok(())
}
