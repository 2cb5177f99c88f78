//! Arrays that must differ get an index at which they do.

use crate::base::{Marks, Stop};
use crate::egraph::{Kind, Node};
use crate::model::Value;
use crate::term::{Op, Term, Terms};
use crate::theory::valuation::Valuation;
use crate::theory::{Candidate, Lemma, LemmaKind};
use rustc_hash::FxHashMap;

/// The premise of extensionality: two arrays agree at the index where they would differ.
pub fn agree_at_difference(terms: &mut Terms, arrays: [Term; 2]) -> Term {
    let index = terms.make(Op::Difference, &arrays);
    let [a, b] = arrays.map(|array| terms.make(Op::Select, &[array, index]));
    terms.eq(a, b)
}

/// Different classes must have different values if an equation between them is false, or if both
/// are arguments of functions, constructors or, as indices, of other arrays.
pub fn check_extensionality(
    candidate: &mut Candidate,
    valuation: &mut Valuation,
) -> Result<(), Stop> {
    let is_array = |candidate: &Candidate, node| {
        candidate.terms.sorts.array_parts(candidate.sort(node)).is_some()
    };
    let mut shared_with_value: FxHashMap<Value, Node> = FxHashMap::default();
    let mut shared = Marks::default();
    for node in candidate.egraph.nodes() {
        let args = candidate.egraph.args(node);
        let mut colliding = Vec::new();
        let compared = match (candidate.op(node), args) {
            (_, &[a, b]) if candidate.egraph.kind(node) == Kind::Equality => {
                let is_false = candidate.egraph.root(node) == Node::FALSE;
                if is_false
                    && is_array(candidate, a)
                    && valuation.value(candidate, a) == valuation.value(candidate, b)
                {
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
            if is_array(candidate, arg) && shared.insert(candidate.egraph.root(arg)) {
                let twin = shared_with_value.insert(valuation.value(candidate, arg), arg);
                colliding.extend(twin.map(|twin| (twin, arg)));
            }
        }
        for (a, b) in colliding {
            let [a, b] = [a.min(b), a.max(b)].map(|node| candidate.egraph.term(node));
            let terms = &mut *candidate.terms;
            let (premises, conclusions) =
                (vec![agree_at_difference(terms, [a, b])], vec![terms.eq(a, b)]);
            candidate.lemmas.push(Lemma {
                premises,
                conclusions,
                ..Lemma::new(LemmaKind::Extensionality)
            });
        }
        candidate.budget.spend(1)?;
    }
    Ok(())
}
