//! Preparing a system for [`covering`]: solving its linear equations, and ordering its variables.

use super::covering::{self, Outcome, VariableInfo};
use super::polynomial::{Polynomial, Variable};
use super::system::{Constraint, Expander, Origins, find_absurd};
use crate::base::{Budget, Random, Stop};
use crate::kernel::Context;
use crate::num::{Integer, Rational, Real};
use crate::term::{Op, Term};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The covering recurses on the variables, and would hardly finish with more.
const MAX_VARIABLES: usize = 400;
/// Solving an equation may make no constraint longer than this, since projection is costly in the
/// length.
const MAX_GROWN_TERMS: usize = 200;
/// A value of the simplex with a longer denominator makes a costly first guess.
const MAX_GUESS_BITS: usize = 11;
/// A random first guess is a fraction of numbers up to this, so that its powers stay short.
const MAX_RANDOM_PART: usize = 4;

/// The result of a covering, in terms of the original variables.
pub(super) enum Decision {
    Values(Vec<(Term, Real)>),
    Conflict(Origins),
    TooLarge,
}

/// The order of the variables and their first values, on which the cost of a covering depends wildly.
#[derive(Clone, Copy)]
pub(super) enum Strategy {
    /// The n-th of some heuristic orders, from the values of the simplex.
    Heuristic(u64),
    /// A random order from this seed. With an odd one the first values are random too, since those of
    /// the simplex are often degenerate.
    Random(u64),
}

pub(super) fn decide(
    cx: &Context,
    expander: &Expander,
    system: &[Constraint],
    strategy: Strategy,
) -> Result<Decision, Stop> {
    let (mut constraints, mut solved) = (system.to_vec(), Vec::new());
    eliminate(cx, expander, &mut constraints, &mut solved)?;
    if let Some(origins) = find_absurd(&constraints) {
        return Ok(Decision::Conflict(origins));
    }
    constraints.retain(|constraint| constraint.polynomial.degree() > 0);

    // For each variable: its degree, that of the monomials that it is in, and their number.
    let mut weights: BTreeMap<Variable, [u32; 3]> =
        system.iter().flat_map(|c| c.polynomial.variables()).map(|x| (x, [0; 3])).collect();
    for (monomial, _) in constraints.iter().flat_map(|constraint| constraint.polynomial.terms()) {
        for &(variable, power) in &monomial.powers {
            weights
                .entry(variable)
                .and_modify(|w| *w = [w[0].max(power), w[1].max(monomial.degree), w[2] + 1]);
        }
    }
    weights.retain(|x, _| solved.iter().all(|solution| solution.variable != *x));
    // Brown's heuristic: the variables that are projected first should be the simplest.
    let mut order: Vec<Variable> = weights.keys().copied().collect();
    let (Strategy::Heuristic(seed) | Strategy::Random(seed)) = strategy;
    let mut random = Random::new(seed);
    order.sort_by_cached_key(|x| match (strategy, seed % 4) {
        (Strategy::Heuristic(_), 0 | 2) => Reverse(weights[x]),
        (Strategy::Heuristic(_), 1) => {
            Reverse([weights[x][1].min(2), weights[x][2], weights[x][0]])
        }
        (Strategy::Random(_), 0 | 1) => Reverse([0, random.bits() as u32, 0]),
        _ => Reverse([weights[x][1].min(2), random.bits() as u32, 0]),
    });
    for Solution { variable, equation } in solved.into_iter().rev() {
        order.push(variable);
        constraints.push(equation);
    }
    if order.len() > MAX_VARIABLES {
        return Ok(Decision::TooLarge);
    }
    let levels: BTreeMap<Variable, Variable> = order.iter().copied().zip(0..).collect();
    for c in &mut constraints {
        c.polynomial = c.polynomial.renamed(|x| levels[&x]);
    }
    let info = |&variable: &Variable| {
        let is_integer = expander.is_integer(cx.terms, variable);
        let guess = if matches!(strategy, Strategy::Random(_)) && seed % 2 == 1 {
            let [top, bottom] =
                [(); 2].map(|()| Integer::from(1 + random.below(MAX_RANDOM_PART) as i64));
            Rational::new(&top, if is_integer { &Integer::ONE } else { &bottom })
        } else {
            let guess = cx.assignment.number(cx.terms, expander.leaves[variable as usize]);
            guess
                .filter(|guess| guess.denominator().bit_len() <= MAX_GUESS_BITS)
                .unwrap_or_default()
        };
        VariableInfo { is_integer, guess }
    };
    let variables: Vec<VariableInfo> = order.iter().map(info).collect();
    // The gaps between integers make cells narrow, so a conflict over the reals is looked for first.
    let relaxed =
        variables.iter().map(|x| VariableInfo { is_integer: false, guess: x.guess.clone() });
    let mut outcome = covering::solve(&Vec::from_iter(relaxed), &constraints, cx.budget)?;
    let is_fraction = |(x, value): (&VariableInfo, &Real)| {
        x.is_integer && !value.as_rational().is_some_and(Rational::is_integer)
    };
    if matches!(&outcome, Outcome::Solution(values) if variables.iter().zip(values).any(is_fraction))
    {
        outcome = covering::solve(&variables, &constraints, cx.budget)?;
    }
    Ok(match outcome {
        Outcome::Solution(values) => Decision::Values(
            order.iter().map(|&x| expander.leaves[x as usize]).zip(values).collect(),
        ),
        Outcome::Conflict(origins) => Decision::Conflict(origins),
    })
}

