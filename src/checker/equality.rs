//! The rules about equality, `distinct` and `ite`.

use crate::term::{Args, Op, Sort, Term, Terms};
use rustc_hash::FxHashSet;

pub(super) type Equation = [Term; 2];

/// The other side, if `side` is one.
fn opposite([a, b]: Equation, side: Term) -> Option<Term> {
    (a == side).then_some(b).or((b == side).then_some(a))
}

/// Whether the `links`, in order, lead from one side of the equation to the other.
pub(super) fn is_chain([start, end]: Equation, links: &[Equation]) -> bool {
    links.iter().try_fold(start, |at, &link| opposite(link, at)) == Some(end)
}

/// Whether the sides apply one function, and there is an equation for each pair of arguments.
pub(super) fn is_congruence(terms: &Terms, [a, b]: Equation, pairs: &[Equation]) -> bool {
    let (left, right) = (terms.args(a), terms.args(b));
    (terms.op(a), left.len(), pairs.len()) == (terms.op(b), right.len(), right.len())
        && !terms.op(a).is_binder()
        && (0..pairs.len()).all(|at| opposite(pairs[at], left[at]) == Some(right[at]))
}

/// `term` with some arguments replaced, in order, by what the equations say that they equal.
pub(super) fn replaced(terms: &mut Terms, term: Term, equations: &[Equation]) -> Option<Term> {
    let mut equations = equations.iter().peekable();
    let replace = |&arg: &Term| equations.next_if(|own| own[0] == arg).map_or(arg, |own| own[1]);
    let args: Args = terms.args(term).iter().map(replace).collect();
    (equations.next().is_none() && !terms.op(term).is_binder())
        .then(|| terms.with_args(term, &args))
}

/// Whether a `distinct` is the disequalities of all its pairs.
pub(super) fn is_pairwise(terms: &Terms, [distinct, pairs]: Equation) -> bool {
    let args = terms.args(distinct);
    if pairs == Term::FALSE {
        return terms.op(distinct) == Op::Distinct
            && args.len() > 2
            && terms.sort(args[0]) == Sort::BOOL;
    }
    let expected =
        (0..args.len()).flat_map(|a| (a + 1..args.len()).map(move |b| [args[a], args[b]]));
    let found = if terms.op(pairs) == Op::And { terms.args(pairs) } else { &[pairs] };
    let says = |(&own, [a, b]): (&Term, Equation)| {
        let equation = terms.matches(Op::Not, own).and_then(|[inner]| terms.matches(Op::Eq, inner));
        equation.and_then(|equation| opposite(equation, a)) == Some(b)
    };
    terms.op(distinct) == Op::Distinct
        && found.len() == expected.clone().count()
        && found.iter().zip(expected).all(says)
}

/// Whether the right side only adds `ite(c, t = a, t = b)` to the left, where `t` is `ite(c, a, b)`.
pub(super) fn is_ite_introduction(terms: &Terms, [before, after]: Equation) -> Option<bool> {
    let [first, added] = terms.matches(Op::And, after)?;
    let [condition, then, otherwise] = terms.matches(Op::Ite, added)?;
    let ([choice, a], [same, b]) =
        (terms.matches(Op::Eq, then)?, terms.matches(Op::Eq, otherwise)?);
    Some(first == before && choice == same && terms.matches(Op::Ite, choice)? == [condition, a, b])
}

/// Whether a junction and another formula have the same parts, apart from nesting, order and neutral ones.
pub(super) fn has_same_parts(terms: &Terms, [a, b]: Equation) -> bool {
    let op = terms.op(a);
    let parts = |root| {
        let (mut open, mut seen) = (vec![root], FxHashSet::default());
        while let Some(part) = open.pop() {
            if seen.insert(part) && terms.op(part) == op {
                open.extend(terms.args(part));
            }
        }
        seen.retain(|&part| terms.op(part) != op && part != Term::boolean(op == Op::And));
        seen
    };
    matches!(op, Op::And | Op::Or) && parts(a) == parts(b)
}
