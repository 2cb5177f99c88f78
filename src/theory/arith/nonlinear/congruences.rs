//! Remainders of polynomials, from their normal forms modulo the divisor and the true equations.
//!
//! For example, `p = n·q` reduces `3·p` to zero modulo `n`, so `3·p mod n` is zero. Dividends with one
//! normal form have one remainder. Only integer multiples of an equation are ever subtracted, since a
//! congruence cannot be divided.

use super::decide::Solution;
use super::polynomial::{Monomial, Polynomial};
use super::remainders;
use super::system::{Constraint, EQUAL, Expander};
use crate::base::{Budget, Stop};
use crate::kernel::Context;
use crate::proof::Rule;
use crate::term::{Linear, Op, Sort, Term};
use rustc_hash::FxHashMap;

/// Adds the lemmas about the remainders of `quotients` that the present values violate. The
/// `solved` equations and the other `equations` are over the integers.
pub(super) fn refine(
    cx: &mut Context,
    expander: &mut Expander,
    quotients: &[Term],
    solved: &[Solution],
    equations: &[Constraint],
) -> Result<(), Stop> {
    // A lemma that rests on no equation is the better one.
    compare(cx, expander, quotients, &[], &[])?;
    if cx.lemmas.is_empty() && solved.len() + equations.len() > 0 {
        compare(cx, expander, quotients, solved, equations)?;
    }
    Ok(())
}

fn compare(
    cx: &mut Context,
    expander: &mut Expander,
    quotients: &[Term],
    solved: &[Solution],
    equations: &[Constraint],
) -> Result<(), Stop> {
    let mut first_with_form = FxHashMap::default();
    for &quotient in quotients {
        let [dividend, divisor] = cx.terms.unpack(quotient);
        let multiple = cx.terms.make(Op::Mul, &[quotient, divisor]);
        let multiple = cx.rewrite(multiple)?;
        let remainder = Linear::difference(cx.terms, dividend, multiple);
        let Some(value) = cx.sum_value(&remainder) else { continue };
        let mut substituted = |term| {
            let mut own =
                Constraint::new(expander.expand(cx.terms, term, cx.budget)?.0.clone(), EQUAL);
            solved.iter().try_for_each(|solution| solution.put_into(&mut own, cx.budget))?;
            Ok(own)
        };
        let (mut form, mut modulus) = (substituted(dividend)?, substituted(divisor)?);
        if modulus.polynomial.leading_sign() < 0 {
            modulus.polynomial = modulus.polynomial.negated();
        }
        let mut rules = vec![modulus.clone()];
        for equation in equations {
            expand_product(&mut form, equation, &modulus.polynomial, cx.budget)?;
            rules.push(reduce(equation.clone(), &rules[..1], cx.budget)?);
        }
        form.origins.extend(&modulus.origins);
        let Constraint { polynomial: form, origins, .. } = reduce(form, &rules, cx.budget)?;

        let mut premises = Vec::from_iter(origins);
        let (is_numeral, rest) = (cx.terms.is_value(divisor), expander.linear(cx.terms, &form));
        if !is_numeral || form.degree() == 0 {
            let divisor = Linear::of(cx.terms, divisor);
            remainders::equate(cx, &premises, &remainder, &rest, &divisor)?;
        }
        let zero = cx.terms.number(0.into(), Sort::INT);
        let is_zero = cx.terms.eq(divisor, zero);
        premises.push(cx.terms.not(is_zero));
        let (other, other_value, other_premises) = first_with_form
            .entry((modulus.polynomial, form))
            .or_insert_with(|| (remainder.clone(), value.clone(), premises.clone()));
        if *other_value != value && cx.assignment.number(cx.terms, divisor) != Some(0.into()) {
            premises.extend(&*other_premises);
            let bounds = cx.terms.exactly(&remainder, other);
            let equation = cx.terms.all(&bounds);
            cx.conclude(Rule::Nonlinear, &premises, equation)?;
        }
    }
    Ok(())
}

/// If `equation` gives a product in terms of other variables, among them one of `modulus`, puts that
/// for the product. Reduction might go the other way, and miss that `a·b = 1 + n·q` makes
/// `(a·b - 1)²` a multiple of `n²`.
fn expand_product(
    form: &mut Constraint,
    equation: &Constraint,
    modulus: &Polynomial,
    budget: &Budget,
) -> Result<(), Stop> {
    let terms = equation.polynomial.terms();
    budget.spend(terms.len() * (terms.len() + modulus.terms().len()))?;
    let meets = |a: &Monomial, b: &Monomial| a.without(b) != *a;
    let is_in_modulus = |own: &Monomial| modulus.terms().iter().any(|(other, _)| meets(own, other));
    let product = terms.iter().find(|(own, c)| {
        let is_alone = terms.iter().filter(|(other, _)| meets(own, other)).count() == 1;
        c.is_unit() && is_alone && !is_in_modulus(own)
    });
    let Some((product, sign)) = product.filter(|_| terms.iter().any(|(own, _)| is_in_modulus(own)))
    else {
        return Ok(());
    };
    while let Some((own, c)) = form.polynomial.terms().iter().find(|(own, _)| product.divides(own))
    {
        let multiple = equation.polynomial.shifted(&own.without(product), &-&(c * sign));
        add(form, multiple, equation, budget)?;
    }
    Ok(())
}

/// Adds to `own` a `multiple` of `rule`.
fn add(
    own: &mut Constraint,
    multiple: Polynomial,
    rule: &Constraint,
    budget: &Budget,
) -> Result<(), Stop> {
    own.polynomial = std::mem::take(&mut own.polynomial).plus(multiple);
    own.origins.extend(&rule.origins);
    budget.spend(4 * own.polynomial.cost() + 2 * rule.origins.len())
}

/// Subtracts multiples of `rules` until each coefficient is a remainder of the leading ones that
/// apply to it.
fn reduce(mut own: Constraint, rules: &[Constraint], budget: &Budget) -> Result<Constraint, Stop> {
    let mut done = 0;
    while let Some((monomial, coefficient)) = own.polynomial.terms().get(done) {
        budget.spend(1 + rules.len() / 2)?;
        let step = rules.iter().find_map(|rule| {
            let (lead, leading) = rule.polynomial.terms().first()?;
            let times = lead.divides(monomial).then(|| coefficient.div_euclid(leading))?;
            (!times.is_zero())
                .then(|| (rule, rule.polynomial.shifted(&monomial.without(lead), &-&times)))
        });
        match step {
            Some((rule, multiple)) => add(&mut own, multiple, rule, budget)?,
            None => done += 1,
        }
    }
    Ok(own)
}
