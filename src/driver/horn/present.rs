//! Making an invariant fit for other tools to read. That is done only when a model is asked for.

use crate::driver::eliminate::without_quantifiers;
use crate::driver::{Driver, Outcome};
use crate::term::{Linear, Op, Sort, SortKind, Term, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The result of eliminating quantifiers can be exponentially large, and then they are better left.
const WORK_FOR_ELIMINATION: u64 = 3_000_000;

/// An equivalent of `invariant`, without quantifiers if that is cheap.
pub fn simplest(driver: &mut Driver, invariant: Term) -> Outcome<Term> {
    if !driver.terms.has_quantifier(invariant) {
        return driver.rewrite(invariant).and_then(|own| driver.readable(own));
    }
    let eliminated =
        driver.budget.within(WORK_FOR_ELIMINATION, || without_quantifiers(driver, invariant))?;
    eliminated.flatten().map_or_else(|| driver.readable(invariant), Ok)
}

/// An equivalent of `invariant` that uses the sizes of trees, which other solvers lack, only if the `clauses` do.
pub fn portable(driver: &mut Driver, invariant: Term, clauses: &[Term]) -> Outcome<Term> {
    let clauses = driver.terms.all(clauses);
    if counts(driver, invariant)?.is_empty() || !counts(driver, clauses)?.is_empty() {
        return Ok(invariant);
    }
    let expanded = driver.rewrite(invariant)?;
    with_counts_defined(driver, expanded)
}

fn counts(driver: &mut Driver, formula: Term) -> Outcome<Vec<Op>> {
    let formula = driver.expanded(formula)?;
    let ops = driver.subterms(&[formula])?.into_iter().map(|term| driver.terms.op(term));
    Ok(ops.filter(|op| matches!(op, Op::Count(..))).collect())
}

/// A definition cannot be recursive inside a term. So each count becomes an array from trees to integers,
/// which is said to exist and to obey the recursive equations. Just one array does.
fn with_counts_defined(driver: &mut Driver, formula: Term) -> Outcome<Term> {
    let mut tables = BTreeMap::new();
    for count in counts(driver, formula)? {
        let Op::Count(owner, _) = count else { continue };
        for sort in driver.terms.sorts.recursive_group(owner) {
            let Ok(table) = driver.terms.sorts.make(SortKind::Array(sort, Sort::INT)) else {
                return Ok(formula);
            };
            tables.entry((count, sort)).or_insert_with(|| driver.terms.fresh_constant(table));
        }
    }
    let mut parts = Vec::new();
    for &(count, sort) in tables.keys() {
        let tree = driver.terms.fresh_constant(sort);
        let mut cases = None;
        for (constructor, fields) in (0..).zip(driver.terms.sorts.constructors(sort).to_vec()) {
            let mut sum = Linear::constant(i64::from(count == Op::Count(sort, constructor)));
            for (at, field) in (0..).zip(fields.fields) {
                if tables.contains_key(&(count, field.sort)) {
                    let terms = &mut *driver.terms;
                    let part = terms.make(Op::Field(constructor, at), &[tree]);
                    let part = terms.make(count, &[part]);
                    sum = sum.plus(&Linear::of(terms, part), &1.into());
                }
            }
            let terms = &mut *driver.terms;
            let sum = sum.to_term(terms, Sort::INT);
            cases = Some(
                cases.map_or(sum, |others| build!(terms, (Ite (Is[constructor] tree) sum others))),
            );
        }
        let own = driver.terms.make(count, &[tree]);
        let equation = driver.terms.eq(own, cases.unwrap_or(own));
        parts.push(driver.quantified(Op::Forall, &[tree], equation)?);
    }
    parts.push(formula);
    let whole = driver.terms.all(&parts);
    let whole = driver.terms.transform(
        whole,
        &mut FxHashMap::default(),
        driver.budget,
        |terms, term, args| {
            Ok(match args {
                Some(&[tree])
                    if let Some(&table) = tables.get(&(terms.op(term), terms.sort(tree))) =>
                {
                    Visit::Become(terms.make(Op::Select, &[table, tree]))
                }
                _ => Visit::Descend,
            })
        },
    )?;
    let whole = driver.readable(whole)?;
    driver.quantified(Op::Exists, &Vec::from_iter(tables.into_values()), whole)
}
