//! Rules for bit-vectors: `bitblast`, which says that an atom is its circuit; `bv_rewrite`, which says that a
//! formula holds whatever its deeper subterms are; and `bv_combination`, which adds up equations.
//!
//! A circuit is written with `not`, `=>`, `xor`, and `ite` on a negated condition. A bit of a word `w` is written
//! `(distinct ((_ extract i i) w) #b0)`. Any other formula in it is an input.

use super::axioms::denied;
use super::bdd;
use super::blaster::Blaster;
use super::polynomial::{Polynomial, is_identity};
use crate::base::{Budget, Stop};
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

/// The `blaster` is kept from one step to the next, so each gate is made once.
pub(super) fn is_bitblasting(
    terms: &Terms,
    blaster: &mut Blaster,
    sides: [Term; 2],
    budget: &Budget,
) -> Result<bool, Stop> {
    let is_open = |term| match terms.op(term) {
        _ if terms.sort(term) != Sort::BOOL => true,
        Op::Ite => terms.op(terms.args(term)[0]) == Op::Not,
        op => matches!(op, Op::True | Op::False | Op::Not | Op::Implies | Op::Xor | Op::Distinct),
    };
    let circuit = match is_open(sides[1]) {
        true => blaster.formula(terms, sides[1], is_open, budget)?,
        false => blaster.atom(sides[1]),
    };
    Ok(blaster.formula(terms, sides[0], is_open, budget)? == circuit)
}

/// The subterms of `root` that some path of fewer than `depth` steps leads to.
fn upper_part(
    terms: &Terms,
    root: Term,
    depth: usize,
    budget: &Budget,
) -> Result<FxHashSet<Term>, Stop> {
    let (mut found, mut layer) = (FxHashSet::default(), vec![root]);
    for _ in 0..depth {
        layer.retain(|&term| found.insert(term));
        layer = layer.iter().flat_map(|&term| terms.args(term)).copied().collect();
        if layer.is_empty() {
            break;
        }
        budget.spend(layer.len())?;
    }
    Ok(found)
}

/// Whether `formula` is valid, even with any values for its subterms at `depth`. It is tried as an identity
/// of polynomials, and then bit by bit.
pub fn is_valid(terms: &Terms, formula: Term, depth: usize, budget: &Budget) -> Result<bool, Stop> {
    let upper = upper_part(terms, formula, depth, budget)?;
    let is_open = |term| upper.contains(&term) || terms.is_value(term);
    let of_words = |equation| terms.matches(Op::Eq, equation).filter(|&[a, _]| terms.width(a) > 0);
    let difference = |sides| Polynomial::difference(terms, sides, is_open, budget);
    if let Some(sides) = of_words(formula)
        && difference(sides)?.is_zero()
    {
        return Ok(true);
    }
    if let Some([a, b]) = terms.matches(Op::Eq, formula)
        && let Some(first) = of_words(a)
    {
        let (own, width) = (difference(first)?, terms.width(first[0]));
        let other = of_words(b)
            .filter(|&[side, _]| terms.width(side) == width)
            .map(difference)
            .transpose()?;
        if (b == Term::TRUE && own.is_zero())
            || other.is_some_and(|other| own.has_same_roots(&other, width))
        {
            return Ok(true);
        }
    }
    let mut blaster = Blaster::default();
    blaster.results = Some(Default::default());
    let root = blaster.formula(terms, formula, is_open, budget)?;
    bdd::is_valid(&blaster.gates, root, budget)
}

/// Whether the last literal is an equation that is the sum of those that the others deny, each times its multiplier.
pub(super) fn is_combination(
    terms: &mut Terms,
    clause: &[Term],
    multipliers: &[Term],
    budget: &Budget,
) -> Result<bool, Stop> {
    let Some((&last, premises)) = clause.split_last() else { return Ok(false) };
    let Some([left, mut right]) = terms.matches(Op::Eq, last).filter(|&[a, _]| terms.width(a) > 0)
    else {
        return Ok(false);
    };
    for (&premise, &multiplier) in premises.iter().zip(multipliers) {
        let fits = |&[a, _]: &[Term; 2]| {
            [a, multiplier].map(|own| terms.sort(own)) == [terms.sort(left); 2]
        };
        let Some([a, b]) = denied(terms, premise).filter(fits) else { return Ok(false) };
        right = build!(terms, (BvAdd right (BvMul multiplier (BvSub a b))));
    }
    is_identity(terms, [left, right], budget)
}
