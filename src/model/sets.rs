//! What the operators on sets mean. The value of a set is that of its array.

use super::value::{Composite, Heap, Value};
use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational};
use crate::term::{Op, Sorts, Term};

/// The largest sort whose values are listed for a set that lacks only some of them.
pub(super) const MAX_LISTED: usize = 1 << 16;

impl Heap {
    /// The element at almost all indices of an array, or the lambda that knows it.
    pub(super) fn default_element(&self, array: &Value) -> Result<Value, Term> {
        // No entry has an unknown index.
        self.read(array, &Value::Unknown, &mut 0)
    }

    /// A union, an intersection, a difference or a cardinality, of canonical arrays. The cardinality of
    /// a set that lacks only some values of a large sort is unknown.
    pub(super) fn apply_set(
        &mut self,
        sorts: &Sorts,
        op: Op,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Stop> {
        let table = |set| match self.get(set) {
            Some(Composite::Table { sort, default, entries }) => {
                Some((*sort, *default == Value::Bool(true), entries))
            }
            _ => None,
        };
        let Some(((sort, first, a), (_, second, b))) =
            table(&args[0]).zip(table(&args[args.len() - 1]))
        else {
            return Ok(Value::Unknown);
        };
        if op == Op::SetCard {
            let (listed, member) = (a.len() as i128, sorts.member(sort).unwrap_or_default());
            let mut size = sorts.size(member).in_model;
            if first && size == u64::MAX {
                // The model may have made an uninterpreted sort finite.
                let all = self.all_values(sorts, member, MAX_LISTED);
                size = all.map_or(size, |all| all.len() as u64);
            }
            let count = if first { i128::from(size) - listed } else { listed };
            let is_known = !first || size < u64::MAX;
            return Ok(if is_known {
                Value::Number(Rational::from(Integer::from(count)))
            } else {
                Value::Unknown
            });
        }
        budget.spend(4 * (a.len() + b.len()))?;
        let combine = |x: bool, y: bool| match op {
            Op::SetUnion => Value::Bool(x || y),
            Op::SetInter => Value::Bool(x && y),
            _ => Value::Bool(x && !y),
        };
        let is_listed = |entries: &[(Value, Value)], member| {
            entries.binary_search_by(|entry| entry.0.cmp(member)).is_ok()
        };
        let entries = a.iter().chain(b).map(|(member, _)| {
            (member.clone(), combine(first != is_listed(a, member), second != is_listed(b, member)))
        });
        let entries = entries.collect();
        Ok(self.table(sorts, sort, combine(first, second), entries))
    }
}
