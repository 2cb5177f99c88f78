//! Random phases for words that must differ.
//!
//! The search starts every bit at zero, so the operands of a long `distinct` all have one value, and each
//! pair of them would cost a lemma. With random phases, wide words almost never meet. Only phases change,
//! so no model is lost.

use crate::base::{Random, Stop};
use crate::kernel::{Context, Encoder};
use crate::term::{Op, Term};
use rustc_hash::FxHashSet;

/// Fewer accidental equalities than this are cheap to settle by lemmas.
const MIN_COLLISIONS: usize = 50;

/// The words that have the value of an earlier one, among those that a function tags with an element,
/// which is how `distinct` is encoded. Empty if they are few.
pub(super) fn crowded(cx: &Context) -> Vec<Term> {
    let (mut taken, mut crowded) = (FxHashSet::default(), Vec::new());
    let mut simulation = cx.assignment.new_simulation();
    for node in cx.egraph.nodes() {
        if let &[arg] = cx.egraph.args(node)
            && matches!(cx.op(cx.egraph.root(node)), Op::Element(_))
            && cx.terms.width(cx.term(arg)) > 0
            && let value = cx
                .assignment
                .words
                .get(cx.term(arg))
                .iter()
                .map(|&bit| simulation.value(bit))
                .collect::<Vec<bool>>()
            && !taken.insert((cx.egraph.head(node), value))
        {
            crowded.push(cx.term(arg));
        }
    }
    let fewest = if cx.settings.stress { 1 } else { MIN_COLLISIONS };
    if crowded.len() < fewest { Vec::new() } else { crowded }
}

pub(super) fn scatter(words: Vec<Term>, seed: u64, cx: &mut Encoder) -> Result<(), Stop> {
    let mut random = Random::new(seed);
    for word in words {
        if cx.is_opaque(word) {
            continue;
        }
        for bit in cx.encoding.words.get(word).to_vec() {
            cx.suggest(bit.inverted_if(random.one_in(2)))?;
        }
    }
    Ok(())
}
