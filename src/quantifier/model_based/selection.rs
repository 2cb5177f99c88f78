//! Selecting terms to instantiate a variable with, by solving the atoms of the body for it.
//!
//! An instance at a value rules out little. One at the term where an atom changes its truth rules
//! out a whole range of models. For bit-vectors the term comes from inverting the operators around
//! the variable; that is only a guess, and the caller tests it.

use crate::num::{Bits, Rational};
use crate::quantifier::survey::{Head, Survey, head_of};
use crate::term::{Linear, Op, Sort, Term, Terms};

/// A limit on the terms for one variable, each of which costs an evaluation of the body.
const MAX_SOLUTIONS: usize = 48;
/// A limit on the steps of inverting one atom, which as a tree may be far larger than its DAG.
const MAX_INVERSIONS: usize = 200;

#[derive(Clone, Default)]
pub struct Candidates {
    /// The operators and argument positions at which the variable occurs.
    pub places: Vec<(Head, usize)>,
    /// Terms at or near which some atom changes its truth. They may mention the other variables.
    pub solutions: Vec<Term>,
}

pub fn candidates(terms: &mut Terms, survey: &Survey, position: usize) -> Candidates {
    let (variable, mut candidates) = (survey.parts.variables[position], Candidates::default());
    let mentions = |term| survey.mentions(term, position);
    let mut nearby = Vec::new();
    for &term in survey.subterms.iter().filter(|&&term| mentions(term)) {
        let args = terms.copy_args(term);
        if let Some(head) = head_of(terms, term) {
            candidates
                .places
                .extend((0..args.len()).filter(|&n| args[n] == variable).map(|n| (head, n)));
        }
        if let (Op::Eq | Op::Le | Op::BvUlt | Op::BvSlt, &[a, b]) = (terms.op(term), &args[..])
            && survey.is_flat(term)
            && candidates.solutions.len() < MAX_SOLUTIONS
        {
            let solutions = if terms.sort(a).is_numeric() {
                solve_linear(terms, [a, b], variable, mentions).into_iter().collect()
            } else {
                invert(terms, [a, b], variable, mentions)
            };
            for solution in solutions {
                candidates.solutions.push(solution);
                nearby.extend(neighbours(terms, solution));
            }
        }
    }
    if terms.sort(variable) == Sort::REAL {
        let half = terms.number(Rational::ONE / &2.into(), Sort::REAL);
        for pair in candidates.solutions.windows(2) {
            let sum = terms.make(Op::Add, pair);
            nearby.push(terms.make(Op::Mul, &[half, sum]));
        }
    }
    if let width @ 1.. = terms.width(variable) {
        let corners = [
            Bits::zero(width),
            Bits::ones(width),
            Bits::one(width),
            Bits::min_signed(width),
            Bits::max_signed(width),
        ];
        nearby.extend(corners.map(|corner| terms.bits(corner)));
        let beside = survey.subterms.iter().flat_map(|&term| terms.args(term).iter().copied());
        let beside = beside
            .filter(|&term| !terms.has_bound(term) && terms.sort(term) == terms.sort(variable));
        nearby.extend(beside.take(MAX_SOLUTIONS));
    }
    for term in nearby {
        if !candidates.solutions.contains(&term) {
            candidates.solutions.push(term);
        }
    }
    candidates.places.sort_unstable();
    candidates.places.dedup();
    candidates
}

/// The terms that are one more and one less than `term`.
fn neighbours(terms: &mut Terms, term: Term) -> Vec<Term> {
    let (one, ops) = match terms.width(term) {
        0 if terms.sort(term).is_numeric() => {
            (terms.number(Rational::ONE, terms.sort(term)), [Op::Add, Op::Sub])
        }
        0 => return Vec::new(),
        width => (terms.bits(Bits::one(width)), [Op::BvAdd, Op::BvSub]),
    };
    ops.map(|op| terms.make(op, &[term, one])).into()
}

