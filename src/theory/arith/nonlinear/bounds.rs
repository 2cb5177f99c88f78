//! The bounds that formulas state outright, which tell the searches for small models where to look.
//! A strict bound on a Real is taken as a weak one.

use crate::num::Rational;
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub(super) struct Bounds(FxHashMap<Term, [Option<Rational>; 2]>);

impl Bounds {
    pub fn of(terms: &Terms, facts: &[Term]) -> Self {
        let mut this = Self::default();
        for &fact in facts {
            this.note(terms, fact);
        }
        this
    }

    /// The lower one and the upper one.
    pub fn get(&self, term: Term) -> [Option<Rational>; 2] {
        self.0.get(&term).cloned().unwrap_or_default()
    }

    fn note(&mut self, terms: &Terms, fact: Term) -> Option<()> {
        let (atom, is_positive) = terms.as_literal(fact);
        let [a, b] = terms.matches(Op::Le, atom)?;
        let (constant, limit, is_upper) =
            if terms.is_value(b) { (a, b, is_positive) } else { (b, a, !is_positive) };
        let step =
            i64::from(!is_positive && terms.sort(a) == Sort::INT) * if is_upper { -1 } else { 1 };
        let limit = terms.as_number(limit)? + &step.into();
        let slot = &mut self.0.entry(constant).or_default()[usize::from(is_upper)];
        let limits = slot.take().into_iter().chain([limit]);
        *slot = if is_upper { limits.min() } else { limits.max() };
        Some(())
    }
}
