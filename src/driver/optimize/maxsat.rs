//! The least value of a sum of weighted conditions, by core-guided MaxSAT: OLL (Morgado, Dodaro and
//! Marques-Silva, CP 2014), with the refinements of RC2 (Ignatiev et al., JSAT 2019).
//!
//! The subsolver assumes that no *penalty* is paid. A core shows that one of some penalties is, so their
//! least weight moves to the lower bound, and a new penalty falls on paying two of them.
//!
//! - *Stratification*: light penalties are assumed only once the heavy ones have a model.
//! - *Weight-aware extraction*: new penalties wait until the others have a model, so cores stay disjoint.
//! - *Hardening*: a penalty that is heavier than the gap between the bounds is ruled out for good.
//!
//! Invariant: the cost is at least the lower bound plus the weights of the penalties that are paid, and is
//! the lower bound itself if none is paid and none is waiting.

use super::bounds::Bound;
use super::optimizer::{Attempt, Failure, Optimizer};
use super::totalizer::Totalizer;
use crate::kernel::Reply;
use crate::model::Value;
use crate::num::Rational;
use crate::term::{Term, Terms};

/// Shrinking a core may take the work that it took to find, and this much in any case.
const MIN_WORK_FOR_SHRINKING: u64 = 50_000;

struct Penalty {
    /// The formula that it is not paid.
    avoided: Term,
    weight: Rational,
    /// The penalty that comes into play once this one has been in a core.
    next: Option<Count>,
}

/// A penalty on at least so many true inputs of a totaliser.
struct Count {
    totalizer: usize,
    count: usize,
    weight: Rational,
}

pub(super) struct Cores {
    lower: Rational,
    /// Only the penalties of at least this weight are assumed.
    threshold: Rational,
    penalties: Vec<Penalty>,
    waiting: Vec<Count>,
    totalizers: Vec<Totalizer>,
}

impl Cores {
    /// For the cost `constant + Σ ite(condition, weight, 0)`, with positive weights.
    pub fn new(
        terms: &mut Terms,
        constant: Rational,
        weights: impl Iterator<Item = (Term, Rational)>,
    ) -> Self {
        let penalty = |(paid, weight)| Penalty { avoided: terms.not(paid), weight, next: None };
        let (penalties, waiting, totalizers) =
            (weights.map(penalty).collect(), Vec::new(), Vec::new());
        let mut this =
            Self { lower: constant, threshold: Rational::ZERO, penalties, waiting, totalizers };
        this.threshold = this.stratum(None).unwrap_or_default();
        this
    }

    /// Takes in that one of the penalties at these positions is paid.
    fn relax(&mut self, core: &[usize], terms: &mut Terms) -> Attempt {
        let least = core.iter().map(|&at| &self.penalties[at].weight).min();
        let weight = least.ok_or(Failure::Incomplete)?.clone();
        self.lower += &weight;
        let mut paid = Vec::new();
        for &at in core {
            let penalty = &mut self.penalties[at];
            penalty.weight = &penalty.weight - &weight;
            self.waiting.extend(penalty.next.take());
            paid.push(terms.not(penalty.avoided));
        }
        self.waiting.push(Count { totalizer: self.totalizers.len(), count: 2, weight });
        self.totalizers.push(Totalizer::new(&paid));
        Ok(())
    }

    /// Makes penalties of those that wait, and returns the clauses that define them.
    fn admit_waiting(&mut self, terms: &mut Terms) -> Vec<Term> {
        let mut clauses = Vec::new();
        for Count { totalizer, count, weight } in self.waiting.drain(..) {
            if let Some(paid) = self.totalizers[totalizer].at_least(count, terms, &mut clauses) {
                let next = Some(Count { totalizer, count: count + 1, weight: weight.clone() });
                self.penalties.push(Penalty { avoided: terms.not(paid), weight, next });
            }
        }
        clauses
    }

