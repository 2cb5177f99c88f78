//! Local search over the clauses, by probSAT (Balint and Schöning, SAT 2012). Its best assignment
//! becomes the saved phases.
//!
//! Each step picks a false clause at random, and flips one of its variables. The *break count* of a
//! variable is the number of clauses that its flip would make false, and its chance falls
//! exponentially with that count.

use super::clauses::Clauses;
use super::trail::Trail;
use super::{Lit, Var};
use crate::base::{Budget, IndexVec, Lists, Random, Stop, index_type};

/// Each further clause that a flip would make false multiplies its chance by this. It is probSAT's
/// base of 2.5 for ternary clauses, inverted.
const PENALTY: f64 = 0.4;
/// Higher break counts are treated as this one, so that no weight rounds to zero.
const MAX_BREAKS: usize = 200;

index_type!(
    /// A clause that the trail does not satisfy.
    ClauseId
);

#[derive(Default)]
struct Walk {
    lits: Lists<ClauseId, Lit>,
    occurrences: Lists<Lit, ClauseId>,
    true_counts: IndexVec<ClauseId, u32>,
    broken: Vec<ClauseId>,
    /// Where each false clause is in `broken`.
    places: IndexVec<ClauseId, u32>,
}

/// Improves `values` for the variables that `trail` leaves open, in about `effort` units of work.
pub(super) fn improve(
    values: &mut IndexVec<Var, bool>,
    clauses: &Clauses,
    trail: &Trail,
    random: &mut Random,
    effort: u64,
    budget: &Budget,
) -> Result<(), Stop> {
    let (mut walk, deadline) = (Walk::default(), budget.work() + effort);
    walk.occurrences.resize(clauses.watches.count());
    clauses.try_for_each(|lits, glue| {
        if glue.is_none() && !lits.iter().any(|&lit| trail.is_true(lit)) {
            walk.add(lits.iter().copied().filter(|&lit| !trail.is_false(lit)), values);
        }
        budget.spend(1)
    })?;
    let (mut fewest, mut flips_since_best, mut weights) = (walk.broken.len(), vec![], vec![]);
    while !walk.broken.is_empty() && budget.work() < deadline {
        let lits = &walk.lits[walk.broken[random.below(walk.broken.len())]];
        let mut total = 0.0;
        weights.clear();
        for &lit in lits {
            let satisfied = &walk.occurrences[!lit];
            let breaks = satisfied.iter().filter(|&&clause| walk.true_counts[clause] == 1).count();
            total += PENALTY.powi(breaks.min(MAX_BREAKS) as i32);
            weights.push(total);
            budget.spend(1 + satisfied.len() / 2)?;
        }
        let drawn = total * random.below(1 << 30) as f64 / f64::from(1 << 30);
        let Some(&lit) = lits.get(weights.partition_point(|&sum| sum < drawn)) else { break };
        walk.make_true(lit);
        flips_since_best.push(lit);
        if walk.broken.len() < fewest {
            fewest = walk.broken.len();
            for lit in flips_since_best.drain(..) {
                values[lit.var()] = lit.is_positive();
            }
        }
    }
    Ok(())
}

impl Walk {
    fn add(&mut self, lits: impl Iterator<Item = Lit>, values: &IndexVec<Var, bool>) {
        let clause = self.true_counts.add(0);
        self.places.push(0);
        self.lits.resize(self.places.len());
        for lit in lits {
            self.lits.push(clause, lit);
            self.occurrences.push(lit, clause);
            self.true_counts[clause] += u32::from(values[lit.var()] == lit.is_positive());
        }
        if self.true_counts[clause] == 0 {
            self.places[clause] = self.broken.len() as u32;
            self.broken.push(clause);
        }
    }

    fn make_true(&mut self, lit: Lit) {
        for &clause in &self.occurrences[lit] {
            self.true_counts[clause] += 1;
            if self.true_counts[clause] == 1 {
                let place = self.places[clause];
                self.places[self.broken[self.broken.len() - 1]] = place;
                self.broken.swap_remove(place as usize);
            }
        }
        for &clause in &self.occurrences[!lit] {
            self.true_counts[clause] -= 1;
            if self.true_counts[clause] == 0 {
                self.places[clause] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
    }
}
