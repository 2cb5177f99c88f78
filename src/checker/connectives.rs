//! The tautologies that define the connectives, under Alethe's names, and resolution.

use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Formulas, each with whether it is negated.
pub type Literals = SmallVec<[(Term, bool); 3]>;

/// A rule's name, whether it negates the formula, and the arguments that follow, each with whether it is negated.
type Shape = (&'static str, bool, &'static [(usize, bool)]);

const XOR: &[Shape] = &[
    ("xor_pos1", true, &[(0, false), (1, false)]),
    ("xor_pos2", true, &[(0, true), (1, true)]),
    ("xor_neg1", false, &[(0, false), (1, true)]),
    ("xor_neg2", false, &[(0, true), (1, false)]),
];
const IMPLIES: &[Shape] = &[
    ("implies_pos", true, &[(0, true), (1, false)]),
    ("implies_neg1", false, &[(0, false)]),
    ("implies_neg2", false, &[(1, true)]),
];
const EQUIVALENCE: &[Shape] = &[
    ("equiv_pos1", true, &[(0, false), (1, true)]),
    ("equiv_pos2", true, &[(0, true), (1, false)]),
    ("equiv_neg1", false, &[(0, true), (1, true)]),
    ("equiv_neg2", false, &[(0, false), (1, false)]),
];
const ITE: &[Shape] = &[
    ("ite_pos1", true, &[(0, false), (2, false)]),
    ("ite_pos2", true, &[(0, true), (1, false)]),
    ("ite_neg1", false, &[(0, false), (2, true)]),
    ("ite_neg2", false, &[(0, true), (1, true)]),
];

fn shapes(terms: &Terms, formula: Term) -> &'static [Shape] {
    match terms.op(formula) {
        Op::True => &[("true", false, &[])],
        Op::False => &[("false", true, &[])],
        Op::Xor => XOR,
        Op::Implies => IMPLIES,
        Op::Eq if terms.sort(terms.args(formula)[0]) == Sort::BOOL => EQUIVALENCE,
        Op::Ite if terms.sort(formula) == Sort::BOOL => ITE,
        _ => &[],
    }
}

/// How many tautologies `formula` has. None, unless it is a connective other than `not`.
pub fn count(terms: &Terms, formula: Term) -> usize {
    match terms.op(formula) {
        Op::And | Op::Or => terms.args(formula).len() + 1,
        _ => shapes(terms, formula).len(),
    }
}

/// One of them, with the name of its rule. For a junction, those of its arguments come first.
pub fn tautology(terms: &Terms, formula: Term, number: usize) -> (&'static str, Literals) {
    let (args, mut clause) = (terms.args(formula), Literals::new());
    if let op @ (Op::And | Op::Or) = terms.op(formula) {
        let is_narrow = number < args.len();
        let is_positive = (op == Op::And) == is_narrow;
        clause.push((formula, is_positive));
        let parts = if is_narrow { &args[number..=number] } else { args };
        clause.extend(parts.iter().map(|&part| (part, !is_positive)));
        let names = if op == Op::And { ["and_neg", "and_pos"] } else { ["or_neg", "or_pos"] };
        return (names[usize::from(is_positive)], clause);
    }
    let (name, is_negated, parts) = shapes(terms, formula)[number];
    clause.push((formula, is_negated));
    clause.extend(parts.iter().map(|&(at, is_negated)| (args[at], is_negated)));
    (name, clause)
}

/// The formula below all outer negations, and whether they are odd in number.
pub fn stripped(terms: &Terms, (mut formula, mut is_negated): (Term, bool)) -> (Term, bool) {
    while let Some([inner]) = terms.matches(Op::Not, formula) {
        (formula, is_negated) = (inner, !is_negated);
    }
    (formula, is_negated)
}

pub(super) fn is_clause(terms: &Terms, clause: &[Term], expected: &[(Term, bool)]) -> bool {
    let agrees = |(&own, &other): (&Term, &(Term, bool))| {
        stripped(terms, (own, false)) == stripped(terms, other)
    };
    clause.len() == expected.len() && clause.iter().zip(expected).all(agrees)
}

/// `position` is that of the argument, for the rules that take one.
pub(super) fn is_tautology(
    terms: &Terms,
    rule: &str,
    clause: &[Term],
    position: Option<usize>,
) -> bool {
    let Some(&first) = clause.first() else { return false };
    let formula = stripped(terms, (first, false)).0;
    let total = count(terms, formula);
    let mut numbers = match (terms.op(formula), position) {
        (Op::And | Op::Or, Some(position)) => position..total.min(position.saturating_add(1)),
        (Op::And | Op::Or, None) => total - 1..total,
        _ => 0..total,
    };
    numbers.any(|number| {
        let (name, expected) = tautology(terms, formula, number);
        name == rule && is_clause(terms, clause, &expected)
    })
}

/// Whether unit propagation on the `premises` refutes the negation of `clause`. That is so of any resolvent.
pub(super) fn is_resolvent(terms: &Terms, clause: &[Term], premises: &[&[Term]]) -> bool {
    // For each formula that has a value: whether it is false.
    let mut is_false = FxHashMap::default();
    for &literal in clause {
        let (formula, is_negated) = stripped(terms, (literal, true));
        if is_false.insert(formula, is_negated) == Some(!is_negated) {
            return true;
        }
    }
    // The premises of a chain of resolutions propagate from the last to the first, in one pass.
    loop {
        let known = is_false.len();
        for premise in premises.iter().rev() {
            let literals = premise.iter().map(|&literal| stripped(terms, (literal, false)));
            let mut open = literals
                .filter(|(formula, is_negated)| is_false.get(formula) != Some(&!is_negated));
            let Some(first) = open.next() else { return true };
            if open.all(|other| other == first) {
                is_false.insert(first.0, first.1);
            }
        }
        if is_false.len() == known {
            return false;
        }
    }
}
