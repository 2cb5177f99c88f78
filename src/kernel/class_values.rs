//! Values by class. Most e-nodes are no root, or have no value, so each takes only a position here.

use super::egraph::Node;
use crate::base::IndexVec;
use crate::model::Value;
use std::ops::{Index, IndexMut};

#[derive(Default)]
pub struct ClassValues {
    /// Zero for a class without a value.
    positions: IndexVec<Node, u32>,
    values: Vec<Value>,
}

impl ClassValues {
    /// All are [`Value::Unknown`] at first.
    pub(super) fn new(classes: usize) -> Self {
        Self { positions: IndexVec::filled(0, classes), values: vec![Value::Unknown] }
    }

    #[inline]
    pub(super) fn get(&self, class: Node) -> Option<&Value> {
        let position = self.positions[class] as usize;
        (position > 0).then(|| &self.values[position])
    }
}

impl Index<Node> for ClassValues {
    type Output = Value;
    #[inline]
    fn index(&self, class: Node) -> &Value {
        &self.values[self.positions[class] as usize]
    }
}

impl IndexMut<Node> for ClassValues {
    #[inline]
    fn index_mut(&mut self, class: Node) -> &mut Value {
        if self.positions[class] == 0 {
            self.positions[class] = self.values.len() as u32;
            self.values.push(Value::Unknown);
        }
        &mut self.values[self.positions[class] as usize]
    }
}
