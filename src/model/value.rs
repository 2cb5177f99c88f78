//! Values of every sort. Datatype, sequence and array values live in a [`Heap`].
//!
//! Invariant: the parts of a composite are *canonical*, and canonical values of one sort are equal
//! exactly if they are identical. Only arrays have other forms, which keep `store` cheap. Regular
//! languages have no canonical form, so the evaluator makes no composite of them.

use crate::base::{Interner, index_type};
use crate::num::{Algebraic, Bits, Float, Rational};
use crate::regex::{Regex, Regexes};
use crate::term::{Args, Op, Sort, Sorts, Term, Terms};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BTreeMap;

index_type!(
    /// An interned [`Composite`].
    CompositeId
);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Value {
    Bool(bool),
    /// An Int or a Real.
    Number(Rational),
    Irrational(Box<Algebraic>),
    Bits(Bits),
    Float(Float),
    /// The n-th element of an uninterpreted sort.
    Element(Sort, u32),
    Composite(CompositeId),
    /// Depends on a quantifier, or on comparing a lambda.
    Unknown,
}

impl Value {
    /// The value of a literal.
    pub fn of_literal(terms: &Terms, term: Term) -> Option<Value> {
        match terms.op(term) {
            Op::True | Op::False => Some(Value::Bool(term == Term::TRUE)),
            Op::Number(_) => terms.as_number(term).cloned().map(Value::Number),
            Op::Bits(_) => terms.as_bits(term).cloned().map(Value::Bits),
            Op::Float(_) => terms.as_float(term).map(Value::Float),
            Op::Element(n) => Some(Value::Element(terms.sort(term), n)),
            _ => None,
        }
    }

