//! What the candidate says is in each array that has a table of its own.

use super::graph::ClassId;
use crate::base::IndexVec;
use crate::kernel::{Context, Node};

/// For each class, indices with their elements: one for each key of an index, in the order of keys.
pub(super) type Entries = IndexVec<ClassId, Vec<(Node, Node)>>;

pub(super) struct Contents {
    pub entries: Entries,
    /// The element at all other indices. Without one, it is the first value of its sort.
    pub defaults: IndexVec<ClassId, Option<Node>>,
}

impl Contents {
    pub fn element(&self, cx: &Context, class: ClassId, index: Node) -> Option<Node> {
        let entries = &self.entries[class];
        match entries.binary_search_by_key(&cx.key(index), |entry| cx.key(entry.0)) {
            Ok(position) => Some(entries[position].1),
            Err(_) => self.defaults[class],
        }
    }

    /// Whether a set has `index` for a member, or if there is none, all indices without an entry.
    pub fn contains(&self, cx: &Context, set: ClassId, index: Option<Node>) -> bool {
        let element = index.map_or(self.defaults[set], |index| self.element(cx, set, index));
        element.is_some_and(|element| cx.is_true(element))
    }

    /// The indices at which an array may differ from its default.
    pub fn exceptions(&self, cx: &Context, class: ClassId) -> impl Iterator<Item = Node> {
        let default = self.defaults[class].map(|default| cx.key(default));
        let entries = self.entries[class].iter();
        entries.filter(move |entry| Some(cx.key(entry.1)) != default).map(|entry| entry.0)
    }
}

/// Keeps the oldest node of each key.
pub(super) fn one_for_each_key(cx: &Context, mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort_unstable_by_key(|&node| (cx.key(node), node));
    nodes.dedup_by_key(|node| cx.key(*node));
    nodes.sort_unstable();
    nodes
}
