//! Lattice bases in floating point: their orthogonalisation, and their reduction (Lenstra, Lenstra
//! and Lovász, "Factoring Polynomials with Rational Coefficients", 1982).
//!
//! Lengths are measured with a weight for each coordinate. The vectors themselves have whole
//! entries, which floats hold exactly up to 2⁵³. Beyond that, results are merely poor: callers
//! take them as guesses.
//!
//! Invariant: `duals[j]` gives the coefficient of `vectors[j]` in a point, from its coefficients
//! in the first basis.

use crate::base::{Budget, Stop};

/// Two vectors are swapped if that shrinks the square of the first one's height by this factor.
const LOVASZ_FACTOR: f64 = 0.99;
/// Rounding errors pile up during a reduction, so it is repeated from fresh heights, at most this often.
const MAX_PASSES: usize = 4;
/// The multiplications in a dense loop that count as one unit of work.
pub(super) const PRODUCTS_PER_UNIT: usize = 32;

pub(super) struct Basis {
    pub vectors: Vec<Vec<f64>>,
    pub duals: Vec<Vec<f64>>,
    pub weights: Vec<f64>,
    /// Orthonormal vectors, of which the first `k` span the first `k` weighted ones.
    axes: Vec<Vec<f64>>,
    /// Each weighted vector along the axes. The `k`th is zero beyond its *height* at `k`.
    triangle: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the compiler use vector instructions.
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

pub(super) fn add_multiple(sum: &mut [f64], other: &[f64], factor: f64) {
    sum.iter_mut().zip(other).for_each(|(entry, other)| *entry += other * factor);
}

fn add_row(rows: &mut [Vec<f64>], target: usize, source: usize, factor: f64) {
    if let Ok([target, source]) = rows.get_disjoint_mut([target, source]) {
        add_multiple(target, source, factor);
    }
}

impl Basis {
    /// The vectors are independent, and there is at least one.
    pub fn new(vectors: Vec<Vec<f64>>) -> Self {
        let unit = |j| (0..vectors.len()).map(|k| f64::from(j == k)).collect();
        let duals = (0..vectors.len()).map(unit).collect();
        Self { vectors, duals, weights: Vec::new(), axes: Vec::new(), triangle: Vec::new() }
    }

    /// Pays for going through all entries this many times.
    pub fn pay(&self, times: usize, budget: &Budget) -> Result<(), Stop> {
        budget.spend(1 + times * self.vectors.len() * self.weights.len() / PRODUCTS_PER_UNIT)
    }

    /// Sets the weights, which must be done before anything is measured.
    pub fn weigh(&mut self, weights: Vec<f64>, budget: &Budget) -> Result<(), Stop> {
        self.weights = weights;
        self.orthogonalize(budget)
    }

    /// The modified Gram–Schmidt process.
    fn orthogonalize(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.axes.clear();
        self.triangle.clear();
        for vector in &self.vectors {
            self.pay(1, budget)?;
            let (mut along, mut rest) = self.project(vector);
            let height = dot(&rest, &rest).sqrt();
            rest.iter_mut().for_each(|entry| *entry /= height);
            along.push(height);
            along.resize(self.vectors.len(), 0.0);
            self.axes.push(rest);
            self.triangle.push(along);
        }
        Ok(())
    }

    /// The weighted `point` along each axis, and what is left of it.
    pub fn project(&self, point: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut rest: Vec<f64> = point.iter().zip(&self.weights).map(|(a, b)| a * b).collect();
        let take_out = |axis: &Vec<f64>| {
            let length = dot(axis, &rest);
            add_multiple(&mut rest, axis, -length);
            length
        };
        (self.axes.iter().map(take_out).collect(), rest)
    }

    /// How far vector `k` is from the span of the earlier ones.
    pub fn height(&self, k: usize) -> f64 {
        self.triangle[k][k]
    }

    /// The coefficient of vector `k` that leads nearest to the point that lies `along` the axes, given
    /// the `coefficients` of the later ones.
    pub fn best(&self, k: usize, along: &[f64], coefficients: &[f64]) -> f64 {
        let later = self.triangle.iter().zip(coefficients).skip(k + 1);
        (along[k] - later.map(|(column, times)| column[k] * times).sum::<f64>()) / self.height(k)
    }

    /// The real coefficients of the point that lies `along` the axes.
    pub fn solve(&self, along: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; along.len()];
        for k in (0..along.len()).rev() {
            coefficients[k] = self.best(k, along, &coefficients);
        }
        coefficients
    }

    pub fn combine(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.weights.len()];
        for (vector, &coefficient) in self.vectors.iter().zip(coefficients) {
            add_multiple(&mut point, vector, coefficient);
        }
        point
    }

    /// Makes the vectors short and nearly orthogonal, with the greatest heights last.
    pub fn reduce(&mut self, budget: &Budget) -> Result<(), Stop> {
        for _ in 0..MAX_PASSES {
            if !self.reduce_triangle(budget)? {
                break;
            }
            self.orthogonalize(budget)?;
        }
        Ok(())
    }

    /// Leaves the axes behind. Returns whether it swapped any vectors, without which they stay right.
    fn reduce_triangle(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let (mut k, mut has_swapped) = (1, false);
        while k < self.vectors.len() {
            let mut changes = self.shorten(k, k - 1);
            let (old, new) = (self.triangle[k - 1][k - 1], &self.triangle[k][k - 1..=k]);
            if dot(new, new) < LOVASZ_FACTOR * old * old {
                self.swap_down(k);
                (k, has_swapped) = ((k - 1).max(1), true);
            } else {
                changes += (0..k - 1).rev().map(|j| self.shorten(k, j)).sum::<usize>();
                k += 1;
            }
            budget.spend((1 + changes) * (1 + 2 * self.weights.len() / PRODUCTS_PER_UNIT))?;
        }
        Ok(has_swapped)
    }

    /// Takes the nearest multiple of vector `j` from the later vector `k`. Returns 1 unless that is zero.
    fn shorten(&mut self, k: usize, j: usize) -> usize {
        let ratio = self.triangle[k][j] / self.triangle[j][j];
        let is_long = ratio.abs() > 0.5;
        if is_long {
            let multiple = ratio.round();
            add_row(&mut self.triangle, k, j, -multiple);
            add_row(&mut self.vectors, k, j, -multiple);
            add_row(&mut self.duals, j, k, multiple);
        }
        usize::from(is_long)
    }

    /// Swaps vector `k` with the one before, and restores the triangle by a Givens rotation.
    fn swap_down(&mut self, k: usize) {
        for rows in [&mut self.vectors, &mut self.duals, &mut self.triangle] {
            rows.swap(k - 1, k);
        }
        let (a, b) = (self.triangle[k - 1][k - 1], self.triangle[k - 1][k]);
        let length = (a * a + b * b).sqrt();
        let (cosine, sine) = (a / length, b / length);
        for column in &mut self.triangle[k - 1..] {
            let (a, b) = (column[k - 1], column[k]);
            (column[k - 1], column[k]) = (cosine * a + sine * b, cosine * b - sine * a);
        }
        self.triangle[k - 1][k] = 0.0;
    }
}
