//! Incremental linearisation: linear lemmas about products that the present values violate
//! (Cimatti, Griggio, Irfan, Roveri and Sebastiani, ACM TOCL 2018).
//!
//! Every fact has one form: `(a - p)·(b - q)` has the sign of its factors, and is linear in `a`,
//! `b` and `a·b`. The point `(0, 0)` gives the rule of signs, and `(a, b)` itself a tangent plane.
//! With a sum for `a`, it gives the order between products, or multiplies an inequality by a
//! factor.

use super::definitions::{halves, multiply};
use super::system::{AT_LEAST, AT_MOST, Signs, comparison};
use crate::base::Stop;
use crate::kernel::Context;
use crate::num::{Integer, Rational};
use crate::proof::Rule;
use crate::term::{Args, Linear, Op, Sort, Term};
use std::collections::BTreeMap;

/// Of the products that share a factor, how many others each is compared with. All pairs would be
/// quadratic.
const MAX_PARTNERS: usize = 12;
/// The numbers of fractional bits that are tried, in turn, for a tangent point. Long denominators
/// make the simplex slow.
const PRECISIONS: [u32; 8] = [0, 1, 2, 4, 8, 12, 16, 24];
/// How many products get a lemma of one kind in one round, so that the simplex is not flooded.
const MAX_CUTS: usize = 500;

/// Three sums, of which the last is the product of the others, with their present values.
struct Product {
    sums: [Linear; 3],
    values: [Rational; 3],
}

fn signs_of(value: &Rational, is_strict: bool) -> Signs {
    [value.is_negative(), value.is_zero() || !is_strict, value.is_positive()]
}

impl Product {
    fn new(cx: &Context, sums: [Linear; 3]) -> Option<Self> {
        let [a, b, c] = sums.each_ref().map(|sum| cx.sum_value(sum));
        Some(Self { sums, values: [a?, b?, c?] })
    }

    fn of_terms(cx: &Context, terms: [Term; 3]) -> Option<Self> {
        Self::new(cx, terms.map(|term| Linear::of(cx.terms, term)))
    }

    /// Adds the lemma about the point `(p, q)` if the present values violate it. Returns whether
    /// they do.
    fn cut(&self, cx: &mut Context, p: &Rational, q: &Rational) -> Result<bool, Stop> {
        let ([a, b, c], [x, y, z]) = (&self.sums, &self.values);
        let (dx, dy) = (x - p, y - q);
        let (expected, actual) = (&dx * &dy, z - &(q * x) - &(p * y) + &(p * q));
        cx.budget.spend(8)?;
        if signs_of(&expected, true) == signs_of(&actual, true) {
            return Ok(false);
        }
        let shifted =
            |sum: &Linear, by: &Rational| Linear { constant: &sum.constant - by, ..sum.clone() };
        let (da, db) = (shifted(a, p), shifted(b, q));
        let plane = shifted(&c.plus(a, &-q).plus(b, &-p), &-&(p * q));
        let mut add = |premises: &[(&Linear, Signs)], signs| {
            let premises: Args =
                premises.iter().map(|(sum, signs)| comparison(cx.terms, sum, *signs)).collect();
            let conclusion = comparison(cx.terms, &plane, signs);
            cx.conclude(Rule::Nonlinear, &premises, conclusion).map(drop)
        };

        if da == db && actual.is_negative() {
            add(&[], AT_LEAST)?;
        } else if expected.is_zero() {
            // On the axis of one factor: the quadrants on both sides, as far as they are violated.
            let (zero, other) = if dx.is_zero() { (&da, (&db, &dy)) } else { (&db, (&da, &dx)) };
            add(&[(zero, signs_of(&expected, true))], signs_of(&expected, true))?;
            for side in [AT_MOST, AT_LEAST]
                .into_iter()
                .filter(|side| other.1.is_zero() || *side == signs_of(other.1, false))
            {
                let wanted = if actual.is_positive() { AT_MOST } else { AT_LEAST };
                add(
                    &[(zero, if side == wanted { AT_LEAST } else { AT_MOST }), (other.0, side)],
                    wanted,
                )?;
            }
        } else {
            let is_strict = actual.is_zero();
            add(
                &[(&da, signs_of(&dx, is_strict)), (&db, signs_of(&dy, is_strict))],
                signs_of(&expected, is_strict),
            )?;
        }
        Ok(true)
    }

