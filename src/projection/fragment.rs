//! The fragments of the language in which variables can be projected, and the dispatch to the
//! procedure for each.

use super::{linear, structures};
use crate::base::{Budget, Counter, Stop};
use crate::model::Model;
use crate::term::{Linear, Op, Quantified, Sort, Term, Terms};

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
        _ => {
            op.order().is_some() || terms.is_constant(term) || structures::is_computed(terms, term)
        }
    };
    is_known
        && args
            .iter()
            .take(1)
            .chain([&term])
            .all(|&part| structures::is_covered(terms, terms.sort(part)))
}

impl Fragment {
    /// The least that has all of `subterms`.
    pub fn of(terms: &Terms, subterms: &[Term]) -> Option<Self> {
        let mut others = subterms.iter().filter(|&&term| !is_linear(terms, term)).peekable();
        let fragment =
            if others.peek().is_some() { Fragment::Structures } else { Fragment::Linear };
        let is_covered = others.all(|&term| is_structural(terms, term));
        (is_covered && !structures::are_plain_bits(terms, subterms)).then_some(fragment)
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
