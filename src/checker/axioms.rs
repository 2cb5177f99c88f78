//! The axioms for which Alethe has no rule that other checkers know: division, arrays and datatypes.

use super::connectives::{Literals, stripped};
use crate::num::Rational;
use crate::term::{Op, Sort, Term, Terms};
use std::collections::BTreeSet;

/// The name of the rule that defines the operator of `term`, and its clauses.
pub fn definition(terms: &mut Terms, term: Term) -> Option<(&'static str, Vec<Literals>)> {
    let (op, args) = (terms.op(term), terms.copy_args(term));
    let unit = |formula| Literals::from_slice(&[(formula, false)]);
    let is = |terms: &mut Terms, value| terms.make(Op::Eq, &[term, value]);
    let divisor =
        args.get(1).and_then(|&own| terms.as_number(own)).filter(|own| !own.is_zero()).cloned();
    Some(match (op, &args[..], divisor) {
        (Op::IntDiv, &[a, k], Some(step)) => {
            let (multiple, step) =
                (build!(terms, (Mul k term)), terms.number(step.abs(), Sort::INT));
            let bounds =
                [build!(terms, (Le multiple a)), build!(terms, (Lt a (Add multiple step)))];
            ("rounding", bounds.map(unit).into())
        }
        (Op::ToInt, &[a], _) => {
            let (floor, one) =
                (build!(terms, (ToReal term)), terms.number(Rational::ONE, Sort::REAL));
            let bounds = [build!(terms, (Le floor a)), build!(terms, (Lt a (Add floor one)))];
            ("rounding", bounds.map(unit).into())
        }
        (Op::Mod, &[a, k], Some(_)) => {
            let value = build!(terms, (Sub a (Mul k (IntDiv a k))));
            ("rounding", vec![unit(is(terms, value))])
        }
        (Op::IsInt, &[a], _) => {
            let value = build!(terms, (Eq a (ToReal (ToInt a))));
            ("rounding", vec![unit(is(terms, value))])
        }
        (Op::Abs, &[a], _) => {
            let zero = terms.number(Rational::ZERO, terms.sort(a));
            let value = build!(terms, (Ite (Le zero a) a (Neg a)));
            ("absolute_value", vec![unit(is(terms, value))])
        }
        (Op::Select, &[array, _], _)
            if let Some([element]) = terms.matches(Op::ConstArray, array) =>
        {
            ("read_of_constant", vec![unit(is(terms, element))])
        }
        (Op::Select, &[array, at], _) => {
            let [base, index, element] = terms.matches(Op::Store, array)?;
            let (is_hit, below) = (build!(terms, (Eq index at)), build!(terms, (Select base at)));
            let cases = [(true, element), (false, below)].map(|(is_negated, value)| {
                Literals::from_slice(&[(is_hit, is_negated), (is(terms, value), false)])
            });
            ("read_over_write", cases.into())
        }
        (Op::Field(owner, at), &[data], _) if terms.op(data) == Op::Construct(owner) => {
            let field = terms.args(data)[at as usize];
            ("selector", vec![unit(is(terms, field))])
        }
        (Op::Is(constructor), &[data], _) => {
            let value = is_built_by(terms, data, constructor);
            ("tester", vec![unit(is(terms, value))])
        }
        _ => return None,
    })
}

fn is_built_by(terms: &mut Terms, data: Term, constructor: u32) -> Term {
    let count =
        terms.sorts.constructors(terms.sort(data))[constructor as usize].fields.len() as u32;
    let fields: Vec<Term> =
        (0..count).map(|at| terms.make(Op::Field(constructor, at), &[data])).collect();
    let built = terms.make_sorted(Op::Construct(constructor), &fields, terms.sort(data));
    terms.make(Op::Eq, &[data, built])
}

/// That some constructor has built `data`. It is empty unless that is of a datatype.
pub fn constructor_cases(terms: &mut Terms, data: Term) -> Literals {
    let count = terms.sorts.constructors(terms.sort(data)).len() as u32;
    (0..count).map(|constructor| (is_built_by(terms, data, constructor), false)).collect()
}

/// That two arrays agree at an index.
pub fn agreement(terms: &mut Terms, [a, b]: [Term; 2], index: Term) -> Term {
    build!(terms, (Eq (Select a index) (Select b index)))
}

/// The sides of the equation that `literal` denies.
pub(super) fn denied(terms: &Terms, literal: Term) -> Option<[Term; 2]> {
    let (atom, is_negated) = stripped(terms, (literal, false));
    terms.matches(Op::Eq, atom).filter(|_| is_negated)
}

/// Whether the literal says that two different constructors, or two different words, are not equal.
pub(super) fn is_clash(terms: &Terms, literal: Term) -> bool {
    denied(terms, literal).is_some_and(|sides| match sides.map(|side| terms.op(side)) {
        [Op::Construct(a), Op::Construct(b)] => a != b,
        [Op::Bits(a), Op::Bits(b)] => a != b,
        _ => false,
    })
}

/// Whether each literal denies that a finite tree is a constructor term that has the next tree as a field,
/// and the last has the first.
pub(super) fn is_cycle(terms: &Terms, clause: &[Term]) -> bool {
    let has_next = |at: usize| {
        let ([_, built], [next, _]) =
            (denied(terms, clause[at])?, denied(terms, clause[(at + 1) % clause.len()])?);
        let is_finite = matches!(terms.op(built), Op::Construct(_))
            && !terms.sorts.is_coinductive(terms.sort(built));
        Some(is_finite && terms.args(built).contains(&next))
    };
    !clause.is_empty() && (0..clause.len()).all(|at| has_next(at) == Some(true))
}

/// Whether the clause equates each two of some terms of an enumeration, which are more than its values.
pub(super) fn is_pigeonhole(terms: &Terms, clause: &[Term]) -> bool {
    let pair = |&literal: &Term| {
        let [a, b] = terms.matches(Op::Eq, literal).filter(|[a, b]| a != b)?;
        Some([a.min(b), a.max(b)])
    };
    let pairs: BTreeSet<[Term; 2]> = clause.iter().filter_map(pair).collect();
    let pigeons: BTreeSet<Term> = pairs.iter().flatten().copied().collect();
    let values = pigeons.first().map_or(&[][..], |&own| terms.sorts.constructors(terms.sort(own)));
    (1..pigeons.len()).contains(&values.len())
        && values.iter().all(|value| value.fields.is_empty())
        && 2 * pairs.len() == pigeons.len() * (pigeons.len() - 1)
}
