//! Symmetry breaking among constants (Déharbe, Fontaine, Merz and Woltzenlogel Paleo, CADE 2011).
//!
//! Suppose that the formula says `t = c₁ ∨ … ∨ t = cₙ`, and is unchanged by permuting the `cᵢ`. If
//! `t` mentions none of them, `t = c₁` may be assumed. The next such term `u` then gets `u = c₁ ∨ u
//! = c₂`, and so on: it equals a constant that is already singled out, or the first of the others.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, IndexVec, Interner, ScopedMap, Stop, Technique, index_type, walk};
use crate::term::{Op, Sort, Term, Terms};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub(super) const PASS: Pass =
    Pass { technique: Technique::Symmetry, preserves: Preserves::PresentSatisfiability };

/// Each set costs three passes over the formula, so only the largest few are tried.
const MAX_SETS: usize = 4;
/// Subsets of a set are kept as the bits of one integer, so it must be small.
const MAX_SET_SIZE: usize = 64;
/// Flattening shared junctions could take quadratic time.
const MAX_FLATTENED: usize = 4096;

index_type!(
    /// A term up to the order and grouping of commutative operands.
    Shape
);

/// A clause that can be added to some formulas without making them unsatisfiable.
pub struct Breaking {
    pub clause: Term,
    pub member: Term,
    /// The constants that it may equal. One is `chosen` to stand for itself and all those that are `excluded`.
    pub allowed: Vec<Term>,
    pub chosen: Term,
    pub excluded: Vec<Term>,
}

/// Each holds for the `formulas` together with those before it.
pub fn breaking_clauses(
    terms: &mut Terms,
    mut formulas: Vec<Term>,
    budget: &Budget,
) -> Result<Vec<Breaking>, Stop> {
    let mut sets: BTreeMap<Vec<Term>, Vec<Term>> = BTreeMap::new();
    for (member, set) in formulas.iter().filter_map(|&formula| as_membership(terms, formula)) {
        sets.entry(set).or_default().push(member);
    }
    let mut sets: Vec<_> = sets.into_iter().collect();
    sets.sort_by_key(|(set, members)| Reverse((set.len(), members.len())));
    let mut found = Vec::new();
    for (set, members) in sets.into_iter().take(MAX_SETS) {
        if is_symmetric(terms, &formulas, &set, budget)? {
            let uses = count_uses(terms, &formulas);
            let own = break_set(terms, &set, members, &uses, budget)?;
            formulas.extend(own.iter().map(|breaking| breaking.clause));
            found.extend(own);
        }
    }
    Ok(found)
}

/// The term and the sorted constants of `t = c₁ ∨ … ∨ t = cₙ`.
pub fn as_membership(terms: &Terms, formula: Term) -> Option<(Term, Vec<Term>)> {
    let (mut open, mut equations) = (vec![formula], Vec::new());
    while let Some(term) = open.pop() {
        match terms.op(term) {
            _ if open.len() + equations.len() >= MAX_SET_SIZE => return None,
            Op::Or => open.extend(terms.args(term)),
            _ => equations.push(terms.matches::<2>(Op::Eq, term)?),
        }
    }
    let [first, second, ..] = equations[..] else { return None };
    let member = first.into_iter().find(|side| second.contains(side))?;
    let others = equations
        .iter()
        .map(|&[a, b]| if a == member { Some(b) } else { (b == member).then_some(a) });
    let set: BTreeSet<Term> = others.collect::<Option<_>>()?;
    let is_uniform = set.iter().all(|&c| terms.is_constant(c))
        || set.iter().all(|&c| matches!(terms.op(c), Op::Element(_)));
    (is_uniform && terms.sort(member) != Sort::BOOL && set.len() > 1)
        .then(|| (member, set.into_iter().collect()))
}

/// One swap and one rotation generate all permutations.
fn is_symmetric(
    terms: &Terms,
    formulas: &[Term],
    set: &[Term],
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut shapes = Interner::default();
    let (mut swapped, mut rotated) = (set.to_vec(), set.to_vec());
    swapped.swap(0, 1);
    rotated.rotate_left(1);
    let mut shape_under =
        |images: &[Term]| shapes_under(terms, formulas, set, images, &mut shapes, budget);
    let original = shape_under(set)?;
    Ok(shape_under(&swapped)? == original && shape_under(&rotated)? == original)
}

