//! The sets whose sizes depend on each other in the candidate.
//!
//! Those that stores and definitions relate form a *cluster*. Those that stores alone relate form a
//! *group*, and agree at all indices but the *written* ones.

use super::contents::{Contents, one_for_each_key};
use super::graph::{ClassId, Graph};
use super::pointwise::Definition;
use super::regions::{self, Gate, MAX_REGIONS, MAX_REGIONS_UNDER_STRESS, Region};
use crate::base::{IndexVec, Marks, Stop};
use crate::kernel::{Context, Node};
use crate::proof::{Lemma, Rule};
use crate::term::{Sort, Term};
use rustc_hash::FxHashMap;

/// The clusters that have one of the `counts`.
pub(super) fn find_all<'a>(
    cx: &Context,
    graph: &'a Graph,
    contents: &'a Contents,
    definitions: &[Definition],
    counts: &[Node],
) -> Result<Vec<Cluster<'a>>, Stop> {
    let mut links = IndexVec::filled(Links::default(), graph.classes.len());
    for definition in definitions {
        let own = graph.class_of(cx, definition.node);
        links[own].definitions.push(definition.node);
        for operand in definition.arrays(cx).skip(1).map(|array| graph.class_of(cx, array)) {
            links[own].neighbours.push(operand);
            links[operand].neighbours.push(own);
        }
    }
    let counted = Vec::from_iter(counts.iter().map(|&count| graph.class_of(cx, set_of(cx, count))));
    for (&class, &count) in counted.iter().zip(counts) {
        links[class].count.get_or_insert(count);
    }
    let (mut clusters, mut seen) = (Vec::new(), Marks::default());
    for start in counted {
        if seen.insert(start) {
            let mut classes = vec![start];
            let mut done = 0;
            while let Some(&class) = classes.get(done) {
                done += 1;
                let joined = graph.classes[class].edges.iter().map(|edge| edge.target);
                let related = joined.chain(links[class].neighbours.iter().copied());
                classes.extend(related.filter(|&other| seen.insert(other)));
            }
            cx.budget.spend(4 * classes.len())?;
            clusters.push(Cluster::new(cx, graph, contents, &links, classes));
        }
    }
    Ok(clusters)
}

pub(super) fn set_of(cx: &Context, count: Node) -> Node {
    cx.egraph.args(count)[0]
}

/// What a class has to do with, other than stores.
#[derive(Clone, Default)]
struct Links {
    definitions: Vec<Node>,
    neighbours: Vec<ClassId>,
    /// One of its cardinalities. The others are congruent.
    count: Option<Node>,
}

pub(super) struct Cluster<'a> {
    pub graph: &'a Graph,
    pub contents: &'a Contents,
    pub member_sort: Sort,
    pub classes: Vec<ClassId>,
    pub definitions: Vec<Node>,
    /// Each cardinality with the class of its set.
    pub counts: Vec<(Node, ClassId)>,
    pub groups: FxHashMap<ClassId, usize>,
    /// A class of each group. Those that are counted come first.
    pub leaders: Vec<ClassId>,
    /// The sets that stand for the counted groups.
    pub counted: Vec<Term>,
    /// One for each key at which some set has an entry.
    pub indices: Vec<Node>,
    pub written: Vec<Node>,
}

