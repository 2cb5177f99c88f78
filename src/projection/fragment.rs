//! The fragments of the language in which variables can be projected, and the dispatch to the
//! procedure for each.

use super::{linear, structures};
use crate::base::{Budget, Counter, Stop};
use crate::model::Model;
use crate::term::{Linear, Op, Quantified, Sort, Term, Terms, TheoryId};

/// The fragments in which variables can be eliminated. The second includes the first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fragment {
    Linear,
    Structures,
}

pub(super) fn is_linear(terms: &Terms, term: Term) -> bool {
    let is_plain = |term| terms.sort(term) == Sort::BOOL || terms.sort(term).is_numeric();
    is_plain(term)
        && match terms.op(term) {
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Ite | Op::Le => true,
            Op::Forall | Op::Hinted | Op::Bound(_) => true,
            Op::Eq => is_plain(terms.args(term)[0]),
            _ => {
                terms.is_constant(term)
                    || Linear::looks_through(terms, term)
                    || terms.is_rounding(term)
            }
        }
}

/// Whether [`structures`] has rules for the operator of `term`.
pub(super) fn is_structural(terms: &Terms, term: Term) -> bool {
    let (op, args) = (terms.op(term), terms.args(term));
    let is_known = match op {
        Op::Bound(_) | Op::Eq | Op::Ite | Op::Construct(_) | Op::Field(..) | Op::Count(..) => true,
        Op::Distinct => !terms.sort(args[0]).is_numeric(),
        Op::SeqEmpty | Op::SeqUnit | Op::SeqConcat | Op::SeqLen => true,
        Op::SeqNth | Op::SeqExtract => terms.has_bound(args[0]) || !terms.has_bound(term),
        Op::Bits(_) | Op::Element(_) => true,
        _ => op.order().is_some() || terms.is_constant(term) || is_computed(terms, term),
    };
    is_known
        && args
            .iter()
            .take(1)
            .chain([&term])
            .all(|&part| structures::is_covered(terms, terms.sort(part)))
}

/// Operators are covered on bit-vectors up to this width. A variable under one costs a projection
/// for each value, so wider ones are left to instantiation, which inverts the operators.
const MAX_COMPUTED_WIDTH: u32 = 8;

/// Whether `term` is an operator on narrow bit-vectors, or a comparison with a literal. Every value
/// that passes the comparison gives the same projection.
fn is_computed(terms: &Terms, term: Term) -> bool {
    let is_narrow = |part| (1..=MAX_COMPUTED_WIDTH).contains(&terms.width(part));
    let (op, args) = (terms.op(term), terms.args(term));
    if op.info().owner != TheoryId::BitVectors || args.is_empty() {
        return false;
    }
    let has_narrow_args = args.iter().all(|&arg| is_narrow(arg));
    match terms.sort(term) {
        Sort::BOOL => has_narrow_args || args.iter().any(|&arg| terms.as_bits(arg).is_some()),
        _ => has_narrow_args && is_narrow(term),
    }
}

/// Whether `subterms` compute with bit-vectors and have no tree or queue, as in the logic BV.
fn are_plain_bits(terms: &Terms, subterms: &[Term]) -> bool {
    let is_container = |&term: &Term| {
        terms.sorts.is_datatype(terms.sort(term))
            || terms.is_sequence(term)
            || matches!(terms.op(term), Op::Field(..) | Op::SeqNth)
    };
    subterms.iter().any(|&term| is_computed(terms, term))
        && !subterms.iter().flat_map(|&term| terms.args(term)).any(is_container)
}

impl Fragment {
    /// The least that has all of `subterms`.
    pub fn of(terms: &Terms, subterms: &[Term]) -> Option<Self> {
        let mut others = subterms.iter().filter(|&&term| !is_linear(terms, term)).peekable();
        let fragment =
            if others.peek().is_some() { Fragment::Structures } else { Fragment::Linear };
        let is_covered = others.all(|&term| is_structural(terms, term));
        (is_covered && !are_plain_bits(terms, subterms)).then_some(fragment)
    }

    /// That of the terms in which the variables of `quantifier` occur.
    pub fn of_quantifier(
        terms: &Terms,
        quantifier: Term,
        budget: &Budget,
    ) -> Result<Option<Self>, Stop> {
        Ok(Self::of(
            terms,
            &terms.open_subterms(&[Quantified::of(terms, quantifier).body], budget)?,
        ))
    }

    /// Literals that are true in `model`, have no constant younger than `last_outer`, and imply
    /// that those have values that make the true `literals` true.
    pub fn project(
        self,
        terms: &mut Terms,
        model: &mut Model,
        literals: &[Term],
        last_outer: Term,
        budget: &Budget,
    ) -> Result<Option<Vec<Term>>, Stop> {
        budget.count(Counter::Projections);
        let linear = match self {
            Fragment::Linear => Some(literals.into()),
            Fragment::Structures => {
                structures::eliminate(terms, model, literals, last_outer, budget)?
            }
        };
        linear.map_or(Ok(None), |linear: Vec<Term>| {
            linear::project(terms, model, &linear, last_outer, budget)
        })
    }
}
