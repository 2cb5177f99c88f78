//! The two stages of checking the orders: first their constraint graphs are built and checked, and
//! then each class is given a tree.

use super::graph::ConstraintGraph;
use super::{counting, limits, steps, trees};
use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::model::{Heap, Ranking, Value};
use crate::theory::datatype::size::Sizes;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The values of all classes of the sorts that have an order.
#[derive(Clone, Default)]
pub struct Ranked {
    pub heap: Heap,
    pub values: FxHashMap<Node, Value>,
}

/// The graphs that have passed the check, each with its classes in rising order.
#[derive(Clone)]
pub struct ConstraintGraphs(Vec<(ConstraintGraph, Vec<usize>)>);

pub fn check(cx: &mut Context, sizes: &Sizes) -> Result<ConstraintGraphs, Stop> {
    let orders = cx.egraph.nodes().filter_map(|node| cx.op(node).order());
    let (mut graphs, mut heap) = (Vec::new(), Heap::default());
    for id in orders.collect::<BTreeSet<_>>() {
        let graph = ConstraintGraph::new(cx, sizes, id);
        cx.budget.spend(8 * (graph.classes.len() + graph.atoms.len()))?;
        for &atom in &graph.atoms {
            graph.check_atom(cx, atom);
        }
        graph.check_subterms(cx);
        limits::check(cx, &graph)?;
        let rising = graph.sort(cx);
        if !cx.is_ruled_out() {
            let mut ranking = Ranking::new(graph.order.clone(), &mut heap, cx.budget);
            counting::check(cx, &graph, &rising, &mut ranking)?;
        }
        graphs.push((graph, rising));
    }
    Ok(ConstraintGraphs(graphs))
}

impl ConstraintGraphs {
    /// Gives each class a tree, or adds lemmas that say why it cannot.
    pub fn rank(self, cx: &mut Context, sizes: &Sizes) -> Result<Ranked, Stop> {
        let mut ranked = Ranked::default();
        for (graph, rising) in self.0 {
            let mut ranking = Ranking::new(graph.order.clone(), &mut ranked.heap, cx.budget);
            if !cx.is_ruled_out() {
                trees::choose(cx, sizes, &graph, &rising, &mut ranking, &mut ranked.values)?;
                if cx.is_ruled_out() {
                    steps::explain(cx, &graph, &rising, &mut ranking)?;
                }
            }
        }
        Ok(ranked)
    }
}
