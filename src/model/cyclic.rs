//! Rational (regular) trees, which are the values of co-datatypes: infinite trees with finitely
//! many different subtrees. The stream `1, 2, 1, 2, …` is the cyclic term `μs. cons(1, cons(2,
//! s))`.
//!
//! A *cycle* here is a strongly connected component of composites in the heap. While one is being
//! built, `Value::Element(sort, n)` of a datatype sort is a *back-reference*: it stands for member
//! `n`.
//!
//! Invariant: each cycle is minimised by bisimulation, and is stored only once. So infinite trees,
//! like finite ones, are equal exactly if their handles are.

use super::{Composite, CompositeId, Heap, Value};
use crate::base::{Budget, Idx, Stop, graph};
use crate::term::{Sort, Sorts};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The counted work of interning one constructor. A rough estimate.
const WORK_PER_DRAFT: usize = 8;

/// A constructor value under construction. Each field is `Ok` with a finished value, or `Err` with
/// the number of another draft.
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
    /// The composites of the cycle that `id` is in.
    pub(super) fn cycle_of(&self, id: CompositeId) -> Option<Range<usize>> {
        let at = self.cycles.partition_point(|cycle| cycle.end <= id.index());
        self.cycles.get(at).filter(|cycle| cycle.contains(&id.index())).cloned()
    }

    /// Closes the cycles among the constructor values `members`: returns what they become when each
    /// back-reference stands for the member with its number.
    pub fn close_cycles(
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
                (&Value::Element(sort, member), _) if sorts.is_datatype(sort) => {
                    Err(member as usize)
                }
                (&Value::Composite(id), Some(Composite::Data { .. }))
                    if self.cycle_of(id).is_none() =>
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
            budget.spend(WORK_PER_DRAFT * members.len())?;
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
            let finished = match self.find_cycle(&cycle, budget)? {
                Some(finished) => finished,
                None => self.add_cycle(&cycle, budget)?,
            };
            for (member, value) in members.into_iter().zip(finished) {
                values[member] = value;
            }
        }
        Ok(values)
    }

    /// Looks for stored values that are bisimilar to these strongly connected drafts. Either all of
    /// the drafts have one, or none does.
    fn find_cycle(&self, cycle: &[Draft], budget: &Budget) -> Result<Option<Vec<Value>>, Stop> {
        let mut values = vec![Value::Unknown; cycle.len()];
        for start in self.cycles.iter().flat_map(Range::clone) {
            budget.spend(1 + cycle.len())?;
            values.fill(Value::Unknown);
            let (mut open, mut agrees) =
                (vec![(0, Value::Composite(CompositeId::new(start)))], true);
            while agrees && let Some((at, value)) = open.pop() {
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

    /// Minimises strongly connected drafts, and stores them as a new cycle.
    fn add_cycle(&mut self, cycle: &[Draft], budget: &Budget) -> Result<Vec<Value>, Stop> {
        let successors: Vec<Vec<usize>> =
            cycle.iter().map(|draft| draft.open_fields().collect()).collect();
        let labels = cycle.iter().map(|draft| draft.finish(|_| Value::Unknown));
        let blocks = graph::bisimulation(labels, &successors, budget)?;
        // Handles are given out in order, so those of the new composites are known beforehand.
        let first = self.composites.len();
        let value_of = |at: usize| Value::Composite(CompositeId::new(first + blocks[at]));
        for draft in cycle {
            self.intern(draft.finish(value_of));
        }
        self.cycles.push(first..self.composites.len());
        Ok((0..cycle.len()).map(value_of).collect())
    }
}
