//! What the operators on sequences mean. Positions count from zero.

use super::{Composite, Heap, Value};
use crate::base::{Budget, Stop};
use crate::term::{Linear, Op, Term, Terms};

/// A longer sequence counts as running out of memory.
pub const MAX_ITEMS: usize = 10_000_000;

/// The value of an Int, saturating, unless it is negative.
pub(super) fn natural(value: &Value) -> Option<usize> {
    match value {
        Value::Number(number) if !number.is_negative() => Some(number.to_f64() as usize),
        _ => None,
    }
}

/// A position, or -1 for none.
pub(super) fn position(found: Option<usize>) -> Value {
    Value::Number(found.map_or(-1, |at| at as i64).into())
}

/// Pays for making a sequence of this many items.
pub(super) fn pay_for_items(count: usize, budget: &Budget) -> Result<(), Stop> {
    if count > MAX_ITEMS {
        return Err(Stop::Memory);
    }
    budget.reserve(count * size_of::<Value>())?;
    budget.spend(count)
}

/// `text` with `replacement` for each of `parts`, which are in order and disjoint.
pub(super) fn replaced(
    text: &[Value],
    parts: &[std::ops::Range<usize>],
    replacement: &[Value],
    budget: &Budget,
) -> Result<Vec<Value>, Stop> {
    pay_for_items(parts.len().saturating_mul(replacement.len()), budget)?;
    let (mut items, mut done) = (Vec::new(), 0);
    for part in parts {
        items.extend(text[done..part.start].iter().chain(replacement).cloned());
        done = part.end;
    }
    items.extend_from_slice(&text[done..]);
    Ok(items)
}

impl Heap {
    /// Empty unless `value` is a sequence.
    pub fn items(&self, value: &Value) -> &[Value] {
        if let Some(Composite::Sequence { items, .. }) = self.get(value) { items } else { &[] }
    }

    /// `None` out of range.
    pub(super) fn item(&self, sequence: &Value, index: &Value) -> Option<Value> {
        self.items(sequence).get(natural(index)?).cloned()
    }

    /// The operator of `term`, which is not `seq.nth` and takes no function, on canonical arguments.
    pub(super) fn apply_sequence(
        &mut self,
        terms: &Terms,
        term: Term,
        args: &[Value],
        budget: &Budget,
    ) -> Result<Value, Stop> {
        let (op, items) = (terms.op(term), |position: usize| self.items(&args[position]));
        if op == Op::SeqLen {
            return Ok(position(Some(items(0).len())));
        }
        let total = (0..args.len()).map(|position| items(position).len()).sum();
        match op {
            Op::SeqConcat => pay_for_items(total, budget)?,
            Op::SeqAt | Op::SeqExtract => {}
            _ => pay_for_items(total.min(MAX_ITEMS), budget)?,
        }
        let part = |length: Option<usize>| {
            let rest =
                natural(&args[1]).and_then(|start| items(0).get(start..)).unwrap_or_default();
            let part = &rest[..rest.len().min(length.unwrap_or(0))];
            pay_for_items(part.len().min(MAX_ITEMS), budget).map(|()| part.to_vec())
        };
        let items = match op {
            Op::SeqPrefix => return Ok(Value::Bool(items(1).starts_with(items(0)))),
            Op::SeqSuffix => return Ok(Value::Bool(items(1).ends_with(items(0)))),
            Op::SeqContains => {
                return Ok(Value::Bool(occurrences(items(0), items(1)).next().is_some()));
            }
            Op::SeqIndexOf => {
                let from =
                    |start| Some(start + occurrences(items(0).get(start..)?, items(1)).next()?);
                return Ok(position(natural(&args[2]).and_then(from)));
            }
            Op::SeqLastIndexOf => return Ok(position(occurrences(items(0), items(1)).last())),
            Op::SeqEmpty | Op::SeqConcat => (0..args.len()).map(items).collect::<Vec<_>>().concat(),
            // Sequences are compared item by item, which would tell apart two expressions for one language.
            Op::SeqUnit if self.language(&args[0]).is_some() => return Ok(Value::Unknown),
            Op::SeqUnit => args.into(),
            Op::SeqAt => part(Some(1))?,
            Op::SeqExtract => part(natural(&args[2]))?,
            Op::SeqRev => items(0).iter().rev().cloned().collect(),
            Op::SeqUpdate => {
                let mut updated = items(0).to_vec();
                let rest = natural(&args[1])
                    .and_then(|start| updated.get_mut(start..))
                    .unwrap_or_default();
                rest.iter_mut().zip(items(2)).for_each(|(old, new)| old.clone_from(new));
                updated
            }
            Op::SeqReplace | Op::SeqReplaceAll => {
                let (length, mut free) = (items(1).len(), 0);
                let most = if op == Op::SeqReplace {
                    1
                } else if length == 0 {
                    0
                } else {
                    usize::MAX
                };
                let disjoint = occurrences(items(0), items(1)).filter_map(|start| {
                    let is_free = start >= free;
                    free = if is_free { start + length } else { free };
                    is_free.then_some(start..start + length)
                });
                replaced(items(0), &disjoint.take(most).collect::<Vec<_>>(), items(2), budget)?
            }
            _ => return self.apply_string(terms, term, args, budget),
        };
        Ok(self.intern(Composite::Sequence { sort: terms.sort(term), items: items.into() }))
    }

    /// A map or a fold, spelled out for the value of its `sequence`.
    pub(super) fn traversal(
        &self,
        terms: &mut Terms,
        term: Term,
        sequence: &Value,
        budget: &Budget,
    ) -> Result<Option<Term>, Stop> {
        let Some(Composite::Sequence { sort, items }) = self.get(sequence) else { return Ok(None) };
        let (args, item_sort) =
            (terms.copy_args(term), terms.sorts.element(*sort).unwrap_or_default());
        let mut so_far =
            matches!(terms.op(term), Op::SeqFold | Op::SeqFoldFrom).then(|| args[args.len() - 2]);
        let mut units = Vec::new();
        for (item, position) in items.iter().zip(0..) {
            budget.spend(4)?;
            let Some(item) = self.to_term(terms, item, item_sort) else { return Ok(None) };
            let result = terms.applied_to_item(term, &Linear::constant(position), so_far, item);
            match &mut so_far {
                Some(so_far) => *so_far = result,
                None => units.push(terms.make(Op::SeqUnit, &[result])),
            }
        }
        Ok(Some(so_far.unwrap_or_else(|| terms.join(&units, terms.sort(term)))))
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
