//! The congruence table: from a head and the roots of the arguments to a node that has them.

use super::Node;
use crate::base::{Idx, StackTable, hash_of};

#[derive(Default)]
pub(super) struct Signatures {
    table: StackTable,
    /// Each entry is its node, its head, and its roots as they were when it was inserted.
    words: Vec<Node>,
    starts: Vec<u32>,
}

impl Signatures {
    /// The node that has this signature already, or else `None`, and it is now `node`.
    #[inline]
    pub fn find_or_insert(&mut self, head: u32, roots: &[Node], node: Node) -> Option<Node> {
        let hash = hash_of(&(head, roots));
        let head = Node::new(head as usize);
        // Equal heads have equally many arguments.
        let matches = |at: usize| {
            self.words[at + 1] == head
                && self.words[at + 2..].iter().zip(roots).all(|(a, b)| a == b)
        };
        if let Some(at) = self.table.find(hash, matches) {
            return Some(self.words[at]);
        }
        self.table.push(hash, self.words.len());
        self.starts.push(self.words.len() as u32);
        self.words.extend([node, head].iter().chain(roots));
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
