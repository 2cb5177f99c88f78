//! Model search by fixing factors. Enough factors keep their present values to make the formulas
//! linear, and a subsolver chooses the rest.
//!
//! For example, if `x` is now 2, then `x·y = 6` becomes `x = 2 ∧ 2·y = 6`. Failure proves nothing.

use crate::base::{Random, Stop};
use crate::kernel::{Context, Reply};
use crate::model::{Model, Value};
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Leaves that are in equally many products are ordered by a random number below this.
const TIE_BREAKS: i64 = 8;

fn leaves(terms: &Terms, root: Term) -> BTreeSet<Term> {
    let (mut open, mut seen) = (vec![root], BTreeSet::new());
    let is_compound =
        |term| matches!(terms.op(term), Op::Add | Op::Mul | Op::ToReal | Op::Number(_));
    while let Some(term) = open.pop() {
        if seen.insert(term) && is_compound(term) {
            open.extend(terms.args(term));
        }
    }
    seen.retain(|&term| !is_compound(term));
    seen
}

/// Leaves whose values make `goal` linear. In each product one factor stays free: that whose leaves
/// have the least `rank`, which is told how many products a leaf is in.
pub(super) fn factors_to_fix(
    cx: &Context,
    goal: &[Term],
    mut rank: impl FnMut(Term, i64) -> i64,
) -> Result<BTreeSet<Term>, Stop> {
    let terms = &*cx.terms;
    let (mut fixed, mut products) = (BTreeSet::new(), Vec::new());
    for term in terms.subterms(goal, |_| true, cx.budget)? {
        match terms.op(term) {
            Op::Div | Op::IntDiv | Op::Mod => fixed.extend(leaves(terms, terms.args(term)[1])),
            _ if terms.is_product(term) => products
                .push(Vec::from_iter(terms.args(term).iter().map(|&factor| leaves(terms, factor)))),
            _ => {}
        }
    }
    let mut ranks = BTreeMap::<Term, i64>::new();
    for &leaf in products.iter().flatten().flatten() {
        *ranks.entry(leaf).or_default() += 1;
    }
    for (&leaf, count) in &mut ranks {
        *count = rank(leaf, *count);
    }
    for factors in &mut products {
        factors.retain(|leaves| !leaves.is_subset(&fixed));
        factors.sort_by_key(|leaves| leaves.iter().map(|leaf| ranks[leaf]).max());
        fixed.extend(factors.iter().skip(1).flatten());
    }
    Ok(fixed)
}

pub(super) fn search(
    cx: &mut Context,
    model: &mut Model,
    goal: &[Term],
    attempt: u64,
) -> Result<Reply, Stop> {
    // Successive attempts leave free a factor that is in few products, one that is in many, or any.
    let mut random = Random::new(attempt);
    let fixed = factors_to_fix(cx, goal, |_, uses| {
        [uses, -uses, 0][attempt as usize % 3] * TIE_BREAKS
            + random.below(TIE_BREAKS as usize) as i64
    })?;
    let mut values = BTreeMap::new();
    for leaf in fixed {
        let Value::Number(value) = cx.value(model, leaf)? else { return Ok(Reply::Unknown) };
        values.insert(leaf, cx.terms.number(value, cx.terms.sort(leaf)));
    }
    let (mut done, mut formulas, mut equations) = (FxHashMap::default(), Vec::new(), Vec::new());
    for &formula in goal {
        formulas.push(cx.terms.transform(formula, &mut done, cx.budget, |terms, term, args| {
            let (Some(args), Some(&value)) = (args, values.get(&term)) else {
                return Ok(Visit::Descend);
            };
            let leaf = terms.with_args(term, args);
            equations.push(terms.eq(leaf, value));
            Ok(Visit::Become(value))
        })?);
    }
    cx.solve([formulas, equations].concat())
}
