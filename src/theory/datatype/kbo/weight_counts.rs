//! How many trees each weight has, counted up to a cap.
//!
//! Putting one more node on top maps the trees of a weight to distinct trees that are
//! [`Order::growth`] heavier. So the count never falls when the weight rises by that step, and the
//! capped counts are periodic from some weight on.

use crate::base::{Budget, Stop};
use crate::model::{Heap, Ranking};
use crate::num::Rational;
use crate::term::Order;

/// An order whose counts may take more weights than this to become periodic is not counted.
const MAX_HORIZON: usize = 2000;

pub struct WeightCounts {
    counts: Vec<usize>,
    growth: usize,
    /// From this weight on, the counts repeat with the period.
    pub threshold: usize,
    pub period: usize,
}

impl WeightCounts {
    pub fn new(order: &Order, cap: usize, budget: &Budget) -> Result<Option<Self>, Stop> {
        let (growth, symbols) = (order.growth(), &order.symbols);
        let heaviest = symbols.iter().map(|symbol| symbol.weight).fold(0, usize::max);
        let widest = symbols.iter().map(|symbol| symbol.arity).fold(0, usize::max);
        // The lightest tree of a residue has fewer inner nodes than there are residues.
        let horizon = heaviest.saturating_mul(1 + growth.saturating_mul(widest));
        if !order.has_unbounded_weights() || horizon > MAX_HORIZON {
            return Ok(None);
        }
        // With any more fields than one, a count that is not zero grows to the cap.
        let has_only_towers = symbols.iter().map(|symbol| symbol.arity).sum::<usize>() == 1;
        let is_settled = |counts: &[usize]| {
            let is_final = |&count: &usize| has_only_towers || count == 0 || count == cap;
            counts.len() > horizon + growth && counts.iter().rev().take(growth).all(is_final)
        };
        let (mut heap, mut counts) = (Heap::default(), Vec::new());
        let mut ranking = Ranking::new(order.clone(), &mut heap, budget);
        while !is_settled(&counts) {
            let weight = Rational::from(counts.len() as i64);
            let (mut next, mut count) = (ranking.least(&weight)?, 0);
            while count < cap
                && let Some(tree) = next.filter(|tree| ranking.weight(tree) == weight)
            {
                (next, count) = (ranking.next(&tree)?, count + 1);
            }
            counts.push(count);
        }
        let last = &counts[counts.len() - growth..];
        let repeats = |&period: &usize| {
            growth.is_multiple_of(period) && last[period..] == last[..growth - period]
        };
        let period = (1..growth).find(repeats).unwrap_or(growth);
        let last_change = (0..counts.len() - period).rfind(|&at| counts[at] != counts[at + period]);
        Ok(Some(Self { threshold: last_change.map_or(0, |at| at + 1), counts, growth, period }))
    }

    /// In rising order, the weights `w` that have a tree while `w - growth` has none.
    pub(super) fn lightest(&self) -> Vec<usize> {
        let has_trees = |weight: usize| self.counts[weight] > 0;
        (0..self.counts.len())
            .filter(|&own| has_trees(own) && !own.checked_sub(self.growth).is_some_and(has_trees))
            .collect()
    }
}
