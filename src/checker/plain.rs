//! The one form in which the checker sees a term.
//!
//! Macros are expanded, hints are dropped, `(- 1)` and `(/ 1 3)` are numerals, and each bound variable is named
//! for its place. So two terms that differ only in such ways are one term.

use crate::base::{Budget, Stop};
use crate::num::Rational;
use crate::term::{Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Plain {
    done: FxHashMap<Term, Term>,
    /// How many binders are nested in each result that has any.
    heights: FxHashMap<Term, usize>,
    /// By the height of the binder's body, the position and the sort.
    variables: FxHashMap<(usize, usize, Sort), Term>,
}

impl Plain {
    pub fn of(&mut self, terms: &mut Terms, root: Term, budget: &Budget) -> Result<Term, Stop> {
        let Self { done, heights, variables } = self;
        terms.transform(root, done, budget, |terms, term, args| {
            let Some(args) = args else {
                return Ok(match terms.op(term) {
                    Op::Hinted => Visit::SameAs(terms.args(term)[0]),
                    Op::Call(_) => {
                        terms.expand(term, budget)?.map_or(Visit::Descend, Visit::SameAs)
                    }
                    _ => Visit::Descend,
                });
            };
            let number = |at: usize| args.get(at).and_then(|&arg| terms.as_number(arg));
            let value = match (terms.op(term), number(0), number(1)) {
                (Op::Neg, Some(a), _) => Some(-a),
                (Op::ToReal, Some(a), _) => Some(a.clone()),
                (Op::Div, Some(a), Some(b)) if *b != Rational::ZERO => Some(a / b),
                _ => None,
            };
            if let Some(value) = value {
                return Ok(Visit::Become(terms.number(value, terms.sort(term))));
            }
            let mut height =
                args.iter().filter_map(|arg| heights.get(arg)).copied().max().unwrap_or(0);
            let mut result = terms.with_args(term, args);
            if terms.op(term).is_binder() {
                // The binders inside are lower, so none of them has one of these variables.
                let mut renaming = FxHashMap::default();
                for (at, &old) in args[..args.len() - 1].iter().enumerate() {
                    let sort = terms.sort(old);
                    let new = variables
                        .entry((height, at, sort))
                        .or_insert_with(|| terms.fresh_bound(sort));
                    renaming.insert(old, *new);
                }
                let open = |terms: &mut Terms, part, _: Option<&[Term]>| {
                    Ok(if terms.has_bound(part) { Visit::Descend } else { Visit::Become(part) })
                };
                result = terms.transform(result, &mut renaming, budget, open)?;
                height += 1;
            }
            heights.extend((height > 0).then_some((result, height)));
            Ok(Visit::Become(result))
        })
    }
}

/// The same formula as a logic of reals alone reads it, with real numerals. If it has integers that are more than
/// sums, products and choices of numerals, it stays as it is.
pub fn with_real_numerals(terms: &mut Terms, formula: Term, budget: &Budget) -> Result<Term, Stop> {
    use Op::*;
    let mut is_possible = true;
    let result =
        terms.transform(formula, &mut FxHashMap::default(), budget, |terms, term, args| {
            let has_integer =
                terms.args(term).iter().chain([&term]).any(|&own| terms.sort(own) == Sort::INT);
            Ok(match (terms.op(term), args) {
                _ if !is_possible => Visit::Become(term),
                (_, None) => Visit::Descend,
                _ if !has_integer => Visit::Descend,
                _ if let Some(value) = terms.as_number(term) => {
                    Visit::Become(terms.number(value.clone(), Sort::REAL))
                }
                (ToReal, Some(args)) => Visit::Become(args[0]),
                (
                    op @ (Add | Sub | Neg | Mul | Ite | Eq | Distinct | Le | Lt | Ge | Gt),
                    Some(args),
                ) => Visit::Become(terms.make(op, args)),
                _ => {
                    is_possible = false;
                    Visit::Become(term)
                }
            })
        })?;
    Ok(if is_possible { result } else { formula })
}
