//! Guessing lengths for hard word equations.
//!
//! If a character is written equally often on both sides, the simplest solutions have no more of it in
//! their variables. Its occurrences then face each other in order, which gives linear equations for the
//! lengths. For `x·b·y = y·y·b·aa` they are `|x| = 2·|y|` and `|y| = 2`.

use super::lengths::Lengths;
use super::unifier::{Block, Shape, Unifier};
use crate::base::Stop;
use crate::kernel::{Context, Node, Reply};
use crate::model::Value;
use crate::regex::Char;
use crate::term::{Linear, Sort};
use std::collections::BTreeMap;

/// Longer words than this are too costly to try on a guess.
const MAX_TOTAL: usize = 1_000_000;

/// Has the search try one length for each variable, so that a wrong guess is soon refuted. Returns the
/// total length of the equations then.
pub(super) fn try_lengths(
    cx: &mut Context,
    facts: &[Node],
    lengths: &Lengths,
) -> Result<usize, Stop> {
    let unifier = Unifier::new(cx, facts, lengths, None)?;
    if unifier.clash.is_some() {
        return Ok(0);
    }
    let (mut constraints, mut variables) = (Vec::new(), BTreeMap::<Block, &Linear>::new());
    let mut total = Linear::default();
    for equation in &unifier.equations {
        let mut places = BTreeMap::<Char, [Vec<Linear>; 2]>::new();
        let mut ends = [Linear::default(), Linear::default()];
        for (side, end) in ends.iter_mut().enumerate() {
            for leaf in unifier.leaves(&equation[side], cx.budget)? {
                cx.budget.spend(1 + end.leaves.len())?;
                match &unifier.shapes[leaf] {
                    &Shape::Char(code) => places.entry(code).or_default()[side].push(end.clone()),
                    Shape::Variable { length, .. } => drop(variables.insert(leaf, length)),
                    _ => {}
                }
                *end = end.plus(&unifier.length(&[leaf]), &1.into());
            }
        }
        let balanced = places.into_values().filter(|[left, right]| left.len() == right.len());
        let Some([left, right]) = balanced.min_by_key(|[left, _]| left.len()) else {
            return Ok(0);
        };
        for (a, b) in left.iter().zip(&right).chain([(&ends[0], &ends[1])]) {
            constraints.extend(cx.terms.exactly(a, b));
        }
        total = total.plus(&ends[0], &1.into());
    }
    constraints
        .extend(variables.values().map(|length| cx.terms.at_most(&Linear::default(), length)));
    constraints.push(cx.terms.at_most(&total, &Linear::constant(MAX_TOTAL as i64)));
    let reply = if variables.is_empty() { Reply::Unknown } else { cx.solve(constraints)? };
    let Reply::Sat(mut model) = reply else { return Ok(0) };
    let (mut wanted, mut last) = (Vec::new(), 0);
    for length in variables.into_values().chain([&total]) {
        let term = length.to_term(cx.terms, Sort::INT);
        if let Value::Number(value) = cx.value(&mut model, term)? {
            last = value.to_f64() as usize;
            wanted.extend(cx.terms.exactly(length, &Linear::constant(value)));
        }
    }
    let wanted = cx.terms.all(&wanted);
    cx.soft_assume(wanted);
    Ok(last)
}
