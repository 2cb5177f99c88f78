//! Dense difference logic, by an incrementally updated matrix of all-pairs shortest paths.
//!
//! When every atom bounds `x - y` or `x`, and there are many atoms on few variables, this replaces
//! the simplex inside the search. It reads the same stack of bounds. Each bound is an edge, and a
//! negative cycle is a conflict. Unlike the simplex, it finds every atom that the bounds imply.
//!
//! Invariant: cell `(i, j)` holds the least upper bound on `xᵢ - xⱼ` that the edges so far give,
//! and the newest edge on that path. Vertex 0 stands for the number zero.

use super::ArithVar;
use super::atoms::Atoms;
use super::bounds::{Bound, Side};
use super::simplex::Simplex;
use crate::base::{Budget, Idx, IndexVec};
use crate::num::{DeltaRational, Integer, Rational};
use crate::sat::{Halt, Lit, Trail, Var};
use std::ops::Range;

/// A limit on the number of variables, since the matrix is quadratic in it.
const MAX_VERTICES: usize = 1000;
/// With fewer bounded differences for each variable, updating the matrix costs more than it finds.
const MIN_PAIRS_PER_VERTEX: usize = 4;
/// Stands for an infinite distance. Adding a weight to it does not overflow.
const NO_PATH: i64 = i64::MAX / 4;

#[derive(Clone)]
struct Edge {
    from: usize,
    to: usize,
    lit: Lit,
    /// Its part of `overwritten`, in which the cells are in order.
    changes: Range<usize>,
}

#[derive(Clone)]
pub(super) struct Differences {
    size: usize,
    scale: Scale,
    /// The vertices whose difference each variable is.
    ends: IndexVec<ArithVar, (usize, usize)>,
    distances: Vec<i64>,
    newest_edges: Vec<u32>,
    /// By cell, the literals that say `xᵢ - xⱼ ≤ weight`, in increasing order.
    watched: Vec<Range<u32>>,
    watches: Vec<(i64, Lit)>,
    /// One for each bound that has been read.
    edges: Vec<Edge>,
    overwritten: Vec<(u32, u32, i64)>,
    /// The cell that implied each atom, and the newest edge at the time.
    reason_of: IndexVec<Var, (u32, u32)>,
}

/// How a limit becomes a machine integer: `real·denominator·unit + delta`. The fewer the vertices, the
/// shorter the paths, and the more digits a limit may have.
#[derive(Clone)]
struct Scale {
    /// A common one of all limits.
    denominator: Rational,
    /// No path is long enough for its multiple of δ to reach half of this.
    unit: i64,
    /// A bound on the weight of an edge, such that the longest path stays well below `NO_PATH`.
    max_weight: i64,
}

impl Scale {
    fn new(denominator: Integer, vertices: usize) -> Self {
        let longest = vertices as i64;
        Self {
            denominator: denominator.into(),
            unit: 4 * longest,
            max_weight: NO_PATH / 8 / longest,
        }
    }

    /// That of an atom's limit, or of one step beyond it.
    fn weight(&self, limit: &DeltaRational) -> Option<i64> {
        match ((&limit.real * &self.denominator).numerator(), limit.delta.numerator()) {
            (Integer::Small(real), Integer::Small(delta)) => {
                real.checked_mul(self.unit)?.checked_add(delta)
            }
            _ => None,
        }
    }

    fn atom_weight(&self, limit: &DeltaRational) -> Option<i64> {
        let is_whole = (&limit.real * &self.denominator).is_integer();
        self.weight(limit)
            .filter(|weight| is_whole && (-self.max_weight..self.max_weight).contains(weight))
    }
}

impl Differences {
    /// Whether the problem is dense difference logic; or, if `eager`, difference logic at all.
    pub fn suits(simplex: &Simplex, eager: bool) -> bool {
        let Some(first) = simplex.variables().next() else { return false };
        let fits = |x| {
            simplex.is_integer(x) == simplex.is_integer(first)
                && (!simplex.is_slack(x) || simplex.difference(x).is_some())
        };
        let size = || 1 + simplex.variables().filter(|&x| !simplex.is_slack(x)).count();
        simplex.variables().all(fits)
            && size() <= MAX_VERTICES
            && (eager || simplex.variables().count() >= MIN_PAIRS_PER_VERTEX * size())
    }

