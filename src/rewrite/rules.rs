//! What the files of rules share: the macro `rules!`, and helpers for commutative operators.

use crate::term::{Term, Terms};

/// Declares a theory's rules by operator, in the order in which they are tried.
macro_rules! rules {
    ($($op:pat => $(lower [$($lower:ident),*])? $(simplify [$($simplify:ident),*])?,)*) => {
        #[cfg(test)]
        pub(super) const RULES: &[&str] =
            &[$($($(stringify!($lower),)*)? $($(stringify!($simplify),)*)?)*];

        #[inline]
        pub(super) fn step(terms: &mut Terms, term: Term, simplify: bool) -> Option<super::rules::Step> {
            let attempt = |name, rule: fn(&mut Terms, Term) -> Option<Term>, terms: &mut Terms| {
                rule(terms, term).filter(|&result| result != term).map(|result| (name, result))
            };
            let _ = simplify;
            match terms.op(term) {
                $($op => None
                    $($(.or_else(|| attempt(stringify!($lower), $lower, terms)))*)?
                    $($(.or_else(|| simplify.then(|| attempt(stringify!($simplify), $simplify, terms))?))*)?,)*
                _ => None,
            }
        }
    };
}

/// A rule's name and its result.
pub(super) type Step = (&'static str, Term);

/// The operands of a commutative operator, with a literal first if there is one.
pub(super) fn literal_first(terms: &Terms, term: Term) -> [Term; 2] {
    let [a, b] = terms.unpack(term);
    if terms.is_value(b) { [b, a] } else { [a, b] }
}

/// `f(b, a) = f(a, b)`, so that one order stands for both.
pub(super) fn order_operands(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    (a > b).then(|| terms.with_args(term, &[b, a]))
}
