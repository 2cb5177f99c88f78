//! What random tests say about a set of literals.
//!
//! That no test satisfies them all means little if each is seldom true. So testing goes on until
//! several tests would have satisfied them, were they independent. Literals that never get that far
//! have no verdict.

use super::testing::{Block, FIRST_LARGE_TEST};
use super::workspace::Workspace;
use crate::base::{Budget, Stop};
use crate::term::{Op, Term};

/// Tests run in blocks, with one bit for each.
const BLOCK: usize = u16::BITS as usize;
/// The fewest blocks for an equation, since two terms that are not always equal differ in most tests;
/// the fewest for anything else; and the most.
const EQUATION_BLOCKS: usize = 5;
const MIN_BLOCKS: usize = 16;
const MAX_BLOCKS: usize = 96;
/// Enough to try each small integer, for one variable.
const LARGE_TESTS: usize = 256;
/// The tests of one set stop after this much work.
const MAX_WORK: u64 = 150_000;
/// So many satisfying tests must have been expected, to stop early and at the end.
const STRONG: f64 = 10.0;
const WEAK: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    /// All the literals are true in this test.
    Satisfied(usize),
    Contradictory,
    Unknown,
}

pub fn test(ws: &mut Workspace, literals: &[Term], budget: &Budget) -> Result<Verdict, Stop> {
    let (start, mut expected) = (budget.work(), 0.0);
    for at in 0..MAX_BLOCKS {
        let mut joint = u16::MAX;
        for &literal in literals {
            joint &= block(ws, literal, at, budget)?.yes;
        }
        if joint != 0 {
            return Ok(Verdict::Satisfied(at * BLOCK + joint.trailing_zeros() as usize));
        }
        let count = at + 1;
        let is_last =
            count == MAX_BLOCKS || count >= EQUATION_BLOCKS && budget.work() > start + MAX_WORK;
        if !is_last && count != EQUATION_BLOCKS && !count.is_multiple_of(MIN_BLOCKS) {
            continue;
        }
        budget.spend(literals.len() * literals.len() * count / BLOCK)?;
        let columns = literals.iter().map(|&own| (own, &ws.tester.blocks[&own][..count])).collect();
        let Some(core) = core(columns) else { return Ok(Verdict::Unknown) };
        let share = |column: &[Block]| truths(column) as f64 / (count * BLOCK) as f64;
        expected = match core[..] {
            [(literal, _)] => {
                let (atom, holds) = ws.terms.as_literal(literal);
                match (ws.terms.op(atom), holds) {
                    (Op::Eq, false) => return Ok(Verdict::Contradictory),
                    // An equation may well hold, and yet in few tests.
                    (Op::Eq, true) => WEAK,
                    _ => STRONG,
                }
            }
            _ => core.iter().fold((count * BLOCK) as f64, |product, own| product * share(own.1)),
        };
        if is_last || count >= MIN_BLOCKS && expected >= STRONG {
            break;
        }
    }
    Ok(if expected >= WEAK { Verdict::Contradictory } else { Verdict::Unknown })
}

/// The same, with some tests on larger values if the small ones do not satisfy the literals.
pub fn test_thoroughly(
    ws: &mut Workspace,
    literals: &[Term],
    budget: &Budget,
) -> Result<Verdict, Stop> {
    let verdict = test(ws, literals, budget)?;
    let end = budget.work() + MAX_WORK;
    'tests: for test in (FIRST_LARGE_TEST..).take(LARGE_TESTS) {
        if matches!(verdict, Verdict::Satisfied(_)) || budget.work() > end {
            break;
        }
        for &literal in literals {
            if ws.outcome(literal, test, budget)? != ws.tester.truth(true) {
                continue 'tests;
            }
        }
        return Ok(Verdict::Satisfied(test));
    }
    Ok(verdict)
}

pub fn is_satisfied(ws: &mut Workspace, literals: &[Term], budget: &Budget) -> Result<bool, Stop> {
    Ok(matches!(test(ws, literals, budget)?, Verdict::Satisfied(_)))
}

fn block(ws: &mut Workspace, literal: Term, at: usize, budget: &Budget) -> Result<Block, Stop> {
    if let Some(&known) = ws.tester.blocks.get(&literal).and_then(|column| column.get(at)) {
        return Ok(known);
    }
    let mut block = Block::default();
    for bit in 0..BLOCK {
        let outcome = ws.outcome(literal, at * BLOCK + bit, budget)?;
        block.yes |= u16::from(outcome == ws.tester.truth(true)) << bit;
        block.no |= u16::from(outcome == ws.tester.truth(false)) << bit;
    }
    ws.tester.blocks.entry(literal).or_default().push(block);
    Ok(block)
}

fn truths(column: &[Block]) -> u32 {
    column.iter().map(|block| block.yes.count_ones()).sum()
}

/// Some of the literals that seem contradictory by themselves. Those that are seldom true are left out
/// if they can be.
fn core(mut columns: Vec<(Term, &[Block])>) -> Option<Vec<(Term, &[Block])>> {
    // No test satisfies them, and that is not just because their results are unknown.
    let is_contradictory = |columns: &[(Term, &[Block])]| {
        let (count, mut refuted) = (columns.first().map_or(0, |own| own.1.len()), 0);
        let is_unsatisfied = (0..count).all(|at| {
            refuted += columns.iter().fold(0, |any, own| any | own.1[at].no).count_ones() as usize;
            columns.iter().fold(u16::MAX, |all, own| all & own.1[at].yes) == 0
        });
        is_unsatisfied && 2 * refuted > count * BLOCK
    };
    if !is_contradictory(&columns) {
        return None;
    }
    columns.sort_by_key(|own| std::cmp::Reverse(truths(own.1)));
    if let Some(&last) = columns.last()
        && is_contradictory(&[last])
    {
        return Some(vec![last]);
    }
    for at in (0..columns.len()).rev() {
        let left_out = columns.remove(at);
        if !is_contradictory(&columns) {
            columns.insert(at, left_out);
        }
    }
    Some(columns)
}
