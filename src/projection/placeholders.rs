//! Hiding from a projection the closed terms of other theories, such as `f(a)` in `∀x. x < f(a)`.
//!
//! Each becomes a fresh constant. What holds for all values of those holds for the terms too.

use crate::base::{Budget, Stop};
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// The original term of each placeholder.
#[derive(Clone, Default)]
pub struct Placeholders(FxHashMap<Term, Term>);

impl Placeholders {
    /// `quantifier` without hints, and with only terms that are `is_known`. `None` if another one
    /// has a variable.
    pub(super) fn hide(
        terms: &mut Terms,
        quantifier: Term,
        is_known: impl Fn(&Terms, Term) -> bool,
        budget: &Budget,
    ) -> Result<Option<(Term, Self)>, Stop> {
        let (mut originals, mut is_pure) = (FxHashMap::default(), true);
        let mut done = FxHashMap::default();
        let pure = terms.transform(quantifier, &mut done, budget, |terms, term, args| {
            Ok(match terms.op(term) {
                _ if args.is_some() => Visit::Descend,
                Op::Hinted => Visit::SameAs(terms.args(term)[0]),
                _ if is_known(terms, term) => Visit::Descend,
                _ if terms.has_bound(term) => {
                    is_pure = false;
                    Visit::Become(term)
                }
                _ => {
                    let placeholder = terms.fresh_constant(terms.sort(term));
                    originals.insert(placeholder, term);
                    Visit::Become(placeholder)
                }
            })
        })?;
        Ok(is_pure.then_some((pure, Self(originals))))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `term` with the original terms in place of their placeholders.
    pub fn restore(&self, terms: &mut Terms, term: Term, budget: &Budget) -> Result<Term, Stop> {
        terms.transform(term, &mut FxHashMap::default(), budget, |_, term, _| {
            Ok(self.0.get(&term).map_or(Visit::Descend, |&original| Visit::Become(original)))
        })
    }
}
