//! Enumerating the values of a sort (unranking): for defaults, fresh values and whole finite
//! domains.
//!
//! Different numbers below the sort's size give different values. For a finite sort these are all
//! the values; for an infinite one, only some. The number of a composite value is split into
//! digits, one for each part.

use super::cyclic::Draft;
use super::{Composite, Heap, Value};
use crate::base::{Budget, walk};
use crate::num::{Bits, Float};
use crate::regex::Regex;
use crate::term::{Sort, SortKind, Sorts};
use rustc_hash::FxHashMap;
use std::convert::Infallible;

type Numbered = (Sort, u64);

impl Heap {
    pub fn nth(&mut self, sorts: &Sorts, sort: Sort, n: u64) -> Value {
        if let Some(value) = self.known(sorts, (sort, n)) {
            return value;
        }
        if sorts.has_codata(sort) && sorts.is_datatype(sort) {
            return self.nth_with_cycles(sorts, (sort, n));
        }
        let Ok(()) = walk((sort, n), |(sort, n), needs| {
            let (constructor, parts) = match *sorts.kind(sort) {
                SortKind::String => (0, string_parts(n)),
                SortKind::Regex => {
                    let regex = self.regexes().repeat(Regex::ANY_CHAR, n as u32, n as u32);
                    let value = self.intern(Composite::Language(regex));
                    self.enumerated.insert((sort, n), value);
                    return Ok(());
                }
                SortKind::Array(index, element) => (0, array_parts(sorts, index, element, n)),
                SortKind::Sequence(element) => (0, sequence_parts(sorts, element, n)),
                _ if sorts.has_codata(sort) => {
                    self.nth(sorts, sort, n);
                    return Ok(());
                }
                _ => datatype_parts(sorts, sort, n),
            };
            if !needs
                .wait_for(parts.iter().copied().filter(|&part| self.known(sorts, part).is_none()))
            {
                let parts: Box<[Value]> =
                    parts.iter().filter_map(|&part| self.known(sorts, part)).collect();
                let value = if sorts.is_datatype(sort) {
                    self.intern(Composite::Data { sort, constructor, fields: parts })
                } else if sorts.element(sort).is_some() {
                    self.intern(Composite::Sequence { sort, items: parts })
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

    /// The n-th value of a sort with co-datatypes. A field's number is never greater than its
    /// parent's, and only the values with number 0 lie on cycles.
    fn nth_with_cycles(&mut self, sorts: &Sorts, root: Numbered) -> Value {
        let (mut sources, mut drafts) = (vec![root], Vec::new());
        let mut numbers = FxHashMap::from_iter([(root, 0)]);
        while let Some(&(sort, n)) = sources.get(drafts.len()) {
            let (constructor, parts) = datatype_parts(sorts, sort, n);
            let fields = parts.into_iter().map(|part @ (sort, n)| {
                if !sorts.is_datatype(sort) || self.known(sorts, part).is_some() {
                    return Ok(self.nth(sorts, sort, n));
                }
                Err(*numbers.entry(part).or_insert_with(|| {
                    sources.push(part);
                    sources.len() - 1
                }))
            });
            drafts.push(Draft { sort, constructor, fields: fields.collect() });
        }
        let values = self.finish_drafts(&drafts, &Budget::default());
        self.enumerated.extend(sources.into_iter().zip(values.unwrap_or_default()));
        self.known(sorts, root).unwrap_or(Value::Unknown)
    }

    fn known(&self, sorts: &Sorts, (sort, n): Numbered) -> Option<Value> {
        match *sorts.kind(sort) {
            SortKind::Bool => Some(Value::Bool(n == 1)),
            SortKind::Int | SortKind::Real => Some(Value::Number((n as i64).into())),
            SortKind::BitVec(width) => Some(Value::Bits(Bits::from_u64(width, n))),
            SortKind::Float(format) => Some(Value::Float(Float::nth(format, n))),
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
    let mut fields: Vec<Numbered> =
        constructors[chosen].fields.iter().map(|f| (f.sort, 0)).collect();
    let mut turns: Vec<&mut Numbered> = fields.iter_mut().collect();
    if sorts.has_codata(sort) {
        turns.sort_by_key(|(sort, _)| steps_to_choice(sorts, *sort));
    }
    for (sort, digit) in turns {
        let radix = sorts.size(*sort).in_model;
        (*digit, n) = (n % radix, n / radix);
    }
    (chosen as u32, fields)
}

/// How many levels of a value are forced before there is a choice of constructor. The field that
/// takes the rest of a number must be one that is nearest to a choice. Otherwise an infinite tree
/// could pass the number down for ever.
fn steps_to_choice(sorts: &Sorts, sort: Sort) -> usize {
    if sorts.size(sort).in_model < u64::MAX {
        return 0;
    }
    let (mut layer, mut steps) = (std::collections::BTreeSet::from([sort]), 1);
    while layer.iter().all(|&sort| sorts.constructors(sort).len() == 1) && !layer.is_empty() {
        let fields = layer.iter().flat_map(|&sort| &sorts.constructors(sort)[0].fields);
        layer =
            fields.map(|field| field.sort).filter(|&sort| sorts.size(sort).in_model > 1).collect();
        steps += 1;
    }
    steps
}

/// The items are the digits of `n`, in a numbering where leading zeros count.
fn sequence_parts(sorts: &Sorts, element: Sort, mut n: u64) -> Vec<Numbered> {
    let (radix, mut parts) = (sorts.size(element).in_model, Vec::new());
    while n > 0 {
        parts.push((element, (n - 1) % radix));
        n = (n - 1) / radix;
    }
    parts
}

/// The words over `a` to `z`, in the same numbering.
fn string_parts(mut n: u64) -> Vec<Numbered> {
    let mut parts = Vec::new();
    while n > 0 {
        parts.push((Sort::INT, u64::from(b'a') + (n - 1) % 26));
        n = (n - 1) / 26;
    }
    parts
}
