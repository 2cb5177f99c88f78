//! Deciding whether a gate is always true, by a binary decision diagram (Bryant, 1986).
//!
//! Inputs are ordered as the gates first read them. That interleaves the bits of words, so the diagrams of
//! sums and comparisons stay linear.

use super::gates::{Bit, FALSE, Gates, TRUE};
use crate::base::{Budget, Stop, walk};
use rustc_hash::FxHashMap;

/// Beyond this many steps it gives up.
const MAX_STEPS: usize = 300_000;
/// The recursion is as deep as there are inputs.
const MAX_INPUTS: u32 = 2100;

type Node = u32;

#[derive(Default)]
struct Diagram {
    /// The level of each node, and its two children. The first two nodes are true and false, at level zero.
    nodes: Vec<[u32; 3]>,
    numbers: FxHashMap<[u32; 3], Node>,
    choices: FxHashMap<[Node; 3], Node>,
}

impl Diagram {
    fn node(&mut self, node: [u32; 3]) -> Node {
        if node[1] == node[2] {
            return node[1];
        }
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Node - 1
        })
    }

    fn choose(&mut self, parts: [Node; 3]) -> Option<Node> {
        match parts {
            [TRUE, chosen, _] | [FALSE, _, chosen] | [chosen, TRUE, FALSE] => return Some(chosen),
            [_, then, otherwise] if then == otherwise => return Some(then),
            _ if let Some(&known) = self.choices.get(&parts) => return Some(known),
            _ if self.choices.len() > MAX_STEPS => return None,
            _ => {}
        }
        let nodes = parts.map(|part| self.nodes[part as usize]);
        let level = nodes.iter().map(|node| node[0]).max()?;
        let side = |side: usize| {
            [0, 1, 2].map(|at| if nodes[at][0] == level { nodes[at][side] } else { parts[at] })
        };
        let node = [level, self.choose(side(1))?, self.choose(side(2))?];
        let node = self.node(node);
        self.choices.insert(parts, node);
        Some(node)
    }
}

/// False if it is not, or if that takes too long to tell.
pub(super) fn is_valid(gates: &Gates, root: Bit, budget: &Budget) -> Result<bool, Stop> {
    let mut diagram = Diagram { nodes: vec![[0; 3]; 2], ..Diagram::default() };
    let (mut done, mut inputs) = (FxHashMap::from_iter([(TRUE, TRUE)]), 0);
    let built = walk(root, |bit, needs| {
        if done.contains_key(&bit) {
            return Ok(());
        }
        let gate = if bit & 1 == 1 { [bit ^ 1, FALSE, TRUE] } else { gates.all[bit as usize / 2] };
        if bit == FALSE {
            done.insert(FALSE, FALSE);
        } else if gate == [TRUE; 3] {
            inputs += 1;
            done.insert(
                bit,
                Some(diagram.node([inputs, TRUE, FALSE]))
                    .filter(|_| inputs <= MAX_INPUTS)
                    .ok_or(None)?,
            );
        } else {
            // The oldest part goes first, so that the low bits of a word are at the bottom.
            let mut parts = gate;
            parts.sort_unstable();
            if !needs.wait_for(parts.into_iter().filter(|part| !done.contains_key(part))) {
                let before = diagram.choices.len();
                done.insert(bit, diagram.choose(gate.map(|part| done[&part])).ok_or(None)?);
                budget.spend(4 + 8 * (diagram.choices.len() - before)).map_err(Some)?;
            }
        }
        Ok::<(), Option<Stop>>(())
    });
    match built {
        Err(Some(stop)) => Err(stop),
        _ => Ok(built.is_ok() && done[&root] == TRUE),
    }
}
