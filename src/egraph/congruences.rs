//! Counting the congruences in explanations, to find those that deserve a clause of their own.
//!
//! Without an atom for `f(a) = f(b)`, a learned clause must spell out one of the many ways in
//! which that can come about.

use super::Node;
use rustc_hash::FxHashMap;

/// Uses after which a congruence is hot.
const THRESHOLD: u8 = 8;

#[derive(Default)]
pub struct Congruences {
    uses: FxHashMap<(Node, Node), u8>,
    pub hot: Vec<(Node, Node)>,
    /// How many more may become hot. Nothing is counted while it is zero.
    pub allowance: usize,
}

impl Congruences {
    #[inline]
    pub(super) fn note_use(&mut self, a: Node, b: Node) {
        if self.allowance > 0 {
            let uses = self.uses.entry((a.min(b), a.max(b))).or_default();
            *uses = uses.saturating_add(1);
            if *uses == THRESHOLD {
                self.hot.push((a, b));
                self.allowance -= 1;
            }
        }
    }
}
