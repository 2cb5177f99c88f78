//! Values for all classes of a candidate that has passed the other checks.
//!
//! Classes are valued once their parts are, and those on a cycle together. When none is ready, a
//! datatype class without a constructor gets a value that occurs nowhere inside the values so far.
//! Whatever is built from it later is then new as well, so different datatype classes get different
//! values. Classes with a size go first, as [`super::size`] explains. Inner sorts go before outer ones,
//! since an array need not show its indices, and so need not be new when they are.
//!
//! A theory with a sort of its own leaves its findings in [`Plans`]. `Plans::parts` then says what a
//! class must wait for, `Valuation::choose` builds its value, and [`Valuation::into_model`] records
//! the results of the operators whose meaning is left open.

use super::array::{Layout, Layouts};
use super::order::Ranked;
use super::sequence::Words;
use super::size::Sizes;
use super::subterm::Subterms;
use super::{Candidate, Incompleteness};
use crate::base::{Idx, IndexVec, Stop, graph};
use crate::egraph::Node;
use crate::model::{Composite, Heap, Model, Value};
use crate::term::{Op, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Trees that grow around each other may turn out equal once they are tied.
const ATTEMPTS_PER_CYCLE: usize = 30;

/// What the theories have worked out about the values.
#[derive(Default)]
pub struct Plans {
    pub arrays: Layouts,
    pub words: Words,
    pub subterms: Subterms,
    pub sizes: Sizes,
    pub ranked: Ranked,
}

pub struct Valuation {
    pub heap: Heap,
    /// By root, and then for the fresh items of sequences. Unknown if the class contains itself through
    /// an array or a sequence.
    values: IndexVec<Node, Value>,
    /// For each sort, the number of the next value that may be fresh.
    next_fresh: FxHashMap<Sort, u64>,
    in_use: FxHashSet<Value>,
}

impl Plans {
    fn sort(&self, candidate: &Candidate, class: Node) -> Sort {
        match class.index().checked_sub(candidate.egraph.len()) {
            Some(item) => self.words.fresh[item],
            None => candidate.sort(class),
        }
    }

    /// The roots of the classes that the value of `class` is made of, and whether there is a choice
    /// that must wait until all else is settled.
    fn parts(&self, candidate: &Candidate, class: Node) -> (Vec<Node>, bool) {
        let (egraph, sorts, sort) =
            (&*candidate.egraph, &candidate.terms.sorts, self.sort(candidate, class));
        let (mut parts, has_choice) = match self.arrays.get(&class) {
            _ if class.index() >= egraph.len() => {
                let is_plain = sort.is_numeric()
                    || sorts.width(sort).is_some()
                    || sorts.uninterpreted_parts(sort) == [sort];
                (Vec::new(), !is_plain)
            }
            Some(layout) => (layout.parts(), false),
            None if self.ranked.values.contains_key(&class) => (Vec::new(), false),
            None if egraph.is_rigid(class) => (egraph.args(class).to_vec(), false),
            None if let Some(items) = self.words.spellings.get(&class) => {
                return (items.clone(), false);
            }
            None => (self.subterms.parts(class), sorts.is_datatype(sort)),
        };
        parts.iter_mut().for_each(|part| *part = egraph.root(*part));
        (parts, has_choice)
    }

    /// The classes on each cycle through a co-datatype, by the first of them.
    fn cycles(&self, candidate: &Candidate) -> FxHashMap<Node, Vec<Node>> {
        let sorts = &candidate.terms.sorts;
        let mut successors =
            vec![Vec::new(); if sorts.has_any_codata() { candidate.egraph.len() } else { 0 }];
        for root in candidate
            .roots()
            .take(successors.len())
            .filter(|&root| sorts.is_datatype(candidate.sort(root)))
        {
            // What is built on a cycle may turn out to be in it, so what must not be is tied along with it.
            let parts =
                [self.parts(candidate, root).0, self.subterms.rivals(candidate, root)].concat();
            successors[root.index()] = parts.into_iter().map(Node::index).collect();
        }
        let cycles = graph::components(&successors).into_iter().filter(|members| {
            graph::is_cyclic(&successors, members)
                && sorts.has_codata(candidate.sort(Node::new(members[0])))
        });
        cycles
            .map(|members| (Node::new(members[0]), members.into_iter().map(Node::new).collect()))
            .collect()
    }
}

impl Valuation {
    /// If a class finds no value, the candidate gets a lemma, as a rule.
    pub fn build(candidate: &mut Candidate, mut plans: Plans) -> Result<Self, Stop> {
        let count = candidate.egraph.len() + plans.words.fresh.len();
        let (heap, (next_fresh, in_use)) =
            (std::mem::take(&mut plans.ranked.heap), Default::default());
        let mut this =
            Self { heap, values: IndexVec::filled(Value::Unknown, count), next_fresh, in_use };
        let cycles = plans.cycles(candidate);
        let leaders: FxHashMap<Node, Node> = cycles
            .iter()
            .flat_map(|(&leader, members)| members.iter().map(move |&member| (member, leader)))
            .collect();
        let leader_of = |class: Node| leaders.get(&class).copied().unwrap_or(class);
        let (mut missing, mut has_choice) =
            (IndexVec::filled(0, count), IndexVec::filled(false, count));
        let mut waiting: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
        let mut classes: Vec<Node> =
            candidate.roots().chain((candidate.egraph.len()..count).map(Node::new)).collect();
        for &class in &classes {
            let ((parts, is_open), leader) = (plans.parts(candidate, class), leader_of(class));
            candidate.budget.spend(parts.len() / 2)?;
            has_choice[leader] |= is_open;
            for part in parts
                .into_iter()
                .map(leader_of)
                .filter(|&part| part != leader || !leaders.contains_key(&part))
            {
                waiting.entry(part).or_default().push(leader);
                missing[leader] += 1;
            }
        }
        let mut choices = classes.iter().filter(|&&class| has_choice[class]).count();
        this.note_given_values(candidate, !plans.words.fresh.is_empty());
        classes.retain(|&class| missing[class] == 0 && leader_of(class) == class);
        let (mut ready, mut open) = (classes, BinaryHeap::new());
        ready.reverse();
        let mut depths = FxHashMap::default();
        loop {
            let class = match ready.pop() {
                Some(class) if has_choice[class] => {
                    let (sorts, sort) = (&candidate.terms.sorts, plans.sort(candidate, class));
                    let depth = *depths.entry(sort).or_insert_with(|| {
                        if plans.arrays.is_empty() { 0 } else { sorts.parts(sort).count() }
                    });
                    open.push((plans.sizes.rank(sorts, class).map(Reverse), Reverse(depth), class));
                    continue;
                }
                Some(class) => class,
                None if let Some((.., class)) = open.pop() => class,
                None => {
                    if this.has_cycle(candidate) {
                        candidate.declare_incomplete(Incompleteness::Arrays);
                    }
                    return Ok(this);
                }
            };
            let members = cycles.get(&class).map_or(std::slice::from_ref(&class), Vec::as_slice);
            let stuck = match cycles.contains_key(&class) {
                true => this.assign_cycle(candidate, &mut plans, members)?,
                false => this.assign(candidate, &mut plans, class)?,
            };
            if let Some(stuck) = stuck {
                plans.subterms.object(
                    candidate,
                    &plans.sizes,
                    stuck,
                    &mut this.heap,
                    &this.values,
                )?;
                return Ok(this);
            }
            candidate.budget.spend(this.heap.items(&this.values[class]).len())?;
            choices -= usize::from(has_choice[class]);
            for &member in members.iter().filter(|_| choices > 0) {
                this.note_in_use(this.values[member].clone());
            }
            for user in waiting.remove(&class).unwrap_or_default() {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
                candidate.budget.spend(1)?;
            }
        }
    }

    fn note_given_values(&mut self, candidate: &Candidate, has_fresh_items: bool) {
        let literals =
            candidate.egraph.nodes().filter(|&node| matches!(candidate.op(node), Op::Element(_)));
        self.in_use.extend(
            literals.filter_map(|node| Value::of_literal(candidate.terms, candidate.term(node))),
        );
        if has_fresh_items {
            self.in_use
                .extend(candidate.roots().filter_map(|root| candidate.scalars[root].clone()));
        }
    }

    /// Returns the class if no tree has grown for it.
    fn assign(
        &mut self,
        candidate: &Candidate,
        plans: &mut Plans,
        class: Node,
    ) -> Result<Option<Node>, Stop> {
        let Some(value) = self.choose(candidate, plans, class, 0)? else { return Ok(Some(class)) };
        self.values[class] = value;
        Ok(None)
    }

    /// Values all classes of a cycle, or returns one for which no tree has grown.
    fn assign_cycle(
        &mut self,
        candidate: &Candidate,
        plans: &mut Plans,
        members: &[Node],
    ) -> Result<Option<Node>, Stop> {
        let free = members.iter().copied().find(|&member| plans.subterms.grows(member));
        for attempt in 0..ATTEMPTS_PER_CYCLE {
            for (&member, link) in members.iter().zip(0..) {
                self.values[member] = Value::Element(candidate.sort(member), link);
            }
            let variants = members.iter().zip(attempt * members.len()..);
            let drafts =
                variants.map(|(&member, variant)| self.choose(candidate, plans, member, variant));
            let Some(drafts) = drafts.collect::<Result<Option<Vec<_>>, _>>()? else { break };
            let values = self.heap.tie(&candidate.terms.sorts, &drafts, candidate.budget)?;
            let new: FxHashSet<&Value> =
                values.iter().filter(|&value| !self.in_use.contains(value)).collect();
            members
                .iter()
                .zip(&values)
                .for_each(|(&member, value)| self.values[member] = value.clone());
            let is_allowed =
                |&member: &Node| plans.subterms.allows(candidate, member, &self.heap, &self.values);
            if free.is_none() || (new.len() == members.len() && members.iter().all(is_allowed)) {
                return Ok(None);
            }
        }
        members.iter().for_each(|&member| self.values[member] = Value::Unknown);
        Ok(free)
    }

    fn choose(
        &mut self,
        candidate: &Candidate,
        plans: &mut Plans,
        class: Node,
        variant: usize,
    ) -> Result<Option<Value>, Stop> {
        let (sorts, sort) = (&candidate.terms.sorts, plans.sort(candidate, class));
        if class.index() >= candidate.egraph.len() {
            return Ok(Some(self.fresh(candidate, sort)));
        } else if let Some(tree) = plans.ranked.values.get(&class) {
            return Ok(Some(tree.clone()));
        } else if let Some(items) = plans.words.spellings.get(&class) {
            let items =
                items.iter().map(|&item| self.heap.canonical(sorts, &self.values[item])).collect();
            return Ok(Some(self.heap.intern(Composite::Sequence { sort, items })));
        } else if plans.subterms.grows(class) {
            return plans.subterms.grow(
                candidate,
                &plans.sizes,
                (class, variant),
                &mut self.heap,
                &self.values,
                &self.in_use,
            );
        }
        while !candidate.egraph.is_rigid(class)
            && let Some(tree) =
                plans.sizes.next_tree(sorts, &mut self.heap, class, candidate.budget)?
        {
            if !self.in_use.contains(&tree) {
                return Ok(Some(tree));
            }
        }
        Ok(Some(self.value_from_parts(candidate, class, plans.arrays.get(&class))))
    }

    /// The first value of a co-datatype may contain itself, and so equal one that is built from it.
    fn fresh(&mut self, candidate: &Candidate, sort: Sort) -> Value {
        let sorts = &candidate.terms.sorts;
        loop {
            let next = self.next_fresh.entry(sort).or_insert(sorts.has_codata(sort).into());
            let value = self.heap.nth(sorts, sort, *next);
            *next += 1;
            if !self.in_use.contains(&value) {
                return value;
            }
        }
    }

    fn value_from_parts(
        &mut self,
        candidate: &Candidate,
        root: Node,
        layout: Option<&Layout>,
    ) -> Value {
        let (sorts, sort) = (&candidate.terms.sorts, candidate.sort(root));
        match (&candidate.scalars[root], layout, candidate.op(root)) {
            (Some(scalar), ..) => scalar.clone(),
            (_, Some(&Layout::Update { base, index, element }), _) => {
                let (index, element) =
                    (self.value(candidate, index), self.value(candidate, element));
                self.heap.update(&self.values[candidate.egraph.root(base)], index, element)
            }
            (_, Some(Layout::Table { default, entries }), _) => {
                let default = match *default {
                    Some(default) => self.value(candidate, default),
                    None => self.heap.nth(sorts, sorts.array_parts(sort).unwrap_or_default().1, 0),
                };
                let entries = entries
                    .iter()
                    .map(|&(i, e)| (self.value(candidate, i), self.value(candidate, e)));
                let entries = entries.collect();
                self.heap.table(sorts, sort, default, entries)
            }
            (_, _, Op::Element(number)) => Value::Element(sort, number),
            (_, _, Op::Construct(constructor)) => {
                let fields = candidate
                    .egraph
                    .args(root)
                    .iter()
                    .map(|&arg| self.value(candidate, arg))
                    .collect();
                self.heap.intern(Composite::Data { sort, constructor, fields })
            }
            _ => self.fresh(candidate, sort),
        }
    }

    fn note_in_use(&mut self, value: Value) {
        let mut open = vec![value];
        while let Some(value) = open.pop() {
            if self.heap.get(&value).is_some() && self.in_use.insert(value.clone()) {
                open.extend(self.heap.parts(&value));
            }
        }
    }

    pub fn has_cycle(&self, candidate: &Candidate) -> bool {
        candidate.roots().any(|root| self.values[root] == Value::Unknown)
    }

    /// The canonical value of a node.
    pub fn value(&mut self, candidate: &Candidate, node: Node) -> Value {
        self.heap.canonical(&candidate.terms.sorts, &self.values[candidate.egraph.root(node)])
    }

    /// The model of the constants and functions in the e-graph.
    pub fn into_model(mut self, candidate: &Candidate) -> Model {
        let mut model = Model::default();
        for node in candidate.egraph.nodes() {
            let (term, args) = (candidate.egraph.term(node), candidate.egraph.args(node));
            let is_open = match (candidate.op(node), args) {
                (Op::Apply(_) | Op::Difference | Op::Skolem(_), _) => true,
                (Op::Div | Op::IntDiv | Op::Mod, &[_, divisor]) => {
                    self.value(candidate, divisor) == Value::Number(0.into())
                }
                (Op::Field(owner, _), &[data]) => {
                    candidate.op(candidate.egraph.root(data)) != Op::Construct(owner)
                }
                (Op::SeqNth, &[word, index]) => {
                    let word = self.value(candidate, word);
                    candidate.natural(index).is_none_or(|at| at >= self.heap.items(&word).len())
                }
                _ => false,
            };
            if is_open && args.is_empty() {
                model.set(term, self.values[candidate.egraph.root(node)].clone());
            } else if is_open {
                let args = args.iter().map(|&arg| self.value(candidate, arg)).collect();
                model.choose(candidate.terms, term, args, self.value(candidate, node));
            }
        }
        model.heap = self.heap;
        model
    }
}
