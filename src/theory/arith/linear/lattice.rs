//! Integer programming in a reduced basis (after Lenstra, "Integer Programming with a Fixed Number of
//! Variables", 1983).
//!
//! Branching on variables takes for ever in a polyhedron that is long and thin, but not along an
//! axis. So the polyhedron is approximated by the ellipsoid at its analytic centre, and the basis
//! of the integer points is reduced in the norm in which that ellipsoid is a ball. The last
//! coordinates in the new basis then have the fewest values, and unbounded ones come first.
//!
//! [`slicing`] searches through those coordinates. All of this is in floating point, and no answer depends
//! on it. A point that it finds is checked exactly. If it finds that there is none, the search gets its
//! branches as lemmas, which are valid for any form with integer coefficients, and refutes them exactly.

use super::basis::Basis;
use super::bounds::{Bound, Side};
use super::cut::Cut;
use super::simplex::Simplex;
use super::slicing::{self, Outcome};
use super::{ArithVar, Form};
use crate::base::{Budget, Stop};
use crate::num::{Integer, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

/// The matrices are dense, and reducing them takes about the fourth power of this.
const MAX_VARIABLES: usize = 160;
/// A limit on the bounded forms, for the same reason.
const MAX_FORMS: usize = 1000;
/// Bounds are loosened by this much. That adds no integer point, and puts the present one inside.
const MARGIN: f64 = 0.5;
/// An equation is loosened far less, so that short vectors keep to it.
const EQUATION_MARGIN: f64 = 1.0 / 1024.0;
/// A variable without a bound may move by this many times the largest coefficient, which makes
/// unbounded directions far wider than the others.
const REACH: f64 = 1024.0;
/// Newton's method has come near enough to the centre when its step is this short, in the norm
/// of the ellipsoid.
const CENTRED: f64 = 0.25;
/// It needs a few steps for each order of magnitude of the widths.
const MAX_NEWTON_STEPS: usize = 40;
/// The halvings that find the best length of a step.
const BISECTIONS: usize = 12;
/// Each branch is an atom that the search must decide from then on, so a larger refutation is dropped.
const MAX_BRANCHES: usize = 1000;
/// Floats hold all integers up to this.
const MAX_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// What has been found out about some polyhedra.
#[derive(Default)]
pub(super) struct Findings {
    /// Integer values that seem to be within the bounds.
    pub values: FxHashMap<ArithVar, Rational>,
    /// Branches that seem to leave no case feasible.
    pub branches: Vec<Cut>,
}

/// A variable or a form, with distances measured from its value at the origin.
struct Row {
    range: [f64; 2],
    margin: f64,
    centre: f64,
}

impl Row {
    fn loosened(&self) -> [f64; 2] {
        [self.range[0] - self.margin, self.range[1] + self.margin]
    }

    /// The first and second derivatives of its logarithmic barrier, `shift` away from the centre.
    fn barrier(&self, shift: f64) -> (f64, f64) {
        let [below, above] = self.loosened().map(|end| 1.0 / (self.centre + shift - end));
        (below + above, below * below + above * above)
    }
}

/// The bounds on some integer variables that share none with others.
struct Polyhedron {
    variables: Vec<ArithVar>,
    /// The integer point nearest to that of the simplex.
    origin: Vec<Rational>,
    /// The variables, and then the bounded forms.
    rows: Vec<Row>,
    /// Its vectors have an entry for each row.
    basis: Basis,
}

/// Gives the tightest of the bounds that count.
type Filter<'a> = &'a dyn Fn(ArithVar, Side) -> Option<&'a Bound>;

/// Searches the polyhedra of the `fractional` variables until one is empty. It skips those that are too large,
/// or have reals or numbers that floats cannot hold.
pub(super) fn search(
    simplex: &Simplex,
    fractional: &[ArithVar],
    bound: Filter,
    findings: &mut Findings,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut seen = FxHashSet::default();
    for &start in fractional {
        if !seen.insert(start) {
            continue;
        }
        let (mut variables, mut forms, mut next) = (vec![start], Vec::new(), 0);
        while let Some(&variable) = variables.get(next) {
            next += 1;
            for &slack in simplex.users(variable) {
                budget.spend(1)?;
                if Side::BOTH.iter().any(|&side| bound(slack, side).is_some()) && seen.insert(slack)
                {
                    forms.push(slack);
                    let parts = simplex.definition(slack).iter().map(|&(x, _)| x);
                    variables.extend(parts.filter(|&x| !is_fixed(bound, x) && seen.insert(x)));
                }
            }
        }
        let suits = |&slack: &ArithVar| {
            let mut coefficients = simplex.definition(slack).iter();
            simplex.is_integer(slack) && coefficients.all(|(_, c)| c.to_f64().abs() <= MAX_EXACT)
        };
        if variables.len() <= MAX_VARIABLES && forms.len() <= MAX_FORMS && forms.iter().all(suits) {
            budget.spend(forms.iter().map(|&slack| 4 * simplex.definition(slack).len()).sum())?;
            Polyhedron::new(simplex, variables, &forms, bound).search(findings, budget)?;
        }
        if !findings.branches.is_empty() {
            break;
        }
    }
    Ok(())
}

fn is_fixed(bound: Filter, variable: ArithVar) -> bool {
    matches!(Side::BOTH.map(|side| bound(variable, side)), [Some(a), Some(b)] if a.limit == b.limit)
}

fn whole(value: f64) -> Option<Integer> {
    (value.abs() <= MAX_EXACT).then(|| (value as i64).into())
}

impl Polyhedron {
    fn new(simplex: &Simplex, variables: Vec<ArithVar>, forms: &[ArithVar], bound: Filter) -> Self {
        let places: FxHashMap<ArithVar, usize> = variables.iter().copied().zip(0..).collect();
        let nearest = |x| simplex.value(x).real.round();
        let origin: Vec<Rational> = variables.iter().map(|&x| nearest(x)).collect();
        let offsets: Vec<f64> = variables
            .iter()
            .zip(&origin)
            .map(|(&x, at)| (&simplex.value(x).real - at).to_f64())
            .collect();
        let coefficients = forms.iter().flat_map(|&slack| simplex.definition(slack));
        let reach = REACH * coefficients.map(|(_, c)| c.to_f64().abs()).fold(1.0, f64::max);
        let mut vectors = vec![vec![0.0; variables.len() + forms.len()]; variables.len()];
        let mut rows = Vec::new();
        for &variable in variables.iter().chain(forms) {
            let (mut at_origin, mut centre) = (Rational::ZERO, 0.0);
            for (x, coefficient) in simplex.form(variable) {
                let place = places.get(&x);
                if let Some(&place) = place {
                    vectors[place][rows.len()] = coefficient.to_f64();
                    centre += coefficient.to_f64() * offsets[place];
                }
                let value = place.map_or_else(|| nearest(x), |&place| origin[place].clone());
                at_origin += &(value * &coefficient.into());
            }
            let margin = if is_fixed(bound, variable) { EQUATION_MARGIN } else { MARGIN };
            let unbounded = if simplex.is_slack(variable) { f64::INFINITY } else { reach };
            let range = [(Side::Lower, -1.0), (Side::Upper, 1.0)].map(|(side, sign)| {
                bound(variable, side)
                    .map_or(sign * unbounded, |bound| (&bound.limit.real - &at_origin).to_f64())
            });
            rows.push(Row { range, margin, centre });
        }
        Self { variables, origin, rows, basis: Basis::new(vectors) }
    }

    /// Moves towards the analytic centre by Newton's method, and weighs the basis by the ellipsoid
    /// there. Returns whether it arrived.
    fn centre(&mut self, budget: &Budget) -> Result<bool, Stop> {
        for _ in 0..MAX_NEWTON_STEPS {
            let derivatives = self.rows.iter().map(|row| row.barrier(0.0));
            let (wanted, weights): (Vec<f64>, Vec<f64>) =
                derivatives.map(|(slope, bend)| (slope / bend, bend.sqrt())).unzip();
            self.basis.weigh(weights, budget)?;
            let (along, _) = self.basis.project(&wanted);
            let length = along.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            if length < CENTRED {
                return Ok(true);
            }
            let step = self.basis.combine(&self.basis.solve(&along));
            let share = self.best_share(&step);
            budget.spend(self.rows.len() * BISECTIONS / 4)?;
            if !share.is_normal() {
                break;
            }
            self.rows.iter_mut().zip(step).for_each(|(row, change)| row.centre += share * change);
        }
        Ok(false)
    }

    /// The multiple of `step` that leads furthest from the bounds.
    fn best_share(&self, step: &[f64]) -> f64 {
        let moves = || self.rows.iter().zip(step).filter(|(_, change)| **change != 0.0);
        let room = |(row, &change): (&Row, &f64)| {
            (row.loosened()[usize::from(change > 0.0)] - row.centre) / change
        };
        let (mut low, mut high) = (0.0, moves().map(room).fold(f64::INFINITY, f64::min));
        // The limit may be far beyond a full step, so the search starts from that.
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high).min(1.0 + 4.0 * low);
            let slope: f64 =
                moves().map(|(row, change)| row.barrier(middle * change).0 * change).sum();
            *(if slope > 0.0 { &mut low } else { &mut high }) = middle;
        }
        low
    }

    fn search(mut self, findings: &mut Findings, budget: &Budget) -> Result<(), Stop> {
        // A bad basis can make the first steps too inexact to reach the centre.
        for _ in 0..2 {
            let is_centred = self.centre(budget)?;
            self.basis.reduce(budget)?;
            if is_centred {
                break;
            }
        }
        let (ranges, centre): (Vec<_>, Vec<_>) =
            self.rows.iter().map(|row| (row.range, row.centre)).unzip();
        match slicing::search(&self.basis, &ranges, &centre, budget)? {
            Outcome::Point(point) => {
                findings.values.extend(self.values(&point).into_iter().flatten())
            }
            Outcome::Empty(tried) => findings.branches = self.branches(&tried).unwrap_or_default(),
            Outcome::Unknown => {}
        }
        Ok(())
    }

    /// `None` if rounding errors have put `point` out of bounds.
    fn values(&self, point: &[f64]) -> Option<Vec<(ArithVar, Rational)>> {
        let is_inside = |(row, at): (&Row, &f64)| (row.range[0]..=row.range[1]).contains(at);
        let moves = self.variables.iter().zip(&self.origin).zip(point);
        let values = moves.map(|((&x, from), &by)| Some((x, from + &whole(by)?.into())));
        self.rows.iter().zip(point).all(is_inside).then(|| values.collect())?
    }

    /// The splits between the slices that were `tried`.
    fn branches(&self, tried: &[[f64; 2]]) -> Option<Vec<Cut>> {
        let mut branches = Vec::new();
        for (dual, &[least, greatest]) in self.basis.duals.iter().rev().zip(tried) {
            let (mut form, mut limit) = (Form::new(), Rational::from(whole(least)?));
            for (place, &coefficient) in dual.iter().enumerate().filter(|(_, c)| **c != 0.0) {
                form.push((self.variables[place], whole(coefficient)?));
                limit += &(&self.origin[place] * &whole(coefficient)?.into());
            }
            for _ in 0..(greatest - least) as usize {
                branches.push(Cut::branch(&form, Side::Upper, limit.clone()));
                limit += &Rational::ONE;
                if branches.len() > MAX_BRANCHES {
                    return None;
                }
            }
        }
        Some(branches)
    }
}
