//! Post-order traversal of a DAG, with an explicit stack. Inputs nest far deeper than the call
//! stack allows, so code uses this instead of recursing on terms, values or circuits.
//!
//! A typical step, which computes a result for each subterm:
//!
//! ```text
//! walk(root, |term, needs| {
//!     let unfinished = args(term).filter(|arg| !done.contains(arg));
//!     if !done.contains(term) && !needs.wait_for(unfinished) {
//!         done.insert(term, combine(term, &done));
//!     }
//!     budget.spend(1)
//! })
//! ```

use smallvec::{SmallVec, smallvec};

/// Where a step of [`walk`] lists the nodes that must be finished before its own.
pub struct Needs<N> {
    stack: SmallVec<[N; 32]>,
    base: usize,
}

impl<N> Needs<N> {
    #[inline]
    pub fn push(&mut self, node: N) {
        self.stack.push(node);
    }

    /// Lists `nodes`, and says whether the step now has to wait for anything.
    #[inline]
    pub fn wait_for(&mut self, nodes: impl IntoIterator<Item = N>) -> bool {
        for node in nodes {
            self.stack.push(node);
        }
        self.stack.len() > self.base
    }
}

/// Calls `step` on `root` until it lists no further need, finishing each need first, in order.
///
/// The caller owns the cache: a step returns at once on a finished node, and lists only unfinished
/// ones. Needs may be found as the walk goes (a macro's expansion, the branch that an `ite`
/// takes), but must not form a cycle.
#[inline]
pub fn walk<N: Copy, E>(
    root: N,
    mut step: impl FnMut(N, &mut Needs<N>) -> Result<(), E>,
) -> Result<(), E> {
    let mut needs = Needs { stack: smallvec![root], base: 0 };
    while let Some(&node) = needs.stack.last() {
        needs.base = needs.stack.len();
        step(node, &mut needs)?;
        if needs.stack.len() == needs.base {
            needs.stack.pop();
        } else {
            needs.stack[needs.base..].reverse();
        }
    }
    Ok(())
}
