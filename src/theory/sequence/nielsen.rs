//! Refuting word equations at every length, by Nielsen transformations (Nielsen, 1917; Matiyasevich, 1968).
//!
//! If one side starts with the variable `x` and the other with `s`, then `x` is empty, or starts with `s`,
//! or the variable `s` starts with `x`. Each case is a substitution that makes a solution shorter. So if
//! only finitely many systems can be reached, and none is solved, there is no solution. That decides the
//! systems in which no variable occurs more than twice. Counting letters prunes the search, and refutes
//! `x·a·y = y·b·x` at once.

use super::facts;
use super::lengths::Lengths;
use super::unifier::{Block, Shape, Unifier};
use crate::base::{Budget, Idx, Stop};
use crate::kernel::{Context, Node};
use crate::term::Op;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Symbol {
    Letter(u32),
    Variable(Block),
}

type Equation = [Vec<Symbol>; 2];

/// Adds a lemma if the concatenations among `facts` have no solution, with each item as it is now.
pub(super) fn refute(cx: &mut Context, facts: &[Node], lengths: &Lengths) -> Result<(), Stop> {
    let is_equation = |fact: &Node| matches!(cx.op(*fact), Op::SeqConcat | Op::SeqUnit);
    let facts: Vec<Node> = facts.iter().copied().filter(is_equation).collect();
    let Some(core) = facts::core(cx, &facts, |cx, part| conflicts(cx, part, lengths))? else {
        return Ok(());
    };
    let (mut lemma, mut by_key) = (facts::assume(cx, &core), BTreeMap::<Node, Node>::new());
    for fact in core {
        let (Op::SeqUnit, &[item]) = (cx.op(fact), cx.egraph.args(fact)) else { continue };
        if let Some(&twin) = by_key.get(&cx.key(item)) {
            cx.assume_equal(&mut lemma, item, twin);
            continue;
        }
        for &other in by_key.values() {
            if cx.sort(other) == cx.sort(item) {
                lemma.conclusions.push(cx.equation(item, other));
            }
        }
        by_key.insert(cx.key(item), item);
    }
    cx.lemmas.push(lemma);
    Ok(())
}

fn conflicts(cx: &mut Context, facts: &[Node], lengths: &Lengths) -> Result<bool, Stop> {
    let unifier = Unifier::new(cx, facts, lengths, None)?;
    let symbol = |leaf| match unifier.shapes[leaf] {
        Shape::Char(code) => Symbol::Letter(code),
        Shape::Item(node) => Symbol::Letter(cx.key(node).index() as u32),
        _ => Symbol::Variable(leaf),
    };
    let side = |word| Ok(unifier.leaves(word, cx.budget)?.into_iter().map(symbol).collect());
    let system = unifier.equations.iter().map(|[left, right]| Ok([side(left)?, side(right)?]));
    Ok(unifier.clash.is_some() || !is_solvable(system.collect::<Result<_, Stop>>()?, cx.budget)?)
}

fn is_solvable(system: Vec<Equation>, budget: &Budget) -> Result<bool, Stop> {
    let (mut open, mut seen) = (VecDeque::from([system]), FxHashSet::default());
    while let Some(system) = open.pop_front() {
        let Some(system) = simplified(system, budget)? else { continue };
        let Some([left, right]) = system.first() else { return Ok(true) };
        if seen.contains(&system) {
            continue;
        }
        for (own, other) in [(left, right), (right, left)] {
            let Some(&variable @ Symbol::Variable(_)) = own.first() else { continue };
            open.push_back(substituted(&system, variable, &[]));
            open.extend(
                other.first().map(|&head| substituted(&system, variable, &[head, variable])),
            );
        }
        seen.insert(system);
    }
    Ok(false)
}

fn substituted(system: &[Equation], variable: Symbol, value: &[Symbol]) -> Vec<Equation> {
    let replace = |word: &Vec<Symbol>| {
        let parts =
            word.iter().map(|own| if *own == variable { value } else { std::slice::from_ref(own) });
        parts.flatten().copied().collect()
    };
    system.iter().map(|equation| equation.each_ref().map(replace)).collect()
}

/// Equations with the same solutions, the shortest first. `None` if there are plainly no solutions.
fn simplified(mut open: Vec<Equation>, budget: &Budget) -> Result<Option<Vec<Equation>>, Stop> {
    let mut done = Vec::new();
    while let Some([left, right]) = open.pop() {
        budget.spend(10 + 2 * (left.len() + right.len()))?;
        let front = left.iter().zip(&right).take_while(|(a, b)| a == b).count();
        let (left, right) = (&left[front..], &right[front..]);
        let back = left.iter().rev().zip(right.iter().rev()).take_while(|(a, b)| a == b).count();
        let (left, right) = (&left[..left.len() - back], &right[..right.len() - back]);
        if !can_balance_letters(left, right) {
            return Ok(None);
        }
        let cuts = if let Some(count) = equally_long(left.iter().zip(right)) {
            [count, count]
        } else if let Some(count) = equally_long(left.iter().rev().zip(right.iter().rev())) {
            [left.len() - count, right.len() - count]
        } else {
            [0, 0]
        };
        if cuts != [0, 0] && cuts != [left.len(), right.len()] {
            open.push([left[..cuts[0]].into(), right[..cuts[1]].into()]);
            open.push([left[cuts[0]..].into(), right[cuts[1]..].into()]);
        } else if left != right {
            done.push([left.min(right).to_vec(), left.max(right).to_vec()]);
        }
    }
    let key = |[left, right]: &Equation| left.len() + right.len();
    done.sort_unstable_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.cmp(b)));
    done.dedup();
    Ok(Some(done))
}

/// The least number of pairs in which each variable occurs as often on both sides. The two parts then
/// have one length, whatever the variables are.
fn equally_long<'a>(pairs: impl Iterator<Item = (&'a Symbol, &'a Symbol)>) -> Option<usize> {
    let mut surplus: FxHashMap<Symbol, i64> = FxHashMap::default();
    for (position, (&a, &b)) in pairs.enumerate() {
        for (symbol, sign) in [(a, 1), (b, -1)] {
            if let Symbol::Variable(_) = symbol {
                let count = surplus.remove(&symbol).unwrap_or(0) + sign;
                surplus.extend((count != 0).then_some((symbol, count)));
            }
        }
        if surplus.is_empty() {
            return Some(position + 1);
        }
    }
    None
}

/// Whether the variables could make up for each letter that one side has more of (Parikh, 1966).
fn can_balance_letters(left: &[Symbol], right: &[Symbol]) -> bool {
    let mut surplus: FxHashMap<Symbol, i64> = FxHashMap::default();
    for (side, sign) in [(left, 1), (right, -1)] {
        side.iter().for_each(|&symbol| *surplus.entry(symbol).or_default() += sign);
    }
    let counts = |of_letters: bool| {
        let kind =
            surplus.iter().filter(move |(own, _)| matches!(own, Symbol::Letter(_)) == of_letters);
        kind.map(|(_, &count)| count).filter(|&count| count != 0)
    };
    let divisor = counts(false).fold(0, |mut a, mut b| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    });
    counts(true).all(|count| {
        counts(false).any(|other| other.signum() != count.signum()) && count % divisor == 0
    })
}
