//! Formulas that are built from sums, against the evaluator, and the incremental evaluator against it too.

use super::{Definitions, IncrementalEvaluator, Model, Value};
use crate::base::{Budget, Random};
use crate::term::{Linear, Op, Sort, Term, Terms};

#[test]
fn divisibility_is_kept_by_reduction() {
    let (mut terms, budget) = (Terms::default(), Budget::default());
    let [x, y] = [(); 2].map(|()| terms.fresh_constant(Sort::INT));
    let pairs = |range: std::ops::Range<i64>| {
        range.clone().flat_map(move |a| range.clone().map(move |b| (a, b)))
    };
    for (modulus, constant) in [1, 2, 3, 4, 6].into_iter().flat_map(|m| [(m, -3), (m, 0), (m, 2)]) {
        for (a, b) in pairs(-4..7) {
            let sum = Linear::sum(&terms, [(x, a.into()), (y, b.into())]).shifted(constant);
            let bounds = terms.divides(&modulus.into(), &sum);
            let formula = terms.all(&bounds);
            for (at_x, at_y) in pairs(-2..4) {
                let mut model = Model::default();
                model.set(x, Value::Number(at_x.into()));
                model.set(y, Value::Number(at_y.into()));
                assert_eq!(
                    model.evaluate(&mut terms, &Definitions::default(), formula, &budget).unwrap(),
                    Value::Bool((a * at_x + b * at_y + constant) % modulus == 0),
                    "{modulus} | {a}·{at_x} + {b}·{at_y} + {constant}"
                );
            }
        }
    }
}

fn random_formula(terms: &mut Terms, random: &mut Random, constants: &[Term]) -> Term {
    let mut numbers = vec![terms.number((random.below(3) as i64).into(), Sort::INT)];
    numbers.extend(constants);
    let mut formulas = Vec::new();
    let pick = |random: &mut Random, from: &[Term], count: usize| -> Vec<Term> {
        (0..count).map(|_| from[random.below(from.len())]).collect()
    };
    for _ in 0..3 {
        let (count, op) =
            (2 + random.below(2), [Op::Add, Op::Sub, Op::Mul, Op::Mod][random.below(4)]);
        let args = pick(random, &numbers, if op == Op::Mod { 2 } else { count });
        numbers.push(terms.apply(op, &args).unwrap());
        let op = [Op::Eq, Op::Distinct, Op::Lt, Op::Ge][random.below(4)];
        formulas.push(terms.apply(op, &pick(random, &numbers, count)).unwrap());
        let op = [Op::And, Op::Or, Op::Implies, Op::Xor, Op::Ite][random.below(5)];
        let args = pick(random, &formulas, if op == Op::Ite { 3 } else { count });
        formulas.push(terms.apply(op, &args).unwrap());
    }
    formulas[formulas.len() - 1]
}

#[test]
fn incremental_evaluation_follows_changes_of_the_model_and_the_formulas() {
    let (mut terms, budget, mut random) = (Terms::default(), Budget::default(), Random::new(1));
    let (constants, definitions) =
        ([(); 3].map(|()| terms.fresh_constant(Sort::INT)), Definitions::default());
    let (mut evaluator, mut formulas) = (IncrementalEvaluator::default(), Vec::new());
    let (mut values, mut outcomes) = ([0; 3], [0; 2]);
    for _ in 0..2000 {
        if random.one_in(6) {
            let len = random.below(formulas.len() + 1);
            if let Some((_, mark)) = formulas.drain(len..).next() {
                evaluator.truncate(len);
                terms.truncate(mark);
            }
        }
        let mark = terms.mark();
        let formula = random_formula(&mut terms, &mut random, &constants);
        evaluator.push(&terms, formula, &budget).unwrap();
        formulas.push((formula, mark));
        values[random.below(3)] = random.below(4) as i64 - 1;
        let mut model = Model::default();
        for (constant, value) in constants.into_iter().zip(values) {
            model.set(constant, Value::Number(value.into()));
        }
        evaluator.update(&mut model, &mut terms, &definitions, &budget).unwrap();
        for (at, &(formula, _)) in formulas.iter().enumerate() {
            let holds = model.evaluate(&mut terms, &definitions, formula, &budget).unwrap()
                == Value::Bool(true);
            assert_eq!(evaluator.holds(at), holds);
            outcomes[usize::from(holds)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
