//! Solving linear Diophantine equations, by Euclid's algorithm on the coefficients (as in Griggio,
//! "A Practical Approach to Satisfiability Modulo Linear Integer Arithmetic", JSAT 2012).
//!
//! An equation with a unit coefficient defines its variable. Otherwise a change of variables, which
//! maps integer points to integer points in both directions, makes the coefficients smaller. The
//! variables left undefined are *parameters*: any integer values for them give a solution.
//!
//! An equation with a real variable is used up to eliminate that variable from later ones.
//!
//! Every equation holds at the simplex's current point. So if one is found unsolvable, its left
//! side is a form with integer coefficients whose current value is not an integer.

use super::simplex::Simplex;
use super::{ArithVar, Form};
use crate::base::{Budget, Idx, Stop};
use crate::num::{Integer, Rational};
use crate::sat::Lit;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// `Σ terms + constant`, over variables and parameters, valid where `because` holds.
#[derive(Clone, Default)]
pub(super) struct Expression {
    pub terms: BTreeMap<ArithVar, Integer>,
    pub constant: Integer,
    pub because: Vec<Lit>,
}

impl Expression {
    pub fn of(form: Form) -> Self {
        Self { terms: form.into_iter().collect(), ..Self::default() }
    }

    pub fn add_multiple(&mut self, other: &Expression, factor: &Integer) {
        for (&variable, coefficient) in &other.terms {
            let sum = self.terms.entry(variable).or_default();
            sum.add_product(coefficient, factor);
            if sum.is_zero() {
                self.terms.remove(&variable);
            }
        }
        self.constant.add_product(&other.constant, factor);
        self.because.extend(&other.because);
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> Integer {
        self.terms.values().fold(Integer::ZERO, |common, coefficient| common.gcd(coefficient))
    }
}

/// An equation without integer solutions: `because` forces `form` to a fractional value.
pub(super) struct Unsolvable {
    pub form: Form,
    pub because: Vec<Lit>,
}

pub(super) struct Diophantine {
    first_parameter: usize,
    /// Each new parameter in terms of structural variables.
    meanings: Vec<Expression>,
    /// A definition mentions only variables that are defined later, or not at all.
    definitions: Vec<(ArithVar, Expression)>,
    positions: FxHashMap<ArithVar, usize>,
    /// Equations by the first real variable in each.
    pivots: FxHashMap<ArithVar, Expression>,
}

impl Diophantine {
    pub fn new(simplex: &Simplex) -> Self {
        let (meanings, definitions, positions, pivots) = Default::default();
        Self {
            first_parameter: simplex.variables().count(),
            meanings,
            definitions,
            positions,
            pivots,
        }
    }

    /// `expression` in terms of parameters.
    pub fn reduce(&self, mut expression: Expression, budget: &Budget) -> Result<Expression, Stop> {
        let defined = |e: &Expression| {
            e.terms.keys().filter_map(|x| self.positions.get(x).copied()).collect::<Vec<_>>()
        };
        let mut open: std::collections::BTreeSet<usize> =
            defined(&expression).into_iter().collect();
        while let Some(position) = open.pop_first() {
            let (variable, definition) = &self.definitions[position];
            if let Some(factor) = expression.terms.remove(variable) {
                expression.add_multiple(definition, &factor);
                open.extend(defined(definition));
                budget.spend(
                    (1 + definition.terms.len()) * (4 + factor.bit_len() / 16)
                        + definition.because.len() / 8,
                )?;
            }
        }
        expression.because.sort_unstable();
        expression.because.dedup();
        Ok(expression)
    }

