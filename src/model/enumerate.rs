//! Numbering the values of a sort: for defaults, fresh values and whole finite domains.
//!
//! Different numbers below the sort's size give different values. For a finite sort these are all
//! the values; for an infinite one, only some.

use super::{Composite, Heap, Value};
use crate::base::walk;
use crate::num::Bits;
use crate::term::{Sort, SortKind, Sorts};
use std::convert::Infallible;

type Numbered = (Sort, u64);

impl Heap {
    pub fn nth(&mut self, sorts: &Sorts, sort: Sort, n: u64) -> Value {
        if let Some(value) = self.known(sorts, (sort, n)) {
            return value;
        }
        let Ok(()) = walk((sort, n), |(sort, n), needs| {
            let (constructor, parts) = match sorts.array_parts(sort) {
                Some((index, element)) => (0, array_parts(sorts, index, element, n)),
                None => datatype_parts(sorts, sort, n),
            };
            if !needs
                .wait_for(parts.iter().copied().filter(|&part| self.known(sorts, part).is_none()))
            {
                let parts: Box<[Value]> =
                    parts.iter().filter_map(|&part| self.known(sorts, part)).collect();
                let value = if sorts.is_datatype(sort) {
                    self.intern(Composite::Data { sort, constructor, fields: parts })
                } else {
                    let entries =
                        parts[1..].chunks(2).map(|pair| (pair[0].clone(), pair[1].clone()));
                    self.table(sorts, sort, parts[0].clone(), entries.collect())
                };
                self.enumerated.insert((sort, n), value);
            }
            Ok::<(), Infallible>(())
        });
        self.enumerated[&(sort, n)].clone()
    }

    fn known(&self, sorts: &Sorts, (sort, n): Numbered) -> Option<Value> {
        match *sorts.kind(sort) {
            SortKind::Bool => Some(Value::Bool(n == 1)),
            SortKind::Int | SortKind::Real => Some(Value::Number((n as i64).into())),
            SortKind::BitVec(width) => Some(Value::Bits(Bits::from_u64(width, n))),
            SortKind::Declared(..) if !sorts.is_datatype(sort) => {
                Some(Value::Element(sort, n as u32))
            }
            _ => self.enumerated.get(&(sort, n)).cloned(),
        }
    }
}

/// The default, then indices and elements in turn: the elements are the digits of `n`.
fn array_parts(sorts: &Sorts, index: Sort, element: Sort, mut n: u64) -> Vec<Numbered> {
    let radix = sorts.size(element).in_model;
    let mut parts = vec![(element, 0)];
    while n > 0 && radix > 1 {
        parts.extend([(index, parts.len() as u64 / 2), (element, n % radix)]);
        n /= radix;
    }
    parts
}

/// A constructor and its fields. The finite constructors come first; the others then take turns,
/// starting with the base constructor, so that a field of the same sort gets a smaller number.
fn datatype_parts(sorts: &Sorts, sort: Sort, mut n: u64) -> (u32, Vec<Numbered>) {
    let constructors = sorts.constructors(sort);
    let mut unbounded = Vec::new();
    let mut chosen = None;
    for offset in 0..constructors.len() {
        let candidate = (sorts.base_constructor(sort) + offset) % constructors.len();
        match sorts.constructor_size(&constructors[candidate]).in_model {
            u64::MAX => unbounded.push(candidate),
            size if n >= size => n -= size,
            _ => {
                chosen = Some(candidate);
                break;
            }
        }
    }
    let chosen = chosen.unwrap_or_else(|| {
        let turn = unbounded[n as usize % unbounded.len()];
        n /= unbounded.len() as u64;
        turn
    });
    let fields = constructors[chosen].fields.iter().map(|field| {
        let radix = sorts.size(field.sort).in_model;
        let digit = n % radix;
        n /= radix;
        (field.sort, digit)
    });
    (chosen as u32, fields.collect())
}