impl<'a> Cluster<'a> {
    fn new(
        cx: &Context,
        graph: &'a Graph,
        contents: &'a Contents,
        links: &IndexVec<ClassId, Links>,
        classes: Vec<ClassId>,
    ) -> Self {
        let mut counts =
            Vec::from_iter(classes.iter().filter_map(|&class| Some((links[class].count?, class))));
        counts.sort_unstable();
        let (mut groups, mut leaders, mut counted) = (FxHashMap::default(), Vec::new(), Vec::new());
        for leader in counts.iter().map(|count| count.1).chain(classes.iter().copied()) {
            if groups.contains_key(&leader) {
                continue;
            }
            let mut open = vec![leader];
            while let Some(class) = open.pop() {
                if groups.insert(class, leaders.len()).is_none() {
                    open.extend(graph.classes[class].edges.iter().map(|edge| edge.target));
                }
            }
            leaders.push(leader);
            counted.extend(links[leader].count.map(|count| cx.term(set_of(cx, count))));
        }
        let edges = classes.iter().flat_map(|&class| &graph.classes[class].edges);
        let mut written = Vec::from_iter(edges.map(|edge| cx.egraph.args(edge.store)[1]));
        written.sort_unstable();
        written.dedup();
        let entries = classes.iter().flat_map(|&class| &contents.entries[class]);
        let definitions = classes.iter().flat_map(|&class| &links[class].definitions);
        Self {
            member_sort: cx.terms.sorts.member(cx.terms.sort(counted[0])).unwrap_or_default(),
            indices: one_for_each_key(cx, entries.map(|entry| entry.0).collect()),
            definitions: definitions.copied().collect(),
            graph,
            contents,
            classes,
            counts,
            groups,
            leaders,
            counted,
            written,
        }
    }

    fn group_of(&self, cx: &Context, set: Node) -> usize {
        self.groups[&self.graph.class_of(cx, set)]
    }

    /// The definitions, over the groups. `None` if one is a lambda.
    pub fn gates(&self, cx: &Context) -> Option<Vec<Gate>> {
        let gate = |&node: &Node| {
            let &[a, b] = cx.egraph.args(node) else { return None };
            Some(Gate::new(cx.op(node), [a, b, node].map(|set| self.group_of(cx, set))))
        };
        self.definitions.iter().map(gate).collect()
    }

    /// The regions in which an index that is not written can lie, if they can be listed.
    pub fn regions(&self, cx: &Context) -> Result<Option<Vec<Region>>, Stop> {
        let Some(gates) = self.gates(cx) else { return Ok(None) };
        let mut fixed = vec![None; self.leaders.len()];
        for &constant in self.classes.iter().flat_map(|&class| &self.graph.classes[class].constants)
        {
            let is_full = cx.is_true(cx.egraph.args(constant)[0]);
            if fixed[self.group_of(cx, constant)].replace(is_full) == Some(!is_full) {
                return Ok(Some(Vec::new()));
            }
        }
        let limit = if cx.settings.stress { MAX_REGIONS_UNDER_STRESS } else { MAX_REGIONS };
        regions::enumerate(fixed, &gates, self.counted.len(), limit, cx.budget)
    }

    /// The region of an index, or of those without an entry.
    pub fn mask_of(&self, cx: &Context, index: Option<Node>) -> u32 {
        let counted = self.leaders[..self.counted.len()].iter();
        counted.rfold(0, |mask, &set| mask << 1 | u32::from(self.contents.contains(cx, set, index)))
    }

    /// A lemma that is conditional on the equalities which make the cluster what it is.
    pub fn assume_shape(&self, cx: &mut Context) -> Lemma {
        let mut nodes = Vec::from_iter(self.counts.iter().map(|count| set_of(cx, count.0)));
        for &node in &self.definitions {
            nodes.extend([node].iter().chain(cx.egraph.args(node)));
        }
        for class in self.classes.iter().map(|&class| &self.graph.classes[class]) {
            for node in class.edges.iter().map(|edge| edge.store).chain(class.constants.clone()) {
                nodes.extend([node, cx.egraph.args(node)[0]]);
            }
        }
        let (mut lemma, mut firsts) = (Lemma::new(Rule::Cardinality), FxHashMap::default());
        for node in nodes {
            if cx.sort(node) == Sort::BOOL {
                cx.assume_root(&mut lemma, node);
            } else {
                let first = *firsts.entry(cx.egraph.root(node)).or_insert(node);
                cx.assume_equal(&mut lemma, node, first);
            }
        }
        lemma.because.sort_unstable();
        lemma.because.dedup();
        lemma
    }
}
