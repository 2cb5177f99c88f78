//! The parents of each class, as linked lists in one vector, so that no node needs an allocation.
//!
//! Invariant: parents are removed in the reverse order of their addition, over all lists together.

use super::node::Node;
use crate::base::IndexVec;

/// The end of a list.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    parent: Node,
    older: u32,
}

#[derive(Clone, Default)]
pub(super) struct Parents {
    newest: IndexVec<Node, u32>,
    links: Vec<Link>,
}

impl Parents {
    /// Adds empty lists, or drops the last ones.
    #[inline]
    pub fn resize(&mut self, nodes: usize) {
        self.newest.resize(nodes, NONE);
    }

    /// Appends the parents of `class` to `list`, the newest first.
    #[inline]
    pub fn copy_to(&self, class: Node, list: &mut Vec<Node>) {
        let mut at = self.newest[class];
        while let Some(link) = self.links.get(at as usize) {
            list.push(link.parent);
            at = link.older;
        }
    }

    #[inline]
    pub fn push(&mut self, class: Node, parent: Node) {
        let older = std::mem::replace(&mut self.newest[class], self.links.len() as u32);
        self.links.push(Link { parent, older });
    }

    /// Takes back the last `count` calls of `push`, all of which were for `class`.
    #[inline]
    pub fn pop(&mut self, class: Node, count: usize) {
        let kept = self.links.len() - count;
        if let Some(oldest) = self.links.get(kept) {
            debug_assert_eq!(self.newest[class] as usize, self.links.len() - 1);
            self.newest[class] = oldest.older;
            self.links.truncate(kept);
        }
    }
}
