//! Extensional arrays, by lemmas on demand.
//!
//! The classes of arrays form a graph, in which `store(a, i, v)` joins its own class to that of
//! `a`. The two ends agree at every index but `i`. So whatever is known at an index spreads along
//! the edges with other labels, and two facts that meet must agree. If they do not, one lemma
//! names the path between them. It needs no new read, only equations between existing terms.
//!
//! Extensionality is instantiated last, and only for arrays that must differ but come out equal.

mod constants;
mod extensionality;
mod graph;
mod reads;

pub use extensionality::{agree_at_difference, check_extensionality};

use super::{Candidate, Incompleteness};
use crate::base::Stop;
use crate::egraph::Node;
use graph::Graph;
use rustc_hash::FxHashMap;

/// How to build the value of a class of arrays from those of other nodes.
pub enum Layout {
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

/// By root.
pub type Layouts = FxHashMap<Node, Layout>;

impl Layout {
    pub fn parts(&self) -> Vec<Node> {
        match self {
            Layout::Update { base, index, element } => vec![*base, *index, *element],
            Layout::Table { default, entries } => {
                entries.iter().flat_map(|&(i, e)| [i, e]).chain(*default).collect()
            }
        }
    }
}

/// Adds the lemmas that reads and writes violate. If there is none, the layouts satisfy them all.
pub fn check(candidate: &mut Candidate) -> Result<Layouts, Stop> {
    let graph = Graph::new(candidate);
    if graph.has_lambda {
        candidate.declare_incomplete(Incompleteness::Arrays);
    }
    let known = reads::check(candidate, &graph)?;
    let defaults = constants::check(candidate, &graph)?;
    if !candidate.lemmas.is_empty() {
        return Ok(Layouts::default());
    }
    let mut layouts = Layouts::default();
    for id in graph.classes.indices() {
        let class = &graph.classes[id];
        let layout = match class.only_store().map(|edge| candidate.egraph.args(edge.store)) {
            Some(&[base, index, element]) => Layout::Update { base, index, element },
            _ => Layout::Table { default: defaults[id], entries: Vec::new() },
        };
        layouts.insert(class.root, layout);
    }
    for (class, index, element) in known {
        if let Some(Layout::Table { entries, .. }) = layouts.get_mut(&graph.classes[class].root) {
            entries.push((index, element));
        }
    }
    Ok(layouts)
}