    /// The literal for a value that needs no heap.
    pub fn to_literal(&self, terms: &mut Terms, sort: Sort) -> Option<Term> {
        match self {
            Value::Bool(value) => Some(Term::boolean(*value)),
            Value::Number(value) => Some(terms.number(value.clone(), sort)),
            Value::Irrational(root) => Some(root_term(terms, root)),
            Value::Bits(value) => Some(terms.bits(value.clone())),
            Value::Float(value) => Some(terms.float(value)),
            Value::Element(_, n) => Some(terms.make_sorted(Op::Element(*n), &[], sort)),
            Value::Composite(_) | Value::Unknown => None,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Composite {
    Data {
        sort: Sort,
        constructor: u32,
        fields: Box<[Value]>,
    },
    Sequence {
        sort: Sort,
        items: Box<[Value]>,
    },
    /// The canonical array. The entries are sorted, and differ from the default, which is the
    /// most frequent element (the least, among equally frequent ones).
    Table {
        sort: Sort,
        default: Value,
        entries: Box<[(Value, Value)]>,
    },
    /// A `store` that has not been merged into a table yet.
    Update {
        base: CompositeId,
        index: Value,
        element: Value,
    },
    Lambda(Term),
    /// In [`Heap::regexes`]. It is not canonical: another expression may have the same language.
    Language(Regex),
}

#[derive(Clone, Default)]
pub struct Heap {
    pub(super) composites: Interner<CompositeId, Composite>,
    /// The canonical forms that have been computed for chains of updates.
    pub(super) tables_of_updates: FxHashMap<CompositeId, Value>,
    /// The ranges of composites that form cycles, in order. See [`super::cyclic`].
    pub(super) cycles: Vec<std::ops::Range<usize>>,
    pub(super) counts: FxHashMap<(Sort, u32, CompositeId), Rational>,
    pub(super) enumerated: FxHashMap<(Sort, u64), Value>,
    /// The elements of the uninterpreted sorts that arrays take to be finite. See [`super::universes`].
    pub(super) universes: FxHashMap<Sort, Vec<u32>>,
    /// Most heaps never need any.
    pub(super) regexes: Option<Box<Regexes>>,
}

impl Heap {
    pub fn regexes(&mut self) -> &mut Regexes {
        self.regexes.get_or_insert_default()
    }

    pub fn get(&self, value: &Value) -> Option<&Composite> {
        if let Value::Composite(id) = value { Some(&self.composites[*id]) } else { None }
    }

    pub fn intern(&mut self, composite: Composite) -> Value {
        Value::Composite(self.composites.intern(composite))
    }

    pub fn has_lambda(&self) -> bool {
        self.composites.values().iter().any(|composite| matches!(composite, Composite::Lambda(_)))
    }

    /// The array with canonical `entries`, and `default` elsewhere.
    pub fn table(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        mut default: Value,
        mut entries: BTreeMap<Value, Value>,
    ) -> Value {
        entries.retain(|_, element| *element != default);
        if let Some((index_sort, _)) = sorts.array_parts(sort)
            && let Some(indices) = self.all_values(sorts, index_sort, 2 * entries.len())
        {
            let mut frequencies: BTreeMap<Value, usize> = BTreeMap::new();
            for index in indices {
                let element = entries.entry(index).or_insert(default.clone());
                *frequencies.entry(element.clone()).or_default() += 1;
            }
            let commonest = frequencies.into_iter().min_by_key(|&(_, count)| Reverse(count));
            default = commonest.map_or(default, |(element, _)| element);
            entries.retain(|_, element| *element != default);
        }
        self.intern(Composite::Table { sort, default, entries: entries.into_iter().collect() })
    }

    /// `array` with a canonical `element` at a canonical `index`.
    pub fn update(&mut self, array: &Value, index: Value, element: Value) -> Value {
        match *array {
            Value::Composite(base) if index != Value::Unknown && element != Value::Unknown => {
                self.intern(Composite::Update { base, index, element })
            }
            _ => Value::Unknown,
        }
    }

    /// The element at a canonical index, or the lambda that knows it. Adds its steps to `work`.
    pub fn read(&self, array: &Value, at: &Value, work: &mut usize) -> Result<Value, Term> {
        let mut array = self.get(array);
        loop {
            *work += 1;
            return match array {
                Some(Composite::Update { index, element, .. }) if index == at => {
                    Ok(element.clone())
                }
                Some(Composite::Update { base, .. }) => {
                    array = Some(&self.composites[*base]);
                    continue;
                }
                Some(Composite::Table { default, entries, .. }) => {
                    let found = entries.binary_search_by(|(index, _)| index.cmp(at));
                    Ok(found.map_or(default, |found| &entries[found].1).clone())
                }
                Some(Composite::Lambda(lambda)) => Err(*lambda),
                Some(
                    Composite::Data { .. } | Composite::Sequence { .. } | Composite::Language(_),
                )
                | None => Ok(Value::Unknown),
            };
        }
    }

    pub fn canonical(&mut self, sorts: &Sorts, value: &Value) -> Value {
        let Value::Composite(top) = *value else { return value.clone() };
        if let Some(known) = self.tables_of_updates.get(&top) {
            return known.clone();
        }
        let (mut at, mut written) = (top, BTreeMap::new());
        while let Composite::Update { base, index, element } = &self.composites[at] {
            written.entry(index.clone()).or_insert_with(|| element.clone());
            at = *base;
        }
        match &self.composites[at] {
            Composite::Lambda(_) => Value::Unknown,
            Composite::Table { sort, default, entries } if at != top => {
                let mut all: BTreeMap<Value, Value> = entries.iter().cloned().collect();
                all.extend(written);
                let table = self.table(sorts, *sort, default.clone(), all);
                self.tables_of_updates.insert(top, table.clone());
                table
            }
            _ => value.clone(),
        }
    }

    /// The values directly inside `value`.
    pub fn parts(&self, value: &Value) -> Vec<Value> {
        match self.get(value) {
            Some(
                Composite::Data { fields: parts, .. } | Composite::Sequence { items: parts, .. },
            ) => parts.to_vec(),
            Some(Composite::Table { default, entries, .. }) => {
                let entries = entries.iter().flat_map(|(index, element)| [index, element]);
                entries.chain([default]).cloned().collect()
            }
            Some(Composite::Update { base, index, element }) => {
                vec![Value::Composite(*base), index.clone(), element.clone()]
            }
            Some(Composite::Lambda(_) | Composite::Language(_)) | None => Vec::new(),
        }
    }
}

/// The `Op::Root` term that denotes `root`.
fn root_term(terms: &mut Terms, root: &Algebraic) -> Term {
    let coefficients = root.polynomial.coefficients().iter();
    let args: Args = coefficients.map(|c| terms.number(c.into(), Sort::INT)).collect();
    terms.make_sorted(Op::Root(root.index as u32), &args, Sort::REAL)
}