    fn cut_at_origin(&self, cx: &mut Context) -> Result<bool, Stop> {
        self.cut(cx, &Rational::ZERO, &Rational::ZERO)
    }

    /// Compares the product's magnitude with those of its factors.
    fn cut_at_units(&self, cx: &mut Context) -> Result<bool, Stop> {
        let [p, q] = [0, 1].map(|n| Rational::from(i64::from(self.values[n].numerator().signum())));
        Ok(self.cut(cx, &p, &Rational::ZERO)? || self.cut(cx, &Rational::ZERO, &q)?)
    }

    /// Compares the product with a multiple of the first factor.
    fn cut_at_multiple(&self, cx: &mut Context) -> Result<bool, Stop> {
        let value = &self.values[1];
        let whole = if value.is_negative() { value.ceil() } else { value.floor() };
        for multiple in [whole.clone().clamp((-2).into(), 2.into()), whole] {
            if self.cut(cx, &Rational::ZERO, &multiple)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds tangent planes at the simplest point near the present values that cuts them off.
    fn cut_nearby(&self, cx: &mut Context) -> Result<bool, Stop> {
        for precision in PRECISIONS {
            let scale = Rational::from(Integer::power_of_two(precision));
            let [ps, qs] = [0, 1].map(|n| {
                let (value, scaled) = (&self.values[n], &self.values[n] * &scale);
                let is_simple = value.denominator().bit_len() <= precision as usize + 1;
                if is_simple {
                    vec![value.clone()]
                } else {
                    vec![scaled.floor() / &scale, scaled.ceil() / &scale]
                }
            });
            let mut is_cut = false;
            for (p, q) in ps.iter().flat_map(|p| qs.iter().map(move |q| (p, q))) {
                is_cut |= self.cut(cx, p, q)?;
            }
            if is_cut {
                // An integer square lies below its chord to either neighbour.
                if self.sums[0] == self.sums[1] && precision == 0 && ps.len() == 1 {
                    let wider = [&ps[0] - &Rational::ONE, &ps[0] + &Rational::ONE];
                    self.cut(cx, &wider[0], &wider[1])?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Adds lemmas of the most general kind that some product violates. `wrong` is a subset of `all`.
pub(super) fn refine(
    cx: &mut Context,
    all: &[Term],
    wrong: &[Term],
    round: u64,
) -> Result<(), Stop> {
    let mut products = Vec::new();
    for &term in wrong {
        let [a, b] = halves(cx, term)?;
        products.extend(Product::of_terms(cx, [a, b, term]));
    }
    for cut in [Product::cut_at_origin, Product::cut_at_units] {
        if count_cuts(cx, &products, cut)? > 0 {
            return Ok(());
        }
    }
    // Facts that relate products are finitely many, but there may be a great many.
    let related = related(cx, all, wrong)?;
    let cuts = count_cuts(cx, &related, |product, cx| {
        Ok(product.cut_at_origin(cx)?
            || product.cut_at_units(cx)?
            || product.cut_at_multiple(cx)?)
    })?;
    if cuts == 0 || round.is_multiple_of(2) {
        count_cuts(cx, &products, Product::cut_nearby)?;
    }
    Ok(())
}

fn count_cuts(
    cx: &mut Context,
    products: &[Product],
    cut: fn(&Product, &mut Context) -> Result<bool, Stop>,
) -> Result<usize, Stop> {
    products.iter().try_fold(0, |count, product| {
        Ok(count + usize::from(count < MAX_CUTS && cut(product, cx)?))
    })
}

/// Products of sums that are linear in the products that exist.
fn related(cx: &mut Context, all: &[Term], wrong: &[Term]) -> Result<Vec<Product>, Stop> {
    // For each factor, the product with each cofactor.
    let mut multiples: BTreeMap<Term, BTreeMap<Term, Term>> = BTreeMap::new();
    let mut squares = Vec::new();
    for &product in all {
        let factors = cx.terms.copy_args(product);
        for position in (0..factors.len()).filter(|&n| n == 0 || factors[n] != factors[n - 1]) {
            let rest = multiply(cx, &[&factors[..position], &factors[position + 1..]].concat())?;
            let [factor, rest] = [factors[position], rest]
                .map(|term| cx.terms.matches(Op::ToReal, term).map_or(term, |[inner]| inner));
            multiples.entry(factor).or_default().insert(rest, product);
        }
        let [a, b] = halves(cx, product)?;
        if a == b {
            squares.push((a, product));
        }
    }
    let (mut found, is_wrong) = (Vec::new(), |product: &Term| wrong.binary_search(product).is_ok());
    let combined = |cx: &Context, a, b, sign: i64| {
        Linear::sum(cx.terms, [(a, Rational::ONE), (b, sign.into())])
    };
    for (&factor, cofactors) in &multiples {
        for (&b, &ab) in cofactors.iter().filter(|(_, product)| is_wrong(product)) {
            for (&c, &ac) in
                cofactors.iter().filter(|&(&c, ac)| c < b || !is_wrong(ac)).take(MAX_PARTNERS)
            {
                let sums = [
                    Linear::of(cx.terms, factor),
                    combined(cx, b, c, -1),
                    combined(cx, ab, ac, -1),
                ];
                found.extend(Product::new(cx, sums));
            }
        }
    }
    for &(a, aa) in squares.iter().filter(|(_, square)| is_wrong(square)) {
        for &(b, bb) in
            squares.iter().filter(|&&(b, bb)| b < a || !is_wrong(&bb)).take(MAX_PARTNERS)
        {
            found.extend(Product::new(
                cx,
                [combined(cx, a, b, -1), combined(cx, a, b, 1), combined(cx, aa, bb, -1)],
            ));
            if let Some(&ab) = multiples.get(&a).and_then(|cofactors| cofactors.get(&b)) {
                for sign in [-1, 1] {
                    let square =
                        combined(cx, aa, bb, 1).plus(&Linear::of(cx.terms, ab), &(2 * sign).into());
                    found.extend(Product::new(
                        cx,
                        [combined(cx, a, b, sign), combined(cx, a, b, sign), square],
                    ));
                }
            }
        }
    }
    for &(atom, holds) in &cx.relevancy.atoms {
        let (op @ (Op::Le | Op::Eq), &[a, b]) = (cx.terms.op(atom), cx.terms.args(atom)) else {
            continue;
        };
        if !cx.terms.sort(a).is_numeric() || (op == Op::Eq && !holds) {
            continue;
        }
        let mut sum = Linear::difference(cx.terms, a, b);
        sum.constant -= &i64::from(!holds && cx.terms.sort(a) == Sort::INT).into();
        for factor in sum
            .leaves
            .first()
            .and_then(|(leaf, _)| multiples.get(leaf))
            .into_iter()
            .flat_map(BTreeMap::keys)
        {
            let parts = sum
                .leaves
                .iter()
                .map(|(leaf, c)| Some((*multiples.get(leaf)?.get(factor)?, c.clone())));
            if let Some(mut parts) = parts
                .collect::<Option<Vec<_>>>()
                .filter(|parts| parts.iter().any(|(part, _)| is_wrong(part)))
            {
                parts.push((*factor, sum.constant.clone()));
                found.extend(Product::new(
                    cx,
                    [sum.clone(), Linear::of(cx.terms, *factor), Linear::sum(cx.terms, parts)],
                ));
            }
        }
    }
    cx.budget.spend(30 * found.len() + 10 * (all.len() + cx.relevancy.atoms.len()))?;
    Ok(found)
}
