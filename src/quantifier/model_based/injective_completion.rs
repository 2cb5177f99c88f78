//! Completing the table of a function of one argument so that it stays injective, and that of its
//! inverse to match. Like any completion, each is a guess that is then checked.
//!
//! | Shape | Off the table, `f(x)` is |
//! |---|---|
//! | A permutation | `x`, except where that would repeat a result. It maps a range onto itself |
//! | A shift | Beyond all the numbers in the tables, which leaves the inverse free at those |
//! | A line | On straight pieces through the known points, for a strictly monotone function |

use super::injection::{Evidence, Injection};
use crate::model::{Model, Value};
use crate::num::Rational;
use crate::term::{Func, Linear, Op, Sort, Term, Terms};
use std::collections::BTreeMap;

/// A function applied to a fresh variable, and its table.
struct Unary {
    func: Func,
    variable: Term,
    call: Term,
    table: BTreeMap<Value, Value>,
}

impl Unary {
    fn of(terms: &mut Terms, model: &Model, func: Func) -> Option<Self> {
        let [domain] = terms.function(func).domain[..] else { return None };
        let variable = terms.fresh_bound(domain);
        let call = terms.make(Op::Apply(func), &[variable]);
        let entries = model.entries(terms, call).into_iter();
        let table = entries.map(|(args, result)| (args[0].clone(), result)).collect();
        Some(Self { func, variable, call, table })
    }

    fn complete(&self, terms: &mut Terms, model: &mut Model, body: Term) {
        model.complete(self.func, terms.define("", &[self.variable], body), false);
    }

    /// Adds the pairs whose arguments are not in the table.
    fn extend<'a>(
        &self,
        terms: &Terms,
        model: &mut Model,
        pairs: impl Iterator<Item = (&'a Value, &'a Value)>,
    ) {
        for (arg, result) in pairs.filter(|(arg, _)| !self.table.contains_key(arg)) {
            model.choose(terms, self.call, [arg.clone()].into(), result.clone());
        }
    }
}

/// Completes the functions of `injection`, and returns whether their sorts allowed it. Where there is a
/// choice, the shape is a permutation if it `permutes`.
pub fn complete(
    terms: &mut Terms,
    model: &mut Model,
    injection: Injection,
    permutes: bool,
) -> bool {
    let Some(own) = Unary::of(terms, model, injection.func) else { return false };
    // A finite universe is better served by the table.
    if !terms.sorts.uninterpreted_parts(terms.sort(own.call)).is_empty() {
        return false;
    }
    let inverse = injection.inverse().and_then(|inverse| Unary::of(terms, model, inverse));
    let sorts = [own.variable, own.call].map(|term| terms.sort(term));
    let has_room = matches!(sorts, [Sort::INT, Sort::INT] | [Sort::INT | Sort::REAL, Sort::REAL]);
    if has_room && injection.evidence == Evidence::Order {
        line(terms, model, &own);
    } else if sorts[0] == sorts[1]
        && (permutes || !has_room || injection.inverse() == Some(own.func))
    {
        permutation(terms, model, &own, inverse.as_ref());
    } else if has_room {
        shift(terms, model, &own, inverse.as_ref());
    }
    has_room || sorts[0] == sorts[1]
}

fn permutation(terms: &mut Terms, model: &mut Model, own: &Unary, inverse: Option<&Unary>) {
    let mut forward = own.table.clone();
    for (result, arg) in inverse.iter().flat_map(|inverse| &inverse.table) {
        forward.entry(arg.clone()).or_insert_with(|| result.clone());
    }
    // Each chain of the table is closed to a cycle, though not always at its own start.
    let backward: BTreeMap<_, _> = forward.iter().map(|(arg, result)| (result, arg)).collect();
    let ends = backward.keys().filter(|result| !forward.contains_key(result));
    let starts = forward.keys().filter(|arg| !backward.contains_key(arg));
    let pairs: Vec<(&Value, &Value)> = forward.iter().chain(ends.copied().zip(starts)).collect();
    own.extend(terms, model, pairs.iter().copied());
    own.complete(terms, model, own.variable);
    if let Some(inverse) = inverse.filter(|inverse| inverse.func != own.func) {
        inverse.extend(terms, model, pairs.iter().map(|&(arg, result)| (result, arg)));
        inverse.complete(terms, model, inverse.variable);
    }
}

