//! Writing composite values as terms: constructor terms, cyclic terms, concatenations of units, string
//! literals, regular expressions, and stores over a constant array.

use super::sets::MAX_LISTED;
use super::{Composite, CompositeId, Heap, Value};
use crate::base::{Idx, walk};
use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

impl Heap {
    /// A term that denotes `value`, unless that is unknown.
    pub fn to_term(&self, terms: &mut Terms, value: &Value, sort: Sort) -> Option<Term> {
        self.to_term_sharing(terms, value, sort, &mut FxHashMap::default())
    }

    /// The same, for many values of one sort with common parts. `done` gains those that are spelled.
    pub(super) fn to_term_sharing(
        &self,
        terms: &mut Terms,
        value: &Value,
        sort: Sort,
        done: &mut FxHashMap<CompositeId, Term>,
    ) -> Option<Term> {
        let Value::Composite(root) = *value else { return value.to_literal(terms, sort) };
        let finished = walk((root, sort), |(id, sort), needs| {
            if done.contains_key(&id) {
                return Ok(());
            }
            if terms.sorts.is_string(sort) {
                done.insert(id, terms.text(&self.text(&Value::Composite(id))));
                return Ok(());
            }
            let cycle = self.cycle_of(id);
            let members = cycle.clone().unwrap_or(id.index()..id.index() + 1).map(CompositeId::new);
            let mut bodies = Args::new();
            for member in members.clone() {
                let sort = match self.composites[member] {
                    Composite::Data { sort, .. } => sort,
                    _ => sort,
                };
                let (parts, mut args) = (self.parts(&Value::Composite(member)), Args::new());
                for (position, part) in parts.iter().enumerate() {
                    let sort = self.part_sort(terms, member, sort, position);
                    match (part, &cycle) {
                        (Value::Composite(inner), Some(cycle))
                            if cycle.contains(&inner.index()) =>
                        {
                            let back_reference =
                                Op::BackReference((inner.index() - cycle.start) as u32);
                            args.push(terms.make_sorted(back_reference, &[], sort));
                        }
                        (Value::Composite(inner), _) => match done.get(inner) {
                            Some(&known) => args.push(known),
                            None => needs.push((*inner, sort)),
                        },
                        _ => args.push(part.to_literal(terms, sort).ok_or(())?),
                    }
                }
                if args.len() == parts.len() {
                    bodies.push(self.assemble(terms, member, sort, &args));
                }
            }
            if bodies.len() == members.len() {
                done.insert(
                    id,
                    match cycle {
                        Some(cycle) => {
                            terms.make(Op::Cyclic((id.index() - cycle.start) as u32), &bodies)
                        }
                        None => bodies[0],
                    },
                );
            }
            Ok::<(), ()>(())
        });
        finished.ok().map(|()| done[&root])
    }

    /// The members of the set of this sort that lacks only the `absent` values, if they can be listed.
    pub fn all_but(
        &self,
        terms: &mut Terms,
        set: Sort,
        absent: impl Iterator<Item = Term>,
    ) -> Option<Vec<Term>> {
        let (sorts, sort) = (&terms.sorts, terms.sorts.member(set)?);
        // How such values are written depends on their heap.
        if sorts.has_codata(sort) || sorts.parts(sort).any(|part| sorts.array_parts(part).is_some())
        {
            return None;
        }
        let mut heap = Heap { universes: self.universes.clone(), ..Heap::default() };
        let absent: FxHashSet<Term> = absent.collect();
        let all = heap.all_values(sorts, sort, MAX_LISTED)?;
        let all = all.iter().map(|value| heap.to_term(terms, value, sort));
        all.filter(|member| member.is_none_or(|member| !absent.contains(&member))).collect()
    }

    fn part_sort(&self, terms: &Terms, id: CompositeId, sort: Sort, position: usize) -> Sort {
        let (index, element) = terms.sorts.array_parts(sort).unwrap_or_default();
        match &self.composites[id] {
            Composite::Data { constructor, .. } => {
                terms.sorts.constructors(sort)[*constructor as usize].fields[position].sort
            }
            Composite::Sequence { .. } => terms.sorts.element(sort).unwrap_or_default(),
            Composite::Update { .. } => [sort, index, element][position],
            Composite::Table { entries, .. }
                if position.is_multiple_of(2) && position < 2 * entries.len() =>
            {
                index
            }
            _ => element,
        }
    }

    /// The term for a composite, given those for its [`Heap::parts`].
    fn assemble(&self, terms: &mut Terms, id: CompositeId, sort: Sort, parts: &[Term]) -> Term {
        match self.composites[id] {
            Composite::Data { constructor, .. } => {
                terms.make_sorted(Op::Construct(constructor), parts, sort)
            }
            Composite::Sequence { .. } => {
                let units: Vec<Term> = parts
                    .iter()
                    .map(|&item| terms.make_sorted(Op::SeqUnit, &[item], sort))
                    .collect();
                terms.join(&units, sort)
            }
            Composite::Update { .. } => terms.make(Op::Store, parts),
            Composite::Lambda(lambda) => lambda,
            Composite::Language(regex) => self.regex_term(terms, regex),
            Composite::Table { .. } => {
                let (entries, default) = parts.split_at(parts.len() - 1);
                if terms.sorts.has_finite_sets
                    && default == [Term::TRUE]
                    && let Some(members) =
                        self.all_but(terms, sort, entries.iter().copied().step_by(2))
                {
                    let empty = terms.empty_set(sort);
                    let add = |set, member| terms.make(Op::Store, &[set, member, Term::TRUE]);
                    return members.into_iter().fold(empty, add);
                }
                let constant = terms.make_sorted(Op::ConstArray, default, sort);
                entries
                    .chunks(2)
                    .fold(constant, |array, e| terms.make(Op::Store, &[array, e[0], e[1]]))
            }
        }
    }
}
