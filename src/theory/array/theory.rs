//! Arrays as a theory: the order of its checks, and the values of its classes.

use super::contents::Contents;
use super::graph::Graph;
use super::members::Unnamed;
use super::pointwise::{self, Definition};
use super::{cardinality, constants, extensionality, reads};
use crate::base::Stop;
use crate::kernel::{
    CheckStart, Context, Effort, Encoder, ModelBuilder, Node, Plan, Profile, Status, Theory,
};
use crate::model::Value;
use crate::proof::Rule;
use crate::term::{Op, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// How to build the value of a class of arrays from those of other nodes.
#[derive(Clone)]
enum Layout {
    Update {
        base: Node,
        index: Node,
        element: Node,
    },
    /// Without a default, any element will do.
    Table {
        default: Option<Node>,
        entries: Vec<(Node, Node)>,
    },
}

impl Layout {
    fn parts(&self) -> Vec<Node> {
        match self {
            Layout::Update { base, index, element } => vec![*base, *index, *element],
            Layout::Table { default, entries } => {
                entries.iter().flat_map(|&(i, e)| [i, e]).chain(*default).collect()
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Arrays {
    definitions: Vec<Definition>,
    /// The nodes of `set.card`.
    counts: Vec<Node>,
    /// The nodes of `default`.
    defaults: Vec<Node>,
    /// The reads of combinations of sets, each with its axiom.
    axioms: Vec<(Term, Term)>,
    /// The lengths of those four at each open scope.
    scopes: Vec<[usize; 4]>,
    /// How many of the axioms relevancy knows of, so that triggers match their terms.
    announced: usize,
    /// How many instances that may lead to ever more have been made in this check.
    risky_instances: usize,
    /// By root, for the assignment that last passed the check of reads.
    layouts: FxHashMap<Node, Layout>,
    /// For the same assignment.
    unnamed: Unnamed,
}

impl Arrays {
    /// Adds the lemmas that reads, writes, definitions and cardinalities violate. If there is none,
    /// the layouts satisfy them all.
    fn check_reads(&mut self, cx: &mut Context) -> Result<(), Stop> {
        (self.layouts, self.unnamed) = Default::default();
        for &(read, axiom) in &self.axioms[self.announced..] {
            cx.relevancy.depend(axiom, &[read]);
        }
        self.announced = self.axioms.len();
        let defined = self.definitions.iter().flat_map(|definition| definition.arrays(cx));
        let observed =
            self.counts.iter().chain(&self.defaults).map(|&node| cx.egraph.args(node)[0]);
        let graph = Graph::new(cx, &Vec::from_iter(defined.chain(observed)));
        let entries = reads::check(cx, &graph)?;
        let mut contents =
            Contents { entries, defaults: constants::check(cx, &graph, &self.defaults)? };
        if cx.is_ruled_out() {
            return Ok(());
        }
        let Self { definitions, counts, defaults, risky_instances, .. } = self;
        pointwise::check(cx, &graph, &mut contents, definitions, defaults, risky_instances)?;
        if !cx.is_ruled_out() && !counts.is_empty() {
            self.unnamed = cardinality::check(cx, &graph, &contents, definitions, counts)?;
        }
        if cx.is_ruled_out() {
            return Ok(());
        }
        for id in graph.classes.indices() {
            let class = &graph.classes[id];
            let layout = match class.only_store().map(|edge| cx.egraph.args(edge.store)) {
                Some(&[base, index, element]) => Layout::Update { base, index, element },
                _ => Layout::Table {
                    default: contents.defaults[id],
                    entries: std::mem::take(&mut contents.entries[id]),
                },
            };
            self.layouts.insert(class.root, layout);
        }
        Ok(())
    }

    fn plan(&self, cx: &Context, builder: &mut ModelBuilder) {
        for (&class, layout) in &self.layouts {
            let parts = layout.parts().into_iter().chain(self.unnamed.avoided_by(class));
            let parts = parts.map(|part| cx.egraph.root(part)).collect();
            builder.plan(class, Plan { parts, hides_parts: true, ..Plan::default() });
        }
    }
}

impl Theory for Arrays {
    fn profile(&self) -> Profile {
        let is_exact =
            self.definitions.is_empty() && self.counts.is_empty() && self.defaults.is_empty();
        Profile { is_exact, ..Profile::default() }
    }

    fn attach(&mut self, node: Node, cx: &mut Encoder) -> Result<(), Stop> {
        let term = cx.encoding.egraph.term(node);
        match cx.terms.op(term) {
            Op::Select if let Some(axiom) = pointwise::read_axiom(cx.terms, term) => {
                self.axioms.push((term, axiom));
                cx.add_axiom(axiom, Rule::Definition("set"));
            }
            Op::Default => self.defaults.push(node),
            Op::SetCard => {
                self.counts.push(node);
                cardinality::define(cx, term);
            }
            op if op == Op::Lambda || op.combines_sets() => {
                self.definitions.push(Definition::new(cx, node)?);
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_check(&mut self, _: CheckStart) {
        self.risky_instances = 0;
    }

    fn open_scope(&mut self) {
        self.scopes.push([
            self.definitions.len(),
            self.counts.len(),
            self.defaults.len(),
            self.axioms.len(),
        ]);
    }

    fn close_scope(&mut self) {
        let [definitions, counts, defaults, axioms] = self.scopes.pop().unwrap_or_default();
        self.definitions.truncate(definitions);
        self.counts.truncate(counts);
        self.defaults.truncate(defaults);
        self.axioms.truncate(axioms);
        self.announced = 0;
    }

    fn check(
        &mut self,
        effort: Effort,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<Status, Stop> {
        match effort {
            Effort::Standard => self.check_reads(cx)?,
            Effort::Plan => self.plan(cx, builder),
            _ => extensionality::check(cx, builder),
        }
        Ok(cx.status())
    }

    fn build_values(
        &mut self,
        class: Node,
        cx: &mut Context,
        builder: &mut ModelBuilder,
    ) -> Result<bool, Stop> {
        let (sorts, sort) = (&cx.terms.sorts, cx.sort(class));
        builder.values[class] = match &self.layouts[&class] {
            &Layout::Update { base, index, element } => {
                let (index, element) = (builder.value(cx, index), builder.value(cx, element));
                builder.model.heap.update(&builder.values[cx.egraph.root(base)], index, element)
            }
            Layout::Table { default, entries } => {
                let default = match *default {
                    Some(default) => builder.value(cx, default),
                    None => builder.model.heap.nth(
                        sorts,
                        sorts.array_parts(sort).unwrap_or_default().1,
                        0,
                    ),
                };
                let mut entries: BTreeMap<_, _> = entries
                    .iter()
                    .map(|&(i, e)| (builder.value(cx, i), builder.value(cx, e)))
                    .collect();
                let opposite = Value::Bool(default != Value::Bool(true));
                let unnamed = self.unnamed.values(class, cx, builder)?;
                entries.extend(unnamed.into_iter().map(|index| (index, opposite.clone())));
                builder.model.heap.table(sorts, sort, default, entries)
            }
        };
        Ok(true)
    }
}
