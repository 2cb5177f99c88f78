//! Rewrite rules for Int and Real.
//!
//! Normal forms have only sums, multiples by a leading numeral, `to_real`, `≤` and `=`; `div` by a
//! numeral and `to_int`, which get axioms; and non-linear products and divisions, which are treated
//! as leaves. Comparisons are scaled and tightened, so over the integers `2·x + 2·y < 5` becomes `x
//! + y ≤ 2`.

use super::rules::literal_first;
use crate::base::{Budget, Stop};
use crate::model::meaning;
use crate::num::{Integer, Rational};
use crate::term::{Args, Linear, Op, Sort, Term, Terms};

/// Flattening every level of a long nested sum would take quadratic time. Comparisons flatten
/// their operands whatever the length; other rules give up after this many subterms.
const MAX_FLATTENING_VISITS: usize = 48;
/// A sum on its own is flattened only so that indices and arguments like `i + 1` have one form.
const MAX_SHORT_SUM_VISITS: usize = 6;

rules! {
    Op::Neg | Op::Sub => lower [minus_as_multiple],
    Op::Abs => lower [abs_as_ite],
    Op::Lt | Op::Gt | Op::Ge => lower [comparison_as_le],
    Op::IsInt => lower [is_int_as_equation],
    Op::Div => lower [division_by_numeral],
    Op::Mod => lower [mod_by_numeral],
    Op::IntDiv => simplify [exact_division],
    Op::ToInt => simplify [floor_of_integer],
    Op::Mul => lower [gather_numerals] simplify [product_with_ite, flatten_sum],
    Op::Add | Op::ToReal => simplify [flatten_sum],
    Op::Ite => simplify [ite_common_summands],
    Op::Le => simplify [normalize_inequality],
    Op::Eq => simplify [normalize_equation],
}

/// Pays for the arithmetic that rules will do on the numerals in `term`.
#[inline]
pub(super) fn pay(terms: &Terms, term: Term, budget: &Budget) -> Result<(), Stop> {
    match (terms.op(term), terms.args(term)) {
        (Op::Le | Op::Eq, &[a, b]) => Linear::pay_for_difference(terms, a, b, budget),
        (op @ (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::IntDiv | Op::Mod), args) => {
            meaning::pay(op, args.iter().filter_map(|&arg| terms.as_number(arg)), budget)
        }
        _ => Ok(()),
    }
}

fn times(terms: &mut Terms, factor: Rational, term: Term) -> Term {
    build!(terms, (Mul {terms.number(factor, terms.sort(term))} term))
}

fn minus_as_multiple(terms: &mut Terms, term: Term) -> Option<Term> {
    let args = terms.copy_args(term);
    let negated = times(terms, Rational::MINUS_ONE, *args.last()?);
    Some(if args.len() == 1 { negated } else { build!(terms, (Add {args[0]} negated)) })
}

fn abs_as_ite(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    let zero = terms.number(Rational::ZERO, terms.sort(a));
    Some(build!(terms, (Ite (Le zero a) a (Neg a))))
}

fn comparison_as_le(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.unpack(term);
    Some(match terms.op(term) {
        Op::Ge => build!(terms, (Le b a)),
        Op::Lt => build!(terms, (Not (Le b a))),
        _ => build!(terms, (Not (Le a b))),
    })
}

fn is_int_as_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a] = terms.unpack(term);
    Some(build!(terms, (Eq a (ToReal (ToInt a)))))
}

fn nonzero_divisor(terms: &Terms, term: Term) -> Option<Rational> {
    terms.as_number(terms.args(term)[1]).filter(|divisor| !divisor.is_zero()).cloned()
}

fn division_by_numeral(terms: &mut Terms, term: Term) -> Option<Term> {
    let divisor = nonzero_divisor(terms, term)?;
    Some(times(terms, Rational::ONE / &divisor, terms.args(term)[0]))
}

/// `a mod k = a - k·(a div k)`
fn mod_by_numeral(terms: &mut Terms, term: Term) -> Option<Term> {
    nonzero_divisor(terms, term)?;
    let [a, k] = terms.unpack(term);
    Some(build!(terms, (Sub a (Mul k (IntDiv a k)))))
}

