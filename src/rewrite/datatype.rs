//! Rewrite rules for datatypes: selectors of constructors, injectivity, distinctness and
//! acyclicity.
//!
//! Normal forms have no testers. `((_ is cons) x)` becomes `x = cons(head(x), tail(x))`.

use crate::term::{Args, Op, Sort, Term, Terms};

rules! {
    Op::Field(..) => lower [field_of_constructor],
    Op::Is(_) => lower [tester_as_equation],
    Op::Count(..) => simplify [count_in_constructor],
    Op::Eq => simplify [constructors_equal, equal_to_own_field],
}

fn field_of_constructor(terms: &mut Terms, term: Term) -> Option<Term> {
    let (Op::Field(owner, position), [data]) = (terms.op(term), terms.unpack(term)) else {
        return None;
    };
    (terms.op(data) == Op::Construct(owner)).then(|| terms.args(data)[position as usize])
}

/// `x` is a `C` exactly if it is `C` applied to its own fields.
fn tester_as_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    let (Op::Is(tested), [data]) = (terms.op(term), terms.unpack(term)) else { return None };
    Some(match terms.op(data) {
        Op::Construct(constructor) => Term::boolean(constructor == tested),
        _ if terms.sorts.constructors(terms.sort(data)).len() == 1 => Term::TRUE,
        _ => terms.is_built_by(data, tested),
    })
}

fn count_in_constructor(terms: &mut Terms, term: Term) -> Option<Term> {
    let (count, [data]) = (terms.op(term), terms.unpack(term));
    let (Op::Construct(constructor), sort) = (terms.op(data), terms.sort(data)) else {
        return None;
    };
    let mut summands = terms.copy_args(data);
    summands.retain(|field| terms.sorts.are_mutually_recursive(sort, terms.sort(*field)));
    for field in &mut summands {
        *field = terms.make(count, &[*field]);
    }
    summands.push(terms.number(i64::from(count == Op::Count(sort, constructor)).into(), Sort::INT));
    terms.apply(Op::Add, &summands).ok()
}

/// Constructors are injective, and different ones never meet.
fn constructors_equal(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let (Op::Construct(first), Op::Construct(second)) = (terms.op(a), terms.op(b)) else {
        return None;
    };
    if first != second {
        return Some(Term::FALSE);
    }
    let pairs = terms.copy_args(a).into_iter().zip(terms.copy_args(b));
    let equations: Args = pairs.map(|(x, y)| terms.eq(x, y)).collect();
    terms.apply(Op::And, &equations).ok()
}

/// No finite value contains itself.
fn equal_to_own_field(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    let (inner, outer) = (a.min(b), a.max(b));
    let contains = matches!(terms.op(outer), Op::Construct(_))
        && terms.args(outer).contains(&inner)
        && !terms.sorts.is_coinductive(terms.sort(outer));
    contains.then_some(Term::FALSE)
}
