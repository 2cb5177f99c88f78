//! The dual simplex method on a dense tableau of floats (Lemke, 1954). It is hundreds of times faster
//! than exact pivoting on dense rows, and its answers are only guesses.
//!
//! The variables are the coefficients of the vectors of a [`Basis`], followed by the entries of their
//! sum. There is no objective but the one that each check makes up, so that it does not cycle.
//!
//! Invariant: a variable that is not basic is within its bounds.

use super::basis::{Basis, PRODUCTS_PER_UNIT, add_multiple};
use crate::base::{Budget, Stop};

/// A bound may be missed by this much: far less than an integer would, and more than rounding errors.
const TOLERANCE: f64 = 1e-4;
/// An entry this much smaller than the largest in its row is taken for a rounding error.
const NEGLIGIBLE: f64 = 1e-9;
/// No cost falls below this share of its first value, so that ties go to the largest pivot.
const LEAST_COST: f64 = 1e-3;
/// Errors pile up, so the tableau is made afresh after this many pivots for each variable.
const PIVOTS_PER_VARIABLE: usize = 8;

#[derive(Clone, Copy)]
struct Variable {
    value: f64,
    range: [f64; 2],
    /// What makes distances comparable between variables.
    weight: f64,
}

pub(super) struct DenseSimplex<'a> {
    basis: &'a Basis,
    variables: Vec<Variable>,
    /// Each basic variable, with its rates of change by the others.
    rows: Vec<(usize, Vec<f64>)>,
    columns: Vec<usize>,
    pivots: usize,
}

pub(super) const FREE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Variable {
    /// The least change that brings it within its bounds.
    fn gap(&self) -> f64 {
        self.value.max(self.range[0]).min(self.range[1]) - self.value
    }

    fn can_move(&self, is_up: bool) -> bool {
        if is_up { self.value < self.range[1] } else { self.value > self.range[0] }
    }
}

impl<'a> DenseSimplex<'a> {
    /// Starts from these `coefficients`, which are free. The entries have these `ranges`.
    pub fn new(basis: &'a Basis, coefficients: &[f64], ranges: &[[f64; 2]]) -> Self {
        let free = |(k, &value)| Variable { value, range: FREE, weight: basis.height(k) };
        let bounded = |(&range, &weight)| Variable { value: 0.0, range, weight };
        let coefficients = coefficients.iter().enumerate().map(free);
        let variables =
            coefficients.chain(ranges.iter().zip(&basis.weights).map(bounded)).collect();
        let mut this = Self { basis, variables, rows: Vec::new(), columns: Vec::new(), pivots: 0 };
        this.refresh();
        this
    }

    fn refresh(&mut self) {
        let (vectors, count) = (&self.basis.vectors, self.basis.vectors.len());
        let row = |entry| (count + entry, vectors.iter().map(|vector| vector[entry]).collect());
        self.rows = (0..self.basis.weights.len()).map(row).collect();
        (self.columns, self.pivots) = ((0..count).collect(), 0);
        self.variables[count..].iter_mut().for_each(|entry| entry.value = 0.0);
        for column in 0..count {
            let target = self.value(column) + self.variables[column].gap();
            self.variables[column].value = 0.0;
            self.move_to(column, target);
        }
    }

    pub fn value(&self, variable: usize) -> f64 {
        self.variables[variable].value
    }

    pub fn restrict(&mut self, variable: usize, range: [f64; 2]) {
        self.variables[variable].range = range;
        if let Some(column) = self.columns.iter().position(|&other| other == variable) {
            self.move_to(column, self.value(variable).max(range[0]).min(range[1]));
        }
    }

    fn move_to(&mut self, column: usize, target: f64) {
        let old = std::mem::replace(&mut self.variables[self.columns[column]].value, target);
        for (basic, rates) in &self.rows {
            self.variables[*basic].value += rates[column] * (target - old);
        }
    }

    /// Whether the bounds seem feasible. `None` if it cannot tell.
    pub fn check(&mut self, budget: &Budget) -> Result<Option<bool>, Stop> {
        let most = PIVOTS_PER_VARIABLE * self.variables.len();
        if self.pivots > most {
            self.refresh();
        }
        let first_cost = |&x: &usize| {
            let variable = &self.variables[x];
            variable.weight
                * if variable.range.contains(&variable.value) { 1.0 } else { LEAST_COST }
        };
        let mut costs: Vec<f64> = self.columns.iter().map(first_cost).collect();
        for _ in 0..most {
            budget.spend(1 + 4 * self.variables.len() / PRODUCTS_PER_UNIT)?;
            let basic = self.rows.iter().map(|(x, _)| &self.variables[*x]).enumerate();
            let violated = basic.filter(|(_, variable)| variable.gap().abs() > TOLERANCE);
            let excesses = violated.map(|(row, x)| (row, x.gap().abs() * x.weight));
            let Some((row, _)) = excesses.max_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Ok(Some(true));
            };
            let Some(column) = self.choose_entering(row, &mut costs) else {
                return Ok(Some(false));
            };
            self.basis.pay(1, budget)?;
            self.pivot(row, column);
        }
        Ok(None)
    }

    /// The ratio test, which also updates the `costs` of moving each column for the pivot.
    fn choose_entering(&self, row: usize, costs: &mut [f64]) -> Option<usize> {
        let (leaving, rates) = &self.rows[row];
        let is_up = self.variables[*leaving].gap() > 0.0;
        let variable = |column: usize| &self.variables[self.columns[column]];
        let size = |column: usize| rates[column].abs() / variable(column).weight;
        let least = NEGLIGIBLE * (0..rates.len()).map(size).fold(0.0, f64::max);
        let helps = |column: usize| variable(column).can_move(is_up == (rates[column] > 0.0));
        let candidates = (0..rates.len()).filter(|&column| helps(column) && size(column) > least);
        let ratios = candidates.map(|column| (column, costs[column] / rates[column].abs()));
        let (entering, ratio) = ratios.min_by(|a, b| a.1.total_cmp(&b.1))?;
        for (column, cost) in costs.iter_mut().enumerate() {
            let change = rates[column].abs() * if helps(column) { -ratio } else { ratio };
            *cost = (*cost + change).max(LEAST_COST * variable(column).weight);
        }
        costs[entering] = ratio;
        Some(entering)
    }

    /// Brings the variable of `row` to its bound, and swaps it with that of `column`.
    fn pivot(&mut self, row: usize, column: usize) {
        let (leaving, entering) = (self.rows[row].0, self.columns[column]);
        let (old, rate) = (self.variables[leaving], self.rows[row].1[column]);
        self.move_to(column, self.value(entering) + old.gap() / rate);
        self.variables[leaving].value = old.range[usize::from(old.gap() < 0.0)];
        let mut solved = std::mem::take(&mut self.rows[row].1);
        solved[column] = -1.0;
        solved.iter_mut().for_each(|entry| *entry /= -rate);
        for (_, rates) in &mut self.rows {
            if let Some(factor) = rates.get_mut(column).map(std::mem::take).filter(|&f| f != 0.0) {
                add_multiple(rates, &solved, factor);
            }
        }
        (self.rows[row], self.columns[column]) = ((entering, solved), leaving);
        self.pivots += 1;
    }
}
