//! Static learning of the equalities that every branch of a disjunction implies.
//!
//! From `(a = b ∧ b = d) ∨ (a = c ∧ c = d)` follows `a = d`. The search cannot learn that, since
//! the atom is not in the input, and without it a chain of such diamonds takes exponential time.

use super::pass::{Pass, Preserves};
use crate::base::{Budget, Stop, Technique};
use crate::term::{Op, Term, Terms};
use std::collections::BTreeMap;

pub(super) const PASS: Pass =
    Pass { technique: Technique::CommonEqualities, preserves: Preserves::Equivalence };

/// Subformulas looked at in each branch. The limit keeps the pass linear, and only loses
/// equalities.
const MAX_BRANCH_SIZE: usize = 64;

/// Terms with the number of their class.
type Partition = BTreeMap<Term, usize>;

pub fn learn(terms: &mut Terms, assertions: &[Term], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let mut learned = Vec::new();
    for &assertion in assertions {
        if terms.op(assertion) != Op::Or {
            continue;
        }
        let branches = terms.args(assertion);
        if !branches.iter().any(|&branch| terms.op(branch) == Op::And) {
            continue;
        }
        let mut common = implied_partition(terms, branches[0]);
        for &branch in &branches[1..] {
            if common.is_empty() {
                break;
            }
            budget.spend(MAX_BRANCH_SIZE)?;
            common = intersect(&common, &implied_partition(terms, branch));
        }
        let mut representatives = BTreeMap::new();
        for (term, class) in common {
            let representative = *representatives.entry(class).or_insert(term);
            if representative != term {
                learned.push(terms.eq(representative, term));
            }
        }
    }
    Ok(learned)
}

fn implied_partition(terms: &Terms, branch: Term) -> Partition {
    let (mut partition, mut open) = (Partition::new(), vec![branch]);
    for _ in 0..MAX_BRANCH_SIZE {
        let Some(term) = open.pop() else { break };
        match (terms.op(term), terms.args(term)) {
            (Op::And, args) => open.extend(args.iter().take(MAX_BRANCH_SIZE)),
            (Op::Eq, &[a, b]) => {
                let [kept, merged] = [a, b].map(|side| {
                    let unused = partition.len();
                    *partition.entry(side).or_insert(unused)
                });
                for class in partition.values_mut() {
                    if *class == merged {
                        *class = kept;
                    }
                }
            }
            _ => {}
        }
    }
    partition
}

fn intersect(first: &Partition, second: &Partition) -> Partition {
    let mut classes = BTreeMap::new();
    let shared = first.iter().filter_map(|(&term, &class)| {
        let unused = classes.len();
        Some((term, *classes.entry((class, *second.get(&term)?)).or_insert(unused)))
    });
    shared.collect()
}
