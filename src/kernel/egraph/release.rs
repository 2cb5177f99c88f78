//! Freeing the parents and the signatures of a large e-graph, to make room for its model.
//!
//! They serve only to find new congruences, and on a full assignment there are none. If another check
//! follows, they are built again at level 0, and from then on they stay.
//!
//! Invariant: while they are released, nothing is propagated. They are released only outside all scopes,
//! so nothing at level 0 has to be undone in the new ones.

use super::{Egraph, Tables};

/// In a smaller e-graph, the memory is not worth the time to build them again.
const MIN_NODES: usize = 1 << 19;

impl Egraph {
    /// To be called with nothing left to propagate. The search must go back to level 0 before it goes on.
    pub fn release_tables(&mut self, stress: bool) {
        let is_worth_it = stress || self.tables == Tables::Original && self.len() >= MIN_NODES;
        if is_worth_it && self.scopes.is_empty() && !self.levels.is_empty() {
            (self.parents, self.signatures) = Default::default();
            self.tables = Tables::Released;
        }
    }

    #[inline]
    pub fn has_released_tables(&self) -> bool {
        self.tables == Tables::Released
    }

    /// To be called at level 0.
    pub(super) fn rebuild_tables(&mut self) {
        self.tables = Tables::Rebuilt;
        self.parents.resize(self.len());
        self.weights.fill(0);
        for &root in self.roots.iter() {
            self.weights[root] += 1;
        }
        for node in self.nodes() {
            if !self.args(node).is_empty() {
                self.enter(node);
            }
        }
    }
}
