//! Read-over-write lemmas. Known elements are propagated through the graph, and two that meet at
//! the same index must be equal.
//!
//! The facts `array[index] = element` are taken one index at a time. For that index, each class is
//! owned by the first fact that reaches it.

use super::contents::Entries;
use super::graph::{ClassId, Graph, Step};
use crate::base::{IndexVec, Marks, Stop};
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::Op;

/// `array[index] = element`
#[derive(Clone, Copy, Default)]
struct Fact {
    array: Node,
    index: Node,
    element: Node,
}

/// The classes that the facts of one index have reached.
struct Spread<'a> {
    graph: &'a Graph,
    reached: Marks<ClassId>,
    owners: IndexVec<ClassId, Fact>,
    steps: IndexVec<ClassId, Step>,
    queue: Vec<ClassId>,
}

/// Returns an index and an element for each fact that reaches a class with a table of its own.
pub(super) fn check(cx: &mut Context, graph: &Graph) -> Result<Entries, Stop> {
    let mut facts = Vec::new();
    for node in cx.egraph.nodes() {
        match (cx.op(node), cx.egraph.args(node)) {
            (Op::Select, &[array, index]) => {
                facts.push((true, Fact { array, index, element: node }))
            }
            (Op::Store, &[_, index, element]) => {
                facts.push((false, Fact { array: node, index, element }))
            }
            _ => {}
        }
    }
    // Writes go first, so that a read is compared with what was written rather than another read.
    facts.sort_by_key(|&(is_read, fact)| (cx.key(fact.index), is_read));
    let count = graph.classes.len();
    let (owners, steps) = (IndexVec::filled(Fact::default(), count), IndexVec::filled(None, count));
    let mut spread = Spread { graph, reached: Marks::default(), owners, steps, queue: Vec::new() };
    let (mut known, mut key) = (Entries::filled(Vec::new(), count), None);
    for (_, fact) in facts {
        if key.replace(cx.key(fact.index)) != Some(cx.key(fact.index)) {
            spread.reached.clear();
        }
        spread.run(cx, fact);
        let tables =
            spread.queue.iter().filter(|&&class| graph.classes[class].only_store().is_none());
        tables.for_each(|&class| known[class].push((fact.index, fact.element)));
        cx.budget.spend(1 + spread.queue.len())?;
    }
    Ok(known)
}

impl Spread<'_> {
    /// Breadth first, for short lemmas. Leaves the newly reached classes in the queue.
    fn run(&mut self, cx: &mut Context, fact: Fact) {
        let (graph, key) = (self.graph, cx.key(fact.index));
        let disagrees = |cx: &Context, element| cx.key(element) != cx.key(fact.element);
        self.queue.clear();
        let start = graph.class_of(cx, fact.array);
        if !self.reach(start, fact, None) {
            if disagrees(cx, self.owners[start].element) {
                self.refute(cx, fact, None, fact.array);
            }
            return;
        }
        let mut done = 0;
        while let Some(&id) = self.queue.get(done) {
            done += 1;
            for &constant in &graph.classes[id].constants {
                let element = cx.egraph.args(constant)[0];
                if disagrees(cx, element) {
                    let mut lemma = Lemma::new(Rule::ReadOverWrite(Vec::new()));
                    self.assume_path(cx, &mut lemma, constant, fact.index);
                    return cx.conclude_equal(lemma, fact.element, element);
                }
            }
            for edge in graph.classes[id].edges.iter().filter(|edge| edge.index_key != key) {
                if !self.reach(edge.target, fact, Some(edge.store))
                    && disagrees(cx, self.owners[edge.target].element)
                {
                    let base = cx.egraph.args(edge.store)[0];
                    let (near, far) = if graph.class_of(cx, base) == id {
                        (base, edge.store)
                    } else {
                        (edge.store, base)
                    };
                    return self.refute(cx, fact, Some((near, edge.store)), far);
                }
            }
        }
    }

    fn reach(&mut self, class: ClassId, fact: Fact, step: Step) -> bool {
        let is_new = self.reached.insert(class);
        if is_new {
            (self.owners[class], self.steps[class]) = (fact, step);
            self.queue.push(class);
        }
        is_new
    }

    /// Adds the lemma for `fact` meeting a different one at the array `meeting`. Unless `fact`
    /// began there, it came over `crossing`: the near end of a store, and that store.
    fn refute(&self, cx: &mut Context, fact: Fact, crossing: Option<(Node, Node)>, meeting: Node) {
        let other = self.owners[self.graph.class_of(cx, meeting)];
        let mut lemma = Lemma::new(Rule::ReadOverWrite(Vec::new()));
        if let Some((near, store)) = crossing {
            self.assume_path(cx, &mut lemma, near, fact.index);
            unless_written_at(cx, &mut lemma, store, fact.index);
        }
        self.assume_path(cx, &mut lemma, meeting, other.index);
        cx.assume_equal(&mut lemma, fact.index, other.index);
        cx.conclude_equal(lemma, fact.element, other.element);
    }

    /// Makes `lemma` conditional on `array` agreeing at `index` with the fact that reached it.
    fn assume_path(&self, cx: &mut Context, lemma: &mut Lemma, array: Node, index: Node) {
        let source = self.owners[self.graph.class_of(cx, array)].array;
        if cx.is_proof_wanted()
            && let Rule::ReadOverWrite(details) = &mut lemma.rule
        {
            details.extend([index, source, array].map(|node| cx.term(node)));
        }
        let mut stores = Vec::new();
        let end = self.graph.trace_back(cx, lemma, &self.steps, array, &mut stores);
        cx.assume_equal(lemma, end, source);
        for store in stores {
            unless_written_at(cx, lemma, store, index);
        }
    }
}

fn unless_written_at(cx: &mut Context, lemma: &mut Lemma, store: Node, index: Node) {
    let written = cx.egraph.args(store)[1];
    if ![written, index].iter().all(|&node| cx.terms.is_value(cx.egraph.term(node))) {
        lemma.conclusions.push(cx.equation(written, index));
    }
}
