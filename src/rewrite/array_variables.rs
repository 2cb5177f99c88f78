//! Elimination of a quantified array that is only read, by Ackermann's reduction.
//!
//! `∀a. φ(a[i], a[j])` is `∀x y. φ(x, ite(j = i, x, y))`. Reads through `store` and `ite` are first
//! taken down to the variable. Software model checkers quantify over arrays to say that a callee may
//! write anything, and no instance made of the problem's own arrays need do for such a formula.

use crate::base::{Budget, Stop};
use crate::term::{Args, Op, Quantified, Term, Terms, Visit};
use rustc_hash::{FxHashMap, FxHashSet};

/// The reduction compares each pair of indices.
const MAX_READS: usize = 8;

pub(super) fn eliminate_array(
    terms: &mut Terms,
    parts: &Quantified,
    _: &[Term],
    budget: &Budget,
) -> Result<Option<Term>, Stop> {
    let mut arrays = parts.variables.clone();
    arrays.retain(|variable| is_array(terms, *variable));
    if arrays.is_empty() {
        return Ok(None);
    }
    let open = terms.open_subterms(&[parts.body], budget)?;
    // An index might depend on an inner variable, and so stand for any number of reads.
    if open.iter().any(|&term| terms.op(term).is_binder()) {
        return Ok(None);
    }
    for array in arrays {
        budget.spend(open.len())?;
        if let Some(holders) = holders(terms, &open, array)
            && let Some((body, elements)) = reduce(terms, parts.body, array, &holders, budget)?
        {
            let kept = parts.variables.iter().copied().filter(|&variable| variable != array);
            let variables = kept.chain(elements).collect();
            let reduced = Quantified { variables, body, hints: parts.hints.clone() };
            return Ok(Some(reduced.forall(terms)));
        }
    }
    Ok(None)
}

fn is_array(terms: &Terms, term: Term) -> bool {
    terms.sorts.array_parts(terms.sort(term)).is_some()
}

/// The arrays among `open` that may hold all or most of `array`. `None` if one of them is used
/// otherwise than to make another or to be read.
fn holders(terms: &Terms, open: &[Term], array: Term) -> Option<FxHashSet<Term>> {
    let mut holders = FxHashSet::from_iter([array]);
    for &term in open {
        let args = terms.args(term);
        if !args.iter().any(|arg| holders.contains(arg)) {
            continue;
        }
        match terms.op(term) {
            Op::Select | Op::Store if holders.contains(&args[1]) => return None,
            Op::Select if args[0] == array || !is_array(terms, term) => {}
            Op::Select | Op::Store | Op::Ite => drop(holders.insert(term)),
            _ => return None,
        }
    }
    Some(holders)
}

/// `body` with new variables in place of the reads of `array`, and those variables.
fn reduce(
    terms: &mut Terms,
    body: Term,
    array: Term,
    holders: &FxHashSet<Term>,
    budget: &Budget,
) -> Result<Option<(Term, Args)>, Stop> {
    let (mut reads, mut is_too_many) = (Vec::<(Term, Term)>::new(), false);
    let body = terms.transform(body, &mut FxHashMap::default(), budget, |terms, term, args| {
        Ok(match args {
            None if !terms.has_bound(term) || is_too_many => Visit::Become(term),
            None => read_further_down(terms, term, holders).map_or(Visit::Descend, Visit::SameAs),
            Some(&[base, index]) if base == array && terms.op(term) == Op::Select => {
                let element = terms.fresh_bound(terms.sort(term));
                let value = reads.iter().rfold(element, |otherwise, &(earlier, its_element)| {
                    build!(terms, (Ite (Eq index earlier) its_element otherwise))
                });
                reads.push((index, element));
                is_too_many = reads.len() > MAX_READS;
                Visit::Become(value)
            }
            Some(_) => Visit::Descend,
        })
    })?;
    Ok((!is_too_many).then(|| (body, reads.into_iter().map(|(_, element)| element).collect())))
}

/// If `term` is one or more reads of a `store` or an `ite` among the `holders`, the same without that.
fn read_further_down(terms: &mut Terms, term: Term, holders: &FxHashSet<Term>) -> Option<Term> {
    let (mut base, mut indices) = (term, Args::new());
    while let Some([array, index]) = terms.matches(Op::Select, base) {
        base = array;
        indices.insert(0, index);
    }
    let (&first, later) = indices.split_first().filter(|_| holders.contains(&base))?;
    let (condition, [then, otherwise]) = match terms.matches(Op::Store, base) {
        Some([array, index, element]) => {
            (terms.eq(index, first), [element, build!(terms, (Select array first))])
        }
        None => {
            let [condition, a, b] = terms.matches(Op::Ite, base)?;
            (condition, [a, b].map(|array| build!(terms, (Select array first))))
        }
    };
    let [then, otherwise] = [then, otherwise]
        .map(|start| later.iter().fold(start, |array, &index| build!(terms, (Select array index))));
    Some(build!(terms, (Ite condition then otherwise)))
}
