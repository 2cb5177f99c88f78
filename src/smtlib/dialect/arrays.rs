//! z3's arrays with several indices, which become arrays that are indexed by a tuple.

use crate::term::{Op, Sort, SortError, Term, Terms};

type Checked = Result<Term, SortError>;

/// `select` or `store`, with as many indices as the array has.
pub fn access(terms: &mut Terms, op: Op, args: &[Term]) -> Checked {
    let index = args.first().and_then(|&array| terms.sorts.array_parts(terms.sort(array)));
    let Some((sort, count)) =
        index.and_then(|(sort, _)| Some((sort, terms.sorts.components(sort)?.len())))
    else {
        return terms.apply(op, args);
    };
    let expected = count + if op == Op::Select { 1 } else { 2 };
    if args.len() != expected {
        return Err(SortError::Arity { expected, found: args.len() });
    }
    let tuple =
        terms.apply_sorted(Op::Construct(0), &args[1..=count], sort).map_err(|problem| {
            match problem {
                SortError::Mismatch { position, expected, found } => {
                    SortError::Mismatch { position: position + 1, expected, found }
                }
                other => other,
            }
        })?;
    terms.apply(op, &[&[args[0], tuple], &args[count + 1..]].concat())
}

/// The variable of a lambda with indices of these sorts, and the term for each index.
pub fn variable(terms: &mut Terms, sorts: &[Sort]) -> Result<(Term, Vec<Term>), SortError> {
    let variable = terms.sorts.index_of(sorts).map(|sort| terms.fresh_bound(sort))?;
    if sorts.len() == 1 {
        return Ok((variable, vec![variable]));
    }
    Ok((
        variable,
        (0..sorts.len() as u32).map(|at| terms.make(Op::Field(0, at), &[variable])).collect(),
    ))
}