fn rational(value: &Value) -> Option<&Rational> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

/// `slope·x + offset`
fn affine(terms: &mut Terms, x: Term, slope: Rational, offset: Rational, sort: Sort) -> Term {
    Linear::constant(offset).plus(&Linear::of(terms, x), &slope).to_term(terms, sort)
}

/// `ite(from ≤ x, above, below)`
fn joined(terms: &mut Terms, x: Term, from: Rational, [below, above]: [Term; 2]) -> Term {
    let from = terms.number(from, terms.sort(x));
    let test = terms.make(Op::Le, &[from, x]);
    terms.make(Op::Ite, &[test, above, below])
}

/// Reals move away from zero by a `gap`. Integers go above it, the negative ones between the others,
/// so that a lower bound on the results can hold too.
fn shift(terms: &mut Terms, model: &mut Model, own: &Unary, inverse: Option<&Unary>) {
    let taken = own.table.values().chain(inverse.iter().flat_map(|inverse| inverse.table.keys()));
    let largest = taken.filter_map(rational).map(Rational::abs).max().unwrap_or_default();
    let gap = largest.floor() + &Rational::ONE;
    let (x, range, is_real) =
        (own.variable, terms.sort(own.call), terms.sort(own.variable) == Sort::REAL);
    let pieces = match is_real {
        true => [(1, -&gap), (1, gap.clone())],
        false => [(-2, gap.clone() - &Rational::ONE), (2, gap.clone())],
    };
    let pieces = pieces.map(|(slope, offset)| affine(terms, x, slope.into(), offset, range));
    let body = joined(terms, x, Rational::ZERO, pieces);
    own.complete(terms, model, body);
    let Some(inverse) = inverse else { return };
    inverse.extend(terms, model, own.table.iter().map(|(arg, result)| (result, arg)));
    let y = inverse.variable;
    let body = if is_real {
        let pieces =
            [gap.clone(), -&gap].map(|offset| affine(terms, y, Rational::ONE, offset, range));
        joined(terms, y, Rational::ZERO, pieces)
    } else {
        let y = if range == Sort::REAL { terms.make(Op::ToInt, &[y]) } else { y };
        let place = affine(terms, y, Rational::ONE, -&gap, Sort::INT);
        let [zero, two] = [0, 2].map(|n| terms.number(n.into(), Sort::INT));
        let [half, parity] = [Op::IntDiv, Op::Mod].map(|op| terms.make(op, &[place, two]));
        let negative = affine(terms, half, Rational::MINUS_ONE, Rational::MINUS_ONE, Sort::INT);
        let is_even = terms.eq(parity, zero);
        terms.make(Op::Ite, &[is_even, half, negative])
    };
    inverse.complete(terms, model, body);
}

/// Integer results go on in steps of one from the last known point, which needs the least room.
fn line(terms: &mut Terms, model: &mut Model, own: &Unary) {
    let points = own.table.iter().filter_map(|(x, y)| rational(x).zip(rational(y)));
    let mut points: Vec<(&Rational, &Rational)> = points.collect();
    points.sort();
    let (x, range) = (own.variable, terms.sort(own.call));
    let falls = points.first().zip(points.last()).is_some_and(|(first, last)| first.1 > last.1);
    let unit = if falls { Rational::MINUS_ONE } else { Rational::ONE };
    let through = |terms: &mut Terms, (at, result): (&Rational, &Rational), slope: &Rational| {
        affine(terms, x, slope.clone(), result.clone() - &(slope.clone() * at), range)
    };
    let zero = Rational::ZERO;
    let mut body = through(terms, points.first().copied().unwrap_or((&zero, &zero)), &unit);
    for (at, &point) in points.iter().enumerate() {
        let slope = match points.get(at + 1) {
            Some(next) if range == Sort::REAL => {
                (next.1.clone() - point.1) / &(next.0.clone() - point.0)
            }
            _ => unit.clone(),
        };
        let piece = through(terms, point, &slope);
        body = if piece == body { body } else { joined(terms, x, point.0.clone(), [body, piece]) };
    }
    own.complete(terms, model, body);
}
