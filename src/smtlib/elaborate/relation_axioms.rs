//! The axioms of the special relations: four kinds of order, and transitive closures.
//!
//! At each sort, a relation is a function of its own with ordinary quantified axioms, which every
//! check assumes. Over a small finite sort, a transitive closure is instead a macro, built by
//! Warshall's algorithm (JACM 1962).

use crate::model::Heap;
use crate::smtlib::syntax::printer;
use crate::term::{Args, Func, Op, Quantified, Sort, Term, Terms};

/// Over a sort with at most this many values, a transitive closure is a macro. Its size is cubic in
/// their number.
const MAX_SPELLED: u64 = 32;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Special {
    PartialOrder,
    LinearOrder,
    /// A partial order in which the elements below any one are linearly ordered.
    TreeOrder,
    /// One in which those above it are, too.
    PiecewiseLinearOrder,
    Closure,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Order(Special, u64, Sort),
    Closure(Func),
}

/// A special relation that the script has used, at one sort.
#[derive(Clone)]
pub struct Relation {
    pub(super) key: Key,
    pub func: Func,
    pub axioms: Vec<Term>,
}

pub(super) fn operator(terms: &Terms, func: Func) -> Op {
    if terms.function(func).definition.is_empty() { Op::Apply(func) } else { Op::Call(func) }
}

impl Relation {
    pub(super) fn new(terms: &mut Terms, key: Key) -> Self {
        let (name, sort) = match key {
            Key::Order(special, index, sort) => {
                let kind = match special {
                    Special::LinearOrder => "linear",
                    Special::TreeOrder => "tree",
                    Special::PiecewiseLinearOrder => "piecewise-linear",
                    _ => "partial",
                };
                (format!("{kind}-order {index}"), sort)
            }
            Key::Closure(base) => {
                let base = terms.function(base);
                (format!("transitive-closure {}", printer::symbol(base.name)), base.domain[0])
            }
        };
        let name = printer::verbatim(&format!("(_ {name})"));
        if let Key::Closure(base) = key
            && let Some((func, axioms)) = spelled_closure(terms, &name, base, sort)
        {
            return Self { key, func, axioms };
        }
        let func = terms.declare(&name, &[sort, sort], Sort::BOOL);
        let (own, equal) = (Op::Apply(func), Op::Eq);
        let mut axioms = vec![clause(terms, sort, &[(own, 0, 1), (own, 1, 2)], &[(own, 0, 2)])];
        match key {
            Key::Closure(base) => {
                axioms.push(clause(terms, sort, &[(operator(terms, base), 0, 1)], &[(own, 0, 1)]));
                // The inclusion may be rewritten away, and transitivity never is.
                let hint = terms.make_sorted(Op::Closes, &[], Sort::BOOL);
                for axiom in &mut axioms {
                    axiom.hints.push(hint);
                }
            }
            Key::Order(special, ..) => {
                axioms.push(clause(terms, sort, &[(own, 0, 1), (own, 1, 0)], &[(equal, 0, 1)]));
                axioms.push(clause(terms, sort, &[], &[(own, 0, 0)]));
                let (below, above): (&[Atom], &[Atom]) =
                    (&[(own, 0, 2), (own, 1, 2)], &[(own, 2, 0), (own, 2, 1)]);
                let where_comparable = match special {
                    Special::LinearOrder => vec![&[][..]],
                    Special::TreeOrder => vec![below],
                    Special::PiecewiseLinearOrder => vec![below, above],
                    _ => Vec::new(),
                };
                for premises in where_comparable {
                    axioms.push(clause(terms, sort, premises, &[(own, 0, 1), (own, 1, 0)]));
                }
            }
        }
        Self { key, func, axioms: axioms.into_iter().map(|axiom| axiom.forall(terms)).collect() }
    }
}

/// An operator on two variables, by their numbers.
type Atom = (Op, usize, usize);

