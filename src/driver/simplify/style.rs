//! The choices among equivalent forms that z3's `simplify` offers.

use crate::driver::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Args, Linear, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Style {
    /// Products of sums are multiplied out.
    pub has_monomials: bool,
    /// A comparison has only a numeral on its right.
    pub has_numeral_on_right: bool,
    /// A conjunction is written as a negated disjunction.
    pub avoids_and: bool,
}

impl Style {
    pub const PLAIN: Style =
        Style { has_monomials: false, has_numeral_on_right: false, avoids_and: false };

    /// `root` is in normal form.
    pub fn apply(self, driver: &mut Driver, mut root: Term) -> Outcome<Term> {
        if self.has_monomials {
            root = multiplied_out(driver, root)?;
            root = driver.rewrite(root)?;
            root = driver.readable(root)?;
        }
        driver.terms.transform(
            root,
            &mut FxHashMap::default(),
            driver.budget,
            |terms, term, args| {
                Ok(match (terms.op(term), args) {
                    (op @ (Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Eq), Some(&[a, b]))
                        if self.has_numeral_on_right && terms.sort(a).is_numeric() =>
                    {
                        let (mut sum, sort) = (Linear::difference(terms, a, b), terms.sort(a));
                        let limit = -&std::mem::take(&mut sum.constant);
                        let sides = [sum.to_term(terms, sort), terms.number(limit, sort)];
                        Visit::Become(terms.make(op, &sides))
                    }
                    (Op::And, Some(parts)) if self.avoids_and => {
                        let negations: Args = parts.iter().map(|&part| terms.not(part)).collect();
                        Visit::Become(build!(terms, (Not {terms.any(&negations)})))
                    }
                    _ => Visit::Descend,
                })
            },
        )
    }
}

fn multiplied_out(driver: &mut Driver, root: Term) -> Outcome<Term> {
    let budget = driver.budget;
    driver.terms.transform(root, &mut FxHashMap::default(), budget, |terms, term, args| {
        let Some(factors) = args.filter(|_| terms.op(term) == Op::Mul) else {
            return Ok(Visit::Descend);
        };
        // Coefficients by sorted lists of factors.
        let mut monomials = BTreeMap::from([(Args::new(), Rational::ONE)]);
        for &factor in factors {
            let Linear { leaves, constant } = Linear::of(terms, factor);
            let summands = leaves.into_iter().map(|(leaf, c)| (factors_of(terms, leaf), c));
            let summands: Vec<_> =
                summands.chain([(Args::new(), constant)]).filter(|own| !own.1.is_zero()).collect();
            for (left, a) in std::mem::take(&mut monomials) {
                for (right, b) in &summands {
                    budget.spend(1 + left.len() + right.len())?;
                    budget.spend_on_product(a.words() + b.words())?;
                    let mut product: Args = left.iter().chain(right).copied().collect();
                    product.sort_unstable();
                    *monomials.entry(product).or_default() += &(&a * b);
                }
            }
        }
        let sort = terms.sort(term);
        let parts: Vec<_> = monomials
            .into_iter()
            .map(|(factors, c)| (monomial(terms, &factors, sort), c))
            .collect();
        Ok(Visit::Become(Linear::sum(terms, parts).to_term(terms, sort)))
    })
}

fn factors_of(terms: &Terms, leaf: Term) -> Args {
    if terms.op(leaf) == Op::Mul { terms.copy_args(leaf) } else { Args::from_elem(leaf, 1) }
}

fn monomial(terms: &mut Terms, factors: &[Term], sort: Sort) -> Term {
    terms.apply(Op::Mul, factors).unwrap_or_else(|_| terms.number(Rational::ONE, sort))
}
