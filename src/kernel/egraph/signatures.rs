//! The congruence table. It maps a signature, which is an operator with the roots of its arguments,
//! to a node that has that signature.
//!
//! Entries are removed only by truncation, newest first, which is all that backtracking needs.

use super::node::Node;
use crate::base::{Idx, StackTable};

#[derive(Default)]
pub struct Signatures {
    table: StackTable,
    /// Each entry is its node, its head, and its roots as they were when it was inserted.
    words: Vec<Node>,
    starts: Vec<u32>,
}

impl Signatures {
    #[inline(always)]
    fn hash(head: u32, roots: &[Node]) -> u32 {
        let mix = |hash: u64, root: &Node| {
            (hash.rotate_left(26) ^ root.index() as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        (roots.iter().fold(head.into(), mix) >> 32) as u32
    }

    #[inline(always)]
    pub fn find(&self, head: u32, roots: &[Node]) -> Option<Node> {
        self.find_hashed(Self::hash(head, roots), head, roots)
    }

    #[inline(always)]
    fn find_hashed(&self, hash: u32, head: u32, roots: &[Node]) -> Option<Node> {
        // Equal heads have equally many arguments.
        let matches = |at: usize| {
            self.words[at + 1].index() == head as usize
                && self.words[at + 2..].iter().zip(roots).all(|(a, b)| a == b)
        };
        self.table.find(hash, matches).map(|at| self.words[at])
    }

    /// Returns the node that already has this signature. If there is none, records `node` for it.
    #[inline(always)]
    pub fn find_or_insert(&mut self, head: u32, roots: &[Node], node: Node) -> Option<Node> {
        let hash = Self::hash(head, roots);
        if let Some(twin) = self.find_hashed(hash, head, roots) {
            return Some(twin);
        }
        let head = Node::new(head as usize);
        self.table.push(hash, self.words.len());
        self.starts.push(self.words.len() as u32);
        self.words.extend_from_slice(&[node, head]);
        for &root in roots {
            self.words.push(root);
        }
        None
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    pub fn truncate(&mut self, len: usize) {
        if let Some(&start) = self.starts.get(len) {
            self.words.truncate(start as usize);
            self.starts.truncate(len);
            self.table.truncate(len);
        }
    }
}
