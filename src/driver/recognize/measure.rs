//! Recognising recursive definitions of a size: those that add a constant, which depends on the
//! constructor, to the results for all children.

use crate::driver::{Driver, Outcome};
use crate::num::Rational;
use crate::term::{Args, Linear, Op, Shape, Sort, Term};

/// Takes each function applied to its parameters, with its body. There must be one for each of some
/// mutually recursive datatypes. They then share one closed form.
pub(super) fn recognize(
    driver: &mut Driver,
    definitions: &[(Term, Term)],
) -> Outcome<Option<Shape>> {
    let (terms, mut sorts) = (&*driver.terms, Vec::new());
    for &(call, _) in definitions {
        let &[parameter] = terms.args(call) else { return Ok(None) };
        if terms.sort(call) != Sort::INT || !terms.sorts.has_finite_trees(terms.sort(parameter)) {
            return Ok(None);
        }
        sorts.push(terms.sort(parameter));
    }
    sorts.sort_unstable();
    if sorts != terms.sorts.recursive_group(sorts[0]) {
        return Ok(None);
    }
    Ok(weights(driver, definitions)?.map(Shape::Measure))
}

/// Reads each body at each constructor.
fn weights(
    driver: &mut Driver,
    definitions: &[(Term, Term)],
) -> Outcome<Option<Vec<(Op, Rational)>>> {
    let Driver { terms, budget, rewriter, .. } = driver;
    let mut weights = Vec::new();
    for &(call, body) in definitions {
        let [parameter] = terms.unpack(call);
        let sort = terms.sort(parameter);
        for (constructor, number) in terms.sorts.constructors(sort).to_vec().iter().zip(0..) {
            let fields: Args =
                constructor.fields.iter().map(|field| terms.fresh_constant(field.sort)).collect();
            let built = terms.make_sorted(Op::Construct(number), &fields, sort);
            let case =
                terms.substitute(body, [(parameter, built)].into_iter().collect(), budget)?;
            let mut parts = vec![(rewriter.rewrite(terms, case, budget)?, Rational::ONE)];
            for field in fields {
                let callee = definitions
                    .iter()
                    .find(|&&(call, _)| terms.sort(terms.args(call)[0]) == terms.sort(field));
                parts.extend(
                    callee.map(|&(call, _)| (terms.with_args(call, &[field]), Rational::MINUS_ONE)),
                );
            }
            let rest = Linear::sum(terms, parts);
            if !rest.leaves.is_empty() {
                return Ok(None);
            }
            weights.push((Op::Count(sort, number), rest.constant));
        }
    }
    Ok(Some(weights))
}