fn shapes_under(
    terms: &Terms,
    formulas: &[Term],
    set: &[Term],
    images: &[Term],
    shapes: &mut Interner<Shape, (Op, Sort, Vec<Shape>)>,
    budget: &Budget,
) -> Result<BTreeSet<Shape>, Stop> {
    let mut done: ScopedMap<Term, Shape> = ScopedMap::default();
    for (&constant, &image) in set.iter().zip(images) {
        done.insert(constant, shapes.intern((terms.op(image), terms.sort(image), Vec::new())));
    }
    for &formula in formulas {
        walk(formula, |term, needs| {
            if done.contains(term)
                || needs
                    .wait_for(terms.args(term).iter().copied().filter(|&arg| !done.contains(arg)))
            {
                return Ok(());
            }
            let (op, mut args) = (terms.op(term), Vec::<Shape>::new());
            let is_junction = matches!(op, Op::And | Op::Or);
            for &arg in terms.args(term) {
                match &shapes[done[arg]] {
                    (inner, _, parts)
                        if is_junction && *inner == op && parts.len() <= MAX_FLATTENED =>
                    {
                        args.extend(parts)
                    }
                    _ => args.push(done[arg]),
                }
            }
            if is_junction || matches!(op, Op::Eq | Op::Distinct) {
                args.sort_unstable();
            }
            if is_junction {
                args.dedup();
            }
            budget.spend(1 + args.len())?;
            done.insert(term, shapes.intern((op, terms.sort(term), args)));
            Ok(())
        })?;
    }
    Ok(formulas.iter().map(|&formula| done[formula]).collect())
}

/// How many terms have each one as an argument.
fn count_uses(terms: &Terms, formulas: &[Term]) -> IndexVec<Term, u32> {
    let (mut uses, mut open) = (IndexVec::filled(0, terms.len()), formulas.to_vec());
    while let Some(term) = open.pop() {
        uses[term] += 1;
        if uses[term] == 1 {
            open.extend(terms.args(term));
        }
    }
    uses
}

/// Each step takes the member that singles out the fewest constants by mentioning them, and lets it
/// equal one of those already singled out, or one more. Among equals the most used goes first: the
/// earlier its clause the shorter, and the more follows from it.
fn break_set(
    terms: &mut Terms,
    set: &[Term],
    members: Vec<Term>,
    uses: &IndexVec<Term, u32>,
    budget: &Budget,
) -> Result<Vec<Breaking>, Stop> {
    // The constants of `set` in each term, one bit each.
    let mut mentioned: ScopedMap<Term, u128> = ScopedMap::default();
    for (position, &constant) in set.iter().enumerate() {
        mentioned.insert(constant, 1 << position);
    }
    for &member in &members {
        walk(member, |term, needs| {
            let args = terms.args(term).iter().copied();
            if !mentioned.contains(term)
                && !needs.wait_for(args.clone().filter(|&arg| !mentioned.contains(arg)))
            {
                mentioned.insert(term, args.fold(0, |all, arg| all | mentioned[arg]));
            }
            budget.spend(1)
        })?;
    }
    let (mut members, mut used, mut clauses): (BTreeSet<Term>, u128, _) =
        (members.into_iter().collect(), 0, Vec::new());
    while let Some(&member) = members
        .iter()
        .min_by_key(|&&member| ((mentioned[member] & !used).count_ones(), Reverse(uses[member])))
    {
        members.remove(&member);
        used |= mentioned[member];
        // Also single out the first constant that is not used yet.
        let first = used.trailing_ones() as usize;
        used |= used + 1;
        if used.count_ones() as usize >= set.len() {
            break;
        }
        let [allowed, excluded] = [1, 0].map(|bit| {
            Vec::from_iter((0..set.len()).filter(|at| used >> at & 1 == bit).map(|at| set[at]))
        });
        let equations: Vec<Term> = allowed.iter().map(|&own| terms.eq(member, own)).collect();
        let clause = terms.make(Op::Or, &equations);
        clauses.push(Breaking { clause, member, allowed, chosen: set[first], excluded });
    }
    Ok(clauses)
}
