//! The one post-order walk. Inputs nest far deeper than the call stack allows, so nothing recurses
//! on terms, values or circuits.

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
        nodes.into_iter().for_each(|node| self.stack.push(node));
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
