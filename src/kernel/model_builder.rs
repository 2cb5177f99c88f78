//! Values for all classes of a candidate that has passed the other checks, and the model made of them.
//!
//! A theory [plans](ModelBuilder::plan) each class of its sorts: it says which classes the value is made
//! of. The builder then has each class valued once its parts are, and those on a cycle together. A class
//! without a plan takes its scalar value, or a fresh one.
//!
//! Where a theory is free to choose a value, that waits until nothing else is ready, and the value must
//! occur nowhere in those so far. Whatever is built from it later is then new as well, so different
//! classes get different values.

use super::class_values::ClassValues;
use super::context::Context;
use super::egraph::Node;
use crate::base::{Idx, IndexVec, Stop};
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::term::{Meaning, Op, Sort, TheoryId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Default)]
pub struct Plan {
    /// The roots of the classes that must have their values first.
    pub parts: Vec<Node>,
    /// Whether the value is a free choice, which must wait until all else is settled.
    pub is_choice: bool,
    /// Among choices, those with a rank go first, the least first.
    pub rank: Option<(usize, Rational)>,
    /// Whether the value may fail to show a part, as an array does an index. It is then not new just
    /// because its parts are, so choices for inner sorts go before those for outer ones.
    pub hides_parts: bool,
}

#[derive(Default)]
pub struct ModelBuilder {
    /// Its heap holds the values. The rest is filled in when all classes have one.
    pub model: Model,
    /// By root, and then for the fresh classes. Unknown for a class that has no value yet.
    pub values: ClassValues,
    /// The composite values so far with all their parts, and the other values that are taken.
    pub in_use: FxHashSet<Value>,
    /// By root; it may end early.
    plans: IndexVec<Node, Option<Plan>>,
    /// The classes that contain each other, by the first of them, which leads the cycle.
    cycles: FxHashMap<Node, Vec<Node>>,
    /// The sorts of the classes beyond the e-graph.
    fresh_sorts: Vec<Sort>,
    /// For each sort, the number of the next value that may be fresh.
    next_fresh: FxHashMap<Sort, u64>,
    is_whole: bool,
}

/// Planning.
impl ModelBuilder {
    /// The owner of the sort of `class` will be asked to build its value.
    pub fn plan(&mut self, class: Node, plan: Plan) {
        if self.plans.len() <= class.index() {
            self.plans.resize(class.index() + 1, None);
        }
        self.plans[class] = Some(plan);
    }

    /// Has planned classes that contain each other valued in one step, through the first.
    pub fn plan_cycle(&mut self, members: Vec<Node>) {
        self.cycles.insert(members[0], members);
    }

    /// Adds classes that no term names, each of which gets a fresh value of its sort. They are numbered
    /// on from the last node, so only one theory can do this.
    pub fn plan_fresh(&mut self, sorts: Vec<Sort>) {
        debug_assert!(self.fresh_sorts.is_empty());
        self.fresh_sorts = sorts;
    }

    /// The members of the cycle that `class` leads, if there is one.
    pub fn cycle(&self, class: Node) -> Option<&[Node]> {
        self.cycles.get(&class).map(Vec::as_slice)
    }
}

/// Building.
impl ModelBuilder {
    /// The canonical value of a node.
    pub fn value(&mut self, cx: &Context, node: Node) -> Value {
        self.model.heap.canonical(&cx.terms.sorts, &self.values[cx.egraph.root(node)])
    }

    /// A value of `sort` that is not in use, and that no earlier call has given.
    pub fn fresh_value(&mut self, cx: &Context, sort: Sort) -> Value {
        let sorts = &cx.terms.sorts;
        loop {
            // The first value of a co-datatype may contain itself, and so equal one that is built from it.
            let next = self.next_fresh.entry(sort).or_insert(sorts.has_codata(sort).into());
            let value = self.model.heap.nth(sorts, sort, *next);
            *next += 1;
            if !self.in_use.contains(&value) {
                return value;
            }
        }
    }

