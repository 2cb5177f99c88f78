//! The search for a lattice point in a polyhedron, slice by slice, in floating point.
//!
//! The coefficients of a reduced basis are fixed from the last to the first. Each takes the integers
//! near the centre first (Schnorr and Euchner, "Lattice Basis Reduction", 1994). By convexity, an empty
//! slice ends the search on its side.

use super::basis::Basis;
use super::dense::{DenseSimplex, FREE};
use crate::base::{Budget, Stop};

/// If the slice at the centre is empty, this many more are tried, each halfway to a known point.
const RETREATS: usize = 3;

pub(super) enum Outcome {
    /// The entries of a point.
    Point(Vec<f64>),
    /// There seems to be none. For each of the last vectors, from the very last, the least and the greatest
    /// coefficient that was tried.
    Empty(Vec<[f64; 2]>),
    Unknown,
}

/// A coefficient that is being chosen.
struct Level {
    /// A value, perhaps fractional, whose slice is not empty.
    start: f64,
    /// The next value below that and above it, unless that side is finished.
    next: [Option<f64>; 2],
}

impl Level {
    /// The nearer side, and its next value.
    fn advance(&mut self) -> Option<(usize, f64)> {
        let open = (0..2).filter_map(|side| Some((side, self.next[side]?)));
        let distance = |value: f64| (value - self.start).abs();
        let (side, value) = open.min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))?;
        self.next[side] = Some(value + [-1.0, 1.0][side]);
        Some((side, value))
    }
}

/// Looks for a combination of `basis` whose entries are within `ranges`, near the point `centre`.
pub(super) fn search(
    basis: &Basis,
    ranges: &[[f64; 2]],
    centre: &[f64],
    budget: &Budget,
) -> Result<Outcome, Stop> {
    let (count, (along, _)) = (basis.vectors.len(), basis.project(centre));
    let mut coefficients = basis.solve(&along);
    let mut simplex = DenseSimplex::new(basis, &coefficients, ranges);
    if simplex.check(budget)? != Some(true) {
        return Ok(Outcome::Unknown);
    }
    let (mut levels, mut tried, mut is_inside) = (Vec::<Level>::new(), Vec::new(), true);
    loop {
        if is_inside && levels.len() == count {
            return Ok(Outcome::Point(basis.combine(&coefficients)));
        } else if is_inside {
            let k = count - 1 - levels.len();
            let start = find_start(&mut simplex, k, basis.best(k, &along, &coefficients), budget)?;
            levels.push(Level { start, next: [start.floor(), start.floor() + 1.0].map(Some) });
            if tried.len() < levels.len() {
                tried.push([start.floor(), start.floor() + 1.0]);
            }
        }
        let depth = levels.len();
        let Some(level) = levels.last_mut() else { return Ok(Outcome::Empty(tried)) };
        let k = count - depth;
        let Some((side, value)) = level.advance() else {
            simplex.restrict(k, FREE);
            levels.pop();
            is_inside = false;
            continue;
        };
        let [least, greatest] = tried[depth - 1];
        (tried[depth - 1], coefficients[k]) = ([least.min(value), greatest.max(value)], value);
        simplex.restrict(k, [value; 2]);
        // Among large floats, counting does not move on.
        let is_countable = value - 1.0 < value && value < value + 1.0;
        match simplex.check(budget)? {
            Some(is_feasible) if is_countable => is_inside = is_feasible,
            _ => return Ok(Outcome::Unknown),
        }
        level.next[side].take_if(|_| !is_inside);
    }
}

/// A value of coefficient `k` whose slice is not empty, if possible near `wanted`. The simplex is feasible.
fn find_start(
    simplex: &mut DenseSimplex,
    k: usize,
    mut wanted: f64,
    budget: &Budget,
) -> Result<f64, Stop> {
    let known = simplex.value(k);
    for _ in 0..=RETREATS {
        // Any start between the same two integers will do.
        if wanted.floor() == known.floor() {
            return Ok(wanted);
        }
        simplex.restrict(k, [wanted; 2]);
        if simplex.check(budget)? == Some(true) {
            return Ok(wanted);
        }
        wanted = wanted.midpoint(known);
    }
    Ok(known)
}
