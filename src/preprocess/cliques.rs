//! Cardinality reasoning about terms of an enumeration that must all differ.
//!
//! If there are more of them than values, that is a contradiction, which resolution would need
//! exponential time to find. If there are just as many, each value is taken by one of them. Such sets are
//! cliques in the graph of the disequalities, and are looked for greedily.

use crate::base::{Budget, Stop};
use crate::term::{Args, Op, Term, Terms};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The graph is kept as a matrix, so it must be small.
const MAX_VERTICES: usize = 4096;
/// A clique is grown from each of this many vertices of the highest degree. A heuristic value.
const MAX_STARTS: usize = 16;

/// One bit for each vertex.
type Set = Vec<u64>;

fn members(set: &Set) -> impl Iterator<Item = usize> {
    (0..64 * set.len()).filter(|at| set[at / 64] >> (at % 64) & 1 == 1)
}

fn common(a: &Set, b: &Set) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

/// Each step takes the vertex that leaves the most candidates. `None` as soon as the clique cannot reach
/// the size `wanted`.
fn grow(
    neighbors: &[Set],
    start: usize,
    wanted: usize,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let (mut clique, mut candidates) = (vec![start], neighbors[start].clone());
    loop {
        let count = common(&candidates, &candidates) as usize;
        budget.spend(count * (1 + candidates.len() / 4) + candidates.len())?;
        if clique.len() + count < wanted {
            return Ok(None);
        }
        let Some(next) = members(&candidates).max_by_key(|&v| common(&candidates, &neighbors[v]))
        else {
            return Ok(Some(clique));
        };
        candidates.iter_mut().zip(&neighbors[next]).for_each(|(own, other)| *own &= other);
        clique.push(next);
    }
}

/// Terms that all differ, by these pairs of terms of one enumeration. They are at least as many as its values, or none.
pub(super) fn find(terms: &Terms, pairs: &[[Term; 2]], budget: &Budget) -> Result<Vec<Term>, Stop> {
    let values = terms.sorts.constructors(terms.sort(pairs[0][0])).len();
    let mut numbers: BTreeMap<Term, usize> = pairs.iter().flatten().map(|&own| (own, 0)).collect();
    numbers.values_mut().zip(0..).for_each(|(number, next)| *number = next);
    if numbers.len() > MAX_VERTICES || pairs.len() < values * (values - 1) / 2 {
        return Ok(Vec::new());
    }
    let mut neighbors = vec![vec![0; numbers.len().div_ceil(64)]; numbers.len()];
    for [a, b] in pairs.iter().filter(|[a, b]| a != b).map(|pair| pair.map(|own| numbers[&own])) {
        neighbors[a][b / 64] |= 1 << (b % 64);
        neighbors[b][a / 64] |= 1 << (a % 64);
    }
    let mut starts: Vec<usize> = (0..numbers.len()).collect();
    starts.sort_by_cached_key(|&v| Reverse(common(&neighbors[v], &neighbors[v])));
    let mut largest = Vec::new();
    for &start in starts.iter().take(MAX_STARTS) {
        let wanted = values.max(largest.len() + 1);
        largest = grow(&neighbors, start, wanted, budget)?.unwrap_or(largest);
    }
    let vertices: Vec<Term> = numbers.into_keys().collect();
    Ok(largest.into_iter().map(|v| vertices[v]).collect())
}

/// What follows from such a clique: `false`, or for each value that one of its terms has it.
pub fn consequences(terms: &mut Terms, clique: &[Term]) -> Vec<Term> {
    let Some(&member) = clique.first() else { return Vec::new() };
    let values = terms.sorts.constructors(terms.sort(member)).len();
    if clique.len() > values {
        return vec![Term::FALSE];
    }
    let is_taken = |value| {
        let cases: Args = clique.iter().map(|&member| terms.is_built_by(member, value)).collect();
        terms.make(Op::Or, &cases)
    };
    (0..values as u32).map(is_taken).collect()
}