    /// Whether the model has been built, and every class has a value in it.
    pub fn is_whole(&self) -> bool {
        self.is_whole
    }

    fn sort(&self, cx: &Context, class: Node) -> Sort {
        match class.index().checked_sub(cx.egraph.len()) {
            Some(position) => self.fresh_sorts[position],
            None => cx.sort(class),
        }
    }

    fn plan_of(&self, class: Node) -> Option<&Plan> {
        self.plans.get(class.index())?.as_ref()
    }

    /// Values the classes in order. `build_planned` does it for one with a plan; if that fails, the rest
    /// stay without.
    pub(super) fn build(
        &mut self,
        cx: &mut Context,
        mut build_planned: impl FnMut(Node, &mut Context, &mut Self) -> Result<bool, Stop>,
    ) -> Result<(), Stop> {
        let mut order = Order::new(self, cx)?;
        self.values = ClassValues::new(order.missing.len());
        self.note_given_values(cx);
        while let Some(class) = order.next(self, cx) {
            if self.plan_of(class).is_none() {
                self.values[class] = self.unplanned_value(cx, class);
            } else if !build_planned(class, cx, self)? {
                return Ok(());
            }
            cx.budget.spend(self.model.heap.items(&self.values[class]).len())?;
            order.choices -= usize::from(order.is_choice[class]);
            // Only a later choice has to know.
            if order.choices > 0 {
                for member in self.cycle(class).unwrap_or(&[class]).to_vec() {
                    self.note_in_use(self.values[member].clone());
                }
            }
            cx.budget.spend(order.release(class))?;
        }
        if order.missing.iter().any(|&parts| parts > 0) {
            // A value would have to contain itself, through an array or a sequence.
            cx.incomplete.get_or_insert(TheoryId::Arrays);
        }
        Ok(())
    }

    fn unplanned_value(&mut self, cx: &Context, class: Node) -> Value {
        let is_node = class.index() < cx.egraph.len();
        if is_node && let Some(scalar) = cx.scalar(class) {
            return scalar.clone();
        }
        if is_node && let Op::Element(number) = cx.op(class) {
            return Value::Element(cx.sort(class), number);
        }
        self.fresh_value(cx, self.sort(cx, class))
    }

    fn note_given_values(&mut self, cx: &Context) {
        let elements = cx.egraph.nodes().filter(|&node| matches!(cx.op(node), Op::Element(_)));
        self.in_use.extend(elements.filter_map(|node| Value::of_literal(cx.terms, cx.term(node))));
        if !self.fresh_sorts.is_empty() {
            self.in_use.extend(cx.roots().filter_map(|root| cx.scalar(root).cloned()));
        }
    }

    fn note_in_use(&mut self, value: Value) {
        let (heap, mut open) = (&self.model.heap, vec![value]);
        while let Some(value) = open.pop() {
            if heap.get(&value).is_some() && self.in_use.insert(value.clone()) {
                open.extend(heap.parts(&value));
            }
        }
    }

    /// Records in the model what the e-graph says of constants and functions, and of operators where
    /// their meaning is open.
    pub(super) fn tabulate(&mut self, cx: &Context) {
        self.is_whole = cx.roots().all(|root| self.values[root] != Value::Unknown);
        for node in cx.egraph.nodes() {
            let (term, args, meaning) =
                (cx.term(node), cx.egraph.args(node), cx.op(node).info().meaning);
            match (meaning, args) {
                (Meaning::Total, _) | (Meaning::Partial, []) => {}
                (Meaning::Free, []) => {
                    self.model.set(term, self.values[cx.egraph.root(node)].clone())
                }
                _ => {
                    let args = args.iter().map(|&arg| self.value(cx, arg)).collect();
                    let result = self.value(cx, node);
                    if meaning == Meaning::Free {
                        self.model.choose(cx.terms, term, args, result);
                    } else {
                        self.model.choose_if_open(cx.terms, term, args, result);
                    }
                }
            }
        }
    }
}

