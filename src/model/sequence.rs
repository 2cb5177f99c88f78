//! What the operators on sequences mean. Positions count from zero.

use super::{Composite, Heap, Value};
use crate::term::{Op, Sort};

/// A longer sequence counts as running out of memory.
pub const MAX_ITEMS: usize = 10_000_000;

impl Heap {
    /// Empty unless `value` is a sequence.
    pub fn items(&self, value: &Value) -> &[Value] {
        if let Some(Composite::Sequence { items, .. }) = self.get(value) { items } else { &[] }
    }

    /// The result, of `sort`, on canonical arguments. `None` for `seq.nth` out of range.
    pub(super) fn apply_sequence(&mut self, op: Op, sort: Sort, args: &[Value]) -> Option<Value> {
        let items = |position: usize| self.items(&args[position]);
        let natural = |position: usize| match &args[position] {
            Value::Number(number) if !number.is_negative() => Some(number.to_f64() as usize),
            _ => None,
        };
        let part = |length: Option<usize>| {
            let rest = natural(1).and_then(|start| items(0).get(start..)).unwrap_or_default();
            rest[..rest.len().min(length.unwrap_or(0))].into()
        };
        let items = match op {
            Op::SeqLen => return Some(Value::Number((items(0).len() as i64).into())),
            Op::SeqNth => return items(0).get(natural(1)?).cloned(),
            Op::SeqPrefix => return Some(Value::Bool(items(1).starts_with(items(0)))),
            Op::SeqSuffix => return Some(Value::Bool(items(1).ends_with(items(0)))),
            Op::SeqContains => {
                return Some(Value::Bool(occurrences(items(0), items(1)).next().is_some()));
            }
            Op::SeqUnit => args.into(),
            Op::SeqAt => part(Some(1)),
            Op::SeqExtract => part(natural(2)),
            Op::SeqRev => items(0).iter().rev().cloned().collect(),
            _ => (0..args.len()).map(items).collect::<Vec<_>>().concat().into(),
        };
        Some(self.intern(Composite::Sequence { sort, items }))
    }
}

/// Where `pattern` starts in `text`, in linear time (Knuth, Morris and Pratt, SIAM Journal on
/// Computing, 1977).
pub fn occurrences<T: PartialEq>(text: &[T], pattern: &[T]) -> impl Iterator<Item = usize> {
    let advance = move |borders: &[usize], mut matched: usize, item: &T| {
        while matched > 0 && pattern.get(matched) != Some(item) {
            matched = borders[matched - 1];
        }
        matched + usize::from(pattern.get(matched) == Some(item))
    };
    let mut borders = vec![0; pattern.len()];
    for at in 1..pattern.len() {
        borders[at] = advance(&borders, borders[at - 1], &pattern[at]);
    }
    let mut matched = 0;
    (0..=text.len()).filter_map(move |end| {
        if end > 0 {
            matched = advance(&borders, matched, &text[end - 1]);
        }
        (matched == pattern.len()).then(|| end - matched)
    })
}
