//! Formulas that are built from sums, against the evaluator.

use super::{Definitions, Model, Value};
use crate::base::Budget;
use crate::term::{Linear, Sort, Terms};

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
