//! Arrays as a theory: the order of its checks, and the values of its classes.

use super::graph::Graph;
use super::{constants, extensionality, reads};
use crate::base::Stop;
use crate::kernel::{Context, Effort, ModelBuilder, Node, Plan, Profile, Status, Theory};
use rustc_hash::FxHashMap;

/// How to build the value of a class of arrays from those of other nodes.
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

#[derive(Default)]
pub struct Arrays {
    /// By root, for the assignment that last passed the check of reads.
    layouts: FxHashMap<Node, Layout>,
}

impl Arrays {
    /// Adds the lemmas that reads and writes violate. If there is none, the layouts satisfy them
    /// all.
    fn check_reads(&mut self, cx: &mut Context) -> Result<(), Stop> {
        self.layouts = FxHashMap::default();
        let graph = Graph::new(cx);
        if graph.has_lambda {
            cx.declare_incomplete();
        }
        let known = reads::check(cx, &graph)?;
        let defaults = constants::check(cx, &graph)?;
        if cx.is_ruled_out() {
            return Ok(());
        }
        for id in graph.classes.indices() {
            let class = &graph.classes[id];
            let layout = match class.only_store().map(|edge| cx.egraph.args(edge.store)) {
                Some(&[base, index, element]) => Layout::Update { base, index, element },
                _ => Layout::Table { default: defaults[id], entries: Vec::new() },
            };
            self.layouts.insert(class.root, layout);
        }
        for (class, index, element) in known {
            if let Some(Layout::Table { entries, .. }) =
                self.layouts.get_mut(&graph.classes[class].root)
            {
                entries.push((index, element));
            }
        }
        Ok(())
    }

    fn plan(&self, cx: &Context, builder: &mut ModelBuilder) {
        for (&class, layout) in &self.layouts {
            let parts = layout.parts().into_iter().map(|part| cx.egraph.root(part)).collect();
            builder.plan(class, Plan { parts, hides_parts: true, ..Plan::default() });
        }
    }
}

impl Theory for Arrays {
    fn profile(&self) -> Profile {
        Profile { is_exact: true, ..Profile::default() }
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
                let entries = entries
                    .iter()
                    .map(|&(i, e)| (builder.value(cx, i), builder.value(cx, e)))
                    .collect();
                builder.model.heap.table(sorts, sort, default, entries)
            }
        };
        Ok(true)
    }
}