/// `(k·a + c) div k = a + c div k`
fn exact_division(terms: &mut Terms, term: Term) -> Option<Term> {
    let divisor = nonzero_divisor(terms, term)?;
    let parts = [(terms.args(term)[0], Rational::ONE / &divisor)];
    let mut quotient = Linear::bounded(terms, parts, MAX_FLATTENING_VISITS)?;
    let constant = &quotient.constant;
    quotient.constant = if divisor.is_negative() { constant.ceil() } else { constant.floor() };
    quotient.leaves.iter().all(|(_, c)| c.is_integer()).then(|| quotient.to_term(terms, Sort::INT))
}

/// `to_int(n + c) = n + ⌊c⌋` for an integer `n`.
fn floor_of_integer(terms: &mut Terms, term: Term) -> Option<Term> {
    let mut sum =
        Linear::bounded(terms, [(terms.args(term)[0], Rational::ONE)], MAX_FLATTENING_VISITS)?;
    sum.constant = sum.constant.floor();
    let is_integer =
        sum.has_integer_leaves(terms) && sum.leaves.iter().all(|(_, c)| c.is_integer());
    is_integer.then(|| sum.to_term(terms, Sort::INT))
}

/// A product becomes a numeral times the product of the other factors, in order.
fn gather_numerals(terms: &mut Terms, term: Term) -> Option<Term> {
    let (mut numeral, mut others) = (Rational::ONE, Args::new());
    for &factor in terms.args(term) {
        let (scale, rest) = match terms.matches(Op::Mul, factor) {
            Some([first, rest]) if terms.is_value(first) => (first, Some(rest)),
            _ if terms.is_value(factor) => (factor, None),
            _ => {
                others.push(factor);
                continue;
            }
        };
        numeral *= terms.as_number(scale)?;
        others.extend(rest);
    }
    others.sort_unstable();
    let product = match others[..] {
        _ if numeral.is_zero() || others.is_empty() => {
            return Some(terms.number(numeral, terms.sort(term)));
        }
        [only] => only,
        _ => terms.make(Op::Mul, &others),
    };
    Some(if numeral.is_one() { product } else { times(terms, numeral, product) })
}

/// A product with a choice among numerals is a choice among linear terms.
fn product_with_ite(terms: &mut Terms, term: Term) -> Option<Term> {
    let [a, b] = terms.matches(Op::Mul, term)?;
    let (choice, other) = if terms.has_value_leaves(a) { (a, b) } else { (b, a) };
    if !terms.has_value_leaves(choice) {
        return None;
    }
    let [c, then, otherwise] = terms.matches(Op::Ite, choice)?;
    Some(build!(terms, (Ite c (Mul then other) (Mul otherwise other))))
}

fn flatten_sum(terms: &mut Terms, term: Term) -> Option<Term> {
    let is_plain_multiple =
        terms.matches(Op::Mul, term).is_some_and(|[_, rest]| !Linear::looks_through(terms, rest));
    if is_plain_multiple {
        return None;
    }
    let sum = Linear::bounded(terms, [(term, Rational::ONE)], MAX_SHORT_SUM_VISITS)?;
    Some(sum.to_term(terms, terms.sort(term)))
}

/// `ite(c, p + g·a, p + g·b) = p + g·ite(c, a, b)` over the integers, which shows what the result
/// is modulo `g` before the condition is known.
fn ite_common_summands(terms: &mut Terms, term: Term) -> Option<Term> {
    let [condition, then, otherwise] = terms.unpack(term);
    if terms.sort(term) != Sort::INT || terms.is_value(then) || terms.is_value(otherwise) {
        return None;
    }
    let flatten = |branch| Linear::bounded(terms, [(branch, Rational::ONE)], MAX_FLATTENING_VISITS);
    let mut rests = [flatten(then)?, flatten(otherwise)?];
    let leaves: Vec<_> =
        rests[0].leaves.iter().filter(|leaf| rests[1].leaves.contains(leaf)).cloned().collect();
    for rest in &mut rests {
        rest.leaves.retain(|leaf| !leaves.contains(leaf));
    }
    let coefficients =
        rests.iter().flat_map(|rest| rest.leaves.iter().map(|(_, c)| c).chain([&rest.constant]));
    let factor = Rational::from(coefficients.fold(Integer::ZERO, |all, c| all.gcd(&c.numerator())));
    if leaves.is_empty() || factor <= Rational::ONE {
        return None;
    }
    let [then, otherwise] = rests.map(|mut rest| {
        rest.scale(&(Rational::ONE / &factor));
        rest.to_term(terms, Sort::INT)
    });
    let common = Linear { leaves, constant: Rational::ZERO }.to_term(terms, Sort::INT);
    let choice = build!(terms, (Ite condition then otherwise));
    Some(build!(terms, (Add common {times(terms, factor, choice)})))
}

