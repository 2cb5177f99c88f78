//! Sizes of datatype values: `dt.size`, `dt.count`, and the recursive definitions that amount to a size.
//!
//! All become weighted sums of the number of times that each constructor occurs.

use crate::base::{Budget, Stop};
use crate::num::Rational;
use crate::rewrite::Rewriter;
use crate::term::{Args, Linear, Op, Sort, SortError, Term, Terms};

/// A definition whose cases take longer to read is left as it is.
const MAX_WORK: u64 = 1_000_000;

fn weighted(terms: &mut Terms, weights: &[(Op, Rational)], data: Term) -> Term {
    let parts: Vec<_> = weights
        .iter()
        .map(|(count, weight)| (terms.make(*count, &[data]), weight.clone()))
        .collect();
    Linear::sum(terms, parts).to_term(terms, Sort::INT)
}

/// The one argument, which must be a finite tree.
fn tree(terms: &Terms, args: &[Term]) -> Result<Term, SortError> {
    let &[tree] = args else { return Err(SortError::Arity { expected: 1, found: args.len() }) };
    match terms.sort(tree) {
        sort if terms.sorts.has_finite_trees(sort) => Ok(tree),
        found => {
            Err(SortError::Family { position: 0, expected: "a datatype of finite trees", found })
        }
    }
}

pub fn size(terms: &mut Terms, args: &[Term]) -> Result<Term, SortError> {
    Ok(terms.size(tree(terms, args)?).to_term(terms, Sort::INT))
}

/// `(_ dt.count constructor)`
pub fn count(terms: &mut Terms, constructor: &str, args: &[Term]) -> Result<Term, SortError> {
    let mut named = terms.sorts.counts(terms.sort(tree(terms, args)?));
    named.retain(|&count| matches!(count, Op::Count(sort, n) if *terms.sorts.constructors(sort)[n as usize].name == *constructor));
    let &[count] = &named[..] else { return Err(SortError::Index) };
    Ok(terms.make(count, args))
}

/// Takes each function applied to its parameters, with its body. If there is one for each of some
/// mutually recursive types, and each adds a constant to the results for all its argument's children,
/// returns bodies without recursion.
pub fn recognize(terms: &mut Terms, definitions: &[(Term, Term)]) -> Option<Vec<Term>> {
    let parameter = |&(call, _): &(Term, Term)| match *terms.args(call) {
        [only]
            if terms.sort(call) == Sort::INT && terms.sorts.has_finite_trees(terms.sort(only)) =>
        {
            Some(only)
        }
        _ => None,
    };
    let parameters: Vec<Term> = definitions.iter().map(parameter).collect::<Option<_>>()?;
    let mut sorts: Vec<Sort> = parameters.iter().map(|&parameter| terms.sort(parameter)).collect();
    sorts.sort_unstable();
    if sorts != terms.sorts.recursive_group(*sorts.first()?) {
        return None;
    }
    let budget = Budget::default();
    let weights = budget.within(MAX_WORK, || weights(terms, definitions, &budget)).ok()???;
    Some(parameters.into_iter().map(|parameter| weighted(terms, &weights, parameter)).collect())
}

/// Reads each body at each constructor.
fn weights(
    terms: &mut Terms,
    definitions: &[(Term, Term)],
    budget: &Budget,
) -> Result<Option<Vec<(Op, Rational)>>, Stop> {
    let (mut rewriter, mut weights) = (Rewriter::new(true), Vec::new());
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
