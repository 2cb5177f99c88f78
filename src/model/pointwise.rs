//! Pointwise lambdas: those whose variable only reads arrays and is compared for equality, as in
//! `λi. a[i] + b[i]` or `λi. i = x ∨ s[i]`. Every `(_ map f)` is one.
//!
//! Such a lambda has one element at all but finitely many indices, if its arrays do. So its value is a
//! table, and the theory of arrays decides it.

use super::value::{Composite, Heap, Value};
use crate::base::{Budget, Stop};
use crate::num::Rational;
use crate::term::{Linear, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The closed terms through which a pointwise array depends on its index.
#[derive(Clone, Default)]
pub struct Dependencies {
    /// The arrays that are read there.
    pub arrays: Vec<Term>,
    /// The terms that it is compared with.
    pub points: Vec<Term>,
}

impl Dependencies {
    /// `None` unless `lambda` is pointwise.
    pub fn of(terms: &mut Terms, lambda: Term, budget: &Budget) -> Result<Option<Self>, Stop> {
        let ([index, body], mut found) = (terms.unpack(lambda), Self::default());
        if terms.has_quantifier(body) {
            return Ok(None);
        }
        let (mut open, mut seen) = (vec![body], FxHashSet::default());
        while let Some(term) = open.pop() {
            budget.spend(1)?;
            if !terms.has_bound(term) || !seen.insert(term) {
                continue;
            }
            match (terms.op(term), &terms.copy_args(term)[..]) {
                _ if term == index => return Ok(None),
                (Op::Select, &[array, at]) if at == index && !terms.has_free_variable(array) => {
                    found.arrays.push(array)
                }
                (Op::Eq | Op::Distinct, &([at, point] | [point, at]))
                    if at == index && !terms.has_bound(point) =>
                {
                    found.points.push(point)
                }
                (Op::Eq, &[a, b]) if let Some(point) = solve_for(terms, index, [a, b], budget)? => {
                    found.points.push(point)
                }
                (Op::Call(_), _) => open.extend(terms.expand(term, budget)?),
                (_, args) => open.extend(args),
            }
        }
        Ok((!terms.has_free_variable(lambda)).then_some(found))
    }
}

/// The closed term that a linear equation equates `index` with. Rewriting turns `i = k + 1` into such.
fn solve_for(
    terms: &mut Terms,
    index: Term,
    [a, b]: [Term; 2],
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let sort = terms.sort(index);
    if !sort.is_numeric() || !terms.sort(a).is_numeric() {
        return Ok(None);
    }
    let mut sum = Linear::difference(terms, a, b);
    budget.spend(sum.leaves.len())?;
    let factor = sum.coefficient(index);
    sum.leaves.retain(|leaf| leaf.0 != index);
    if factor.is_zero() || sum.leaves.iter().any(|leaf| terms.has_bound(leaf.0)) {
        return Ok(None);
    }
    sum.scale(&(Rational::from(-1) / &factor));
    let is_in_sort = sort == Sort::REAL || (sum.is_integral() && sum.has_integer_leaves(terms));
    Ok(is_in_sort.then(|| sum.to_term(terms, sort)))
}

impl Heap {
    /// The table of `lambda`, if it is pointwise, and `value_of` knows all that this takes.
    pub(super) fn tabulate(
        &mut self,
        terms: &mut Terms,
        lambda: Term,
        mut value_of: impl FnMut(Term) -> Option<Value>,
        budget: &Budget,
    ) -> Result<Option<Value>, Stop> {
        let Some(Dependencies { arrays, points }) = Dependencies::of(terms, lambda, budget)? else {
            return Ok(None);
        };
        let mut values_of = |this: &mut Self, terms: &Terms, all: &[Term]| -> Option<Vec<Value>> {
            let values: Vec<Option<Value>> = all.iter().map(|&term| value_of(term)).collect();
            let canonical =
                values.into_iter().map(|value| Some(this.canonical(&terms.sorts, &value?)));
            canonical.map(|value| value.filter(|value| *value != Value::Unknown)).collect()
        };
        let Some(values) = values_of(self, terms, &[&points[..], &arrays].concat()) else {
            return Ok(None);
        };
        let mut indices: BTreeSet<Value> = values[..points.len()].iter().cloned().collect();
        for array in &values[points.len()..] {
            let Some(Composite::Table { entries, .. }) = self.get(array) else { return Ok(None) };
            indices.extend(entries.iter().map(|(index, _)| index.clone()));
        }
        let sort = terms.sort(lambda);
        let (index_sort, _) = terms.sorts.array_parts(sort).unwrap_or_default();
        // Any other index stands for them all.
        let candidates =
            self.all_values(&terms.sorts, index_sort, indices.len() + 1).unwrap_or_else(|| {
                (0..=indices.len() as u64).map(|n| self.nth(&terms.sorts, index_sort, n)).collect()
            });
        let other = candidates.into_iter().find(|index| !indices.contains(index));
        let indices: Vec<Value> = indices.into_iter().chain(other).collect();
        budget.spend(4 * indices.len())?;
        let read = |index| {
            self.to_term(terms, index, index_sort)
                .map(|index| terms.make(Op::Select, &[lambda, index]))
        };
        let Some(reads) = indices.iter().map(read).collect::<Option<Vec<Term>>>() else {
            return Ok(None);
        };
        let Some(elements) = values_of(self, terms, &reads) else { return Ok(None) };
        if elements.iter().any(|element| self.language(element).is_some()) {
            return Ok(None);
        }
        let default = elements[elements.len() - 1].clone();
        Ok(Some(self.table(
            &terms.sorts,
            sort,
            default,
            indices.into_iter().zip(elements).collect(),
        )))
    }
}