    /// The threshold for the stratum after the one at `above`. Each spans a factor of two.
    fn stratum(&self, above: Option<&Rational>) -> Option<Rational> {
        let weights = self.penalties.iter().map(|penalty| &penalty.weight);
        let heaviest = weights.filter(|&weight| above.is_none_or(|above| weight < above)).max()?;
        Some(heaviest.midpoint(&Rational::ZERO))
    }
}

impl Optimizer<'_> {
    /// If this is stopped, it can be called again with the same `cores`.
    pub(super) fn extract_cores(&mut self, cost: Term, cores: &mut Cores) -> Attempt {
        let Value::Number(mut upper) = self.value(cost)? else { return Err(Failure::Incomplete) };
        loop {
            if !matches!(&self.lower, Bound::Finite(known) if known.real >= cores.lower) {
                self.set_lower(cores.lower.clone());
            }
            self.set_upper(upper.clone());
            if cores.lower == upper {
                self.set_lower(upper);
                self.admit_waiting(cores);
                self.harden(cores, &Rational::ZERO);
                return Ok(());
            }
            let gap = &upper - &cores.lower;
            self.harden(cores, &gap);
            let mut assumed: Vec<usize> = (0..cores.penalties.len()).collect();
            assumed.retain(|&at| cores.penalties[at].weight >= cores.threshold);
            assumed.sort_by(|&a, &b| cores.penalties[b].weight.cmp(&cores.penalties[a].weight));
            let start = self.driver.budget.work();
            match self.ask(&assumptions(cores, &assumed))? {
                Err(failed) => {
                    let core = failed.into_iter().map(|at| assumed[at]).collect();
                    let core = self.shrink(cores, core, self.driver.budget.work() - start)?;
                    // The search may have had to work for this clause, and the totaliser does not imply it.
                    let paid = assumptions(cores, &core).into_iter();
                    let paid: Vec<Term> =
                        paid.map(|avoided| self.driver.terms.not(avoided)).collect();
                    let clause = self.driver.terms.any(&paid);
                    self.assert(clause);
                    cores.relax(&core, self.driver.terms)?;
                }
                Ok(mut model) => {
                    if let Value::Number(value) = self.driver.value(&mut model, cost)?
                        && value < upper
                    {
                        (upper, self.best) = (value, Some(model));
                    }
                    if !cores.waiting.is_empty() {
                        self.admit_waiting(cores);
                    } else if cores.lower < upper {
                        cores.threshold =
                            cores.stratum(Some(&cores.threshold)).ok_or(Failure::Incomplete)?;
                    }
                }
            }
        }
    }

    fn admit_waiting(&mut self, cores: &mut Cores) {
        for clause in cores.admit_waiting(self.driver.terms) {
            self.assert(clause);
        }
    }

    /// Rules out the penalties that are heavier than `gap`, and drops them and those without weight.
    fn harden(&mut self, cores: &mut Cores, gap: &Rational) {
        cores.penalties.retain(|penalty| {
            if penalty.weight > *gap {
                self.assert(penalty.avoided);
            }
            penalty.weight.is_positive() && penalty.weight <= *gap
        });
    }

    /// Tries `core` without each member in turn, the lightest first, for a bounded amount of work.
    fn shrink(&mut self, cores: &Cores, mut core: Vec<usize>, work: u64) -> Attempt<Vec<usize>> {
        let budget = self.driver.budget;
        budget.within(work.max(MIN_WORK_FOR_SHRINKING), || {
            // The members from `open` on are needed, so they are in every smaller core too.
            let mut open = core.len();
            while open > 0 && core.len() > 1 {
                open -= 1;
                let mut rest = core.clone();
                rest.remove(open);
                if let Reply::Unsat(failed) =
                    self.driver.ask(&mut self.solver, &assumptions(cores, &rest))?
                {
                    open = failed.partition_point(|&at| at < open);
                    core = failed.into_iter().map(|at| rest[at]).collect();
                }
            }
            Ok(())
        })?;
        Ok(core)
    }
}

fn assumptions(cores: &Cores, positions: &[usize]) -> Vec<Term> {
    positions.iter().map(|&at| cores.penalties[at].avoided).collect()
}