/// Moves equations `c·x + p = 0` to `solved`, and puts `-p/c` for `x` in the others.
pub(super) fn eliminate(
    cx: &Context,
    expander: &Expander,
    constraints: &mut Vec<Constraint>,
    solved: &mut Vec<Solution>,
) -> Result<(), Stop> {
    constraints.sort_by_key(|c| (c.polynomial.degree(), c.polynomial.terms().len()));
    let mut at = 0;
    while let Some(equation) = constraints.get(at) {
        let p = &equation.polynomial;
        let variables = if equation.is_equation() { p.variables() } else { Vec::new() };
        let is_integral = variables.iter().all(|&x| expander.is_integer(cx.terms, x));
        cx.budget.spend(1 + variables.len() * (p.cost() + constraints.len()))?;
        let growth = |x: Variable| {
            let powers =
                constraints.iter().map(|c| (c.polynomial.degree_in(x), c.polynomial.terms().len()));
            let sizes = powers.filter(|&(power, _)| power > 0 && p.terms().len() > 2);
            sizes
                .map(|(power, size)| {
                    (p.terms().len() - 1).saturating_pow(power).saturating_add(size)
                })
                .max()
                .unwrap_or(0)
        };
        let is_solvable = |&x: &Variable| match &p.coefficients(x)[..] {
            [_, c] if c.degree() == 0 => {
                !expander.is_integer(cx.terms, x) || (is_integral && c.content().is_one())
            }
            _ => false,
        };
        // A remainder is kept, since its bounds are simple and lemmas can speak of it.
        let is_remainder = |x: Variable| cx.terms.op(expander.leaves[x as usize]) == Op::Mod;
        let choices =
            variables.into_iter().filter(is_solvable).map(|x| (is_remainder(x), growth(x), x));
        let Some((.., variable)) = choices.filter(|&(_, size, _)| size <= MAX_GROWN_TERMS).min()
        else {
            at += 1;
            continue;
        };
        let solution = Solution { variable, equation: constraints.remove(at) };
        for other in constraints.iter_mut().filter(|other| other.polynomial.degree_in(variable) > 0)
        {
            solution.put_into(other, cx.budget)?;
            other.polynomial = std::mem::take(&mut other.polynomial).reduced();
        }
        solved.push(solution);
    }
    Ok(())
}

/// An equation `c·x + p = 0` in which `c` is a number, and 1 or -1 if `x` is an integer.
pub(super) struct Solution {
    variable: Variable,
    equation: Constraint,
}

impl Solution {
    /// Puts `-p/c` for `x`, and clears the denominators by a power of `|c|`.
    pub fn put_into(&self, other: &mut Constraint, budget: &Budget) -> Result<(), Stop> {
        budget.spend(1)?;
        if other.polynomial.degree_in(self.variable) == 0 {
            return Ok(());
        }
        let parts = self.equation.polynomial.coefficients(self.variable);
        let value = if parts[1].leading_sign() > 0 { parts[0].negated() } else { parts[0].clone() };
        let (mut result, mut factor) = (Polynomial::default(), Integer::ONE);
        for coefficient in other.polynomial.coefficients(self.variable).iter().rev() {
            result = result.times(&value, budget)?.plus(coefficient.scaled(&factor));
            factor *= &parts[1].content();
        }
        other.polynomial = result;
        other.origins.extend(&self.equation.origins);
        Ok(())
    }
}
