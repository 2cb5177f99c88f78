//! Negation normal form, and from it conjunctive normal form.

use crate::driver::{Driver, Outcome};
use crate::term::{Args, Op, Quantified, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;

/// Formulas of `and`, `or` and quantifiers over literals. An existential quantifier that is not below a
/// universal one is replaced by new constants.
pub(super) fn negation(driver: &mut Driver, formulas: &[Term]) -> Outcome<Vec<Term>> {
    let (mut pushed, mut skolemized, mut results) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    for &formula in formulas {
        let (normal, budget) = (driver.rewrite(formula)?, driver.budget);
        let normal = driver.terms.transform(normal, &mut pushed, budget, |terms, term, args| {
            Ok(if args.is_some() { Visit::Descend } else { push_negation(terms, term) })
        })?;
        results.push(driver.terms.transform(
            normal,
            &mut skolemized,
            budget,
            |terms, term, _| {
                Ok(match terms.op(term) {
                    Op::And | Op::Or => Visit::Descend,
                    Op::Exists => {
                        let parts = Quantified::of(terms, term);
                        let constants = parts.skolem_constants(terms);
                        Visit::SameAs(parts.instance(terms, &constants, budget)?)
                    }
                    _ => Visit::Become(term),
                })
            },
        )?);
    }
    Ok(results)
}

/// One step on a formula in the rewriter's normal form.
fn push_negation(terms: &mut Terms, formula: Term) -> Visit {
    let (atom, is_positive) = terms.as_literal(formula);
    let signed = |terms: &mut Terms, part| if is_positive { part } else { terms.not(part) };
    let cases = |terms: &mut Terms, condition, then, otherwise| {
        let [then, otherwise] = [then, otherwise].map(|branch| signed(terms, branch));
        Visit::SameAs(
            build!(terms, (And (Or {terms.not(condition)} then) (Or condition otherwise))),
        )
    };
    match (terms.op(atom), &terms.copy_args(atom)[..]) {
        (Op::And | Op::Or | Op::Forall | Op::Exists, _) if is_positive => Visit::Descend,
        (Op::Hinted, &[body, ..]) => Visit::SameAs(signed(terms, body)),
        (op @ (Op::And | Op::Or), parts) => {
            let negations: Args = parts.iter().map(|&part| terms.not(part)).collect();
            Visit::SameAs(terms.make(if op == Op::And { Op::Or } else { Op::And }, &negations))
        }
        (Op::Forall, &[ref variables @ .., body]) => {
            let negation = terms.not(body);
            Visit::SameAs(terms.make(Op::Exists, &[variables, &[negation]].concat()))
        }
        (Op::Ite, &[condition, then, otherwise]) => cases(terms, condition, then, otherwise),
        (Op::Eq, &[a, b]) if terms.sort(a) == Sort::BOOL => {
            let not_b = terms.not(b);
            cases(terms, a, b, not_b)
        }
        _ => Visit::Become(formula),
    }
}

/// Clauses, with a new constant that implies each conjunction below a disjunction (Plaisted and Greenbaum,
/// JSC 1986).
pub(super) fn conjunctive(driver: &mut Driver, formulas: &[Term]) -> Outcome<Vec<Term>> {
    let normal = negation(driver, formulas)?;
    let (terms, mut names, mut clauses) = (&mut *driver.terms, FxHashMap::default(), Vec::new());
    // Each formula is to hold unless the literal beside it does.
    let mut open: Vec<(Option<Term>, Term)> =
        normal.into_iter().rev().map(|formula| (None, formula)).collect();
    while let Some((excuse, formula)) = open.pop() {
        driver.budget.spend(1)?;
        let mut clause = Vec::from_iter(excuse);
        if terms.op(formula) == Op::And {
            open.extend(terms.args(formula).iter().rev().map(|&part| (excuse, part)));
            continue;
        }
        for part in if terms.op(formula) == Op::Or {
            terms.copy_args(formula)
        } else {
            Args::from_elem(formula, 1)
        } {
            if !matches!(terms.op(part), Op::And | Op::Or) {
                clause.push(part);
                continue;
            }
            clause.push(*names.entry(part).or_insert_with(|| {
                let name = terms.fresh_constant(Sort::BOOL);
                open.push((Some(terms.not(name)), part));
                name
            }));
        }
        clauses.push(terms.any(&clause));
    }
    Ok(clauses)
}
