//! Lemmas that say what a non-linear term is, in terms of monomials. Each is given once.

use super::system::Expander;
use crate::base::Stop;
use crate::kernel::Context;
use crate::model::Model;
use crate::num::{Rational, Real};
use crate::proof::Rule;
use crate::term::{Args, Linear, Op, Sort, Term, Terms};

/// A product is not equated with a longer sum of monomials, since each of them is a new product to
/// check.
const MAX_EXPANSION: usize = 60;

pub(super) fn is_nonlinear(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Div | Op::IntDiv | Op::Mod => {
            !terms.is_value(terms.args(term)[1]) && !terms.is_rounding(term)
        }
        Op::Root(_) | Op::Radical(_) => true,
        _ => terms.is_product(term),
    }
}

/// Two terms whose product is `product`: equal ones if it is a square.
pub(super) fn halves(cx: &mut Context, product: Term) -> Result<[Term; 2], Stop> {
    let factors = cx.terms.copy_args(product);
    if factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]) {
        return Ok([multiply(cx, &factors.iter().copied().step_by(2).collect::<Args>())?; 2]);
    }
    // Split off a factor that occurs an odd number of times, so that the rest may be a square.
    let is_odd = |factor: &Term| factors.iter().filter(|&other| other == factor).count() % 2 == 1;
    let mut rest = factors.clone();
    let first = rest.remove(factors.iter().position(is_odd).unwrap_or(0));
    Ok([first, multiply(cx, &rest)?])
}

pub(super) fn multiply(cx: &mut Context, factors: &[Term]) -> Result<Term, Stop> {
    let product = cx.terms.apply(Op::Mul, factors).expect("the factors are numbers");
    cx.rewrite(product)
}

/// Defines a quotient, a remainder or a root by products, which are relevant as long as it is.
pub(super) fn define(cx: &mut Context, model: &mut Model, term: Term) -> Result<(), Stop> {
    let (op, sort) = (cx.terms.op(term), cx.terms.sort(term));
    let zero = cx.terms.number(Rational::ZERO, sort);
    let (premises, meaning) = if let Op::Root(_) = op {
        let Some(root) = cx.value(model, term)?.as_real() else { return Ok(()) };
        (Vec::new(), enclose(cx.terms, term, &root))
    } else if let Op::Radical(degree) = op {
        let ([radicand], terms) = (cx.terms.unpack(term), &mut *cx.terms);
        let is_root =
            build!(terms, (Eq {terms.make(Op::Mul, &vec![term; degree as usize])} radicand));
        let if_even =
            build!(terms, (Ite (Le zero radicand) (And (Le zero term) is_root) (Eq term zero)));
        (Vec::new(), if degree % 2 == 0 { if_even } else { is_root })
    } else {
        let ([a, b], terms) = (cx.terms.unpack(term), &mut *cx.terms);
        let quotient = terms.make(if op == Op::Div { op } else { Op::IntDiv }, &[a, b]);
        let multiple = terms.make(Op::Mul, &[quotient, b]);
        let rest = terms.make(Op::Sub, &[a, multiple]);
        let bound = [rest, terms.make(Op::Abs, &[b])];
        let parts = match op {
            Op::Div => vec![terms.eq(rest, zero)],
            Op::Mod => vec![terms.eq(rest, term)],
            _ => vec![terms.make(Op::Le, &[zero, rest]), terms.make(Op::Lt, &bound)],
        };
        let is_zero = terms.eq(b, zero);
        (vec![terms.not(is_zero)], terms.all(&parts))
    };
    let clause = cx.conclude(Rule::Nonlinear, &premises, meaning)?;
    cx.relevancy.depend(clause, &[term]);
    Ok(())
}

/// The formula that `term` is a root of the polynomial of `root`, in an interval that has no other.
fn enclose(terms: &mut Terms, term: Term, root: &Real) -> Term {
    let zero = terms.number(Rational::ZERO, Sort::REAL);
    let value = root.polynomial().coefficients().iter().rfold(zero, |higher, coefficient| {
        let parts =
            [terms.make(Op::Mul, &[higher, term]), terms.number(coefficient.into(), Sort::REAL)];
        terms.make(Op::Add, &parts)
    });
    let [low, high] = root.range().map(|end| terms.number(end.clone(), Sort::REAL));
    let parts = [
        terms.eq(value, zero),
        terms.make(Op::Le, &[low, term]),
        terms.make(Op::Le, &[term, high]),
    ];
    terms.all(&parts)
}

/// Adds lemmas that equate a product with its expansion into monomials, and that cover the cases in
/// which a factor is 0 or 1. Returns the other products that these mention.
pub(super) fn expand(
    cx: &mut Context,
    expander: &mut Expander,
    product: Term,
) -> Result<Vec<Term>, Stop> {
    let (polynomial, denominator) = expander.expand(cx.terms, product, cx.budget)?.clone();
    let mut parts = Vec::new();
    if polynomial.terms().len() <= MAX_EXPANSION {
        let mut sum = expander.linear(cx.terms, &polynomial);
        sum.scale(&(Rational::ONE / &denominator.into()));
        if sum != Linear::of(cx.terms, product) {
            parts.extend(sum.leaves.iter().map(|&(leaf, _)| leaf));
            let sides = [product, sum.to_term(cx.terms, cx.terms.sort(product))];
            let equation = cx.terms.make(Op::Eq, &sides);
            cx.conclude(Rule::Nonlinear, &[], equation)?;
        }
    }
    let [first, rest] = halves(cx, product)?;
    // A factor that the formulas compare with 0 or 1 often has no other value.
    for (factor, other) in [(first, rest), (rest, first)] {
        for value in [Rational::ZERO, Rational::ONE] {
            let value = cx.terms.number(value, cx.terms.sort(factor));
            let case = cx.terms.eq(factor, value);
            if cx.assignment.is_internalized(case) {
                let multiple = cx.terms.make(Op::Mul, &[value, other]);
                let equation = cx.terms.eq(product, multiple);
                cx.conclude(Rule::Nonlinear, &[case], equation)?;
            }
        }
    }
    if cx.terms.is_product(rest) {
        parts.push(rest);
        let zero = cx.terms.number(Rational::ZERO, cx.terms.sort(product));
        let [premise, conclusion] = [rest, product].map(|term| cx.terms.eq(term, zero));
        cx.conclude(Rule::Nonlinear, &[premise], conclusion)?;
    }
    parts.retain(|&part| cx.terms.is_product(part));
    Ok(parts)
}
