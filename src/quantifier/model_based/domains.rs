//! The relevant terms, indexed by their values in the model, so that an instance can use a term in
//! place of a value.

use super::completion::Defaults;
use crate::base::Stop;
use crate::kernel::Context;
use crate::model::{Composite, Model, Value};
use crate::quantifier::instances::Instances;
use crate::quantifier::survey::{Head, head_of};
use crate::term::{Linear, Op, Sort, Term, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The relevant terms, oldest first.
#[derive(Default)]
pub struct Domains {
    /// The oldest term with each value.
    pub names: FxHashMap<(Sort, Value), Term>,
    pub by_sort: BTreeMap<Sort, Vec<Term>>,
    /// The arguments that occur at each position of each operator.
    pub by_place: FxHashMap<(Head, usize), Vec<Term>>,
    pub defaults: Defaults,
}

impl Domains {
    pub fn new(cx: &mut Context, model: &mut Model, instances: &Instances) -> Result<Self, Stop> {
        let (mut domains, mut relevant) = (Self::default(), cx.relevancy.terms.clone());
        let eliminated = cx.definitions.keys().iter().map(|&key| cx.definitions[key]);
        relevant.extend(eliminated.filter(|&term| matches!(cx.terms.op(term), Op::Element(_))));
        relevant.retain(|&term| !cx.terms.has_quantifier(term));
        relevant.sort_by_key(|&term| (instances.generation(term), cx.terms.is_value(term), term));
        let mut next = 0;
        while let Some(&term) = relevant.get(next) {
            let (sort, value) = (cx.terms.sort(term), cx.value(model, term)?);
            next += 1;
            if sort != Sort::BOOL
                && *domains.names.entry((sort, value.clone())).or_insert(term) == term
            {
                domains.by_sort.entry(sort).or_default().push(term);
                // An element may occur nowhere but in a field or a sequence.
                if let Some(Composite::Data { constructor, fields, .. }) = model.heap.get(&value)
                    && !cx.terms.sorts.uninterpreted_parts(sort).is_empty()
                {
                    let unnamed = (0..fields.len() as u32)
                        .map(|n| cx.terms.make(Op::Field(*constructor, n), &[term]));
                    relevant.extend(unnamed);
                } else if !cx.terms.sorts.uninterpreted_parts(sort).is_empty() {
                    let positions = 0..model.heap.items(&value).len() as i64;
                    relevant.extend(positions.map(|at| cx.terms.nth(term, &Linear::constant(at))));
                }
            }
            if let Some(head) = head_of(cx.terms, term) {
                let head = if head.0 == Op::Store { (Op::Select, head.1) } else { head };
                for (position, &arg) in cx.terms.args(term).iter().enumerate() {
                    domains.by_place.entry((head, position)).or_default().push(arg);
                }
            }
        }
        Ok(domains)
    }

    /// Replaces the abstract elements in `root` by terms. An element belongs to one model, and in
    /// an instance it would wrongly claim that every universe has it.
    pub fn without_elements(
        &self,
        cx: &mut Context,
        root: Term,
        instances: &mut Instances,
    ) -> Result<Term, Stop> {
        cx.terms.transform(root, &mut FxHashMap::default(), cx.budget, |terms, term, _| {
            let (Op::Element(number), sort) = (terms.op(term), terms.sort(term)) else {
                return Ok(Visit::Descend);
            };
            let name = self.names.get(&(sort, Value::Element(sort, number))).copied();
            // If no relevant term has this value, an irrelevant one probably does.
            let egraph = &*cx.egraph;
            let roots = egraph.nodes().filter(|&node| name.is_none() && egraph.root(node) == node);
            let idle = roots.map(|root| egraph.term(root)).find(|&root| {
                terms.sort(root) == sort && !cx.relevancy.contains(root) && !terms.is_value(root)
            });
            let name = name.or(idle);
            Ok(Visit::Become(name.unwrap_or_else(|| instances.placeholder(terms, sort))))
        })
    }
}
