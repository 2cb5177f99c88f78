//! Values for the classes of datatypes.
//!
//! A class with a constructor is built from its fields. Any other takes the tree that an order has
//! chosen for it, or one that is grown around its subterms, or a new one with its counts, or else a
//! fresh value. Classes with a size are valued first, the smallest first, as [`super::size`]
//! explains.

use super::kbo::Ranked;
use super::size::Sizes;
use super::subterm::Subterms;
use crate::base::{Idx, Stop, graph};
use crate::kernel::{Context, ModelBuilder, Node, Plan};
use crate::model::{Composite, Value};
use crate::term::Op;
use rustc_hash::FxHashSet;

/// Trees that contain each other may turn out equal once their cycle is closed, so this many
/// variants are tried.
const ATTEMPTS_PER_CYCLE: usize = 60;

/// What the procedures have worked out about an assignment that has passed their checks, from which
/// the values are built.
#[derive(Clone, Default)]
pub(super) struct TreeBuilder {
    pub subterms: Subterms,
    pub sizes: Sizes,
    pub ranked: Ranked,
}

impl TreeBuilder {
    pub fn plan(&mut self, cx: &Context, builder: &mut ModelBuilder) {
        // The trees of the orders are the first values of the model.
        builder.model.heap = std::mem::take(&mut self.ranked.heap);
        let sorts = &cx.terms.sorts;
        let mut successors =
            vec![Vec::new(); if sorts.has_any_codata() { cx.egraph.len() } else { 0 }];
        for class in cx.roots().filter(|&root| sorts.is_datatype(cx.sort(root))) {
            let mut plan = Plan::default();
            if self.ranked.values.contains_key(&class) {
                // It has its tree.
            } else if cx.egraph.is_rigid(class) {
                plan.parts = cx.egraph.args(class).to_vec();
            } else {
                (plan.parts, plan.is_choice) = (self.subterms.parts(class), true);
            }
            for part in &mut plan.parts {
                *part = cx.egraph.root(*part);
            }
            // A class with a constructor needs a rank too, since it may lead a cycle that has a
            // free class in it.
            if plan.is_choice || !successors.is_empty() {
                plan.rank = self.sizes.rank(sorts, class);
            }
            if let Some(own) = successors.get_mut(class.index()) {
                // A tree built on a cycle may turn out to lie inside it, so the forbidden subterms
                // are built together with the cycle.
                let rivals = self.subterms.rivals(cx, class);
                *own = plan.parts.iter().chain(&rivals).map(|part| part.index()).collect();
            }
            builder.plan(class, plan);
        }
        for members in graph::components(&successors) {
            if graph::is_cyclic(&successors, &members)
                && sorts.has_codata(cx.sort(Node::new(members[0])))
            {
                builder.plan_cycle(members.into_iter().map(Node::new).collect());
            }
        }
    }

    /// Returns false if no tree has grown for some class, after saying why where that is known.
    pub fn build(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        let stuck = if let Some(members) = builder.cycle(class).map(<[Node]>::to_vec) {
            self.build_cycle(&members, cx, builder)?
        } else if let Some(value) = self.choose(class, 0, cx, builder)? {
            builder.values[class] = value;
            None
        } else {
            Some(class)
        };
        if let Some(stuck) = stuck {
            self.subterms.explain_failure(
                cx,
                &self.sizes,
                stuck,
                &mut builder.model.heap,
                &builder.values,
            )?;
        }
        Ok(stuck.is_none())
    }

    /// Values all classes of a cycle, or returns one for which no tree has grown.
    fn build_cycle(
        &mut self,
        members: &[Node],
        cx: &Context,
        builder: &mut ModelBuilder,
    ) -> Result<Option<Node>, Stop> {
        let free = members.iter().copied().find(|&member| self.subterms.grows(member));
        for attempt in 0..ATTEMPTS_PER_CYCLE {
            for (&member, link) in members.iter().zip(0..) {
                builder.values[member] = Value::Element(cx.sort(member), link);
            }
            // A new node with the fields of a member is that member once the cycle is closed, and
            // may be forbidden. Every other attempt therefore grows no such node.
            let is_wary = attempt % 2 == 1;
            for &member in members.iter().filter(|&&own| is_wary && cx.egraph.is_rigid(own)) {
                let draft = self.choose(member, 0, cx, builder)?;
                self.subterms.avoided.extend(draft);
            }
            let variants = members.iter().zip(attempt * members.len()..);
            let drafts =
                variants.map(|(&member, variant)| self.choose(member, variant, cx, builder));
            let drafts = drafts.collect::<Result<Option<Vec<_>>, _>>()?;
            self.subterms.avoided.clear();
            let drafts = match drafts {
                Some(drafts) => drafts,
                None if is_wary => continue,
                None => break,
            };
            let values = builder.model.heap.close_cycles(&cx.terms.sorts, &drafts, cx.budget)?;
            let new: FxHashSet<&Value> =
                values.iter().filter(|&value| !builder.in_use.contains(value)).collect();
            for (&member, value) in members.iter().zip(&values) {
                builder.values[member] = value.clone();
            }
            let is_allowed = |&member: &Node| {
                self.subterms.allows(cx, member, &builder.model.heap, &builder.values)
            };
            if free.is_none() || (new.len() == members.len() && members.iter().all(is_allowed)) {
                return Ok(None);
            }
        }
        for &member in members {
            builder.values[member] = Value::Unknown;
        }
        Ok(free)
    }

    /// Each `variant` is likely to grow another tree.
    fn choose(
        &mut self,
        class: Node,
        variant: usize,
        cx: &Context,
        builder: &mut ModelBuilder,
    ) -> Result<Option<Value>, Stop> {
        let (sorts, sort) = (&cx.terms.sorts, cx.sort(class));
        if let Some(tree) = self.ranked.values.get(&class) {
            return Ok(Some(tree.clone()));
        }
        if self.subterms.grows(class) {
            let ModelBuilder { model, values, in_use, .. } = builder;
            return self.subterms.grow(
                cx,
                &self.sizes,
                (class, variant),
                &mut model.heap,
                values,
                in_use,
            );
        }
        if let Op::Construct(constructor) = cx.op(class) {
            let fields = cx.egraph.args(class).iter().map(|&arg| builder.value(cx, arg)).collect();
            return Ok(Some(builder.model.heap.intern(Composite::Data {
                sort,
                constructor,
                fields,
            })));
        }
        while let Some(tree) =
            self.sizes.next_tree(sorts, &mut builder.model.heap, class, cx.budget)?
        {
            if !builder.in_use.contains(&tree) {
                return Ok(Some(tree));
            }
        }
        Ok(Some(builder.fresh_value(cx, sort)))
    }
}
