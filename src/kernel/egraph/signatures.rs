//! The congruence table. It maps a signature, which is an operator with the roots of its arguments,
//! to a node that has that signature.
//!
//! Most signatures have one or two roots, and fit in 64 bits. Their entries are a node and those two words.
//! Any other entry is a node, a head, a count and that many roots. The roots are those at its insertion.
//!
//! Entries are removed only by truncation, which is all that backtracking needs.

use super::node::Node;
use crate::base::{Idx, Slots};

/// Set in the node of an entry whose signature is packed.
const IS_PACKED: u32 = 1 << 31;
/// The bits for each root of a packed signature. The head has the rest.
const ROOT_BITS: u32 = 24;
/// The second root of a packed signature that has only one.
const NO_ROOT: u32 = (1 << ROOT_BITS) - 1;
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Default)]
pub struct Signatures {
    /// Where each entry starts.
    slots: Slots,
    words: Vec<u32>,
}

#[inline(always)]
fn word(node: &Node) -> u32 {
    node.index() as u32
}

#[inline(always)]
fn pack(head: u32, roots: &[Node]) -> Option<[u32; 2]> {
    let (first, second) = match roots {
        [only] => (word(only), NO_ROOT),
        [first, second] if word(second) < NO_ROOT => (word(first), word(second)),
        _ => return None,
    };
    let spare = u32::BITS - ROOT_BITS;
    (first < NO_ROOT && head >> (2 * spare) == 0)
        .then_some([first | head << ROOT_BITS, second << spare | head >> spare])
}

#[inline(always)]
fn hash_packed([low, high]: [u32; 2]) -> u32 {
    let product = u128::from(u64::from(high) << 32 | u64::from(low)) * u128::from(MULTIPLIER);
    ((product >> 64) ^ (product >> 32)) as u32
}

#[inline(always)]
fn hash_unpacked(head: u32, roots: impl Iterator<Item = u32>) -> u32 {
    let mut hash = u64::from(head);
    for root in roots {
        hash = (hash.rotate_left(26) ^ u64::from(root)).wrapping_mul(MULTIPLIER);
    }
    (hash >> 32) as u32
}

/// The hash and the length of the entry with which `words` begins.
#[inline(always)]
fn first_entry(words: &[u32]) -> (u32, usize) {
    if words[0] & IS_PACKED != 0 {
        return (hash_packed([words[1], words[2]]), 3);
    }
    let end = 3 + words[2] as usize;
    (hash_unpacked(words[1], words[3..end].iter().copied()), end)
}

impl Signatures {
    #[inline(always)]
    pub fn find(&self, head: u32, roots: &[Node]) -> Option<Node> {
        match pack(head, roots) {
            Some(packed) => self.find_packed(packed).ok(),
            None => self.find_unpacked(head, roots).ok(),
        }
    }

    /// The error is its hash.
    #[inline(always)]
    fn find_packed(&self, packed: [u32; 2]) -> Result<Node, u32> {
        let matches = |start: usize| {
            let entry = &self.words[start..start + 3];
            [entry[1], entry[2]] == packed && entry[0] & IS_PACKED != 0
        };
        let hash = hash_packed(packed);
        let start = self.slots.find(hash, matches).ok_or(hash)?;
        Ok(Node::new((self.words[start] ^ IS_PACKED) as usize))
    }

    /// The error is its hash.
    #[inline]
    fn find_unpacked(&self, head: u32, roots: &[Node]) -> Result<Node, u32> {
        let matches = |start: usize| {
            self.words.get(start..start + 3 + roots.len()).is_some_and(|entry| {
                entry[0] & IS_PACKED == 0
                    && (entry[1], entry[2] as usize) == (head, roots.len())
                    && (0..roots.len()).all(|at| entry[3 + at] == word(&roots[at]))
            })
        };
        let hash = hash_unpacked(head, roots.iter().map(word));
        let start = self.slots.find(hash, matches).ok_or(hash)?;
        Ok(Node::new(self.words[start] as usize))
    }

    /// Returns the node that already has this signature. If there is none, records `node` for it.
    #[inline(always)]
    pub fn find_or_insert(&mut self, head: u32, roots: &[Node], node: Node) -> Option<Node> {
        debug_assert!(word(&node) < IS_PACKED);
        let packed = pack(head, roots);
        let found = match packed {
            Some(packed) => self.find_packed(packed),
            None => self.find_unpacked(head, roots),
        };
        let Err(hash) = found else { return found.ok() };
        if !self.slots.has_room(self.words.len()) {
            self.grow();
        }
        self.slots.insert(hash, self.words.len());
        if let Some([low, high]) = packed {
            self.words.extend_from_slice(&[word(&node) | IS_PACKED, low, high]);
        } else {
            self.words.extend_from_slice(&[word(&node), head, roots.len() as u32]);
            for root in roots {
                self.words.push(word(root));
            }
        }
        None
    }

    #[cold]
    fn grow(&mut self) {
        self.slots.reset(self.slots.len() + 1, self.words.len());
        self.visit_from(0, Slots::insert);
    }

    /// Passes the hash and the start of each entry from `start` on to `visit`.
    #[inline]
    fn visit_from(&mut self, mut start: usize, visit: impl Fn(&mut Slots, u32, usize)) {
        while start < self.words.len() {
            let (hash, len) = first_entry(&self.words[start..]);
            visit(&mut self.slots, hash, start);
            start += len;
        }
    }

    /// A size to truncate it to later. It is not the number of entries.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.visit_from(len, Slots::remove);
        self.words.truncate(len);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signatures_of_any_size_are_told_apart_until_they_are_truncated() {
        let values =
            [0, 1, 255, 256, 0xffff, 0x1_0000, NO_ROOT - 1, NO_ROOT, NO_ROOT + 1, u32::MAX];
        let nodes = values.map(|value| Node::new(value as usize));
        let mut lists = vec![vec![]];
        for a in nodes {
            lists.push(vec![a]);
            lists.extend(nodes.iter().flat_map(|&b| [vec![a, b], vec![a, b, a]]));
        }
        let keys = || lists.iter().flat_map(|roots| values.map(|head| (head, roots))).enumerate();
        let (mut signatures, mut sizes) = (Signatures::default(), Vec::new());
        for (id, (head, roots)) in keys() {
            sizes.push(signatures.len());
            assert_eq!(signatures.find_or_insert(head, roots, Node::new(id)), None);
        }
        for kept in [sizes.len() - 1, 700, 50] {
            signatures.truncate(sizes[kept]);
            for (id, (head, roots)) in keys() {
                assert_eq!(signatures.find(head, roots), (id < kept).then(|| Node::new(id)));
            }
        }
    }
}