type Priority = (Option<Reverse<(usize, Rational)>>, Reverse<usize>, Node);

/// A topological order of the classes, in which a cycle counts as its leader.
struct Order {
    /// How many parts of each class have no value yet.
    missing: IndexVec<Node, u32>,
    /// The classes that wait for each one.
    waiting: FxHashMap<Node, Vec<Node>>,
    is_choice: IndexVec<Node, bool>,
    /// How many choices are still to be made.
    choices: usize,
    ready: Vec<Node>,
    ready_choices: BinaryHeap<Priority>,
    /// For each sort, how many sorts it is made of. `None` if that does not matter.
    depths: Option<FxHashMap<Sort, usize>>,
}

impl Order {
    fn new(builder: &mut ModelBuilder, cx: &Context) -> Result<Self, Stop> {
        let (nodes, sorts) = (cx.egraph.len(), &cx.terms.sorts);
        let count = nodes + builder.fresh_sorts.len();
        let mut leaders = FxHashMap::default();
        for (&leader, members) in &builder.cycles {
            leaders.extend(members.iter().map(|&member| (member, leader)));
        }
        let leader_of = |class: Node| leaders.get(&class).copied().unwrap_or(class);
        let mut order = Self {
            missing: IndexVec::filled(0, count),
            waiting: FxHashMap::default(),
            is_choice: IndexVec::filled(false, count),
            choices: 0,
            ready: cx.roots().chain((nodes..count).map(Node::new)).collect(),
            ready_choices: BinaryHeap::new(),
            depths: None,
        };
        for &class in &order.ready {
            let leader = leader_of(class);
            if class.index() >= nodes {
                let sort = builder.sort(cx, class);
                // A fresh value with parts must be new beside all that is built from other classes.
                order.is_choice[class] =
                    !sorts.is_scalar(sort) && sorts.owner(sort) != TheoryId::Core;
            }
            let Some(Some(plan)) = builder.plans.get_mut(class.index()) else { continue };
            cx.budget.spend(plan.parts.len() / 2)?;
            order.is_choice[leader] |= plan.is_choice;
            if plan.hides_parts {
                order.depths.get_or_insert_default();
            }
            for part in std::mem::take(&mut plan.parts).into_iter().map(leader_of) {
                if part != leader || !leaders.contains_key(&part) {
                    order.waiting.entry(part).or_default().push(leader);
                    order.missing[leader] += 1;
                }
            }
        }
        order.choices = order.ready.iter().filter(|&&class| order.is_choice[class]).count();
        order.ready.retain(|&class| order.missing[class] == 0 && leader_of(class) == class);
        order.ready.reverse();
        Ok(order)
    }

    fn next(&mut self, builder: &ModelBuilder, cx: &Context) -> Option<Node> {
        while let Some(class) = self.ready.pop() {
            if !self.is_choice[class] {
                return Some(class);
            }
            let sort = builder.sort(cx, class);
            let depth = match &mut self.depths {
                Some(depths) => {
                    *depths.entry(sort).or_insert_with(|| cx.terms.sorts.parts(sort).count())
                }
                None => 0,
            };
            let rank = builder.plan_of(class).and_then(|plan| plan.rank.clone());
            self.ready_choices.push((rank.map(Reverse), Reverse(depth), class));
        }
        self.ready_choices.pop().map(|(.., class)| class)
    }

    /// Notes that `class` has its value. Returns how many classes were waiting for it.
    fn release(&mut self, class: Node) -> usize {
        let users = self.waiting.remove(&class).unwrap_or_default();
        for &user in &users {
            self.missing[user] -= 1;
            if self.missing[user] == 0 {
                self.ready.push(user);
            }
        }
        users.len()
    }
}
