//! Pigeonhole lemmas over a measure, such as the size of a tree or the length of a sequence.
//!
//! If more classes have some measure than there are values with it, two of the classes must be
//! equal. For example, of three sequences of Booleans that have length 1, two are the same.

use crate::base::Stop;
use crate::kernel::{Context, Node};
use crate::proof::Rule;
use crate::term::{Linear, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A sort with this many values has a fresh one for every class that fits in memory.
pub const PLENTY: u64 = 1 << 32;

/// Takes terms of different classes, in order of their measure, and says how many values have each
/// measure. If there are too few of one measure, or up to one, concludes that two terms are equal.
pub fn check(
    cx: &mut Context,
    rule: Rule,
    members: &[(usize, Term)],
    room: impl Fn(usize) -> usize,
    measure: impl Fn(&mut Terms, Term) -> Linear,
) -> Result<(), Stop> {
    let (mut end, mut counted, mut room_so_far) = (0, 0, 0usize);
    for alike in members.chunk_by(|a, b| a.0 == b.0) {
        let most = alike[0].0;
        end += alike.len();
        while counted <= most && room_so_far < members.len() {
            (room_so_far, counted) = (room_so_far.saturating_add(room(counted)), counted + 1);
        }
        // If a measure has at most one value, the caller has a better lemma that covers all
        // measures at once.
        let (crowd, least) = match room(most) {
            _ if end > room_so_far.max(2) => (&members[..=room_so_far], 0),
            room if (2..alike.len()).contains(&room) => (&alike[..=room], most),
            _ => continue,
        };
        let (crowd, mut premises): (Vec<Term>, _) =
            (crowd.iter().map(|&(_, term)| term).collect(), Vec::new());
        for &term in &crowd {
            let (terms, [least, most]) =
                (&mut *cx.terms, [least, most].map(|n| Linear::constant(n as i64)));
            let own = measure(terms, term);
            premises.extend([terms.at_most(&least, &own), terms.at_most(&own, &most)]);
        }
        let conclusions = some_pair_equal(cx, &crowd)?;
        cx.lemma(rule, premises, conclusions);
        break;
    }
    Ok(())
}

/// Formulas of which one holds if two of `members` are equal.
pub fn some_pair_equal(cx: &mut Context, members: &[Term]) -> Result<Vec<Term>, Stop> {
    if let Some(labels) = labels(cx, members) {
        return Ok(labels.into_iter().map(|label| cx.terms.not(label)).collect());
    }
    let mut equations = Vec::new();
    for (position, &member) in members.iter().enumerate() {
        cx.budget.spend(position)?;
        equations.extend(members[..position].iter().map(|&other| cx.terms.eq(other, member)));
    }
    Ok(equations)
}

/// If a function takes each of `members` to an element of its own, as in the encoding of a long
/// `distinct`: the equations that say so. They are far fewer than the pairs.
fn labels(cx: &mut Context, members: &[Term]) -> Option<Vec<Term>> {
    let wanted: FxHashSet<Term> = members.iter().copied().collect();
    let nodes = cx.egraph.nodes().filter(|&node| wanted.contains(&cx.term(node)));
    let by_root: FxHashMap<Node, Term> =
        nodes.map(|node| (cx.egraph.root(node), cx.term(node))).collect();
    let mut by_function: BTreeMap<Op, BTreeMap<Term, Term>> = BTreeMap::new();
    for node in cx.egraph.nodes() {
        if let (op @ Op::Apply(_), &[arg]) = (cx.op(node), cx.egraph.args(node))
            && let Op::Element(_) = cx.op(cx.egraph.root(node))
            && let Some(&member) = by_root.get(&cx.egraph.root(arg))
        {
            by_function.entry(op).or_default().insert(cx.term(cx.egraph.root(node)), member);
        }
    }
    let (op, labelled) = by_function.into_iter().find(|(_, all)| all.len() == members.len())?;
    let equation = |(element, member)| {
        let label = cx.terms.make(op, &[member]);
        cx.terms.eq(label, element)
    };
    Some(labelled.into_iter().map(equation).collect())
}