/// A comparison as `sum ⋈ bound`, with whether it was turned round and the sum's tightest sort.
fn isolate_constant(terms: &Terms, comparison: Term) -> (Linear, Rational, bool, Sort) {
    let [a, b] = terms.unpack(comparison);
    let mut sum = Linear::difference(terms, a, b);
    let turned = sum.normalize();
    let bound = -&std::mem::take(&mut sum.constant);
    let sort = if sum.has_integer_leaves(terms) { Sort::INT } else { Sort::REAL };
    (sum, bound, turned, sort)
}

/// Whether `sum` is a leaf, or a leaf plus multiples of later ones, as normalising leaves most sums.
fn is_monic(terms: &Terms, sum: Term) -> bool {
    let summands = if terms.op(sum) == Op::Add { terms.args(sum) } else { &[sum] };
    let leaves =
        summands.iter().enumerate().map(|(at, &summand)| match terms.matches(Op::Mul, summand) {
            Some([factor, leaf])
                if at > 0 && terms.as_number(factor).is_some_and(Rational::is_integer) =>
            {
                leaf
            }
            _ => summand,
        });
    leaves.clone().is_sorted_by(|a, b| a < b)
        && leaves.clone().all(|leaf| !Linear::looks_through(terms, leaf))
}

/// `sum ≤ k` or `k ≤ sum`; over the integers only the first, perhaps negated.
fn normalize_inequality(terms: &mut Terms, term: Term) -> Option<Term> {
    // Every result comes here again, and building it a second time would double the cost.
    let [left, right] = terms.unpack(term);
    if terms.as_number(right).is_some() && is_monic(terms, left) {
        return None;
    }
    let (sum, bound, turned, sort) = isolate_constant(terms, term);
    if sum.leaves.is_empty() {
        return Some(Term::boolean(!bound.is_negative()));
    }
    let sum = sum.to_term(terms, sort);
    Some(match (sort == Sort::INT, turned) {
        (true, false) => build!(terms, (Le sum {terms.number(bound.floor(), sort)})),
        (true, true) => {
            build!(terms, (Not (Le sum {terms.number(bound.ceil() - &Rational::ONE, sort)})))
        }
        (false, false) => build!(terms, (Le sum {terms.number(bound, sort)})),
        (false, true) => build!(terms, (Le {terms.number(bound, sort)} sum)),
    })
}

/// `sum = k`, or `x = y`, which congruence closure can use too.
fn normalize_equation(terms: &mut Terms, term: Term) -> Option<Term> {
    if !terms.sort(terms.args(term)[0]).is_numeric() {
        return None;
    }
    let [literal, other] = literal_first(terms, term);
    if terms.is_value(literal) && !Linear::looks_through(terms, other) {
        return None;
    }
    let (sum, bound, _, sort) = isolate_constant(terms, term);
    let (a, b) = match &sum.leaves[..] {
        [] => return Some(Term::boolean(bound.is_zero())),
        _ if sort == Sort::INT && !bound.is_integer() => return Some(Term::FALSE),
        [(x, a), (y, b)] if bound.is_zero() && *a == -b => {
            (terms.coerce(*x, sort)?, terms.coerce(*y, sort)?)
        }
        _ => (sum.to_term(terms, sort), terms.number(bound, sort)),
    };
    Some(terms.eq(a, b))
}
