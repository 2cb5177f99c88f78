//! Algorithms on a directed graph, given as the lists of successors of nodes that are numbered from
//! zero.
//!
//! Strongly connected components are found by Tarjan's algorithm (SIAM Journal on Computing, 1972),
//! with an explicit stack. Bisimulation is found by partition refinement, as in Moore's
//! minimisation of automata.

use super::{Budget, Stop};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// The counted work of one node in one round of refinement. A rough estimate.
const WORK_PER_NODE: usize = 4;

/// The strongly connected components, each after those that it leads to (Tarjan).
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // Zero until a node is entered; then the lowest height on `stack` that it is known to reach.
    let mut low = vec![0; successors.len()];
    let (mut stack, mut found) = (Vec::new(), Vec::new());
    for start in 0..successors.len() {
        if low[start] != 0 {
            continue;
        }
        // Each node, with how many of its successors are finished, and its height on `stack`.
        let mut path = vec![(start, 0, 0)];
        while let Some((node, entered, height)) = path.last_mut() {
            if low[*node] == 0 {
                stack.push(*node);
                (low[*node], *height) = (stack.len(), stack.len());
            }
            match successors[*node].get(*entered) {
                Some(&next) if low[next] == 0 => path.push((next, 0, 0)),
                Some(&next) => (low[*node], *entered) = (low[*node].min(low[next]), *entered + 1),
                None => {
                    if low[*node] == *height {
                        let members = stack.split_off(*height - 1);
                        for &member in &members {
                            low[member] = DONE;
                        }
                        found.push(members);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

/// Whether one of the [`components`] has a cycle.
pub fn is_cyclic(successors: &[Vec<usize>], members: &[usize]) -> bool {
    members.len() > 1 || successors[members[0]].contains(&members[0])
}

/// Numbers the nodes so that two agree exactly if they unfold to the same tree of labels. The numbers
/// first appear in rising order.
pub fn bisimulation<L: Hash + Eq>(
    labels: impl Iterator<Item = L>,
    successors: &[Vec<usize>],
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    fn number<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
        let mut numbers = FxHashMap::default();
        keys.map(|key| {
            let unused = numbers.len();
            *numbers.entry(key).or_insert(unused)
        })
        .collect()
    }
    let mut blocks = number(labels);
    loop {
        budget.spend(WORK_PER_NODE * blocks.len())?;
        let finer =
            number(successors.iter().zip(&blocks).map(|(next, &own)| {
                (own, next.iter().map(|&next| blocks[next]).collect::<Vec<_>>())
            }));
        if finer == blocks {
            return Ok(blocks);
        }
        blocks = finer;
    }
}
