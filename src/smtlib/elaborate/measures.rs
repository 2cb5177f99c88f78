//! Sizes of datatype values: `dt.size` and `dt.count`.
//!
//! Both become weighted sums of the number of times that each constructor occurs.

use crate::term::{Op, Sort, SortError, Term, Terms};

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