    /// `None` unless the problem suits the matrix, and its limits are small enough for machine
    /// integers.
    pub fn new(simplex: &Simplex, atoms: &Atoms, eager: bool) -> Option<Self> {
        let (mut ends, mut size) = (IndexVec::<ArithVar, (usize, usize)>::default(), 1);
        if !Self::suits(simplex, eager) {
            return None;
        }
        let is_integer = simplex.is_integer(simplex.variables().next()?);
        for variable in simplex.variables() {
            size += usize::from(!simplex.is_slack(variable));
            let pair =
                simplex.difference(variable).map_or((size - 1, 0), |[x, y]| (ends[x].0, ends[y].0));
            ends.push(pair);
        }
        let denominator =
            atoms.all().fold(Integer::ONE, |all, (_, limit, _)| all.lcm(&limit.real.denominator()));
        let scale = Scale::new(denominator, size);
        let mut by_cell = Vec::new();
        for (variable, limit, var) in atoms.all() {
            let ((i, j), weight) = (ends[variable], scale.atom_weight(limit)?);
            by_cell.push((i * size + j, weight, var.lit(true)));
            by_cell.push((
                j * size + i,
                -weight - if is_integer { scale.unit } else { 1 },
                var.lit(false),
            ));
        }
        by_cell.sort_unstable();
        let (mut watched, mut start) = (vec![0..0; size * size], 0);
        for run in by_cell.chunk_by(|a, b| a.0 == b.0) {
            watched[run[0].0] = start..start + run.len() as u32;
            start += run.len() as u32;
        }
        let watches = by_cell.into_iter().map(|(_, weight, lit)| (weight, lit)).collect();
        let distances =
            (0..size * size).map(|cell| if cell % (size + 1) == 0 { 0 } else { NO_PATH }).collect();
        let (edges, overwritten, reason_of) = Default::default();
        let newest_edges = vec![0; size * size];
        Some(Self {
            size,
            scale,
            ends,
            distances,
            newest_edges,
            watched,
            watches,
            edges,
            overwritten,
            reason_of,
        })
    }

    pub fn propagate(
        &mut self,
        bounds: &[Bound],
        trail: &mut Trail,
        budget: &Budget,
    ) -> Result<(), Halt> {
        for bound in &bounds[self.edges.len()..] {
            let (x, y) = self.ends[bound.variable];
            let weight = self
                .scale
                .weight(&bound.limit)
                .expect("at most one step beyond the limit of an atom");
            let (from, to, weight) =
                if bound.side == Side::Upper { (x, y, weight) } else { (y, x, -weight) };
            if self.distances[to * self.size + from] + weight < 0 {
                let mut cycle = vec![bound.lit];
                self.path(to, from, u32::MAX, &mut cycle);
                return Err(Halt::Conflict(cycle));
            }
            let changes = self.overwritten.len()..self.overwritten.len();
            self.edges.push(Edge { from, to, lit: bound.lit, changes });
            if weight < self.distances[from * self.size + to] {
                budget.spend(self.relax(from, to, weight, trail))?;
            }
        }
        Ok(())
    }