    /// Adds `equation = 0`, which may have real variables.
    pub fn add_mixed(
        &mut self,
        simplex: &Simplex,
        mut equation: Expression,
        budget: &Budget,
    ) -> Result<Option<Unsolvable>, Stop> {
        while let Some((&real, factor)) =
            equation.terms.iter().find(|&(&x, _)| !simplex.is_integer(x))
        {
            let Some(pivot) = self.pivots.get(&real) else {
                self.pivots.insert(real, equation);
                return Ok(None);
            };
            let common = factor.gcd(&pivot.terms[&real]);
            let mut rest = Expression::default();
            rest.add_multiple(&equation, &pivot.terms[&real].div_euclid(&common));
            rest.add_multiple(pivot, &-&factor.div_euclid(&common));
            rest.because.sort_unstable();
            rest.because.dedup();
            budget.spend(rest.terms.len() * (8 + factor.bit_len() / 8) + rest.because.len())?;
            equation = rest;
        }
        self.add(equation, budget)
    }

    /// Adds `equation = 0`, over integer variables.
    pub fn add(
        &mut self,
        equation: Expression,
        budget: &Budget,
    ) -> Result<Option<Unsolvable>, Stop> {
        let mut equation = self.reduce(equation, budget)?;
        let content = equation.content();
        if content.is_zero() {
            return Ok(None);
        }
        for coefficient in equation.terms.values_mut() {
            *coefficient = coefficient.div_euclid(&content);
        }
        if !equation.constant.rem_euclid(&content).is_zero() {
            return Ok(Some(Unsolvable {
                form: self.meaning(&equation),
                because: equation.because,
            }));
        }
        equation.constant = equation.constant.div_euclid(&content);
        while let Some((&pivot, _)) =
            equation.terms.iter().min_by_key(|(_, coefficient)| coefficient.abs())
        {
            let least = equation.terms.remove(&pivot).unwrap_or_default();
            budget.spend(8 * equation.terms.len())?;
            let mut definition = Expression::default();
            if least.is_unit() {
                definition.add_multiple(&equation, &-&least);
                self.define(pivot, definition);
                break;
            }
            // With `parameter = pivot + Σ qᵢ·xᵢ`, each other coefficient drops to a remainder.
            let mut shift = Expression::default();
            for (&variable, coefficient) in &equation.terms {
                let quotient = Rational::new(coefficient, &least).round().numerator();
                if !quotient.is_zero() {
                    shift.terms.insert(variable, quotient);
                }
            }
            let parameter = ArithVar::new(self.first_parameter + self.meanings.len());
            definition.terms.insert(parameter, Integer::ONE);
            definition.add_multiple(&shift, &-&Integer::ONE);
            equation.add_multiple(&definition, &least);
            self.define(pivot, definition);
            shift.terms.insert(pivot, Integer::ONE);
            self.meanings.push(Expression::of(self.meaning(&shift)));
        }
        Ok(None)
    }

    fn define(&mut self, variable: ArithVar, definition: Expression) {
        self.positions.insert(variable, self.definitions.len());
        self.definitions.push((variable, definition));
    }

    /// The terms of `expression` over structural variables.
    pub fn meaning(&self, expression: &Expression) -> Form {
        let mut sum = Expression::default();
        for (&variable, coefficient) in &expression.terms {
            match variable.index().checked_sub(self.first_parameter) {
                Some(new) => sum.add_multiple(&self.meanings[new], coefficient),
                None => {
                    sum.add_multiple(&Expression::of(vec![(variable, Integer::ONE)]), coefficient)
                }
            }
        }
        sum.terms.into_iter().collect()
    }

    /// The solution whose parameters are nearest to their values in `simplex`, for the variables
    /// that the equations mention.
    pub fn rounded_solution(&self, simplex: &Simplex) -> FxHashMap<ArithVar, Integer> {
        let mut solution: FxHashMap<ArithVar, Integer> = FxHashMap::default();
        for (variable, definition) in self.definitions.iter().rev() {
            let mut value = definition.constant.clone();
            for (&x, coefficient) in &definition.terms {
                let nearest = || {
                    simplex
                        .evaluate(&self.meaning(&Expression::of(vec![(x, Integer::ONE)])))
                        .real
                        .round()
                };
                value.add_product(
                    solution.entry(x).or_insert_with(|| nearest().numerator()),
                    coefficient,
                );
            }
            solution.insert(*variable, value);
        }
        solution
    }
}
