//! The axioms that are asserted along with each comparison, successor and least tree. They tie the
//! order to the weights, so that arithmetic settles most comparisons.

use crate::base::{Budget, Stop};
use crate::model::{Heap, Ranking};
use crate::term::{Linear, Op, OrderId, Term, Terms};
use crate::theory::datatype::size::count_in;

/// The formula to assert along with `term`, whose operator belongs to `order`.
pub fn axiom(terms: &mut Terms, order: OrderId, term: Term, budget: &Budget) -> Result<Term, Stop> {
    let (args, step) = (terms.copy_args(term), terms.order(order).least_step() as i64);
    debug_assert!(terms.order(order).is_total(terms.op(term)), "the axiom would be false");
    let facts = match terms.op(term) {
        Op::Below(_) => {
            let [a, b] = [args[0], args[1]].map(|side| terms.weight(order, side));
            let cases = [term, terms.at_most(&a, &b), terms.at_most(&b, &a)];
            vec![terms.make(Op::Ite, &cases)]
        }
        Op::Next(_) if terms.order(order).has_limits() => vec![
            terms.below(order, args[0], term),
            differ_in_one_leaf(terms, order, [args[0], term], budget)?,
        ],
        Op::Next(_) => {
            let [own, before] = [term, args[0]].map(|tree| terms.weight(order, tree));
            vec![terms.below(order, args[0], term), terms.at_most(&own, &before.shifted(step))]
        }
        Op::Previous(_) => super::limits::axioms(terms, order, term, budget)?,
        _ => {
            let own = terms.weight(order, term);
            vec![terms.at_most(&Linear::of(terms, args[0]), &own)]
        }
    };
    Ok(terms.all(&facts))
}

/// In an order where some trees have no immediate predecessor, each leaf has a successor of its own
/// weight, so the successor of a tree changes only its last leaf. This says so of their constructor
/// counts, which the weight does not bound.
fn differ_in_one_leaf(
    terms: &mut Terms,
    id: OrderId,
    [tree, next]: [Term; 2],
    budget: &Budget,
) -> Result<Term, Stop> {
    let (order, mut heap, mut cases) = (terms.order(id).clone(), Heap::default(), Vec::new());
    let mut ranking = Ranking::new(order.clone(), &mut heap, budget);
    for leaf in order.symbols.iter().filter(|symbol| symbol.arity == 0) {
        let (old, mut facts) = (ranking.build(leaf.constructor, Vec::new()), Vec::new());
        let Some(new) = ranking.next(&old)? else { return Ok(Term::boolean(true)) };
        for (added, constructor) in ranking.counts(&terms.sorts, &new).into_iter().zip(0..) {
            let count = Op::Count(order.sort, constructor);
            let [before, after] = [tree, next].map(|side| count_in(terms, count, side));
            let kept = before.shifted(-i64::from(constructor == leaf.constructor));
            facts.extend(terms.exactly(&after.minus(&kept), &Linear::constant(added)));
        }
        cases.push(terms.all(&facts));
    }
    Ok(terms.any(&cases))
}
