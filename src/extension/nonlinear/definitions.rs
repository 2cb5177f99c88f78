//! Lemmas that say what a non-linear term is, in terms of monomials. Each is given once.

use super::system::Expander;
use crate::base::Stop;
use crate::extension::Scene;
use crate::model::Model;
use crate::num::{Rational, Real};
use crate::term::{Args, Linear, Op, Sort, Term, Terms};
use crate::theory::{LemmaKind, arith};

/// A product is not equated with a longer sum of monomials.
const MAX_EXPANSION: usize = 60;

pub(super) fn is_nonlinear(terms: &Terms, term: Term) -> bool {
    match terms.op(term) {
        Op::Div | Op::IntDiv | Op::Mod => {
            !terms.is_value(terms.args(term)[1]) && !arith::is_rounding(terms, term)
        }
        Op::Root(_) => true,
        _ => terms.is_product(term),
    }
}

/// Two terms whose product is `product`: equal ones if it is a square.
pub(super) fn halves(scene: &mut Scene, product: Term) -> Result<[Term; 2], Stop> {
    let factors = scene.terms.copy_args(product);
    if factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]) {
        return Ok([multiply(scene, &factors.iter().copied().step_by(2).collect::<Args>())?; 2]);
    }
    // What is left should be a square if it can.
    let is_odd = |factor: &Term| factors.iter().filter(|&other| other == factor).count() % 2 == 1;
    let mut rest = factors.clone();
    let first = rest.remove(factors.iter().position(is_odd).unwrap_or(0));
    Ok([first, multiply(scene, &rest)?])
}

pub(super) fn multiply(scene: &mut Scene, factors: &[Term]) -> Result<Term, Stop> {
    let product = scene.terms.apply(Op::Mul, factors).expect("the factors are numbers");
    scene.rewrite(product)
}

/// Defines a quotient, a remainder or a root by products, which are relevant as long as it is.
pub(super) fn define(scene: &mut Scene, model: &mut Model, term: Term) -> Result<(), Stop> {
    let (op, sort) = (scene.terms.op(term), scene.terms.sort(term));
    let zero = scene.terms.number(Rational::ZERO, sort);
    let (premises, meaning) = if let Op::Root(_) = op {
        let Some(root) = scene.value(model, term)?.as_real() else { return Ok(()) };
        (Vec::new(), enclose(scene.terms, term, &root))
    } else {
        let ([a, b], terms) = (scene.terms.unpack(term), &mut *scene.terms);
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
    let clause = scene.conclude(LemmaKind::Nonlinear, &premises, meaning)?;
    scene.relevance.depend(clause, &[term]);
    Ok(())
}

/// `term` is a root of the polynomial, in a range that has no other.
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

/// Equates a product with its monomials, and gives its halves values. Returns the products that
/// this brings with it.
pub(super) fn expand(
    scene: &mut Scene,
    expander: &mut Expander,
    product: Term,
) -> Result<Vec<Term>, Stop> {
    let (polynomial, denominator) = expander.expand(scene, product)?.clone();
    let mut parts = Vec::new();
    if polynomial.terms().len() <= MAX_EXPANSION {
        let mut sum = expander.linear(scene.terms, &polynomial);
        sum.scale(&(Rational::ONE / &denominator.into()));
        if sum != Linear::of(scene.terms, product) {
            parts.extend(sum.leaves.iter().map(|&(leaf, _)| leaf));
            let sides = [product, sum.to_term(scene.terms, scene.terms.sort(product))];
            let equation = scene.terms.make(Op::Eq, &sides);
            scene.conclude(LemmaKind::Nonlinear, &[], equation)?;
        }
    }
    let [first, rest] = halves(scene, product)?;
    // A factor that the formulas compare with 0 or 1 often has no other value.
    for (factor, other) in [(first, rest), (rest, first)] {
        for value in [Rational::ZERO, Rational::ONE] {
            let value = scene.terms.number(value, scene.terms.sort(factor));
            let case = scene.terms.eq(factor, value);
            if scene.assignment.is_encoded(case) {
                let multiple = scene.terms.make(Op::Mul, &[value, other]);
                let equation = scene.terms.eq(product, multiple);
                scene.conclude(LemmaKind::Nonlinear, &[case], equation)?;
            }
        }
    }
    if scene.terms.is_product(rest) {
        parts.push(rest);
        let zero = scene.terms.number(Rational::ZERO, scene.terms.sort(product));
        let [premise, conclusion] = [rest, product].map(|term| scene.terms.eq(term, zero));
        scene.conclude(LemmaKind::Nonlinear, &[premise], conclusion)?;
    }
    parts.retain(|&part| scene.terms.is_product(part));
    Ok(parts)
}