/// The value of `variable` at which the two sides are equal, rounded down for an integer.
fn solve_linear(
    terms: &mut Terms,
    [a, b]: [Term; 2],
    variable: Term,
    mentions: impl Fn(Term) -> bool,
) -> Option<Term> {
    let mut sum = Linear::difference(terms, a, b);
    let (_, own) = sum.leaves.remove(sum.leaves.iter().position(|&(leaf, _)| leaf == variable)?);
    if sum.leaves.iter().any(|&(leaf, _)| mentions(leaf)) {
        return None;
    }
    sum.scale(&(Rational::MINUS_ONE / &own));
    let exact = sum.to_term(terms, Sort::REAL);
    Some(if terms.sort(variable) == Sort::INT { terms.make(Op::ToInt, &[exact]) } else { exact })
}

/// Values of the variable that may make the two sides equal.
fn invert(
    terms: &mut Terms,
    [a, b]: [Term; 2],
    variable: Term,
    mentions: impl Fn(Term) -> bool,
) -> Vec<Term> {
    let (mut open, mut found) = (vec![(a, b), (b, a)], Vec::new());
    for _ in 0..MAX_INVERSIONS {
        let Some((term, target)) = open.pop() else { break };
        if term == variable && !mentions(target) {
            found.push(target);
        } else if !mentions(target) {
            let args = terms.copy_args(term);
            let sides: Vec<usize> = (0..args.len()).filter(|&side| mentions(args[side])).collect();
            let is_separable = matches!(terms.op(term), Op::Ite | Op::Concat | Op::Construct(_));
            if is_separable || sides.len() == 1 {
                for &side in &sides {
                    open.extend(
                        inverse(terms, term, side, target).map(|target| (args[side], target)),
                    );
                }
            }
        }
    }
    found
}

/// What the argument at `side` might be, for `term` to equal `target`.
fn inverse(terms: &mut Terms, term: Term, side: usize, target: Term) -> Option<Term> {
    let (op, args) = (terms.op(term), terms.copy_args(term));
    let other = args[args.len() - 1 - side];
    Some(match (op, side) {
        (Op::Ite, 1..) | (Op::BvAnd | Op::BvOr, _) | (Op::BvUrem, 0) => target,
        (Op::Construct(constructor), _) => {
            terms.make(Op::Field(constructor, side as u32), &[target])
        }
        (Op::BvNot | Op::BvNeg, _) => terms.make(op, &[target]),
        (Op::BvXor, _) => terms.make(op, &[target, other]),
        (Op::BvAdd, _) => terms.make(Op::BvSub, &[target, other]),
        (Op::BvMul, _) => match terms.as_bits(other).and_then(Bits::inverse) {
            Some(inverse) => {
                let inverse = terms.bits(inverse);
                terms.make(Op::BvMul, &[target, inverse])
            }
            None => terms.make(Op::BvUdiv, &[target, other]),
        },
        (Op::BvUdiv, 0) => terms.make(Op::BvMul, &[target, other]),
        (Op::BvUdiv, _) => terms.make(Op::BvUdiv, &[other, target]),
        (Op::BvUrem, _) => terms.make(Op::BvSub, &[other, target]),
        (Op::BvShl, 0) => terms.make(Op::BvLshr, &[target, other]),
        (Op::BvLshr | Op::BvAshr, 0) => terms.make(Op::BvShl, &[target, other]),
        (Op::Concat, _) => {
            let low: u32 = args[side + 1..].iter().map(|&arg| terms.width(arg)).sum();
            terms.make(Op::Extract(low + terms.width(args[side]) - 1, low), &[target])
        }
        (Op::Extract(high, low), _) => {
            let widened =
                terms.make(Op::ZeroExtend(terms.width(args[0]) - (high - low + 1)), &[target]);
            terms.make(Op::RotateLeft(low), &[widened])
        }
        _ => return None,
    })
}
