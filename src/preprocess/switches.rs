//! Turning comparisons of a large `ite` tree of numerals with a numeral into formulas about its conditions.
//!
//! Such a tree is typically the next value of a program counter: `ite(pc = 1, 7, ite(pc = 2, 5, … pc))`.
//! Pushing each comparison down the tree takes its size times the number of comparisons. Here the
//! condition of each *exit*, which is a leaf or a subtree that something else uses too, is built once,
//! and a comparison is a disjunction over the exits that can satisfy it.
//!
//! A run of tests `s = k` of one *selector* `s` is a switch: its cases exclude each other, so none needs
//! to say that the earlier ones failed, and within a case the selector is known.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::rewrite::is_large_choice;
use crate::term::{Op, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;

pub(super) const PASS: Pass =
    Pass { technique: Technique::Switches, preserves: Preserves::Equivalence };

/// A shared subtree with at most this many nodes is copied, so that it benefits from a known selector.
const MAX_COPIED_NODES: usize = 9;

/// An exit to another tree.
struct Subtree {
    tree: Term,
    condition: Term,
    /// If it is the default of a switch on itself: the values of the cases, and when the switch is reached.
    switch: Option<(FxHashSet<Term>, Term)>,
}

#[derive(Default)]
struct Exits {
    /// The conditions that lead to each numeral.
    leaves: BTreeMap<Term, Vec<Term>>,
    subtrees: Vec<Subtree>,
}

/// `[s, k]` for a formula `s = k` with a value `k`.
fn as_test(terms: &Terms, formula: Term) -> Option<[Term; 2]> {
    let [a, b] = terms.matches(Op::Eq, formula)?;
    [[a, b], [b, a]].into_iter().find(|&[_, value]| terms.is_value(value))
}

fn both(terms: &mut Terms, first: Term, second: Term) -> Term {
    if first == Term::TRUE { second } else { terms.make(Op::And, &[first, second]) }
}

/// Whether `tree` is small, if `selector` counts as a leaf.
fn is_small(terms: &Terms, tree: Term, selector: Option<Term>) -> bool {
    let mut open = vec![tree];
    (0..=MAX_COPIED_NODES).any(|_| {
        let Some(node) = open.pop() else { return true };
        if Some(node) != selector && terms.op(node) == Op::Ite {
            open.extend(&terms.args(node)[1..]);
        }
        false
    })
}

impl Exits {
    fn of(
        terms: &mut Terms,
        root: Term,
        uses: &FxHashMap<Term, usize>,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut exits = Self::default();
        // Each node comes with its condition, and the test of the case that it is in.
        let mut open: Vec<(Term, Term, Option<[Term; 2]>)> = vec![(root, Term::TRUE, None)];
        while let Some((mut node, reached, known)) = open.pop() {
            budget.spend(4)?;
            node = known.filter(|&[selector, _]| selector == node).map_or(node, |[_, value]| value);
            let Some([condition, then, otherwise]) = terms.matches(Op::Ite, node) else {
                exits.leaves.entry(node).or_default().push(reached);
                continue;
            };
            if node != root && uses[&node] > 1 && !is_small(terms, node, known.map(|[s, _]| s)) {
                exits.subtrees.push(Subtree { tree: node, condition: reached, switch: None });
                continue;
            }
            let Some([selector, _]) = as_test(terms, condition) else {
                for (branch, taken) in [(then, condition), (otherwise, terms.not(condition))] {
                    open.push((branch, both(terms, reached, taken), known));
                }
                continue;
            };
            let (first, mut values, mut misses) = (node, FxHashSet::default(), vec![reached]);
            while let Some([condition, then, otherwise]) = terms.matches(Op::Ite, node)
                && (node == first || uses[&node] == 1)
                && let Some(test) = as_test(terms, condition).filter(|test| test[0] == selector)
            {
                if values.insert(test[1]) {
                    open.push((then, both(terms, reached, condition), Some(test)));
                    misses.push(terms.not(condition));
                }
                node = otherwise;
            }
            let condition = terms.all(&misses);
            if node == selector && !terms.is_value(node) {
                let switch = Some((values, reached));
                exits.subtrees.push(Subtree { tree: node, condition, switch });
            } else {
                open.push((node, condition, known));
            }
        }
        Ok(exits)
    }

    /// A formula equivalent to `comparison`, whose operand on `side` is the tree of these exits.
    fn compare(&self, terms: &mut Terms, comparison: Term, side: usize) -> Term {
        let (mut args, mut cases): ([Term; 2], Vec<Term>) = (terms.unpack(comparison), Vec::new());
        let (numeral, is_equation) = (args[1 - side], terms.op(comparison) == Op::Eq);
        if is_equation {
            cases.extend(self.leaves.get(&numeral).into_iter().flatten());
        } else {
            for (&leaf, conditions) in &self.leaves {
                args[side] = leaf;
                if terms.as_number(args[0]) <= terms.as_number(args[1]) {
                    cases.extend(conditions);
                }
            }
        }
        for subtree in &self.subtrees {
            let condition = match &subtree.switch {
                _ if !is_equation => subtree.condition,
                _ if !terms.may_share_leaf(subtree.tree, numeral) => continue,
                Some((values, _)) if values.contains(&numeral) => continue,
                Some((_, reached)) => *reached,
                None => subtree.condition,
            };
            args[side] = subtree.tree;
            let inner = match is_equation {
                true => terms.eq(args[0], args[1]),
                false => terms.make(Op::Le, &args),
            };
            cases.push(both(terms, condition, inner));
        }
        terms.any(&cases)
    }
}

/// Facts that are equivalent to `facts`, and compare no large tree with a numeral outside quantifiers.
pub(super) fn lift(terms: &mut Terms, facts: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let mut uses = FxHashMap::default();
    for term in terms.subterms(facts, |term| !terms.op(term).hides_args(), budget)? {
        for &arg in terms.args(term).iter().filter(|&&arg| terms.op(arg) == Op::Ite) {
            *uses.entry(arg).or_default() += 1;
        }
    }
    let (mut all_exits, mut done) = (FxHashMap::<Term, Exits>::default(), FxHashMap::default());
    let mut visit = |terms: &mut Terms, term| {
        let side = match (terms.op(term), terms.args(term)) {
            (op, _) if op.hides_args() => return Ok(Visit::Become(term)),
            (Op::Eq | Op::Le, args) => (0..2)
                .find(|&side| terms.is_value(args[1 - side]) && is_large_choice(terms, args[side])),
            _ => None,
        };
        let Some(side) = side else { return Ok(Visit::Descend) };
        let tree = terms.args(term)[side];
        if let Entry::Vacant(entry) = all_exits.entry(tree) {
            entry.insert(Exits::of(terms, tree, &uses, budget)?);
        }
        let exits = &all_exits[&tree];
        let scanned = if terms.op(term) == Op::Le { exits.leaves.len() } else { 0 };
        budget.spend(scanned + exits.subtrees.len())?;
        Ok(Visit::SameAs(exits.compare(terms, term, side)))
    };
    let mut lifted = Vec::new();
    for &fact in facts {
        lifted.push(terms.transform(fact, &mut done, budget, |terms, term, _| visit(terms, term))?);
    }
    Ok(lifted)
}
