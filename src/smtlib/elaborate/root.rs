//! Reading an algebraic number in z3's notation: `(root-obj (- (* x x) 2) 2)` is √2, the second
//! real root of `x² - 2`.

use crate::base::Budget;
use crate::model::Value;
use crate::num::{Integer, Real, Univariate};
use crate::smtlib::dialect::powers::MAX_EXPONENT;
use crate::term::{Op, Sort, Term, Terms};
use rustc_hash::FxHashMap;

/// The real root of a polynomial in `variable` that is at `position` from 1, if there is one.
pub fn root(terms: &mut Terms, polynomial: Term, variable: Term, position: u64) -> Option<Term> {
    /// Elaboration has no budget of its own, and isolating roots can take arbitrarily long.
    const MAX_WORK: u64 = 100_000_000;
    let budget = Budget::default();
    let find = || {
        // Each with its denominator.
        let mut done: FxHashMap<Term, (Univariate, Integer)> = FxHashMap::default();
        for term in terms.subterms(&[polynomial], |_| true, &budget)? {
            let Some(result) = expand(terms, term, variable, &done) else { return Ok(None) };
            budget.spend(
                (result.0.degree() + 1).pow(2)
                    * (1 + (result.0.bits() + result.1.bit_len()) / 64).pow(2),
            )?;
            done.insert(term, result);
        }
        let roots = Real::roots(&done[&polynomial].0, &budget)?;
        Ok(position.checked_sub(1).and_then(|index| roots.into_iter().nth(index as usize)))
    };
    Value::from(budget.within(MAX_WORK, find).ok()???).to_literal(terms, Sort::REAL)
}

fn expand(
    terms: &Terms,
    term: Term,
    variable: Term,
    done: &FxHashMap<Term, (Univariate, Integer)>,
) -> Option<(Univariate, Integer)> {
    let constant = |value: Integer| Univariate::new(vec![value]);
    let mut args = terms.args(term).iter().map(|arg| done[arg].clone());
    let add = |(p, a): (Univariate, Integer), (q, b): (Univariate, Integer), sign: i64| {
        (p.times(&constant(b.clone())).plus(&q.times(&constant(&a * &sign.into()))), a * &b)
    };
    match terms.op(term) {
        _ if term == variable => {
            Some((Univariate::new(vec![Integer::ZERO, Integer::ONE]), Integer::ONE))
        }
        Op::Number(_) => {
            terms.as_number(term).map(|value| (constant(value.numerator()), value.denominator()))
        }
        Op::ToReal => args.next(),
        Op::Neg => args.next().map(|(p, denominator)| (p, -&denominator)),
        Op::Add => args.reduce(|a, b| add(a, b, 1)),
        Op::Sub => args.reduce(|a, b| add(a, b, -1)),
        Op::Mul => {
            let degree: usize = args.clone().map(|(p, _)| p.degree()).sum();
            (degree <= MAX_EXPONENT as usize)
                .then(|| args.reduce(|(p, a), (q, b)| (p.times(&q), a * &b)))?
        }
        _ => None,
    }
}
