//! Infinite trees with finitely many different subtrees: the values of co-datatypes.
//!
//! A *knot* is a set of composites that all lead to each other. Knots are minimal and never repeat,
//! so infinite trees too are equal exactly if they are identical. While one is being put together, an
//! element of a datatype sort is a *link*: it stands for the member with that number.

use super::{Composite, CompositeId, Heap, Value};
use crate::base::{Budget, Idx, Stop, graph};
use crate::term::{Sort, Sorts};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A constructor, with each field a finished value or the number of another draft.
pub(super) struct Draft {
    pub sort: Sort,
    pub constructor: u32,
    pub fields: Vec<Result<Value, usize>>,
}

impl Draft {
    fn finish(&self, value_of: impl Fn(usize) -> Value) -> Composite {
        let fields = self.fields.iter().map(|field| field.clone().unwrap_or_else(&value_of));
        Composite::Data { sort: self.sort, constructor: self.constructor, fields: fields.collect() }
    }

    fn open_fields(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().filter_map(|field| field.clone().err())
    }
}

impl Heap {
    /// The composites of the knot that `id` is in.
    pub(super) fn knot(&self, id: CompositeId) -> Option<Range<usize>> {
        let at = self.knots.partition_point(|knot| knot.end <= id.index());
        self.knots.get(at).filter(|knot| knot.contains(&id.index())).cloned()
    }

    /// What the constructor values `members` become when their links lead to each other.
    pub fn tie(
        &mut self,
        sorts: &Sorts,
        members: &[Value],
        budget: &Budget,
    ) -> Result<Vec<Value>, Stop> {
        let (mut sources, mut drafts) = (members.to_vec(), Vec::new());
        let mut numbers: FxHashMap<Value, usize> = FxHashMap::default();
        while let Some(source) = sources.get(drafts.len()) {
            let Some(&Composite::Data { sort, constructor, ref fields }) = self.get(source) else {
                return Ok(vec![Value::Unknown; members.len()]);
            };
            let fields = fields.iter().map(|field| match (field, self.get(field)) {
                (&Value::Element(sort, link), _) if sorts.is_datatype(sort) => Err(link as usize),
                (&Value::Composite(id), Some(Composite::Data { .. }))
                    if self.knot(id).is_none() =>
                {
                    Err(*numbers.entry(field.clone()).or_insert_with(|| {
                        sources.push(field.clone());
                        sources.len() - 1
                    }))
                }
                _ => Ok(field.clone()),
            });
            drafts.push(Draft { sort, constructor, fields: fields.collect() });
        }
        let mut values = self.finish_drafts(&drafts, budget)?;
        values.truncate(members.len());
        Ok(values)
    }

    pub(super) fn finish_drafts(
        &mut self,
        drafts: &[Draft],
        budget: &Budget,
    ) -> Result<Vec<Value>, Stop> {
        let successors: Vec<Vec<usize>> =
            drafts.iter().map(|draft| draft.open_fields().collect()).collect();
        let mut values = vec![Value::Unknown; drafts.len()];
        for members in graph::components(&successors) {
            budget.spend(8 * members.len())?;
            if !graph::is_cyclic(&successors, &members) {
                values[members[0]] =
                    self.intern(drafts[members[0]].finish(|at| values[at].clone()));
                continue;
            }
            let positions: FxHashMap<usize, usize> = members.iter().copied().zip(0..).collect();
            let cycle = members.iter().map(|&member| {
                let fields = drafts[member].fields.iter().map(|field| {
                    field.clone().or_else(|at| {
                        positions.get(&at).map_or(Ok(values[at].clone()), |&at| Err(at))
                    })
                });
                Draft { fields: fields.collect(), ..drafts[member] }
            });
            let cycle: Vec<Draft> = cycle.collect();
            let tied = match self.find_knot(&cycle, budget)? {
                Some(tied) => tied,
                None => self.add_knot(&cycle, budget)?,
            };
            members.into_iter().zip(tied).for_each(|(member, value)| values[member] = value);
        }
        Ok(values)
    }

    /// The old values that drafts which all lead to each other unfold to. Either all do or none does.
    fn find_knot(&self, cycle: &[Draft], budget: &Budget) -> Result<Option<Vec<Value>>, Stop> {
        let mut values = vec![Value::Unknown; cycle.len()];
        for start in self.knots.iter().flat_map(Range::clone) {
            budget.spend(1 + cycle.len())?;
            values.fill(Value::Unknown);
            let (mut open, mut agrees) =
                (vec![(0, Value::Composite(CompositeId::new(start)))], true);
            while let Some((at, value)) = open.pop().filter(|_| agrees) {
                if values[at] != Value::Unknown {
                    agrees = values[at] == value;
                    continue;
                }
                let draft = &cycle[at];
                agrees = matches!(self.get(&value), Some(&Composite::Data { sort, constructor, .. }) if (sort, constructor) == (draft.sort, draft.constructor));
                for (field, part) in draft.fields.iter().zip(self.parts(&value)) {
                    match field {
                        Ok(finished) => agrees &= *finished == part,
                        Err(next) => open.push((*next, part)),
                    }
                }
                values[at] = value;
            }
            if agrees {
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    fn add_knot(&mut self, cycle: &[Draft], budget: &Budget) -> Result<Vec<Value>, Stop> {
        let successors: Vec<Vec<usize>> =
            cycle.iter().map(|draft| draft.open_fields().collect()).collect();
        let labels = cycle.iter().map(|draft| draft.finish(|_| Value::Unknown));
        let blocks = graph::bisimulation(labels, &successors, budget)?;
        // Handles are given out in order, so those of the new composites are known beforehand.
        let first = self.composites.len();
        let value_of = |at: usize| Value::Composite(CompositeId::new(first + blocks[at]));
        cycle.iter().for_each(|draft| drop(self.intern(draft.finish(value_of))));
        self.knots.push(first..self.composites.len());
        Ok((0..cycle.len()).map(value_of).collect())
    }
}
