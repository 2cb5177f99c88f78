//! Eliminating the variables that equations define.
//!
//! Invariant: no variable of a [`Solutions`] can be reached from its own solution, by way of others.

use crate::base::{Budget, Stop};
use crate::rewrite::{Rewriter, solved_form};
use crate::term::{Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

/// A triangular substitution: a solution may mention other solved variables.
#[derive(Default)]
pub struct Solutions {
    values: FxHashMap<Term, Term>,
    /// The position of the fact that each comes from.
    sources: FxHashMap<Term, usize>,
    done: FxHashMap<Term, Term>,
}

impl Solutions {
    /// Solves each of `facts` that it can for a constant that `is_free`.
    pub fn of(
        terms: &mut Terms,
        facts: &[Term],
        is_free: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut this = Self::default();
        for (at, &fact) in facts.iter().enumerate() {
            let is_open = |terms: &Terms, term| {
                terms.is_constant(term) && is_free(term) && !this.values.contains_key(&term)
            };
            if let Some((variable, value)) = solved_form(terms, fact, is_open)
                && !this.reaches(terms, value, variable, budget)?
            {
                this.values.insert(variable, value);
                this.sources.insert(variable, at);
            }
        }
        Ok(this)
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The solution for `variable`, and the position of the fact that gave it.
    pub fn get(&self, variable: Term) -> Option<(Term, usize)> {
        Some((*self.values.get(&variable)?, self.sources[&variable]))
    }

    fn reaches(&self, terms: &Terms, from: Term, to: Term, budget: &Budget) -> Result<bool, Stop> {
        let (mut open, mut seen) = (vec![from], FxHashSet::default());
        while let Some(term) = open.pop().filter(|_| !seen.contains(&to)) {
            if seen.insert(term) {
                open.extend(terms.args(term).iter().chain(self.values.get(&term)));
            }
        }
        budget.spend(1 + seen.len()).map(|()| seen.contains(&to))
    }

    pub fn apply(&mut self, terms: &mut Terms, root: Term, budget: &Budget) -> Result<Term, Stop> {
        terms.transform(root, &mut self.done, budget, |_, term, args| {
            Ok(match (args, self.values.get(&term)) {
                (None, Some(&value)) => Visit::SameAs(value),
                _ => Visit::Descend,
            })
        })
    }
}

/// The conjuncts of `formula`, rewritten, without the constants that `is_free` and that a conjunct
/// defines. Their solutions are put into the `others` too.
pub fn eliminate_defined(
    terms: &mut Terms,
    rewriter: &mut Rewriter,
    mut formula: Term,
    others: &mut [&mut Term],
    is_free: impl Fn(Term) -> bool,
    budget: &Budget,
) -> Result<Term, Stop> {
    loop {
        formula = rewriter.rewrite(terms, formula, budget)?;
        let facts = terms.conjuncts(formula);
        let mut solutions = Solutions::of(terms, &facts, &is_free, budget)?;
        if solutions.is_empty() {
            for other in others {
                **other = rewriter.rewrite(terms, **other, budget)?;
            }
            return Ok(formula);
        }
        for term in others.iter_mut().map(|other| &mut **other).chain([&mut formula]) {
            *term = solutions.apply(terms, *term, budget)?;
        }
    }
}
