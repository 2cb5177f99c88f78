//! Model search by case splits on small domains (Borralleras, Lucas, Oliveras, Rodríguez-Carbonell and
//! Rubio, Journal of Automated Reasoning, 2012).
//!
//! Enough factors are confined to a few values to make the formulas linear, and the others stay
//! unbounded. If `x` is 0 or 1, then `x·y` is `ite(b, 0, y)`. This suits the templates of invariants
//! and ranking functions, whose multipliers are mostly 0 or 1. Failure proves nothing.

use super::bounds::Bounds;
use super::system::Expander;
use super::{definitions, fixing};
use crate::base::Stop;
use crate::kernel::{Context, Reply, Subsolver};
use crate::num::Rational;
use crate::term::{Args, Op, Sort, Term, Terms, Visit};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An integer with asserted bounds gets all its values at once, if they are no more than this.
const MAX_WHOLE_DOMAIN: usize = 4;

/// The values of a factor, each with the condition under which it is taken if no earlier one is.
struct Domain(Vec<(Term, Rational)>);

impl Domain {
    /// The whole numbers within `bounds` that are nearest to zero.
    fn new(terms: &mut Terms, bounds: [Option<Rational>; 2], sort: Sort, size: usize) -> Self {
        let [low, high] = &bounds;
        let span = low.as_ref().zip(high.as_ref()).map(|(low, high)| high - low);
        let is_small = span.is_some_and(|span| span < (MAX_WHOLE_DOMAIN as i64).into());
        let size = if is_small && sort == Sort::INT { MAX_WHOLE_DOMAIN } else { size };
        let middle = low.iter().fold(Rational::ZERO, |middle, low| middle.max(low.ceil()));
        let middle = high.iter().fold(middle, |middle, high| middle.min(high.floor()));
        let others = (1..size as i64).flat_map(|step| [step, -step]).map(|n| &middle + &n.into());
        let others = others.filter(|value| {
            low.iter().all(|low| low <= value) && high.iter().all(|high| value <= high)
        });
        let mut values: Vec<Rational> = [middle.clone()].into_iter().chain(others).collect();
        values.truncate(size);
        let cases = values.into_iter().rev().map(|value| (terms.fresh_constant(Sort::BOOL), value));
        Self(cases.collect())
    }

    fn times(&self, terms: &mut Terms, other: Term) -> Term {
        let mut product = None;
        for (condition, value) in self.0.iter().rev() {
            let factors = [terms.number(value.clone(), terms.sort(other)), other];
            let case = terms.make(Op::Mul, &factors);
            product =
                Some(product.map_or(case, |rest| terms.make(Op::Ite, &[*condition, case, rest])));
        }
        product.expect("a domain has a value")
    }
}

/// One of the two ways to choose the confined factors.
#[derive(Clone, Default)]
struct Lane {
    /// How many times its domains have proved too small.
    failures: usize,
    /// One that was stopped goes on where it was.
    solver: Option<Box<dyn Subsolver>>,
}

/// Lasts for one check.
#[derive(Clone, Default)]
pub(super) struct Splitting {
    lanes: [Lane; 2],
    turns: usize,
    is_unsuited: bool,
}

impl Splitting {
    /// The lanes take turns, since it can be hard to show that a bad choice has no model.
    pub fn search(
        &mut self,
        cx: &mut Context,
        expander: &mut Expander,
        goal: &[Term],
    ) -> Result<Reply, Stop> {
        let prefers_bounded = self.turns.is_multiple_of(2);
        self.turns += 1;
        let lane = &mut self.lanes[usize::from(prefers_bounded)];
        if lane.solver.is_none() && !self.is_unsuited {
            let formulas = linearize(cx, expander, goal, 2 + lane.failures, prefers_bounded)?;
            lane.solver = cx.nested_settings().zip(formulas).map(|(own, all)| (cx.spawn)(own, all));
            self.is_unsuited = lane.solver.is_none();
        }
        let Some(solver) = &mut lane.solver else { return Ok(Reply::Unknown) };
        let reply = solver.check(cx.terms, &[], cx.budget)?;
        *lane = Lane { failures: lane.failures + 1, solver: None };
        Ok(reply)
    }
}

/// Formulas that imply `goal`, with `size` values for each confined factor. `None` unless they are
/// linear and ground.
fn linearize(
    cx: &mut Context,
    expander: &mut Expander,
    goal: &[Term],
    size: usize,
    prefers_bounded: bool,
) -> Result<Option<Vec<Term>>, Stop> {
    if goal.iter().any(|&formula| cx.terms.has_bound(formula)) {
        return Ok(None);
    }
    let bounds = Bounds::of(cx.terms, goal);
    // A factor with more bounds is likelier to be small. The count of products only breaks ties.
    let confined = fixing::factors_to_fix(cx, goal, |leaf, uses| {
        let rank = ((bounds.get(leaf).iter().flatten().count() as i64) << 32) + uses;
        if prefers_bounded { rank } else { -rank }
    })?;
    let (terms, budget) = (&mut *cx.terms, cx.budget);
    let mut domains = BTreeMap::new();
    for leaf in confined {
        budget.spend(10 * size)?;
        domains.insert(leaf, Domain::new(terms, bounds.get(leaf), terms.sort(leaf), size));
    }
    let (mut done, mut formulas) = (FxHashMap::default(), Vec::new());
    let mut is_linear = true;
    let mut split = |terms: &mut Terms, term: Term, args: Option<&[Term]>| {
        if args.is_some() || !terms.is_product(term) {
            is_linear &= !definitions::is_nonlinear(terms, term);
            return Ok(Visit::Descend);
        }
        let (sort, mut summands) = (terms.sort(term), Args::new());
        let (polynomial, denominator) = expander.expand(terms, term, budget)?.clone();
        for (monomial, coefficient) in polynomial.terms() {
            let powers = monomial.powers.iter();
            let factors = powers.flat_map(|&(x, n)| vec![expander.leaves[x as usize]; n as usize]);
            let (confined, free): (Args, Args) = factors.partition(|x| domains.contains_key(x));
            let mut product = match free[..] {
                [] => terms.number(Rational::ONE, sort),
                [only] if only != term => terms.coerce(only, sort).unwrap_or(only),
                _ => return Ok(Visit::Descend),
            };
            for factor in confined {
                budget.spend(10 * size)?;
                product = domains[&factor].times(terms, product);
            }
            let scale = terms.number(Rational::new(coefficient, &denominator), sort);
            summands.push(terms.make(Op::Mul, &[scale, product]));
        }
        summands.push(terms.number(Rational::ZERO, sort));
        Ok(Visit::SameAs(terms.make(Op::Add, &summands)))
    };
    let equations = domains.iter().map(|(&leaf, domain)| {
        let one = terms.number(Rational::ONE, terms.sort(leaf));
        let value = domain.times(terms, one);
        terms.eq(leaf, value)
    });
    for formula in [equations.collect(), goal.to_vec()].concat() {
        formulas.push(terms.transform(formula, &mut done, budget, &mut split)?);
    }
    Ok(is_linear.then_some(formulas))
}
