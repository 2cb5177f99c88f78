//! The steps of linear arithmetic.

use super::steps::{Id, Literal, Outcome, Steps};
use crate::driver::farkas::{Inequality, refute};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms};
use std::collections::BTreeMap;

/// What a literal says about numbers. An equation is `sum ≤ 0` and then `-sum ≤ 0`.
pub(super) fn inequalities(terms: &Terms, (atom, is_negated): Literal) -> [Option<Inequality>; 2] {
    let (low, high, is_strict) = match (terms.op(atom), terms.args(atom), is_negated) {
        (Op::Eq, &[a, b], false) if terms.sort(a).is_numeric() => {
            let sums = [Linear::difference(terms, a, b), Linear::difference(terms, b, a)];
            return sums.map(|sum| Some(Inequality { sum, is_strict: false }));
        }
        (op @ (Op::Le | Op::Lt), &[a, b], false) | (op @ (Op::Ge | Op::Gt), &[b, a], false) => {
            (a, b, matches!(op, Op::Lt | Op::Gt))
        }
        (op @ (Op::Le | Op::Lt), &[b, a], true) | (op @ (Op::Ge | Op::Gt), &[a, b], true) => {
            (a, b, matches!(op, Op::Le | Op::Ge))
        }
        _ => return [None, None],
    };
    let sum = Linear::difference(terms, low, high);
    let is_integer = is_strict && sum.is_integral() && sum.has_integer_leaves(terms);
    let sum = if is_integer { sum.shifted(1) } else { sum };
    [Some(Inequality { sum, is_strict: is_strict && !is_integer }), None]
}

/// `sum ≤ 0` as the rewriter writes it: with coprime coefficients, and rounded if its leaves are integers.
pub(super) fn bound(terms: &mut Terms, mut sum: Linear) -> Literal {
    if sum.leaves.is_empty() {
        return (Term::TRUE, sum.constant.is_positive());
    }
    let is_turned = sum.normalize();
    let limit = -&std::mem::take(&mut sum.constant);
    let sort = if sum.has_integer_leaves(terms) { Sort::INT } else { Sort::REAL };
    let (limit, is_negated) = match (sort, is_turned) {
        (Sort::INT, false) => (limit.floor(), false),
        (Sort::INT, true) => (limit.ceil() - &Rational::ONE, true),
        _ => (limit, false),
    };
    let mut sides = [sum.to_term(terms, sort), terms.number(limit, sort)];
    if is_turned && !is_negated {
        sides.reverse();
    }
    (terms.make(Op::Le, &sides), is_negated)
}

impl Steps<'_> {
    /// A step that denies some of the `facts`, if those about numbers have no real solution.
    pub fn farkas(&mut self, facts: impl Iterator<Item = Literal>) -> Outcome<Option<Id>> {
        let mut rows = Vec::new();
        for fact in facts {
            let [first, second] = inequalities(self.terms, fact);
            // In `la_generic`, the factor of an equation is that of `sum ≥ 0`.
            let sign = if second.is_some() { Rational::MINUS_ONE } else { Rational::ONE };
            rows.extend(first.map(|row| (row, fact, sign)));
            rows.extend(second.map(|row| (row, fact, Rational::ONE)));
        }
        let Some(multipliers) = refute(rows.iter().map(|(row, ..)| row), self.budget)? else {
            return Ok(None);
        };
        let mut factors: BTreeMap<Literal, Rational> = BTreeMap::new();
        for (at, multiplier) in multipliers {
            let (_, (atom, is_negated), sign) = &rows[at];
            *factors.entry((*atom, !is_negated)).or_default() += &(multiplier * sign);
        }
        factors.retain(|_, factor| !factor.is_zero());
        let number = |(literal, factor): (Literal, Rational)| {
            let sort = if factor.is_integer() { Sort::INT } else { Sort::REAL };
            (literal, self.terms.number(factor, sort))
        };
        let (clause, args): (Vec<Literal>, Vec<Term>) = factors.into_iter().map(number).unzip();
        Ok(Some(self.add("la_generic", &clause, &[], &args)))
    }

    /// `a = b ∨ ¬(a ≤ b) ∨ ¬(b ≤ a)`
    pub fn antisymmetry(&mut self, equation: Term) -> Vec<Id> {
        self.cached("antisymmetry", equation, |this| {
            let ([a, b], terms) = (this.terms.unpack(equation), &mut *this.terms);
            let cases = build!(terms, (Or equation (Not (Le a b)) (Not (Le b a))));
            let premises = [this.disjuncts(cases), this.unit("la_disequality", cases, &[], &[])];
            let clause = this.proof.inferences[premises[0]].clause[1..].to_vec();
            vec![this.add("resolution", &clause, &premises, &[])]
        })
    }
}
