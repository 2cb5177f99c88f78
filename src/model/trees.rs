//! What datatype values consist of: their constructors, and their subtrees.

use super::{Composite, CompositeId, Heap, Value};
use crate::base::walk;
use crate::num::Rational;
use crate::term::{Sort, Sorts};
use rustc_hash::FxHashSet;
use std::convert::Infallible;

impl Heap {
    pub fn constructor(&self, value: &Value) -> Option<u32> {
        if let Some(&Composite::Data { constructor, .. }) = self.get(value) {
            Some(constructor)
        } else {
            None
        }
    }

    /// `root`, and the datatype values that its fields lead to.
    pub fn subtrees(&self, root: &Value) -> FxHashSet<Value> {
        let (mut open, mut found) = (vec![root.clone()], FxHashSet::default());
        while let Some(value) = open.pop() {
            if let Some(Composite::Data { fields, .. }) = self.get(&value)
                && found.insert(value)
            {
                open.extend_from_slice(fields);
            }
        }
        found
    }

    /// The [`Heap::count`] of each constructor in the recursive group of `sort`, in order.
    pub fn counts(&mut self, sorts: &Sorts, sort: Sort, root: &Value) -> Vec<Rational> {
        let numbered = |sort| (0..sorts.constructors(sort).len() as u32).map(move |n| (sort, n));
        let all = sorts.recursive_group(sort).into_iter().flat_map(numbered);
        all.map(|(sort, n)| self.count(sorts, sort, n, root).unwrap_or_default()).collect()
    }

    /// How often a constructor of `sort` occurs in a finite tree, down its mutually recursive fields.
    pub fn count(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        counted: u32,
        root: &Value,
    ) -> Option<Rational> {
        let Value::Composite(root) = *root else { return None };
        let Ok(()) = walk(root, |id, needs| {
            let (Composite::Data { sort: own, constructor, fields }, false) =
                (&self.composites[id], self.counts.contains_key(&(sort, counted, id)))
            else {
                return Ok(());
            };
            let children = fields.iter().filter_map(|field| match (field, self.get(field)) {
                (&Value::Composite(child), Some(&Composite::Data { sort: inner, .. })) => {
                    sorts.are_mutually_recursive(*own, inner).then_some(child)
                }
                _ => None,
            });
            let children: Vec<CompositeId> = children.collect();
            let is_new = |&child: &CompositeId| !self.counts.contains_key(&(sort, counted, child));
            if !needs.wait_for(children.iter().copied().filter(is_new)) {
                let own = Rational::from(i64::from((*own, *constructor) == (sort, counted)));
                let total = children
                    .iter()
                    .fold(own, |total, &child| total + &self.counts[&(sort, counted, child)]);
                self.counts.insert((sort, counted, id), total);
            }
            Ok::<(), Infallible>(())
        });
        self.counts.get(&(sort, counted, root)).cloned()
    }
}
