//! Arrays in a model whose uninterpreted sorts are finite.
//!
//! The theories build values as if those sorts were infinite, so that arrays with different defaults
//! differ. Over the universe `{a, b}` they need not: writing 1 at `a` and at `b` gives the constant
//! array of 1, whatever the default was. Once a model is finished, it adopts its universes, and from
//! then on the canonical form of an array goes by the indices that there really are.

use super::{Composite, Heap, Model, Table, Value};
use crate::base::{Budget, Stop};
use crate::model::Definitions;
use crate::term::{Op, Sort, SortKind, Sorts, Terms};

impl Heap {
    /// Every value of `sort`, unless there are more than `limit`.
    pub(super) fn all_values(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        limit: usize,
    ) -> Option<Vec<Value>> {
        let size = sorts.size(sort);
        if size.in_model <= limit as u64 {
            return Some((0..size.in_model).map(|n| self.nth(sorts, sort, n)).collect());
        }
        if size.least > limit as u64 || self.universes.is_empty() {
            return None;
        }
        let values = match *sorts.kind(sort) {
            SortKind::Array(index, element) => {
                self.all_arrays(sorts, sort, [index, element], limit)?
            }
            _ if sorts.is_datatype(sort) => self.all_data(sorts, sort, limit)?,
            _ => self.universes.get(&sort)?.iter().map(|&n| Value::Element(sort, n)).collect(),
        };
        (values.len() <= limit).then_some(values)
    }

    fn all_arrays(
        &mut self,
        sorts: &Sorts,
        sort: Sort,
        [index, element]: [Sort; 2],
        limit: usize,
    ) -> Option<Vec<Value>> {
        let elements = self.all_values(sorts, element, limit)?;
        // With one element there is one array, however many indices there are.
        let indices =
            if elements.len() == 1 { Vec::new() } else { self.all_values(sorts, index, limit)? };
        let rows = tuples(&vec![elements.clone(); indices.len()], limit)?;
        let array = |row: Vec<Value>| {
            self.table(sorts, sort, elements[0].clone(), indices.iter().cloned().zip(row).collect())
        };
        Some(rows.into_iter().map(array).collect())
    }

    fn all_data(&mut self, sorts: &Sorts, sort: Sort, limit: usize) -> Option<Vec<Value>> {
        let constructors = sorts.constructors(sort);
        let mut fields = constructors.iter().flat_map(|constructor| &constructor.fields);
        if fields.any(|field| sorts.parts(field.sort).any(|part| part == sort)) {
            // It is finite, so it is a co-datatype with no choice but in its uninterpreted parts.
            let is_single = |part| self.universes.get(&part).is_some_and(|own| own.len() == 1);
            let is_alone = sorts.uninterpreted_parts(sort).into_iter().all(is_single);
            return (is_alone && sorts.size(sort).least == 1)
                .then(|| vec![self.nth(sorts, sort, 0)]);
        }
        let mut values = Vec::new();
        for (own, constructor) in constructors.iter().zip(0..) {
            let columns = own.fields.iter().map(|field| self.all_values(sorts, field.sort, limit));
            for fields in tuples(&columns.collect::<Option<Vec<_>>>()?, limit)? {
                values.push(self.intern(Composite::Data {
                    sort,
                    constructor,
                    fields: fields.into(),
                }));
            }
        }
        Some(values)
    }

    fn has_array_over_universe(&self, sorts: &Sorts) -> bool {
        let mut tables: Vec<Sort> = Vec::new();
        for composite in self.composites.values() {
            if let Composite::Table { sort, .. } = composite
                && !tables.contains(sort)
            {
                tables.push(*sort);
            }
        }
        let mut indices = tables.into_iter().filter_map(|sort| Some(sorts.array_parts(sort)?.0));
        indices.any(|index| sorts.parts(index).any(|part| self.universes.contains_key(&part)))
    }
}

/// Each way of taking one value from each column, unless there are more than `limit`.
fn tuples(columns: &[Vec<Value>], limit: usize) -> Option<Vec<Vec<Value>>> {
    let mut rows = vec![Vec::new()];
    for column in columns {
        if rows.len() * column.len() > limit {
            return None;
        }
        let extended = |row: &Vec<Value>| -> Vec<Vec<Value>> {
            column.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()).collect()
        };
        rows = rows.iter().flat_map(extended).collect();
    }
    Some(rows)
}

impl Model {
    /// Has arrays compared within [`Model::universes`] from now on.
    pub fn adopt_universes(&mut self, terms: &mut Terms, budget: &Budget) -> Result<(), Stop> {
        if self.universes.is_empty() {
            return Ok(());
        }
        self.heap.universes = self.universes.clone();
        if !self.heap.has_array_over_universe(&terms.sorts) {
            return Ok(());
        }
        let given = self.take_given_values(terms);
        self.heap.tables_of_updates.clear();
        self.heap.enumerated.clear();
        for (term, value) in given {
            let value = self.rebuilt(terms, value, budget)?;
            self.set(term, value);
        }
        let mut keys: Vec<(Op, Sort)> = self.tables.keys().copied().collect();
        keys.sort_unstable();
        for key in keys {
            let mut entries = Vec::from_iter(self.tables.remove(&key).unwrap_or_default());
            entries.sort_unstable();
            let mut table = Table::default();
            for (args, result) in entries {
                let args = args.into_iter().map(|arg| self.rebuilt(terms, arg, budget));
                table.insert(args.collect::<Result<_, _>>()?, self.rebuilt(terms, result, budget)?);
            }
            self.tables.insert(key, table);
        }
        Ok(())
    }

    /// The canonical form that `value` has now, by way of a term for it.
    fn rebuilt(&mut self, terms: &mut Terms, value: Value, budget: &Budget) -> Result<Value, Stop> {
        let canonical = self.heap.canonical(&terms.sorts, &value);
        let Some(
            &(Composite::Data { sort, .. }
            | Composite::Sequence { sort, .. }
            | Composite::Table { sort, .. }),
        ) = self.heap.get(&canonical)
        else {
            return Ok(value);
        };
        match self.heap.to_term(terms, &canonical, sort) {
            Some(literal) => self.evaluate(terms, &Definitions::default(), literal, budget),
            None => Ok(value),
        }
    }
}
