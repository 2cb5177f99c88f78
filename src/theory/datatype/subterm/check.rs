//! The order in which subterm constraints are checked, and a last check of them in the model.

use super::graph::Subterms;
use super::small_signatures;
use crate::base::Stop;
use crate::kernel::{Context, ModelBuilder, Node};
use crate::term::Op;
use crate::theory::datatype::splitting;
use std::collections::BTreeSet;

pub fn check(cx: &mut Context) -> Result<Subterms, Stop> {
    let atoms: Vec<Node> = cx.egraph.nodes().filter(|&node| cx.op(node) == Op::Subterm).collect();
    if atoms.is_empty() {
        return Ok(Subterms::default());
    }
    let mut this = Subterms::new(cx, &atoms);
    for atom in atoms {
        if cx.is_true(atom) { this.locate(cx, atom)? } else { this.deny_below(cx, atom)? }
    }
    if !cx.is_ruled_out() {
        this.collapse_cycles(cx)?;
    }
    if !cx.is_ruled_out() {
        this.find_required(cx)?;
        small_signatures::check_chains(cx, &this)?;
    }
    Ok(this)
}

/// Checks the subterm atoms on ordered sorts in the model. The trees of those were chosen by the
/// order, without regard to subterms, so they may be wrong.
pub fn check_values(cx: &mut Context, builder: &mut ModelBuilder) {
    let is_ordered: BTreeSet<_> = cx
        .egraph
        .nodes()
        .filter_map(|node| Some(cx.terms.order(cx.op(node).order()?).sort))
        .collect();
    for atom in cx.egraph.nodes() {
        if cx.op(atom) == Op::Subterm
            && let sides = cx.egraph.sides(atom).map(|side| cx.egraph.root(side))
            && is_ordered.contains(&cx.sort(sides[0]))
            && let [part, whole] = sides.map(|side| builder.value(cx, side))
            && builder.model.heap.subtrees(&whole).contains(&part) != cx.is_true(atom)
            && !cx.egraph.is_rigid(sides[1])
        {
            splitting::split_unless_deep(cx, sides[1]);
        }
    }
}