    /// Shortens the paths that the newest edge can. Returns the work done.
    fn relax(&mut self, from: usize, to: usize, weight: i64, trail: &mut Trail) -> usize {
        let (size, first_change) = (self.size, self.overwritten.len());
        let (before, after) =
            (&self.distances[from * size..][..size], &self.distances[to * size..][..size]);
        let closer = (0..size).filter(|&j| after[j] != NO_PATH && weight + after[j] < before[j]);
        let targets: Vec<(usize, i64)> = closer.map(|j| (j, weight + after[j])).collect();
        for i in 0..size {
            let row = &mut self.distances[i * size..][..size];
            let start = row[from];
            if start == NO_PATH || start + weight >= row[to] {
                continue;
            }
            for &(j, rest) in &targets {
                if start + rest < row[j] {
                    let cell = i * size + j;
                    let edge = std::mem::replace(
                        &mut self.newest_edges[cell],
                        self.edges.len() as u32 - 1,
                    );
                    self.overwritten.push((
                        cell as u32,
                        edge,
                        std::mem::replace(&mut row[j], start + rest),
                    ));
                }
            }
        }
        let newest = self.edges.len() - 1;
        self.edges[newest].changes.end = self.overwritten.len();
        for &(cell, ..) in &self.overwritten[first_change..] {
            let cell = cell as usize;
            let Range { start, end } = self.watched[cell];
            // Only the tightest implied atom is propagated, since binary clauses give the looser
            // ones.
            let implied = self.watches[start as usize..end as usize]
                .iter()
                .find(|&&(weight, _)| weight >= self.distances[cell]);
            if let Some(&(_, lit)) = implied.filter(|&&(_, lit)| !trail.is_assigned(lit)) {
                let len = self.reason_of.len().max(lit.var().index() + 1);
                self.reason_of.resize(len, (0, 0));
                self.reason_of[lit.var()] = (cell as u32, newest as u32);
                trail.imply(lit);
            }
        }
        size / 4 + self.overwritten.len() - first_change
    }

    /// The newest edge on the path of `cell`, as it was when `last` was the newest of all.
    fn edge_as_of(&self, cell: usize, last: u32) -> &Edge {
        let mut edge = self.newest_edges[cell];
        while edge > last {
            let changes = &self.overwritten[self.edges[edge as usize].changes.clone()];
            edge = changes[changes.partition_point(|change| (change.0 as usize) < cell)].1;
        }
        &self.edges[edge as usize]
    }

    fn path(&self, from: usize, to: usize, last: u32, lits: &mut Vec<Lit>) {
        let mut open: smallvec::SmallVec<[(usize, usize); 16]> = smallvec::smallvec![(from, to)];
        while let Some((from, to)) = open.pop() {
            if from != to {
                let edge = self.edge_as_of(from * self.size + to, last);
                lits.push(edge.lit);
                open.extend([(from, edge.from), (edge.to, to)]);
            }
        }
    }

    /// Whether the matrix can take bounds from an atom that was made after it was built.
    pub fn accepts(
        &mut self,
        simplex: &Simplex,
        variable: ArithVar,
        limit: &DeltaRational,
    ) -> bool {
        if variable.index() == self.ends.len() {
            let is_known = |&x: &ArithVar| x.index() < self.ends.len();
            let Some(pair) = simplex.difference(variable).filter(|pair| pair.iter().all(is_known))
            else {
                return false;
            };
            let [x, y] = pair.map(|end| self.ends[end].0);
            self.ends.push((x, y));
        }
        variable.index() < self.ends.len() && self.scale.atom_weight(limit).is_some()
    }

    pub fn explain(&self, lit: Lit, because: &mut Vec<Lit>) {
        let (cell, last) = self.reason_of[lit.var()];
        self.path(cell as usize / self.size, cell as usize % self.size, last, because);
    }

    pub fn backtrack(&mut self, bound_count: usize) {
        let Some(first) = self.edges.get(bound_count) else { return };
        for (cell, edge, distance) in self.overwritten.drain(first.changes.start..).rev() {
            (self.newest_edges[cell as usize], self.distances[cell as usize]) = (edge, distance);
        }
        self.edges.truncate(bound_count);
    }

    /// Values of the structural variables that satisfy all edges.
    pub fn solution(&self) -> impl Fn(ArithVar) -> DeltaRational {
        let potential = |i: usize| {
            self.distances[i * self.size..][..self.size].iter().copied().min().unwrap_or(0)
        };
        move |variable| {
            let value = potential(self.ends[variable].0) - potential(0);
            let unit = self.scale.unit;
            let real = (value + unit / 2).div_euclid(unit);
            DeltaRational {
                real: Rational::from(real) / &self.scale.denominator,
                delta: (value - real * unit).into(),
            }
        }
    }
}
