//! Values for all classes of a candidate that has passed the other checks.
//!
//! Classes are valued once their parts are. When none is ready, a datatype class without a
//! constructor gets a value that occurs nowhere inside the values so far. Whatever is built from
//! it later is then new as well, so different datatype classes get different values. Classes with a
//! size go first, as [`super::size`] explains.

use super::Candidate;
use super::array::{Layout, Layouts};
use super::size::Sizes;
use crate::base::{IndexVec, Stop};
use crate::egraph::{Kind, Node};
use crate::model::{Composite, Heap, Model, Value};
use crate::term::{Op, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Valuation {
    pub heap: Heap,
    /// By root. Unknown if the class contains itself through an array.
    values: IndexVec<Node, Value>,
    /// For each sort, the number of the next value that may be fresh.
    next_fresh: FxHashMap<Sort, u64>,
    in_use: FxHashSet<Value>,
}

impl Valuation {
    pub fn build(candidate: &Candidate, arrays: &Layouts, mut sizes: Sizes) -> Result<Self, Stop> {
        let (egraph, sorts) = (&*candidate.egraph, &candidate.terms.sorts);
        let (heap, next_fresh, in_use) = Default::default();
        let mut this = Self {
            heap,
            values: IndexVec::filled(Value::Unknown, egraph.len()),
            next_fresh,
            in_use,
        };
        let (mut ready, mut free) = (Vec::new(), Vec::new());
        let mut missing = IndexVec::filled(0, egraph.len());
        let mut waiting: FxHashMap<Node, Vec<Node>> = FxHashMap::default();
        for root in candidate.roots() {
            let parts = match arrays.get(&root) {
                Some(layout) => layout.parts(),
                None if egraph.kind(root) == Kind::Rigid => egraph.args(root).to_vec(),
                None if sorts.is_datatype(candidate.sort(root)) => {
                    free.push(root);
                    continue;
                }
                None => Vec::new(),
            };
            parts.iter().for_each(|&part| waiting.entry(egraph.root(part)).or_default().push(root));
            missing[root] = parts.len();
            ready.extend(parts.is_empty().then_some(root));
        }
        ready.reverse();
        free.sort_by_cached_key(|&root| sizes.rank(sorts, root).map(std::cmp::Reverse));
        let literals = egraph.nodes().filter(|&node| matches!(candidate.op(node), Op::Element(_)));
        this.in_use.extend(
            literals.filter_map(|node| Value::of_literal(candidate.terms, egraph.term(node))),
        );
        while let Some(root) = ready.pop().or_else(|| free.pop()) {
            let mut tree = None;
            while egraph.kind(root) != Kind::Rigid
                && tree.as_ref().is_none_or(|tree| this.in_use.contains(tree))
            {
                tree = sizes.next_tree(sorts, &mut this.heap, root, candidate.budget)?;
                if tree.is_none() {
                    break;
                }
            }
            this.values[root] =
                tree.unwrap_or_else(|| this.value_from_parts(candidate, root, arrays.get(&root)));
            if !free.is_empty() {
                this.note_in_use(this.values[root].clone());
            }
            for user in waiting.remove(&root).unwrap_or_default() {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
                candidate.budget.spend(1)?;
            }
        }
        Ok(this)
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
            _ => loop {
                let next = self.next_fresh.entry(sort).or_default();
                let value = self.heap.nth(sorts, sort, *next);
                *next += 1;
                if !self.in_use.contains(&value) {
                    break value;
                }
            },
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
                (Op::Apply(_) | Op::Difference, _) => true,
                (Op::Div | Op::IntDiv | Op::Mod, &[_, divisor]) => {
                    self.value(candidate, divisor) == Value::Number(0.into())
                }
                (Op::Field(owner, _), &[data]) => {
                    candidate.op(candidate.egraph.root(data)) != Op::Construct(owner)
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
