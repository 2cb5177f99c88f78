//! What has to differ in the model: sequences that must not be equal, and patterns that must not occur.

use super::active::ActiveTerms;
use super::lengths::Lengths;
use crate::base::Stop;
use crate::kernel::{Context, Kind, Node};
use crate::proof::Rule;
use crate::term::{Op, Sort, Term};
use crate::theory::pigeonhole;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Differences {
    /// The roots that other theories see. To those, different classes are different values.
    pub shared: BTreeSet<Node>,
    /// The false equations.
    pub unequal: Vec<Node>,
    /// The false `seq.contains`.
    pub absences: Vec<Node>,
}

impl Differences {
    pub fn new(cx: &Context, lengths: &Lengths, active: &ActiveTerms) -> Self {
        let (egraph, mut this) = (&*cx.egraph, Self::default());
        // A read outside its sequence is a free function, with one table for all such reads.
        let is_free_read = |node| cx.op(node) == Op::SeqNth && lengths.offset(cx, node).is_none();
        let needs_table =
            egraph.nodes().any(|node| is_free_read(node) && active.contains(cx.term(node)));
        for node in egraph.nodes() {
            let args = egraph.args(node);
            let is_denied = || !cx.is_true(node) && active.contains(cx.term(node));
            let seen: &[Node] = match cx.op(node) {
                _ if egraph.kind(node) == Kind::Equality => {
                    if cx.terms.is_sequence(cx.term(args[0])) && is_denied() {
                        this.unequal.push(node);
                    }
                    &[]
                }
                Op::SeqContains if is_denied() => {
                    this.absences.push(node);
                    &[]
                }
                Op::SeqNth if needs_table && is_free_read(node) => &[node, args[0]],
                Op::SeqNth => &[node],
                Op::Select => &[node, args[1]],
                Op::SeqUnit => args,
                op if op == Op::Ite || op.is_about_sequences() => &[],
                _ => args,
            };
            let words = seen.iter().filter(|&&word| cx.terms.is_sequence(egraph.term(word)));
            this.shared.extend(words.map(|&word| egraph.root(word)));
        }
        this
    }

    /// The roots that have to differ from some other.
    pub fn observed(&self, cx: &Context) -> BTreeSet<Node> {
        let sides = self.unequal.iter().flat_map(|&equation| cx.egraph.sides(equation));
        let sides = sides.map(|side| cx.egraph.root(side));
        sides.chain(self.shared.iter().copied()).collect()
    }

    /// Checks that there are enough words of each length for the observed classes.
    pub fn count(&self, cx: &mut Context, lengths: &Lengths) -> Result<(), Stop> {
        let mut by_sort: BTreeMap<Sort, Vec<(usize, Term)>> = BTreeMap::new();
        for root in self.observed(cx) {
            if !cx.terms.is_string(cx.term(root)) {
                by_sort
                    .entry(cx.sort(root))
                    .or_default()
                    .push((lengths.of(cx, root), cx.term(root)));
            }
        }
        for (sort, mut members) in by_sort {
            let sorts = &cx.terms.sorts;
            let letters = sorts.size(sorts.element(sort).unwrap_or_default()).in_model;
            let room = |length: usize| letters.saturating_pow(length.min(64) as u32) as usize;
            members.sort_unstable();
            pigeonhole::check(cx, Rule::Sequence, &members, room, |terms, word| {
                terms.length(&[word])
            })?;
        }
        Ok(())
    }
}