fn clause(terms: &mut Terms, sort: Sort, premises: &[Atom], conclusions: &[Atom]) -> Quantified {
    let count =
        premises.iter().chain(conclusions).map(|&(_, a, b)| a.max(b) + 1).max().unwrap_or(0);
    let variables: Args = (0..count).map(|_| terms.fresh_bound(sort)).collect();
    let literals = premises.iter().chain(conclusions).enumerate().map(|(position, &(op, a, b))| {
        let atom = terms.make(op, &[variables[a], variables[b]]);
        if position < premises.len() { terms.not(atom) } else { atom }
    });
    let literals: Args = literals.collect();
    Quantified { body: terms.any(&literals), variables, hints: Args::new() }
}

/// A macro for the closure over a small sort, and the formula that it is transitive, which the
/// search would be slow to derive. Both are cubic in the size of the sort. They are built from
/// nested macros, so that a check expands them within its limits.
fn spelled_closure(
    terms: &mut Terms,
    name: &str,
    base: Func,
    sort: Sort,
) -> Option<(Func, Vec<Term>)> {
    let (size, mut heap) = (
        Some(terms.sorts.size(sort).in_model).filter(|&size| size <= MAX_SPELLED)?,
        Heap::default(),
    );
    let literal = |n| {
        let value = heap.nth(&terms.sorts, sort, n);
        heap.to_term(terms, &value, sort)
    };
    let values: Vec<Term> = (0..size).map(literal).collect::<Option<_>>()?;
    // `joined(x, y)`: some path from `x` to `y` has only the values so far as inner nodes.
    let mut joined = operator(terms, base);
    for &middle in &values {
        joined = Op::Call(define(terms, "", sort, |terms, [x, y]| {
            let [direct, inward, onward] =
                [[x, y], [x, middle], [middle, y]].map(|ends| terms.make(joined, &ends));
            let through = terms.all(&[inward, onward]);
            terms.any(&[direct, through])
        }));
    }
    let for_all = |terms: &mut Terms, func, first: &[Term]| {
        let case = |&last: &Term| terms.make(Op::Call(func), &[first, &[last]].concat());
        let cases: Vec<Term> = values.iter().map(case).collect();
        terms.all(&cases)
    };
    let step = define(terms, "", sort, |terms, [x, y, z]| {
        let [inward, onward, through] =
            [[x, y], [y, z], [x, z]].map(|ends| terms.make(joined, &ends));
        let cases = [terms.not(inward), terms.not(onward), through];
        terms.any(&cases)
    });
    let steps_via = define(terms, "", sort, |terms, [x, y]| for_all(terms, step, &[x, y]));
    let steps_from = define(terms, "", sort, |terms, [x]| for_all(terms, steps_via, &[x]));
    let is_transitive = for_all(terms, steps_from, &[]);

    // Choosing among the values makes every use share the same paths.
    let choose = |terms: &mut Terms, variable, case: &dyn Fn(&mut Terms, Term) -> Term| {
        values.iter().fold(Term::FALSE, |rest, &value| {
            let parts = [terms.eq(variable, value), case(terms, value), rest];
            terms.make(Op::Ite, &parts)
        })
    };
    let row = define(terms, "", sort, |terms, [x, y]| {
        choose(terms, y, &|terms, value| terms.make(joined, &[x, value]))
    });
    let closure = define(terms, name, sort, |terms, [x, y]| {
        choose(terms, x, &|terms, value| terms.make(Op::Call(row), &[value, y]))
    });
    Some((closure, vec![is_transitive]))
}

/// A macro with `N` parameters of `sort`.
fn define<const N: usize>(
    terms: &mut Terms,
    name: &str,
    sort: Sort,
    body: impl FnOnce(&mut Terms, [Term; N]) -> Term,
) -> Func {
    let parameters = [(); N].map(|()| terms.fresh_bound(sort));
    let body = body(terms, parameters);
    terms.define(name, &parameters, body)
}
