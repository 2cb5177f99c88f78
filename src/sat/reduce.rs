//! Clause database reduction, with three tiers of learned clauses by glue (Oh, SAT 2015).
//!
//! Clauses of the lowest glue are always kept, and those of the middle tier while they are in use.
//! Of the rest, each reduction deletes half: unused ones first, then by glue and length.

use super::clauses::Clauses;
use super::trail::Trail;
use std::cmp::Reverse;

/// Clauses up to this glue are never deleted. This and the next are the customary limits.
pub(super) const CORE_GLUE: usize = 2;
/// Clauses up to this glue stay as long as they are used between reductions.
pub(super) const MIDDLE_GLUE: usize = 6;
/// The n-th reduction comes this many conflicts, times √n, after the one before. Chosen on
/// benchmarks.
const INTERVAL: f64 = 600.0;

pub(super) fn conflicts_until_next(reductions: u64) -> u64 {
    (INTERVAL * ((reductions + 1) as f64).sqrt()) as u64
}

/// Deletes the worse half of the clauses that no tier protects, and all satisfied ones.
pub(super) fn reduce(clauses: &mut Clauses, trail: &mut Trail) {
    let mut candidates = Vec::new();
    for clause in clauses.long_clauses(0) {
        if clauses.lits(clause).iter().any(|&lit| trail.is_fixed(lit)) {
            clauses.delete(clause);
        } else if let Some(glue) = clauses.glue(clause) {
            let used = clauses.take_used(clause);
            if glue > CORE_GLUE && !(used && glue <= MIDDLE_GLUE) {
                candidates.push((used, Reverse((glue, clauses.lits(clause).len())), clause));
            }
        }
    }
    candidates.sort_unstable();
    for &(_, _, clause) in &candidates[..candidates.len() / 2] {
        clauses.delete(clause);
    }
    clauses.collect_garbage(trail);
}
