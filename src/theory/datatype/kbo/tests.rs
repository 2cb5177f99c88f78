//! Unfoldings and counts, against stepping through the first trees of random orders.

use super::{Case, Unfolder, WeightCounts};
use crate::base::{Budget, Random};
use crate::model::{Definitions, Heap, Model, Ranking, Value};
use crate::term::{Constructor, Field, Linear, Order, OrderId, SortKind, Term, Terms};

const ORDERS: u64 = 150;

fn random_order(terms: &mut Terms, seed: u64) -> Option<OrderId> {
    let mut random = Random::new(seed);
    terms.sorts.begin_datatypes();
    let head = terms.sorts.declare("T", 0);
    let sort = terms.sorts.make(SortKind::Declared(head, [].into())).unwrap();
    let mut arities = vec![0, 1 + random.below(3)];
    arities.extend((0..random.below(3)).map(|_| random.below(3)));
    let constructors = arities.iter().map(|&arity| Constructor {
        name: "".into(),
        fields: (0..arity).map(|_| Field { name: "".into(), sort }).collect(),
    });
    terms.sorts.define_datatypes(vec![(head, constructors.collect())], false).unwrap();
    let mut weights = Vec::new();
    for (&arity, constructor) in arities.iter().zip(0..) {
        let weight = usize::from(arity == 0) + random.below(6);
        weights.insert(random.below(weights.len() + 1), (constructor, weight as u32));
    }
    let order = Order::new(&terms.sorts, sort, &weights).ok()?;
    order.has_unbounded_weights().then(|| terms.intern_order(order))
}

/// The value of the first case that holds.
fn chosen(terms: &mut Terms, model: &mut Model, cases: &[Case]) -> Option<Value> {
    let mut value =
        |term| model.evaluate(terms, &Definitions::default(), term, &Budget::default()).unwrap();
    let case = cases.iter().find(|case| value(case.condition) == Value::Bool(true))?;
    Some(value(case.tree))
}

#[test]
fn unfoldings_give_the_next_and_the_least_tree() {
    let (budget, mut checked) = (Budget::default(), 0);
    for seed in 0..ORDERS {
        let (mut terms, mut model) = (Terms::default(), Model::default());
        let Some(id) = random_order(&mut terms, seed) else { continue };
        let order = terms.order(id).clone();
        for weight in 1..40 {
            let mut ranking = Ranking::new(order.clone(), &mut model.heap, &budget);
            let least = ranking.least(&weight.into()).unwrap().unwrap();
            let expected = (ranking.weight(&least) == weight.into()).then(|| least.clone());
            // The first trees of the weight, and the last ones before it.
            let mut trees = vec![least.clone()];
            for _ in 0..6 {
                trees.extend(ranking.next(&trees[trees.len() - 1]).unwrap());
            }
            if !order.has_limits() {
                for _ in 0..6 {
                    trees.splice(..0, ranking.previous(&trees[0]).unwrap());
                }
            }
            let to_term = |tree| model.heap.to_term(&mut terms, tree, order.sort).unwrap();
            let written: Vec<Term> = trees.iter().map(to_term).collect();
            let mut unfolder = Unfolder::new(&mut terms, id, &budget).unwrap();
            let mut claims = vec![(unfolder.least(&Linear::constant(weight)).unwrap(), expected)];
            for (&tree, next) in written.iter().zip(&trees[1..]) {
                claims.push((unfolder.next(tree).unwrap(), Some(next.clone())));
            }
            for (cases, expected) in claims {
                let Some(cases) = cases else { continue };
                assert_eq!(chosen(&mut terms, &mut model, &cases), expected, "{order:?} {weight}");
                checked += 1;
            }
        }
    }
    assert!(checked > 200 * ORDERS, "{checked}");
}

#[test]
fn counts_repeat_from_the_threshold_on() {
    let (budget, mut checked) = (Budget::default(), 0);
    for seed in 0..ORDERS {
        let (mut terms, mut heap, cap) = (Terms::default(), Heap::default(), 1 + seed as usize % 4);
        let Some(id) = random_order(&mut terms, seed) else { continue };
        let WeightCounts { threshold, period, .. } =
            WeightCounts::new(terms.order(id), cap, &budget).unwrap().unwrap();
        let mut ranking = Ranking::new(terms.order(id).clone(), &mut heap, &budget);
        let mut count = |weight: usize| {
            let weight = (weight as i64).into();
            let mut trees = vec![ranking.least(&weight).unwrap().unwrap()];
            while trees.len() < cap {
                trees.extend(ranking.next(&trees[trees.len() - 1]).unwrap());
            }
            trees.iter().filter(|tree| ranking.weight(tree) == weight).count()
        };
        for weight in (threshold..threshold + 60).chain(600..620) {
            assert_eq!(count(weight), count(weight + period), "{:?} {weight}", terms.order(id));
        }
        checked += 1;
    }
    assert!(2 * checked > ORDERS);
}
