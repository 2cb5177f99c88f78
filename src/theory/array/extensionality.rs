//! Extensionality lemmas: if two arrays must differ but have equal values, a Skolem index is
//! introduced at which they differ.

use crate::base::Marks;
use crate::kernel::{Context, Kind, ModelBuilder, Node};
use crate::model::Value;
use crate::proof::{Lemma, Rule};
use crate::term::{Op, Term, Terms};
use rustc_hash::FxHashMap;

/// The premise of extensionality: two arrays agree at the index where they would differ.
pub fn agree_at_difference(terms: &mut Terms, arrays: [Term; 2]) -> Term {
    let index = terms.make(Op::Difference, &arrays);
    let [a, b] = arrays.map(|array| terms.make(Op::Select, &[array, index]));
    terms.eq(a, b)
}

/// Different classes must have different values if an equation between them is false, or if both
/// are arguments of functions, constructors or, as indices, of other arrays.
pub(super) fn check(cx: &mut Context, builder: &mut ModelBuilder) {
    let is_array = |cx: &Context, node| cx.terms.sorts.array_parts(cx.sort(node)).is_some();
    let mut shared_with_value: FxHashMap<Value, Node> = FxHashMap::default();
    let mut shared = Marks::default();
    for node in cx.egraph.nodes() {
        let args = cx.egraph.args(node);
        let mut colliding = Vec::new();
        let compared = match (cx.op(node), args) {
            (_, &[a, b]) if cx.egraph.kind(node) == Kind::Equality => {
                let is_false = cx.egraph.root(node) == Node::FALSE;
                if is_false && is_array(cx, a) && builder.value(cx, a) == builder.value(cx, b) {
                    colliding.push((a, b));
                }
                &[]
            }
            (Op::Select | Op::Store, _) => &args[1..2],
            (Op::Apply(_) | Op::Construct(_) | Op::SeqUnit, _) => args,
            (Op::SeqNth, _) => &[node],
            _ => &[],
        };
        for &arg in compared {
            if is_array(cx, arg) && shared.insert(cx.egraph.root(arg)) {
                let twin = shared_with_value.insert(builder.value(cx, arg), arg);
                colliding.extend(twin.map(|twin| (twin, arg)));
            }
        }
        for (a, b) in colliding {
            let [a, b] = [a.min(b), a.max(b)].map(|node| cx.egraph.term(node));
            let terms = &mut *cx.terms;
            let (premises, conclusions) =
                (vec![agree_at_difference(terms, [a, b])], vec![terms.eq(a, b)]);
            cx.lemmas.push(Lemma { premises, conclusions, ..Lemma::new(Rule::Extensionality) });
        }
    }
}
